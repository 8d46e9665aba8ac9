"""Opening and saving projects, without ever losing work unasked."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from importlib import resources
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, QTimer, Signal

from hydrodss.cells.problems import InputError
from hydrodss.files.destination import keep_earlier
from hydrodss.files.disk import is_read_only
from hydrodss.files.project_file import SUFFIX, ChangedOnDisk, last_saved, open_project, save_project, stamp_of
from hydrodss.files.workbook import WORKBOOK_PATTERNS, read_workbook
from hydrodss.gui import dialogs
from hydrodss.gui.jobs import Lane
from hydrodss.gui.session import Session
from hydrodss.progress import Monitor
from hydrodss.project.project import Project

SAMPLES = {
    "peace-columbia": ("Peace and Columbia", "Two large reservoirs, by month."),
    "one-reservoir": ("One reservoir", "The smallest study."),
    "nordic": ("Nordic", "Invented: two areas, by week."),
}
MOST_RECENT = 10
LOOK_DELAY = 10_000  # ms between looks at the project's file; a shared drive tells of no change by itself
SAVE, DISCARD, SAVE_AS, OVERWRITE = "Save", "Discard", "Save as…", "Overwrite"

Then = Callable[[], object]


def sample_path(name: str) -> Path:
    return Path(str(resources.files("hydrodss.samples").joinpath(f"{name}.xlsx")))


def sample_forecast(project: Project) -> Path | None:
    """The forecast that comes with the project's sample, if it is one."""
    name = project.inputs.name.removesuffix(".xlsx")
    return sample_path(f"{name}-forecast") if not project.workbook and name in ("peace-columbia", "nordic") else None


@dataclass
class _OnDisk:
    """The open project's file as last read or written. Only the thread that saves changes it."""

    path: Path | None = None
    stamp: str = ""
    seen: tuple[int, int] | None = None  # its time and size at the last look


class ProjectFiles(QObject):
    recent_changed = Signal()
    opened = Signal(bool)  # whether it is the file that was open
    news = Signal(str)  # that someone else has saved it; empty when there is none

    def __init__(self, session: Session, settings: QSettings) -> None:
        super().__init__(session)
        self._session, self._settings, self._disk = session, settings, _OnDisk()
        session.started.connect(self._forget_file)
        self._looks = QTimer(self, singleShot=True, interval=LOOK_DELAY)
        self._looks.timeout.connect(self.look)

    def _forget_file(self) -> None:
        self._disk = _OnDisk()
        self._looks.start()
        self.news.emit("")

    def look(self) -> None:
        disk = self._disk

        def work(_: Monitor) -> str:
            if disk.path is None:
                return ""
            found, before = disk.path.stat(), disk.seen
            disk.seen = found.st_mtime_ns, found.st_size
            if disk.seen == before or stamp_of(disk.path) == disk.stamp:
                return ""
            return f"{disk.path.name} has changed. {last_saved(disk.path) or 'Someone else saved it'}."

        def looked(news: object) -> None:
            self._looks.start()
            if isinstance(news, str) and news:  # a drive that is away is no news
                self.news.emit(news)

        self._session.quietly(work, looked, looked, Lane.FILES)

    def reload(self) -> None:
        if self._disk.path:
            self.open(self._disk.path)

    def recent(self) -> list[Path]:
        names = str(self._settings.value("recent", "")).splitlines()
        return [Path(name) for name in names if name]

    def _set_recent(self, path: Path, listed: bool = True) -> None:
        paths = [path] * listed + [each for each in self.recent() if each != path]
        self._settings.setValue("recent", "\n".join(map(str, paths[:MOST_RECENT])))
        self.recent_changed.emit()

    def settle(self, then: Then) -> None:
        """Go on only once the user has said what becomes of running and unsaved work."""
        session = self._session
        if session.at_work:
            question = f"{session.at_work.label} is still running. What it has done so far will be lost."
            if not dialogs.choose(session.window, "Work in progress", question, ("Abandon it",)):
                return
        answer: str | None = DISCARD
        if session.modified:
            question = "This project has changes that are not saved."
            answer = dialogs.choose(session.window, "Unsaved changes", question, (SAVE, DISCARD))
        if answer == SAVE:
            self.save(lambda: self.settle(then) if session.modified else then())
        elif answer:
            then()

    def new(self) -> None:
        def blank() -> tuple[Project, _OnDisk]:
            from hydrodss.gui.new_study import new_study

            return Project(new_study()), _OnDisk()

        self._load("New study", blank)

    def ask_and_open(self) -> None:
        kinds = f"Projects and workbooks (*{SUFFIX} {WORKBOOK_PATTERNS});;{dialogs.PROJECTS};;{dialogs.WORKBOOKS}"
        if path := dialogs.ask_open(self._session.window, "Open", kinds):
            self.open(path)

    def open(self, path: Path) -> None:
        path = Path(os.path.abspath(path))

        def read() -> tuple[Project, _OnDisk]:
            if path.suffix.lower() != SUFFIX:
                return _from_workbook(path).changed(workbook=str(path)), _OnDisk()
            stamp = stamp_of(path)  # first, so that a change while it is read cannot pass unnoticed
            return open_project(path), _OnDisk(path, stamp)

        self._load(f"Opening {path.name}", read, path)

    def open_sample(self, name: str) -> None:
        self._load("Opening the sample", lambda: (_from_workbook(sample_path(name)), _OnDisk()))

    def _load(self, label: str, read: Callable[[], tuple[Project, _OnDisk]], source: Path | None = None) -> None:
        session = self._session

        def begin() -> None:
            settled = session.project, session.at_work
            session.run(label, lambda _: read(), lambda found: arrive(settled, *found), failed=refused)

        def arrive(settled: object, project: Project, disk: _OnDisk) -> None:
            def start() -> None:
                is_same = disk.path is not None and disk.path == session.path
                session.start(project, disk.path)
                self._disk = disk
                if source:
                    self._set_recent(source)
                self.opened.emit(is_same)
                if disk.path and is_read_only(disk.path):
                    session.said.emit(f"{disk.path.name} is read-only. Save will ask for another name.")

            # Reading takes time, in which the user may have done more.
            start() if settled == (session.project, session.at_work) else self.settle(start)

        def refused(fault: Exception) -> None:
            if source and isinstance(fault, InputError):
                self._set_recent(source, listed=False)
            dialogs.show_fault(session.window, label, fault)

        self.settle(begin)

    def close(self) -> None:
        self.settle(lambda: self._session.start(None))

    def save(self, then: Then | None = None) -> None:
        if self._disk.path and not is_read_only(self._disk.path):
            self._write(self._disk.path, then)
        else:
            self.save_as(then)

    def save_as(self, then: Then | None = None) -> None:
        session = self._session
        if session.project:
            suggested = session.path or Path(session.project.workbook or session.project.inputs.name or "study")
            if path := dialogs.ask_save(
                session.window, "Save the project", dialogs.PROJECTS, suggested.with_suffix(SUFFIX)
            ):
                self._write(path if path.suffix.lower() == SUFFIX else path.with_name(path.name + SUFFIX), then)

    def _write(self, path: Path, then: Then | None, overwrite: bool = False) -> None:
        session, project, disk = self._session, self._session.project, self._disk
        assert project

        def work(_: Monitor) -> str:
            """Returns news of any copy that was kept of what the file held."""
            own = path == disk.path and not overwrite
            expected = disk.stamp if own else stamp_of(path)  # first, so that nothing newer than the copy is replaced
            kept = "" if own else keep_earlier(path, project)
            disk.stamp = save_project(project, path, expected)
            disk.path = path
            return kept

        def done(kept: str) -> None:
            self._set_recent(path)
            if kept:
                session.said.emit(f"Saved. {kept}")
            if disk is self._disk:
                session.mark_saved(project, path)
                self.news.emit("")
                if then:
                    then()

        def failed(fault: Exception) -> None:
            def again(overwrite: bool = overwrite) -> None:
                if disk is self._disk:
                    self._write(path, then, overwrite)

            if not isinstance(fault, ChangedOnDisk) or disk is not self._disk:
                dialogs.show_fault(session.window, "Saving", fault, lambda: again())
                return
            who = last_saved(path) or "Perhaps someone else did that"
            question = f"{path.name} has been changed or removed since you opened it. {who}."
            answer = dialogs.choose(session.window, "Changed on disk", question, (SAVE_AS, OVERWRITE))
            if answer == SAVE_AS:
                self.save_as(then)
            elif answer:
                again(overwrite=True)

        session.write("Saving", path, work, done, failed)

    def save_template(self) -> None:
        def work(_: Monitor) -> None:
            from hydrodss.files.export import export_workbook
            from hydrodss.study.editing.template import blank_book

            assert path
            export_workbook(blank_book(), path)

        if path := dialogs.ask_save(self._session.window, "Save the template", dialogs.XLSX, "study.xlsx"):
            self._session.write("Saving the template", path, work)


def _from_workbook(path: Path) -> Project:
    return Project(read_workbook(path))
