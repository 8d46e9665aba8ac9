"""The whole record by the water values, beside their rivals and the real operation."""

from PySide6.QtWidgets import QCheckBox

from hydrodss.cells.problems import Place
from hydrodss.gui.panels.answer import AnswerPanel, Question
from hydrodss.gui.session import Session
from hydrodss.gui.widgets.basics import button, label, tip
from hydrodss.lookback.backtest import backtest
from hydrodss.policy.policy import Options
from hydrodss.project.answers import Backtest, backtest_status
from hydrodss.project.project import Project
from hydrodss.reports.backtest.report import backtest_report
from hydrodss.reports.model import Report


class BacktestPanel(AnswerPanel):
    name, kinds, doing = "Backtest", (Backtest,), "Backtest"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.hold_out = QCheckBox("Hold out each part in turn")
        self.hold_out.setChecked(True)
        self.hold_out.setToolTip(
            tip("Each part of the record meets water values that never saw it. Unticked is quicker, and flatters them.")
        )
        self.run_button = button("Run the backtest", self.ask, "It runs in the background.", "run")
        about = (
            "Inflow history is run from end to end in a normal year's system, with no knowledge of what comes next. "
            "Whole years of Actuals add the real operation."
        )
        self.form.add(self.hold_out, self.run_button, label(about, "quiet"))

    @property
    def lacks_values(self) -> bool:
        return self.project.policy is None

    def update_form(self) -> None:
        self.run_button.setEnabled(bool(self.can_ask and self.session.study and self.session.study.history))
        self.light(None if self.is_answered else self.run_button)

    def question(self) -> Question:
        hold_out = self.hold_out.isChecked()
        return lambda project, monitor: backtest(project, Options(), monitor, hold_out)

    def report(self, answer: Backtest, project: Project, stale: bool) -> Report:
        return backtest_report(answer, project, stale or backtest_status(project) != "done")

    def invite(self) -> None:
        if self.session.study and self.session.study.history is None:
            advice = "A backtest runs through the sheet Inflow history. Type it, or import an agency's record."
            edit = "Edit Inflow history", lambda: self.session.show_place.emit(Place("Inflow history"))
            self.view.show_advice("No history", advice, edit)
        else:
            advice = "See what the water values would have earned, beside planning on the mean and perfect foresight."
            self.view.show_advice("Would this have done better?", advice)
