"""The whole record by the water values, beside their rivals and the real operation."""

from PySide6.QtWidgets import QCheckBox

from hydrodss.gui.panels.panel import Panel
from hydrodss.gui.printing import Reporter
from hydrodss.gui.session import Session
from hydrodss.gui.widgets.basics import button, label, tip
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor
from hydrodss.project.answers import Backtest, backtest_status
from hydrodss.reports.model import Report


class BacktestPanel(Panel):
    name = "Backtest"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.hold_out = QCheckBox("Hold out each part in turn")
        self.hold_out.setChecked(True)
        self.hold_out.setToolTip(
            tip("Each part of the record meets water values that never saw it. Unticked is quicker, and flatters them.")
        )
        self.run_button = button("Run the backtest", self.run, "It runs in the background.", "run", True)
        about = (
            "Inflow history is run from end to end in a normal year's system, with no knowledge of what comes next. "
            "Whole years of Actuals add the real operation."
        )
        self.form.heading("Backtest")
        self.form.add(self.hold_out, self.run_button, label(about, "quiet"))

    def update_form(self) -> None:
        project, study = self.session.project, self.session.study
        assert project
        self.run_button.setEnabled(bool(study and study.history and project.policy) and not self.is_working)
        self.light(None if self.session.standing.statuses.get(self.name) == "done" else self.run_button)

    def run(self) -> None:
        if self.session.project is None or self.is_working:
            return
        project, hold_out = self.session.with_known_scenarios(), self.hold_out.isChecked()

        def work(monitor: Monitor) -> Backtest:
            from hydrodss.lookback.backtest import backtest

            return backtest(project, Options(), monitor, hold_out)

        def done(result: Backtest) -> None:
            assert self.session.project
            self.session.attach(results=self.session.project.keeping(result, made_from=project).results)

        self.session.run("Backtest", work, done, stage=self.name, beside=True)

    def reporter(self) -> Reporter | None:
        project = self.session.project
        if project is None or project.kept(Backtest) is None:
            return None

        def build(_: Monitor) -> Report:
            from hydrodss.reports.backtest.report import backtest_report

            result = project.result(Backtest)
            assert result
            return backtest_report(result, project, backtest_status(project) != "done")

        return build

    def advise(self) -> None:
        project, study = self.session.project, self.session.study
        if study and study.history is None:
            advice = (
                "A backtest runs through the sheet Inflow history. Add it, or import an agency's record, in Inputs."
            )
            self.view.show_advice("No history", advice, ("Go to Inputs", lambda: self.go.emit("Inputs")))
        elif project and project.policy is None:
            self.advise_training("The backtest tries water values like the project's own on the years that were.")
        else:
            advice = "See what the water values would have earned, beside planning on the mean and perfect foresight."
            self.view.show_advice("Would this have done better?", advice, ("Run the backtest", self.run))
