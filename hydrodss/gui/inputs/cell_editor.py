"""Typing in a cell, its drop-down list, and the marks drawn on it."""

from typing import Any

from PySide6.QtCore import QAbstractItemModel, QEvent, QObject, QPointF, QRect, Qt
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPen, QPolygonF
from PySide6.QtWidgets import QAbstractItemDelegate, QComboBox, QLineEdit, QStyledItemDelegate, QTableView, QWidget

from hydrodss.gui.inputs.sheet_model import SheetModel
from hydrodss.gui.theme import colours
from hydrodss.gui.widgets.table_view import Index, Role

ARROW_WIDTH = 18
Hint = QAbstractItemDelegate.EndEditHint


class CellEditor(QStyledItemDelegate):
    def __init__(self, table: QTableView, model: SheetModel) -> None:
        super().__init__(table)
        self._table, self._model = table, model
        self.choices: list[str] = []  # of the current cell

    def createEditor(self, parent: QWidget, option: Any, index: Index) -> QWidget:
        text = index.data(Role.EditRole)
        if not self.choices:
            return QLineEdit(text, parent, frame=False)
        box = QComboBox(parent, editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert, maxVisibleItems=15)
        box.setCompleter(None)  # type: ignore[arg-type]  # it would turn Lake into Lake 2
        box.addItems(self.choices)
        box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 2 * ARROW_WIDTH)
        box.setCurrentIndex(box.findText(text))
        box.setEditText(text)
        box.activated.connect(self._chosen)
        if line := box.lineEdit():
            line.selectAll()
        return box

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        """The editor gets its text once, when it is made, so that a refresh does not wipe what is being typed."""

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        assert isinstance(editor, QComboBox | QLineEdit)
        model.setData(index, editor.currentText() if isinstance(editor, QComboBox) else editor.text())

    def _chosen(self) -> None:
        # A list also reports its text as chosen when it loses the focus, by which time the table has let go of it.
        if self.sender() is self._table.indexWidget(self._table.currentIndex()):
            self.finish(self.sender(), Hint.NoHint)

    def finish(self, editor: QObject, hint: Hint) -> None:
        self.commitData.emit(editor)
        self.closeEditor.emit(editor, hint)

    def eventFilter(self, editor: QObject, event: QEvent) -> bool:
        pressed = isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress
        if pressed and isinstance(event, QKeyEvent) and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.finish(editor, Hint.SubmitModelCache)
            return True
        return super().eventFilter(editor, event)

    def paint(self, painter: QPainter, option: Any, index: Index) -> None:
        super().paint(painter, option, index)
        rect: QRect = option.rect
        painter.save()
        if problems := self._model.problems_at(index):
            colour = QColor(colours().error if problems[0].severity == "error" else colours().warning)
            painter.setPen(QPen(colour, 1))
            painter.drawRect(rect.adjusted(0, 0, -1, -1))
            _triangle(painter, colour, QPointF(rect.topLeft()), [(0, 0), (9, 0), (0, 9)])
            colour.setAlpha(40)
            painter.fillRect(rect, colour)
        if self.choices and index == self._table.currentIndex():
            arrow = arrow_of(rect)
            painter.fillRect(arrow, QColor(colours().window))
            _triangle(painter, QColor(colours().text), QPointF(arrow.center()), [(-3, -1), (5, -1), (1, 4)])
        painter.restore()


def arrow_of(cell: QRect) -> QRect:
    return cell.adjusted(cell.width() - ARROW_WIDTH, 1, -1, -1)


def _triangle(painter: QPainter, colour: QColor, origin: QPointF, corners: list[tuple[int, int]]) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour)
    painter.drawPolygon(QPolygonF([origin + QPointF(*corner) for corner in corners]))
