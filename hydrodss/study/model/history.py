"""The record of inflows."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.when import Period
from hydrodss.study.model.calendar import Days, Step, run_of_steps, step_means


@dataclass(frozen=True, eq=False)
class History:
    start: date
    flows: Floats  # [day, plant]; NaN where there is no record
    period: Period  # the finest When that the records support

    @property
    def end(self) -> date:
        return date.fromordinal(self.start.toordinal() + len(self.flows))

    @cached_property
    def plants(self) -> list[int]:
        return [int(p) for p in np.flatnonzero(~np.isnan(self.flows).all(axis=0))]

    @cached_property
    def lowest(self) -> Floats:
        """[month - 1, plant]: the lowest monthly mean on record; NaN with none."""
        return np.fmin.reduce(self.years(1, Period.MONTH)[2], axis=0)

    def daily(self, days: Days) -> Floats:
        offsets = days.ordinal - self.start.toordinal()
        inside = (offsets >= 0) & (offsets < len(self.flows))
        return np.where(inside[:, None], self.flows[offsets * inside], np.nan)

    def means(self, steps: list[Step]) -> Floats:
        """[step, plant]; NaN unless the record covers the whole step."""
        return step_means(self.daily(Days.of(steps)), steps)

    def years(self, first_month: int, period: Period) -> tuple[list[int], list[int], Floats]:
        """Years that begin in that month, the numbers of their months or weeks, and means [year, period, plant]."""
        count = 12 if period is Period.MONTH else 52
        first = first_month - 1 if period is Period.MONTH else (date(2001, first_month, 1) - date(2001, 1, 1)).days // 7
        years = list(range(self.start.year - 1, self.end.year + 1))
        steps = run_of_steps(date(years[0], 1, 1), count * (len(years) + 1), period)[first:][: count * len(years)]
        numbers = [(first + n) % count + 1 for n in range(count)]
        return years, numbers, self.means(steps).reshape(len(years), count, -1)
