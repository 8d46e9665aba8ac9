"""Sheets with a When column. A date's period follows from its neighbours, so two sheets are joined day by day."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.book import Book, Cell, SheetCells, trimmed
from hydrodss.cells.declaration import Kind, Sheet
from hydrodss.cells.units import FLOWS, Quantity, unit_name
from hydrodss.study import sheets
from hydrodss.study.blocks import read_blocks
from hydrodss.study.calendar import Days, Step
from hydrodss.study.reading import Reading
from hydrodss.study.study import Study

Daily = dict[tuple[str | None, ...], Floats]  # by what the rows are about: [day, column], NaN where they say nothing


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


def daily_figures(study: Study, sheet: Sheet, book: Book) -> Daily:
    """What the book's sheet says of each day of the study's horizon. Raises InputError."""
    title = book.title_of(sheet.name)
    if title is None:
        return {}
    needed = {study.book.title_of(each.name) for each in (sheets.STUDY, sheets.HOURS, sheets.CALENDAR)}
    own = Book(sheets={name: grid for name, grid in study.book.sheets.items() if name in needed})
    reading = Reading(own, Book(book.name, {title: book.sheets[title]}))
    read_blocks(reading)
    reading.reader.names |= _names(study)
    reading.steps = (*reading.steps, *study.steps)
    rows = [row for row in reading.rows(sheet) if row.start.in_forecast]
    for row in rows if len(study.power.areas) == 1 else ():
        row.values.pop("Area", None)  # named or blank, it is the only one
    columns = {key: header for key, (header, _) in _columns(study, sheet).items()}
    figures = {}
    for key, group in reading.groups(sheet, rows).items():
        figures[key] = reading.series(group, sheet, columns).daily(Days.of(study.steps))
    reading.problems.raise_errors()
    return figures


def joined(under: Daily, over: Daily) -> Daily:
    return under | {key: np.where(np.isnan(top), under.get(key, top), top) for key, top in over.items()}


def sheet_of(study: Study, sheet: Sheet, figures: Mapping[tuple[str | None, ...], Floats]) -> SheetCells:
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
