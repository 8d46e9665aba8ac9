"""Asking what to filter by, and how to scale."""

from collections.abc import Callable, Collection

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem, QWidget

from hydrodss.gui.widgets.basics import button, label, row, say
from hydrodss.gui.widgets.form import FAR, Form, figure_box
from hydrodss.gui.widgets.form_dialog import FormDialog

MOST_LISTED = 1000
BLANK = "(blank)"
TICKED, UNTICKED = Qt.CheckState.Checked, Qt.CheckState.Unchecked


class FilterDialog(FormDialog):
    """As in Excel, a search narrows the list, and what is then ticked in it is what shows."""

    def __init__(
        self, parent: QWidget, header: str, entries: list[str], kept: Collection[str], take: Callable[[set[str]], None]
    ) -> None:
        search, listing, more = QLineEdit(placeholderText="Search"), QListWidget(), label(role="quiet")
        ticks = QWidget()
        super().__init__(parent, f"Filter by {header}", search, ticks, listing, more, ok="Filter")
        self.search, self.list, self._more = search, listing, more
        self._entries, self._found, self._ticked, self._take = entries, entries, set(kept), take
        tick_all = button("Tick all", lambda: self._tick(set(self._found)), "Show every row.")
        tick_none = button("Tick none", lambda: self._tick(set()), "Then tick those that you want.")
        for each in (tick_all, tick_none):
            each.setAutoDefault(False)
        ticks.setLayout(row(tick_all, tick_none, None))
        self.list.setAccessibleName("Entries")
        self.list.itemChanged.connect(self._toggled)
        self.search.textChanged.connect(self._narrow)
        self._tick(self._ticked)

    def _narrow(self, text: str) -> None:
        self._found = [entry for entry in self._entries if text.casefold() in entry.casefold()]
        self._tick(set(self._found))

    def _tick(self, ticked: set[str]) -> None:
        self._ticked = ticked
        self.list.clear()
        for entry in self._found[:MOST_LISTED]:
            item = QListWidgetItem(entry or BLANK)
            item.setCheckState(TICKED if entry in ticked else UNTICKED)
            self.list.addItem(item)
        unlisted = len(self._found) - MOST_LISTED
        say(self._more, f"And {unlisted:,} more. Search to narrow the list." if unlisted > 0 else "")
        self.allow(bool(ticked))

    def _toggled(self, item: QListWidgetItem) -> None:
        entry = self._found[self.list.row(item)]
        if item.checkState() == TICKED:
            self._ticked.add(entry)
        else:
            self._ticked.discard(entry)
        self.allow(bool(self._ticked))

    def accept(self) -> None:
        super().accept()
        self._take(self._ticked)


class ScaleDialog(FormDialog):
    def __init__(self, parent: QWidget, cells: str, take: Callable[[float, float], None]) -> None:
        form = Form()
        about = label(f"Changes the figures in {cells}. Names, dates and blank cells stay as they are.", "quiet")
        super().__init__(parent, "Scale", about, form, ok="Scale")
        self.factor, self.offset = figure_box(1, 6, least=-FAR, step=0.05), figure_box(0, 3, least=-FAR)
        self._take = take
        form.field("Multiply by", self.factor, "0.75 takes a quarter off, and 1.1 adds a tenth.")
        form.field("Then add", self.offset, "In each column's own unit. It may be negative.")
        self.factor.setFocus()
        self.factor.selectAll()

    def accept(self) -> None:
        super().accept()
        self._take(self.factor.value(), self.offset.value())
