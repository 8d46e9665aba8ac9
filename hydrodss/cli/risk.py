"""The commands `alerts`, `drawdown`, `position`, `budget` and `hedge`."""

from argparse import ArgumentParser, Namespace
from functools import cache
from typing import Any

from hydrodss.cli.arguments import add_effort, add_output, add_units, day_in, effort_of
from hydrodss.cli.common import REPORTS, check_output, write_output
from hydrodss.cli.console import Console
from hydrodss.cli.keeping import InPlace
from hydrodss.cli.records import records
from hydrodss.drawing.text import report_text
from hydrodss.planning.learn import knowing_forecast
from hydrodss.portfolio.alerts import alerts_of
from hydrodss.portfolio.budget import budget_of
from hydrodss.portfolio.drawdown import drawdown_for
from hydrodss.portfolio.hedge import hedge_of
from hydrodss.portfolio.position import position_of
from hydrodss.project.project import Project
from hydrodss.project.risks import OnFutures
from hydrodss.reports.risk.report import report_of
from hydrodss.whatif.cases import with_case_run


def _add_shared(sub: ArgumentParser) -> None:
    add_output(sub)
    add_effort(sub)
    add_units(sub)


def alerts_options(sub: ArgumentParser) -> None:
    sub.add_argument("--count", type=int, metavar="N", help="of futures; default: up to 10,000, by the study's size")
    _add_shared(sub)


position_options = budget_options = alerts_options


def _opened(arguments: Namespace, console: Console, must_save: bool = False) -> tuple[InPlace, Project]:
    check_output(arguments, *REPORTS)
    place = InPlace(arguments, console, must_save)
    console.warn(place.project.study.warnings)
    return place, knowing_forecast(place.project, effort_of(arguments), console.monitor)


def _show(
    arguments: Namespace,
    console: Console,
    place: InPlace,
    project: Project,
    answer: OnFutures,
    tables: tuple[str, ...],
    **figures: Any,
) -> None:
    place.save(project.keeping(answer))
    console.warn(answer.warnings)
    report = cache(lambda: report_of(answer, place.shown(project)))
    write_output(arguments, console, project, report)
    console.result(
        lambda: figures | {"futures": answer.futures} | {name: records(answer.tables[name]) for name in tables},
        lambda: report_text(report(), *(section.title for section in report().sections)),
    )


def alerts(arguments: Namespace, console: Console) -> None:
    place, project = _opened(arguments, console)
    answer = alerts_of(project, arguments.count, effort_of(arguments), console.monitor)
    _show(arguments, console, place, project, answer, ("alerts", "refill", "peaks"))


def position(arguments: Namespace, console: Console) -> None:
    place, project = _opened(arguments, console)
    answer = position_of(project, arguments.count, effort_of(arguments), console.monitor)
    _show(arguments, console, place, project, answer, ("months", "contracts"))


def budget(arguments: Namespace, console: Console) -> None:
    place, project = _opened(arguments, console)
    answer = budget_of(project, arguments.count, effort_of(arguments), console.monitor)
    this_year = records(answer.tables["years"])[0]
    _show(arguments, console, place, project, answer, ("years", "months", "spread"), **this_year)


def hedge_options(sub: ArgumentParser) -> None:
    sub.add_argument("market", metavar="MARKET")
    sub.add_argument("--from", dest="first", required=True, metavar="DATE", help="the first day")
    sub.add_argument("--to", dest="last", required=True, metavar="DATE", help="the last day")
    sub.add_argument("--price", type=float, help="at which it can be sold; default: the expected spot price")
    sub.add_argument("--case", action="store_true", help="also make it a contract in a case, and run that")
    alerts_options(sub)


def hedge(arguments: Namespace, console: Console) -> None:
    days = day_in("--from", arguments.first), day_in("--to", arguments.last)
    (place, project), effort = _opened(arguments, console, arguments.case), effort_of(arguments)
    answer = hedge_of(project, arguments.market, days, arguments.price, arguments.count, effort, console.monitor)
    if arguments.case:
        project = with_case_run(project, answer.case, effort, console.monitor)
        console.note(f"The case {answer.case.name} has it as a contract.")
    figures = {name: getattr(answer, name) for name in ("mw", "mw_error", "mw_with_water", "price")}
    case = answer.case.name if arguments.case else None
    _show(arguments, console, place, project, answer, ("curve",), **figures, case=case)


def drawdown_options(sub: ArgumentParser) -> None:
    sub.add_argument("alert", metavar="ALERT")
    sub.add_argument("--chance", type=float, metavar="PERCENT", help="to cut it to; default: half of what it is")
    sub.add_argument("--by", metavar="DATE", help="when the lakes are to be ready; default: the alert's first day")
    sub.add_argument("--reservoir", metavar="NAME", help="default: all at or above the alert's plant")
    _add_shared(sub)


def drawdown(arguments: Namespace, console: Console) -> None:
    by = arguments.by and day_in("--by", arguments.by)
    target = None if arguments.chance is None else arguments.chance / 100
    place, project = _opened(arguments, console)
    answer = drawdown_for(
        project, arguments.alert, target, by, arguments.reservoir, effort_of(arguments), console.monitor
    )
    figures = {name: getattr(answer, name) for name in ("alert", "target", "base_chance", "chance")}
    figures |= {"by": str(answer.by), "cost": 0.0 - answer.gain.mean, "cost_error": answer.gain.error}
    project = project.with_case(answer.case)
    _show(arguments, console, place, project, answer, ("limits",), **figures, case=answer.case.name)
