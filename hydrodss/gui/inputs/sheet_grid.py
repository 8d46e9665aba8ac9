"""A sheet's cells on show: their widths, the filter, the scrolling and the selection."""

from itertools import count

from PySide6.QtCore import QItemSelectionModel, Qt, QTimer, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHeaderView, QTableView

from hydrodss.cells.editing import Block
from hydrodss.gui.inputs.column_widths import needed_width
from hydrodss.gui.inputs.row_filter import RowFilter, in_sight
from hydrodss.gui.inputs.sheet_model import SheetModel
from hydrodss.gui.widgets.table_view import Index
from hydrodss.study.editing.sheet_view import SheetView


class SheetGrid(QTableView):
    filtered = Signal()  # or shown anew

    def __init__(self) -> None:
        super().__init__()
        self.cells = SheetModel()
        self.cells.setParent(self)
        self._measured: dict[int, int] = {}
        self.filter, self.hidden = RowFilter(), set[int]()
        self._is_typing = False
        self.setModel(self.cells)
        self.setWordWrap(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        # To paint itself, a header asks of every row whether it is selected; this one is told that none is.
        self.horizontalHeader().setSelectionModel(QItemSelectionModel(self.cells, self))
        self.verticalScrollBar().valueChanged.connect(self._scrolled)
        self.horizontalScrollBar().valueChanged.connect(self._scrolled)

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
        self.scrollToTop()
        self.horizontalScrollBar().setValue(0)
        self.scrollTo(self.currentIndex())

    def go_to(self, row: int, column: int) -> None:
        if row in self.hidden:
            self.clear_filter()
        index = self.cells.index(min(row, self.cells.rowCount() - 1), min(column, self.cells.columnCount() - 1))
        self.selectionModel().setCurrentIndex(index, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self.scrollTo(index)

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
