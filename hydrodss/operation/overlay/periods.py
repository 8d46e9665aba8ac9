"""Sheets with a When column. A date's period follows from its neighbours, so two sheets are joined day by day."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.book import Book, Cell, SheetCells, trimmed
from hydrodss.cells.declaration import Kind, Sheet
from hydrodss.cells.units import FLOWS, Quantity, unit_name
from hydrodss.study import sheets
from hydrodss.study.blocks import read_blocks
from hydrodss.study.calendar import Days, Step, weighted_step_means
from hydrodss.study.reading import Reading
from hydrodss.study.series import Series, View
from hydrodss.study.study import Study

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
        column.name: (column.name, column.quantity) for column in sheet.columns if column.kind is Kind.NUMBER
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
    reading = Reading(own, Book(book.name, {title: book.sheets[title]}))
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


def joined(study: Study, sheet: Sheet, forecast: Book, changes: Book) -> Daily:
    days = Days.of(study.steps)
    under, over = _series(study, sheet, forecast), daily_figures(study, sheet, changes)
    figures = {key: series.daily(days) for key, series in under.items()}
    # Hourly rows make a series' days count by Calendar and not by Hours. Without them, only step means keep that.
    by_calendar = [key for key, series in under.items() if series.has_hourly_rows(View.FORECAST)]
    if study.blocks.hours is None or ("block", 0) not in _columns(study, sheet):
        by_calendar = []
    for key in by_calendar:
        figures[key] = _series(study, sheet, forecast, over_study=True)[key].daily(days)
    figures |= {key: np.where(np.isnan(top), figures.get(key, top), top) for key, top in over.items()}
    for key in by_calendar:
        weights = study.blocks.weights(days) * study.blocks.weekday_shares[days.weekday]
        means = weighted_step_means(figures[key], weights, study.steps)
        figures[key] = np.repeat(means, [step.days for step in study.steps], axis=0)
    return figures


def sheet_of(study: Study, sheet: Sheet, figures: Daily) -> SheetCells:
    """Rows that give exactly these daily figures, with flows in the study's own unit."""
    flow = unit_name(FLOWS, study.typed_units.get("flow", 1.0))
    headers, factors = [], []
    for header, quantity in _columns(study, sheet).values():
        unit = flow if quantity is Quantity.FLOW else quantity.value if quantity else ""
        headers.append(f"{header} [{unit}]" if unit else header)
        factors.append(FLOWS[flow] if quantity is Quantity.FLOW else 1.0)
    rows: list[Sequence[Cell]] = [("When", *sheet.key, *headers)]
    for key, daily in figures.items():
        for day, values in _periods(daily / factors, study.steps):
            rows.append((day, *key, *(None if np.isnan(x) else float(f"{x:.15g}") for x in values)))
    return trimmed(rows)


def _periods(daily: Floats, steps: Sequence[Step]) -> list[tuple[date, Floats]]:
    """A row for each step or, if a figure changes within one, for each day. No gaps, so that the spacing is plain."""
    by_step = np.split(daily, np.cumsum([step.days for step in steps])[:-1])
    filled = [t for t, days in enumerate(by_step) if not np.isnan(days).all()]
    used = range(filled[0], filled[-1] + 1) if filled else range(0)
    if all(np.allclose(by_step[t], by_step[t][0], rtol=1e-13, atol=0, equal_nan=True) for t in used):
        return [(steps[t].start, by_step[t][0]) for t in used]
    return [(date.fromordinal(steps[t].start.toordinal() + n), day) for t in used for n, day in enumerate(by_step[t])]
