"""The schematic on screen. A click, or the arrow keys and Enter, goes to a part's row."""

from collections.abc import Iterable

from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontMetricsF,
    QHelpEvent,
    QKeyEvent,
    QKeySequence,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QResizeEvent,
)
from PySide6.QtWidgets import QApplication, QFrame, QScrollArea, QToolTip, QVBoxLayout, QWidget

from hydrodss.cells.problems import Place, Problem
from hydrodss.gui.inputs.symbols import draw_route, draw_symbol
from hydrodss.gui.theme import colours
from hydrodss.gui.widgets.basics import tip
from hydrodss.reports.inputs.schematic import LABEL_HEIGHT, SYMBOL_WIDTH, Box, Drawing, Path, Schematic
from hydrodss.reports.inputs.schematic_parts import Route, Symbol

LEAST_SCALE, MOST_SCALE = 0.8, 1.35
_STEPS = {Qt.Key.Key_Left: -1, Qt.Key.Key_Up: -1, Qt.Key.Key_Right: 1, Qt.Key.Key_Down: 1}


def _font(base: QFont, pixels: int, bold: bool = False) -> QFont:
    font = QFont(base)
    font.setPixelSize(pixels)
    font.setBold(bold)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)  # so that scaled text keeps its spacing
    return font


def _write(painter: QPainter, rect: QRectF, text: str) -> None:
    fitted = QFontMetricsF(painter.font()).elidedText(text, Qt.TextElideMode.ElideRight, rect.width())
    painter.drawText(rect, Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter, fitted)


def _box_rect(box: Box) -> QRectF:
    return QRectF(box.x, box.y, box.width, box.height)


def _label_rect(path: Path) -> QRectF:
    return QRectF(path.label_at[0], path.label_at[1] - LABEL_HEIGHT + 1, path.label_width, LABEL_HEIGHT - 2)


class Canvas(QWidget):
    chosen = Signal(object)
    moved_to = Signal(QPoint)

    def __init__(self) -> None:
        super().__init__()
        self.drawing, self.scale, self.current = Drawing(), 1.0, 0
        self.faults: dict[tuple[str, int | None], str] = {}
        self.setAccessibleName("Schematic")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.addAction("Copy the &picture").triggered.connect(self.copy)

    def copy(self) -> None:
        QApplication.clipboard().setPixmap(self.grab())

    def centre_of(self, box: Box) -> QPoint:
        return (_box_rect(box).center() * self.scale).toPoint()

    def _under(self, position: QPoint) -> tuple[Place | None, str]:
        point = QPointF(position) / self.scale
        for box in self.drawing.boxes:
            if _box_rect(box).contains(point):
                part, kinds = box.part, ", ".join(symbol.value for symbol in box.part.symbols)
                return part.place, f"{part.name} ({kinds.lower()}): {'; '.join(part.facts)}. {self._fault(box)}"
        for path in self.drawing.paths:
            if _label_rect(path).contains(point):
                link = path.link
                way = f"from {link.source.name} " + (f"to {link.target.name}" if link.target else "out of the system")
                return link.place, f"{link.label or link.route.value}: {way}{', and back' * link.both_ways}"
        return None, ""

    def _fault(self, box: Box) -> str:
        return self.faults.get((box.part.place.sheet, box.part.place.row), "")

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            text = self._under(event.pos())[1]
            QToolTip.showText(event.globalPos(), text and tip(text), self)
            return True
        return super().event(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        over = self._under(event.position().toPoint())[0]
        self.setCursor(Qt.CursorShape.PointingHandCursor if over else Qt.CursorShape.ArrowCursor)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (place := self._under(event.position().toPoint())[0]):
            self.chosen.emit(place)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        boxes, key = self.drawing.boxes, Qt.Key(event.key())
        if boxes and key in _STEPS:
            self.current = (self.current + _STEPS[key]) % len(boxes)
            self.moved_to.emit(self.centre_of(boxes[self.current]))
            self.update()
        elif boxes and key in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space):
            self.chosen.emit(boxes[self.current % len(boxes)].part.place)
        elif event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().base())
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.scale(self.scale, self.scale)
            for path in self.drawing.paths:
                ends = (0, -1) if path.link.both_ways else (-1,) * path.arrow
                draw_route(painter, path.link.route, path.points, ends)
            painter.setFont(_font(self.font(), 11))
            painter.setPen(self.palette().text().color())
            for path in self.drawing.paths:
                _write(painter, _label_rect(path), path.link.label)
            for n, box in enumerate(self.drawing.boxes):
                self._draw_box(painter, box, self.hasFocus() and n == self.current)

    def _draw_box(self, painter: QPainter, box: Box, current: bool) -> None:
        rect, part, theme = _box_rect(box), box.part, colours()
        edge = QPen(QColor(theme.error), 2) if self._fault(box) else QPen(QColor(theme.line), 1.2)
        painter.setPen(QPen(QColor(theme.accent), 2.5) if current else edge)
        painter.setBrush(QColor(theme.stripe))
        painter.drawRoundedRect(rect, 6, 6)
        for n, symbol in enumerate(part.symbols):
            y = rect.center().y() + 22 * n - 11 * (len(part.symbols) - 1)
            draw_symbol(painter, symbol, QPointF(box.x + SYMBOL_WIDTH / 2, y))
        top = rect.center().y() - 7.5 * (1 + len(part.facts))
        for n, text in enumerate((part.name, *part.facts)):
            painter.setFont(_font(self.font(), 11 if n else 12, bold=not n))
            painter.setPen(QColor(theme.quiet if n else theme.text))
            _write(painter, QRectF(box.x + SYMBOL_WIDTH, top + 15 * n, box.width - SYMBOL_WIDTH - 4, 15), text)


class Legend(QWidget):
    """Wraps to as many lines as it needs."""

    LINE = 24

    def __init__(self) -> None:
        super().__init__()
        self._entries: list[tuple[Symbol | Route, int, int]] = []

    def arrange(self, entries: Iterable[Symbol | Route], width: int) -> None:
        metrics, x, y = QFontMetricsF(_font(self.font(), 11)), 10, 0
        self._entries = []
        for entry in entries:
            length = 46 + round(metrics.horizontalAdvance(entry.value))
            if x > 10 and x + length > width:
                x, y = 10, y + self.LINE
            self._entries.append((entry, x, y + self.LINE // 2))
            x += length
        self.setFixedHeight(y + self.LINE + 2)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().base())
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setFont(_font(self.font(), 11))
            for entry, x, y in self._entries:
                if isinstance(entry, Symbol):
                    draw_symbol(painter, entry, QPointF(x + 14, y))
                else:
                    draw_route(painter, entry, [(x, y), (x + 28, y)], ())
                painter.setPen(QColor(colours().quiet))
                _write(painter, QRectF(x + 33, y - 9, 200, 18), entry.value)


class SchematicView(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self._schematic = Schematic()
        self.canvas, self._legend, self._scroll = Canvas(), Legend(), QScrollArea()
        self.setProperty("role", "card")
        self._scroll.setWidget(self.canvas)
        self._scroll.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._scroll.setFrameShape(QFrame.Shape.NoFrame)
        self._scroll.setBackgroundRole(self.palette().ColorRole.Base)
        self._scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.canvas.moved_to.connect(self._reveal)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(3, 3, 3, 3)
        layout.setSpacing(0)
        layout.addWidget(self._scroll, 1)
        layout.addWidget(self._legend)

    def show_schematic(self, schematic: Schematic) -> None:
        self._schematic = schematic
        self._fit()

    def mark(self, problems: Iterable[Problem]) -> None:
        errors = [each for each in problems if each.severity == "error" and not each.place.in_forecast]
        self.canvas.faults = {(each.place.sheet, each.place.row): each.message for each in reversed(errors)}
        self.canvas.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def _reveal(self, point: QPoint) -> None:
        self._scroll.ensureVisible(point.x(), point.y(), 120, 60)

    def _fit(self) -> None:
        self._legend.arrange(self._schematic.drawings[0].legend, self.width())
        bar = self._scroll.verticalScrollBar().sizeHint().width()
        room = self.contentsRect().size() - QSize(bar + 6, self._legend.height() + 8)
        drawing, scale = self._schematic.fitted(room.width(), room.height(), LEAST_SCALE, MOST_SCALE)
        self.canvas.drawing, self.canvas.scale = drawing, scale
        self.canvas.resize(int(drawing.width * scale), int(drawing.height * scale))
        self.canvas.update()
