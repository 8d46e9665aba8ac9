"""A report's tabs, with a quieter second row for a tab that holds several sections."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton, QWidget

from hydrodss.gui.widgets.basics import column, literal
from hydrodss.gui.widgets.flow import Flow
from hydrodss.reports.model import Section


class Tabs(QWidget):
    chosen = Signal(str)  # a section's title

    def __init__(self) -> None:
        super().__init__()
        self.main, self.second = Flow(), Flow()
        self._groups: dict[str, list[str]] = {}
        self._last: dict[str, str] = {}  # the section last shown under each tab
        self.setLayout(column(self.main, self.second, gap=2))

    def show_sections(self, sections: Sequence[Section]) -> None:
        self._groups = {}
        for section in sections:
            self._groups.setdefault(section.tab or section.title, []).append(section.title)
        offer_tabs(self.main, list(self._groups), "tab", self._open)
        self.main.setVisible(len(self._groups) > 1)
        self.setVisible(len(sections) > 1)

    def mark(self, section: str) -> None:
        tab = next(tab for tab, titles in self._groups.items() if section in titles)
        self._last[tab] = section
        offer_tabs(self.second, self._groups[tab], "subtab", self.chosen.emit)
        self.second.setVisible(len(self._groups[tab]) > 1)
        named_tab(self.main, tab).setChecked(True)
        named_tab(self.second, section).setChecked(True)
        for earlier, later in zip(self.buttons, self.buttons[1:], strict=False):
            self.setTabOrder(earlier, later)

    @property
    def buttons(self) -> list[QWidget]:
        return [*self.main.parts, *self.second.parts]

    def button(self, title: str) -> QPushButton:
        """Of a tab, or of a section, whose tab is opened to show it."""
        tab = next((tab for tab, titles in self._groups.items() if title in titles), title)
        if title not in self._groups[tab] or len(self._groups[tab]) == 1:
            return named_tab(self.main, tab)
        if not named_tab(self.main, tab).isChecked():
            self._open(tab)
        return named_tab(self.second, title)

    def _open(self, tab: str) -> None:
        titles = self._groups[tab]
        self.chosen.emit(self._last[tab] if self._last.get(tab) in titles else titles[0])


def named_tab(row: Flow, title: str) -> QPushButton:
    return next(each for each in row.parts if isinstance(each, QPushButton) and each.accessibleName() == title)


def offer_tabs(row: Flow, titles: list[str], role: str, choose: Callable[[str], None]) -> None:
    if titles == [each.accessibleName() for each in row.parts]:
        return
    buttons = [QPushButton(literal(title)) for title in titles]
    for title, made in zip(titles, buttons, strict=True):
        made.setAccessibleName(title)
        made.setProperty("role", role)
        made.setCheckable(True)
        made.setAutoExclusive(True)
        made.clicked.connect(partial(lambda title, _=False: choose(title), title))
    row.set_parts(buttons)
