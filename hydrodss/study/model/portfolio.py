"""Contracts, the budget and alerts."""

from dataclasses import dataclass
from datetime import date
from itertools import pairwise

import numpy as np

from hydrodss.arrays import Flags
from hydrodss.cells.when import When
from hydrodss.study.model.calendar import Days, add_years
from hydrodss.study.model.series import Series


@dataclass(frozen=True, eq=False)
class Contract:
    name: str
    market: int
    when: When
    mw: float  # a sale is positive
    price: float
    block: str | None
    volume: Series  # its MW, by day and block


@dataclass(frozen=True)
class CashRow:
    start: date
    end: date  # the day after its last
    cash: float

    def days_within(self, start: date, end: date) -> int:
        return max((min(self.end, end) - max(self.start, start)).days, 0)


@dataclass(frozen=True)
class Targets:
    """What the Budget sheet says."""

    first_month: int = 1  # of the fiscal year
    budgeted: tuple[CashRow, ...] = ()
    booked: tuple[CashRow, ...] = ()

    def year_of(self, day: date) -> tuple[date, date]:
        """The fiscal year's first day, and the next one's."""
        start = date(day.year - (day.month < self.first_month), self.first_month, 1)
        return start, add_years(start, 1)

    def budget(self, start: date, end: date) -> float:
        """Of a fiscal year. NaN unless all its days have one."""
        rows = [row for row in self.budgeted if row.days_within(start, end)]
        is_whole = sum(row.days_within(start, end) for row in rows) == (end - start).days
        return sum(row.cash for row in rows) if is_whole else np.nan


@dataclass(frozen=True, eq=False)
class Alert:
    name: str
    plant: int
    quantity: str  # as typed. A Level's bounds are storages here
    above: float  # infinite where there is none
    below: float
    when: When

    def watched(self, days: Days) -> Flags:
        watched = np.zeros(len(days), bool)
        watched[days.covered(self.when)] = True
        return watched

    def coming(self, days: Days) -> tuple[date, date] | None:
        """Its next run of days, such as this freshet: the first, and the one after the last.

        One that has no dates is cut at a year. None if it has no day among these.
        """
        covered = days.ordinal[days.covered(self.when)].tolist()
        if not covered:
            return None
        last = next((day for day, following in pairwise(covered) if following > day + 1), covered[-1])
        start, end = date.fromordinal(covered[0]), date.fromordinal(last + 1)
        return start, end if self.when.dated else min(end, add_years(start, 1))
