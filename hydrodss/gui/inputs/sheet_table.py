"""The table in which a sheet is edited, with Excel's keys."""

from collections.abc import Callable
from itertools import count

from PySide6.QtCore import QEvent, QItemSelection, QItemSelectionModel, Qt, QTimer, Signal
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QKeySequence, QMouseEvent, QShowEvent
from PySide6.QtWidgets import QAbstractItemView, QComboBox, QHeaderView, QMenu, QTableView, QWidget

from hydrodss.cells.editing import Block, Entered
from hydrodss.gui.icons import icon
from hydrodss.gui.inputs.cell_editor import CellEditor, Hint, arrow_of
from hydrodss.gui.inputs.column_widths import needed_width
from hydrodss.gui.inputs.editor import Editor
from hydrodss.gui.inputs.row_filter import RowFilter, in_sight
from hydrodss.gui.inputs.sheet_model import SheetModel
from hydrodss.gui.widgets.table_view import Index
from hydrodss.study.sheet_view import SheetView

Move = QAbstractItemView.CursorAction
Key = QKeySequence.StandardKey


class SheetTable(QTableView):
    moved = Signal()  # to another cell
    filtered = Signal()  # or shown anew
    left = Signal()  # by Escape

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self.cells, self._editor = SheetModel(), editor
        self.cells.setParent(self)
        self._delegate = CellEditor(self, self.cells)
        self._measured: dict[int, int] = {}
        self.filter, self.hidden = RowFilter(), set[int]()
        self._is_typing = False
        self.setModel(self.cells)
        self.setItemDelegate(self._delegate)
        self.setWordWrap(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        trigger = QTableView.EditTrigger
        self.setEditTriggers(trigger.DoubleClicked | trigger.EditKeyPressed | trigger.AnyKeyPressed)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        # To paint itself, a header asks of every row whether it is selected; this one is told that none is.
        self.horizontalHeader().setSelectionModel(QItemSelectionModel(self.cells, self))
        self.verticalScrollBar().valueChanged.connect(self._scrolled)
        self.horizontalScrollBar().valueChanged.connect(self._scrolled)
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

    @property
    def view(self) -> SheetView:
        return self.cells.view

    def show_view(self, view: SheetView) -> None:
        old = self.view
        if (view.title, view.in_forecast, view.grid[: view.first]) != (
            old.title,
            old.in_forecast,
            old.grid[: old.first],
        ):
            self.filter = RowFilter()  # its columns may have moved
        elif not self._is_typing:
            self.filter.typed_in.clear()
        hidden = self.filter.hidden(view, self.cells.region)
        self._hide_rows(self.hidden & hidden)
        self.setRowHeight(old.top, self.verticalHeader().defaultSectionSize())
        if self.cells.show_view(view):
            self._measured = {}
            self.scrollToTop()
            self.horizontalScrollBar().setValue(0)
            self.setCurrentIndex(self.cells.index(view.first, min(view.headed, default=0)))
        self._hide_rows(hidden)
        self.cells.filtered = self.filter.kept
        lines = 1 + max(self.cells.text(view.top, column).count("\n") for column in range(self.cells.columnCount()))
        self.setRowHeight(view.top, min(lines, 3) * self.fontMetrics().lineSpacing() + 8)
        self._widen()
        self._scrolled()
        self.horizontalHeader().viewport().update()
        self.filtered.emit()

    def filter_by(self, column: int, kept: frozenset[str] | None) -> None:
        """Show only the rows with those entries in that column. None takes its filter off."""
        self.filter.kept.pop(column, None)
        if kept is not None:
            self.filter.kept[column] = kept
        self.show_view(self.view)
        if self.currentIndex().row() in self.hidden:
            self.go_to(next(row for row in count(self.view.first) if row not in self.hidden), column)

    def clear_filter(self) -> None:
        self.filter = RowFilter()
        self.show_view(self.view)

    def _hide_rows(self, hidden: set[int]) -> None:
        for row in sorted(self.hidden ^ hidden):
            self.setRowHidden(row, row in hidden)
        self.hidden = hidden

    def _widen(self) -> None:
        """Columns grow to their first rows' text. A width set by hand stays until that text grows."""
        for column in range(self.cells.columnCount()):
            width = needed_width(self.cells, column, self.font())
            if width > self._measured.get(column, 0):
                self._measured[column] = width
                self.setColumnWidth(column, width)

    def used_width(self) -> int:
        """What it needs to show the sheet's own columns."""
        margins = self.fontMetrics().horizontalAdvance("000000") + self.verticalScrollBar().sizeHint().width()
        return margins + sum(map(self.columnWidth, self.view.headed))

    def _scrolled(self) -> None:
        """What names the columns and the rows moves into the margins as it scrolls away."""
        view, cells = self.view, self.cells
        names = min(view.headed, default=0)
        hidden = (
            self.verticalScrollBar().value() > view.top and view.sheet is not None,
            self.columnViewportPosition(names) < -self.columnWidth(names) / 2 and view.sheet is not None,
        )
        if hidden != (cells.headers_out_of_sight, cells.names_out_of_sight):
            cells.headers_out_of_sight, cells.names_out_of_sight = hidden
            cells.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, cells.columnCount() - 1)
            cells.headerDataChanged.emit(Qt.Orientation.Vertical, 0, cells.rowCount() - 1)
            self.updateGeometries()

    def scrollTo(self, index: Index, hint: QTableView.ScrollHint = QTableView.ScrollHint.EnsureVisible) -> None:
        super().scrollTo(index, hint)
        super().scrollTo(index, hint)  # the first may have widened the margins

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        QTimer.singleShot(0, self, self._settle)

    def _settle(self) -> None:
        """A cell that was gone to while the table was hidden was scrolled to for the wrong size."""
        self.horizontalScrollBar().setValue(0)
        self.scrollTo(self.currentIndex())

    def go_to(self, row: int, column: int) -> None:
        if row in self.hidden:
            self.clear_filter()
        index = self.cells.index(min(row, self.cells.rowCount() - 1), min(column, self.cells.columnCount() - 1))
        self.selectionModel().setCurrentIndex(index, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self.scrollTo(index)

    def currentChanged(self, current: Index, previous: Index) -> None:
        super().currentChanged(current, previous)
        self._delegate.choices = self.view.choices(current.row(), current.column()) if current.isValid() else []
        self.moved.emit()

    def _selected(self) -> list[Block]:
        selection = self.selectionModel().selection()
        spans = [(at.top(), at.bottom(), at.left(), at.right()) for at in map(selection.at, range(selection.count()))]
        row, column = max(self.currentIndex().row(), 0), max(self.currentIndex().column(), 0)
        return [Block(range(a, b + 1), range(c, d + 1)) for a, b, c, d in sorted(spans) or [(row, row, column, column)]]

    def _blocks(self) -> list[Block]:
        """What is selected and in sight."""
        spare = range(self.view.end, self.view.end + 1)
        return in_sight(self._selected(), self.hidden) or [Block(spare, range(1))]

    def used_blocks(self) -> list[Block]:
        """Whole rows and columns reach only as far as the sheet does."""

        def cut(span: range, shown: int, used: int) -> range:
            return range(max(used, 1)) if len(span) == shown else span

        rows, columns = (self.cells.rowCount(), len(self.view.grid)), (self.cells.columnCount(), self.view.width)
        used = [Block(cut(block.rows, *rows), cut(block.columns, *columns)) for block in self._selected()]
        return in_sight(used, self.hidden) or self._blocks()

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
