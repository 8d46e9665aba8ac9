"""Turning one sheet's cells into typed rows in the program's units, by its declaration."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.study import cells
from hydrodss.study.book import Cell, Grid
from hydrodss.study.calendar import ALWAYS
from hydrodss.study.declaration import Column, Kind, Overlay, Sheet
from hydrodss.study.headers import USERS_COLUMNS, Meaning, header_row, is_unit_row, meanings, split_unit
from hydrodss.study.problems import Place, Problems, fold, suggestion
from hydrodss.study.units import Basis, Quantity, Unit, find_unit


@dataclass(frozen=True)
class Source:
    """Where a row's figure came from, and the unit that its header gave."""

    place: Place  # of the header
    unit: Unit
    unit_text: str
    whole: bool  # one column that serves every block


@dataclass
class Row:
    """Filled cells by column name; a spread's cells go by (what it is over, position)."""

    sheet: Sheet
    start: Place
    sources: dict[Any, Source]
    values: dict[Any, Any] = field(default_factory=dict)
    moved: dict[Any, Place] = field(default_factory=dict)  # cells that a forecast replaced

    def __getitem__(self, name: str) -> Any:
        """The cell's value or, for a blank, its default. A figure that could not be read is NaN."""
        if name in self.values:
            return self.values[name]
        column = self.sheet.column(name)
        return ALWAYS if column.kind is Kind.WHEN else column.default

    def place(self, name: Any) -> Place:
        if name in self.moved or name not in self.sources:
            return self.moved.get(name, self.start)
        return Place(self.start.sheet, self.start.row, self.sources[name].place.column, self.start.in_forecast)

    def basis(self, name: Any) -> Basis:
        return self.sources[name].unit.basis if name in self.sources else Basis.DIRECT

    def spread(self, over: str, count: int) -> Floats:
        return np.array([self.values.get((over, n), np.nan) for n in range(count)])


class RowReader:
    """Reads sheets against the names defined so far, and notes what is wrong with them."""

    def __init__(self, problems: Problems) -> None:
        self.problems = problems
        self.names: dict[str, list[str]] = {"area": []}
        self.currency = "$"
        self.currencies: dict[str, Place] = {}
        self.typed_units: dict[str, float] = {}

    def read(self, sheet: Sheet, title: str, grid: Grid, in_forecast: bool) -> list[Row]:
        known = meanings(sheet, self.names)
        top = header_row(grid, known)
        if top is None:
            return []
        units = grid[top + 1] if top + 1 < len(grid) and is_unit_row(grid[top + 1]) else ()
        first = top + 1 + bool(units)
        found = self._headers(known, grid[top], units, grid[first:], Place(title, top, 0, in_forecast))
        sources: dict[Any, Source] = {}
        for meaning, source in sorted(found, key=lambda pair: not pair[1].whole):
            sources |= dict.fromkeys(_keys(meaning), source)
        needed = [c.name for c in sheet.columns if c.required and (not in_forecast or _needed_in_forecast(sheet, c))]
        rows, absent = [], [name for name in needed if name not in sources]
        for number in range(first, len(grid)):
            row = Row(sheet, Place(title, number, found[0][1].place.column if found else 0, in_forecast), sources)
            if self._fill(row, grid[number], found, needed):
                rows.append(row)
        for name in absent if any(not all(map(cells.is_blank, row)) for row in grid[first:]) else ():
            self.problems.error(Place(title, top, 0, in_forecast), f"The column '{name}' is missing. Add it.")
        return rows

    def _headers(
        self, known: dict[str, Meaning], header: tuple[Cell, ...], units: tuple[Cell, ...], body: Grid, start: Place
    ) -> list[tuple[Meaning, Source]]:
        found: dict[str, tuple[Meaning, Source]] = {}
        for number in range(max(map(len, [header, *body]))):
            place = Place(start.sheet, start.row, number, start.in_forecast)
            name, unit_text = split_unit(_at(header, number), known)
            unit_text = unit_text or cells.shown(_at(units, number)).strip()[1:-1]
            meaning = known.get(fold(name))
            if meaning is None:
                beside = bool(found) and number > 0 and cells.is_blank(_at(header, number - 1))
                self._unknown_column(name, [_at(row, number) for row in body], known, place, beside)
            elif meaning.name in found:
                self.problems.error(place, f"The column '{meaning.name}' appears twice. Remove one.")
            else:
                unit = self.unit(unit_text, meaning.column, place)
                whole = meaning.spread is not None and meaning.name == meaning.spread.whole
                found[meaning.name] = meaning, Source(place, unit, unit_text, whole)
        return list(found.values())

    def _unknown_column(self, name: str, body: list[Cell], known: dict[str, Meaning], at: Place, beside: bool) -> None:
        figures = any(isinstance(cell, float) for cell in body)
        if fold(name) in USERS_COLUMNS or (not name and all(map(cells.is_blank, body))):
            return
        if not name and figures:
            self.problems.error(at, "This column has figures but no header. Name it; a column named Note is your own.")
        elif not name or (beside and not figures):
            self.problems.warn(at, "The text in this column is not read. Head it Note to say that it is your own.")
        else:
            advice = suggestion(name, [meaning.name for meaning in known.values()])
            self.problems.error(at, f"'{name}' is not a column of this sheet. {advice}")

    def unit(self, text: str, column: Column, place: Place, quantity: Quantity | None = None) -> Unit:
        quantity = quantity or column.quantity
        if not text or quantity is None or column.kind is not Kind.NUMBER:
            return Unit()
        try:
            unit = find_unit(text, quantity, self.currency)
        except ValueError as fault:
            self.problems.error(place, str(fault))
            return Unit(math.nan)
        if not place.in_forecast and unit.basis in (Basis.DIRECT, Basis.LEVEL):
            self.typed_units.setdefault("level" if unit.basis is Basis.LEVEL else quantity.name.lower(), unit.factor)
        if unit.currency:
            self.currencies.setdefault(unit.currency, place)
        return unit

    def _fill(self, row: Row, line: tuple[Cell, ...], found: list[tuple[Meaning, Source]], needed: list[str]) -> bool:
        """False if the row is empty, or lacks something without which it means nothing."""
        usable, filled = True, False
        for meaning, source in found:
            cell = _at(line, source.place.column or 0)
            if cells.is_blank(cell):
                continue
            filled = True
            try:
                value = self.value(cell, meaning.column, source.unit, row.start.in_forecast)
            except ValueError as fault:
                at = source.place
                self.problems.error(Place(at.sheet, row.start.row, at.column, at.in_forecast), str(fault))
                if meaning.column.kind is not Kind.NUMBER:
                    usable &= meaning.name not in (*needed, "When", "From", "To", "Other when")
                    needed = [name for name in needed if name != meaning.name]
                    continue
                value = math.nan
            for key in _keys(meaning):
                if not (source.whole and key in row.values):
                    row.values[key] = value
                    if row.sources[key] is not source:
                        row.sources = {**row.sources, key: source}
        for name in needed if filled else ():
            if name not in row.values:
                if name in row.sources:
                    self.problems.error(row.place(name), f"{name} is blank. Fill it in, or remove the row.")
                usable &= row.sheet.column(name).kind is Kind.NUMBER
                row.values[name] = math.nan
        return usable and filled

    def value(self, cell: Cell, column: Column, unit: Unit, in_forecast: bool) -> Any:
        """The cell as its column declares it, or ValueError with advice."""
        match column.kind:
            case Kind.NUMBER | Kind.COUNT:
                return _number(cell, column, unit)
            case Kind.DATE:
                return cells.as_date(cell)
            case Kind.WHEN:
                return cells.as_when(cell)
            case Kind.WEEKDAYS:
                return cells.as_weekdays(cell)
        if column.quantity is None:
            return cell
        text = cells.as_text(cell)
        if not (column.choices or column.refers):
            return text
        known = column.choices or self.names.get(column.refers, [])
        if spelled := next((name for name in known if fold(name) == fold(text)), None):
            return spelled
        # Areas have no sheet of their own: the study defines one by naming it.
        if column.refers == "area" and not in_forecast:
            self.names["area"].append(text)
            return text
        raise ValueError(f"'{text}' is not a known {column.refers or column.name}. {suggestion(text, known)}")


def _number(cell: Cell, column: Column, unit: Unit) -> float:
    number = cells.as_number(cell)
    if not cells.is_percentage(cell):
        number *= unit.factor
    elif column.quantity is Quantity.PLAIN and column.kind is Kind.NUMBER:
        number /= 100
    elif column.quantity is None:
        return Percentage(number)
    elif column.quantity not in (Quantity.PERCENT, Quantity.YEARLY_PERCENT):
        raise ValueError(f"'{cell}' is a percentage, which {column.name} is not. Format the cell as a number.")
    if number < column.least or number > column.most:
        upper = f" and at most {column.most:,.0f}" if math.isfinite(column.most) else ""
        raise ValueError(f"{cells.shown(cell)} is out of range. Enter a figure of at least {column.least:g}{upper}.")
    if column.kind is Kind.COUNT:
        if number != int(number):
            raise ValueError(f"{cells.shown(cell)} is not a whole number. Enter one.")
        return int(number)
    return number


class Percentage(float):
    """A figure shown with %, in a column whose row decides whether it may be one."""


def _needed_in_forecast(sheet: Sheet, column: Column) -> bool:
    """A forecast's row that only replaces cells may leave the others blank."""
    return column.name in sheet.key or column.name == "Setting" or sheet.overlay is not Overlay.CELLS


def _keys(meaning: Meaning) -> list[Any]:
    return [(meaning.spread.over, n) for n in meaning.positions] if meaning.spread else [meaning.name]


def _at(row: tuple[Cell, ...], column: int) -> Cell:
    return row[column] if column < len(row) else None
