"""Sheets with a When column. A date's period follows from its neighbours, so two sheets are joined day by day."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

import numpy as np

from hydrodss.arrays import Flags, Floats
from hydrodss.cells.book import Book, Cell, SheetCells, moment_in, trimmed
from hydrodss.cells.declaration import Kind, Sheet
from hydrodss.cells.problems import fold
from hydrodss.cells.units import FLOWS, Quantity, unit_name
from hydrodss.inputs.overlay.table import Line, SheetTable
from hydrodss.study import sheets
from hydrodss.study.model.calendar import Days, Step
from hydrodss.study.model.clock import Hours
from hydrodss.study.model.series import Series
from hydrodss.study.model.study import Study
from hydrodss.study.reading.blocks import read_blocks
from hydrodss.study.reading.reading import Reading

Key = tuple[str | None, ...]  # what some rows are about
Daily = dict[Key, Floats]  # [day, column], NaN where they say nothing


def _names(study: Study) -> dict[str, list[str]]:
    return {
        "block": list(study.blocks.names),
        "plant": [plant.name for plant in study.plants],
        "market": [market.name for market in study.power.markets],
        "area": [area.name for area in study.power.areas if area.name],
        "regime": list(study.listed.regimes),
    }


def _columns(study: Study, sheet: Sheet) -> dict[Any, tuple[str, Quantity | None]]:
    """The header and the quantity of each column of figures, by its key in a Row."""
    columns: dict[Any, tuple[str, Quantity | None]] = {
        column.name: (column.name, column.quantity)
        for column in sheet.columns
        if column.kind is Kind.NUMBER and not column.constant
    }
    for spread in sheet.spreads:
        for n, name in enumerate(_names(study)[spread.over]):
            columns[spread.over, n] = spread.prefix + name, spread.column.quantity
    return columns


def _series(study: Study, sheet: Sheet, book: Book, over_study: bool = False) -> dict[Key, Series]:
    """What the book's sheet says, alone or over the study's own rows. Raises InputError."""
    title = book.title_of(sheet.name)
    if title is None:
        return {}
    needed = [sheets.STUDY, sheets.HOURS, sheets.CALENDAR, *([sheet] if over_study else [])]
    titles = {study.book.title_of(each.name) for each in needed}
    own = Book(sheets={name: grid for name, grid in study.book.sheets.items() if name in titles})
    reading = Reading(own, Book(book.name, {title: book.sheets[title]}), sheets.SHEETS)
    read_blocks(reading)
    reading.reader.names |= _names(study)
    reading.steps = (*reading.steps, *study.steps)
    rows = [row for row in reading.rows(sheet) if over_study or row.start.in_forecast]
    if len(study.power.areas) == 1:
        for row in rows:
            row.values.pop("Area", None)  # named or blank, it is the only one
    columns = {key: header for key, (header, _) in _columns(study, sheet).items()}
    found = {key: reading.series(group, sheet, columns) for key, group in reading.groups(sheet, rows).items()}
    reading.problems.raise_errors()
    return found


def daily_figures(study: Study, sheet: Sheet, book: Book) -> Daily:
    return {key: series.daily(Days.of(study.steps)) for key, series in _series(study, sheet, book).items()}


def joined(study: Study, sheet: Sheet, forecast: Book, changes: Book) -> SheetCells:
    """The changes win on their own days, over hourly rows too. Other hourly rows stay as they are."""
    days = Days.of(study.steps)
    under, over = _series(study, sheet, forecast), _series(study, sheet, changes)
    own = _own_series(study, sheet, changes)
    daily, hourly = {}, {}
    for key in under | over:
        bare = replace((under | over)[key], entries=())
        earlier, later, studys = (each.get(key, bare) for each in (under, over, own))
        top = without_hours(later).daily(days)
        daily[key] = np.where(np.isnan(top), without_hours(earlier).daily(days), top)
        timed = timed_days(study, earlier) | timed_days(study, later) | (timed_days(study, studys) & ~np.isnan(top))
        if timed.any():
            was = by_hour(study, replace(bare, entries=(*studys.entries, *earlier.entries)), timed)
            now = by_hour(study, later, timed)
            hourly[key] = np.where(np.isnan(now), was, now)
    return with_constants(study, sheet, sheet_of(study, sheet, daily, hourly), forecast, changes)


def with_constants(study: Study, sheet: Sheet, grid: SheetCells, *books: Book) -> SheetCells:
    """With a row for the cells that hold in all periods. The later book's win."""
    constants = {fold(column.name) for column in sheet.columns if column.constant}
    kept = constants | set(map(fold, sheet.key))
    table, found = SheetTable.of(sheet, grid), dict[tuple[str, ...], Line]()
    for book in books if constants else ():
        own = SheetTable.of(sheet, book.sheets.get(book.title_of(sheet.name) or "", ()))
        if lines := [{key: line[key] for key in kept & line.keys()} for line in own.lines if constants & line.keys()]:
            headers = {key: header for key, header in own.headers.items() if any(key in line for line in lines)}
            own = SheetTable(sheet, headers, lines).in_units_of(table, study.settings.currency)
            table = replace(table, headers=own.headers)
            for line in own.lines:
                found[own.key(line)] = found.get(own.key(line), {}) | line
    return table.with_lines([*table.lines, *found.values()]).grid() if found else grid


def covers_hourly_rows(study: Study, sheet: Sheet, changes: Book) -> bool:
    """Whether the changes are for days on which the study's own hourly rows would win over them."""
    grid = study.book.sheets.get(study.book.title_of(sheet.name) or "", ())
    if not any(isinstance(cell, str) and moment_in(cell) for row in grid for cell in row):
        return False
    own = _own_series(study, sheet, changes)
    figures = daily_figures(study, sheet, changes)
    return any((timed_days(study, own[key]) & ~np.isnan(daily)).any() for key, daily in figures.items())


def _own_series(study: Study, sheet: Sheet, changes: Book) -> dict[Key, Series]:
    return {
        key: replace(series, entries=tuple(entry for entry in series.entries if not entry.in_forecast))
        for key, series in _series(study, sheet, changes, over_study=True).items()
    }


def without_hours(series: Series) -> Series:
    return replace(series, entries=tuple(entry for entry in series.entries if entry.by_hour is None))


def timed_days(study: Study, series: Series) -> Flags:
    """[day, column]: where it has hourly rows."""
    days = Days.of(study.steps)
    timed = np.zeros((len(days), len(series.columns)), bool)
    for entry in series.entries:
        if entry.by_hour is not None:
            timed[days.covered(entry.when)] |= ~np.isnan(entry.values)
    return timed


def by_hour(study: Study, series: Series, wanted: Flags) -> Floats:
    """[hour, column], for whole days: a lone row for midnight could not be told from the day's. NaN on other days."""
    figures = series.daily(Hours(study.steps[0].start, study.steps[-1].end))
    if series.sheet != sheets.INFLOWS.name:  # its columns are the blocks
        wanted = np.any(wanted, axis=1)[:, None]
    return np.where(np.repeat(wanted, 24, axis=0), figures, np.nan)


def sheet_of(study: Study, sheet: Sheet, daily: Daily, hourly: Daily) -> SheetCells:
    """Rows that give exactly these figures, with flows in the study's own unit."""
    flow = unit_name(FLOWS, study.typed_units.get("flow", 1.0))
    columns = list(_columns(study, sheet).values())
    under_all = bool(hourly) and ("block", 1) in _columns(study, sheet)  # an hour's figure has a column of its own
    headers, factors = [], []
    for header, quantity in [*columns, *[("All", columns[0][1])] * under_all]:
        unit = flow if quantity is Quantity.FLOW else quantity.value if quantity else ""
        headers.append(f"{header} [{unit}]" if unit else header)
        factors.append(FLOWS[flow] if quantity is Quantity.FLOW else 1.0)

    def cells(figures: Floats) -> list[Cell]:
        return [None if np.isnan(x) else float(f"{x:.15g}") for x in figures / factors[: len(figures)]]

    rows: list[Sequence[Cell]] = [("When", *sheet.key, *headers)]
    for key, figures in daily.items():
        # A step's row would be taken for a twin of the hour from midnight, if that came next.
        rows += [(day, *key, *cells(values)) for day, values in _periods(figures, study.steps, key in hourly)]
    hours = Hours(study.steps[0].start, study.steps[-1].end) if hourly else None
    for key, figures in hourly.items():
        assert hours
        if under_all:
            own = np.take_along_axis(figures, study.blocks.of_hours(hours)[:, None], axis=1)
            figures = np.hstack([np.full(figures.shape, np.nan), own])
        for n in np.flatnonzero(~np.isnan(figures).all(axis=1)).tolist():
            day = study.steps[0].start + timedelta(n // 24)
            rows.append((f"{day} {n % 24:02}:00:00" if n % 24 else day, *key, *cells(figures[n])))
    return trimmed(rows)


def _periods(daily: Floats, steps: Sequence[Step], by_day: bool) -> list[tuple[date, Floats]]:
    """A row for each step or, if a figure changes within one, for each day. No gaps, so that the spacing is plain."""
    by_step = np.split(daily, np.cumsum([step.days for step in steps])[:-1])
    filled = [t for t, days in enumerate(by_step) if not np.isnan(days).all()]
    used = range(filled[0], filled[-1] + 1) if filled else range(0)
    if not by_day and all(np.allclose(by_step[t], by_step[t][0], rtol=1e-13, atol=0, equal_nan=True) for t in used):
        return [(steps[t].start, by_step[t][0]) for t in used]
    return [(date.fromordinal(steps[t].start.toordinal() + n), day) for t in used for n, day in enumerate(by_step[t])]
