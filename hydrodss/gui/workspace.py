"""The five pages and their topics, over the panel of the chosen one."""

from importlib import import_module
from typing import Any

from PySide6.QtCore import QByteArray, QSettings, Signal
from PySide6.QtWidgets import QApplication, QPushButton, QSplitter, QStackedWidget, QWidget
from shiboken6 import isValid

from hydrodss.gui.pages import PAGE_OF, PAGES, START
from hydrodss.gui.panels.panel import Panel
from hydrodss.gui.session import Session
from hydrodss.gui.theme import GAP
from hydrodss.gui.widgets.basics import column
from hydrodss.gui.widgets.rail import Rail


class Workspace(QWidget):
    changed = Signal()  # the topic on show, or what it shows

    def __init__(self, session: Session, settings: QSettings, start: QWidget) -> None:
        super().__init__()
        self._session, self._settings = session, settings
        self.rail, self._stack = Rail(), QStackedWidget()
        self.panels: dict[str, Any] = {START: start}
        self.topic = START
        self._last: dict[str, str] = {}  # the topic last shown on each page
        self._stack.addWidget(start)
        layout = column(self.rail, self._stack, gap=GAP - 2)
        layout.setContentsMargins(GAP, GAP // 2, GAP, 0)
        self.setLayout(layout)
        self.rail.chosen.connect(self.go)
        for signal in (session.changed, session.checked, session.tasks_changed):
            signal.connect(self._follow)
        session.started.connect(self._last.clear)
        session.show_place.connect(lambda place: self.go("Inputs").go_to(place))
        session.edit_case.connect(lambda name: self.go("Inputs").open_case(name))
        session.wanted.connect(self.call)
        self._parked: QWidget | None = None  # had the focus until it was disabled
        app = QApplication.instance()
        assert isinstance(app, QApplication)
        app.focusChanged.connect(self._hold_focus)

    def panel(self, topic: str) -> Any:
        if topic not in self.panels:
            module, _, kind = PAGE_OF[topic].topics[topic].rpartition(".")
            made = self.panels[topic] = getattr(import_module(f"hydrodss.gui.{module}"), kind)(self._session)
            self._stack.addWidget(made)
            if isinstance(made, Panel):
                made.go.connect(self.go)
                made.shown.connect(self._follow)
            for key, splitter in _splitters(topic, made):
                if isinstance(state := self._settings.value(key), QByteArray):
                    splitter.restoreState(state)
        return self.panels[topic]

    def go(self, name: str) -> Any:
        """Show a topic, or a page as it was left, and return its panel."""
        self.topic = self._last.get(name, next(iter(PAGES[name].topics))) if name in PAGES else name
        panel = self.panel(self.topic)
        self.rail.setVisible(name != START)
        if name != START:
            self._last[PAGE_OF[self.topic].name] = self.topic
            self.rail.mark(self.topic)
        self._stack.setCurrentWidget(panel)
        self._follow()
        return panel

    def call(self, topic: str, method: str) -> None:
        self.finish_typing()
        getattr(self.go(topic), method)()

    def step(self, by: int) -> None:
        """To the next topic, or the one before."""
        names = list(PAGE_OF)
        self.go(names[(names.index(self.topic) + by) % len(names)])

    def report_panel(self) -> Any:
        """The panel on show, if it has a report to export or print."""
        panel = self._stack.currentWidget()
        return panel if isinstance(panel, Panel) and panel.view.report else None

    def finish_typing(self) -> None:
        """A cell that is still being typed counts toward a save, a run or a close."""
        if "Inputs" in self.panels:
            self.panels["Inputs"].table.finish_typing()

    def keep_layout(self) -> None:
        for name, panel in self.panels.items():
            for key, splitter in _splitters(name, panel):
                self._settings.setValue(key, splitter.saveState())

    def _hold_focus(self, old: QWidget | None, new: QWidget | None) -> None:
        """Qt passes the focus on from a button that its own run disables or hides. It stays in the panel."""
        panel = self.panels[self.topic]
        if old is None or new in (None, panel) or not isValid(panel) or not panel.isAncestorOf(old):
            return
        if not (old.isEnabled() and old.isVisible()) and isinstance(old, QPushButton):
            self._parked = old
            panel.setFocus()

    def _return_focus(self) -> None:
        parked, panel = self._parked, self.panels[self.topic]
        if parked and isValid(parked) and panel.hasFocus() and parked.isEnabled() and parked.isVisible():
            parked.setFocus()

    def _follow(self) -> None:
        session = self._session
        if session.project is None and self.topic != START:
            self.go(START)
        self.rail.pages["Plan"].set_status("being made" if session.tasks_of("The plan") else session.standing.status)
        self._return_focus()
        self.changed.emit()


def _splitters(name: str, panel: QWidget) -> list[tuple[str, QSplitter]]:
    return [(f"{name}/{each.objectName()}", each) for each in panel.findChildren(QSplitter) if each.objectName()]
