"""The ranges that the water values lead to, through many futures."""

from dataclasses import replace

from PySide6.QtWidgets import QCheckBox

from hydrodss.files.workbook import read_workbook
from hydrodss.gui import dialogs
from hydrodss.gui.panels.answer import AnswerPanel, Question
from hydrodss.gui.session import Session
from hydrodss.gui.widgets.basics import button, choice, offer, tip
from hydrodss.gui.widgets.form import count_box
from hydrodss.planning.trial import USUAL_COUNT, Futures
from hydrodss.progress import Monitor
from hydrodss.project.project import Project
from hydrodss.project.results import Simulation
from hydrodss.reports.display import Display
from hydrodss.reports.futures.report import futures_report
from hydrodss.reports.model import Report
from hydrodss.reports.values.report import with_warnings
from hydrodss.whatif.futures import simulate

DRAWN, ENSEMBLE, HISTORY, WORKBOOK = "Scenarios", "The forecast's ensemble", "The history", "A workbook of paths"
OF_THE_RIVER = "Alerts", "Refill", "Outflow"  # Floods and refill has these, from many more futures


class FuturesPanel(AnswerPanel):
    name, kinds, doing, automatic = "Futures", (Simulation,), "Following the futures", True

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.source, self.count = choice(), count_box(USUAL_COUNT)
        self.worth = QCheckBox("Show what the policy is worth")
        self.worth.setToolTip(tip("Set it beside planning on the mean and beside perfect foresight. This is slower."))
        self.run_button = button("Follow these", self.ask, "Follow the water values through each future.", "run")
        self.form.heading("Futures")
        self.form.field(
            "From", self.source, "Draws from the scenarios, each year of the record, or an ensemble's traces."
        )
        self.form.field("How many", self.count, "More futures give steadier ranges.")
        self.form.add(self.worth, self.run_button)
        self._sources_for: object = None
        self.source.currentIndexChanged.connect(self.update_form)

    def update_form(self) -> None:
        if (study := self.session.study) and study is not self._sources_for:
            self._sources_for = study
            sources = {ENSEMBLE: study.listed.ensemble, DRAWN: True, HISTORY: study.history, WORKBOOK: True}
            offer(self.source, [name for name, is_there in sources.items() if is_there])
            self.source.setCurrentIndex(0)
        self.form.show_row(self.count, self.source.currentText() == DRAWN)
        self.run_button.setEnabled(self.can_ask)

    def question(self) -> Question | None:
        source, count, worth = self.source.currentText(), self.count.value(), self.worth.isChecked()
        path = dialogs.ask_open(self, "A workbook of paths", dialogs.WORKBOOKS) if source == WORKBOOK else None

        def work(project: Project, monitor: Monitor) -> Simulation:
            paths = read_workbook(path) if path else None
            return simulate(
                project, Futures(count if source == DRAWN else None, source == HISTORY, paths), monitor, worth
            )

        return work if path or source != WORKBOOK else None

    def ask(self, unasked: bool = False) -> None:
        if unasked and self.source.currentText() == WORKBOOK:
            self.source.setCurrentIndex(0)
        super().ask(unasked)

    def report(self, answer: Simulation, project: Project, stale: bool) -> Report:
        display = Display.of(answer.study, project.units)
        if stale:
            return futures_report(replace(answer, out_of_date=True), None, display)
        plan = project.plans[-1] if project.plans and project.plan_status(project.plans[-1]) == "done" else None
        report = with_warnings(futures_report(answer, project.training, display, plan), project)
        return replace(report, sections=tuple(each for each in report.sections if each.title not in OF_THE_RIVER))
