"""The report of any answer about risk."""

from hydrodss.project.project import Project
from hydrodss.project.risks import Alerts, Budget, Drawdown, Hedge, OnFutures, Position
from hydrodss.reports.model import Report
from hydrodss.reports.risk.budget import budget_report
from hydrodss.reports.risk.drawdown import drawdown_report
from hydrodss.reports.risk.hedge import hedge_report
from hydrodss.reports.risk.position import position_report
from hydrodss.reports.risk.river import alerts_report


def report_of(answer: OnFutures, project: Project) -> Report:
    match answer:
        case Alerts():
            return alerts_report(answer, project)
        case Drawdown():
            return drawdown_report(answer, project)
        case Position():
            return position_report(answer, project)
        case Budget():
            return budget_report(answer, project)
        case Hedge():
            return hedge_report(answer, project)
    raise TypeError(f"There is no report of a {type(answer).__name__}.")
