"""The main window: the workspace, its menus and its status bar, and files that are dropped on it."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QSize, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QWidget

from hydrodss.files.project_file import SUFFIX
from hydrodss.files.workbook import WORKBOOK_PATTERNS
from hydrodss.gui import dialogs
from hydrodss.gui.icons import program_icon
from hydrodss.gui.manual import START_PAGE, Manual
from hydrodss.gui.menus import Menus
from hydrodss.gui.pages import START
from hydrodss.gui.panels.start import StartPanel
from hydrodss.gui.preferences import Preferences
from hydrodss.gui.project_files import ProjectFiles
from hydrodss.gui.safekeeping import Safekeeping
from hydrodss.gui.session import Session
from hydrodss.gui.theme import GAP, apply_theme
from hydrodss.gui.widgets.activity import Activity
from hydrodss.gui.widgets.banner import Banner
from hydrodss.gui.widgets.basics import column
from hydrodss.gui.workspace import Workspace

AS_READINGS, AS_FORECAST, AS_INPUTS, AS_STUDY = "Today's readings", "A forecast", "New inputs", "Another study"


class MainWindow(QMainWindow):
    def __init__(self, folder: Path) -> None:
        """`folder` holds the user's settings, the log, and copies of unsaved work."""
        super().__init__()
        self.folder, self.settings = folder, Preferences(folder, self)
        apply_theme(self.theme)
        self.session = session = Session(self)
        self.files, self.safekeeping = ProjectFiles(session, self.settings), Safekeeping(session, folder / "recovery")
        self.workspace = Workspace(session, self.settings, StartPanel(self.files, self.show_manual))
        self.go, self.panels, self.rail = self.workspace.go, self.workspace.panels, self.workspace.rail
        self.activity = Activity(session)
        self.manual: Manual | None = None
        self._may_close = False
        self.colleague = Banner("Reload", self.files.reload, "Open it as it is now. You are asked about unsaved work.")
        self.colleague.setContentsMargins(GAP, GAP // 2, GAP, 0)
        self.setCentralWidget(whole := QWidget())
        whole.setLayout(column(self.colleague, self.workspace, gap=0))
        self.files.news.connect(self.colleague.announce)
        self.statusBar().addPermanentWidget(self.activity)
        self.menus = Menus(self, session, self.workspace, self.files, self.settings, self.show_manual)
        self.setWindowIcon(program_icon())
        self.setAcceptDrops(True)

        self.workspace.changed.connect(self._show_title)
        session.said.connect(lambda news: self.statusBar().showMessage(news, 12_000))
        self.files.opened.connect(self._show_opened)
        self.safekeeping.recovered.connect(self._show_opened)
        geometry = self.settings.value("geometry")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            self.resize(self.screen().availableSize().boundedTo(QSize(1600, 960)) * 0.95)
        self.go(START)

    def _show_opened(self, is_reloaded: bool = False) -> None:
        project = self.session.project
        first = "Inputs" if not (project and project.plans) else "Today" if project.readings else "The plan"
        self.go(self.workspace.topic if is_reloaded else first).setFocus()

    def _show_title(self) -> None:
        session, project = self.session, self.session.project
        name = session.path.name if session.path else (project.inputs.name or "New study") if project else ""
        self.setWindowTitle(f"{name.replace('[*]', '[*][*]')}[*] – hydrodss" if project else "hydrodss[*]")
        self.setWindowModified(session.modified)

    @property
    def theme(self) -> str:
        return self.settings.theme

    def use_theme(self, name: str) -> None:
        self.settings.use_theme(name)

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
            kinds = AS_FORECAST, AS_READINGS, AS_INPUTS, AS_STUDY
            answer = dialogs.choose(self, "Workbook", f"What is {path.name} to this project?", kinds)
        if answer == AS_READINGS:
            self.go("Today").readings.load(path)
        elif answer == AS_FORECAST:
            self.go("The plan").forecast.load(path)
        elif answer == AS_INPUTS:
            self.go("Inputs").import_workbook(path)
        elif answer:
            self.files.open(path)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.workspace.finish_typing()
        if not self._may_close and (self.session.modified or self.session.at_work):
            event.ignore()
            self.files.settle(self._close_now)
            return
        self.settings.setValue("geometry", self.saveGeometry())
        self.workspace.keep_layout()
        self.settings.sync()
        self.session.start(None)
        if self.manual:
            self.manual.close()

    def _close_now(self) -> None:
        self._may_close = True
        QTimer.singleShot(0, self, self.close)


def _dropped(event: QDropEvent) -> Path | None:
    paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
    endings = (SUFFIX, *WORKBOOK_PATTERNS.replace("*", "").split())
    return paths[0] if len(paths) == 1 and paths[0].suffix.lower() in endings else None
