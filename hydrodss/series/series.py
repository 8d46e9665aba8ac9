"""A series that has been read, day by day, and its means over whole periods."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta, timezone
from itertools import groupby

import numpy as np

from hydrodss.arrays import Flags, Floats, Ints
from hydrodss.cells.problems import Problem, refusal
from hydrodss.cells.when import DAY, Period
from hydrodss.series.request import Kind
from hydrodss.study.model.calendar import Step, next_month

ADJECTIVES = {Period.DAY: "daily", Period.WEEK: "weekly", Period.MONTH: "monthly"}


@dataclass(frozen=True)
class Month:
    start: date
    days: int
    covered: int  # days that have a full record
    mean: float | None  # None unless all have

    @property
    def label(self) -> str:
        return f"{self.start:%Y-%m}"


def on_clock(minute: int) -> datetime:
    """Of a day's ordinal × 1440, and the time."""
    return datetime.min + timedelta(minutes=minute - DAY)


@dataclass(frozen=True, eq=False)
class Hours:
    """The hours of the complete days, as they pass: one that the clocks repeat comes twice, and a skipped one never."""

    starts: Ints  # on the clock, in minutes
    offsets: Ints | None  # by which that is ahead of UTC, where the file or the user says
    means: Floats

    def between(self, start: date, end: date) -> list[tuple[datetime, float]]:
        """Each start has its offset, if that is known. The second of a repeated hour has a `fold` of 1."""
        hours = []
        for n in np.flatnonzero((self.starts >= start.toordinal() * DAY) & (self.starts < end.toordinal() * DAY)):
            zone = None if self.offsets is None else timezone(timedelta(minutes=int(self.offsets[n])))
            fold = int(n > 0 and self.starts[n] == self.starts[n - 1])
            hours.append((on_clock(int(self.starts[n])).replace(tzinfo=zone, fold=fold), float(self.means[n])))
        return hours


@dataclass(frozen=True, eq=False)
class Series:
    """One column for a daily, weekly or monthly series, and one for each clock hour for a finer one."""

    start: date
    means: Floats  # [day, hour]; NaN throughout a day whose record is not complete
    hours: Floats  # [day, hour]: how long each lasts, which differs when the clocks change
    period: Period  # of the records; DAY for finer ones too
    records: str  # their length in words, such as "hourly"
    week_start: date | None = None  # of one of the weekly records
    each_hour: Hours | None = None  # of records under a day
    in_utc: bool = False
    moment: datetime | None = None  # of a series that is only a gauge's last reading
    name: str = ""
    kind: Kind = "flow"
    unit: str = ""
    notes: tuple[str, ...] = ()  # how the file was read
    warnings: tuple[Problem, ...] = ()
    columns: tuple[str, ...] = ()  # all that could have been chosen

    @property
    def end(self) -> date:
        return date.fromordinal(self.start.toordinal() + len(self.means))

    @property
    def by_hour(self) -> bool:
        return self.means.shape[1] > 1

    def daily(self) -> Floats:
        return (self.means * self.hours).sum(axis=1) / self.hours.sum(axis=1)

    def times(self, factor: float) -> "Series":
        hours = self.each_hour and replace(self.each_hour, means=self.each_hour.means * factor)
        return replace(self, means=self.means * factor, each_hour=hours)

    def readings(self) -> dict[date, float]:
        """The days that have a figure."""
        figures = self.daily()
        return {self.start + timedelta(n): float(figures[n]) for n in np.flatnonzero(~np.isnan(figures)).tolist()}

    def mean(self, start: date, end: date, chosen: Flags | None = None) -> float | None:
        """None unless every day is complete. `chosen` [weekday, hour] narrows it to a block's hours."""
        first, last = (start - self.start).days, (end - self.start).days
        if first < 0 or last > len(self.means):
            return None
        hours = self.hours[first:last]
        if chosen is not None and self.by_hour:
            own = hours * chosen[(start.weekday() + np.arange(last - first)) % 7]
            hours = own if own.any() else hours  # a block with no hours still needs a figure
        mean = float((self.means[first:last] * hours).sum() / hours.sum())
        return None if np.isnan(mean) else mean

    def months(self) -> list[Month]:
        """From the first month that has a record to the last."""
        known = ~np.isnan(self.means[:, 0])
        months, start = [], self.start.replace(day=1)
        while start < self.end:
            end = next_month(start)
            covered = known[max((start - self.start).days, 0) : (end - self.start).days].sum()
            months.append(Month(start, (end - start).days, int(covered), self.mean(start, end)))
            start = end
        return months

    def coverage(self) -> list[str]:
        """In words: what the record spans, and which months are left out."""
        if self.kind == "indicator":
            days = list(self.readings())
            return [f"There are {len(days):,} readings, from {days[0]} to {days[-1]}."]
        months = self.months()
        lacking = [month for month in months if month.mean is None]
        whole = f"{len(months) - len(lacking):,} of {len(months):,} months are complete"
        lines = [f"The records are {self.records}, from {self.start} to {self.end - timedelta(1)}; {whole}."]
        runs = []
        for empty, run in groupby(months, lambda month: not month.covered):
            first, *rest = group = list(run)
            if empty:
                runs.append(f"{first.label}{f' to {rest[-1].label}' if rest else ''} (no complete day)")
            else:
                runs += [f"{each.label} ({each.covered} of {each.days} days)" for each in group if each.mean is None]
        return [*lines, *[f"Left out: {', '.join(runs)}."] * bool(runs)]

    def step_means(self, steps: Sequence[Step], chosen: Flags | None = None) -> list[float | None]:
        return [self.mean(step.start, step.end, chosen) for step in steps]

    def less(self, upstream: "Series") -> "Series":
        """The local inflow between two gauges, on the days that both have, with no allowance for travel time."""
        start, end = max(self.start, upstream.start), min(self.end, upstream.end)
        own, other = (
            each.daily()[(start - each.start).days :][: max((end - start).days, 0)] for each in (self, upstream)
        )
        local = (own - other)[:, None]
        if np.isnan(local).all():
            raise refusal(upstream.name, "The two gauges have no day in common. Check the files' years.")
        coarser = min(self, upstream, key=lambda each: list(Period).index(each.period))
        return replace(
            self,
            start=start,
            means=local,
            hours=np.full(local.shape, 24.0),
            period=coarser.period,
            records="daily" if coarser.by_hour else coarser.records,
            week_start=coarser.week_start,
            each_hour=None,
            name=f"{self.name}, less {upstream.name}",
            notes=(*self.notes, *(f"Upstream gauge: {note}" for note in upstream.notes)),
            warnings=(*self.warnings, *upstream.warnings),
        )


def daily_series(first: int, means: Floats, period: Period, records: str) -> Series:
    """With a figure for each day from the ordinal `first`."""
    start = date.fromordinal(first)
    week_start = start if period is Period.WEEK else None
    return Series(start, means[:, None], np.full((len(means), 1), 24.0), period, records, week_start)
