"""Heat maps on paper. Their shades darken steadily, so that they survive a black-and-white printer."""

from collections.abc import Iterator
from itertools import pairwise, product

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.drawing.paper.axes import TICK, Frame, tick_room, upright
from hydrodss.drawing.paper.pen import CAPTION, INK, WHITE, Fonts, Pen, Point, corners, tint
from hydrodss.drawing.ticks import Axis, number_axis
from hydrodss.reports.model import PALETTE, Map

PLOT = 230.0
WIDEST = 400.0
SHADES = 32


def map_height(heat: Map, fonts: Fonts, width: float) -> float:
    return len(fonts.wrap(heat.title, CAPTION, width)) * CAPTION.line + 6 + PLOT + TICK.line + 2


def _shade(number: int) -> str:
    return tint(PALETTE[0], 0.04 + 0.96 * number / (SHADES - 1))


def _edges(middles: Floats, smooth: bool) -> list[float]:
    half = 0.0 if smooth else float(middles[1] - middles[0]) / 2
    return [float(middles[0]) - half, *((middles[1:] + middles[:-1]) / 2).tolist(), float(middles[-1]) + half]


def _axis(edges: list[float], ticks: tuple[tuple[float, str], ...]) -> Axis:
    return Axis(edges[0], edges[-1], list(ticks)) if ticks else number_axis(edges[0], edges[-1], 6, widen=False)


def contour(heat: Map, level: float) -> Iterator[list[Point]]:
    """The pieces of one contour, a cell at a time."""
    above = (heat.z > level).astype(int)
    count = above[1:, 1:] + above[1:, :-1] + above[:-1, 1:] + above[:-1, :-1]
    for i, j in np.argwhere((count > 0) & (count < 4)):
        round_cell = [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1), (i, j)]
        crossings = []
        for a, b in pairwise(round_cell):
            if above[a] != above[b] and np.isfinite(share := (level - heat.z[a]) / (heat.z[b] - heat.z[a])):
                x, y = (axis[a[k]] + share * (axis[b[k]] - axis[a[k]]) for k, axis in enumerate((heat.x, heat.y)))
                crossings.append((float(x), float(y)))
        yield from (crossings[n : n + 2] for n in range(0, len(crossings) - 1, 2))


def draw_map(pen: Pen, heat: Map, width: float) -> None:
    title = pen.fonts.wrap(heat.title, CAPTION, width)
    pen.text(0, 0, title, CAPTION)
    top, known = len(title) * CAPTION.line + 6, heat.z[np.isfinite(heat.z)].tolist() or [0.0]
    least, most = heat.z_range or (min(known), max(known))
    scale = number_axis(least, most, 10, widen=False)
    xs, ys = _edges(heat.x, heat.smooth), _edges(heat.y, heat.smooth)
    x_axis, y_axis = _axis(xs, heat.x_ticks), _axis(ys, heat.y_ticks)
    room = (0, top, min(width, WIDEST) - tick_room(pen, scale) - 35, PLOT - 2)
    frame = Frame.labelled(pen, room, x_axis, y_axis, heat.x_label, heat.y_label)
    cells: dict[int, list[list[Point]]] = {}
    for (i, (left, right)), (j, (low, high)) in product(enumerate(pairwise(xs)), enumerate(pairwise(ys))):
        if np.isfinite(heat.z[i, j]):
            cell = [frame.point(*corner) for corner in corners((left, low, right - left, high - low))]
            shade = int(np.clip(SHADES * scale.share(heat.z[i, j]), 0, SHADES - 1))
            cells.setdefault(shade, []).append(cell)
    for number, shapes in cells.items():
        pen.shapes(shapes, _shade(number), _shade(number), 0.3)
    for level, label in scale.ticks if heat.smooth else ():
        if pieces := [[frame.point(*end) for end in piece] for piece in contour(heat, level)]:
            pen.lines(pieces, INK, 0.4)
            _label_contour(pen, frame, sorted(pieces)[len(pieces) // 2][0], label)
    frame.draw_border(pen)
    _draw_scale(pen, (room[2] + 4, top, 8, frame.box[3]), scale, heat.z_label)
    if heat.today:
        pen.dot(*frame.point(*heat.today), PALETTE[1], 3)
        pen.dot(4, top + PLOT + TICK.line / 2, PALETTE[1], 3)
        pen.text(11, top + PLOT, "Today", TICK)


def _label_contour(pen: Pen, frame: Frame, at: Point, label: str) -> None:
    (x, y), width = at, pen.fonts.width(label, TICK) + 2
    left, top, across, down = frame.box
    if left + width / 2 < x < left + across - width / 2 and top + 5 < y < top + down - 5:
        pen.box((x - width / 2, y - TICK.line / 2, width, TICK.line), WHITE)
        pen.text(x - width / 2 + 1, y - TICK.line / 2, label, TICK)


def _draw_scale(pen: Pen, box: tuple[float, float, float, float], scale: Axis, label: str) -> None:
    left, top, width, height = box
    for number in range(SHADES):
        band = (left, top + height * (1 - (number + 1) / SHADES), width, height / SHADES)
        pen.box(band, _shade(number), _shade(number), 0.3)
    pen.box(box, None, INK)
    for level, text in scale.ticks:
        y = top + height * (1 - scale.share(level))
        pen.rule(left + width, y, 2)
        pen.text(left + width + 4, y - TICK.line / 2, text, TICK)
    upright(pen, left + width + tick_room(pen, scale) + 8, top + height / 2, pen.fonts.wrap(label, TICK, height))
