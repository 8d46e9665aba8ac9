"""Making a source of an import, and putting one of its files into a project."""

from dataclasses import dataclass, fields, replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from hydrodss.cells.book import Book
from hydrodss.cells.declaration import Sheet
from hydrodss.cells.problems import InputError, Place, Problem, Problems
from hydrodss.files.disk import read_bytes
from hydrodss.files.project_file import stamp_for
from hydrodss.files.workbook import read_workbook
from hydrodss.inputs.actuals import admitted, with_actuals
from hydrodss.inputs.forecasts import filled_sheets, is_only_start, with_forecast
from hydrodss.inputs.in_force import in_force, moment_of
from hydrodss.inputs.overlay.book import ENSEMBLES, has_periods
from hydrodss.inputs.overlay.table import only, without
from hydrodss.inputs.readings import with_readings
from hydrodss.inputs.roll import rolled
from hydrodss.project import source as kinds
from hydrodss.project.project import Project
from hydrodss.project.source import Source
from hydrodss.series.into.actuals import FIGURES, actuals_of
from hydrodss.series.into.ensemble import Placing, add_ensemble
from hydrodss.series.into.hours import add_hours
from hydrodss.series.into.indicators import add_readings
from hydrodss.series.into.levels import Gauged, gauged_in, with_gauged
from hydrodss.series.into.steps import add_series
from hydrodss.series.reader import read_series
from hydrodss.series.request import Request
from hydrodss.series.series import Series
from hydrodss.series.sources.newest import newest, pattern_for
from hydrodss.series.traces import read_traces
from hydrodss.study import sheets
from hydrodss.study.model.clock import midnight, moment_text

DAILY_STALE, MONTHLY_STALE = 1.5, 40.0  # days
MOST_BYTES = 2_000_000_000


@dataclass(frozen=True, eq=False)
class Imported:
    project: Project  # which remembers the source
    summary: str
    warnings: tuple[Problem, ...]
    reach: datetime | None = None  # of the day's figures: the moment of the last
    peak: float = 0.0


def source_of(request: Request, into: str, name: str = "", upstream: Request | None = None, **placing: Any) -> Source:
    """The request's path may be a folder, or have wildcards. For actuals, `figure` says what the file holds."""
    defaults = {field.name: field.default for field in fields(Request) if field.name not in ("path", "kind", "latest")}
    return Source(
        into,
        *pattern_for(request.path),
        kind=placing.pop("figure", request.kind),
        name=name,
        options={key: getattr(request, key) for key, default in defaults.items() if getattr(request, key) != default},
        placing=placing,
        upstream=source_of(upstream, into) if upstream else None,
        stale_after=DAILY_STALE if into in kinds.DAILY else MONTHLY_STALE,
    )


def workbook_source(path: Path, into: str) -> Source:
    """Of whole workbooks, for the readings or the forecast. A list of outages may rightly stay the same for weeks."""
    source = replace(source_of(Request(path), into), kind="")
    is_list = into == kinds.READINGS and not any(map(_is_of_days, filled_sheets(read_workbook(file_for(path)))))
    return replace(source, stale_after=0.0) if is_list else source


def _is_of_days(sheet: Sheet) -> bool:
    return has_periods(sheet) or sheet in (sheets.START, sheets.ACTUALS)


def file_for(path: Path) -> Path:
    """The file itself or, of a folder or a name with wildcards, the newest."""
    is_several = path.is_dir() or (not path.is_file() and set(path.name) & set("*?#"))
    return newest(*pattern_for(path)) if is_several else path


def seen_in(source: Source, path: Path) -> Source:
    """With that file as its last good one. One that is written again with the same content has nothing new."""
    paths = [path, *([newest(source.upstream.folder, source.upstream.pattern)] if source.upstream else [])]
    stamp = stamp_for(b"".join(read_bytes(each, MOST_BYTES) for each in paths))
    changed = datetime.fromtimestamp(int(min(each.stat().st_mtime for each in paths)))
    if stamp == source.stamp and source.changed:
        changed = min(changed, source.changed)
    return replace(source, file=path.name, stamp=stamp, changed=changed)


def imported(project: Project, source: Source, path: Path, year: int | None = None) -> Imported:
    """`year` is for this ensemble alone. Raises InputError."""
    if source.into == kinds.LEVELS:
        seen, gauged = gauge_read(project, source, path)
        read, warnings = with_gauged(project, [gauged])
        return Imported(read.with_source(seen), str(gauged), tuple(warnings), gauged.moment)
    seen = seen_in(source, path)  # first, so that a file that changes meanwhile is read again
    if source.into in (kinds.FORECAST, kinds.READINGS):
        done = _workbook(project, source, read_workbook(path))
    elif source.into == kinds.ENSEMBLE:
        traces, placing = read_traces(_request(source, path)), Placing(source.name, year, **source.placing)
        made = add_ensemble(project.inputs, project.forecast, traces, placing)
        done = Imported(project.changed(forecast=made.book), made.notes[-1], made.warnings)
    else:
        above = source.upstream
        upstream = _request(above, newest(above.folder, above.pattern)) if above else None
        series = read_series(_request(source, path), upstream)
        done = _series(project, source, series)
        peak = float(np.nanmax(np.abs(series.means), initial=0))
        done = replace(done, warnings=(*series.warnings, *done.warnings), peak=peak)
    return replace(
        done, project=done.project.with_source(replace(seen, reach=done.reach, peak=max(done.peak, source.peak)))
    )


def gauge_read(project: Project, source: Source, path: Path) -> tuple[Source, Gauged]:
    """With the source as it is to be remembered."""
    seen, gauged = seen_in(source, path), gauged_in(read_series(_request(source, path)), project.study, source.name)
    return replace(seen, reach=gauged.moment, peak=gauged.storage), gauged


def _request(source: Source, path: Path) -> Request:
    kind: Any = FIGURES[source.kind][1] if source.into == kinds.ACTUALS and source.kind in FIGURES else source.kind
    return Request(path, kind, latest=source.into == kinds.LEVELS, **source.options)


def _workbook(project: Project, source: Source, book: Book) -> Imported:
    if source.into == kinds.READINGS:
        read, warnings = with_readings(project, book)
        moment = moment_of(project.study, book)
        return Imported(read, f"Readings of {moment_text(moment)}." if moment else "Readings.", tuple(warnings), moment)
    has_own = any(sheet in ENSEMBLES for sheet in filled_sheets(book)) or is_only_start(book)
    if project.forecast and not has_own and any(each.into == kinds.ENSEMBLE for each in project.sources):
        book = replace(book, sheets={**without(book, *ENSEMBLES).sheets, **only(project.forecast, *ENSEMBLES).sheets})
    try:
        taken = with_forecast(project, book)[0]
        _ = taken.study
    except InputError:
        taken = rolled(project, book)
    return Imported(taken, f"The forecast from {taken.study.steps[0].start}.", taken.study.warnings)


def _series(project: Project, source: Source, series: Series) -> Imported:
    name = source.name
    if source.into == kinds.ACTUALS:
        found, doubts = admitted(project, actuals_of(series, source.kind, name, project.study), Problems())
        summary = f"Actuals gets {len(found):,} figures, up to {max(each.end for each in found)}."
        return Imported(with_actuals(project, found), summary, tuple(doubts))
    if source.into == kinds.HOURS:
        added = add_hours(in_force(project).inputs, Book(series.name), series, name)
        read, doubts = with_readings(project, added.book)
        own = (each for each in added.warnings if each.place.row is None)  # the others are of a forecast with no more
        return Imported(read, added.summary, (*own, *doubts), midnight(max(series.readings())))
    if source.into == kinds.INDICATOR:
        added = add_readings(project.inputs, None, series, name)
    else:
        added = add_series(project.inputs, series, name, **source.placing)
    sheet = {"price": "Prices", "load": "Load"}.get(series.kind, "")
    if project.forecast and project.forecast.title_of(sheet):
        added.warnings.append(Problem("warning", Place(sheet), "The live forecast's own figures still come first."))
    return Imported(project.changed(inputs=added.book), added.summary, tuple(added.warnings))
