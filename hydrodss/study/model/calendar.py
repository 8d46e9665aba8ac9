"""Steps, days, and how long a dated row lasts."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import accumulate, groupby, pairwise

import numpy as np

from hydrodss.arrays import Flags, Floats, Ints
from hydrodss.cells.when import MONTHS, Period, When

MOST_STEPS = 5_000


@dataclass(frozen=True)
class Step:
    start: date
    end: date  # the next step's start
    period: Period

    @property
    def days(self) -> int:
        return (self.end - self.start).days

    @property
    def middle(self) -> date:
        return self.start + (self.end - self.start) / 2

    @property
    def label(self) -> str:
        month = f"{MONTHS[self.start.month - 1]} {self.start.year}"
        return month if self.period is Period.MONTH and self.start.day == 1 else f"{self.start.day} {month}"


def next_month(day: date) -> date:
    return date(day.year + day.month // 12, day.month % 12 + 1, 1)


def add_years(day: date, years: int) -> date:
    return date(day.year + years, day.month, 1) + timedelta(day.day - 1)


def begins_numbered_week(day: date) -> bool:
    weeks, rest = divmod(day.timetuple().tm_yday - 1, 7)
    return rest == 0 and weeks < 52


def _numbered_week_end(day: date) -> date:
    new_year = date(day.year + 1, 1, 1)
    return new_year if (new_year - day).days < 14 else day + timedelta(7)


def run_of_steps(start: date, count: int, period: Period) -> list[Step]:
    """Weeks follow W01 to W52 if the first begins on one of those; otherwise each has seven days."""
    numbered = begins_numbered_week(start)
    steps = []
    for _ in range(count):
        if period is Period.MONTH:
            end = next_month(start)
        elif period is Period.WEEK:
            end = _numbered_week_end(start) if numbered else start + timedelta(7)
        else:
            end = start + timedelta(1)
        steps.append(Step(start, end, period))
        start = end
    return steps


def horizon_steps(start: date, horizon: str) -> tuple[Step, ...]:
    """The steps of a Horizon such as `4 weeks, 11 months`, or ValueError with advice."""
    steps: list[Step] = []
    for part in re.split(r"[,;+]|\band\b", horizon.casefold()):
        match = re.fullmatch(r"\s*0*([1-9][0-9]{0,8})\s*(day|week|month|year)s?\s*", part)
        if not match:
            raise ValueError(f"'{horizon}' is not a horizon. Write it like '36 months' or '4 weeks, 11 months'.")
        count, period = (int(match[1]) * 12, "month") if match[2] == "year" else (int(match[1]), match[2])
        if len(steps) + count > MOST_STEPS:
            raise ValueError(f"A study has at most {MOST_STEPS:,} steps. Shorten it, or use longer steps.")
        steps += run_of_steps(steps[-1].end if steps else start, count, Period(period))
    return tuple(steps)


def year_of_steps(start: date, period: Period) -> tuple[Step, ...]:
    """One year from that day of the year, moved to a year without 29 February so that it has 365 days."""
    if (start.month, start.day) == (2, 29):
        start += timedelta(1)
    while (add_years(start, 1) - start).days != 365:
        start = add_years(start, 1)
    steps = run_of_steps(start, {Period.MONTH: 12, Period.WEEK: 52, Period.DAY: 365}[period], period)
    return (*steps[:-1], Step(steps[-1].start, add_years(start, 1), period))


def days_in_year(ordinals: Ints) -> Ints:
    """As `Days.in_year`."""
    return np.array([31 * (day.month - 1) + day.day - 1 for day in map(date.fromordinal, ordinals.tolist())], np.int64)


class Days:
    """Every day from `start` up to `end`. Figures are laid out by day, then averaged over steps."""

    per_day = 1

    def __init__(self, start: date, end: date) -> None:
        self.start, self.end = start, end
        day = np.arange(np.datetime64(start), np.datetime64(end))
        month, year = day.astype("datetime64[M]"), day.astype("datetime64[Y]")
        self.ordinal: Ints = np.arange(start.toordinal(), end.toordinal())
        self.month: Ints = month.astype(np.int64) % 12 + 1
        self.day: Ints = (day - month).astype(np.int64) + 1
        in_year = (day - year).astype(np.int64)
        self.week: Ints = np.minimum(in_year // 7, 51) + 1
        self.weekday: Ints = (self.ordinal - 1) % 7
        month_days = ((month + np.timedelta64(1, "M")).astype("datetime64[D]") - month).astype(np.int64)
        year_days = ((year + np.timedelta64(1, "Y")).astype("datetime64[D]") - year).astype(np.int64)
        self._periods = {
            Period.MONTH: (self.ordinal - self.day + 1, month_days),
            Period.WEEK: (self.ordinal - in_year + 7 * (self.week - 1), np.where(self.week == 52, year_days - 357, 7)),
        }
        self._covered: dict[When, Ints] = {}

    @property
    def in_year(self) -> Ints:
        """The same number for the same date in every year."""
        return 31 * (self.month - 1) + self.day - 1

    def normals(self, daily: Floats) -> Floats:
        """[`in_year`]: the mean over the years that have a figure. 29 February has that of the 28th."""
        known = ~np.isnan(daily)
        counts = np.bincount(self.in_year, known, 12 * 31)
        normals = np.bincount(self.in_year, np.nan_to_num(daily), 12 * 31) / np.where(counts > 0, counts, np.nan)
        normals[31 + 28] = normals[31 + 27]
        return normals

    @classmethod
    def of(cls, steps: Sequence[Step]) -> "Days":
        return cls(steps[0].start, steps[-1].end)

    def __len__(self) -> int:
        return len(self.ordinal)

    def covered(self, when: When) -> Ints:
        """Positions of the days that `when` names."""
        if when.dated:
            first = self.start.toordinal()
            return np.arange(max(when.first - first, 0), min(when.last + 1 - first, len(self)))
        if when not in self._covered:
            self._covered[when] = np.flatnonzero(self._within(when))
        return self._covered[when]

    def _within(self, when: When) -> Flags:
        if when.period is Period.ALWAYS:
            return np.ones(len(self), bool)
        number = self.month if when.period is Period.MONTH else self.week
        after, before = number >= when.first, number <= when.last
        return after & before if when.first <= when.last else after | before

    def periods(self, when: When) -> tuple[Ints, Ints]:
        """For each day that `when` covers: the first day (an ordinal) and the length of its whole period."""
        days = self.covered(when)
        if when.dated:
            return np.full(len(days), when.first), np.full(len(days), when.last - when.first + 1)
        first, length = self._periods[when.period]
        return first[days], length[days]


def step_means(daily: Floats, steps: Sequence[Step]) -> Floats:
    """Each step's mean of figures that have one row per day."""
    return run_means(daily, np.array([step.days for step in steps]))


def run_means(figures: Floats, counts: Ints) -> Floats:
    """The mean of each run of that many rows."""
    sums = np.add.reduceat(figures, np.cumsum(counts) - counts, axis=0)
    return sums / counts.reshape(-1, *[1] * (figures.ndim - 1))


def weighted_step_means(daily: Floats, weights: Floats, steps: Sequence[Step]) -> Floats:
    """Days of no weight do not count, whatever their figure. In a step that has no others, all count alike."""
    weighed = np.repeat(step_means(weights, steps) > 0, [step.days for step in steps], axis=0)
    weights = np.where(weighed, weights, 1.0)
    return step_means(weights * np.where(weights > 0, daily, 0.0), steps) / step_means(weights, steps)


def step_of(day: date, steps: Sequence[Step]) -> Step | None:
    return next((step for step in steps if step.start <= day < step.end), None)


def _month_later(day: date) -> date | None:
    return next_month(day).replace(day=day.day) if day.day <= 28 else None


def _end(day: date, period: Period | None) -> date | None:
    if period is None:
        return None
    return _month_later(day) if period is Period.MONTH else day + timedelta(7 if period is Period.WEEK else 1)


def _spacing(day: date, following: date) -> Period | None:
    if begins_numbered_week(day) and following == _numbered_week_end(day):
        return Period.WEEK
    return next((period for period in (Period.DAY, Period.WEEK, Period.MONTH) if _end(day, period) == following), None)


def _common_spacing(dates: Sequence[date]) -> Period | None:
    gaps = [(later - earlier).days for earlier, later in pairwise(dates)]
    if not gaps:
        return None
    if all(day.day == 1 for day in dates):
        return Period.MONTH
    if all(gap % 7 == 0 for gap in gaps) or all(map(begins_numbered_week, dates)):
        return Period.WEEK
    return Period.DAY if min(gaps) == 1 else None


def _spacings(dates: Sequence[date], starting: dict[date, Step]) -> list[Period | None]:
    """Each date's spacing to the next. A hole of a week in daily rows is a gap, and not a weekly row."""
    spacings = [_spacing(day, following) for day, following in pairwise(dates)]
    sizes = [
        {Period.DAY: 1, Period.WEEK: 7, Period.MONTH: 30}.get(spacing or Period.ALWAYS, 99) for spacing in spacings
    ]
    finest, finest_from = min(sizes, default=0), [*accumulate(reversed(sizes), min)][::-1]
    like_steps, first = all(day in starting for day in dates), 0
    for size, run in groupby(sizes):
        count = len(list(run))
        a_step = dates[first] in starting and starting[dates[first]].end == dates[first + 1]
        stays_coarse = finest_from[first] >= size and (a_step or count > 1)
        if size > finest and count < 3 and not stays_coarse and not (a_step and like_steps):
            spacings[first : first + count] = [None] * count
        first += count
    return [*spacings, None]


def period_ends(dates: Sequence[date], steps: Sequence[Step]) -> dict[date, date | None]:
    """Where the period that starts on each date ends, as the dates' spacing shows; None where it does not."""
    dates = sorted(set(dates))
    starting = {step.start: step for step in steps}
    common, numbered = _common_spacing(dates), all(map(begins_numbered_week, dates))
    ends: dict[date, date | None] = {}
    period, by_step = None, False
    for day, following, spacing in zip(dates, [*dates[1:], None], _spacings(dates, starting), strict=False):
        step = starting.get(day)
        is_step = step is not None and step.end == following
        if spacing or (is_step and (by_step or period is not Period.DAY)):
            period, by_step = spacing, is_step
            ends[day] = following
            continue
        # The last date, or one before a gap, is like those before it.
        if step and (by_step or not (period or common)):
            end: date | None = step.end
        elif (period or common) is Period.WEEK and numbered:
            end = _numbered_week_end(day)
        else:
            end = _end(day, period or common)
        ends[day] = min(end, following) if end and following else end
    return _without_stretched_days(ends, steps)


def _without_stretched_days(ends: dict[date, date | None], steps: Sequence[Step]) -> dict[date, date | None]:
    """A row between two daily ones is daily too, unless its period is a whole step."""
    of_steps = {(step.start, step.end) for step in steps}
    lengths = [(end - day).days if end else 0 for day, end in ends.items()]
    return ends | {
        day: day + timedelta(1)
        for day, before, length, after in zip(list(ends)[1:], lengths, lengths[1:], lengths[2:], strict=False)
        if before == after == 1 < length and (day, ends[day]) not in of_steps
    }
