"""Text from the keyboard or the clipboard as cells, and cells as text, by the user's regional settings."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

from hydrodss.cells.arithmetic import worked_out
from hydrodss.cells.book import Cell, moment_cell, moment_in
from hydrodss.cells.dates import day_number, open_date
from hydrodss.cells.declaration import Column, Kind
from hydrodss.cells.numbers import COMMA, POINT, doubtful_mark, mark_shown
from hydrodss.cells.reading import as_moment, as_number, is_percentage, shown
from hydrodss.cells.spelling import UNSETTLED, Spelling
from hydrodss.cells.when import MONTHS

Order = Literal["day", "month", ""]

_FORMULA_STARTS = ("=", "+", "-", "@", "'")


@dataclass(frozen=True)
class Region:
    """How the user writes figures and dates. What it leaves open stays text, for the check to point at."""

    decimal: str = "."
    group: str = ""
    first: Order = ""  # of a date such as 03/04/2026

    def text(self, cell: Cell, digits: int = 15) -> str:
        if isinstance(cell, float):
            return f"{cell:.{digits}g}".replace(".", self.decimal)
        if isinstance(cell, str) and is_percentage(cell) and _number(cell) is not None:
            return cell.replace(".", self.decimal)
        return shown(cell)

    def cell(self, typed: str, column: Column | None) -> Cell:
        """`column` is what the cell is declared to hold, if anything. An apostrophe first keeps the rest as text."""
        text = typed.strip()
        if not text or text.startswith("'"):
            return text[1:] or None
        if column and column.kind in (Kind.TEXT, Kind.WEEKDAYS) and column.quantity is not None:
            number = _number(text)
            return number if shown(number) == text else text  # so that a name such as 007 keeps its spelling
        if text.startswith("="):
            result = worked_out(text[1:], self._number)
            return text if result is None else result
        if (number := self._number(text)) is not None:
            return f"{shown(number)}%" if is_percentage(text) else number
        return self._date(text) or text

    def _number(self, text: str) -> float | None:
        mark = doubtful_mark(text.removesuffix("%"))
        if mark == self.decimal:
            return _number(text, Spelling(frozenset(self.decimal)))
        if mark == self.group:
            return _number(text, Spelling(frozenset({POINT, COMMA} - {self.group})))
        return _number(text)

    def _date(self, text: str) -> Cell:
        with suppress(ValueError):
            return moment_cell(as_moment(text, Spelling(day_first=self.first == "day" if self.first else None)))
        return None

    def unless_contradicted(self, texts: Iterable[str]) -> "Region":
        """A block that holds 13/01/2026 was written day first, whatever the user's own habit is."""
        distinct = set(map(str.strip, texts))
        region = self
        if self.group in (POINT, COMMA) and any(self.group in x and mark_shown(x) == self.group for x in distinct):
            region = replace(region, decimal=POINT, group="")
        orders = _orders_shown(distinct)
        if orders:
            region = replace(region, first=orders.pop() if len(orders) == 1 else "")
        return region


@dataclass(frozen=True)
class DateDoubt:
    """Pasted dates that read either way. The answer goes in `Region.first`."""

    count: int
    example: str
    day_first: date
    month_first: date


def date_doubt(texts: Iterable[str]) -> DateDoubt | None:
    """What to ask, once, about a block in which no date shows whether the day or the month comes first."""
    given = [text.strip() for text in texts]
    doubtful = [(text, parts) for text in given if (parts := _doubtful_date(text))]
    if not doubtful or _orders_shown(given):
        return None
    example, (one, other, year) = doubtful[0]
    return DateDoubt(len(doubtful), example, date(year, other, one), date(year, one, other))


def _orders_shown(texts: Iterable[str]) -> set[Order]:
    parts = filter(None, map(open_date, texts))
    return {"day" if one > 12 else "month" for one, other, _ in parts if (one > 12) != (other > 12)}


def _number(text: str, spelling: Spelling = UNSETTLED) -> float | None:
    try:
        return as_number(text, spelling)
    except ValueError:
        return None


def _doubtful_date(text: str) -> tuple[int, int, int] | None:
    """The parts of a date that could have the day or the month first."""
    one, other, year = open_date(text) or (0, 0, 0)
    either_way = one != other and day_number(year, one, other) and day_number(year, other, one)
    return (one, other, year) if either_way else None


def reading_of(typed: str, cell: Cell, region: Region) -> str:
    """Says how text that has two readings was read; empty for any other."""
    text = typed.strip()
    day = cell if isinstance(cell, date) else moment_in(cell)
    if day and _doubtful_date(text):
        return f"{text} as {day.day} {MONTHS[day.month - 1]} {day.year}"
    mark = doubtful_mark(text) if isinstance(cell, float) else None
    return f"{text} as {region.text(cell)}" if mark and mark != region.decimal else ""


def split_block(text: str) -> list[list[str]]:
    """Rows of cells from the clipboard, where Excel puts tabs between cells and quotes around those with breaks."""
    try:
        rows = list(csv.reader(io.StringIO(text, newline=""), delimiter="\t", strict=True))
    except csv.Error:  # quotes that are part of the text
        rows = [line.split("\t") for line in text.splitlines()]
    return [row or [""] for row in rows]


def join_block(rows: Iterable[Sequence[Cell]], region: Region) -> str:
    """Text that Excel would take for a formula gets an apostrophe, which pasting here removes."""

    def text(cell: Cell) -> str:
        guarded = isinstance(cell, str) and cell.lstrip().startswith(_FORMULA_STARTS) and _number(cell) is None
        written = "'" * guarded + region.text(cell)
        return '"' + written.replace('"', '""') + '"' if re.search(r'[\t\r\n]|^"', written) else written

    return "".join("\t".join(map(text, row)) + "\n" for row in rows)
