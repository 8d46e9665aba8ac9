"""The table in which a sheet is edited, with Excel's keys."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QItemSelection, QItemSelectionModel, Qt, QTimer, Signal
from PySide6.QtGui import QContextMenuEvent, QFont, QFontMetrics, QKeyEvent, QKeySequence, QMouseEvent, QShowEvent
from PySide6.QtWidgets import QAbstractItemView, QComboBox, QHeaderView, QMenu, QTableView, QWidget

from hydrodss.cells.editing import Block, Entered
from hydrodss.gui.icons import icon
from hydrodss.gui.inputs.cell_editor import CellEditor, Hint, arrow_of
from hydrodss.gui.inputs.editor import Editor
from hydrodss.gui.inputs.sheet_model import SheetModel
from hydrodss.gui.widgets.table_view import Index
from hydrodss.study.sheet_view import SheetView

MEASURED_ROWS = 40
NARROWEST, WIDEST, WIDEST_NOTE = 64, 260, 900
Move = QAbstractItemView.CursorAction
Key = QKeySequence.StandardKey


class SheetTable(QTableView):
    moved = Signal()  # to another cell
    left = Signal()  # by Escape

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self.cells, self._editor = SheetModel(), editor
        self.cells.setParent(self)
        self._delegate = CellEditor(self, self.cells)
        self._measured: dict[int, int] = {}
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
        self._offer("Cu&t", self.cut, Key.Cut)
        self._offer("&Copy", self.copy, Key.Copy, "copy")
        self._offer("&Paste", self.paste, Key.Paste, "paste")
        self._offer("C&lear", self.clear, Key.Delete)
        self._offer("Choose from the li&st", self.drop_down, "Alt+Down")
        self.menu.addSeparator()
        self._offer("&Insert rows above", self.insert_rows, "Ctrl++", "add")
        self._offer("&Remove rows", self.remove_rows, "Ctrl+-", "remove")
        self._offer("I&nsert columns to the left", self.insert_columns)
        self._offer("Re&move columns", self.remove_columns)

    def _offer(self, text: str, act: Callable[[], None], keys: Key | str = "", picture: str = "") -> None:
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
        self.setRowHeight(self.view.top, self.verticalHeader().defaultSectionSize())
        if self.cells.show_view(view):
            self._measured = {}
            self.scrollToTop()
            self.horizontalScrollBar().setValue(0)
            self.setCurrentIndex(self.cells.index(view.first, min(view.headed, default=0)))
        if any("\n" in self.cells.text(view.top, column) for column in range(self.cells.columnCount())):
            self.setRowHeight(view.top, 2 * self.fontMetrics().lineSpacing() + 8)
        self._widen()
        self._scrolled()

    def _widen(self) -> None:
        """Columns grow to their first rows' text. A width set by hand stays until that text grows."""
        bold, view = QFont(self.font()), self.view
        bold.setBold(True)
        heading, plain = QFontMetrics(bold), self.fontMetrics()
        for column in range(self.cells.columnCount()):
            texts = {self.cells.text(row, column) for row in range(view.first, view.first + MEASURED_ROWS)}
            name, _, unit = self.cells.text(view.top, column).partition("\n")
            header = max(heading.horizontalAdvance(name), plain.horizontalAdvance(f"AA  {unit}"))
            widest = WIDEST if view.meaning(column) else WIDEST_NOTE
            width = min(max(NARROWEST, header + 18, *(plain.horizontalAdvance(text) + 26 for text in texts)), widest)
            if width > self._measured.get(column, 0):
                self._measured[column] = width
                self.setColumnWidth(column, width)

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
        index = self.cells.index(min(row, self.cells.rowCount() - 1), min(column, self.cells.columnCount() - 1))
        self.selectionModel().setCurrentIndex(index, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self.scrollTo(index)

    def currentChanged(self, current: Index, previous: Index) -> None:
        super().currentChanged(current, previous)
        self._delegate.choices = self.view.choices(current.row(), current.column()) if current.isValid() else []
        self.moved.emit()

    def _blocks(self) -> list[Block]:
        selection = self.selectionModel().selection()
        spans = [(at.top(), at.bottom(), at.left(), at.right()) for at in map(selection.at, range(selection.count()))]
        row, column = max(self.currentIndex().row(), 0), max(self.currentIndex().column(), 0)
        return [Block(range(a, b + 1), range(c, d + 1)) for a, b, c, d in sorted(spans) or [(row, row, column, column)]]

    def _used_blocks(self) -> list[Block]:
        """Whole rows and columns reach only as far as the sheet does."""

        def cut(span: range, shown: int, used: int) -> range:
            return range(max(used, 1)) if len(span) == shown else span

        rows, columns = (self.cells.rowCount(), len(self.view.grid)), (self.cells.columnCount(), self.view.width)
        return [Block(cut(block.rows, *rows), cut(block.columns, *columns)) for block in self._blocks()]

    def _typed(self, row: int, column: int, text: str) -> None:
        self._editor.type_in(self.view, row, column, text, self.cells.region)

    def _entered(self, entered: Entered) -> None:
        rows, columns = entered.block.rows, entered.block.columns
        if entered.book is self.view.book and len(rows) * len(columns) > 1:
            corners = self.cells.index(rows[0], columns[0]), self.cells.index(rows[-1], columns[-1])
            if corners[1].isValid():
                self.selectionModel().select(QItemSelection(*corners), QItemSelectionModel.SelectionFlag.ClearAndSelect)

    def copy(self) -> None:
        self._editor.copy(self.view, self._used_blocks(), self.cells.region)

    def cut(self) -> None:
        self.copy()
        self._editor.clear(self.view, self._used_blocks(), "Cut")

    def paste(self) -> None:
        self._editor.paste(self.view, self._used_blocks()[0], self.cells.region)

    def clear(self) -> None:
        self._editor.clear(self.view, self._used_blocks())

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
        block = self._blocks()[0]
        return len(block.rows) == self.cells.rowCount() and len(block.columns) < self.cells.columnCount()

    def insert_columns(self) -> None:
        self._editor.insert_columns(self.view, self._blocks()[0])

    def remove_columns(self) -> None:
        self._editor.remove_columns(self.view, self._blocks())

    def finish_typing(self) -> None:
        if field := self.indexWidget(self.currentIndex()):
            self.commitData(field)
            self.closeEditor(field, Hint.NoHint)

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
            return self.cells.index(*edges[move])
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
