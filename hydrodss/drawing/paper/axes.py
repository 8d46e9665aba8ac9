"""The frame that charts and maps share."""

from collections.abc import Iterable
from dataclasses import dataclass

from hydrodss.drawing.paper.pen import CENTRE, INK, RIGHT, Box, Pen, Point, Style
from hydrodss.drawing.ticks import Axis

TICK = Style(7)
GRID = "#DDDDDD"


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
    def labelled(
        cls, pen: Pen, room: Box, x: Axis, y: Axis, x_label: str, y_label: str, named: bool = False
    ) -> "Frame":
        """Draws the axes' titles and figures inside `room`, and leaves the rest for the plot.

        With `named`, the ticks along x are names, which wrap.
        """
        left, top, width, height = room
        x_lines = pen.fonts.wrap(x_label, TICK, width - 50)
        widest = (width - 60) / len(x.ticks) - 3 if named else width
        x_ticks = [(figure, pen.fonts.wrap(label, TICK, max(widest, 12))) for figure, label in x.ticks]
        tick_height = max((len(lines) for _, lines in x_ticks), default=1) * TICK.line + 5
        height = max(height - len(x_lines) * TICK.line - tick_height, 20)
        y_lines = pen.fonts.wrap(y_label, TICK, height + 10)
        inset = len(y_lines) * TICK.line + max(tick_room(pen, y), 20 if y_lines else 0) + 7
        overhang = 4 if named else max(tick_room(pen, x) / 2, 15 if x_lines else 0)
        frame = cls((left + inset, top, width - inset - overhang, height), x, y)
        upright(pen, left, top + height / 2, y_lines)
        pen.text(left + inset + frame.box[2] / 2, top + height + tick_height, x_lines, TICK, CENTRE)
        for figure, lines in x_ticks:
            at, bottom = frame.point(figure, y.low)
            pen.lines([[(at, bottom), (at, bottom + 2)]])
            pen.text(at, bottom + 3, lines, TICK, CENTRE)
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
