"""What the editor lays over the study: the forecast or, while one is open, a case's changes."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from hydrodss.cells.book import Book
from hydrodss.cells.problems import InputError, Problem
from hydrodss.gui import dialogs
from hydrodss.gui.jobs import Job, Lane
from hydrodss.gui.session import Session
from hydrodss.project.case import Case
from hydrodss.project.project import Project
from hydrodss.study.model.study import Study

Checked = tuple[Study | None, list[Problem]]


class Layer(QObject):
    checked = Signal()  # `study` and `problems` are new

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session, self._name = session, ""
        self._of_case: Checked = None, []
        self._job: Job | None = None
        session.started.connect(self._forget)
        session.checked.connect(self._check)

    @property
    def case(self) -> Case | None:
        """None also once it has been removed or adopted."""
        return _named(self._session.project, self._name) if self._session.project else None

    @property
    def book(self) -> Book:
        project = self._session.project
        return self.case.changes if self.case else (project and project.forecast) or Book("Forecast")

    @property
    def study(self) -> Study | None:
        return self._of_case[0] if self.case else self._session.study

    @property
    def problems(self) -> list[Problem]:
        return self._of_case[1] if self.case else self._session.problems

    def open(self, name: str) -> None:
        """A case by its name, or with none the forecast."""
        if name != self._name:
            self._name, self._of_case = name, (None, [])
            self._check()

    def edit(self, label: str, book: Book) -> None:
        if (case := self.case) is None:
            self._session.edit(label, forecast=book if book.sheets else None)
            return

        def with_changes(project: Project, changes: Book) -> dict[str, Any]:
            """Of the case as it is by then, so that undoing an edit loses no case's result."""
            now = _named(project, case.name)
            return {"cases": project.with_case(replace(now, changes=changes)).cases} if now else {}

        self._session.edit_by(label, lambda now: with_changes(now, book), lambda now: with_changes(now, case.changes))

    def _forget(self) -> None:
        self._name = ""

    def _check(self) -> None:
        session, project, case = self._session, self._session.project, self.case
        session.abandon(self._job)
        if project and case:
            self._job = session.quietly(lambda _: _checked(project, case), self._take, self._failed, Lane.CHECKS)
        else:
            self.checked.emit()

    def _take(self, found: Checked) -> None:
        self._of_case = found
        self.checked.emit()

    def _failed(self, fault: Exception) -> None:
        dialogs.show_fault(self._session.window, "Checking the case", fault)


def _named(project: Project, name: str) -> Case | None:
    return next((case for case in project.cases if case.name == name), None)


def _checked(project: Project, case: Case) -> Checked:
    from hydrodss.whatif.cases import case_project

    try:
        study = case_project(project, case).study
    except InputError as refused:
        return None, list(refused.problems)
    return study, list(study.warnings)
