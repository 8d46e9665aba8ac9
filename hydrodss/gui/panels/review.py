"""What really happened: taking it in, and setting it beside the plan."""

from datetime import date

from hydrodss.cells.problems import Problem
from hydrodss.files.workbook import read_workbook
from hydrodss.gui import dialogs, printing
from hydrodss.gui.intake import take_in
from hydrodss.gui.panels.answer import AnswerPanel, Question
from hydrodss.gui.session import Session
from hydrodss.gui.widgets.basics import button, choice, label, offer, row
from hydrodss.inputs.actuals import actuals_in, with_actuals
from hydrodss.lookback.review_plan import review_plan
from hydrodss.project.answers import Review
from hydrodss.project.kept import Kept
from hydrodss.project.project import Project
from hydrodss.reports.actuals.report import review_report
from hydrodss.reports.model import Report

LATEST = "The latest with actuals"


class ReviewPanel(AnswerPanel):
    name, kinds, doing = "Review", (Review,), "Reviewing"
    refused = "There is nothing to review"
    automatic, lasts, needs_values = True, False, False

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.month = choice()
        self.load_button = button("From a workbook…", self.load, "Add the figures of its sheet Actuals.", "import")
        self.record_button = button("From an agency's file…", self.read_record, "Flows, levels or prices.", "series")
        self.save_button = button("Export…", self.save, "The gathered actuals, as a workbook to correct.", "export")
        self.clear_button = button("Clear", self.clear, "Forget the gathered actuals. Undo brings them back.", "remove")
        self.form.heading("Plan against outcome")
        self.form.field("Plan for", self.month, "Its approved plans, or else its last.")
        self.form.heading("Add actuals")
        about = "Forecasts and readings add theirs by themselves. A figure for the same days replaces the earlier."
        self.form.add(self.load_button, self.record_button, row(self.save_button, self.clear_button))
        self.form.add(label(about, "quiet"))
        self._months: list[date | None] = [None]
        self.month.activated.connect(self.refresh)

    def update_form(self) -> None:
        project = self.session.project
        assert project
        terms = sorted(set(project.terms.values()), key=lambda term: term.start, reverse=True)
        self._months = [None, *(term.start for term in terms)]
        offer(self.month, [LATEST, *map(str, terms)])
        for each in (self.load_button, self.record_button):
            each.setEnabled(self.session.study is not None)
        for each in (self.save_button, self.clear_button):
            each.setEnabled(project.actuals is not None)

    def load(self) -> None:
        def intake(project: Project) -> tuple[Project, list[Problem]]:
            assert path
            actuals, warnings = actuals_in(project, read_workbook(path))
            return with_actuals(project, actuals), warnings

        if path := dialogs.ask_open(self, "A workbook with Actuals", dialogs.WORKBOOKS):
            take_in(self.session, "Add actuals", intake)

    def read_record(self) -> None:
        from hydrodss.gui.series_dialog import RecordDialog

        RecordDialog(self.project, self).ask(self.session)

    def save(self) -> None:
        from hydrodss.files.export import export_workbook

        book = self.session.project and self.session.project.actuals
        if book and (path := printing.ask_target(self, self.session, "actuals-gathered.xlsx")):
            self.session.write("Export the actuals", path, lambda _: export_workbook(book, path))

    def clear(self) -> None:
        self.session.edit("Clear the actuals", actuals=None)

    @property
    def can_ask(self) -> bool:
        study = self.session.study
        return bool(study and self.project.plans and (self.project.actuals or study.actuals)) and not self.is_working

    @property
    def kept(self) -> Kept | None:
        """A review of another month, or of other actuals, is not shown meanwhile."""
        return super().kept if self._answered == self.sources() else None

    @property
    def is_answered(self) -> bool:
        return self.kept is not None

    def _month(self) -> date | None:
        return self._months[max(self.month.currentIndex(), 0)]

    def sources(self) -> object:
        return super().sources(), self.project.actuals, self.project.plans, self.project.approvals, self._month()

    def question(self) -> Question:
        month = self._month()
        return lambda project, monitor: review_plan(project, monitor, month)

    def report(self, answer: Review, project: Project, stale: bool) -> Report:
        return review_report(answer, project)

    def invite(self) -> None:
        advice = (
            "The next forecast's template asks for what happened, in its sheet Actuals. That may also come from a "
            "workbook of its own, or from an agency's file."
        )
        self.view.show_advice("Did the plan come true?" if self.project.plans else "No plan to look back on", advice)
