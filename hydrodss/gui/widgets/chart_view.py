"""A report's chart on screen."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QApplication, QWidget

from hydrodss.arrays import Floats
from hydrodss.drawing.ticks import spans_of
from hydrodss.gui.theme import colours, trace_colour
from hydrodss.gui.widgets.basics import column
from hydrodss.gui.widgets.flow import Flow
from hydrodss.gui.widgets.plot import Plot, figure_text
from hydrodss.reports.model import PALETTE, Chart, Field, Trace, day_number

MOST_THICK = 1500  # points; Qt draws longer lines slowly unless they are one pixel wide
MOST_KEYS = 24
FLAT = 1e-5  # figures that differ by less than this share are one figure
AROUND_FLAT = 0.02


def _pen(trace: Trace, in_fan: bool = False) -> QPen:
    colour = trace_colour(trace.colour)
    if trace.style == "thin":
        colour.setAlpha(115 if in_fan else 190)
    width = {"thin": 1.0, "dashed": 1.5}.get(trace.style, 2.0)
    if len(trace.y) > MOST_THICK or (trace.style == "thin" and in_fan):
        width = 1
    else:
        width *= QApplication.primaryScreen().devicePixelRatio()  # these pens count the screen's own pixels
    again = trace.colour >= len(PALETTE)  # the colours have come round
    dashes = Qt.PenStyle.DashLine if trace.style == "dashed" else Qt.PenStyle.DotLine if again else None
    return pg.mkPen(colour, width=width, style=dashes)


def _fill(trace: Trace) -> QColor:
    colour = trace_colour(trace.colour)
    colour.setAlpha(55 if trace.style == "band" else 130 if trace.colour // len(PALETTE) % 2 else 255)
    return colour


def _range_if_flat(chart: Chart) -> tuple[float, float] | None:
    """Left alone, a plot of one figure magnifies its rounding errors, or keeps the height of the chart before it."""
    figures = np.concatenate([np.zeros(0), *(side for span in spans_of(chart.traces) for side in span)])
    figures = figures[np.isfinite(figures)]
    largest = float(np.abs(figures).max(initial=0))
    if largest < 1e-9:
        return -1, 1
    if np.ptp(figures) > FLAT * largest:
        return None
    return figures[0] - AROUND_FLAT * largest, figures[0] + AROUND_FLAT * largest


def legend_keys(chart: Chart) -> list[QWidget]:
    named = [trace for trace in chart.traces if trace.name and np.isfinite(trace.y).any()]
    keys: list[QWidget] = [_Key(trace.name, trace) for trace in named[:MOST_KEYS]]
    if len(named) > MOST_KEYS:
        keys.append(_Key(f"and {len(named) - MOST_KEYS} more: point at one", None))
    return keys


@dataclass(frozen=True, eq=False)
class _Mark:
    """Where a trace's figures are drawn. A line's two sides are the same."""

    trace: Trace
    x: Floats
    low: Floats
    high: Floats

    def height_from(self, n: int, y: float) -> float:
        """To a bar, or to the nearer side of anything else. NaN where nothing is drawn."""
        low, high = sorted((self.low[n], self.high[n]))
        if self.trace.style == "bars":
            return max(low - y, y - high, 0.0) if low < high else np.nan
        return float(np.minimum(abs(y - low), abs(y - high)))


class ChartView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plot, self.legend = Plot(self.read), Flow(gap=12)
        self._chart = Chart("", "", "", ())
        self._marks: list[_Mark] = []
        self.plot.showGrid(x=True, y=True, alpha=0.16)
        layout = column(self.plot, self.legend, gap=0)
        layout.setStretch(0, 1)
        self.setLayout(layout)

    def show_chart(self, chart: Chart) -> None:
        self._chart, self._marks = chart, []
        xs = [np.array([day_number(x) for x in each.x], float) for each in chart.traces]
        bottom = self.plot.getAxis("bottom")
        bottom.dated, bottom.whole = chart.dated, all((x % 1 == 0).all() for x in xs)
        bottom.timed = chart.timed
        bottom.named = dict(enumerate(chart.categories))
        if chart.small:
            self.plot.begin("", "")
        else:
            self.plot.begin(chart.x_label, chart.y_label)
        for trace, x, span in zip(chart.traces, xs, spans_of(chart.traces), strict=True):
            if not np.isfinite(trace.y).any():
                continue
            low, high = (np.where(np.isfinite(side), side, np.nan) for side in span)
            if trace.style == "bars":
                self._bars(trace, x, low, high)
            elif trace.top is not None:
                self._band(trace, x, low, high)
            else:
                self._line(trace, x, low)
            is_by_period = trace.style in ("bars", "steps") and len(x) > 1
            self._marks.append(_Mark(trace, (x[1:] + x[:-1]) / 2 if is_by_period else x, low, high))
        self.plot.rest_at(chart.y_range or _range_if_flat(chart))
        self.legend.set_parts(legend_keys(chart))

    def _line(self, trace: Trace, x: Floats, y: Floats) -> None:
        if trace.style == "points" or len(x) == 1:
            dots = pg.ScatterPlotItem(x, y, size=10 if len(x) == 1 else 6, brush=_fill(trace), pen=colours().base)
            self.plot.addItem(dots)
        else:
            at = (x.repeat(2)[1:-1], y.repeat(2)) if trace.style == "steps" else (x, y)
            smooth, in_fan = len(y) <= MOST_THICK, sum(each.style == "thin" for each in self._chart.traces) > 5
            self.plot.addItem(pg.PlotCurveItem(*at, pen=_pen(trace, in_fan), connect="finite", antialias=smooth))

    def _band(self, trace: Trace, x: Floats, y: Floats, top: Floats) -> None:
        known = np.isfinite(y) & np.isfinite(top)
        sides = [pg.PlotCurveItem(x[known], side[known], pen=pg.mkPen(_fill(trace))) for side in (y, top)]
        for item in (pg.FillBetweenItem(*sides, brush=_fill(trace)), *sides):
            self.plot.addItem(item)

    def _bars(self, trace: Trace, x: Floats, base: Floats, end: Floats) -> None:
        drawn, gap = np.isfinite(base + end), 0.06 * np.diff(x)
        sides = {"x0": (x[:-1] + gap)[drawn], "x1": (x[1:] - gap)[drawn], "y0": base[drawn], "y1": end[drawn]}
        self.plot.addItem(pg.BarGraphItem(**sides, brush=_fill(trace), pen=pg.mkPen(None)))

    def read(self, at: QPointF) -> str:
        """The figure nearest to the pointer: one of the chart's own, never one between them."""
        across, up = self.plot.plotItem.vb.viewPixelSize()
        found = []
        for mark in self._marks:
            n = int(np.abs(mark.x - at.x()).argmin())
            if np.isfinite(off := mark.height_from(n, at.y())):
                found.append((np.hypot((mark.x[n] - at.x()) / across, off / up), mark.trace, n))
        if not found:
            return ""
        _, trace, n = min(found, key=lambda each: each[0])
        when = trace.x[n]
        if trace.top is None:
            figure = figure_text(trace.y[n])
        elif trace.style == "bars":
            figure = figure_text(trace.top[n] - trace.y[n])
        else:
            figure = f"{figure_text(trace.y[n])} to {figure_text(trace.top[n])}"
        where = Field("").text(when) if isinstance(when, date) else figure_text(when)
        if self._chart.categories:
            where = self._chart.categories[n]
        elif trace.style in ("bars", "steps"):
            where = f"from {where}"
        pairs = (self._chart.x_label, where), (self._chart.y_label, figure)
        lines = [trace.name, *(f"{name}: {text}" if name else text for name, text in pairs)]
        return "\n".join(filter(None, lines))


class _Key(QWidget):
    """One entry of the legend, which lies below the plot so that it hides no data."""

    def __init__(self, name: str, trace: Trace | None) -> None:
        super().__init__()
        self._name, self._trace = name, trace
        self.setAccessibleName(name)

    def sizeHint(self) -> QSize:
        return QSize(self.fontMetrics().horizontalAdvance(self._name) + 28, self.fontMetrics().height() + 2)

    def paintEvent(self, event: QPaintEvent) -> None:
        trace, middle = self._trace, self.height() / 2
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor(colours().text))
            painter.drawText(self.rect().adjusted(26, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, self._name)
            if trace is None:
                return
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(_fill(trace))
            if trace.style in ("bars", "band"):
                painter.drawRect(QRectF(4, middle - 5, 17, 10))
            elif trace.style == "points":
                painter.drawEllipse(QPointF(14, middle), 4, 4)
            else:
                painter.setPen(_pen(trace))
                painter.drawLine(QPointF(2, middle), QPointF(21, middle))
