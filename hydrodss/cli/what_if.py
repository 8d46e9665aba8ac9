"""The commands `case`, `cases`, `outage` and `outages`."""

from argparse import ArgumentParser, Namespace
from functools import cache
from pathlib import Path
from typing import Any

from hydrodss.cells.problems import refusal
from hydrodss.cli.arguments import add_effort, add_output, add_units, day_in, effort_of, number_in
from hydrodss.cli.common import REPORTS, check_output, write_output
from hydrodss.cli.console import Console
from hydrodss.cli.keeping import InPlace
from hydrodss.cli.records import records
from hydrodss.drawing.text import report_text
from hydrodss.files.workbook import read_workbook
from hydrodss.progress import Cancelled, Failure
from hydrodss.project.answers import WantedOutage
from hydrodss.project.case import Case
from hydrodss.reports.cases.report import case_problems, cases_report
from hydrodss.reports.outages.plan import outage_plan_report
from hydrodss.reports.outages.report import outage_report
from hydrodss.whatif.cases import adopted, new_case, with_case_run, with_cases_run, without_case
from hydrodss.whatif.outage_plan import plan_outages
from hydrodss.whatif.outages import outage_costs


def case_options(sub: ArgumentParser) -> None:
    sub.add_argument("name", metavar="NAME")
    sub.add_argument("--changes", type=Path, metavar="F", help="a workbook like a forecast, laid over the live one")
    sub.add_argument(
        "--quick",
        action="append",
        default=[],
        metavar="TEXT",
        help="such as 'inflow x 0.75 from November to March'; may be repeated",
    )
    ending = sub.add_mutually_exclusive_group()
    ending.add_argument("--adopt", action="store_true", help="make its changes part of the forecast")
    ending.add_argument("--remove", action="store_true", help="remove it")
    add_effort(sub)
    add_units(sub)


def case(arguments: Namespace, console: Console) -> None:
    is_new = bool(arguments.changes or arguments.quick)
    if arguments.remove and is_new:
        raise refusal("--remove", "This takes neither --changes nor --quick.")
    place = InPlace(arguments, console)
    project = place.project
    if arguments.remove:
        place.save(without_case(project, arguments.name))
        console.result(lambda: {"removed": arguments.name}, lambda: f"Removed {arguments.name}.")
        return
    if is_new:
        chosen = new_case(
            project, arguments.name, arguments.changes and read_workbook(arguments.changes), arguments.quick
        )
    else:
        chosen = project.case_named(arguments.name)
    if project.case_status(chosen) != "done":
        project = with_case_run(project, chosen, effort_of(arguments), console.monitor)
    chosen = project.case_named(chosen.name)
    if chosen.failure:
        place.save(project)
        raise Failure(f"{chosen.name} could not be run. {chosen.failure}")
    place.save(adopted(project, chosen.name, effort_of(arguments), console.monitor) if arguments.adopt else project)
    console.warn(case_problems(chosen))
    if arguments.adopt:
        console.note(f"{chosen.name} is adopted: its changes are in the forecast, and its plan is the last.")
    console.result(
        lambda: _case_json(chosen) | {"adopted": arguments.adopt},
        lambda: report_text(cases_report(place.shown(project), [chosen.name]), "Side by side", "Causes"),
    )


def cases_options(sub: ArgumentParser) -> None:
    add_output(sub)
    add_effort(sub)
    add_units(sub)


def cases(arguments: Namespace, console: Console) -> None:
    check_output(arguments, *REPORTS)
    place = InPlace(arguments, console, must_save=False)
    try:
        project = with_cases_run(place.project, effort_of(arguments), console.monitor)
    except Cancelled:
        raise Failure("Stopped. The cases that had finished are kept; run this again for the rest.") from None
    place.save(project)
    console.warn(problem for each in project.cases for problem in case_problems(each))
    report = cache(lambda: cases_report(place.shown(project)))
    write_output(arguments, console, project, report)
    console.result(
        lambda: {"cases": [_case_json(each) for each in project.cases]},
        lambda: report_text(report(), "Side by side", "Causes") if project.cases else "There are no cases yet.",
    )


def _case_json(case: Case) -> dict[str, Any]:
    result = case.result
    yearly = result.yearly_gain if result else None
    return {
        "name": case.name,
        "gain": result and result.gain.mean,
        "gain_error": result and result.gain.error,
        "yearly_gain": yearly and yearly.mean,
        "yearly_gain_error": yearly and yearly.error,
        "causes": [{"cause": cause, "change": change} for cause, change in result.causes.items()] if result else [],
        "failure": case.failure or None,
    }


def outage_options(sub: ArgumentParser) -> None:
    sub.add_argument("plant", metavar="PLANT")
    sub.add_argument("--mw", type=float, required=True, help="how much is out")
    sub.add_argument("--days", type=int, required=True, metavar="N", help="for how long")
    sub.add_argument("--from", dest="first", required=True, metavar="DATE", help="the earliest start")
    sub.add_argument("--to", dest="last", required=True, metavar="DATE", help="the latest start")
    sub.add_argument("--moves", default="", metavar="REASON", help="of the planned outage that it takes the place of")
    _add_planning(sub)


def _add_planning(sub: ArgumentParser) -> None:
    sub.add_argument("--train-all", action="store_true", help="train for every start, however long that takes")
    cases_options(sub)


def outage(arguments: Namespace, console: Console) -> None:
    check_output(arguments, *REPORTS)
    first, last = day_in("--from", arguments.first), day_in("--to", arguments.last)
    place = InPlace(arguments, console, must_save=False)
    project, effort = place.project, effort_of(arguments)
    wanted = WantedOutage(arguments.plant, arguments.mw, arguments.days, first, last, moves=arguments.moves)
    costs = outage_costs(project, wanted, effort, console.monitor, arguments.train_all)
    place.save(project.keeping(costs))
    console.warn(costs.warnings)
    report = cache(lambda: outage_report(costs, place.shown(project)))
    write_output(arguments, console, project, report)
    console.result(lambda: {"starts": records(costs.starts)}, lambda: report_text(report(), "Cost by start"))


def outages_options(sub: ArgumentParser) -> None:
    sub.add_argument(
        "--want",
        nargs="+",
        action="append",
        required=True,
        metavar="WORD",
        help="PLANT MW DAYS FROM TO [CREW], once for each outage. No two of one crew overlap",
    )
    sub.add_argument("--case", action="store_true", help="also make them a case, and run that")
    _add_planning(sub)


def _wanted(words: list[str]) -> WantedOutage:
    if len(words) not in (5, 6) or not words[2].isdecimal():
        example = "such as: --want GMS 300 28 2027-03-01 2027-06-30 North"
        raise refusal("--want", f"Give PLANT, MW, whole DAYS, FROM and TO, and perhaps a CREW, {example}")
    plant, mw, days, first, last, *crew = words
    return WantedOutage(
        plant, number_in("--want", mw), int(days), day_in("--want", first), day_in("--want", last), *crew
    )


def outages(arguments: Namespace, console: Console) -> None:
    check_output(arguments, *REPORTS)
    wanted = [_wanted(words) for words in arguments.want]
    place = InPlace(arguments, console, must_save=arguments.case)
    project, effort = place.project, effort_of(arguments)
    plan = plan_outages(project, wanted, effort, console.monitor, arguments.train_all)
    if arguments.case:
        project = with_case_run(project, plan.case, effort, console.monitor)
    place.save(project.keeping(plan))
    console.warn(plan.warnings)
    report = cache(lambda: outage_plan_report(plan, place.shown(project)))
    write_output(arguments, console, project, report)
    figures = {"cost": 0.0 - plan.gain.mean, "cost_error": plan.gain.error}
    console.result(
        lambda: figures | {"outages": records(plan.outages), "starts": records(plan.starts)},
        lambda: report_text(report(), "The plan"),
    )
