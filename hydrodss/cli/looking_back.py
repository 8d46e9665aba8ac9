"""The commands `approve`, `actuals` and `backtest`."""

from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from functools import cache
from pathlib import Path
from typing import Any

from hydrodss.cells.problems import InputError, Problems, refusal
from hydrodss.cli.arguments import add_effort, add_output, add_units, day_in, effort_of
from hydrodss.cli.common import REPORTS, check_output, write_output
from hydrodss.cli.console import Console
from hydrodss.cli.keeping import InPlace
from hydrodss.cli.records import records
from hydrodss.cli.series import add_reading_options, request_of
from hydrodss.drawing.text import report_text
from hydrodss.files.workbook import read_workbook
from hydrodss.inputs.actuals import actuals_in, admitted, with_actuals
from hydrodss.lookback import backtest as backtesting
from hydrodss.lookback.review_plan import FIGURES, review_plan
from hydrodss.project.answers import Review
from hydrodss.project.approve import approved
from hydrodss.project.project import Project
from hydrodss.project.source import ACTUALS
from hydrodss.reports.actuals.report import review_report
from hydrodss.reports.backtest.report import backtest_report
from hydrodss.reports.plan.report import plan_report
from hydrodss.series.into import actuals as into_actuals
from hydrodss.series.reader import read_series
from hydrodss.series.sources.importing import file_for, imported, source_of


def approve_options(sub: ArgumentParser) -> None:
    sub.add_argument("--by", required=True, metavar="NAME", help="who approves")
    sub.add_argument("--comment", metavar="TEXT", help="printed on page one")
    add_output(sub)


def approve(arguments: Namespace, console: Console) -> None:
    check_output(arguments, *REPORTS)
    place = InPlace(arguments, console)
    project = approved(place.project, arguments.by, arguments.comment)
    place.save(project)
    approval = project.approvals[-1]
    write_output(arguments, console, project, lambda: plan_report(approval.plan, project))
    console.result(
        lambda: {"by": approval.by, "when": approval.when.isoformat(), "revision": approval.revision},
        lambda: f"The plan for {project.term_of(approval.plan)}: {approval}.",
    )


def actuals_options(sub: ArgumentParser) -> None:
    sub.add_argument("--from-file", type=Path, metavar="F", help="add a workbook's sheet Actuals, or an agency's file")
    sub.add_argument("--figure", choices=into_actuals.FIGURES, help="what an agency's file holds")
    sub.add_argument("--as", dest="name", default="", metavar="NAME", help="the plant, area or market that it is of")
    sub.add_argument("--remember", action="store_true", help="an agency's file as a source, for refresh to read")
    sub.add_argument("--clear", action="store_true", help="first forget the actuals that the project has gathered")
    sub.add_argument("--month", metavar="DATE", help="a day in the month or week (default: the latest with actuals)")
    add_output(sub)
    add_units(sub)
    add_reading_options(sub)


def actuals(arguments: Namespace, console: Console) -> None:
    check_output(arguments, *REPORTS)
    if (arguments.figure and not arguments.from_file) or (
        (arguments.name or arguments.remember) and not arguments.figure
    ):
        raise refusal("--figure", "An agency's file takes --from-file, --figure and --as together.")
    month = day_in("--month", arguments.month) if arguments.month else None
    changes = bool(arguments.from_file or arguments.clear)
    place = InPlace(arguments, console, must_save=changes)
    project = place.project.changed(actuals=None) if arguments.clear else place.project
    if arguments.from_file:
        project = _with_file(project, arguments, console)
    place.save(project)
    try:
        review = review_plan(project, console.monitor, month)
    except InputError as refused:
        if not changes or arguments.output or month:
            raise
        why = refused.problems[0].message  # years of actuals for a backtest need no plan
        console.result(lambda: {"plants": {}}, lambda: f"Saved, with nothing to set beside a plan. {why}")
        return
    place.save(project.keeping(review))
    console.warn(review.warnings)
    report = cache(lambda: review_report(review, place.shown(project)))
    write_output(arguments, console, project, report)
    console.result(lambda: _review_json(review), lambda: report_text(report(), "Plan and outcome", "Money"))


def _with_file(project: Project, arguments: Namespace, console: Console) -> Project:
    if arguments.remember:
        request = request_of(arguments, arguments.from_file, into_actuals.FIGURES[arguments.figure][1])
        source = source_of(request, ACTUALS, arguments.name, figure=arguments.figure)
        done = imported(project, source, file_for(request.path))
        console.warn(done.warnings)
        return done.project
    if arguments.figure:
        series = read_series(request_of(arguments, arguments.from_file, into_actuals.FIGURES[arguments.figure][1]))
        for note in series.notes:
            console.note(note)
        console.warn(series.warnings)
        figures = into_actuals.actuals_of(series, arguments.figure, arguments.name, project.study)
        found, warnings = admitted(project, figures, Problems())
    elif arguments.from_file.suffix.lower() in (".csv", ".txt", ".rdb", ".xml"):
        raise refusal("--figure", f"Say what this file holds: one of {', '.join(into_actuals.FIGURES)}.")
    else:
        found, warnings = actuals_in(project, read_workbook(arguments.from_file))
    console.warn(warnings)
    return with_actuals(project, found)


def _review_json(review: Review) -> dict[str, Any]:
    plants = {
        row["plant"]: {side: {name: row[f"{side}_{name}"] for name in FIGURES} for side in ("planned", "actual")}
        for row in records(review.tables["plants"])
    }
    tables = {name: records(review.tables[name]) for name in ("causes", "money", "months")}
    return {"start": str(review.start), "end": str(review.end), "plants": plants} | tables


def backtest_options(sub: ArgumentParser) -> None:
    sub.add_argument(
        "--hold-out",
        action=BooleanOptionalAction,
        default=True,
        help="run each part of the record without training on it (the default)",
    )
    add_output(sub)
    add_effort(sub)
    add_units(sub)


def backtest(arguments: Namespace, console: Console) -> None:
    check_output(arguments, *REPORTS)
    place = InPlace(arguments, console, must_save=False)
    project = place.project
    result = backtesting.backtest(project, effort_of(arguments), console.monitor, arguments.hold_out)
    place.save(project.keeping(result))
    console.warn(result.warnings)
    report = cache(lambda: backtest_report(result, place.shown(project)))
    write_output(arguments, console, project, report)
    has_actuals = result.yearly_value["actual"] is not None
    console.result(
        lambda: {
            "years": result.years,
            "yearly_value": result.yearly_value,
            "actual_years": result.years_of(result.actual_run) if has_actuals else [],
            "yearly_value_in_actual_years": result.yearly_value_of(result.actual_run) if has_actuals else None,
            "trained_on_record": result.trained_on_record,
            "held_out": result.held_out,
            "by_year": records(result.tables["years"]),
        },
        lambda: report_text(report(), "Verdict"),
    )
