"""The commands of the day."""

from argparse import ArgumentParser, Namespace
from functools import cache
from pathlib import Path

from hydrodss.cli.arguments import add_output, add_units
from hydrodss.cli.common import REPORTS, check_output, write_output
from hydrodss.cli.console import Console
from hydrodss.cli.keeping import InPlace
from hydrodss.cli.records import records
from hydrodss.drawing.text import report_text
from hydrodss.files.workbook import read_workbook
from hydrodss.inputs.readings import with_readings
from hydrodss.planning.today import today_of
from hydrodss.reports.today import TODAY, today_report


def readings_options(sub: ArgumentParser) -> None:
    sub.add_argument("file", type=Path, nargs="?", metavar="F", help="a workbook like a forecast; with none, only show")
    sub.add_argument("--clear", action="store_true", help="first forget the earlier readings")
    add_output(sub)
    add_units(sub)


def readings(arguments: Namespace, console: Console) -> None:
    check_output(arguments, *REPORTS)
    place = InPlace(arguments, console, must_save=bool(arguments.file or arguments.clear))
    project = place.project.changed(readings=None) if arguments.clear else place.project
    if arguments.file:
        project, warnings = with_readings(project, read_workbook(arguments.file))
        console.warn(warnings)
    today = today_of(project, console.monitor)
    place.save(project)
    report = cache(lambda: today_report(today, place.shown(project)))
    write_output(arguments, console, project, report)
    console.result(
        lambda: {"start": today.moment.isoformat(timespec="minutes"), "due": today.due, "lakes": records(today.lakes)},
        lambda: report_text(report(), TODAY),
    )
