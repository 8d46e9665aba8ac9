"""The table in which a sheet is edited, with Excel's keys."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QItemSelection, QItemSelectionModel, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QKeySequence, QMouseEvent
from PySide6.QtWidgets import QAbstractItemView, QComboBox, QMenu, QTableView, QWidget

from hydrodss.cells.editing import Block, Entered
from hydrodss.gui.icons import icon
from hydrodss.gui.inputs.cell_editor import CellEditor, Hint, arrow_of
from hydrodss.gui.inputs.editor import Editor
from hydrodss.gui.inputs.sheet_grid import SheetGrid
from hydrodss.gui.widgets.table_view import Index

Move = QAbstractItemView.CursorAction
Key = QKeySequence.StandardKey


class SheetTable(SheetGrid):
    moved = Signal()  # to another cell
    left = Signal()  # by Escape

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor = editor
        self._delegate = CellEditor(self, self.cells)
        self.setItemDelegate(self._delegate)
        trigger = QTableView.EditTrigger
        self.setEditTriggers(trigger.DoubleClicked | trigger.EditKeyPressed | trigger.AnyKeyPressed)
        self.cells.typed.connect(self._typed)
        editor.entered.connect(self._entered)
        self.menu = QMenu(self)
        self._keys: list[tuple[list[QKeySequence], Callable[[], None]]] = []
        self.offer("Cu&t", self.cut, Key.Cut)
        self.offer("&Copy", self.copy, Key.Copy, "copy")
        self.offer("&Paste", self.paste, Key.Paste, "paste")
        self.offer("C&lear", self.clear, Key.Delete)
        self.offer("Choose from the li&st", self.drop_down, "Alt+Down")
        self.menu.addSeparator()
        self.offer("&Insert rows above", self.insert_rows, "Ctrl++", "add")
        self.offer("&Remove rows", self.remove_rows, "Ctrl+-", "remove")
        self.offer("I&nsert columns to the left", self.insert_columns)
        self.offer("Re&move columns", self.remove_columns)

    def offer(self, text: str, act: Callable[[], None], keys: Key | str = "", picture: str = "") -> None:
        bound = QKeySequence.keyBindings(keys) if isinstance(keys, Key) else [QKeySequence(keys)]
        action = self.menu.addAction(f"{text}\t{bound[0].toString(QKeySequence.SequenceFormat.NativeText)}")
        action.triggered.connect(act)
        if picture:
            action.setIcon(icon(picture))
        self._keys.append((bound, act))

    def currentChanged(self, current: Index, previous: Index) -> None:
        super().currentChanged(current, previous)
        if current.isValid():
            self._delegate.choices = self.view.choices(current.row(), current.column())
            self.moved.emit()

    def _typed(self, row: int, column: int, text: str) -> None:
        self.filter.typed_in.add(row)
        self._is_typing = True
        self._editor.type_in(self.view, row, column, text, self.cells.region)
        self._is_typing = False

    def _entered(self, entered: Entered) -> None:
        rows, columns = entered.block.rows, entered.block.columns
        if entered.book is self.view.book and len(rows) * len(columns) > 1 and not self.hidden:
            corners = self.cells.index(rows[0], columns[0]), self.cells.index(rows[-1], columns[-1])
            if corners[1].isValid():
                self.selectionModel().select(QItemSelection(*corners), QItemSelectionModel.SelectionFlag.ClearAndSelect)

    def copy(self) -> None:
        self._editor.copy(self.view, self.used_blocks(), self.cells.region)

    def cut(self) -> None:
        self.copy()
        self._editor.clear(self.view, self.used_blocks(), "Cut")

    def paste(self) -> None:
        blocks = self.used_blocks()
        # With a filter, the selection is in pieces. It counts whole, so that a paste across hidden rows is refused.
        at = Block(range(blocks[0].rows[0], blocks[-1].rows.stop), blocks[0].columns) if self.hidden else blocks[0]
        self._editor.paste(self.view, at, self.cells.region, self.hidden)

    def clear(self) -> None:
        self._editor.clear(self.view, self.used_blocks())

    def insert_rows(self) -> None:
        if self._whole_columns():
            self.insert_columns()
        else:
            self._editor.insert_rows(self.view, self._blocks()[0])

    def remove_rows(self) -> None:
        if self._whole_columns():
            self.remove_columns()
        else:
            self._editor.remove_rows(self.view, self._blocks())

    def _whole_columns(self) -> bool:
        block = self._selected()[0]
        return len(block.rows) == self.cells.rowCount() and len(block.columns) < self.cells.columnCount()

    def insert_columns(self) -> None:
        self._editor.insert_columns(self.view, self._blocks()[0])

    def remove_columns(self) -> None:
        self._editor.remove_columns(self.view, self._blocks())

    def finish_typing(self) -> None:
        if field := self.indexWidget(self.currentIndex()):
            self._delegate.finish(field, Hint.NoHint)

    def drop_down(self) -> None:
        self.edit(self.currentIndex())
        if isinstance(box := self.indexWidget(self.currentIndex()), QComboBox):
            box.showPopup()

    def _bound(self, event: QKeyEvent) -> Callable[[], None] | None:
        ignored = Qt.KeyboardModifier.KeypadModifier
        if event.key() == Qt.Key.Key_Plus:  # which needs Shift on most keyboards
            ignored |= Qt.KeyboardModifier.ShiftModifier
        pressed = QKeySequence((event.modifiers() & ~ignored).value | event.key())
        editing = self.state() == QTableView.State.EditingState
        return next((act for keys, act in self._keys if pressed in keys and not editing and event.key()), None)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride and self._bound(event):
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, control = event.key(), event.modifiers() & Qt.KeyboardModifier.ControlModifier
        if act := self._bound(event):
            act()
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._step(Move.MoveDown)
        elif key == Qt.Key.Key_Escape:
            self.left.emit()
        elif key == Qt.Key.Key_Backspace:
            self.clear()
        elif key == Qt.Key.Key_Space and control:
            self.selectColumn(self.currentIndex().column())
        elif key == Qt.Key.Key_Space and event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.selectRow(self.currentIndex().row())
        else:
            super().keyPressEvent(event)

    def moveCursor(self, move: Move, modifiers: Qt.KeyboardModifier) -> Index:  # type: ignore[override]
        """With Ctrl, the arrows and End go to the edges of what is filled in."""
        row, column = self.currentIndex().row(), self.currentIndex().column()
        bottom, right = self.view.end - 1, max(self.view.width - 1, 0)
        edges = {
            Move.MoveUp: (self.view.top, column),
            Move.MoveDown: (bottom, column),
            Move.MoveLeft: (row, 0),
            Move.MoveRight: (row, right),
            Move.MoveEnd: (bottom, right),
        }
        if modifiers & Qt.KeyboardModifier.ControlModifier and move in edges:
            row, column = edges[move]
            return self.cells.index(next(n for n in range(row, -1, -1) if n not in self.hidden), column)
        return super().moveCursor(move, modifiers)

    def selectionCommand(self, index: Index, event: QEvent | None = None) -> QItemSelectionModel.SelectionFlag:
        if isinstance(event, QKeyEvent) and event.modifiers() == Qt.KeyboardModifier.ControlModifier:
            return QItemSelectionModel.SelectionFlag.ClearAndSelect  # Qt's own would leave the selection behind
        return super().selectionCommand(index, event)

    def _step(self, move: Move) -> None:
        index = self.moveCursor(move, Qt.KeyboardModifier.NoModifier)
        self.go_to(index.row(), index.column())

    def closeEditor(self, editor: QWidget, hint: Hint) -> None:
        super().closeEditor(editor, Hint.NoHint)
        moves = {
            Hint.SubmitModelCache: Move.MoveDown,
            Hint.EditNextItem: Move.MoveRight,
            Hint.EditPreviousItem: Move.MoveLeft,
        }
        if hint in moves:
            self._step(moves[hint])

    def mousePressEvent(self, event: QMouseEvent) -> None:
        on_arrow = arrow_of(self.visualRect(self.currentIndex())).contains(event.position().toPoint())
        if on_arrow and self._delegate.choices and event.button() == Qt.MouseButton.LeftButton:
            self.drop_down()
        else:
            super().mousePressEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.menu.popup(event.globalPos())
