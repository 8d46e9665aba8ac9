"""What the panels of results share: settings at the left, and a report that is built in the background."""

from collections.abc import Callable
from dataclasses import fields

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QPushButton, QScrollArea, QWidget

from hydrodss.gui import dialogs, printing
from hydrodss.gui.jobs import Job
from hydrodss.gui.printing import Reporter
from hydrodss.gui.session import Session
from hydrodss.gui.theme import GAP
from hydrodss.gui.widgets.basics import button, column, menu_button, row, set_primary
from hydrodss.gui.widgets.form import Form
from hydrodss.gui.widgets.report_view import ReportView
from hydrodss.progress import Cancelled
from hydrodss.project.project import Project
from hydrodss.reports.model import Report

MAKE_THE_PLAN = "Make the plan"


def make_plan_button(session: Session) -> QPushButton:
    help = "It does whatever is needed, learning the water values included."
    return button(MAKE_THE_PLAN, lambda: session.wanted.emit("The plan", "make"), help, "run", primary=True)


class Panel(QWidget):
    """A subclass fills `form`, and says what to show by `reporter`, `choices` and `advise`."""

    name = ""  # its topic
    ignores: tuple[str, ...] = (
        "results",
        "cases",
        "readings",
        "sources",
    )  # the parts of the project that its report does not read
    needs_values = True  # whether it offers to make the plan when the water values are behind
    refused = "This cannot be shown"
    slow = ""  # for a report that is real work: what the status bar calls that
    go = Signal(str)  # to another topic
    shown = Signal()  # a report, or advice

    def __init__(self, session: Session, *tools: QPushButton) -> None:
        super().__init__()
        self.session, self.form = session, Form()
        self.plan_button = make_plan_button(session)
        self.export_button = menu_button(
            "Export",
            "Save it, or see its pages.",
            {
                "To Excel…": lambda: self.export(".xlsx"),
                "As PDF…": lambda: self.export(".pdf"),
                "Into your own workbook…": self.fill_own,
                "Preview…": self.preview,
            },
        )
        self.print_button = button("Print…", self.print, "Choose a printer, and print.", "print")
        self.view = ReportView(self.plan_button, *tools, self.export_button, self.print_button)
        self._lit: QPushButton | None = None
        self._key: tuple[object, object] | None = None
        self._job: Job | None = None

        inside, self.side = QWidget(), QScrollArea(widgetResizable=True)
        inside.setLayout(column(self.form, None))
        inside.layout().setContentsMargins(2, 2, GAP, 0)  # type: ignore[union-attr]
        self.side.setWidget(inside)
        self.side.setFrameShape(QFrame.Shape.NoFrame)
        self.side.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.side.setFixedWidth(max(250, self.fontMetrics().horizontalAdvance("n") * 31))
        self.setLayout(row(self.side, self.view))
        session.started.connect(self._restart)
        for signal in (session.changed, session.checked, session.tasks_changed):
            signal.connect(self.refresh)

    def reporter(self) -> Reporter | None:
        """Work that builds the report from things as they are now. None if there is nothing to show."""
        raise NotImplementedError

    def advise(self) -> None:
        """Say what to do next, since there is no report."""
        raise NotImplementedError

    def update_form(self) -> None:
        """Bring the settings into line with the project."""

    def choices(self) -> object:
        """What the report depends on, besides the project."""
        return None

    def forget(self) -> None:
        """Drop whatever belonged to the last project."""

    @property
    def project(self) -> Project:
        assert self.session.project
        return self.session.project

    @property
    def can_run(self) -> bool:
        return self.session.study is not None and self.session.running is None

    @property
    def is_working(self) -> bool:
        return bool(self.session.tasks_of(self.name))

    @property
    def is_live(self) -> bool:
        """Whether the report is being redrawn as work goes on, and so must not blink."""
        return False

    @property
    def lacks_values(self) -> bool:
        return self.needs_values and not self.session.standing.has_values

    def light(self, chosen: QPushButton | None) -> None:
        """Make that button the blue one, unless the plan must be made first."""
        self._lit = chosen

    def _relight(self) -> None:
        self.plan_button.setVisible(self.lacks_values)
        self.plan_button.setEnabled(self.can_run)
        for each in (self.export_button, self.print_button):
            each.setVisible(not self.is_live)
        for each in (*self.form.findChildren(QPushButton), self.print_button):
            set_primary(each, each is self._lit and not self.lacks_values)

    def showEvent(self, event: QShowEvent) -> None:
        self.side.setVisible(bool(self.form.findChildren(QWidget)))
        self.refresh()

    def refresh(self) -> None:
        session = self.session
        if session.project is None or not self.isVisible():
            return
        basis = [getattr(session.project, part.name) for part in fields(Project) if part.name not in self.ignores]
        if not session.is_checked:
            if self._key is None or self._key[0] != basis:
                self._drop_job()
                self.view.show_waiting()
            return
        self.update_form()
        reporter, key = self.reporter(), (basis, self.choices())
        if reporter is None:
            self._drop_job()
            self._advise()
        elif key != self._key:
            self._drop_job()
            self._key = key
            if not (self.is_live and self.view.report):
                self.view.show_waiting()
            if self.slow:
                self._job = session.unasked(self.slow, reporter, self._show, self._explain, self.name).job
            else:
                self._job = session.quietly(reporter, self._show, self._explain)
        self._relight()

    def _advise(self) -> None:
        if tasks := self.session.tasks_of(self.name):
            advice = "You can go on using the window. The progress, and a Stop button, are at the bottom right."
            self.view.show_advice(f"{tasks[0].label}…", advice)
        elif self.session.study is None:
            advice = "They are listed under Setup, and a click on one goes to its cell."
            self.view.show_advice("The inputs have errors", advice, ("Go to Inputs", lambda: self.go.emit("Inputs")))
        elif self.lacks_values and self.session.running:
            self.view.show_advice("Waiting for the water values", "This is worked out once they are learned.")
        elif self.lacks_values:
            advice = "This rests on the water values, which making the plan brings up to date."
            self.view.show_advice("The plan comes first", advice, (MAKE_THE_PLAN, self.plan_button.click))
        else:
            self.advise()
        self.shown.emit()

    def _show(self, report: Report) -> None:
        self._job = None
        self.view.show_report(report)
        self.shown.emit()

    def _explain(self, fault: Exception) -> None:
        self._job = None
        self.explain_fault(fault, self._again)
        self.shown.emit()

    def explain_fault(self, fault: Exception, again: Callable[[], None]) -> None:
        if isinstance(fault, Cancelled):
            self.view.show_advice("Stopped", "", ("Work it out", again))
            return
        message, details = dialogs.explain(fault)
        remedy = ("Details", lambda: dialogs.show_fault(self, self.name, fault)) if details else None
        self.view.show_advice(self.refused, message, remedy)

    def _again(self) -> None:
        self._drop_job()
        self.refresh()

    def _drop_job(self) -> None:
        job, self._job, self._key = self._job, None, None
        self.session.abandon(job)

    def _restart(self) -> None:
        self._drop_job()
        self.view.show_advice("")
        self.view.section = ""
        self.forget()

    def output_reporter(self) -> Reporter | None:
        """For files and paper."""
        if not self.slow:
            return self.reporter()
        report = self.view.report
        return (lambda _: report) if report and self._key and not self._job else None

    def _ready_reporter(self) -> Reporter | None:
        if (reporter := self.output_reporter()) is None:
            self.session.said.emit("This is still being brought up to date. Try again in a moment.")
        return reporter

    def export(self, ending: str) -> None:
        if reporter := self._ready_reporter():
            name = self.name.lower().removeprefix("the ").replace(" ", "-")
            printing.export(self, self.session, reporter, name + ending)

    def fill_own(self) -> None:
        if reporter := self._ready_reporter():
            printing.fill_own(self, self.session, reporter)

    def preview(self) -> None:
        if reporter := self._ready_reporter():
            from hydrodss.gui.preview import Preview

            Preview(self, self.session, reporter, self.print).open()

    def print(self) -> None:
        if reporter := self._ready_reporter():
            printing.send_to_printer(self, self.session, reporter)
