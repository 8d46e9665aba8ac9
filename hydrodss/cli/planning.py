"""The commands `run`, `optimize`, `plan` and `update`."""

import time
from argparse import Namespace
from functools import cache
from typing import Any

from hydrodss import api
from hydrodss.cli.arguments import day_in, effort_of, number_in
from hydrodss.cli.common import (
    REPORTS,
    SEED,
    announced,
    check_output,
    checkpointed,
    destination_of,
    keep_time_limit,
    opened,
    options_of,
    refuse_overwriting,
    write_output,
)
from hydrodss.cli.console import Console
from hydrodss.cli.records import records
from hydrodss.drawing.text import report_text
from hydrodss.files.destination import Destination
from hydrodss.files.disk import check_writable
from hydrodss.files.project_file import SUFFIX
from hydrodss.files.workbook import read_workbook
from hydrodss.planning import optimum
from hydrodss.planning.plan import with_plan
from hydrodss.planning.trial import dispatch_size
from hydrodss.progress import Cancelled, Failure
from hydrodss.project.project import Project
from hydrodss.project.results import Fix, Plan
from hydrodss.reports.plan.report import plan_report

PLAN_TO_READING = 5  # making and writing a plan takes up to about that many times as long as starting and reading
USUAL_SIZE = 12_000  # things that a plan decides on one path. With more it takes longer still


def run(arguments: Namespace, console: Console) -> None:
    from hydrodss.cli.training import trained

    arguments.study = arguments.study or api.sample()
    refuse_overwriting(arguments, arguments.output / "plan.xlsx")
    keep_time_limit(arguments, console)
    project = opened(arguments, console, SEED)
    destination = checkpointed(
        Destination(api.project_path(project, arguments.output), console.note), arguments, console
    )
    for name in ("plan.xlsx", "plan.pdf"):
        check_writable(arguments.output / name)
    project = trained(project, arguments, console, destination, _time_to_plan(project, arguments))
    if console.monitor.stopping:
        raise Failure(f"Stopped. What was learned is saved in {destination.path}; go on with: hydrodss train --resume")
    try:
        project = with_plan(project, console.monitor, options=options_of(arguments))
        for written in api.write_results(project, destination):
            console.wrote(written)
    except (Cancelled, KeyboardInterrupt):
        raise Failure(f"Stopped. The water values are saved in {destination.path}; go on with: hydrodss plan") from None
    _show(project, console)


def optimize(arguments: Namespace, console: Console) -> None:
    check_output(arguments, *REPORTS)
    project = opened(arguments, console)
    _show(project.changed(plans=(optimum.optimize(project.study, console.monitor),)), console, arguments)


def plan(arguments: Namespace, console: Console) -> None:
    check_output(arguments, *REPORTS, SUFFIX)
    fixes = [
        Fix(plant, day_in(option, day), **{name: number_in(option, figure)})
        for name, option in (("release", "--release"), ("end_storage", "--end-storage"))
        for plant, day, figure in getattr(arguments, name)
    ]
    options = effort_of(arguments)
    _show(with_plan(opened(arguments, console), console.monitor, fixes, options), console, arguments)


def update(arguments: Namespace, console: Console) -> None:
    from hydrodss.cli.training import fail_if_broken_off
    from hydrodss.inputs.roll import rolled
    from hydrodss.planning.update import update_project

    destination = destination_of(arguments, console)
    keep_time_limit(arguments, console)
    project, forecast = api.load(arguments.study), read_workbook(arguments.forecast)
    moved = announced(rolled(project, forecast), arguments, console)
    options = options_of(arguments).less(_time_to_plan(moved, arguments))
    updated = update_project(project.changed(units=moved.units), forecast, options, console.monitor)
    destination.save(updated)
    fail_if_broken_off(updated, destination)
    if len(updated.plans) == len(project.plans):
        raise Failure(f"Stopped. What was learned is saved in {destination.path}; update that again to go on.")
    console.wrote(destination.path)
    _show(updated, console)


def _time_to_plan(project: Project, arguments: Namespace) -> float:
    """Of a time limit, half at most. The time taken to read the study tells of the machine."""
    size = dispatch_size(project.study) * len(project.study.steps)
    times = PLAN_TO_READING * max(size / USUAL_SIZE, 1)
    return min(times * (time.monotonic() - arguments.began), (arguments.time_limit or 0) / 2)


def _show(project: Project, console: Console, output: Namespace | None = None) -> None:
    made = project.last_plan()
    console.warn(made.warnings)
    report = cache(lambda: plan_report(made, project))
    if output:
        write_output(output, console, project, report)
    console.result(
        lambda: _plan_json(made) | {"out_of_date": made.values_out_of_date},
        lambda: report_text(report(), "Summary", "Coming month", "Coming week"),
    )


def _plan_json(made: Plan) -> dict[str, Any]:
    steps: dict[str, Any] = {
        row["start"]: row | {"plants": {}, "violations": []} for row in records(made.tables["steps"])
    }
    for row in records(made.tables["plants"]):
        steps[row.pop("start")]["plants"][row.pop("plant")] = row
    for row in records(made.tables["violations"]):
        steps[row.pop("start")]["violations"].append(row)
    figures = {name: getattr(made, name) for name in ("value", "cash", "penalties", "end_value")}
    return (
        figures
        | {"steps": list(steps.values())}
        | {name: records(made.tables[name]) for name in ("binding", "fixes", "money", "stocks") if name in made.tables}
    )
