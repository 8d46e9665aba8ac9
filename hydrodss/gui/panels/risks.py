"""Floods and refill, the position and the budget. Each is worked out when it is opened."""

from collections.abc import Callable

from hydrodss.cells.problems import Place
from hydrodss.gui.panels.answer import AnswerPanel, Question
from hydrodss.gui.session import Session
from hydrodss.gui.widgets.basics import button
from hydrodss.policy.policy import Options
from hydrodss.portfolio.alerts import alerts_of
from hydrodss.portfolio.budget import budget_of
from hydrodss.portfolio.position import position_of
from hydrodss.project.project import Project
from hydrodss.project.risks import Alerts, Budget, OnFutures, Position
from hydrodss.reports.model import Report
from hydrodss.reports.risk.report import report_of

ANSWERS: dict[type, Callable[..., OnFutures]] = {Alerts: alerts_of, Position: position_of, Budget: budget_of}


class _RiskPanel(AnswerPanel):
    automatic = True
    sheet = ""  # that the user says what matters in
    remedy = "", ""  # a button's text, and the topic that it leads to

    def __init__(self, session: Session) -> None:
        sheet, (text, topic) = self.sheet, self.remedy
        edit = button(f"Edit {sheet}", lambda: session.show_place.emit(Place(sheet)), "Open that sheet.", "inputs")
        super().__init__(session, edit, button(text, lambda: self.go.emit(topic), "Under What if.", "cases"))

    def question(self) -> Question:
        return lambda project, monitor: ANSWERS[self.kinds[0]](project, None, Options(), monitor)

    def report(self, answer: OnFutures, project: Project, stale: bool) -> Report:
        return report_of(answer, project)


class AlertsPanel(_RiskPanel):
    name, kinds, doing = "Floods and refill", (Alerts,), "Following the river"
    sheet, remedy = "Alerts", ("Cut a chance", "Drawdown")


class PositionPanel(_RiskPanel):
    name, kinds, doing = "Position", (Position,), "Finding the position"
    sheet, remedy = "Contracts", ("Hedge", "Hedge")


class BudgetPanel(_RiskPanel):
    name, kinds, doing = "Budget", (Budget,), "Finding the year's cash"
    sheet, remedy = "Budget", ("Hedge", "Hedge")

    @property
    def lasts(self) -> bool:  # type: ignore[override]
        return self.project.actuals is None

    def sources(self) -> object:
        return super().sources(), self.project.actuals
