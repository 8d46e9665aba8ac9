"""Excel's workbook of XML, .xlsx and .xlsm, both Transitional and Strict.

The libraries that read it are slower, leave out merged and hidden cells, or cannot tell a formula without a result
from an empty cell.
"""

import math
import re
from collections.abc import Iterator
from datetime import datetime
from typing import IO
from xml.etree.ElementTree import Element

from hydrodss.cells.book import NO_RESULT, Cell, cell_at, moment_cell
from hydrodss.cells.problems import column_letters
from hydrodss.files.formats.package import Package
from hydrodss.files.markup import local_name, streamed
from hydrodss.files.number_formats import DAY_ZERO_1900, DAY_ZERO_1904, Shown, number_cell, shown_by_style
from hydrodss.files.sheet_cells import (
    MOST_COLUMNS,
    Contents,
    Shared,
    SheetCells,
    Span,
    fill_merged,
    keep_row,
    place_cell,
)

_REFERENCE = re.compile(r"\$?([A-Z]{1,3})\$?([0-9]+)")


def read_xlsx(package: Package) -> Contents:
    workbook = {local_name(element): element for element in _elements(package, [package.workbook])}
    from_1904 = "workbookPr" in workbook and _is_set(workbook["workbookPr"], "date1904")
    items = _elements(package, package.parts("sharedStrings"))
    strings = [_text_of(item) for item in items if local_name(item) == "si"]
    shared = Shared(strings, style_formats(package), DAY_ZERO_1904 if from_1904 else DAY_ZERO_1900)
    sheets = []
    for entry in workbook["sheets"]:
        link = next(value for name, value in entry.items() if name.endswith("}id"))
        with package.open(package.links[link].part) as source:
            sheets.append(_read_sheet(entry.attrib["name"], source, shared))
        sheets[-1].hidden = entry.get("state") in ("hidden", "veryHidden")
    calculation = workbook.get("calcPr", Element(""))
    if _is_set(calculation, "fullCalcOnLoad"):
        _mark_uncalculated(sheets)
    by_hand = calculation.get("calcMode") == "manual" and calculation.get("calcOnSave") in ("0", "false")
    return Contents(sheets, shared.day_zero, stale=by_hand and any(sheet.formulas for sheet in sheets))


def _elements(package: Package, parts: list[str]) -> Iterator[Element]:
    for part in parts:
        with package.open(part) as source:
            yield from streamed(source)


def style_formats(package: Package) -> dict[str | None, Shown]:
    parts = {local_name(part): part for part in _elements(package, package.parts("styles"))}
    own = {int(each.attrib["numFmtId"]): each.attrib["formatCode"] for each in parts.get("numFmts", ())}
    return shown_by_style([int(style.get("numFmtId", 0)) for style in parts.get("cellXfs", ())], own)


def _mark_uncalculated(sheets: list[SheetCells]) -> None:
    """Programs that cannot calculate save 0 for every formula, and ask Excel to calculate on opening."""
    cells = [(sheet, row, column) for sheet in sheets for row, column in sheet.formulas if row < len(sheet.rows)]
    if all(cell_at(sheet.rows[row], column) in (0, NO_RESULT, None) for sheet, row, column in cells):
        for sheet, row, column in cells:
            if cell_at(sheet.rows[row], column) is not None:
                sheet.put(row, [column], NO_RESULT)


def _text_of(item: Element) -> str:
    """A string's runs joined, without its phonetic hints, and with Excel's escapes such as _x000D_ undone."""
    parts = [part for child in item for part in (child if local_name(child) == "r" else [child])]
    return _unescaped("".join(part.text or "" for part in parts if local_name(part) == "t"))


def _unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    plain = re.sub(r"_x([0-9A-Fa-f]{4})_", lambda match: chr(int(match[1], 16)), text)
    return plain.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _read_sheet(title: str, source: IO[bytes], shared: Shared) -> SheetCells:
    """The size that the sheet declares is not used, since some programs get it wrong."""
    sheet, number, merged = SheetCells(title), 0, []
    columns = {column_letters(column): column for column in range(26)}
    for element in streamed(source, "sheetData"):
        match local_name(element):
            case "row":
                number = int(element.get("r") or number + 1)
                _read_row(sheet, element, number - 1, columns, shared)
            case "cols":
                spans = [(int(c.attrib["min"]), int(c.attrib["max"])) for c in element if _is_set(c, "hidden")]
                sheet.hidden_columns += [n for a, b in spans for n in range(max(a - 1, 0), min(b, MOST_COLUMNS))]
            case "mergeCells":
                merged += [span_of(each.attrib["ref"]) for each in element]
    fill_merged(sheet, merged, shared)
    return sheet


def _is_set(element: Element, flag: str) -> bool:
    return element.get(flag) in ("1", "true")


def position_of(reference: str) -> tuple[int, int]:
    match = _REFERENCE.fullmatch(reference.upper())
    if not match:
        raise ValueError(f"there is no cell {reference}")
    column = sum((ord(letter) - ord("A") + 1) * 26**n for n, letter in enumerate(reversed(match[1])))
    return int(match[2]) - 1, column - 1


def span_of(reference: str) -> Span:
    first, _, last = reference.partition(":")
    return (*position_of(first), *position_of(last or first))


def _read_row(sheet: SheetCells, row: Element, number: int, columns: dict[str, int], shared: Shared) -> None:
    cells: list[Cell] = []
    column, formats, value_tag = -1, shared.formats, row.tag[:-3] + "v"
    for element in row:
        if reference := element.get("r"):
            letters = reference.rstrip("0123456789")
            if letters not in columns:
                columns[letters] = position_of(reference)[1]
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
        place_cell(cells, column, content)
    keep_row(sheet, number, cells, shared, _is_set(row, "hidden"))


def _content(element: Element, shared: Shared) -> tuple[Cell, bool]:
    """The cell, and whether a formula gave it."""
    parts = {local_name(child): child for child in element}
    kind, calculated = element.get("t", "n"), "f" in parts
    text = parts["v"].text if "v" in parts else None
    if "is" in parts:
        return _text_of(parts["is"]) or None, calculated
    if not text:
        # A formula whose result is empty text is saved as text; one that was never calculated is not.
        return NO_RESULT if calculated and not (kind == "str" and "v" in parts) else None, calculated
    match kind:
        case "n":
            return number_cell(float(text), shared.formats.get(element.get("s")), shared.day_zero), calculated
        case "s":
            if int(text) < 0:
                raise IndexError(text)
            return shared.strings[int(text)] or None, calculated
        case "b":
            return str(text in ("1", "true")), calculated
        case "d":
            return moment_cell(datetime.fromisoformat(text)) if "-" in text else text, calculated
    return _unescaped(text), calculated
