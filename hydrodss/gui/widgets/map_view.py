"""A figure over two storages, as a heat map with contours."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QWidget

from hydrodss.drawing.paper.maps import contour
from hydrodss.gui.widgets.basics import column
from hydrodss.gui.widgets.plot import Axis, Plot, edges, figure_text, round_spacing
from hydrodss.reports.model import Map

CONTOURS = 10  # at most


def heat_colours() -> pg.ColorMap:
    return pg.colormap.get("viridis")


def span_of(figures: np.ndarray) -> tuple[float, float]:
    """Never empty, so that a flat surface has a scale too."""
    known = figures[np.isfinite(figures)]
    low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 0.0)
    return (low, high) if high - low > 1e-9 * max(abs(high), 1) else (low - 1, high + 1)


def shown_span(item: Map) -> tuple[float, float]:
    return item.z_range or span_of(item.z)


def place_text(place: float, ticks: tuple[tuple[float, str], ...], figures: np.ndarray) -> str:
    """An axis with ticks of its own is not in their units, so a place on it is told as a share of the way along."""
    if ticks:
        return f"{(place - figures[0]) / (figures[-1] - figures[0]):.0%} full"
    return figure_text(place)


def read_point(item: Map, x: float, y: float, z: float) -> list[str]:
    lines = [
        f"{item.x_label}: {place_text(x, item.x_ticks, item.x)}",
        f"{item.y_label}: {place_text(y, item.y_ticks, item.y)}",
    ]
    return [*lines, f"{item.z_label}: {figure_text(z)}"] if np.isfinite(z) else lines


class MapView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plot = Plot(self.read)
        self._map: Map | None = None
        self._scale_axis, self._scale = Axis("right"), pg.ViewBox(enableMouse=False, enableMenu=False)
        self._ramp = pg.ImageItem(np.linspace(0, 1, 256)[None, :], colorMap=heat_colours(), axisOrder="col-major")
        self._scale.addItem(self._ramp)
        self._scale.setFixedWidth(14)
        self._scale_axis.linkToView(self._scale)
        layout = self.plot.plotItem.layout
        layout.setColumnFixedWidth(3, 10)
        layout.addItem(self._scale, 2, 4)
        layout.addItem(self._scale_axis, 2, 5)
        self.plot.plotItem.vb.setDefaultPadding(0)
        self.setLayout(column(self.plot))

    def show_map(self, item: Map) -> None:
        self._map = item
        self.plot.getAxis("bottom").named = dict(item.x_ticks)
        self.plot.getAxis("left").named = dict(item.y_ticks)
        self.plot.begin(item.x_label, item.y_label)
        (left, right), (bottom, top), (low, high) = edges(item.x), edges(item.y), shown_span(item)
        image = pg.ImageItem(item.z, levels=(low, high), colorMap=heat_colours(), axisOrder="col-major")
        image.setRect(QRectF(left, bottom, right - left, top - bottom))
        self.plot.addItem(image)
        self._ramp.setRect(QRectF(0, low, 1, high - low))
        self._scale.setRange(xRange=(0, 1), yRange=(low, high), padding=0)
        self._scale_axis.title(item.z_label)
        self.plot.setLimits(xMin=None, xMax=None, yMin=None, yMax=None)
        if item.today:  # a map over storages, which is continuous and ends at empty and full
            self.plot.setLimits(xMin=item.x[0], xMax=item.x[-1], yMin=item.y[0], yMax=item.y[-1])
            self._contours(item, low, high)
            self.plot.addItem(pg.ScatterPlotItem([item.today[0]], [item.today[1]], size=11, brush="#D55E00", pen="w"))
            right_half, upper_half = item.today[0] > (left + right) / 2, item.today[1] > (bottom + top) / 2
            anchor = (1.15 if right_half else -0.15, -0.15 if upper_half else 1.15)
            name = pg.TextItem("Today", "w", anchor=anchor, fill=QColor(0, 0, 0, 140))
            name.setPos(*item.today)
            self.plot.addItem(name, ignoreBounds=True)

    def _contours(self, item: Map, low: float, high: float) -> None:
        spacing = round_spacing((high - low) / CONTOURS)
        levels = np.arange(np.ceil(low / spacing) * spacing, high, spacing)
        ends = [end for level in levels for piece in contour(item, level) for end in piece]
        if ends:
            pen = pg.mkPen(QColor(255, 255, 255, 170))
            self.plot.addItem(pg.PlotCurveItem(*np.array(ends).T, connect="pairs", pen=pen), ignoreBounds=True)

    def read(self, at: QPointF) -> str:
        if (item := self._map) is None:
            return ""
        i, j = np.abs(item.x - at.x()).argmin(), np.abs(item.y - at.y()).argmin()
        return "\n".join(read_point(item, item.x[i], item.y[j], item.z[i, j]))
