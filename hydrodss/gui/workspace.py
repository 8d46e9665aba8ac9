"""The rail of stages over the panel of the chosen one."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from PySide6.QtCore import QByteArray, QSettings, Signal
from PySide6.QtWidgets import QApplication, QPushButton, QSplitter, QStackedWidget, QWidget
from shiboken6 import isValid

from hydrodss.gui.panels.panel import Panel
from hydrodss.gui.session import Session
from hydrodss.gui.stages import STAGES, START
from hydrodss.gui.theme import GAP
from hydrodss.gui.widgets.basics import column
from hydrodss.gui.widgets.rail import Rail


class Workspace(QWidget):
    changed = Signal()  # the stage on show, or what it shows

    def __init__(self, session: Session, settings: QSettings, start: QWidget) -> None:
        super().__init__()
        self._session, self._settings = session, settings
        self.rail, self._stack = Rail(), QStackedWidget()
        self.panels: dict[str, Any] = {START: start}
        self.stage = START
        self._stack.addWidget(start)
        layout = column(self.rail, self._stack, gap=GAP - 2)
        layout.setContentsMargins(GAP, GAP // 2, GAP, 0)
        self.setLayout(layout)
        self.rail.chosen.connect(self.go)
        for signal in (session.changed, session.checked, session.tasks_changed):
            signal.connect(self._follow)
        session.show_place.connect(lambda place: self.go("Inputs").go_to(place))
        session.edit_case.connect(lambda name: self.go("Inputs").open_case(name))
        session.wanted.connect(self.call)
        self._parked: QWidget | None = None  # had the focus until it was disabled
        app = QApplication.instance()
        assert isinstance(app, QApplication)
        app.focusChanged.connect(self._hold_focus)

    def panel(self, name: str) -> Any:
        if name not in self.panels:
            module, _, kind = STAGES[name].panel.rpartition(".")
            made = self.panels[name] = getattr(import_module(f"hydrodss.gui.{module}"), kind)(self._session)
            self._stack.addWidget(made)
            if isinstance(made, Panel):
                made.go.connect(self.go)
                made.shown.connect(self._follow)
            if name == "Plan":
                self.panels[name].training_wanted.connect(self._train_for_plan)
                self.panels[name].training_options = lambda: self.panel("Training").options()
            for key, splitter in _splitters(name, made):
                if isinstance(state := self._settings.value(key), QByteArray):
                    splitter.restoreState(state)
        return self.panels[name]

    def go(self, name: str) -> Any:
        """Show a stage, and return its panel."""
        panel, self.stage = self.panel(name), name
        self.rail.stages[name].setChecked(True)
        self._stack.setCurrentWidget(panel)
        self._follow()
        return panel

    def call(self, stage: str, method: str) -> None:
        self.finish_typing()
        getattr(self.go(stage), method)()

    def step(self, by: int) -> None:
        """To the next stage, or the one before."""
        names = list(STAGES)
        self.go(names[(names.index(self.stage) + by) % len(names)])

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

    def _train_for_plan(self, plan: Callable[[], None]) -> None:
        def then() -> None:
            if self.stage == "Training":
                self.go("Plan")
            plan()

        self.go("Training").train(then)

    def _hold_focus(self, old: QWidget | None, new: QWidget | None) -> None:
        """Qt passes the focus on from a button that its own run disables or hides. It stays in the panel."""
        panel = self.panels[self.stage]
        if old is None or new in (None, panel) or not isValid(panel) or not panel.isAncestorOf(old):
            return
        if not (old.isEnabled() and old.isVisible()) and isinstance(old, QPushButton):
            self._parked = old
            panel.setFocus()

    def _return_focus(self) -> None:
        parked, panel = self._parked, self.panels[self.stage]
        if parked and isValid(parked) and panel.hasFocus() and parked.isEnabled() and parked.isVisible():
            parked.setFocus()

    def _follow(self) -> None:
        is_open = self._session.project is not None
        if not is_open and self.stage != START:
            self.go(START)
        for name, button in self.rail.stages.items():
            if name != START:
                button.setEnabled(is_open)
                button.set_status(self._status(name) if is_open else "")
        self._return_focus()
        self.changed.emit()

    def _status(self, name: str) -> str:
        session, standing = self._session, self._session.standing
        if session.tasks_of(name):
            return "running"
        if standing.project is None:
            return "checking"
        if name == "Inputs":
            errors = standing.study is None or any(problem.severity == "error" for problem in session.problems)
            return "has errors" if errors else "done"
        if name == "Training" and name in self.panels and self.panels[name].is_paused:
            return "paused"
        if name in standing.statuses:
            return standing.statuses[name]
        return self.panels[name].status() if name in self.panels else "not done"


def _splitters(name: str, panel: QWidget) -> list[tuple[str, QSplitter]]:
    return [(f"{name}/{each.objectName()}", each) for each in panel.findChildren(QSplitter) if each.objectName()]
