"""What the panels of results share: settings at the left, and a report that is built in the background."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QPushButton, QScrollArea, QWidget

from hydrodss.gui import dialogs, printing
from hydrodss.gui.jobs import Job
from hydrodss.gui.printing import Reporter
from hydrodss.gui.session import Session
from hydrodss.gui.theme import GAP
from hydrodss.gui.widgets.basics import button, column, row, set_primary
from hydrodss.gui.widgets.form import Form
from hydrodss.gui.widgets.next_step import NextStepButton
from hydrodss.gui.widgets.report_view import ReportView
from hydrodss.reports.model import Report


class Panel(QWidget):
    """A subclass fills `form`, and says what to show by `reporter`, `choices` and `advise`."""

    name = ""
    go = Signal(str)  # to another stage
    shown = Signal()  # a report, or advice

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.form = session, Form()
        self.excel_button = button("Excel…", lambda: self.export(".xlsx"), "Save every tab as a workbook.", "export")
        self.pdf_button = button("PDF…", lambda: self.export(".pdf"), "Save it as it would be printed.", "export")
        self.preview_button = button("Preview…", self.preview, "See the pages before printing them.", "preview")
        self.print_button = button("Print…", self.print, "Choose a printer, and print.", "print")
        self.view = ReportView(self.excel_button, self.pdf_button, self.preview_button, self.print_button)
        self.next_button = NextStepButton(session, self.name)
        self._lit: list[QPushButton] | None = None  # the panel's own choice of blue button, if any
        self._key: object = None
        self._job: Job | None = None

        inside, side = QWidget(), QScrollArea(widgetResizable=True)
        inside.setLayout(column(self.next_button, self.form, None))
        inside.layout().setContentsMargins(2, 2, GAP, 0)  # type: ignore[union-attr]
        side.setWidget(inside)
        side.setFrameShape(QFrame.Shape.NoFrame)
        side.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        side.setFixedWidth(max(250, self.fontMetrics().horizontalAdvance("n") * 31))
        self.setLayout(row(side, self.view))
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
        raise NotImplementedError

    def choices(self) -> object:
        """What the report depends on, besides the project."""
        return None

    def forget(self) -> None:
        """Drop whatever belonged to the last project."""

    def status(self) -> str:
        """For a stage whose result is kept here and not in the project."""
        return "not done"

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

    def light(self, chosen: QPushButton | None) -> None:
        """Make that button the blue one, unless the next step lies in another stage."""
        self._lit = [chosen] if chosen else []

    def _relight(self, has_report: bool) -> None:
        tools = (self.excel_button, self.pdf_button, self.preview_button, self.print_button)
        buttons = [*self.form.findChildren(QPushButton), *tools]
        if self._lit is None:
            self._lit = [each for each in buttons if each.property("role") == "primary"]
        # With no report, the panel's advice leads on, but it knows nothing of water values that lag behind.
        lagging = self.session.standing.next_step in ("update", "resume")
        elsewhere = self.next_button.follow(has_report or lagging)
        for each in buttons:
            set_primary(each, each in self._lit and not elsewhere)
        set_primary(self.view.remedy, not elsewhere)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def refresh(self) -> None:
        session = self.session
        if session.project is None or not self.isVisible():
            return
        if not session.is_checked:
            self._drop_job()
            self.view.show_waiting()
            return
        self.update_form()
        reporter, key = self.reporter(), (session.project, self.choices())
        if reporter is None:
            self._drop_job()
            self._key = key
            self._advise()
        elif key != self._key:
            self._drop_job()
            self._key = key
            if not (self.is_live and self.view.report):
                self.view.show_waiting()
            self._job = session.quietly(reporter, self._show, self._explain)
        self._relight(has_report=reporter is not None)

    def _advise(self) -> None:
        if tasks := self.session.tasks_of(self.name):
            advice = "You can go on using the window. The progress, and a Stop button, are at the bottom right."
            self.view.show_advice(f"{tasks[0].label}…", advice)
        elif self.session.study is None:
            advice = "The Inputs panel lists them, and a click on one goes to its cell."
            self.view.show_advice("The inputs have errors", advice, ("Go to Inputs", lambda: self.go.emit("Inputs")))
        else:
            self.advise()
        self.shown.emit()

    def advise_training(self, purpose: str) -> None:
        self.view.show_advice("No water values yet", purpose, ("Go to Training", lambda: self.go.emit("Training")))

    def _show(self, report: Report) -> None:
        self._job = None
        self.view.show_report(report)
        self.shown.emit()

    def _explain(self, fault: Exception) -> None:
        self._job = None
        message, details = dialogs.explain(fault)
        remedy = ("Details", lambda: dialogs.show_fault(self, self.name, fault)) if details else None
        self.view.show_advice("This cannot be shown", message, remedy)
        self.shown.emit()

    def _drop_job(self) -> None:
        self.session.abandon(self._job)
        self._job = self._key = None

    def _restart(self) -> None:
        self._drop_job()
        self.view.show_advice("")
        self.view.section = ""
        self.forget()

    def output_reporter(self) -> Reporter | None:
        """For files and paper."""
        return self.reporter()

    def _ready_reporter(self) -> Reporter | None:
        if (reporter := self.output_reporter()) is None:
            self.session.said.emit("This is still being brought up to date. Try again in a moment.")
        return reporter

    def export(self, ending: str) -> None:
        if reporter := self._ready_reporter():
            printing.export(self, self.session, reporter, self.name.lower().replace(" ", "-") + ending)

    def preview(self) -> None:
        if reporter := self._ready_reporter():
            from hydrodss.gui.preview import Preview

            Preview(self, self.session, reporter, self.print).open()

    def print(self) -> None:
        if reporter := self._ready_reporter():
            printing.send_to_printer(self, self.session, reporter)
