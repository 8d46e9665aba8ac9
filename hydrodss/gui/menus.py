"""The menus and their shortcuts."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt, QUrl
from PySide6.QtGui import QAction, QActionGroup, QDesktopServices, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QMainWindow, QMenu, QMessageBox

from hydrodss.gui.icons import icon
from hydrodss.gui.pages import PAGES, keys_of
from hydrodss.gui.preferences import Preferences
from hydrodss.gui.project_files import SAMPLES, ProjectFiles
from hydrodss.gui.session import Session
from hydrodss.gui.theme import THEMES
from hydrodss.gui.widgets.basics import literal
from hydrodss.gui.workspace import Workspace
from hydrodss.reports.display import FLOW_UNITS, LEVEL_UNITS, STORAGE_UNITS
from hydrodss.version import VERSION

UNITS = {"storage": STORAGE_UNITS, "flow": FLOW_UNITS, "level": LEVEL_UNITS}
Test = Callable[[], object]


class Menus(QObject):
    def __init__(
        self,
        window: QMainWindow,
        session: Session,
        workspace: Workspace,
        files: ProjectFiles,
        preferences: Preferences,
        show_manual: Callable[..., None],
    ) -> None:
        super().__init__(window)
        self._window, self._session = window, session
        self._workspace, self._files, self._preferences = workspace, files, preferences
        self._show_manual = show_manual
        self.actions: dict[str, QAction] = {}  # by their text, without the marks
        self._needs: dict[QAction, Test] = {}
        for title, fill in (
            ("&File", self._file),
            ("&Edit", self._edit),
            ("&View", self._view),
            ("&Run", self._run),
            ("&Help", self._help),
        ):
            fill(window.menuBar().addMenu(title))
        workspace.changed.connect(self.follow)

    def follow(self) -> None:
        """Enable what can be done now, and tick the units in use."""
        for action, possible in self._needs.items():
            action.setEnabled(bool(possible()))
        for kind in UNITS:
            self.actions[_unit_text(getattr(self._session.display, kind))].setChecked(True)

    def _add(
        self,
        menu: QMenu,
        text: str,
        act: Callable[[], object],
        keys: str = "",
        picture: str = "",
        needs: Test | None = None,
    ) -> QAction:
        action = menu.addAction(text)
        action.setShortcut(QKeySequence(keys))
        if "\t" not in text:  # Cut, Copy and Paste work on what is being typed
            action.triggered.connect(self._workspace.finish_typing)
        action.triggered.connect(lambda: act())
        if picture:
            action.setIcon(icon(picture))
        if needs:
            self._needs[action] = needs
        self.actions[text.replace("&", "").removesuffix("…").partition("\t")[0]] = action
        return action

    def _is_open(self) -> bool:
        return self._session.project is not None

    def _file(self, menu: QMenu) -> None:
        go, files, is_open = self._workspace.go, self._files, self._is_open
        self._add(menu, "&New study", files.new, "Ctrl+N", "new")
        self._add(menu, "&Open…", files.ask_and_open, "Ctrl+O", "open")
        self._recent = menu.addMenu("Open &recent")
        self._recent.aboutToShow.connect(self._list_recent)
        samples = menu.addMenu("Open a sa&mple")
        for name, (title, _) in SAMPLES.items():
            self._add(samples, title, partial(files.open_sample, name))
        menu.addSeparator()
        self._add(menu, "&Save", files.save, "Ctrl+S", "save", is_open)
        self._add(menu, "Save &as…", files.save_as, "Ctrl+Shift+S", needs=is_open)
        self._add(menu, "&Close project", files.close, "Ctrl+W", needs=is_open)
        menu.addSeparator()
        self._add(menu, "&Import inputs…", lambda: go("Inputs").import_workbook(), "Ctrl+I", "import", is_open)
        self._add(menu, "Export inp&uts…", lambda: go("Inputs").export_workbook(), needs=is_open)
        self._add(menu, "Load a &forecast…", lambda: go("The plan").forecast.ask_and_load(), "Ctrl+L", needs=is_open)
        self._add(menu, "Load readin&gs…", lambda: go("Today").readings.load(), needs=is_open)
        menu.addSeparator()
        shown = self._workspace.report_panel
        self._add(menu, "&Export to Excel…", lambda: shown().export(".xlsx"), "Ctrl+E", "export", shown)
        self._add(menu, "Export as P&DF…", lambda: shown().export(".pdf"), "Ctrl+Shift+E", needs=shown)
        self._add(menu, "Print pre&view…", lambda: shown().preview(), "Ctrl+Shift+P", "preview", shown)
        self._add(menu, "&Print…", lambda: shown().print(), "Ctrl+P", "print", shown)
        menu.addSeparator()
        self._add(menu, "&Quit", self._window.close, "Ctrl+Q")

    def _list_recent(self) -> None:
        self._recent.clear()
        for path in self._files.recent():
            self._recent.addAction(literal(str(path)), partial(self._files.open, path))
        if self._recent.isEmpty():
            self._recent.addAction("None yet").setEnabled(False)

    def _edit(self, menu: QMenu) -> None:
        stack = self._session.undo_stack
        for action, name, keys in (
            (stack.createUndoAction(self, "&Undo"), "undo", ["Ctrl+Z"]),
            (stack.createRedoAction(self, "&Redo"), "redo", ["Ctrl+Y", "Ctrl+Shift+Z"]),
        ):
            action.setIcon(icon(name))
            action.setShortcuts([QKeySequence(each) for each in keys])
            menu.addAction(action)
        menu.addSeparator()
        # Each table and field handles these keys itself, so the menu only shows and presses them.
        self._add(menu, "Cu&t\tCtrl+X", partial(_press, Qt.Key.Key_X), needs=self._is_open)
        self._add(menu, "&Copy\tCtrl+C", partial(_press, Qt.Key.Key_C), picture="copy", needs=self._is_open)
        self._add(menu, "&Paste\tCtrl+V", partial(_press, Qt.Key.Key_V), picture="paste", needs=self._is_open)

    def _view(self, menu: QMenu) -> None:
        for name, page in PAGES.items():
            self._add(menu, name, partial(self._workspace.go, name), keys_of(name), page.picture, self._is_open)
        menu.addSeparator()
        self._add(menu, "&Next topic", partial(self._workspace.step, 1), "Ctrl+Tab", needs=self._is_open)
        self._add(menu, "&Previous topic", partial(self._workspace.step, -1), "Ctrl+Shift+Tab", needs=self._is_open)
        menu.addSeparator()
        units = menu.addMenu("&Units")
        for kind, names in UNITS.items():
            group = QActionGroup(self)
            for name in names:
                action = self._add(units, _unit_text(name), partial(self._use_unit, kind, name), needs=self._is_open)
                action.setCheckable(True)
                group.addAction(action)
            units.addSeparator()
        self._add(units, "As in the workbook", lambda: self._session.attach(units=()), needs=self._is_open)
        themes, group = menu.addMenu("&Theme"), QActionGroup(self)
        for name in THEMES:
            action = self._add(themes, name, partial(self._preferences.use_theme, name))
            action.setCheckable(True)
            action.setChecked(name == self._preferences.theme)
            group.addAction(action)

    def _use_unit(self, kind: str, name: str) -> None:
        assert self._session.project
        self._session.attach(units=(*(each for each in self._session.project.units if each not in UNITS[kind]), name))

    def _run(self, menu: QMenu) -> None:
        session = self._session

        def idle() -> bool:
            return session.study is not None and session.running is None

        call = self._workspace.call
        self._add(menu, "Make the &plan", partial(call, "The plan", "make"), "F5", "run", idle)
        self._add(
            menu,
            "&Refresh the sources",
            partial(call, "Today", "read_sources"),
            "Ctrl+R",
            "reload",
            lambda: session.project and session.project.sources,
        )
        self._add(menu, "&Train", partial(call, "Training", "train"), "Ctrl+T", "training", idle)
        self._add(menu, "&Stop", session.stop, "Ctrl+.", "stop", lambda: any(task.topic for task in session.tasks))

    def _help(self, menu: QMenu) -> None:
        window, folder = self._window, self._preferences.folder
        self._add(menu, "&Manual", self._show_manual, "F1", "help")
        self._add(menu, "The &window and its keys", partial(self._show_manual, "window.md"))
        self._add(menu, "Show the &log's folder", lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(folder)))
        about = f"hydrodss {VERSION}\n\nWater values and operating plans for hydroelectric reservoirs."
        self._add(menu, "&About", lambda: QMessageBox.about(window, "About hydrodss", about))


def _unit_text(name: str) -> str:
    return name.replace("m3", "m³")


def _press(key: Qt.Key) -> None:
    if target := QApplication.focusWidget():
        QApplication.sendEvent(target, QKeyEvent(QEvent.Type.KeyPress, key, Qt.KeyboardModifier.ControlModifier))
