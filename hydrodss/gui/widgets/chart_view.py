"""A report's chart on screen."""

from datetime import date

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QApplication, QWidget

from hydrodss.arrays import Floats
from hydrodss.gui.theme import colours, trace_colour
from hydrodss.gui.widgets.basics import column
from hydrodss.gui.widgets.flow import Flow
from hydrodss.gui.widgets.plot import Plot, figure_text
from hydrodss.reports.model import PALETTE, Chart, Trace

MOST_THICK = 1500  # points; Qt draws longer lines slowly unless they are one pixel wide
MOST_KEYS = 24
FLAT = 1e-5  # figures that differ by less than this share are one figure
AROUND_FLAT = 0.02


def _pen(trace: Trace, in_fan: bool = False) -> QPen:
    colour = trace_colour(trace.colour)
    if trace.style == "thin" and in_fan:
        colour.setAlpha(95)
    width = 1.5 if trace.style in ("dashed", "thin") else 2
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
    sides = [side for trace in chart.traces for side in (trace.y, trace.top) if side is not None]
    if any(trace.style == "bars" for trace in chart.traces):
        sides.append(np.zeros(1))
    figures = np.concatenate([np.zeros(0), *sides])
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


class ChartView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plot, self.legend = Plot(self.read), Flow(gap=12)
        self._chart = Chart("", "", "", ())
        self._marks: list[tuple[Trace, Floats, Floats]] = []  # where each trace's figures are drawn
        self.plot.showGrid(x=True, y=True, alpha=0.16)
        layout = column(self.plot, self.legend, gap=0)
        layout.setStretch(0, 1)
        self.setLayout(layout)

    def show_chart(self, chart: Chart) -> None:
        self._chart, self._marks = chart, []
        xs = [np.array([x.toordinal() if isinstance(x, date) else x for x in each.x], float) for each in chart.traces]
        bottom = self.plot.getAxis("bottom")
        bottom.dated, bottom.whole = chart.dated, all((x % 1 == 0).all() for x in xs)
        bottom.named = dict(enumerate(chart.categories))
        if chart.small:
            self.plot.begin("", "")
        else:
            self.plot.begin(chart.x_label, chart.y_label)
        stacks: dict[tuple[int, bool], Floats] = {}
        for trace, x in zip(chart.traces, xs, strict=True):
            y = np.where(np.isfinite(trace.y), trace.y, np.nan)
            if np.isnan(y).all():
                continue
            if trace.style == "bars":
                self._bars(trace, x, np.nan_to_num(y), stacks)
            elif trace.top is not None:
                self._band(trace, x, y, trace.top)
            else:
                self._line(trace, x, y)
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
        self._marks.append((trace, (x[1:] + x[:-1]) / 2 if trace.style == "steps" else x, y))

    def _band(self, trace: Trace, x: Floats, y: Floats, top: Floats) -> None:
        known = np.isfinite(y) & np.isfinite(top)
        sides = [pg.PlotCurveItem(x[known], side[known], pen=pg.mkPen(_fill(trace))) for side in (y, top)]
        for item in (pg.FillBetweenItem(*sides, brush=_fill(trace)), *sides):
            self.plot.addItem(item)
        self._marks.append((trace, x, top))

    def _bars(self, trace: Trace, x: Floats, y: Floats, stacks: dict[tuple[int, bool], Floats]) -> None:
        up, down = (stacks.setdefault((len(y), rising), np.zeros(len(y))) for rising in (True, False))
        base, gap = np.where(y >= 0, up, down), 0.06 * np.diff(x)
        up += y.clip(min=0)
        down += y.clip(max=0)
        no_pen = pg.mkPen(None)
        self.plot.addItem(
            pg.BarGraphItem(x0=x[:-1] + gap, x1=x[1:] - gap, y0=base, y1=base + y, brush=_fill(trace), pen=no_pen)
        )
        self._marks.append((trace, (x[1:] + x[:-1]) / 2, base + y / 2))

    def read(self, at: QPointF) -> str:
        """The figure nearest to the pointer: one of the chart's own, never one between them."""
        across, up = self.plot.plotItem.vb.viewPixelSize()
        found = []
        for trace, x, y in self._marks:
            n = int(np.abs(x - at.x()).argmin())
            middle, reach = y[n], abs(trace.y[n]) / 2 if trace.style == "bars" else 0
            if trace.top is not None and abs(trace.y[n] - at.y()) < abs(middle - at.y()):
                middle = trace.y[n]
            if np.isfinite(middle) and np.isfinite(trace.y[n]) and (trace.style != "bars" or reach):
                found.append((np.hypot((x[n] - at.x()) / across, max(abs(middle - at.y()) - reach, 0) / up), trace, n))
        if not found:
            return ""
        _, trace, n = min(found, key=lambda each: each[0])
        when = trace.x[n]
        figure = figure_text(trace.y[n]) + ("" if trace.top is None else f" to {figure_text(trace.top[n])}")
        where = str(when) if isinstance(when, date) else figure_text(when)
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
