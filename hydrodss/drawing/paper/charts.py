"""Charts on paper. Dashes and hatching tell the traces apart without their colours."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby, pairwise

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.drawing.paper.axes import TICK, Frame, date_axis, number_axis
from hydrodss.drawing.paper.pen import CAPTION, INK, SOFT, Fonts, Pen, Point, corners, tint
from hydrodss.reports.model import PALETTE, Chart, Trace

DASHES = ((), (5, 2), (1.2, 1.6), (6, 1.6, 1.2, 1.6), (2.6, 2.6), (10, 2.5), (6, 1.5, 1.2, 1.5, 1.2, 1.5), (1.2, 3.6))
HATCHES = ((), (-45,), (45, -45), (0,), (45,), (90,), (0, 90), (20,), (70,))
KEY = 19.0  # length of a legend's sample
LAYERS = ("band", "bars", "thin", "dashed", "steps", "line", "points")


@dataclass(frozen=True)
class Look:
    colour: str
    weight: float = 0.0
    dashes: Sequence[float] = ()
    hatch: Sequence[float] = ()


def _looks(traces: Sequence[Trace]) -> list[Look]:
    """Traces of one style and colour are a family, such as a fan, and look alike."""
    families = list(dict.fromkeys((trace.style, trace.colour) for trace in traces))
    strong = [family for family in families if family[0] in ("line", "steps")]
    dashed = [family for family in families if family[0] == "dashed"]
    bars = [family for family in families if family[0] == "bars"]
    looks = []
    for trace in traces:
        family, colour = (trace.style, trace.colour), PALETTE[trace.colour % len(PALETTE)]
        if family in strong:
            looks.append(Look(INK if bars else colour, 1.5, DASHES[strong.index(family) % len(DASHES)]))
        elif family in dashed:
            looks.append(
                Look(colour, 1.0, DASHES[1 + (max(len(strong) - 1, 0) + dashed.index(family)) % (len(DASHES) - 1)])
            )
        elif family in bars:
            looks.append(Look(colour, hatch=HATCHES[bars.index(family) % len(HATCHES)]))
        else:
            crowd = sum((each.style, each.colour) == family for each in traces) > 1
            looks.append(Look(tint(colour, 0.6), 0.3) if crowd else Look(colour, 0.6))
    return looks


def _legend(chart: Chart, fonts: Fonts, width: float) -> tuple[list[tuple[int, float, float, list[str]]], float]:
    """Each named trace's number, place and lines; and the height of them all."""
    entries, x, y, tallest = [], 0.0, 0.0, 0.0
    for n, trace in enumerate(chart.traces):
        if lines := fonts.wrap(trace.name, TICK, width - KEY - 4):
            room = KEY + 4 + max(fonts.width(line, TICK) for line in lines)
            if x and x + room > width:
                x, y, tallest = 0.0, y + tallest, 0.0
            entries.append((n, x, y, lines))
            x, tallest = x + room + 8, max(tallest, len(lines) * TICK.line + 2)
    return entries, y + tallest


def chart_height(chart: Chart, fonts: Fonts, width: float, plot: float) -> float:
    return len(fonts.wrap(chart.title, CAPTION, width)) * CAPTION.line + 6 + plot + _legend(chart, fonts, width)[1]


def _places(trace: Trace) -> list[float]:
    return [float(x.toordinal() if isinstance(x, date) else x) for x in trace.x]


def _spans(traces: Sequence[Trace]) -> list[tuple[Floats, Floats]]:
    """The bottom and top of each trace, with the bars stacked."""
    spans, above, below = [], np.zeros(1), np.zeros(1)
    for trace in traces:
        y = np.asarray(trace.y, float)
        if trace.style == "bars":
            y = np.nan_to_num(y)
            base = np.where(y >= 0, above, below)
            above, below = above + np.maximum(y, 0), below + np.minimum(y, 0)
            spans.append((base, base + y))
        else:
            spans.append((y, y if trace.top is None else trace.top))
    return spans


def _runs(points: Sequence[Point]) -> Iterator[list[Point]]:
    return (list(run) for known, run in groupby(points, lambda point: math.isfinite(point[1])) if known)


def _shapes(trace: Trace, low: Floats, high: Floats, frame: Frame) -> list[list[Point]]:
    x = _places(trace)
    if trace.style == "bars":
        return [
            [frame.point(*corner) for corner in corners((left, bottom, right - left, top - bottom))]
            for left, right, bottom, top in zip(x, x[1:], low.tolist(), high.tolist(), strict=False)
            if abs(frame.y.share(top) - frame.y.share(bottom)) > 1e-6
        ]
    if trace.style == "steps":
        x, low = [edge for pair in pairwise(x) for edge in pair], low.repeat(2)
    runs = list(_runs(list(map(frame.point, x, low.tolist()))))
    if trace.style == "band":
        tops = _runs(list(map(frame.point, x, high.tolist())))
        return [bottom + top[::-1] for bottom, top in zip(runs, tops, strict=False)]
    return runs


def _draw_trace(pen: Pen, trace: Trace, look: Look, shapes: list[list[Point]]) -> None:
    if trace.style == "band":
        pen.shapes(shapes, tint(look.colour, 0.3))
    elif trace.style == "bars":
        pen.shapes(shapes, tint(look.colour, 0.5))
        pen.hatch(shapes, look.hatch, SOFT)
        pen.shapes(shapes, None, SOFT, 0.25)
    else:
        for run in shapes:
            for point in run if trace.style == "points" or len(run) == 1 else ():
                pen.dot(*point, look.colour)
        if trace.style != "points":
            pen.lines(shapes, look.colour, look.weight, look.dashes)


def draw_chart(pen: Pen, chart: Chart, width: float, plot: float) -> None:
    title = pen.fonts.wrap(chart.title, CAPTION, width)
    pen.text(0, 0, title, CAPTION)
    top, spans, looks = len(title) * CAPTION.line + 6, _spans(chart.traces), _looks(chart.traces)
    xs = [x for trace in chart.traces for x in _places(trace)] or [0.0]
    ys = [y for span in spans for side in span for y in side.tolist() if math.isfinite(y)] or [0.0]
    if chart.dated:
        x_axis = date_axis(min(xs), max(xs), int((width - 50) / 38))
    else:
        x_axis = number_axis(min(xs), max(xs), int(width / 60), widen=False)
    y_axis = number_axis(min(ys), max(ys), int(plot / 17))
    room = 0.025 * (y_axis.high - y_axis.low)  # keeps a limit from hiding under the frame
    y_axis = replace(y_axis, low=y_axis.low - room, high=y_axis.high + room)
    frame = Frame.labelled(pen, (0, top, width, plot - 2), x_axis, y_axis, chart.x_label, chart.y_label)
    frame.draw_grid(pen)
    frame.draw_border(pen)
    for n in sorted(range(len(spans)), key=lambda n: LAYERS.index(chart.traces[n].style)):
        _draw_trace(pen, chart.traces[n], looks[n], _shapes(chart.traces[n], *spans[n], frame))
    for n, x, y, lines in _legend(chart, pen.fonts, width)[0]:
        trace, middle = chart.traces[n], top + plot + y + TICK.line / 2
        if trace.style in ("band", "bars"):
            sample = corners((x, middle - 4, KEY, 8))
        else:
            sample = [(x + KEY / 2, middle)] if trace.style == "points" else [(x, middle), (x + KEY, middle)]
        _draw_trace(pen, trace, looks[n], [sample])
        pen.text(x + KEY + 4, top + plot + y, lines, TICK)
