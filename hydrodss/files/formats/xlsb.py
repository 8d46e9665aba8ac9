"""Excel's binary workbook, .xlsb. The records are those of Microsoft's specification [MS-XLSB].

The libraries that read it give 8% as 0.08, or #N/A as a blank, and either would be a wrong figure here.
"""

import struct
from collections.abc import Iterator
from enum import IntEnum

from hydrodss.cells.book import Cell
from hydrodss.files.formats.package import Package
from hydrodss.files.number_formats import DAY_ZERO_1900, DAY_ZERO_1904, ERROR_CODES, number_cell, shown_by_style
from hydrodss.files.sheet_cells import MOST_COLUMNS, Contents, Shared, SheetCells, fill_merged, keep_row, place_cell


class Record(IntEnum):
    ROW = 0
    BLANK = 1
    SHORT_NUMBER = 2
    ERROR = 3
    TRUTH = 4
    NUMBER = 5
    TEXT = 6
    SHARED_TEXT = 7
    STRING = 19
    FORMAT = 44
    STYLE = 47
    COLUMNS = 60
    RICH_TEXT = 62
    PROPERTIES = 153
    SHEET = 156
    MERGED = 176
    CELL_STYLES = 617


_FORMULAS = {8: Record.TEXT, 9: Record.NUMBER, 10: Record.TRUTH, 11: Record.ERROR}  # begin as their results do
_IN_NEXT_COLUMN = {kind + 11: kind for kind in range(Record.BLANK, Record.SHARED_TEXT + 1)}  # and do not say which
_HIDDEN_ROW = 0x10


def read_xlsb(package: Package) -> Contents:
    workbook = list(_records(package.read(package.workbook)))
    from_1904 = any(kind == Record.PROPERTIES and body[0] & 1 for kind, body in workbook)
    strings = [
        _text(body, 1)[0]
        for part in package.parts("sharedStrings")
        for kind, body in _records(package.read(part))
        if kind == Record.STRING
    ]
    shared = Shared(strings, shown_by_style(*_styles(package)), DAY_ZERO_1904 if from_1904 else DAY_ZERO_1900)
    sheets = []
    for body in (body for kind, body in workbook if kind == Record.SHEET):
        link, end = _text(body, 8)
        sheets.append(SheetCells(_text(body, end)[0], hidden=bool(body[0])))
        _read_sheet(sheets[-1], package.read(package.links[link].part), shared)
    return Contents(sheets, shared.day_zero)


def _records(content: bytes) -> Iterator[tuple[int, bytes]]:
    def number(at: int) -> tuple[int, int]:
        """Seven bits to a byte, lowest first."""
        total = 0
        for n, byte in enumerate(content[at : at + 4]):
            total |= (byte & 0x7F) << (7 * n)
            if byte < 0x80:
                return total, at + n + 1
        raise ValueError("a record is cut short")

    at = 0
    while at < len(content):
        kind, at = number(at)
        size, at = number(at)
        yield kind, content[at : at + size]
        at += size


def _text(body: bytes, at: int) -> tuple[str, int]:
    """The text, and where it ends."""
    end = at + 4 + 2 * struct.unpack_from("<I", body, at)[0]
    return body[at + 4 : end].decode("utf-16-le", "replace"), end


def _styles(package: Package) -> tuple[list[int], dict[int, str]]:
    """Each cell style's format, by its number, and the workbook's own formats."""
    numbers: list[int] = []
    own = {}
    for kind, body in (record for part in package.parts("styles") for record in _records(package.read(part))):
        if kind == Record.FORMAT:
            own[struct.unpack_from("<H", body)[0]] = _text(body, 2)[0]
        elif kind == Record.CELL_STYLES:
            numbers.clear()  # those so far were named styles
        elif kind == Record.STYLE:
            numbers.append(struct.unpack_from("<H", body, 2)[0])
    return numbers, own


def _read_sheet(sheet: SheetCells, content: bytes, shared: Shared) -> None:
    cells: list[Cell] = []
    merged = []
    row, column, hidden = 0, -1, False
    for kind, body in _records(content):
        if kind == Record.ROW:
            keep_row(sheet, row, cells, shared, hidden)
            row, hidden = struct.unpack_from("<I", body)[0], bool(body[11] & _HIDDEN_ROW)
            cells, column = [], -1
        elif kind in _IN_NEXT_COLUMN:
            column += 1
            place_cell(cells, column, _cell(_IN_NEXT_COLUMN[kind], body, shared))
        elif kind <= max(_FORMULAS) or kind == Record.RICH_TEXT:
            column = struct.unpack_from("<H", body)[0]
            place_cell(cells, column, _cell(_FORMULAS.get(kind, kind), body[4:], shared))
        elif kind == Record.COLUMNS and body[16] & 1:
            first, last = struct.unpack_from("<II", body)
            sheet.hidden_columns += range(first, min(last + 1, MOST_COLUMNS))
        elif kind == Record.MERGED:
            top, bottom, left, right = struct.unpack_from("<4I", body)
            merged.append((top, left, bottom, right))
    keep_row(sheet, row, cells, shared, hidden)
    fill_merged(sheet, merged, shared)


def _cell(kind: int, body: bytes, shared: Shared) -> Cell:
    """`body` begins with the style."""
    shown = shared.formats.get(str(int.from_bytes(body[:3], "little")))
    match kind:
        case Record.NUMBER:
            return number_cell(struct.unpack_from("<d", body, 4)[0], shown, shared.day_zero)
        case Record.SHORT_NUMBER:
            return number_cell(_short_number(struct.unpack_from("<i", body, 4)[0]), shown, shared.day_zero)
        case Record.SHARED_TEXT:
            return shared.strings[struct.unpack_from("<I", body, 4)[0]] or None
        case Record.TEXT | Record.RICH_TEXT:
            return _text(body, 5 if kind == Record.RICH_TEXT else 4)[0] or None
        case Record.TRUTH:
            return str(bool(body[4]))
        case Record.ERROR:
            return ERROR_CODES.get(body[4], "#VALUE!")
    return None


def _short_number(bits: int) -> float:
    """Bit 0 says hundredths. Bit 1 says that the rest is a whole number, and not the top of a double."""
    number = float(bits >> 2) if bits & 2 else struct.unpack("<d", struct.pack("<ii", 0, bits & ~3))[0]
    return number / 100 if bits & 1 else number
