"""Charts on paper. Dashes and hatching tell the traces apart without their colours."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

from hydrodss.arrays import Floats
from hydrodss.drawing.paper.axes import TICK, Frame
from hydrodss.drawing.paper.pen import CAPTION, INK, SOFT, STRONG, Fonts, Pen, Point, corners, tint
from hydrodss.drawing.ticks import Axis, clock_ticks, date_axis, number_axis, spans_of, y_axis_of
from hydrodss.reports.model import PALETTE, Chart, Trace, day_number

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


def legend_height(chart: Chart, fonts: Fonts, width: float) -> float:
    return _legend(chart, fonts, width)[1]


def _title(chart: Chart, fonts: Fonts, width: float) -> tuple[list[str], float]:
    """Its lines, and the room that they take."""
    if chart.small:
        lines = fonts.wrap(chart.title, STRONG, width)
        return lines, len(lines) * STRONG.line + 4
    lines = fonts.wrap(chart.title, CAPTION, width)
    return lines, len(lines) * CAPTION.line + 6


def chart_height(chart: Chart, fonts: Fonts, width: float, plot: float) -> float:
    return _title(chart, fonts, width)[1] + plot + (0 if chart.small else legend_height(chart, fonts, width))


def _places(trace: Trace) -> list[float]:
    return [day_number(x) for x in trace.x]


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


def _x_axis(chart: Chart, width: float) -> Axis:
    if chart.categories:
        return Axis(-0.5, len(chart.categories) - 0.5, list(enumerate(chart.categories)))
    xs = [x for trace in chart.traces for x in _places(trace)] or [0.0]
    if not chart.dated:
        return number_axis(min(xs), max(xs), int(width / 60), widen=False)
    most = (width - 20) / 20 if chart.small else (width - 50) / 38
    if chart.timed and (ticks := clock_ticks(min(xs), max(xs), most)):
        return Axis(min(xs), max(xs), ticks)
    return date_axis(min(xs), max(xs), max(int(most), 2), short=chart.small)


def draw_chart(pen: Pen, chart: Chart, width: float, plot: float) -> None:
    """A small chart has its unit in its title, and leaves the legend to its row."""
    title, top = _title(chart, pen.fonts, width)
    pen.text(0, 0, title, STRONG if chart.small else CAPTION)
    y_axis = y_axis_of(chart, int(plot / 11), widen=False) if chart.small else y_axis_of(chart, int(plot / 17))
    room = (0.07 if chart.small else 0.025) * (y_axis.high - y_axis.low)  # keeps a limit from hiding under the frame
    y_axis = replace(y_axis, low=y_axis.low - room, high=y_axis.high + room)
    labels = ("", "") if chart.small else (chart.x_label, chart.y_label)
    box = (0, top, width, plot - 2)
    frame = Frame.labelled(pen, box, _x_axis(chart, width), y_axis, *labels, named=bool(chart.categories))
    frame.draw_grid(pen)
    frame.draw_border(pen)
    spans, looks = spans_of(chart.traces), _looks(chart.traces)
    with pen.within(frame.box if chart.y_range else None):
        for n in sorted(range(len(spans)), key=lambda n: LAYERS.index(chart.traces[n].style)):
            _draw_trace(pen, chart.traces[n], looks[n], _shapes(chart.traces[n], *spans[n], frame))
        # Paper has no transparency, so a band that a later one may hide gets its edges drawn over it.
        for n in [n for n, trace in enumerate(chart.traces) if trace.style == "band"][:-1]:
            pen.shapes(_shapes(chart.traces[n], *spans[n], frame), None, looks[n].colour, 0.4)
    if not chart.small:
        with pen.at(0, top + plot):
            draw_legend(pen, chart, width)


def draw_legend(pen: Pen, chart: Chart, width: float) -> None:
    looks = _looks(chart.traces)
    for n, x, y, lines in _legend(chart, pen.fonts, width)[0]:
        trace, middle = chart.traces[n], y + TICK.line / 2
        if trace.style in ("band", "bars"):
            sample = corners((x, middle - 4, KEY, 8))
        elif trace.style == "points":
            sample = [(x + KEY / 2, middle)]
        else:
            sample = [(x, middle), (x + KEY, middle)]
        _draw_trace(pen, trace, looks[n], [sample])
        pen.text(x + KEY + 4, y, lines, TICK)
