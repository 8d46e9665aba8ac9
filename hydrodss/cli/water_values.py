"""The commands `values` and `explain`."""

from argparse import ArgumentParser, Namespace
from functools import cache
from typing import Any

from hydrodss.cli.arguments import add_output, add_units
from hydrodss.cli.common import REPORTS, check_output, display_of, opened_trained, write_output
from hydrodss.cli.console import Console
from hydrodss.cli.records import records
from hydrodss.drawing.text import report_text
from hydrodss.files.project_file import SUFFIX
from hydrodss.planning.explain import explain_water_value
from hydrodss.planning.plan import policy_warnings
from hydrodss.planning.water_values import ValueReading, read_values
from hydrodss.reports.values.report import values_report, with_warnings
from hydrodss.reports.values.why import WHY, sentences, why_report


def values(arguments: Namespace, console: Console) -> None:
    check_output(arguments, *REPORTS)
    project = opened_trained(arguments, console)
    reading = read_values(project, arguments.regime)
    console.warn(policy_warnings(project))
    listed = arguments.output is not None and arguments.output.suffix.lower() == ".xlsx"
    report = cache(lambda: with_warnings(values_report(reading, display_of(project), console.monitor, listed), project))
    write_output(arguments, console, project, report)
    console.result(lambda: _as_json(reading), lambda: report_text(report(), "Today", "Marginal values"))


def _as_json(reading: ValueReading) -> dict[str, Any]:
    """`known` has the shape of `values` or, where that is null, of `slices`."""
    steps, reservoirs = range(len(reading.study.steps)), range(len(reading.today))
    figures = {
        "reservoirs": reading.study.carried_names,
        "grid": [reading.axis(r).tolist() for r in reservoirs],
        "steps": [str(step.start) for step in reading.project.study.steps],
        "regime": reading.policy.regimes[reading.regime],
        "today": {"water_values": reading.planned.tolist(), "known": reading.is_today_known},
    }
    if reading.fits_on_grid:
        return figures | {
            "values": [reading.surface(t).tolist() for t in steps],
            "known": [reading.known(t, reading.grid.points).reshape(reading.grid.shape).tolist() for t in steps],
        }
    return figures | {
        "values": None,
        "slices": [[reading.at(t, reading.across((r,), reading.today)).tolist() for r in reservoirs] for t in steps],
        "known": [[reading.known(t, reading.across((r,), reading.today)).tolist() for r in reservoirs] for t in steps],
    }


def explain_options(sub: ArgumentParser) -> None:
    sub.add_argument("plant", metavar="PLANT", help="whose water to follow")
    sub.add_argument("--count", type=int, metavar="N", help="follow it through this many futures")
    add_output(sub, or_project=True)
    add_units(sub)


def explain(arguments: Namespace, console: Console) -> None:
    check_output(arguments, *REPORTS, SUFFIX)
    project = opened_trained(arguments, console)
    console.warn(policy_warnings(project))
    result = explain_water_value(project, arguments.plant, console.monitor, arguments.count)
    display = display_of(project)
    report = cache(lambda: with_warnings(why_report(result, project.study, project.training, display), project))
    write_output(arguments, console, project.keeping(result, result.plant), report)
    figures = {
        name: getattr(result, name) for name in ("plant", "water_value", "futures", "error", "spill_chance", "known")
    }
    console.result(
        lambda: figures | {"uses": records(result.tables["uses"]), "words": sentences(result, display)},
        lambda: report_text(report(), WHY),
    )
