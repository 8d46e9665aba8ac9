"""Turning numbers and dates that were typed as text into real ones, where their meaning is certain."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, time, timedelta

from hydrodss.cells import reading
from hydrodss.cells.book import Book, Cell, SheetCells, cell_at, moment_cell
from hydrodss.cells.declaration import Column, Kind, Sheet
from hydrodss.cells.headers import Layout, layouts_of, setting_named
from hydrodss.cells.spelling import Spelling, spelling_of

DATE_KINDS = (Kind.DATE, Kind.WHEN)
SERIALS = range(10_000, 110_000)  # days of Excel's calendar that no year, month or week could be mistaken for


def declared_cells(grid: SheetCells, layout: Layout) -> Callable[[int, int], Column | None]:
    """Gives the declaration of the table's cell at a row and a column. In a sheet of settings, the row decides."""
    columns = [layout.column(heading) for heading in layout.headings]
    name, value = (layout.position(each) if layout.sheet.settings else None for each in ("Setting", "Value"))

    def declared(row: int, column: int) -> Column | None:
        if column == value and name is not None:
            return setting_named(cell_at(grid[row], name), layout.sheet.settings)
        return columns[column]

    return declared


def typed_cells(grid: SheetCells, layout: Layout, kind: type) -> list[tuple[int, int, Column]]:
    """The row, column and declaration of each cell of that Python type, other than in columns of text."""
    declared = declared_cells(grid, layout)
    found = (
        (row, column, declared(row, column))
        for row in range(layout.first, layout.end)
        if kind in map(type, grid[row])
        for column, cell in enumerate(grid[row])
        if type(cell) is kind
    )
    return [(row, column, each) for row, column, each in found if each and each.kind is not Kind.TEXT]


def table_spelling(
    grid: SheetCells, layout: Layout, book: Book | None = None, declared: Sequence[Sheet] = ()
) -> Spelling:
    """Where the sheet leaves it open, the book's other sheets may confirm that a point is a decimal point."""
    typed = [(str(grid[row][column]), each.kind in DATE_KINDS) for row, column, each in typed_cells(grid, layout, str)]
    numbers = {text for text, dated in typed if not dated}
    spelling = spelling_of(numbers, {text for text, dated in typed if dated})
    if book and any(map(spelling.doubts, numbers)):
        others = [table_spelling(book.sheets[title], each) for title, each in layouts_of(book, declared).items()]
        if {mark for other in others for mark in other.decimal_marks} == {"."}:
            return replace(spelling, decimal_marks=frozenset("."))
    return spelling


def tidied(book: Book, declared: Sequence[Sheet]) -> Book:
    """The same study, with every cell in its place. What is ambiguous or unusable is left for the reader to report."""
    changed: dict[str, SheetCells] = {}
    for title, layout in layouts_of(book, declared).items():
        grid = book.sheets[title]
        spelling = table_spelling(grid, layout, book, declared)
        if not spelling.half_converted(cell for row in grid[layout.first : layout.end] for cell in row):
            typed = typed_cells(grid, layout, str)
            changed[title] = _with(grid, {(r, c): _tidy(grid[r][c], each, spelling) for r, c, each in typed})
    return replace(book, sheets={**book.sheets, **changed})


def _tidy(cell: Cell, column: Column, spelling: Spelling) -> Cell:
    with suppress(ValueError):
        if column.kind in DATE_KINDS:
            return moment_cell(reading.as_moment(cell, spelling))
        if column.kind is not Kind.WEEKDAYS and not spelling.doubts(cell):
            number = reading.as_number(cell, spelling)
            return f"{number:.15g}%" if reading.is_percentage(cell) else number
    return cell


def with_serial_dates(book: Book, day_zero: date, declared: Sequence[Sheet]) -> Book:
    """Dates that lost their format show as Excel's day numbers. Only the file knows which day those count from."""
    changed: dict[str, SheetCells] = {}
    for title, layout in layouts_of(book, declared).items():
        grid = book.sheets[title]
        column_at = declared_cells(grid, layout)
        dated = [h.position for h in layout.headings if h.meaning and h.meaning.column.kind is not Kind.NUMBER]
        numbers = [
            (cell, row, column)
            for row in range(layout.first, layout.end)
            for column in dated
            if isinstance(cell := cell_at(grid[row], column), float)
            and (each := column_at(row, column))
            and (cell.is_integer() or each.timed)
            and each.kind in DATE_KINDS
        ]
        dates: dict[tuple[int, int], Cell] = {}
        later = 0.0
        for number, row, column in sorted(numbers, reverse=True):
            if int(number) in SERIALS or (number > 60 and 0 <= later - number <= 31):  # or the record's earlier part
                dates[row, column] = moment_cell(datetime.combine(day_zero, time()) + timedelta(number))
                later = number
        changed[title] = _with(grid, dates)
    return replace(book, sheets={**book.sheets, **changed})


def _with(grid: SheetCells, changes: dict[tuple[int, int], Cell]) -> SheetCells:
    rows = {row: list(grid[row]) for row in {row for row, _ in changes}}
    for (row, column), cell in changes.items():
        rows[row][column] = cell
    return tuple(tuple(rows[number]) if number in rows else row for number, row in enumerate(grid)) if rows else grid
