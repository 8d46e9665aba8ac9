"""The commands `simulate` and `compare`."""

from argparse import Namespace
from functools import cache

from hydrodss import api
from hydrodss.cli.arguments import day_in, number_in
from hydrodss.cli.common import REPORTS, check_output, display_of, opened_trained, write_output
from hydrodss.cli.console import Console
from hydrodss.cli.records import records
from hydrodss.drawing.text import report_text
from hydrodss.files.project_file import SUFFIX
from hydrodss.files.workbook import read_workbook
from hydrodss.planning.plan import policy_warnings
from hydrodss.planning.simulate import WhatIf
from hydrodss.reports.comparison.report import comparison_report
from hydrodss.reports.display import Display
from hydrodss.reports.futures.report import futures_report
from hydrodss.reports.values.report import with_warnings
from hydrodss.whatif import futures

SIMULATION_TABLES = ("paths", "totals", "worth", "money", "gain", "alerts", "refill")
COMPARISON_TABLES = ("causes", "inputs", "levels", "money", "outages", "gain")


def simulate(arguments: Namespace, console: Console) -> None:
    check_output(arguments, *REPORTS, SUFFIX)
    outage = None
    if arguments.outage:
        plant, first, last, mw = arguments.outage
        outage = plant, day_in("--outage", first), day_in("--outage", last), number_in("--outage", mw)
    what_if = WhatIf(arguments.inflow, arguments.price, arguments.load, arguments.drought, outage)
    chosen = futures.Futures(
        arguments.count, arguments.history, arguments.paths and read_workbook(arguments.paths), arguments.seed, what_if
    )
    project = opened_trained(arguments, console)
    console.warn(policy_warnings(project))
    result = futures.simulate(project, chosen, console.monitor, arguments.worth)
    report = cache(lambda: with_warnings(futures_report(result, project.training, display_of(project)), project))
    write_output(arguments, console, project.keeping(result), report)
    tables = {name: records(table) for name, table in result.tables.items() if name in SIMULATION_TABLES}
    shown = ["Summary", *["Alerts"] * bool(project.study.alerts)]
    console.result(
        lambda: {"value": result.value, "values": result.values} | tables, lambda: report_text(report(), *shown)
    )


def compare(arguments: Namespace, console: Console) -> None:
    check_output(arguments, *REPORTS, SUFFIX)
    project = api.load(arguments.study)
    result = api.compare(project, arguments.later, progress=console.monitor)
    report = cache(lambda: comparison_report(result, Display.of(result.later.study, arguments.units or project.units)))
    write_output(arguments, console, project.keeping(result), report)
    figures = {
        "start": str(result.start),
        "end": str(result.end),
        "earlier_value": result.earlier_value,
        "later_value": result.later_value,
    }
    tables = {name: records(result.tables[name]) for name in COMPARISON_TABLES if name in result.tables}
    console.result(lambda: figures | tables, lambda: report_text(report(), "Why it changed"))
