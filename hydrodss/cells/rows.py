"""Turning one sheet's cells into typed rows in the program's units, by its declaration."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells import reading
from hydrodss.cells.book import Book, Cell, SheetCells
from hydrodss.cells.columns import check_surroundings, report_unknown
from hydrodss.cells.declaration import Column, Kind, Overlay, Sheet
from hydrodss.cells.headers import Layout, Meaning, layout_of, meanings
from hydrodss.cells.numbers import LARGEST
from hydrodss.cells.problems import Place, Problems, fold, suggestion
from hydrodss.cells.spelling import UNSETTLED, Spelling
from hydrodss.cells.tidy import table_spelling, typed_cells
from hydrodss.cells.units import Basis, Quantity, Unit, find_unit
from hydrodss.cells.when import ALWAYS, LAST_YEAR, MONTH_NAMES

MOST_ERRORS = 500  # in one sheet; past that the fault is not in single cells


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


class _Found(NamedTuple):
    """A column that is read. A number from `least` to `most` needs no more than its unit's factor."""

    position: int
    meaning: Meaning
    source: Source
    keys: list[Any]
    least: float
    most: float


def _plain_range(meaning: Meaning, source: Source) -> tuple[float, float]:
    column, factor = meaning.column, source.unit.factor
    if column.kind is not Kind.NUMBER or source.whole or not factor > 0:
        return math.inf, -math.inf
    return max(column.least / factor, -LARGEST), min(column.most / factor, LARGEST)


class RowReader:
    """Reads sheets against the names defined so far, and notes what is wrong with them."""

    def __init__(self, problems: Problems, declared: Sequence[Sheet] = ()) -> None:
        self.problems = problems
        self._declared = declared
        self.names: dict[str, list[str]] = {"area": []}
        self.currency = "$"
        self.currencies: dict[str, Place] = {}
        self.typed_units: dict[str, float] = {}
        self._spellings: dict[tuple[str, bool], Spelling] = {}

    def read(
        self, sheet: Sheet, title: str, grid: SheetCells, in_forecast: bool, book: Book | None = None
    ) -> list[Row]:
        layout = layout_of(sheet, grid, self.names)
        if layout is None:
            return []
        header = Place(title, layout.top, 0, in_forecast)
        found = self._headers(grid, layout, header)
        check_surroundings(grid, layout, header, self.problems)
        spelling = self._spellings[title, in_forecast] = table_spelling(grid, layout, book, self._declared)
        self._check_dates(grid, layout, spelling, header)
        sources: dict[Any, Source] = {}
        for column in sorted(found, key=lambda column: not column.source.whole):
            sources |= dict.fromkeys(column.keys, column.source)
        needed = [c.name for c in sheet.columns if c.required and (not in_forecast or _needed_in_forecast(sheet, c))]
        rows, most_errors = [], self.problems.error_count + MOST_ERRORS
        for number in range(layout.first, layout.end):
            row = Row(sheet, Place(title, number, found[0].position if found else 0, in_forecast), sources)
            repeats_header = len(found) > 1 and grid[number] == grid[layout.top]
            if not repeats_header and self._fill(row, grid[number], found, needed):
                rows.append(row)
            if self.problems.error_count > most_errors:
                self.problems.error(row.start, "The rest of this sheet was not checked. Mend the cells above first.")
                self.problems.raise_errors()
        for name in [name for name in needed if name not in sources] if layout.end > layout.first else ():
            self.problems.error(header, f"The column '{name}' is missing. Add it.")
        return rows

    def _headers(self, grid: SheetCells, layout: Layout, header: Place) -> list[_Found]:
        found: dict[str, _Found] = {}
        known = [meaning.name for meaning in meanings(layout.sheet, self.names).values()]
        for heading in layout.headings:
            place, meaning = replace(header, column=heading.position), heading.meaning
            if meaning is None:
                report_unknown(grid, layout, heading, known, place, self.problems)
            elif meaning.name in found:
                self.problems.error(place, f"The column '{meaning.name}' appears twice. Remove one.")
            else:
                unit = self.unit(heading.unit, meaning.column, place)
                whole = meaning.spread is not None and meaning.name == meaning.spread.whole
                source = Source(place, unit, heading.unit, whole)
                found[meaning.name] = _Found(
                    heading.position, meaning, source, _keys(meaning), *_plain_range(meaning, source)
                )
        return list(found.values())

    def _check_dates(self, grid: SheetCells, layout: Layout, spelling: Spelling, header: Place) -> None:
        dates = typed_cells(grid, layout, date) if spelling.only_late_days else []
        if day := spelling.half_converted(grid[row][column] for row, column, _ in dates):
            row, column = next((row, column) for row, column, _ in dates if grid[row][column] == day)
            self.problems.error(
                replace(header, row=row, column=column),
                f"This is read as {day.day} {MONTH_NAMES[day.month - 1]}, but Excel may have swapped day and month: "
                "only the dates that it could not swap are still text. Enter all of them like 2026-10-01.",
            )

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

    def _fill(self, row: Row, line: tuple[Cell, ...], found: list[_Found], needed: list[str]) -> bool:
        """False if the row is empty, or lacks something without which it means nothing."""
        usable, filled, values, width = True, False, row.values, len(line)
        for position, meaning, source, keys, least, most in found:
            cell = line[position] if position < width else None
            if type(cell) is float and least <= cell <= most:  # nearly every cell of a long record
                values[keys[0]], filled = cell * source.unit.factor, True
                continue
            if reading.is_blank(cell):
                continue
            filled = True
            place = Place(row.start.sheet, row.start.row, position, row.start.in_forecast)
            try:
                value = self.value(cell, meaning.column, source.unit, place)
            except ValueError as fault:
                self.problems.error(place, str(fault))
                if meaning.column.kind is not Kind.NUMBER:
                    usable &= meaning.name not in (*needed, "When", "From", "To", "Other when")
                    needed = [name for name in needed if name != meaning.name]
                    continue
                value = math.nan
            for key in keys:
                if not (source.whole and key in values):
                    values[key] = value
                    if row.sources[key] is not source:
                        row.sources = {**row.sources, key: source}
        for name in needed if filled else ():
            if name not in row.values:
                if name in row.sources:
                    self.problems.error(row.place(name), f"{name} is blank. Fill it in, or remove the row.")
                usable &= row.sheet.column(name).kind is Kind.NUMBER
                row.values[name] = math.nan
        return usable and filled

    def value(self, cell: Cell, column: Column, unit: Unit, place: Place) -> Any:
        """The cell as its column declares it, or ValueError with advice."""
        spelling = self._spellings.get((place.sheet, place.in_forecast), UNSETTLED)
        match column.kind:
            case Kind.NUMBER | Kind.COUNT:
                if spelling.doubts(cell):
                    raise reading.either_number(reading.shown(cell).strip())
                return _word(cell, column) or _number(cell, column, unit, spelling)
            case Kind.DATE:
                return _date(cell, column, spelling)
            case Kind.WHEN:
                for_ever = column.open_ended and reading.is_for_ever(cell)
                return reading.as_when(date(LAST_YEAR, 12, 31) if for_ever else cell, spelling, column.timed)
            case Kind.WEEKDAYS:
                return reading.as_weekdays(cell)
        if column.quantity is None:
            return cell
        text = reading.as_text(cell)
        if column.matched_later or not (column.choices or column.refers):
            return text
        known = column.choices or self.names.get(column.refers, [])
        if text in known:
            return text
        if spelled := next((name for name in known if fold(name) == fold(text)), None):
            return spelled
        # Areas have no sheet of their own: the study defines one by naming it.
        if column.refers == "area" and not place.in_forecast:
            self.names["area"].append(text)
            return text
        raise ValueError(f"'{text}' is not a known {column.refers or column.name}. {suggestion(text, known)}")


def _date(cell: Cell, column: Column, spelling: Spelling) -> date:
    """A datetime only where the column may have a time of day, and the cell has one."""
    if column.open_ended and reading.is_for_ever(cell):
        return date(LAST_YEAR, 12, 31)
    if not column.timed:
        return reading.as_date(cell, spelling)
    moment = reading.as_moment(cell, spelling)
    return moment if moment.hour or moment.minute else moment.date()


def _word(cell: Cell, column: Column) -> str | None:
    """The word, such as Auto, that stands in place of a number."""
    if not column.words or not isinstance(cell, str) or reading.is_figure(cell):
        return None
    text = reading.as_text(cell)
    if word := next((word for word in column.words if fold(word) == fold(text)), None):
        return word
    raise ValueError(f"'{text}' is not known here. Enter a {column.kind.value}, or {' or '.join(column.words)}.")


def _number(cell: Cell, column: Column, unit: Unit, spelling: Spelling) -> float:
    on_the_hour = column.kind is Kind.COUNT and column.name.endswith(" hour")
    number = reading.as_number(reading.shown(cell).removesuffix(":00") if on_the_hour else cell, spelling)
    if not reading.is_percentage(cell):
        number *= unit.factor
    elif column.quantity is Quantity.PLAIN and column.kind is Kind.NUMBER:
        number /= 100
    elif column.quantity is None:
        return Percentage(number)
    elif column.quantity not in (Quantity.PERCENT, Quantity.YEARLY_PERCENT):
        raise ValueError(f"'{cell}' is a percentage, which {column.name} is not. Format the cell as a number.")
    if number < column.least or number > column.most:
        upper = f" and at most {column.most:,.0f}" if math.isfinite(column.most) else ""
        raise ValueError(f"{reading.shown(cell)} is out of range. Enter a figure of at least {column.least:g}{upper}.")
    if column.kind is Kind.COUNT:
        if number != int(number):
            raise ValueError(f"{reading.shown(cell)} is not a whole number. Enter one.")
        return int(number)
    return number


class Percentage(float):
    """A figure shown with %, in a column whose row decides whether it may be one."""


def _needed_in_forecast(sheet: Sheet, column: Column) -> bool:
    """A forecast's row that only replaces cells may leave the others blank."""
    return column.name in sheet.key or column.name == "Setting" or sheet.overlay is not Overlay.CELLS


def _keys(meaning: Meaning) -> list[Any]:
    return [(meaning.spread.over, n) for n in meaning.positions] if meaning.spread else [meaning.name]
