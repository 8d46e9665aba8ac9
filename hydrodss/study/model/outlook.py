"""The outlook: the inflow still to come above its normal, as the indicators and the flow so far foretell it.

Each day of the year has its own ridge regression over the record's years. Every error is that of a year left out.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from itertools import accumulate

import numpy as np

from hydrodss.arrays import Flags, Floats, Ints
from hydrodss.study.model.calendar import Days, add_years
from hydrodss.study.model.history import History
from hydrodss.study.model.indicators import Indicator

AHEAD = 0.85 ** (1 / 30.4)  # what a day's inflow counts for, against that of the day before
KEPT = 0.5 ** (1 / np.array([20.0, 120.0]))  # of the running means of the flow so far, from day to day
KNOWN_SHARE = 0.7  # of what is to come, for a year to be fitted on
FEWEST_YEARS = 10
RIDGES = (0.01, 0.03, 0.1, 0.3, 1.0, 3.0)
LEAST_GAIN = 0.05  # the share of the squared error that an indicator must take away


@dataclass(frozen=True, eq=False)
class Regression:
    """Its figures are the running means of the flow, and then the indicators."""

    slopes: Floats
    years: Ints  # that it was fitted on, counted from the day that it is for
    unseen: Floats  # [year]: what it gives when fitted without that year
    came: Floats


@dataclass(frozen=True, eq=False)
class Outlook:
    history: History
    worth: Floats  # [plant]: what a unit of its inflow counts for
    indicators: tuple[Indicator, ...]  # as departures from their normals
    _fitted: dict[tuple[int, int], Regression] = field(default_factory=dict)

    @cached_property
    def _days(self) -> Days:
        return Days(self.history.start, self.history.end)

    @cached_property
    def normal_flows(self) -> Floats:
        """[day of the year, plant]; NaN where there is no record."""
        return np.column_stack([self._days.normals(flow) for flow in self.history.flows.T])

    @cached_property
    def _surplus(self) -> Floats:
        """[day]. NaN unless most of what counts is recorded."""
        apart = self.history.flows - self.normal_flows[self._days.in_year]
        sizes = np.nan_to_num(np.abs(self.normal_flows[self._days.in_year])) * self.worth
        is_known = (sizes * ~np.isnan(apart)).sum(axis=1) >= KNOWN_SHARE * sizes.sum(axis=1)
        return np.where(is_known & ~np.isnan(apart).all(axis=1), np.nan_to_num(apart) @ self.worth, np.nan)

    @cached_property
    def last_flow(self) -> date:
        """The day after the last that is recorded."""
        days = np.flatnonzero(~np.isnan(self._surplus)).max(initial=-1) + 1
        return date.fromordinal(self.history.start.toordinal() + int(days))

    @cached_property
    def _running(self) -> Floats:
        """[day, mean], before that day."""
        return np.column_stack([running_mean(np.r_[0, np.nan_to_num(self._surplus)], kept) for kept in KEPT])

    @cached_property
    def _coming(self) -> Floats:
        """[day], from that day on."""
        surplus = self._surplus[::-1]
        total, known = (running_mean(each, AHEAD)[::-1] for each in (np.nan_to_num(surplus), ~np.isnan(surplus) * 1.0))
        return np.where(known >= KNOWN_SHARE, total, np.nan)

    def _on(self, daily: Floats, days: Ints) -> Floats:
        offsets = days - self.history.start.toordinal()
        inside = (offsets >= 0) & (offsets < len(daily))
        return np.where(inside, daily[offsets * inside].T, np.nan).T

    def readings(self, days: Ints) -> Floats:
        """[day, indicator]: the latest before each day."""
        return np.reshape([each.before(days) for each in self.indicators], (-1, len(days))).T

    def figures(self, days: Ints) -> Floats:
        """[day, figure]: all that is known before each day."""
        return np.hstack([self._on(self._running, days), self.readings(days)])

    def figures_before(self, known: Sequence[date | None], years: Ints) -> Floats:
        """[year, figure]: each as it stood before its own day, so many years on. NaN for None."""
        figures = {day: self.figures(in_years(day, years)) for day in set(known) if day}
        return np.column_stack([figures[day][:, n] if day else np.nan * years for n, day in enumerate(known)])

    def years_about(self, day: date) -> Ints:
        """The record's, counted from that day's."""
        return np.arange(self.history.start.year, self.history.end.year + 1) - day.year

    def on(self, day: date) -> Regression:
        """For that day of any year."""
        if (day.month, day.day) not in self._fitted:
            fitted = self.regression(date(2000, day.month, day.day), [date(2000, day.month, day.day)] * self.size)
            self._fitted[day.month, day.day] = fitted
        fitted = self._fitted[day.month, day.day]
        return replace(fitted, years=fitted.years + 2000 - day.year)

    @property
    def size(self) -> int:
        return len(KEPT) + len(self.indicators)

    def regression(self, day: date, known: Sequence[date | None]) -> Regression:
        """Of what comes from `day` on, on each figure as it stood before its day in `known`."""
        years = self.years_about(day)
        x = self.figures_before(known, years)
        y = self._on(self._coming, in_years(day, years))
        x[:, (~np.isnan(x) & ~np.isnan(y)[:, None]).sum(axis=0) < FEWEST_YEARS] = np.nan
        read = np.asarray(~np.isnan(x[:, len(KEPT) :]).all(axis=1))
        rows = ~np.isnan(y) & (read | ~read.any())
        slopes, unseen = _ridge(np.nan_to_num(x[rows]), y[rows])
        return Regression(slopes, years[rows], unseen, y[rows])

    def gain(self) -> float:
        """The share of the squared error that the indicators take away, over the first days of the months."""
        errors = np.zeros(2)
        for day in (date(2001, month, 1) for month in range(1, 13)):
            fitted = self.on(day)
            alone = _ridge(np.nan_to_num(self._on(self._running, in_years(day, fitted.years))), fitted.came)[1]
            errors += [((fitted.came - each) ** 2).sum() for each in (fitted.unseen, alone)]
        return float(1 - errors[0] / errors[1]) if errors[1] else 0.0

    def with_indicators(self, indicators: Sequence[Indicator]) -> "Outlook":
        other = Outlook(self.history, self.worth, tuple(indicators))
        vars(other).update({name: getattr(self, name) for name in ("normal_flows", "_surplus", "_running", "_coming")})
        return other

    @property
    def recorded(self) -> Flags:
        """[day of the history]"""
        return ~np.isnan(self._surplus)


def in_years(day: date, years: Ints) -> Ints:
    """The ordinals of that day, so many years on."""
    return np.array([add_years(day, year).toordinal() for year in years.tolist()], np.int64)


def running_mean(figures: Floats, kept: float) -> Floats:
    """Each figure counts for that share of what the next does."""
    return np.array(list(accumulate(((1 - kept) * figures).tolist(), lambda mean, more: kept * mean + more)))


def _ridge(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The slopes, and each year's figure from a fit without it. All are departures from normal, so 0 gives 0."""
    best = np.zeros(x.shape[1]), np.zeros(len(y))
    if len(y) < FEWEST_YEARS:
        return best
    sizes = np.sqrt((x**2).mean(axis=0))
    z = x / np.where(sizes > 1e-9, sizes, np.inf)
    least = np.inf
    for ridge in RIDGES:
        solved = np.linalg.solve(z.T @ z + ridge * len(y) * np.eye(len(sizes)), z.T)
        missed = (y - z @ solved @ y) / (1 - (z * solved.T).sum(axis=1))
        if missed @ missed < least:
            least, best = missed @ missed, (solved @ y / np.where(sizes > 1e-9, sizes, np.inf), y - missed)
    return best
