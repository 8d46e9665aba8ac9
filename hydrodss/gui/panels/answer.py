"""A panel whose answer takes work, and is kept in the project."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QPushButton

from hydrodss.cells.problems import InputError
from hydrodss.gui import dialogs
from hydrodss.gui.panels.panel import Panel
from hydrodss.gui.printing import Reporter
from hydrodss.gui.session import Session
from hydrodss.progress import Monitor
from hydrodss.project.kept import Kept
from hydrodss.project.project import Project
from hydrodss.reports.model import Report

Question = Callable[[Project, Monitor], object]


class AnswerPanel(Panel):
    """A subclass gives `question` and `report`. An `automatic` one is brought up to date when on show."""

    kinds: tuple[type, ...] = ()  # of its answers; the latest is shown
    doing = ""  # what the status bar calls the work
    automatic = False
    lasts = True  # or else it rests on more than a kept answer records, such as the actuals, and serves one sitting

    def __init__(self, session: Session, *tools: QPushButton) -> None:
        super().__init__(session, *tools)
        self.answer: Any = None  # the one on show
        self._tried: object = None  # what it was last worked out from, so that a failure or a stop is not repeated
        self._answered: object = None
        self._fault: Exception | None = None
        self.shown.connect(self._follow_answer)

    def question(self) -> Question | None:
        """The work that the form asks for. None if the user thinks better of it. Raises InputError."""
        raise NotImplementedError

    def report(self, answer: Any, project: Project, stale: bool) -> Report:
        """Called in the background."""
        raise NotImplementedError

    def show_answer(self) -> None:
        """`answer` is another."""

    def invite(self) -> None:
        """Say what can be asked, since there is no answer yet."""
        self.view.show_advice(f"{self.doing}…")

    def forget(self) -> None:
        self.answer = self._tried = self._answered = self._fault = None

    @property
    def kept(self) -> Kept | None:
        return next((each for each in reversed(self.project.results) if each.kind in self.kinds), None)

    @property
    def is_answered(self) -> bool:
        is_current = self.kept is not None and self.project.result_status(self.kept.kind) == "done"
        return is_current and (self.lasts or self._answered == self.sources())

    @property
    def can_ask(self) -> bool:
        return self.session.study is not None and not self.lacks_values and not self.is_working

    def sources(self) -> object:
        return self.project.inputs, self.project.forecast, self.project.policy

    def refresh(self) -> None:
        is_ready = self.automatic and self.session.project and self.isVisible() and self.session.is_checked
        if is_ready and self._tried != self.sources():
            self.session.abandon_unasked(self.name)
        if is_ready and self.can_ask and self.can_run and not self.is_answered and self._tried != self.sources():
            self.update_form()
            self.ask(unasked=True)
        super().refresh()

    def ask(self, unasked: bool = False) -> None:
        session, project = self.session, self.session.with_known_scenarios()
        self._tried, self._fault = (sources := self.sources()), None

        def done(answer: object) -> None:
            self._answered = sources
            session.keep(answer, project, unasked)

        def failed(fault: Exception) -> None:
            self._fault = fault
            if self.kept:  # which stays on show, so the fault has no room there
                dialogs.show_fault(self, self.doing, fault)

        try:
            question = self.question()
        except InputError as refused:
            dialogs.show_fault(self, self.doing, refused)
            return
        if question and unasked:
            session.unasked(self.doing, lambda monitor: question(project, monitor), done, failed, self.name)
        elif question:
            session.run(self.doing, lambda m: question(project, m), done, topic=self.name, beside=True, failed=failed)

    def choices(self) -> object:
        return self.kept, self.is_answered

    def reporter(self) -> Reporter | None:
        project, kept, stale = self.project, self.kept, not self.is_answered
        if kept is None or (self.automatic and self.is_working):
            return None

        def build(_: Monitor) -> Report:
            report = self.report(kept.result, project, stale)
            if not stale or report.out_of_date:
                return report
            notice = f"OUT OF DATE: this is from {kept.made:%Y-%m-%d %H:%M}, and what it rests on has changed since."
            return replace(report, notices=(notice, *report.notices), out_of_date=True)

        return build

    def advise(self) -> None:
        self.explain_fault(self._fault, self.ask) if self._fault else self.invite()

    def _follow_answer(self) -> None:
        """The report has been built by now, so the kept result is read already."""
        answer = self.kept.result if self.kept and self.view.report else None
        if answer is not self.answer:
            self.answer = answer
            self.show_answer()
        if self.session.project:
            self.update_form()
            self._relight()
