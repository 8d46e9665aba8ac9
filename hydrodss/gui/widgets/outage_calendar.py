"""The cost of an outage by its start, over a calendar of the outages already planned."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame

from hydrodss.gui.theme import GAP, colours, trace_colour
from hydrodss.gui.widgets.basics import tip
from hydrodss.reports.outages.report import Planned
from hydrodss.study.model.calendar import next_month

MOST_LANES = 6
BAR_LINES = 6  # the bars' height, in lines of text
Align = Qt.AlignmentFlag


@dataclass(frozen=True)
class Bar:
    start: date
    end: date  # of the outage
    cost: float
    figure: str  # over the bar
    words: str  # in the heading, while it is pointed at
    cheapest: bool


class OutageCalendar(QFrame):
    chosen = Signal(object)  # the day on which a clicked bar starts

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.setAccessibleName("Cost by start, over the planned outages")
        self.setMouseTracking(True)
        self.bars: Sequence[Bar] = ()
        self._lanes: dict[str, list[Planned]] = {}
        self._title, self._pointed = "", -1

    def show_costs(self, title: str, bars: Sequence[Bar], planned: Sequence[Planned]) -> None:
        self._title, self.bars, self._pointed, self._lanes = title, bars, -1, {}
        crowded = len({each.name for each in planned}) > MOST_LANES
        for each in planned:
            has_own = each.name in self._lanes or len(self._lanes) < MOST_LANES - 1 or not crowded
            self._lanes.setdefault(each.name if has_own else "Others", []).append(each)
        self.setFixedHeight(round(self._lane_top(1 + len(self._lanes))) + GAP)
        self.update()

    @property
    def _line(self) -> int:
        return self.fontMetrics().height() + 4

    def _lane_top(self, lane: int) -> float:
        """Under the heading, the bars and the months."""
        return GAP + (BAR_LINES + 3 + lane) * self._line

    def _x(self, day: date) -> float:
        left, first = 7.0 * self._line, self.bars[0].start
        return left + (self.width() - left - GAP) * (day - first).days / (self.bars[-1].end - first).days

    def column_of(self, n: int) -> QRectF:
        """The room of a start's bar, which is as wide as the time to the next."""
        bars = self.bars
        gaps = [self._x(b.start) - self._x(a.start) for a, b in pairwise(bars)]
        width = gaps[min(n, len(gaps) - 1)] if gaps else 4.0 * self._line
        left = self._x(bars[n].start)
        return QRectF(
            left, GAP + self._line, min(width, self.width() - GAP - left), self._lane_top(1) - self._line - GAP
        )

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.bars:
            return
        with QPainter(self) as painter:
            painter.setPen(QColor(colours().text))
            heading = self.bars[self._pointed].words if self._pointed >= 0 else self._title
            self._write(painter, QRectF(GAP, GAP / 2, self.width() - 2 * GAP, self._line), heading, Align.AlignLeft)
            self._draw_months(painter)
            self._draw_bars(painter)
            self._draw_lanes(painter)

    def _write(self, painter: QPainter, box: QRectF, text: str, align: Qt.AlignmentFlag) -> None:
        fitting = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(box.width()))
        painter.drawText(box, align | Align.AlignVCenter, fitting)

    def _draw_months(self, painter: QPainter) -> None:
        day, end, top, free = self.bars[0].start, self.bars[-1].end, self._lane_top(-1), 0.0
        while day < end:
            x = self._x(day)
            painter.setPen(QColor(colours().line))
            painter.drawLine(QPointF(x, top), QPointF(x, self.height() - GAP))
            name = f"{day:%b %Y}" if day.month == 1 or not free else f"{day:%b}"
            width = self.fontMetrics().horizontalAdvance(name) + 6
            if x >= free and x + width < self.width():
                painter.setPen(QColor(colours().quiet))
                self._write(painter, QRectF(x + 3, top, width, self._line), name, Align.AlignLeft)
                free = x + width
            day = next_month(day)

    def _draw_bars(self, painter: QPainter) -> None:
        """They rise from zero or, where moving an outage saves money, from the largest saving."""
        floor, lowest = self._lane_top(-1), min(0.0, *(bar.cost for bar in self.bars))
        tallest = max(bar.cost for bar in self.bars) - lowest
        for n, bar in enumerate(self.bars):
            room = self.column_of(n)
            height = max(BAR_LINES * self._line * (bar.cost - lowest) / tallest if tallest > 0 else 0, 2)
            colour = QColor(colours().good) if bar.cheapest else trace_colour(0)
            if n == self._pointed:
                painter.fillRect(room, QColor(colours().chosen))
            painter.fillRect(QRectF(room.left() + 1, floor - height, max(room.width() - 2, 1), height), colour)
            if self.fontMetrics().horizontalAdvance(bar.figure) < room.width():
                painter.setPen(QColor(colours().text))
                above = QRectF(room.left(), floor - height - self._line, room.width(), self._line)
                self._write(painter, above, bar.figure, Align.AlignHCenter)

    def _draw_lanes(self, painter: QPainter) -> None:
        shown = self.bars[self._pointed] if self._pointed >= 0 else next(bar for bar in self.bars if bar.cheapest)
        own = QColor(colours().good) if shown.cheapest else trace_colour(0)
        lanes = [("This outage", own, [(shown.start, shown.end, "")])]
        lanes += [
            (name, trace_colour(1), [(each.start, each.end, f"{each.mw:g} MW {each.reason}") for each in planned])
            for name, planned in self._lanes.items()
        ]
        for lane, (name, colour, spans) in enumerate(lanes):
            top = self._lane_top(lane)
            painter.setPen(QColor(colours().text))
            self._write(painter, QRectF(GAP, top, 7 * self._line - 2 * GAP, self._line), name, Align.AlignRight)
            for start, end, words in spans:
                box = QRectF(self._x(start), top + 1, max(self._x(end) - self._x(start), 2), self._line - 2)
                painter.fillRect(box, colour)
                painter.setPen(Qt.GlobalColor.black)
                if box.width() > 3 * self._line:
                    self._write(painter, box.adjusted(4, 0, -2, 0), words, Align.AlignLeft)

    def _bar_at(self, point: QPointF) -> int:
        return next((n for n in range(len(self.bars)) if self.column_of(n).contains(point)), -1)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._point_at(self._bar_at(event.position()))

    def leaveEvent(self, event: QEvent) -> None:
        self._point_at(-1)

    def _point_at(self, n: int) -> None:
        if n != self._pointed:
            self._pointed = n
            self.setCursor(Qt.CursorShape.PointingHandCursor if n >= 0 else Qt.CursorShape.ArrowCursor)
            self.setToolTip(tip("Click to make this start a case.") if n >= 0 else "")
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (n := self._bar_at(event.position())) >= 0:
            self.chosen.emit(self.bars[n].start)
