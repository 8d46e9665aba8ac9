"""OpenDocument spreadsheets, .ods, as LibreOffice saves them. Each cell says what kind of value it has."""

import re
from datetime import date, datetime
from typing import IO
from xml.etree.ElementTree import Element, iterparse

from hydrodss.cells.book import NO_RESULT, Cell, moment_cell
from hydrodss.files.markup import WithoutEntities, local_name
from hydrodss.files.number_formats import DAY_ZERO_1900, Shown, number_cell
from hydrodss.files.sheet_cells import MOST_COLUMNS, Contents, Shared, SheetCells, Span, fill_merged, keep_row

_OFFICE, _TABLE, _STYLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "style", "text")
)
_ERROR = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_DURATION = re.compile(r"P(?:([0-9]+)D)?T([0-9]+)H([0-9]+)M([0-9.]+)S")
_MOST_SPACES = 1000


def read_ods(source: IO[bytes]) -> Contents:
    shared = Shared([], {}, DAY_ZERO_1900)
    sheets: list[SheetCells] = []
    merged: list[Span] = []
    hiding: set[str | None] = set()  # the styles of hidden sheets
    row = column = 0
    for event, element in iterparse(WithoutEntities(source), ("start", "end")):
        name = local_name(element)
        if event == "start":
            if element.tag == f"{_TABLE}table":
                hidden = element.get(f"{_TABLE}style-name") in hiding
                sheets.append(SheetCells(element.attrib[f"{_TABLE}name"], hidden=hidden))
                row, column, merged = 0, 0, []
        elif name == "table-row":
            row = _read_rows(sheets[-1], element, row, merged, shared)
            element.clear()
        elif name == "table-column":
            first, column = column, column + _count(element, "columns-repeated")
            if _is_hidden(element):
                sheets[-1].hidden_columns += range(first, min(column, MOST_COLUMNS))
        elif element.tag == f"{_TABLE}table":
            fill_merged(sheets[-1], merged, shared)
        elif name == "style" and any(part.get(f"{_TABLE}display") == "false" for part in element):
            hiding.add(element.get(f"{_STYLE}name"))
        elif name == "null-date":
            shared.day_zero = date.fromisoformat(element.get(f"{_TABLE}date-value", str(DAY_ZERO_1900))[:10])
    return Contents(sheets, shared.day_zero)


def _count(element: Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}", 1)), 1)


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility", "visible") != "visible"


def _read_rows(sheet: SheetCells, element: Element, row: int, merged: list[Span], shared: Shared) -> int:
    """One element may stand for a million empty rows. Returns the next row's number."""
    cells: list[Cell] = []
    column = 0
    for each in element:
        repeats, cell = _count(each, "columns-repeated"), _cell(each)
        if cell is not None:
            # Just past the limit is as far as need be filled for the row to be refused.
            cells += [None] * (min(column, MOST_COLUMNS) - len(cells))
            cells += [cell] * min(repeats, MOST_COLUMNS + 1 - len(cells))
            height, width = _count(each, "rows-spanned"), _count(each, "columns-spanned")
            if height * width > 1:
                merged.append((row, column, row + height - 1, column + width - 1))
        column += repeats
    end = row + _count(element, "rows-repeated")
    for number in range(row, end) if cells else ():
        keep_row(sheet, number, cells, shared, _is_hidden(element))
    return end


def _cell(element: Element) -> Cell:
    match "string" if element.get(_ERROR) == "error" else element.get(f"{_OFFICE}value-type"):
        case "float" | "currency":
            return number_cell(float(element.attrib[f"{_OFFICE}value"]), None, DAY_ZERO_1900)
        case "percentage":
            return number_cell(float(element.attrib[f"{_OFFICE}value"]), Shown.PERCENT, DAY_ZERO_1900)
        case "date":
            return moment_cell(datetime.fromisoformat(element.attrib[f"{_OFFICE}date-value"]))
        case "time" if parts := _DURATION.fullmatch(element.attrib[f"{_OFFICE}time-value"]):
            days, hours, minutes, seconds = (float(part or 0) for part in parts.groups())
            return number_cell(days + (hours + (minutes + seconds / 60) / 60) / 24, Shown.TIME, DAY_ZERO_1900)
        case "boolean":
            return str(element.get(f"{_OFFICE}boolean-value") == "true")
    lines = [_text(line) for line in element if line.tag == f"{_TEXT}p"]
    if not lines and element.get(f"{_TABLE}formula") and not element.get(f"{_OFFICE}value-type"):
        return NO_RESULT
    return "\n".join(lines) or None


def _text(element: Element) -> str:
    if local_name(element) == "s":
        return " " * min(int(element.get(f"{_TEXT}c", 1)), _MOST_SPACES)
    own = {"tab": "\t", "line-break": "\n"}.get(local_name(element), element.text or "")
    return own + "".join(_text(part) + (part.tail or "") for part in element)
