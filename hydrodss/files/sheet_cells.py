"""The cells of one worksheet, streamed from its XML.

openpyxl's own streaming reader is slower, leaves out merged and hidden cells, and needs a second pass to tell
a formula without a result from an empty cell.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from enum import Enum
from typing import IO
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser

from hydrodss.cells.book import NO_RESULT, Cell, moment_cell
from hydrodss.cells.problems import Place, column_letters, refusal

MOST_ROWS, MOST_COLUMNS = 500_000, 2_000  # of a sheet
MOST_CELLS = 10_000_000  # of a workbook
DAY_ZERO_1900, DAY_ZERO_1904 = date(1899, 12, 30), date(1904, 1, 1)


class Shown(Enum):
    """What a cell's format makes of its number."""

    NUMBER = "number"
    PERCENT = "percent"
    DATE = "date"
    TIME = "time"


@dataclass
class Shared:
    """What the sheets of one workbook have in common."""

    strings: list[str]
    formats: dict[str | None, Shown]  # by style; plain numbers are left out
    day_zero: date
    cells_left: int


@dataclass
class SheetCells:
    title: str
    rows: list[tuple[Cell, ...]] = field(default_factory=list)  # the garbage collector skips tuples of numbers
    formulas: list[tuple[int, int]] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)
    hidden_columns: list[int] = field(default_factory=list)

    def put(self, row: int, columns: list[int], cell: Cell) -> None:
        cells = [*self.rows[row], *[None] * (max(columns) + 1 - len(self.rows[row]))]
        for column in columns:
            cells[column] = cell
        self.rows[row] = tuple(cells)


def local_name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def streamed(source: IO[bytes], within: str = "") -> Iterator[Element]:
    """The root's children as each is completed, and then forgotten. For the child `within`, its own children."""
    builder = TreeBuilder()
    holder = builder.start("holder", {})
    parser = XMLParser(target=builder)
    while True:
        chunk = source.read(1 << 16)
        if chunk:
            parser.feed(chunk)
        else:
            parser.close()
        for root in holder:
            complete = len(root) - bool(chunk)
            for number, child in enumerate(root):
                if local_name(child) == within:
                    done = max(len(child) - (number >= complete), 0)
                    yield from child[:done]
                    del child[:done]
                elif number < complete:
                    yield child
            del root[: max(complete, 0)]
        if not chunk:
            return


def text_of(item: Element) -> str:
    """A string's runs joined, without its phonetic hints, and with Excel's escapes such as _x000D_ undone."""
    parts = [part for child in item for part in (child if local_name(child) == "r" else [child])]
    return _unescaped("".join(part.text or "" for part in parts if local_name(part) == "t"))


def _unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    plain = re.sub(r"_x([0-9A-Fa-f]{4})_", lambda match: chr(int(match[1], 16)), text)
    return plain.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def read_sheet(title: str, source: IO[bytes], shared: Shared) -> SheetCells:
    """The size that the sheet declares is not used, since some programs get it wrong."""
    sheet, number, merged = SheetCells(title), 0, []
    columns = {column_letters(column): column for column in range(26)}
    for element in streamed(source, "sheetData"):
        match local_name(element):
            case "row":
                number = int(element.get("r") or number + 1)
                _read_row(sheet, element, number - 1, columns, shared)
            case "cols":
                spans = [(int(c.attrib["min"]), int(c.attrib["max"])) for c in element if _is_hidden(c)]
                sheet.hidden_columns += [n for a, b in spans for n in range(max(a - 1, 0), min(b, MOST_COLUMNS))]
            case "mergeCells":
                merged += [each.attrib["ref"] for each in element]
    _fill_merged(sheet, merged, shared)
    return sheet


def _is_hidden(element: Element) -> bool:
    return element.get("hidden") in ("1", "true")


def _position(reference: str) -> tuple[int, int]:
    from openpyxl.utils.cell import coordinate_to_tuple

    row, column = coordinate_to_tuple(reference.replace("$", ""))
    return row - 1, column - 1


def _read_row(sheet: SheetCells, row: Element, number: int, columns: dict[str, int], shared: Shared) -> None:
    cells: list[Cell] = []
    column, formats, value_tag = -1, shared.formats, row.tag[:-3] + "v"
    for element in row:
        if reference := element.get("r"):
            letters = reference.rstrip("0123456789")
            if letters not in columns:
                columns[letters] = _position(reference)[1]
            column = columns[letters]
        else:
            column += 1
        if not len(element):
            continue
        first = element[0]
        plain = first.tag == value_tag and element.get("t", "n") == "n" and element.get("s") not in formats
        if plain and first.text and math.isfinite(figure := float(first.text)):  # nearly every cell of a long record
            content: Cell = figure
        else:
            content, calculated = _content(element, shared)
            if calculated:
                sheet.formulas.append((number, column))
            if content is None:
                continue
        if column == len(cells):
            cells.append(content)
        else:
            cells += [None] * (column + 1 - len(cells))
            cells[column] = content
    if cells:
        _keep_row(sheet, number, cells, shared)
        sheet.hidden_rows += [number] * _is_hidden(row)


def _keep_row(sheet: SheetCells, number: int, cells: list[Cell], shared: Shared) -> None:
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


def _count(sheet: SheetCells, cells: int, shared: Shared) -> None:
    shared.cells_left -= cells
    if shared.cells_left < 0:
        raise refusal(sheet.title, f"A workbook has at most {MOST_CELLS:,} cells. Remove what the study does not need.")


def _content(element: Element, shared: Shared) -> tuple[Cell, bool]:
    """The cell, and whether a formula gave it."""
    parts = {local_name(child): child for child in element}
    kind, calculated = element.get("t", "n"), "f" in parts
    text = parts["v"].text if "v" in parts else None
    if "is" in parts:
        return text_of(parts["is"]) or None, calculated
    if not text:
        # A formula whose result is empty text is saved as text; one that was never calculated is not.
        return NO_RESULT if calculated and not (kind == "str" and "v" in parts) else None, calculated
    match kind:
        case "n":
            return _number(float(text), shared.formats.get(element.get("s")), shared.day_zero), calculated
        case "s":
            if int(text) < 0:
                raise IndexError(text)
            return shared.strings[int(text)] or None, calculated
        case "b":
            return str(text in ("1", "true")), calculated
        case "d":
            return moment_cell(datetime.fromisoformat(text)) if "-" in text else text, calculated
    return _unescaped(text), calculated


def _number(number: float, shown: Shown | None, day_zero: date) -> Cell:
    if not math.isfinite(number):
        return "#NUM!"
    if shown is Shown.PERCENT:
        return f"{number * 100:.15g}%"
    if shown is None or (abs(number) > 600_000 and int(number) != (date.max - day_zero).days):
        return number
    if shown is Shown.TIME and 0 <= number < 400:
        return "{}:{:02}".format(*divmod(round(number * 1440), 60))
    if number > 600_000:
        return date.max  # which stands for no end
    # Excel counts a 29 February 1900 that never was.
    days = number + (day_zero == DAY_ZERO_1900 and 0 < number < 60)
    return moment_cell(datetime.combine(day_zero, time()) + timedelta(seconds=round(days * 86_400)))


def _fill_merged(sheet: SheetCells, merged: list[str], shared: Shared) -> None:
    """A merged cell counts in each row and column that it spans, if that row or column has cells of its own."""
    rows = sheet.rows
    used = sorted({column for row in rows for column, cell in enumerate(row) if cell is not None}) if merged else []
    for reference in merged:
        (top, left), (bottom, right) = (_position(corner) for corner in (reference.split(":") * 2)[:2])
        cell = rows[top][left] if 0 <= top < len(rows) and left < len(rows[top]) else None
        if cell is None:
            continue
        is_title = isinstance(cell, str) and left == used[0] and len(rows[top]) == left + 1
        columns = [left] if is_title else [column for column in used if left <= column <= right] or [left]
        spanned = range(top, min(bottom + 1, len(rows)))
        _count(sheet, len(spanned) * len(columns), shared)
        for row in [row for row in spanned if rows[row]]:
            sheet.put(row, columns, cell)
