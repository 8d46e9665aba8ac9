"""Moving a study to a forecast's Start, so that its own cells go on meaning what they did."""

from collections.abc import Iterator
from datetime import date

from hydrodss.cells.book import Book
from hydrodss.cells.headers import layout_of
from hydrodss.cells.problems import InputError, Place, Problem, refusal
from hydrodss.cells.reading import is_blank
from hydrodss.cells.units import Basis
from hydrodss.inputs.actuals import all_actuals, anchors_of, happened_in, with_forecast_actuals
from hydrodss.inputs.catching_up import with_history_lengthened, with_regime_moved
from hydrodss.inputs.forecasts import forecast_from, naming_dropped
from hydrodss.inputs.happened import Happened
from hydrodss.project.project import Project
from hydrodss.study import sheets
from hydrodss.study.assemble import forecast_start, read_study
from hydrodss.study.catalogue import EQUIPMENT
from hydrodss.study.editing.settings import with_setting
from hydrodss.study.model.series import Series
from hydrodss.study.model.study import Study
from hydrodss.study.reading.plants import read_plants
from hydrodss.study.reading.reading import Reading
from hydrodss.study.reading.stocks import factor_of, header_unit


def rolled(project: Project, forecast: Book) -> Project:
    """The project under a new forecast, moved to its Start with the same Horizon. Raises InputError."""
    forecast = forecast_from(project, forecast)
    inputs, own = project.inputs, Reading(project.inputs, None, sheets.SHEETS)
    began = own.settings.steps[0].start if own.settings.steps else None
    if start := forecast_start(inputs, forecast):
        day, place = start
        if began and day < began:
            raise refusal(place, f"{day} is before the study's Start, {began}. Is this an old forecast?")
        inputs = with_setting(_with_limits_closed(project), "Start", day)
    today = read_study(inputs, forecast, moved_from=began)
    if today.steps[0].start != began:
        inputs = with_setting(inputs, "Start", today.steps[0].start)
    gathered = with_forecast_actuals(project) if _readable(project) else project
    moved = gathered.changed(inputs=_with_start_storages(inputs, own, today), forecast=forecast)
    moved = _caught_up(project.changed(forecast=None), with_forecast_actuals(moved, is_new=True))
    _ = moved.study
    return naming_dropped(project, moved)[0]


def _caught_up(before: Project, moved: Project) -> Project:
    """With what the actuals add to the history, and the regime that they lead to. `before` has not moved."""
    actuals, _ = all_actuals(moved)
    if not actuals:
        return moved
    readable = _readable(before) is not None
    anchors = {**(anchors_of(before, actuals) if readable else {}), **anchors_of(moved, actuals)}
    now = Happened(moved.study, actuals, anchors)
    inputs = with_history_lengthened(moved.inputs, now, happened_in(before, moved.study) if readable else None)
    if readable:
        inputs = with_regime_moved(inputs, before, now, moved.study.steps[0].start)
    return moved if inputs == moved.inputs else moved.changed(inputs=inputs)


def _with_start_storages(inputs: Book, own: Reading, today: Study) -> Book:
    """Today's stocks go into the study's own sheets too, so that the study stays true under any later forecast."""
    for plant, now in zip(read_plants(own), today.plants, strict=True):
        row, place = plant.row, plant.row.place("Start storage")
        if (
            "Start storage" in row.sources
            and now.start_storage != plant.start_storage
            and plant.holds(now.start_storage)
        ):
            as_level = plant.levels and row.basis("Start storage") is Basis.LEVEL
            figure = float(plant.levels.level(now.start_storage)) if plant.levels and as_level else now.start_storage
            inputs = inputs.with_cell(
                place.sheet, place.row or 0, place.column or 0, figure / row.sources["Start storage"].unit.factor
            )
    starts = {stock.name: stock.start for stock in today.other_stocks.values()}
    for stock in filter(None, (machine.stock for each in EQUIPMENT for machine in each.read(own))):
        row, column, start = stock.row, stock.start_column, starts[stock.name]
        if column in row.sources and start != stock.start and stock.holds(start):
            figure, place = start / factor_of(row, column, header_unit(row, column), stock.unit, own), row.place(column)
            inputs = inputs.with_cell(place.sheet, place.row or 0, place.column or 0, figure)
    return inputs


def _readable(project: Project) -> Study | None:
    try:
        return project.study
    except InputError:
        return None


def _with_limits_closed(project: Project) -> Book:
    """A blank To means the step that holds From. The steps are about to move, so its dates are written out."""
    inputs, study, title = project.inputs, _readable(project), project.inputs.title_of(sheets.LIMITS.name)
    layout = layout_of(sheets.LIMITS, inputs.sheets[title], {}) if title else None
    if study is None or title is None or layout is None or (since := layout.position("From")) is None:
        return inputs
    grid, typed = inputs.sheets[title], layout.position("To")
    to = max(map(len, grid)) if typed is None else typed
    for entry in (entry for limit in study.limits for entry in limit.series.entries):
        row = entry.place(0).row or 0
        if entry.when.dated and not entry.in_forecast and all(map(is_blank, grid[row][to : to + 1])):
            inputs = inputs.with_cell(title, layout.top, to, "To") if typed is None else inputs
            inputs = inputs.with_cell(title, row, since, date.fromordinal(entry.when.first))
            inputs = inputs.with_cell(title, row, to, date.fromordinal(entry.when.last))
    return inputs


def _all_series(study: Study) -> Iterator[Series]:
    power = study.power
    yield study.inflows
    for part in (*power.areas, *power.thermals, *power.lines, *power.markets, *study.waterways):
        yield from (each for each in vars(part).values() if isinstance(each, Series))


def shifted_rows(before: Project, after: Project) -> list[Problem]:
    """A lone date means the step that starts there, which may now be another."""
    old, new = _readable(before), after.study
    start = new.steps[0].start.toordinal()

    def periods(study: Study) -> dict[Place, tuple[int, int]]:
        entries = (entry for series in _all_series(study) for entry in series.entries)
        dated = (entry for entry in entries if entry.when.dated and not entry.in_forecast and entry.when.last >= start)
        return {entry.place(0): (max(entry.when.first, start), entry.when.last) for entry in dated}

    now = periods(new)
    return [
        Problem(
            "warning",
            place,
            f"This row's lone date reached to {date.fromordinal(was[1])} in the earlier steps, and does not in the new "
            "ones. Add a row for the next date, so that their spacing shows its period.",
        )
        for place, was in (periods(old) if old else {}).items()
        if now.get(place) != was
    ]
