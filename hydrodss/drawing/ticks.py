"""Axes with round ticks, for paper and for Excel."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.reports.model import Chart, Trace

FEW_DAYS = 80  # a shorter axis is ticked in days, a longer one in months


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: list[tuple[float, str]]

    def share(self, figure: float) -> float:
        return (figure - self.low) / (self.high - self.low)


def number_axis(low: float, high: float, most: int, widen: bool = True) -> Axis:
    """`widen` moves its ends out to ticks. A constant lies in the middle of a narrow range."""
    if high - low <= 1e-6 * max(abs(low), abs(high), 1e-3):
        room = 0.01 * abs(low) if abs(low) > 1e-6 else 1.0
        low, high = low - room, high + room
    rough = (high - low) / max(most, 2)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * each for each in (1, 2, 5, 10) if power * each >= rough)
    if widen:
        low, high = step * math.floor(low / step + 1e-6), step * math.ceil(high / step - 1e-6)
    digits = max(-math.floor(math.log10(step) + 1e-9), 0)
    counts = range(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) + 1)
    return Axis(low, high, [(n * step, f"{n * step:,.{digits}f}") for n in counts])


def days_between_ticks(days: float, most: int) -> int:
    return next(step for step in (1, 2, 7, 14, 28, FEW_DAYS) if days / step <= most)


def months_between_ticks(months: int, most: int) -> int:
    return next((step for step in (1, 2, 3, 6, 12, 24, 60, 120) if months / step <= most), 600)


def clock_ticks(low: float, high: float, most: float) -> list[tuple[float, str]]:
    """At hours of the day, with the date at midnight. There are none if there is room only for whole days."""
    step = next((hours for hours in (1, 3, 6, 12) if 24 * (high - low) / hours <= most), None)
    if step is None:
        return []
    ticks = []
    for hour in range(step * math.ceil(24 * low / step - 1e-6), math.floor(24 * high + 1e-6) + 1, step):
        day = date.fromordinal(hour // 24)
        ticks.append((hour / 24, f"{hour % 24:02}:00" if hour % 24 else f"{day.day} {day:%b}"))
    return ticks


def date_axis(low: float, high: float, most: int, short: bool = False) -> Axis:
    """Its figures are days' ordinals. A month's tick is on its first day. `short` labels leave out the year."""
    high = max(high, low + 1)
    first, last = date.fromordinal(int(low)), date.fromordinal(int(high))
    if high - low < FEW_DAYS:
        apart = days_between_ticks(high - low, max(2 * most // 3, 2) if short else most)  # "26 Nov" is wider than "Nov"
        days = [date.fromordinal(n) for n in range(math.ceil(low), int(high) + 1, apart)]
        month = "%b" if short else "%b %y"
        return Axis(low, high, [(day.toordinal(), f"{day.day} {day:{month}}") for day in days])
    months = range(12 * first.year + first.month - (first.day == 1), 12 * last.year + last.month)
    step = months_between_ticks(len(months), most)
    days = [date(n // 12, n % 12 + 1, 1) for n in months if n % step == 0]
    month = "%b" if short else "%b %Y"
    return Axis(low, high, [(day.toordinal(), f"{day:%Y}" if step >= 12 else f"{day:{month}}") for day in days])


def spans_of(traces: Sequence[Trace]) -> list[tuple[Floats, Floats]]:
    """The bottom and top of each trace, with the bars stacked."""
    spans, above, below = [], np.zeros(1), np.zeros(1)
    for trace in traces:
        y = np.asarray(trace.y, float)
        if trace.style == "bars" and trace.top is None:
            y = np.nan_to_num(y)
            base = np.where(y >= 0, above, below)
            above, below = above + np.maximum(y, 0), below + np.minimum(y, 0)
            spans.append((base, base + y))
        else:
            spans.append((y, y if trace.top is None else trace.top))
    return spans


def y_axis_of(chart: Chart, most: int, widen: bool = True) -> Axis:
    if chart.y_range:
        return number_axis(*chart.y_range, most)
    figures = [y for span in spans_of(chart.traces) for side in span for y in side.tolist() if math.isfinite(y)]
    return number_axis(min(figures, default=0.0), max(figures, default=0.0), most, widen)
