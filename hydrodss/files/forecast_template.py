"""A forecast workbook for a project's coming months, filled with the figures that the project has now."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.book import NOTES, Book, Cell, SheetCells, moment_cell, trimmed
from hydrodss.cells.problems import fold, refusal
from hydrodss.cells.units import FLOWS, LENGTHS, VOLUMES, unit_name
from hydrodss.files import actuals_template
from hydrodss.inputs.overlay.periods import with_constants
from hydrodss.planning.periods import stocks_on
from hydrodss.project.project import Project
from hydrodss.study import sheets
from hydrodss.study.editing.settings import with_setting
from hydrodss.study.model.calendar import Days, Step, horizon_steps, step_means, weighted_step_means
from hydrodss.study.model.clock import from_and_to
from hydrodss.study.model.foretold import INDICATORS, without
from hydrodss.study.model.foretold import VOLUMES as VOLUME_FORECASTS
from hydrodss.study.model.series import Series, View
from hydrodss.study.model.study import Study

ENSEMBLES = (sheets.SCENARIOS.name, sheets.TRACES.name)
TO_FILL_IN = (sheets.OUTAGES.name, INDICATORS, VOLUME_FORECASTS)


@dataclass(frozen=True)
class _Units:
    storage: str
    flow: str
    level: str


def forecast_template(project: Project, start: date | None = None, months: int = 12) -> Book:
    """Unedited, it changes no figure but the start. Raises InputError."""
    study = project.study
    start = start or default_start(project)
    began = study.settings.steps[0].start
    if start < began:
        raise refusal("start", f"{start} is before the study's Start, {began}. Choose that day or a later one.")
    if months < 1:
        raise refusal("months", "A forecast covers at least one month. Enter 1 or more.")
    typed = study.typed_units
    units = _Units(
        unit_name(VOLUMES, typed.get("storage", 1.0), project.units),
        unit_name(FLOWS, typed.get("flow", 1.0), project.units),
        unit_name(LENGTHS, typed.get("level", 1.0), project.units),
    )
    steps = _steps(study, start, months)
    storages, origin = _storages(project, start)
    tables = {
        sheets.START.name: _start(study, start, storages, units),
        sheets.ACTUALS.name: actuals_template.actuals_asked(project, start, units.storage, units.flow, units.level),
        sheets.INFLOWS.name: _inflows(study, steps, units),
        sheets.LOAD.name: _load(study, steps),
        sheets.PRICES.name: _prices(study, steps),
        sheets.THERMAL.name: with_constants(study, sheets.THERMAL, _thermal(study, steps), study.forecast or Book()),
        sheets.LINES.name: _lines(study, steps),
        sheets.OUTAGES.name: _outages(study, start),
    }
    if study.volumes:
        tables[VOLUME_FORECASTS] = _volumes(study, start)
    if study.outlook and not (study.forecast and study.forecast.title_of(INDICATORS)):
        headers = (f"{each.name} [{each.unit}]" if each.unit else each.name for each in study.outlook.indicators)
        tables[INDICATORS] = (("Date", *headers),)
    carried = _carried(study.forecast, [NOTES, *tables, *ENSEMBLES])
    notes = tuple((note,) for note in _notes(study, steps, origin, list(carried)))
    filled = {title: grid for title, grid in tables.items() if len(grid) > 1 or title in TO_FILL_IN}
    return Book(f"forecast-{start}.xlsx", {NOTES: notes, **filled, **carried})


def default_start(project: Project) -> date:
    """The end of the last plan's month or week."""
    began = project.study.steps[0].start
    return max(began, project.term_of(project.plans[-1]).end) if project.plans else began


def _steps(study: Study, start: date, months: int) -> Sequence[Step]:
    """The steps of the study once it is moved to `start`: those months, and any more that its forecast changed."""
    steps = horizon_steps(start, study.settings.horizon)
    days = Days.of(steps)
    count = sum((step.start.year - start.year) * 12 + step.start.month - start.month < months for step in steps)
    power = study.power
    written = [_typed_inflows(study), *(area.load for area in power.areas), *(market.price for market in power.markets)]
    written += [*(unit.series for unit in power.thermals), *(line.series for line in power.lines)]
    for series in written:
        now, own = series.daily(days), series.daily(days, View.STUDY)
        changed = np.flatnonzero(~np.isclose(now, own, 1e-9, 0, equal_nan=True).all(axis=1))
        if len(changed):
            count = max(count, sum(step.start <= start + timedelta(int(changed[-1])) for step in steps))
    return steps[:count]


def _storages(project: Project, start: date) -> tuple[Floats, str]:
    """Each stock on that day, as far as it is known, and a phrase that says where it is from."""
    study = project.study
    storages, plan = study.start_stocks, project.plans[-1] if project.plans else None
    if (
        plan is None
        or start == study.steps[0].start
        or not plan.study.steps[0].start < start <= plan.study.steps[-1].end
    ):
        return storages, f"those of {study.steps[0].start}"
    planned = dict(zip((stock.name for stock in plan.study.stocks), stocks_on(plan, start), strict=True))
    storages = np.array([planned.get(stock.name, stock.start) for stock in study.stocks])
    return study.within_range(storages), "what the last plan expected"


def _figure(number: float, digits: int = 12) -> Cell:
    """Without the last digits, which are only the trace of a change of unit. Blank where the study has no figure."""
    return float(f"{number:.{digits}g}") if np.isfinite(number) else None


def _start(study: Study, start: date, storages: Floats, units: _Units) -> SheetCells:
    """On a later day, Expected tells a figure that was left as it came from one that was read."""
    header = ["Date", "Plant", f"Storage [{units.storage}]", f"Level [{units.level}]"]
    is_later, stock = start > study.steps[0].start, ["Stock"] * bool(study.other_stocks)
    rows: list[tuple[Cell, ...]] = [(*header, *stock, *[f"Expected [{units.storage}]"] * is_later)]
    for plant, storage in zip(study.plants, storages, strict=False):
        level = _figure(float(plant.levels.level(storage)) / LENGTHS[units.level], 15) if plant.levels else None
        if plant.min_storage < plant.max_storage or not study.reservoirs:
            volume = _figure(storage / VOLUMES[units.storage])
            given = (volume, None) if level is None else (None, level)
            rows.append((start, plant.name, *given, *[None] * len(stock), *[volume] * is_later))
    rows += [(start, each.name, None, None, _figure(storages[k])) for k, each in study.other_stocks.items()]
    return trimmed(rows)


def _rows(means: Floats, steps: Sequence[Step], *labels: Cell) -> list[tuple[Cell, ...]]:
    return [(step.start, *labels, *map(_figure, row)) for step, row in zip(steps, means, strict=True)]


def _block_rows(study: Study, series: Series, steps: Sequence[Step], *labels: Cell) -> list[tuple[Cell, ...]]:
    days = Days.of(steps)
    return _rows(weighted_step_means(series.daily(days), study.blocks.weights(days), steps), steps, *labels)


def _typed_inflows(study: Study) -> Series:
    """What follows from indicators or a volume forecast must not be copied, or it would win over newer ones."""
    return without(study.inflows, INDICATORS, VOLUME_FORECASTS)


def _inflows(study: Study, steps: Sequence[Step], units: _Units) -> SheetCells:
    header = ("When", *(f"{plant.name} [{units.flow}]" for plant in study.plants))
    means = step_means(_typed_inflows(study).daily(Days.of(steps)), steps)
    return trimmed([header, *_rows(means / FLOWS[units.flow], steps)])


def _volumes(study: Study, start: date) -> SheetCells:
    """Once a period has begun, its old error no longer holds."""
    rows = [
        (each.river, *from_and_to(each.when), *(_figure(100 * x / each.normal, 6) for x in (each.mean, each.sd)))
        for each in study.volumes
        if each.when.first >= start.toordinal() or start == study.steps[0].start
    ]
    return trimmed([("Basin", "From", "To", "Mean [%]", "SD [%]"), *rows])


def _load(study: Study, steps: Sequence[Step]) -> SheetCells:
    areas = study.power.areas
    several = len(areas) > 1
    rows = [
        row for a in areas if a.load.entries for row in _block_rows(study, a.load, steps, *[a.name or None] * several)
    ]
    return trimmed([("When", *["Area"] * several, *(f"{block} [MW]" for block in study.blocks.names)), *rows])


def _per_mwh(study: Study) -> str:
    money = study.settings.currency
    return f"{'$' if set(money) & set('/[]') else money}/MWh"


def _thermal(study: Study, steps: Sequence[Step]) -> SheetCells:
    rows: list[tuple[Cell, ...]] = [("When", "Plant", "Min [MW]", "Max [MW]", f"Cost [{_per_mwh(study)}]")]
    days = Days.of(steps)
    for unit in study.power.thermals:
        rows += _rows(step_means(unit.series.daily(days), steps), steps, unit.name)
    return trimmed(rows)


def _lines(study: Study, steps: Sequence[Step]) -> SheetCells:
    rows: list[tuple[Cell, ...]] = [("When", "From", "To", "Name", "Max [MW]", f"Cost [{_per_mwh(study)}]", "Loss [%]")]
    days = Days.of(steps)
    for line in study.power.lines:
        rows += _rows(step_means(line.series.daily(days), steps), steps, line.source, line.target, line.given_name)
    return trimmed(rows)


def _prices(study: Study, steps: Sequence[Step]) -> SheetCells:
    unit = _per_mwh(study)
    rows = [row for market in study.power.markets for row in _block_rows(study, market.price, steps, market.name)]
    return trimmed([("When", "Market", *(f"{block} [{unit}]" for block in study.blocks.names)), *rows])


def _outages(study: Study, start: date) -> SheetCells:
    """Only the last forecast's: the study's own would be counted twice."""
    rows = [
        (
            outage.name,
            *(moment_cell(end) if isinstance(end, datetime) else end for end in from_and_to(outage.when)),
            outage.mw,
            outage.reason or None,
        )
        for outage in study.named_outages
        if outage.place.in_forecast and outage.when.last >= start.toordinal()
    ]
    return trimmed([tuple(column.header for column in sheets.OUTAGES.columns), *rows])


def _carried(forecast: Book | None, written: Sequence[str]) -> dict[str, SheetCells]:
    """A new forecast takes the place of the last, so that one's other sheets must come along."""
    if forecast is None:
        return {}
    own = with_setting(forecast, "Start", None).sheets
    return {title: grid for title, grid in own.items() if fold(title) not in map(fold, written)}


def _notes(study: Study, steps: Sequence[Step], origin: str, carried: Sequence[str]) -> list[str]:
    start = steps[0].start
    notes = [
        "Note",
        f"A forecast for {study.settings.name}, from {start} to {steps[-1].end - timedelta(1)}. "
        "It holds the current figures: type over those that have changed.",
        f"Start: the storages and levels are {origin}. REPLACE THEM WITH THE ACTUAL ONES of {start}. "
        "Give each reservoir's Storage or its Level, not both, here or in Actuals. Leave Expected as it is.",
        "Inflows, Load, Prices, Thermal and Lines: each row is the mean of the step that starts on its date. "
        "A blank cell keeps the study's figure.",
        "Outages: add any that are new, of plants, thermal plants, named lines or equipment. "
        "Those still standing from the last forecast are listed: keep or delete.",
    ]
    notes += [
        f"Already in the study, so not to be entered again: {outage.name}, {outage.mw:g} MW out, {outage.when}."
        for outage in study.named_outages
        if not outage.place.in_forecast and outage.when.last >= start.toordinal()
    ]
    if units := [f"{stock.name} in {stock.unit}" for stock in study.other_stocks.values()]:
        notes.append(f"Start also has the stocks. Replace those too: {', '.join(units)}.")
    if start > study.steps[0].start:
        notes.append(actuals_template.NOTE)
    if carried:
        notes.append(f"Copied from the last forecast: {', '.join(carried)}. Delete what no longer holds.")
    if study.volumes:
        notes.append("Volume forecasts: give the latest. Those for a period that has begun are not copied.")
    if study.outlook:
        notes.append("Indicators: add the latest readings. They move the inflows that you leave as they are.")
    if study.listed.ensemble:
        notes.append("The last forecast's ensemble is not copied. Inflows holds its mean.")
    return [*notes, "For an ensemble, add a sheet Traces with the columns When, Plant and one for each trace."]
