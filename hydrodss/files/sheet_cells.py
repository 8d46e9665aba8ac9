"""The cells of a workbook's sheets as they are gathered, whatever its format, and the limits on them."""

from dataclasses import dataclass, field
from datetime import date

from hydrodss.cells.book import Cell
from hydrodss.cells.problems import Place, refusal
from hydrodss.files.number_formats import Shown

MOST_ROWS, MOST_COLUMNS = 500_000, 2_000  # of a sheet
MOST_CELLS = 10_000_000  # of a workbook

Span = tuple[int, int, int, int]  # top, left, bottom and right, all included


@dataclass
class Shared:
    """What the sheets of one workbook have in common."""

    strings: list[str]
    formats: dict[str | None, Shown]  # by style; plain numbers are left out
    day_zero: date
    cells: int = 0  # so far


@dataclass
class SheetCells:
    title: str
    rows: list[tuple[Cell, ...]] = field(default_factory=list)  # the garbage collector skips tuples of numbers
    formulas: list[tuple[int, int]] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)
    hidden_columns: list[int] = field(default_factory=list)
    hidden: bool = False

    def put(self, row: int, columns: list[int], cell: Cell) -> None:
        cells = [*self.rows[row], *[None] * (max(columns) + 1 - len(self.rows[row]))]
        for column in columns:
            cells[column] = cell
        self.rows[row] = tuple(cells)


@dataclass(frozen=True)
class Contents:
    sheets: list[SheetCells]
    day_zero: date
    stale: bool = False  # its formulas may show old results


def place_cell(cells: list[Cell], column: int, cell: Cell) -> None:
    if cell is None:
        return
    if column == len(cells):
        cells.append(cell)
    else:
        cells += [None] * (column + 1 - len(cells))
        cells[column] = cell


def keep_row(sheet: SheetCells, number: int, cells: list[Cell], shared: Shared, hidden: bool) -> None:
    if not cells:
        return
    if number >= MOST_ROWS or len(cells) > MOST_COLUMNS:
        message = (
            f"A sheet has at most {MOST_ROWS:,} rows and {MOST_COLUMNS:,} columns. Clear this cell and any beyond."
        )
        raise refusal(Place(sheet.title, number, len(cells) - 1), message)
    if number < 0 or (number < len(sheet.rows) and sheet.rows[number]):
        raise ValueError("a row is out of place")
    _count(sheet, len(cells) + max(number - len(sheet.rows), 0), shared)
    sheet.rows += [()] * (number + 1 - len(sheet.rows))
    sheet.rows[number] = tuple(cells)
    if hidden:
        sheet.hidden_rows.append(number)


def _count(sheet: SheetCells, cells: int, shared: Shared) -> None:
    shared.cells += cells
    if shared.cells > MOST_CELLS:
        raise refusal(sheet.title, f"A workbook has at most {MOST_CELLS:,} cells. Remove what the study does not need.")


def fill_merged(sheet: SheetCells, merged: list[Span], shared: Shared) -> None:
    """A merged cell counts in each row and column that it spans, if that row or column has cells of its own."""
    rows = sheet.rows
    used = sorted({column for row in rows for column, cell in enumerate(row) if cell is not None}) if merged else []
    for top, left, bottom, right in merged:
        cell = rows[top][left] if 0 <= top < len(rows) and left < len(rows[top]) else None
        if cell is None:
            continue
        is_title = isinstance(cell, str) and left == used[0] and len(rows[top]) == left + 1
        columns = [left] if is_title else [column for column in used if left <= column <= right] or [left]
        spanned = range(top, min(bottom + 1, len(rows)))
        _count(sheet, len(spanned) * len(columns), shared)
        for row in [row for row in spanned if rows[row]]:
            sheet.put(row, columns, cell)
