"""A workbook of changes laid over a study's forecast, sheet by sheet, as a forecast is laid over the study."""

from dataclasses import dataclass, field, replace
from datetime import date
from typing import assert_never

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.book import NOTES, Book, SheetCells, trimmed
from hydrodss.cells.declaration import Overlay, Sheet
from hydrodss.cells.problems import Place, Problem, fold, refusal
from hydrodss.cells.tidy import tidied
from hydrodss.inputs.overlay.dated import joined_by_dates
from hydrodss.inputs.overlay.moved_outages import moved_by, without_rows
from hydrodss.inputs.overlay.periods import covers_hourly_rows, daily_figures, joined
from hydrodss.inputs.overlay.table import SheetTable, cell_of
from hydrodss.study import sheets
from hydrodss.study.model.calendar import Days
from hydrodss.study.model.study import Study
from hydrodss.study.schema.actuals import ACTUALS

DECLARED = {fold(sheet.name): sheet for sheet in sheets.SHEETS}
ENSEMBLES = (sheets.SCENARIOS, sheets.TRACES)


@dataclass
class Overlaid:
    """The forecast that results, and what is needed to trace its cells back to the changes."""

    inputs: Book  # the study, less any outage that the changes move
    book: Book
    whole: set[str] = field(default_factory=set)  # titles of the sheets that are the changes' own, cell for cell
    origins: dict[Place, Place] = field(default_factory=dict)
    warnings: list[Problem] = field(default_factory=list)

    def traced(self, problem: Problem) -> Problem:
        """At its cell in the changes or, where it has none, at its sheet."""
        place = problem.place
        if not place.in_forecast or place.sheet in self.whole:
            return problem
        return replace(problem, place=self.origins.get(place, Place(place.sheet, in_forecast=True)))

    def grid(self, sheet: Sheet) -> SheetCells:
        return self.book.sheets.get(self.book.title_of(sheet.name) or "", ())

    def put(self, title: str, grid: SheetCells) -> None:
        others = {name: each for name, each in self.book.sheets.items() if fold(name) != fold(title)}
        self.book = replace(self.book, sheets=others | ({title: grid} if grid else {}))


def laid_over(study: Study, changes: Book) -> Overlaid:
    """Raises InputError for what cannot be joined. Other faults show when the result is read."""
    changes = tidied(changes, sheets.SHEETS)
    forecast = tidied(study.forecast, sheets.SHEETS) if study.forecast else Book(changes.name)
    moved, warnings = moved_by(study, changes)
    forecast = replace(without_rows(forecast, moved, in_forecast=True), warnings=())
    result = Overlaid(without_rows(study.book, moved, False), forecast, warnings=[*changes.warnings, *warnings])
    if any(changes.sheets.get(changes.title_of(sheet.name) or "") for sheet in ENSEMBLES):
        for ensemble in ENSEMBLES:
            result.put(ensemble.name, ())
    elif study.listed.ensemble and (inflows := daily_figures(study, sheets.INFLOWS, changes)):
        result.book = _with_ensemble_scaled(study, result.book, inflows[()])
    for title, grid in changes.sheets.items():
        sheet = DECLARED.get(fold(title))
        if not grid or fold(title) in (fold(NOTES), fold(ACTUALS.name)):
            continue
        if title != changes.title_of(title):
            raise refusal(Place(title, in_forecast=True), "Another sheet has the same name. Merge the two.")
        if sheet is sheets.START:
            _lay_start(study, SheetTable.of(sheet, grid, title), title, result)
        elif sheet and has_periods(sheet) and (result.grid(sheet) or covers_hourly_rows(study, sheet, changes)):
            result.put(title, joined(study, sheet, forecast, changes))
        elif sheet is None or not result.grid(sheet):
            result.put(title, grid)
            result.whole.add(title)
        else:
            _lay_rows(study, SheetTable.of(sheet, result.grid(sheet)), SheetTable.of(sheet, grid, title), title, result)
    return result


def has_periods(sheet: Sheet) -> bool:
    return sheet.overlay is Overlay.PERIODS and any(column.name == "When" for column in sheet.columns)


def _lay_rows(study: Study, under: SheetTable, over: SheetTable, title: str, result: Overlaid) -> None:
    over = over.in_units_of(under, study.settings.currency)
    table = _joined_rows(study, under, over)
    result.put(title, table.grid())
    result.origins |= table.origins(title)


def _joined_rows(study: Study, under: SheetTable, over: SheetTable) -> SheetTable:
    changed = {over.key(line) for line in over.lines}
    others = [line for line in under.lines if under.key(line) not in changed]
    match over.sheet.overlay:
        case Overlay.PERIODS:
            return joined_by_dates(study, under, over)
        case Overlay.ADDS:  # a case made from a copy of the forecast repeats its outages, and does not mean them twice
            repeated = [{key: typed.cell for key, typed in line.items()} for line in over.lines]
            own = [line for line in under.lines if {key: typed.cell for key, typed in line.items()} not in repeated]
            return over.with_lines(own + over.lines)
        case Overlay.CELLS | Overlay.DATES:
            earlier = {under.key(line): line for line in under.lines}
            return over.with_lines(others + [earlier.get(over.key(line), {}) | line for line in over.lines])
        case Overlay.COLUMNS:
            given = {key for line in over.lines for key in line} - {"date"}
            by_date = {
                line["date"].cell: {k: line[k] for k in line.keys() - given} for line in under.lines if "date" in line
            }
            lines = [by_date.pop(cell_of(line, "Date"), {}) | line for line in over.lines]
            return over.with_lines([*lines, *by_date.values()])
        case Overlay.GROUPS | Overlay.FORECAST_ONLY | Overlay.OWN | Overlay.FORECAST_PERIODS | Overlay.STUDY_ONLY:
            return over.with_lines(others + over.lines)
        case unknown:
            assert_never(unknown)


def _lay_start(study: Study, over: SheetTable, title: str, result: Overlaid) -> None:
    """Other storages for the same day. Those of a day that has passed no longer mean anything."""
    today = study.steps[0].start
    for typed in (line["date"] for line in over.lines if isinstance(cell_of(line, "Date"), date)):
        assert isinstance(typed.cell, date) and typed.place
        if typed.cell > today:
            raise refusal(typed.place, f"A case starts with the base, on {today}. Give that date, or remove Start.")
        if typed.cell < today:
            message = f"These storages are those of {typed.cell}. The case starts from the base's, on {today}."
            result.warnings.append(Problem("warning", typed.place, message))
            return
    listed = [plant for plant in study.plants if plant.min_storage < plant.max_storage]
    rows = [(today, plant.name, plant.start_storage) for plant in listed]
    others = [(today, stock.name, None, stock.start) for stock in study.other_stocks.values()]
    grid: SheetCells = trimmed([("Date", "Plant", "Storage", "Stock"), *rows, *others])
    result.put(ACTUALS.name, ())  # measured storages would win over the case's
    _lay_rows(study, SheetTable.of(sheets.START, grid), over, title, result)


def _with_ensemble_scaled(study: Study, forecast: Book, inflows: Floats) -> Book:
    """An ensemble's mean wins over Inflows, so its traces are scaled to the case's expected inflows [day, plant]."""
    days, count = Days.of(study.steps), len(study.plants)
    was = study.inflows.daily(days)
    now = np.where(np.isnan(inflows), was, inflows)
    grids = {title: [list(row) for row in grid] for title, grid in forecast.sheets.items()}
    for entry in (entry for trace in study.listed.ensemble for entry in trace.entries):
        covered = days.covered(entry.when)
        before, after = was[covered].sum(axis=0), now[covered].sum(axis=0)
        for p in np.flatnonzero(~np.isnan(entry.values[-count:]) & ~np.isclose(before, after, rtol=1e-12, atol=0)):
            place = entry.place(len(entry.values) - count + int(p))
            row, column = grids[place.sheet][place.row or 0], place.column or 0
            if before[p] == 0 or not isinstance(cell := row[column], float):
                message = f"The ensemble for {study.plants[p].name}, {entry.when}, cannot be scaled to these inflows."
                raise refusal(Place(sheets.INFLOWS.name, in_forecast=True), f"{message} Give the case its own traces.")
            row[column] = cell * float(after[p] / before[p])
    return replace(forecast, sheets={title: tuple(map(tuple, grid)) for title, grid in grids.items()})
