"""Axes with round ticks, and the frame that charts and maps share."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from hydrodss.drawing.paper.pen import CENTRE, INK, RIGHT, Box, Pen, Point, Style

TICK = Style(7)
GRID = "#DDDDDD"


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: list[tuple[float, str]]

    def share(self, figure: float) -> float:
        return (figure - self.low) / (self.high - self.low)


def number_axis(low: float, high: float, most: int, widen: bool = True) -> Axis:
    """`widen` moves its ends out to ticks."""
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


def date_axis(low: float, high: float, most: int) -> Axis:
    """Its figures are days' ordinals. A month's tick is on its first day."""
    high = max(high, low + 1)
    first, last = date.fromordinal(int(low)), date.fromordinal(int(high))
    if high - low < 80:
        step = next(days for days in (1, 2, 7, 14, 28, 80) if (high - low) / days <= most)
        days = [date.fromordinal(n) for n in range(int(low), int(high) + 1, step)]
        return Axis(low, high, [(day.toordinal(), f"{day.day} {day:%b %y}") for day in days])
    months = range(12 * first.year + first.month - (first.day == 1), 12 * last.year + last.month)
    step = next((each for each in (1, 2, 3, 6, 12, 24, 60, 120) if len(months) / each <= most), 600)
    days = [date(n // 12, n % 12 + 1, 1) for n in months if n % step == 0]
    return Axis(low, high, [(day.toordinal(), f"{day:%Y}" if step >= 12 else f"{day:%b %Y}") for day in days])


def tick_room(pen: Pen, axis: Axis) -> float:
    return max((pen.fonts.width(label, TICK) for _, label in axis.ticks), default=0.0)


def upright(pen: Pen, x: float, middle: float, lines: Iterable[str]) -> None:
    with pen.at(x, middle, turn=-90):
        pen.text(0, 0, list(lines), TICK, CENTRE)


@dataclass(frozen=True)
class Frame:
    box: Box
    x: Axis
    y: Axis

    @classmethod
    def labelled(cls, pen: Pen, room: Box, x: Axis, y: Axis, x_label: str, y_label: str) -> "Frame":
        """Draws the axes' titles and figures inside `room`, and leaves the rest for the plot."""
        left, top, width, height = room
        x_lines = pen.fonts.wrap(x_label, TICK, width - 50)
        height -= (len(x_lines) + 1) * TICK.line + 5
        y_lines = pen.fonts.wrap(y_label, TICK, height + 10)
        inset = len(y_lines) * TICK.line + max(tick_room(pen, y), 20) + 7
        frame = cls((left + inset, top, width - inset - max(tick_room(pen, x) / 2, 15), height), x, y)
        upright(pen, left, top + height / 2, y_lines)
        pen.text(left + inset + frame.box[2] / 2, top + height + TICK.line + 5, x_lines, TICK, CENTRE)
        for figure, label in x.ticks:
            at, bottom = frame.point(figure, y.low)
            pen.lines([[(at, bottom), (at, bottom + 2)]])
            pen.text(at, bottom + 3, label, TICK, CENTRE)
        for figure, label in y.ticks:
            edge, at = frame.point(x.low, figure)
            pen.lines([[(edge - 2, at), (edge, at)]])
            pen.text(edge - 4, at - TICK.line / 2, label, TICK, RIGHT)
        return frame

    def point(self, x: float, y: float) -> Point:
        left, top, width, height = self.box
        return left + width * self.x.share(x), top + height * (1 - self.y.share(y))

    def draw_grid(self, pen: Pen) -> None:
        across = ([self.point(self.x.low, y), self.point(self.x.high, y)] for y, _ in self.y.ticks)
        up = ([self.point(x, self.y.low), self.point(x, self.y.high)] for x, _ in self.x.ticks)
        pen.lines([*across, *up], GRID, 0.3)

    def draw_border(self, pen: Pen) -> None:
        pen.box(self.box, None, INK)
