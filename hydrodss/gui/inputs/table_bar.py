"""The row above a sheet: sort, filter, fill down, scale and find."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeySequence, QResizeEvent, QShortcut
from PySide6.QtWidgets import QLineEdit, QToolButton, QWidget

from hydrodss.cells.problems import column_letters
from hydrodss.gui import dialogs
from hydrodss.gui.icons import icon
from hydrodss.gui.inputs import bulk_edits
from hydrodss.gui.inputs.editor import Editor
from hydrodss.gui.inputs.row_filter import entries, matches
from hydrodss.gui.inputs.sheet_table import SheetTable
from hydrodss.gui.inputs.table_dialogs import FilterDialog, ScaleDialog
from hydrodss.gui.widgets.basics import label, row, say, tip

SORT_ANYWAY = "Sort anyway"


class TableBar(QWidget):
    def __init__(self, table: SheetTable, editor: Editor) -> None:
        super().__init__()
        self._table, self._editor = table, editor
        self.tools: dict[str, QToolButton] = {}
        table.menu.addSeparator()
        for text, act, keys, picture, help in (
            ("Sort &up", lambda: self.sort(False), "", "sort-up", "Sort the rows by this column, smallest first."),
            ("Sort d&own", lambda: self.sort(True), "", "sort-down", "Sort the rows by this column, largest first."),
            ("&Filter…", self.ask_filter, "Ctrl+Shift+L", "filter", "Show only some of this column's entries."),
            ("Fill &down", self.fill_down, "Ctrl+D", "fill", "Copy the top of the selection into the rest of it."),
            ("Fill a s&eries", self.fill_series, "Ctrl+Shift+D", "series", "Continue dates, months or figures down."),
            ("Sc&ale…", self.ask_scale, "Ctrl+M", "scale", "Multiply the selected figures, or add to them."),
        ):
            table.offer(text, act, keys, picture)
            self._tool(text.replace("&", ""), act, f"{help} ({keys})" if keys else help, picture)
        table.offer("Only rows li&ke this cell", self.filter_like_cell)
        self._tool("Show all", table.clear_filter, "Take the filter off. It never hides a row from the study.", "")
        self.filtered, self.found = label(role="notice", wrap=False), label(role="quiet", wrap=False)
        self.search = QLineEdit(placeholderText="Find (Ctrl+F)", clearButtonEnabled=True)
        self.search.setAccessibleName("Find")
        self.search.setToolTip(tip("Enter goes to the next cell that holds this text, and Shift+Enter to the last."))
        self.search.setMaximumWidth(170)
        self.search.textChanged.connect(self.found.clear)
        self.search.returnPressed.connect(self.find_next)
        table.offer("Find…", self.begin_search, "Ctrl+F", "find")
        table.offer("Find the ne&xt", self.find_next, "F3")
        for key, then in (("Shift+Return", lambda: self.find_next(-1)), ("Escape", table.setFocus)):
            QShortcut(QKeySequence(key), self.search, context=Qt.ShortcutContext.WidgetShortcut).activated.connect(then)
        *tools, show_all = self.tools.values()
        self.setLayout(row(*tools, self.filtered, show_all, None, self.found, self.search, gap=2))
        table.filtered.connect(self._follow)
        self._follow()

    def _tool(self, text: str, act: Callable[[], None], help: str, picture: str) -> None:
        tool = self.tools[text.removesuffix("…")] = QToolButton(autoRaise=True)
        tool.setText(text)
        tool.setToolTip(tip(f"{text.removesuffix('…')}: {help}"))
        tool.setAccessibleName(text)
        tool.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # each has its place in the table's menu
        if picture:
            tool.setIcon(icon(picture))
        tool.clicked.connect(self._table.finish_typing)
        tool.clicked.connect(lambda: act())

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._follow()

    def _follow(self) -> None:
        table, view = self._table, self._table.view
        rows, is_filtered = bulk_edits.table_end(view) - view.first, bool(table.filter.kept)
        say(self.filtered, f"{rows - len(table.hidden):,} of {rows:,} rows" if is_filtered else "")
        self.tools["Show all"].setVisible(is_filtered)
        words = sum(self.fontMetrics().horizontalAdvance(text) + 36 for text in self.tools)
        roomy = self.width() > words + self.search.maximumWidth() + (120 if is_filtered else 0)
        style = Qt.ToolButtonStyle.ToolButtonTextBesideIcon if roomy else Qt.ToolButtonStyle.ToolButtonIconOnly
        for tool in self.tools.values():
            tool.setToolButtonStyle(style)
        if not self.search.hasFocus():
            self.found.clear()

    @property
    def _column(self) -> int:
        return max(self._table.currentIndex().column(), 0)

    @property
    def _header(self) -> str:
        view = self._table.view
        meaning = view.meaning(self._column)
        return meaning.name if meaning else f"column {column_letters(self._column)}"

    def sort(self, descending: bool) -> None:
        view, column = self._table.view, self._column
        if (reason := bulk_edits.why_order_matters(view)) and not dialogs.choose(self, "Sort", reason, (SORT_ANYWAY,)):
            return
        self._editor.change("Sort", view, lambda: bulk_edits.sort(view, column, descending), f"by {self._header}")

    def ask_filter(self) -> None:
        table, column = self._table, self._column
        listed = entries(table.view, column, table.cells.region)

        def take(kept: set[str]) -> None:
            table.filter_by(column, None if kept >= set(listed) else frozenset(kept))

        FilterDialog(self, self._header, listed, table.filter.kept.get(column, listed), take).open()

    def filter_like_cell(self) -> None:
        table = self._table
        cell = table.view.cell(table.currentIndex().row(), self._column)
        table.filter_by(self._column, frozenset([table.cells.region.text(cell)]))

    def fill_down(self) -> None:
        table, view, blocks = self._table, self._table.view, self._table.used_blocks()
        above = next((row for row in reversed(range(blocks[0].rows[0])) if row not in table.hidden), -1)
        self._editor.change("Fill down", view, lambda: bulk_edits.fill_down(view, blocks, above), "cells")

    def fill_series(self) -> None:
        view, blocks = self._table.view, self._table.used_blocks()
        self._editor.change("Fill", view, lambda: bulk_edits.fill_series(view, blocks), "a series")

    def ask_scale(self) -> None:
        view, blocks = self._table.view, self._table.used_blocks()

        def take(factor: float, offset: float) -> None:
            self._editor.change("Scale", view, lambda: bulk_edits.scale(view, blocks, factor, offset), "figures")

        ScaleDialog(self, str(blocks[0]) if len(blocks) == 1 else "the selected cells", take).open()

    def begin_search(self) -> None:
        self.search.setFocus()
        self.search.selectAll()

    def find_next(self, step: int = 1) -> None:
        table, wanted = self._table, self.search.text().strip()
        if not wanted:
            self.begin_search()
            return
        found = matches(table.view, wanted, table.cells.region, table.hidden)
        if not found:
            self.found.setText("Not in the rows on show " if table.hidden else "Not in this sheet ")
            return
        here = table.currentIndex().row(), table.currentIndex().column()
        n = (bisect_right(found, here) if step > 0 else bisect_left(found, here) - 1) % len(found)
        table.go_to(*found[n])
        self.found.setText(f"{n + 1:,} of {len(found):,} ")
