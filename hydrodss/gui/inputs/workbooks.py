"""Importing, reloading and exporting workbooks. An import shows what it would change before it changes anything."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QFileSystemWatcher, QObject, QTimer, Signal
from PySide6.QtWidgets import QSizePolicy, QWidget

from hydrodss.cells.book import Book
from hydrodss.cells.differences import Difference, differences
from hydrodss.cells.reading import shown
from hydrodss.files.export import export_workbook
from hydrodss.files.workbook import read_workbook
from hydrodss.gui import dialogs
from hydrodss.gui.inputs.bulk_edits import counted
from hydrodss.gui.jobs import Lane
from hydrodss.gui.new_study import new_study
from hydrodss.gui.session import Session
from hydrodss.gui.widgets.basics import label, literal
from hydrodss.gui.widgets.form_dialog import FormDialog
from hydrodss.gui.widgets.item_view import ItemView
from hydrodss.project.project import Project
from hydrodss.reports.model import Field, Table
from hydrodss.study.editing.template import blank_book
from hydrodss.study.sheets import SHEETS

SETTLE = 500  # ms for a program to finish saving

Stamp = tuple[int, int] | None


@dataclass(frozen=True)
class Arrival:
    """A workbook that has been read, and how it differs from the one that it would replace."""

    book: Book
    changes: Table | None  # None: it replaces nothing
    same: bool


def _arrival(path: Path, old: Book | None) -> Arrival:
    book = read_workbook(path)
    if old is None or old.sheets in (blank_book().sheets, new_study().sheets):
        return Arrival(book, None, False)
    found = differences(old, book, SHEETS)
    return Arrival(book, _changes_table(found) if found else None, book.sheets == old.sheets)


def _changes_table(found: Sequence[Difference]) -> Table:
    rows = [(str(each.place), each.about, shown(each.was), shown(each.now)) for each in found]
    return Table(counted(len(rows), "change"), tuple(map(Field, ("Cell", "What", "Here", "In the workbook"))), rows)


def _stamp(path: str) -> Stamp:
    with suppress(OSError):
        found = Path(path).stat()
        return found.st_mtime_ns, found.st_size
    return None


class ChangesDialog(FormDialog):
    def __init__(self, parent: QWidget, name: str, what: str, changes: Table) -> None:
        self.changes = ItemView()
        words = label(f"{name} would replace the {what}, with any edits made here. Undo brings them back.")
        words.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        super().__init__(parent, f"Import {name}", words, self.changes, ok=f"&Replace the {what}")
        self.changes.show_item(changes)
        self.resize(860, 480)


class Workbooks(QObject):
    news = Signal(str)  # of the workbook on disk; empty when there is none

    def __init__(self, session: Session, panel: QWidget) -> None:
        super().__init__(panel)
        self._session, self._panel = session, panel
        self._opening = object()  # stands for the open project, through all its edits
        self._path, self._stamp = "", _stamp("")
        self._watcher, self._settle = QFileSystemWatcher(self), QTimer(self, singleShot=True, interval=SETTLE)
        self._watcher.fileChanged.connect(self._stirred)
        self._watcher.directoryChanged.connect(self._stirred)
        self._settle.timeout.connect(self._look)
        session.started.connect(self._restart)
        session.changed.connect(self._watch)
        self._watch()

    def _book(self, forecast: bool) -> Book | None:
        project = self._session.project
        return None if project is None else project.forecast if forecast else project.inputs

    def bring_in(self, path: Path | None, forecast: bool = False) -> None:
        path = path or dialogs.ask_open(
            self._panel, f"Import a {'forecast' if forecast else 'workbook'}", dialogs.WORKBOOKS
        )
        if path is None:
            return
        old = self._book(forecast)

        def read(arrival: Arrival) -> None:
            if self._book(forecast) is not old:
                self.bring_in(path, forecast)  # edited meanwhile, so the changes are no longer those found
            elif arrival.changes:
                dialog = ChangesDialog(self._panel, path.name, "forecast" if forecast else "inputs", arrival.changes)
                dialog.accepted.connect(lambda: self._take(path, arrival, forecast))
                self._session.started.connect(dialog.reject)
                dialog.open()
            else:
                self._take(path, arrival, forecast)

        self._session.run(f"Reading {path.name}", lambda _: _arrival(path, old), read)

    def _take(self, path: Path, arrival: Arrival, forecast: bool) -> None:
        session, source = self._session, {} if forecast else {"workbook": str(path.absolute())}
        if session.project is None:
            session.start(Project(arrival.book, workbook=source["workbook"]))
        elif arrival.same:
            session.attach(**source)
        else:
            session.edit(
                literal(f"Import {path.name}"), **{"forecast" if forecast else "inputs": arrival.book}, **source
            )
        session.said.emit(f"{path.name} is the same as what is here." if arrival.same else f"Imported {path.name}")
        if not forecast:
            self.news.emit("")

    def reload(self) -> None:
        self.bring_in(Path(self._path) if self._path else None)

    def export(self, forecast: bool = False) -> None:
        book, opening = self._book(forecast), self._opening
        if book is None:
            return
        # Not the imported file's own name: an export holds figures, and would overwrite that file's formulas.
        stem = Path(book.name).stem.removesuffix(" export") or "study"
        path = dialogs.ask_save(self._panel, "Export to Excel", dialogs.XLSX, f"{stem} export.xlsx")

        def written(_: None) -> None:
            if path and opening is self._opening and not forecast:
                self._session.attach(workbook=str(path.absolute()))  # so that saving it in Excel offers a reload

        if path:
            self._session.write(f"Exporting {path.name}", path, lambda _: export_workbook(book, path), written)

    def _restart(self) -> None:
        self._opening, self._path = object(), ""
        self.news.emit("")

    def _watch(self) -> None:
        path = self._session.project.workbook if self._session.project else ""
        if path == self._path:
            return
        self._path = path
        self.news.emit("")
        if watched := self._watcher.files() + self._watcher.directories():
            self._watcher.removePaths(watched)

        def found(stamp: Stamp) -> None:
            if path == self._path and stamp:
                self._stamp = stamp
                # Excel saves to another name and renames, which only the folder's watcher hears of.
                self._watcher.addPaths([path, str(Path(path).parent)])

        if path:  # even asking after a file can be slow, on a network drive
            self._session.quietly(lambda _: _stamp(path), found, _unreadable, Lane.FILES)

    def _stirred(self) -> None:
        self._settle.start()

    def _look(self) -> None:
        path, known, inputs = self._path, self._stamp, self._book(False)

        def compare(_: object) -> tuple[Stamp, bool]:
            stamp = _stamp(path)
            return stamp, bool(
                stamp and stamp != known and inputs and differences(inputs, read_workbook(Path(path)), SHEETS)
            )

        def compared(result: tuple[Stamp, bool]) -> None:
            if path == self._path and result[0]:
                self._stamp = result[0]
                if path not in self._watcher.files():
                    self._watcher.addPath(path)
                if result[1]:
                    self.news.emit(f"{Path(path).name} has changed on disk.")

        if path:
            self._session.quietly(compare, compared, _unreadable, Lane.FILES)


def _unreadable(fault: Exception) -> None:
    """A workbook in mid-save cannot be read. The end of the save brings another look."""
    dialogs.log.info("The workbook on disk could not be compared: %s", fault)
