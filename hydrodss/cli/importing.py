"""`series --into PROJECT`: the project takes the file, and remembers it as a source."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from hydrodss.cli.console import Console
from hydrodss.files.project_file import SUFFIX
from hydrodss.project.source import ENSEMBLE, HOURS, INDICATOR, LEVELS, STUDY
from hydrodss.series.into.ensemble import LEAST_COVER
from hydrodss.series.request import Request

GAUGES = ("level", "storage")  # whose last reading goes into the day's readings


def is_in_place(arguments: Namespace) -> bool:
    into, output = arguments.into, arguments.output
    return bool(into and into.suffix.lower() == SUFFIX and (output is None or output.resolve() == into.resolve()))


def into_project(request: Request, upstream: Request | None, arguments: Namespace, console: Console) -> None:
    from hydrodss.cli.keeping import InPlace
    from hydrodss.series.sources.importing import file_for, imported, source_of

    placing: dict[str, Any] = {"every_year": True} if arguments.every_year else {}
    if arguments.ensemble:
        cover = LEAST_COVER if arguments.least_cover is None else arguments.least_cover
        into, placing = ENSEMBLE, {"by_month": arguments.by == "month", "least_cover": cover}
    else:
        by_kind = dict.fromkeys(GAUGES, LEVELS) | {"indicator": INDICATOR}
        into = HOURS if arguments.hourly else by_kind.get(arguments.kind, STUDY)
    source, path = source_of(request, into, arguments.name, upstream, **placing), file_for(request.path)
    arguments.study = arguments.into
    place = InPlace(arguments, console)
    done = imported(place.project, source, path, arguments.year)
    console.warn(done.warnings)
    place.save(done.project.changed(sources=place.project.sources) if arguments.once else done.project)
    files = "" if arguments.once else str(Path(source.folder, source.pattern))
    console.result(
        lambda: {"notes": [done.summary], "source": files or None},
        lambda: done.summary + (f" Refresh will read the newest of {files}" if files else ""),
    )
