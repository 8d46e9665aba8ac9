"""The main window: the rail of stages over the panel of the chosen one."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

from PySide6.QtCore import QByteArray, QSettings, QSize, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QSplitter, QStackedWidget, QWidget

from hydrodss.cells.problems import Place
from hydrodss.files.project_file import SUFFIX
from hydrodss.gui import dialogs
from hydrodss.gui.icons import program_icon
from hydrodss.gui.manual import START_PAGE, Manual
from hydrodss.gui.menus import Menus
from hydrodss.gui.panels.panel import Panel
from hydrodss.gui.panels.start import StartPanel
from hydrodss.gui.project_files import ProjectFiles
from hydrodss.gui.safekeeping import Safekeeping
from hydrodss.gui.session import Session
from hydrodss.gui.theme import GAP, THEMES, apply_theme
from hydrodss.gui.widgets.activity import Activity
from hydrodss.gui.widgets.basics import column
from hydrodss.gui.widgets.rail import Rail

# Each is imported and made when it is first shown, so that the window opens quickly.
PANELS = {
    "Inputs": ("inputs.panel", "InputsPanel"),
    "Scenarios": ("panels.scenarios", "ScenariosPanel"),
    "Training": ("panels.training", "TrainingPanel"),
    "Water values": ("panels.values", "ValuesPanel"),
    "Plan": ("panels.plan", "PlanPanel"),
    "Futures": ("panels.futures", "FuturesPanel"),
    "Compare": ("panels.compare", "ComparePanel"),
}
AS_FORECAST, AS_INPUTS, AS_STUDY = "This project's forecast", "This project's inputs", "Another study"


class MainWindow(QMainWindow):
    def __init__(self, folder: Path) -> None:
        """`folder` holds the user's settings, the log, and copies of unsaved work."""
        super().__init__()
        self.folder, self.settings = folder, QSettings(str(folder / "settings.ini"), QSettings.Format.IniFormat, self)
        self.theme = next((name for name in THEMES if name == self.settings.value("theme")), THEMES[0])
        apply_theme(self.theme)
        self.session = session = Session(self)
        self.files, self.safekeeping = ProjectFiles(session, self.settings), Safekeeping(session, folder / "recovery")
        self.rail, self._stack, self.activity = Rail(), QStackedWidget(), Activity(session)
        self.panels: dict[str, Any] = {"Start": StartPanel(self.files, self.show_manual)}
        self.manual: Manual | None = None
        self._may_close = False
        self._stack.addWidget(self.panels["Start"])
        body, layout = QWidget(), column(self.rail, self._stack, gap=GAP)
        layout.setContentsMargins(GAP, GAP // 2, GAP, 0)
        body.setLayout(layout)
        self.setCentralWidget(body)
        self.statusBar().addPermanentWidget(self.activity)
        self.menus = Menus(self)
        self.setWindowIcon(program_icon())
        self.setAcceptDrops(True)

        self.rail.chosen.connect(self.go)
        for signal in (session.changed, session.checked, session.tasks_changed):
            signal.connect(self._follow)
        session.said.connect(lambda news: self.statusBar().showMessage(news, 12_000))
        session.show_place.connect(self._show_place)
        self.files.opened.connect(self._show_opened)
        self.safekeeping.recovered.connect(self._show_opened)
        geometry = self.settings.value("geometry")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            self.resize(self.screen().availableSize().boundedTo(QSize(1500, 940)) * 0.95)
        self.go("Start")

    def panel(self, name: str) -> Any:
        if name not in self.panels:
            module, kind = PANELS[name]
            made = self.panels[name] = getattr(import_module(f"hydrodss.gui.{module}"), kind)(self.session)
            self._stack.addWidget(made)
            if isinstance(made, Panel):
                made.go.connect(self.go)
                made.shown.connect(self._follow)
            if name == "Plan":
                self.panels[name].training_wanted.connect(self._train_for_plan)
                self.panels[name].training_options = lambda: self.panel("Training").options()
            for key, splitter in _splitters(name, made):
                if isinstance(state := self.settings.value(key), QByteArray):
                    splitter.restoreState(state)
        return self.panels[name]

    def go(self, name: str) -> Any:
        """Show a stage, and return its panel."""
        panel = self.panel(name)
        self.rail.stages[name].setChecked(True)
        self._stack.setCurrentWidget(panel)
        self._follow()
        return panel

    def report_panel(self) -> Any:
        """The panel on show, if it has a report to export or print."""
        panel = self._stack.currentWidget()
        return panel if isinstance(panel, Panel) and panel.view.report else None

    def _train_for_plan(self, plan: Callable[[], None]) -> None:
        def then() -> None:
            if self.panels["Training"].isVisible():
                self.go("Plan")
            plan()

        self.go("Training").train(then)

    def _show_opened(self) -> None:
        project = self.session.project
        self.go("Plan" if project and project.plans else "Inputs").setFocus()

    def _show_place(self, place: Place) -> None:
        self.go("Inputs").go_to(place)

    def _follow(self) -> None:
        session, project = self.session, self.session.project
        name = session.path.name if session.path else (project.inputs.name or "New study") if project else ""
        self.setWindowTitle(f"{name.replace('[*]', '[*][*]')}[*] – hydrodss" if project else "hydrodss[*]")
        self.setWindowModified(session.modified)
        for name, status in self._statuses().items():
            self.rail.stages[name].setEnabled(project is not None)
            running = session.running is not None and session.running.stage == name
            self.rail.stages[name].set_status("running" if running else status if project else "")
        self.menus.follow()
        if project is None and not self.rail.stages["Start"].isChecked():
            self.go("Start")

    def _statuses(self) -> dict[str, str]:
        standing = self.session.standing
        if standing.project is None:
            return dict.fromkeys(PANELS, "checking")
        errors = standing.study is None or any(problem.severity == "error" for problem in self.session.problems)
        unsettled = standing.project.training is not None and not standing.project.training.converged
        paused = "Training" in self.panels and self.panels["Training"].is_paused
        values: str = standing.policy
        if values == "done":
            values = "not settled" if unsettled else "done" if standing.knows_forecast else "needs Update"
        return {
            "Inputs": "has errors" if errors else "done",
            "Scenarios": standing.scenarios,
            "Training": "paused" if paused else values,
            "Water values": values,
            "Plan": standing.plan,
        } | {name: self.panels[name].status() if name in self.panels else "not done" for name in ("Futures", "Compare")}

    def use_theme(self, name: str) -> None:
        self.theme = name
        self.settings.setValue("theme", name)
        apply_theme(name)

    def show_manual(self, page: str = START_PAGE) -> None:
        self.manual = self.manual or Manual(self)
        self.manual.show_page(page)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(_dropped(event) is not None)

    def dropEvent(self, event: QDropEvent) -> None:
        if path := _dropped(event):
            event.accept()
            QTimer.singleShot(0, self, lambda: self._take_dropped(path))  # the file manager waits until this returns

    def _take_dropped(self, path: Path) -> None:
        answer: str | None = AS_STUDY
        if self.session.project and path.suffix.lower() != SUFFIX:
            answer = dialogs.choose(self, "Workbook", f"What is {path.name}?", (AS_FORECAST, AS_INPUTS, AS_STUDY))
        if answer == AS_FORECAST:
            self.go("Plan").forecast.load(path)
        elif answer == AS_INPUTS:
            self.go("Inputs").import_workbook(path)
        elif answer:
            self.files.open(path)

    def finish_typing(self) -> None:
        """A cell that is still being typed counts toward a save, a run or a close."""
        if "Inputs" in self.panels:
            self.panels["Inputs"].table.finish_typing()

    def closeEvent(self, event: QCloseEvent) -> None:
        self.finish_typing()
        if not self._may_close and (self.session.modified or self.session.running):
            event.ignore()
            self.files.settle(self._close_now)
            return
        self.settings.setValue("geometry", self.saveGeometry())
        for name, panel in self.panels.items():
            for key, splitter in _splitters(name, panel):
                self.settings.setValue(key, splitter.saveState())
        self.settings.sync()
        self.session.start(None)
        if self.manual:
            self.manual.close()

    def _close_now(self) -> None:
        self._may_close = True
        QTimer.singleShot(0, self, self.close)


def _splitters(name: str, panel: QWidget) -> list[tuple[str, QSplitter]]:
    return [(f"{name}/{each.objectName()}", each) for each in panel.findChildren(QSplitter) if each.objectName()]


def _dropped(event: QDropEvent) -> Path | None:
    paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
    return paths[0] if len(paths) == 1 and paths[0].suffix.lower() in (SUFFIX, ".xlsx", ".xlsm", ".xls") else None
