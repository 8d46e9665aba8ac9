"""What charts and heat maps share: titled axes in the theme's colours, zooming, and a read-out under the pointer."""

import html
import textwrap
from collections.abc import Callable
from datetime import date, timedelta
from itertools import pairwise
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QFontMetricsF, QMouseEvent, QTextOption, QWheelEvent

from hydrodss.drawing.ticks import clock_ticks
from hydrodss.gui.theme import colours
from hydrodss.gui.widgets.basics import label
from hydrodss.reports.model import Field

LAST_DAY = date.max.toordinal() - 40_000


def figure_text(figure: float) -> str:
    return Field("").text(float(figure))


class Axis(pg.AxisItem):
    """Figures in full, never with a hidden factor. Dates are ordinals, so that no time zone can shift them."""

    def __init__(self, side: str) -> None:
        self.named: dict[float, str] = {}  # ticks and their labels, in place of round figures
        super().__init__(side)
        self.dated = self.timed = self.whole = False
        self.enableAutoSIPrefix(False)
        self.setStyle(maxTickLevel=0, tickTextOffset=5)

    def title(self, text: str) -> None:
        c = colours()
        self.setPen(c.quiet)
        self.setTickPen(c.quiet)
        self.setTextPen(c.quiet)
        self.setLabel(html.escape(text), color=c.text)
        self.showLabel(bool(text))
        if self.orientation == "bottom":  # named ticks may lie at the very ends
            self.setStyle(hideOverlappingLabels=not self.named)
        self.enableAutoSIPrefix(False)
        self.resizeEvent()

    def resizeEvent(self, event: Any = None) -> None:
        """A title that is longer than an upright axis takes two lines, and named ticks as many as they need."""
        if self.label and self.orientation == "bottom":
            lines = max((self._fitted(name).count("\n") + 1 for name in self.named.values()), default=1)
            height = (lines + self.label.isVisible()) * QFontMetricsF(self.label.font()).lineSpacing() + 10
            self.setHeight(height if lines > 1 else None)
        if self.label and self.orientation != "bottom":
            height = self.label.boundingRect().height()
            self.label.document().setDefaultTextOption(QTextOption(Qt.AlignmentFlag.AlignHCenter))
            self.label.setTextWidth(-1)
            if self.label.boundingRect().width() > (room := self.size().height() + 16) > 100:
                self.label.setTextWidth(room)
            if self.label.boundingRect().height() != height:
                self._updateWidth()
        super().resizeEvent(event)

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        low, high = sorted((low, high))
        if self.named:
            return [(1.0, [place for place in self.named if low <= place <= high])]
        room = max(size / (72 if self.orientation == "bottom" else 24), 2)
        if self.timed and 1 <= low < high <= LAST_DAY and (ticks := clock_ticks(low, high, room)):
            return [(0.5, [place for place, _ in ticks])]
        if self.dated:
            return [_date_ticks(int(min(max(low, 400), LAST_DAY)), int(min(max(high, 400), LAST_DAY)), room)]
        spacing = round_spacing((high - low) / room)
        spacing = max(spacing, 1) if self.whole else spacing
        return [(spacing, [n * spacing for n in range(int(-(-low // spacing)), int(high // spacing) + 1)])]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        if self.named:
            return [self._fitted(self.named[value]) for value in values]
        if self.timed and spacing < 1:
            return [clock_ticks(value, value, 1)[0][1] for value in values]
        if self.dated:
            days = [date.fromordinal(int(value)) for value in values]
            return [f"{day.day} {day:%b}" if spacing < 28 else f"{day:%b %Y}" for day in days]
        digits = len(f"{spacing:.12f}".rstrip("0").partition(".")[2])
        return [Field("", digits=digits).text(float(value)) for value in values]

    def _fitted(self, name: str) -> str:
        """In as many lines as keep it clear of its neighbours."""
        if self.orientation != "bottom":
            return name
        letters = self.size().width() / len(self.named) / QFontMetricsF(self.label.font()).averageCharWidth()
        return textwrap.fill(name, max(int(letters) - 1, 4), break_long_words=False)


def round_spacing(least: float) -> float:
    """1, 2 or 5 times a power of ten."""
    mantissa, exponent = f"{least:e}".split("e") if least > 0 else ("1", "0")
    return next(each for each in (1, 2, 5, 10) if each >= float(mantissa)) * 10.0 ** int(exponent)


def _date_ticks(low: int, high: int, room: float) -> tuple[float, list[float]]:
    least, first = (high - low) / room, date.fromordinal(low)
    if least <= 14:
        days = next(each for each in (1, 2, 7, 14) if each >= least)
        return days, [day for day in range(low, high + 1) if (day - 1) % days == 0]
    months = next((each for each in (1, 2, 3, 6, 12, 24, 60, 120) if each * 30.4 >= least), 1200)
    end = date.fromordinal(high) + timedelta(1)
    counted = range(first.year * 12 // months * months, end.year * 12 + end.month, months)
    ticks = [date(n // 12, n % 12 + 1, 1).toordinal() for n in counted if n >= 12]
    return months * 30.4, [tick for tick in ticks if low <= tick <= high]


def edges(centres: Any) -> tuple[float, float]:
    """Of evenly spaced cells."""
    half = next(((b - a) / 2 for a, b in pairwise(centres)), 0.5)
    return float(centres[0] - half), float(centres[-1] + half)


class Plot(pg.PlotWidget):
    """Drag to zoom in, Ctrl and the wheel to zoom either way, double-click to go back."""

    def __init__(self, read: Callable[[QPointF], str]) -> None:
        super().__init__(axisItems={side: Axis(side) for side in ("left", "bottom")}, enableMenu=False)
        self._read = read
        self._y_range: tuple[float, float] | None = None
        self.readout = label(wrap=False)
        self.readout.setParent(self)
        self.readout.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.readout.hide()
        self.setAntialiasing(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAcceptDrops(False)
        self.plotItem.vb.setMouseMode(pg.ViewBox.RectMode)
        self.plotItem.layout.setContentsMargins(4, 8, 14, 7)
        self.scene().sigMouseMoved.connect(self._point)

    def begin(self, x_label: str, y_label: str) -> None:
        c = colours()
        self.plotItem.clear()
        self.setBackground(c.base)
        self.getAxis("bottom").title(x_label)
        self.getAxis("left").title(y_label)
        self.readout.setStyleSheet(f"background: {c.window}; color: {c.text}; border: 1px solid {c.line}; padding: 3px")
        self.readout.hide()
        self.rest_at(None)

    def rest_at(self, y_range: tuple[float, float] | None) -> None:
        """What is shown until the user zooms, and again after a double-click. None is all that there is."""
        self._y_range = y_range
        self.plotItem.enableAutoRange()
        if y_range:
            self.setYRange(*y_range)

    def _point(self, at: QPointF) -> None:
        box = self.plotItem.vb
        text = self._read(box.mapSceneToView(at)) if box.sceneBoundingRect().contains(at) else ""
        self.readout.setText(text)
        self.readout.adjustSize()
        spot, size = self.mapFromScene(at), self.readout.size()
        x = spot.x() + 14 if spot.x() + 14 + size.width() < self.width() else spot.x() - 14 - size.width()
        self.readout.move(max(x, 0), max(spot.y() - size.height() - 8, 0))
        self.readout.setVisible(bool(text))

    def leaveEvent(self, event: QEvent) -> None:
        self.readout.hide()
        super().leaveEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            super().wheelEvent(event)
        else:
            event.ignore()  # the page scrolls

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.rest_at(self._y_range)
