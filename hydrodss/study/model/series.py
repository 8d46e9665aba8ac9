"""Figures that vary with When, and their values day by day and step by step."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from enum import Enum
from functools import cached_property

import numpy as np

from hydrodss.arrays import Flags, Floats, Ints
from hydrodss.cells.problems import Place, Problems, fold
from hydrodss.cells.units import Basis
from hydrodss.cells.when import When
from hydrodss.study.model.calendar import Days, Step, add_years, run_means
from hydrodss.study.model.clock import HOUR, Hours, midnight, minutes_of, moment_text

BlockShares = Callable[[date, date], Floats]  # each block's share of the hours from one day up to another

_EVERY_KIND_OF_DAY = Days(date(2023, 1, 1), date(2025, 1, 1))


class View(Enum):
    FORECAST = "the study under its forecast"
    STUDY = "the study alone"
    NORMAL = "the normal year: no forecast, outage or dated limit"


@dataclass(frozen=True, eq=False)
class Entry:
    """One row of a sheet. A blank cell is NaN, and lets a less specific row show through."""

    when: When
    values: Floats
    place: Callable[[int], Place]  # of each column's cell
    in_forecast: bool = False
    bases: tuple[Basis, ...] = ()  # empty unless some figure is a total over the period
    by_hour: Floats | None = None  # [hour, column], if it stands for a day's hourly rows; `values` are their means
    source: str = ""  # the sheet that it was worked out from, if nobody typed it
    again: Floats | None = None  # likewise, with the second figures of an hour that comes twice

    def rates(self, days: Days, shares: BlockShares | None) -> Floats:
        if not self.bases:
            return self.values
        first, length = days.periods(self.when)
        totals = np.array([basis is not Basis.DIRECT for basis in self.bases])
        rates = self.values / np.where(totals, length[:, None], 1.0)
        in_block = np.array([basis is Basis.ENERGY for basis in self.bases])
        if shares and in_block.any():
            for start, count in set(zip(first, length, strict=True)):
                share = shares(date.fromordinal(start), date.fromordinal(start + count))
                rates[first == start] /= np.where(in_block & (share > 0), share, 1.0)
        return rates

    def typical_rates(self) -> Floats:
        """The row's figures with totals turned into rates, for a period of its usual length."""
        if not self.bases:
            return self.values
        start = date.fromordinal(self.when.first) if self.when.dated else date(2001, 1, 1)
        return self.rates(Days(start, add_years(start, 1)), None)[0]


@dataclass(frozen=True, eq=False)
class Series:
    """The rows of a sheet that are about one thing, such as one market's prices."""

    sheet: str
    about: str
    columns: tuple[str, ...]
    entries: tuple[Entry, ...] = ()
    fallback: float | Floats = np.nan  # where no row applies
    repeats: bool = True  # may its last dated year stand for a normal one?
    shares: BlockShares | None = field(default=None, repr=False)
    units: tuple[str, ...] = ()  # by column; the last serves any beyond it
    clock: Flags | None = field(default=None, repr=False)  # [weekday, hour, block], where its columns are blocks

    def unit(self, column: int) -> str:
        return self.units[min(column, len(self.units) - 1)] if self.units else ""

    def daily(self, days: Days, view: View = View.FORECAST) -> Floats:
        """One row per day; NaN where nothing applies."""
        if view is View.NORMAL:
            laid = self._lay(days, [entry for entry in self._own if not entry.when.dated])
            if self.repeats and np.isnan(laid).any():
                laid = np.where(np.isnan(laid), self._last_year(days), laid)
        else:
            laid = self._lay(days, self.entries if view is View.FORECAST else self._own)
        return np.where(np.isnan(laid), self.fallback, laid)

    @cached_property
    def _own(self) -> list[Entry]:
        return [entry for entry in self.entries if not entry.in_forecast]

    def _lay(self, days: Days, entries: Sequence[Entry]) -> Floats:
        laid = np.full((len(days), len(self.columns)), np.nan)
        for entry in sorted(entries, key=lambda entry: (entry.in_forecast, entry.when.rank)):
            covered = days.covered(entry.when)
            if len(covered) and entry.by_hour is None:
                laid[covered] = np.where(np.isnan(entry.values), laid[covered], entry.rates(days, self.shares))
        for day, given in _hourly_days(entries, isinstance(days, Hours) and days.again).items():
            covered = days.covered(day)
            if len(covered):
                others = np.where(np.isnan(laid[covered]), self.fallback, laid[covered])
                hours = np.where(np.isnan(given), others, given)
                laid[covered] = hours if isinstance(days, Hours) else self._day_means(hours, days.weekday[covered[0]])
        return laid

    def _day_means(self, hours: Floats, weekday: int) -> Floats:
        """Each block's mean over its own hours. One that does not occur on that day takes the whole day's."""
        if self.clock is None:
            return hours.mean(axis=0)
        own = self.clock[weekday] | ~self.clock[weekday].any(axis=0)
        return np.where(own, hours, 0).sum(axis=0) / own.sum(axis=0)

    def has_hourly_rows(self, view: View) -> bool:
        return any(entry.by_hour is not None for entry in (self.entries if view is View.FORECAST else self._own))

    def _last_year(self, days: Days) -> Floats:
        dated = [entry for entry in self._own if entry.when.dated]
        repeated = np.full((len(days), len(self.columns)), np.nan)
        for column in range(len(self.columns)):
            ends = [entry.when.last + 1 for entry in dated if not np.isnan(entry.values[column])]
            if ends:
                year = Days(add_years(date.fromordinal(max(ends)), -1), date.fromordinal(max(ends)))
                laid = self._lay(year, self._own)[:, column]
                if not np.isnan(laid).any():
                    by_day = np.empty((13, 32))
                    by_day[year.month, year.day] = laid
                    by_day[2, 29] = by_day[2, 28]
                    repeated[:, column] = by_day[days.month, days.day]
        return repeated

    def check_agreement(self, problems: Problems) -> None:
        """Two rows that are equally specific must not disagree."""
        rows = [entry for entry in self.entries if entry.by_hour is None]
        for layer in {(entry.in_forecast, entry.when.rank) for entry in rows}:
            entries = [entry for entry in rows if (entry.in_forecast, entry.when.rank) == layer]
            open_entries: list[Entry] = []
            for entry in sorted(entries, key=lambda entry: (entry.when.period.value, entry.when.first)):
                if entry.when.dated:
                    open_entries = [other for other in open_entries if other.when.last >= entry.when.first]
                for other in open_entries:
                    if _overlap(entry.when, other.when) and self._disagree(entry, other, problems):
                        break
                else:
                    open_entries.append(entry)

    def _disagree(self, entry: Entry, other: Entry, problems: Problems) -> bool:
        filled = ~np.isnan(entry.values) & ~np.isnan(other.values)  # a blank Penalty is infinite, and counts
        differ = np.flatnonzero(filled & ~np.isclose(entry.values, other.values, rtol=1e-12, atol=0))
        if len(differ):
            column = int(differ[0])
            problems.error(
                entry.place(column),
                f"This disagrees with {other.place(column)}, which is as specific and covers the same days. "
                "Remove one of the rows, or narrow it.",
            )
        return bool(len(differ))


def _hourly_days(entries: Sequence[Entry], again: bool = False) -> dict[When, Floats]:
    """Each day's [hour, column] from hourly rows, with the forecast's over the study's."""
    days: dict[When, Floats] = {}
    for entry in sorted(entries, key=lambda entry: entry.in_forecast):
        if entry.by_hour is not None:
            own = entry.again if again and entry.again is not None else entry.by_hour
            days[entry.when] = np.where(np.isnan(own), days.get(entry.when, np.nan), own)
    return days


def _overlap(one: When, other: When) -> bool:
    if one.dated:
        begins, ends = zip(minutes_of(one), minutes_of(other), strict=True)
        return bool(max(begins) < min(ends))
    if one == other:
        return True
    if one.period is other.period and one.first == one.last and other.first == other.last:
        return False
    return bool(np.intersect1d(_EVERY_KIND_OF_DAY.covered(one), _EVERY_KIND_OF_DAY.covered(other)).size)


class Span:
    """A run of steps, seen in one way, over which series are evaluated.

    If `by_hour`, all that is said here of days is true of hours, and the steps may be a schedule's periods.
    """

    def __init__(self, steps: Sequence[Step], view: View, problems: Problems, by_hour: bool = False) -> None:
        self.steps = steps
        self.view = view
        self.problems = problems
        kind = Hours if by_hour else Days
        self.days = kind(date.fromordinal(steps[0].start.toordinal()), date.fromordinal(steps[-1].end.toordinal()))
        self.lengths: Floats = np.array([(step.end - step.start) / timedelta(1) for step in steps])  # in days
        self.counts: Ints = np.rint(kind.per_day * self.lengths).astype(np.int64)  # of each step's rows
        self.last_days = np.cumsum(self.counts) - 1
        self._faulty = problems.sheets_in_error()

    @property
    def step_of_rows(self) -> Ints:
        return np.repeat(np.arange(len(self.counts)), self.counts)

    def by_hour(self) -> "Span":
        return Span(self.steps, self.view, self.problems, by_hour=True)

    def daily(self, series: Series) -> Floats:
        return series.daily(self.days, self.view)

    def mean(self, daily: Floats) -> Floats:
        return run_means(daily, self.counts)

    def covering(self, series: Series) -> Floats:
        """The daily figures of a series that must cover every day."""
        daily = self.daily(series)
        gaps = np.argwhere(np.isnan(daily))
        # A cell that could not be read leaves a gap too, and has been reported as what it is.
        if len(gaps) and fold(series.sheet) not in self._faulty:
            self._report_gap(series, *map(int, gaps[0]))
        return daily

    def means(self, series: Series) -> Floats:
        return self.mean(self.covering(series))

    def _report_gap(self, series: Series, day: int, column: int) -> None:
        what = ", ".join(filter(None, [series.about, series.columns[column] if len(series.columns) > 1 else ""]))
        what = f"{series.sheet} has no figure{f' for {what}' if what else ''}"
        blanks = [entry for entry in series.entries if day in self.days.covered(entry.when)]
        nearest = blanks or [entry for entry in series.entries if not entry.in_forecast] or series.entries
        place = nearest[-1].place(column) if nearest else Place(series.sheet)
        hourly = [entry for entry in blanks if entry.by_hour is not None]
        if hourly and self.view is not View.NORMAL:
            hours = _hourly_days(hourly)[hourly[0].when][:, column]
            missing = moment_text(
                midnight(date.fromordinal(hourly[0].when.first)) + int(np.isnan(hours).argmax()) * HOUR
            )
            advice = "Add a row for each hour of that day, or a row with a blank When to fall back on."
            self.problems.error(hourly[-1].place(column), f"{what} at {missing}. {advice}")
        elif self.view is View.NORMAL:
            advice = "Give End values in Plants, or add rows by month or with a blank When."
            self.problems.error(place, f"{what} in the normal year that follows the horizon. {advice}")
        else:
            step = self.steps[int(np.searchsorted(self.last_days, day))]
            advice = "Fill in the cell" if blanks else "Add rows for it, or a row with a blank When to fall back on"
            self.problems.error(place, f"{what} in the step that starts on {step.start}. {advice}.")
