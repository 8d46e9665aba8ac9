"""The hedge and the drawdown. Each answer is a case, which one click adds to the others."""

from datetime import date, timedelta

from hydrodss.cells.problems import Place
from hydrodss.gui.panels.answer import AnswerPanel, Question
from hydrodss.gui.panels.case_work import add_case
from hydrodss.gui.session import Session
from hydrodss.gui.widgets.basics import button, choice, offer
from hydrodss.gui.widgets.form import DayBox, figure_box
from hydrodss.policy.policy import Options
from hydrodss.portfolio.drawdown import drawdown_for
from hydrodss.portfolio.hedge import hedge_of
from hydrodss.project.project import Project
from hydrodss.project.risks import Drawdown, Hedge, OnFutures
from hydrodss.reports.model import Report
from hydrodss.reports.risk.report import report_of
from hydrodss.study.model.calendar import add_years


class _RemedyPanel(AnswerPanel):
    def add_buttons(self, ask: str, make: str) -> None:
        self.run_button = button(ask, self.ask, "It runs in the background.", "run")
        self.case_button = button(make, self.make_case, "To set it beside the others, and perhaps adopt it.", "cases")
        self.form.add(self.run_button, self.case_button)

    def follow_buttons(self, possible: bool) -> None:
        self.run_button.setEnabled(self.can_ask and possible)
        self.case_button.setEnabled(self.answer is not None and self.is_answered and not self.is_working)
        self.light(self.case_button if self.case_button.isEnabled() else self.run_button)

    def make_case(self) -> None:
        add_case(self.session, self.answer.case)
        self.go.emit("Cases")

    def report(self, answer: OnFutures, project: Project, stale: bool) -> Report:
        return report_of(answer, project)


class HedgePanel(_RemedyPanel):
    name, kinds, doing = "Hedge", (Hedge,), "Finding the hedge"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.market, self.first, self.last = choice(), DayBox(), DayBox()
        self.price = figure_box(0, 2)
        self.price.setSpecialValueText("Expected spot")
        self.form.heading("A further sale")
        self.form.field("Market", self.market, "Whose spot price it is settled against.")
        self.form.field("First day", self.first, "The same MW is sold in every hour from this day.")
        self.form.field("Last day", self.last, "Up to and including this one.")
        self.form.field("Price", self.price, "What a buyer offers for each MWh.")
        self.add_buttons("Find the hedge", "Make it a contract in a case")
        self._start: date | None = None

    def update_form(self) -> None:
        if study := self.session.study:
            offer(self.market, [market.name for market in study.power.markets])
            if self._start != study.steps[0].start:
                self._start = study.steps[0].start
                self.first.set_day(self._start)
                self.last.set_day(min(add_years(self._start, 1), study.steps[-1].end) - timedelta(1))
        self.follow_buttons(self.market.count() > 0)

    def question(self) -> Question:
        asked = self.market.currentText(), (self.first.needed_day(), self.last.needed_day()), self.price.value() or None
        return lambda project, monitor: hedge_of(project, *asked, None, Options(), monitor)

    def invite(self) -> None:
        if self.market.count():
            advice = "Choose a market and some days. The answer is the sale that makes their cash vary least."
            self.view.show_advice("How much more should we sell forward?", advice)
        else:
            self.view.show_advice("Nothing to hedge", "The study has no market.")


class DrawdownPanel(_RemedyPanel):
    name, kinds, doing = "Drawdown", (Drawdown,), "Finding the drawdown"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.alert, self.reservoir = choice(), choice()
        self.chance, self.by = figure_box(0, 1, " %"), DayBox(blank="Its first day")
        self.chance.setSpecialValueText("Half")
        self.form.heading("Cut an alert's chance")
        self.form.field("Alert", self.alert, "From the sheet Alerts.")
        self.form.field("Cut it to", self.chance, "The chance that you can accept.")
        self.form.field("Level by", self.by, "The day on which the lakes must be at the level.")
        self.form.field("Lake", self.reservoir, "All: those at and above the alert's plant, by the same share.")
        self.add_buttons("Find the level", "Make it a case")

    def update_form(self) -> None:
        if study := self.session.study:
            offer(self.alert, [alert.name for alert in study.alerts])
            offer(self.reservoir, ["All", *study.reservoir_names])
        self.follow_buttons(self.alert.count() > 0)

    def question(self) -> Question:
        lake = self.reservoir.currentText() if self.reservoir.currentIndex() > 0 else None
        asked = self.alert.currentText(), self.chance.value() / 100 or None, self.by.day(), lake
        return lambda project, monitor: drawdown_for(project, *asked, Options(), monitor)

    def invite(self) -> None:
        if self.alert.count():
            advice = "Choose an alert. The answer is the level that cuts its chance, and what that costs."
            self.view.show_advice("How far must we draw down?", advice)
        else:
            advice = "An alert is a flow or a level that matters, such as a town's flood flow."
            edit = "Edit Alerts", lambda: self.session.show_place.emit(Place("Alerts"))
            self.view.show_advice("The study has no alerts", advice, edit)
