"""Text from the keyboard or the clipboard as cells, and cells as text, by the user's regional settings."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

from hydrodss.cells.book import Cell
from hydrodss.cells.declaration import Column, Kind
from hydrodss.cells.reading import as_date, as_number, is_percentage, shown
from hydrodss.cells.spelling import ONE_SEPARATOR
from hydrodss.cells.when import MONTHS

_SHORT_DATE = re.compile(r"([0-9]{1,2})[-/.] ?([0-9]{1,2})[-/.] ?([0-9]{4})(?: 0?0:00(?::00)?)?")
_FORMULA_STARTS = ("=", "+", "-", "@", "'")


@dataclass(frozen=True)
class Region:
    """How the user writes figures and dates. What it leaves open stays text, for the check to point at."""

    decimal: str = "."
    group: str = ""
    first: Literal["day", "month", ""] = ""  # of a date such as 03/04/2026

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
        if (number := self._number(text)) is not None:
            return f"{shown(number)}%" if is_percentage(text) else number
        return self._date(text) or text

    def _number(self, text: str) -> float | None:
        figure = text.removesuffix("%").strip()
        if match := ONE_SEPARATOR.fullmatch(figure):
            if match[1] == self.group:
                return float(figure.replace(self.group, ""))
            if match[1] == self.decimal:
                return float(figure.replace(self.decimal, "."))
        return _number(figure.replace("\N{RIGHT SINGLE QUOTATION MARK}", "'"))

    def _date(self, text: str) -> date | None:
        with suppress(ValueError):
            if (parts := _open_date(text)) and self.first:
                one, other, year = parts
                return date(year, other, one) if self.first == "day" else date(year, one, other)
            return as_date(text)
        return None

    def unless_contradicted(self, texts: Iterable[str]) -> "Region":
        """A block that holds 13/01/2026 was not written month first, whatever the user's own habit is."""
        region = self
        foreign = re.compile(rf"[-+]?[0-9]*{re.escape(self.group)}([0-9]{{1,2}}|[0-9]{{4,}})|[-+]?0[.,][0-9]{{3}}")
        for text in map(str.strip, texts):
            if region.group in (".", ",") and region.group in text and foreign.fullmatch(text):
                region = replace(region, decimal=".", group="")
            elif region.first and (match := _SHORT_DATE.fullmatch(text)):
                month = match[2] if region.first == "day" else match[1]
                region = replace(region, first="") if int(month) > 12 else region
        return region


def _number(text: str) -> float | None:
    try:
        return as_number(text)
    except ValueError:
        return None


def _open_date(text: str) -> tuple[int, int, int] | None:
    """The parts of a date that could have the day or the month first."""
    match = _SHORT_DATE.fullmatch(text)
    if not match:
        return None
    one, other, year = map(int, match.groups())
    return (one, other, year) if one != other and max(one, other) <= 12 else None


def reading_of(typed: str, cell: Cell, region: Region) -> str:
    """Says how text that has two readings was read; empty for any other."""
    text = typed.strip()
    if isinstance(cell, date) and _open_date(text):
        return f"{text} as {cell.day} {MONTHS[cell.month - 1]} {cell.year}"
    match = ONE_SEPARATOR.fullmatch(text) if isinstance(cell, float) else None
    return f"{text} as {region.text(cell)}" if match and match[1] != region.decimal else ""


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
