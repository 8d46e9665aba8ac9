"""The commands `readings`, `sources` and `refresh`."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from hydrodss.cells.problems import Place, Problem, refusal
from hydrodss.cli.arguments import add_effort, add_output, add_template, add_units, effort_of, number_in
from hydrodss.cli.common import REPORTS, check_output, write_output
from hydrodss.cli.console import Console
from hydrodss.cli.keeping import InPlace
from hydrodss.cli.records import records
from hydrodss.drawing.text import report_text, table_text
from hydrodss.files.disk import check_writable
from hydrodss.files.workbook import read_workbook
from hydrodss.inputs.readings import with_readings
from hydrodss.planning.today import today_of
from hydrodss.project.project import Project
from hydrodss.project.source import FORECAST, READINGS, Source
from hydrodss.reports.sources import sources_table
from hydrodss.reports.today import TODAY, today_report
from hydrodss.series.sources.importing import file_for, imported, workbook_source
from hydrodss.series.sources.reading import read_sources

MOST_STALE_DAYS = 10_000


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


def sources_options(sub: ArgumentParser) -> None:
    sub.add_argument("--add", type=Path, metavar="F", help="a workbook, or a folder of them, to read now and remember")
    sub.add_argument("--as", dest="into", choices=(READINGS, FORECAST), help="what that workbook holds")
    sub.add_argument("--remove", type=int, metavar="N", help="forget that source; its figures stay")
    sub.add_argument("--stale-after", nargs=2, metavar=("N", "DAYS"), help="without anything new; 0 for never")


def sources(arguments: Namespace, console: Console) -> None:
    if bool(arguments.add) != bool(arguments.into):
        raise refusal("--add", "This takes --as readings or --as forecast, and they go together.")
    changes = arguments.add or arguments.stale_after or arguments.remove is not None
    place = InPlace(arguments, console, must_save=bool(changes))
    project = place.project
    if arguments.stale_after:
        number, days = (number_in("--stale-after", each) for each in arguments.stale_after)
        if not 0 <= days <= MOST_STALE_DAYS:
            raise refusal("--stale-after", f"Give from 0 to {MOST_STALE_DAYS:,} days.")
        project = project.with_source(replace(_numbered(project, number, "--stale-after"), stale_after=days))
    if arguments.remove is not None:
        project = project.without_source(_numbered(project, arguments.remove, "--remove"))
    if arguments.add:
        done = imported(project, workbook_source(arguments.add, arguments.into), file_for(arguments.add))
        console.warn(done.warnings)
        project = done.project
    place.save(project)
    console.result(
        lambda: {"sources": list(map(_source_json, project.sources))}, lambda: table_text(sources_table(project))
    )


def _numbered(project: Project, number: float, option: str) -> Source:
    if number not in range(1, len(project.sources) + 1):
        raise refusal(option, f"There is no source {number:g}. See their numbers with: hydrodss sources PROJECT")
    return project.sources[int(number) - 1]


def _source_json(source: Source) -> dict[str, Any]:
    return {"source": str(source), "files": str(Path(source.folder, source.pattern)), "stale_after": source.stale_after}


def refresh_options(sub: ArgumentParser) -> None:
    sub.add_argument("-o", "--output", type=Path, metavar="DIR", help="default: 'NAME outputs', beside the project")
    sub.add_argument("--accept", action="store_true", help="take figures that seem wildly off")
    add_template(sub)
    add_effort(sub)
    add_units(sub)


def refresh(arguments: Namespace, console: Console) -> int:
    from hydrodss.refreshing import Refreshed, make_what_is_due, write_outputs

    place = InPlace(arguments, console)
    folder = arguments.output or arguments.study.with_name(f"{arguments.study.stem} outputs")
    check_writable(folder / "refresh")
    done = Refreshed(*read_sources(place.project, console.monitor, arguments.accept))
    console.warn(warning for each in done.outcomes for warning in each.warnings)
    make_what_is_due(done, console.monitor, effort_of(arguments))
    with done.trying("The project"):
        place.save(done.project)
    done.project = place.shown(done.project)
    write_outputs(done, folder, console.monitor, arguments.template)
    for path in done.written:
        console.wrote(path)
    console.warn(Problem("error", Place("Refresh"), fault) for fault in done.faults)
    fared = [_source_json(each.source) | {"state": each.state, "message": each.message} for each in done.outcomes]
    made = f"Made: {', '.join(done.made)}." if done.made else "Nothing was due."
    console.result(
        lambda: {"sources": fared, "made": done.made, "written": list(map(str, done.written))},
        lambda: "\n".join([*map(str, done.outcomes), made]),
    )
    return 2 if any(each.is_fault for each in done.outcomes) else 1 if done.failures else 0
