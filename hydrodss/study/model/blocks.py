"""The blocks that a step is cut into."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from hydrodss.arrays import Flags, Floats, Ints
from hydrodss.study.model.calendar import Days, weighted_step_means
from hydrodss.study.model.clock import Hours
from hydrodss.study.model.series import Series, Span, View


@dataclass(frozen=True, eq=False)
class Blocks:
    names: tuple[str, ...]
    hours: Series | None
    weekday_shares: Floats  # [weekday, block]; used without Hours
    clock: Flags | None = None  # [weekday, hour, block], from Calendar

    def _shares(self, days: Days, hours: Floats | None) -> Floats:
        if hours is None:
            return self.weekday_shares[days.weekday]
        total = hours.sum(axis=1, keepdims=True)
        return hours / np.where(total > 0, total, np.nan)

    def shares_between(self, start: date, end: date) -> Floats:
        days = Days(start, end)
        daily = self._shares(days, self.hours.daily(days) if self.hours else None)
        known = daily[~np.isnan(daily).any(axis=1)]
        return known.mean(axis=0) if len(known) else np.ones(len(self.names))

    def daily_shares(self, span: Span) -> Floats:
        return self._shares(span.days, span.covering(self.hours) if self.hours else None)

    def row_shares(self, by_day: Span, span: Span) -> Floats:
        """[row, block], of a span over the same days that may run by the hour."""
        if isinstance(span.days, Hours) and self.hours is None and self.clock is not None:
            return np.eye(len(self.names))[self.of_hours(span.days)]
        return np.repeat(self.daily_shares(by_day), span.days.per_day, axis=0)

    def weights(self, days: Days, view: View = View.FORECAST) -> Floats:
        """[day, block]. A day counts toward a block's figure only if the block occurs on it; by Calendar's hours."""
        if self.hours is None:
            return self._shares(days, None)
        return (self.hours.daily(days, view) > 0).astype(float)

    def means(self, series: Series, span: Span) -> Floats:
        """[step, block], of a series whose columns are the blocks."""
        return self.means_like(series, span.covering(series), span)

    def means_like(self, series: Series, daily: Floats, span: Span) -> Floats:
        """Of other figures [day, block], whose days count as that series' do."""
        weights = self.weights(span.days, span.view)
        if self.hours and series.has_hourly_rows(span.view):
            weights = weights * self.weekday_shares[span.days.weekday]
        return weighted_step_means(daily, weights, span.steps)

    def of_hours(self, hours: Hours) -> Ints:
        """The block that each hour lies in."""
        if self.clock is None:
            return np.zeros(len(hours), np.int64)
        return self.clock[hours.weekday, hours.hour].argmax(axis=1)

    def in_order(self) -> "BlocksInOrder":
        return BlocksInOrder(("All",), None, np.ones((7, 1)), self.clock)


class BlocksInOrder(Blocks):
    """For periods in the order of the clock. Each is a single block, whose hours bring their own blocks' figures."""

    def means(self, series: Series, span: Span) -> Floats:
        return self.means_like(series, span.daily(series), span)

    def means_like(self, series: Series, daily: Floats, span: Span) -> Floats:
        assert isinstance(span.days, Hours)
        own = np.take_along_axis(daily, self.of_hours(span.days)[:, None], axis=1)
        return span.mean(own)
