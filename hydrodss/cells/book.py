"""A workbook's cells as the user typed them, apart from any file format."""

import hashlib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from functools import cached_property

from hydrodss.cells.problems import Problem, fold

# A percentage is kept as the text 8%, and a date with a time of day as the text 2026-10-01 07:00:00.
Cell = str | float | date | None
SheetCells = tuple[tuple[Cell, ...], ...]

NO_RESULT = "#NO RESULT"  # stands for a formula that was saved without its result
NOTES = "Notes"


def moment_cell(moment: datetime) -> Cell:
    """To the nearest second, since spreadsheets keep midnight as 23:59:59.9999998 at times."""
    rounded = (min(moment.replace(tzinfo=None), datetime.max - timedelta(seconds=1)) + timedelta(seconds=0.5)).replace(
        microsecond=0
    )
    return rounded.date() if rounded.time() == time() else str(rounded)


def moment_in(cell: Cell) -> datetime | None:
    """The date and time of a cell that `moment_cell` made text of."""
    if isinstance(cell, str) and len(cell) == len("2026-10-01 07:00:00"):
        with suppress(ValueError):
            moment = datetime.fromisoformat(cell)
            return moment if moment_cell(moment) == cell else None
    return None


def cell_at(row: Sequence[Cell], column: int) -> Cell:
    return row[column] if column < len(row) else None


def trimmed_row(row: Sequence[Cell]) -> tuple[Cell, ...]:
    end = len(row)
    while end and row[end - 1] is None:
        end -= 1
    return tuple(row[:end])


def trimmed(rows: Sequence[Sequence[Cell]]) -> SheetCells:
    """The rows without the empty cells at their ends, and without empty last rows."""
    grid = list(map(trimmed_row, rows))
    while grid and not grid[-1]:
        grid.pop()
    return tuple(grid)


@dataclass(frozen=True)
class Book:
    """Sheets by title. A cell keeps its position, so that a problem can name it."""

    name: str = ""
    sheets: Mapping[str, SheetCells] = field(default_factory=dict, repr=False)
    warnings: tuple[Problem, ...] = field(default=(), repr=False, compare=False)  # about the file, such as hidden rows

    def title_of(self, sheet: str) -> str | None:
        return next((title for title in self.sheets if fold(title) == fold(sheet)), None)

    def with_cell(self, title: str, row: int, column: int, cell: Cell) -> "Book":
        rows = list(self.sheets.get(title, ()))
        rows += [()] * (row + 1 - len(rows))
        cells = [*rows[row], *[None] * (column + 1 - len(rows[row]))]
        cells[column] = cell
        rows[row] = tuple(cells)
        return replace(self, sheets={**self.sheets, title: tuple(rows)})

    @cached_property
    def fingerprint(self) -> str:
        """Changes when a cell outside Notes does. Results keep it, to know when they are out of date."""
        digest = hashlib.sha256()
        for title in sorted(self.sheets):
            if fold(title) != fold(NOTES):
                for number, row in enumerate(self.sheets[title]):
                    filled = [f"{column}={cell}" for column, cell in enumerate(row) if cell is not None]
                    if filled:
                        digest.update("\0".join([title, str(number), *filled, ""]).encode(errors="replace"))
        return digest.hexdigest()
