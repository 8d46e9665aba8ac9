"""Reading an Excel workbook's cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from hydrodss.cells.book import NO_RESULT, Book, cell_at
from hydrodss.cells.problems import InputError, Place, Problem, column_letters, fold, refusal
from hydrodss.cells.tidy import with_serial_dates
from hydrodss.files.disk import read_bytes
from hydrodss.files.sheet_cells import (
    DAY_ZERO_1900,
    DAY_ZERO_1904,
    MOST_CELLS,
    Shared,
    SheetCells,
    Shown,
    local_name,
    read_sheet,
    streamed,
    text_of,
)
from hydrodss.study import sheets

MOST_BYTES, MOST_UNPACKED = 100_000_000, 500_000_000
WORKBOOK_PATTERNS = "*.xlsx *.xlsm *.xlsb *.xls *.ods"
SAVE_AGAIN = "Open it in Excel and save it as .xlsx."


def read_workbook(path: Path) -> Book:
    content = read_bytes(path, MOST_BYTES)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise refusal(path.name, "This is an old or password-protected Excel file. Save it as .xlsx, with no password.")
    if path.name.startswith("~$"):
        raise refusal(path.name, f"This is Excel's mark that {path.name[2:]} is open. Choose that file instead.")
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED:
                message = f"This workbook unpacks to over {MOST_UNPACKED / 1e6:,.0f} MB, which is the limit."
                raise refusal(path.name, f"{message} Remove the sheets that are not needed.")
            return _book(path.name, content, archive)
    except (InputError, MemoryError):
        raise
    except Exception as fault:  # damage can surface as almost any error of the zip and XML readers
        raise refusal(path.name, f"This is not an Excel workbook, or it is damaged. {SAVE_AGAIN}") from fault


def _book(name: str, content: bytes, archive: zipfile.ZipFile) -> Book:
    from openpyxl.reader.excel import ExcelReader

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about extensions that are not read anyway
        package = ExcelReader(io.BytesIO(content), read_only=True, keep_links=False)
        package.read_manifest()
        package.read_workbook()
        listed = list(package.parser.find_sheets())
    shared = Shared(
        [text_of(item) for item in _part(archive, package, "sharedStrings") if local_name(item) == "si"],
        _formats(list(_part(archive, package, "styles"))),
        DAY_ZERO_1904 if package.wb.epoch.year == 1904 else DAY_ZERO_1900,
        MOST_CELLS,
    )
    found, notices = [], []
    for entry, link in listed:
        with archive.open(link.target) as source:
            found.append(read_sheet(entry.name, source, shared))
        notices += _hidden(found[-1], entry.state in ("hidden", "veryHidden"))
    if not found or len({sheet.title for sheet in found}) < len(package.parser.sheets):
        raise ValueError("sheets are missing")
    notices += _check_formulas(name, found, archive.read(package.parser.workbook_part_name))
    grids = {sheet.title: tuple(sheet.rows) for sheet in found}
    return with_serial_dates(Book(name, grids, tuple(notices)), shared.day_zero, sheets.SHEETS)


def _part(archive: zipfile.ZipFile, package: Any, kind: str) -> Iterator[Element]:
    for link in package.parser.rels.values():
        # Some programs list shared strings that they do not write.
        if link.Type.endswith(f"/{kind}") and (kind == "styles" or link.target in archive.namelist()):
            with archive.open(link.target) as source:
                yield from streamed(source)


def _formats(styles: list[Element]) -> dict[str | None, Shown]:
    from openpyxl.styles.numbers import BUILTIN_FORMATS

    parts = {local_name(part): part for part in styles}
    east_asian_dates = dict.fromkeys([*range(27, 32), 36, *range(50, 59)], "yyyy-mm-dd")
    own = {int(each.attrib["numFmtId"]): each.attrib["formatCode"] for each in parts.get("numFmts", ())}
    codes = east_asian_dates | BUILTIN_FORMATS | own
    shown = [_shown(codes.get(int(style.get("numFmtId", 0)), "")) for style in parts.get("cellXfs", ())]
    formats: dict[str | None, Shown] = {str(n): each for n, each in enumerate(shown) if each is not Shown.NUMBER}
    return formats | ({None: formats["0"]} if "0" in formats else {})


def _shown(code: str) -> Shown:
    """Quoted text, colours and padding do not count: 0.0" %" shows 8 as 8 %, where 0% shows 0.08 so."""
    signs = re.sub(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general', "", code.casefold()).split(";")[0]
    if "%" in signs:
        return Shown.PERCENT
    if re.search("[0#?]", signs.replace("s.0", "s").rstrip("0")) or not re.search("[dmyhs]", signs):
        return Shown.NUMBER
    return Shown.TIME if re.search("[hs]", signs) and not re.search("[dy]", signs) else Shown.DATE


def _hidden(sheet: SheetCells, whole: bool) -> list[Problem]:
    """What the user cannot see counts all the same, as it does in Excel's own sums."""
    if fold(sheet.title) not in {fold(each.name) for each in sheets.SHEETS} or len(sheet.rows) < 2:
        return []
    columns = [n for n in sorted(set(sheet.hidden_columns)) if any(cell_at(r, n) is not None for r in sheet.rows[:99])]
    hidden = [(Place(sheet.title), "This sheet is")] * whole
    for row in sheet.hidden_rows[:1]:
        more = len(sheet.hidden_rows) - 1
        hidden.append((Place(sheet.title, row, 0), f"This row and {more:,} more are" if more else "This row is"))
    if columns:
        letters = ", ".join(map(column_letters, columns[:10]))
        hidden.append(
            (Place(sheet.title, 0, columns[0]), f"Columns {letters} are" if columns[1:] else "This column is")
        )
    advice = "hidden, but read like the rest. Delete what should not count."
    return [Problem("warning", place, f"{what} {advice}") for place, what in hidden]


def _check_formulas(name: str, found: list[SheetCells], workbook_xml: bytes) -> list[Problem]:
    """Programs that cannot calculate save 0 for every formula, and ask Excel to calculate on opening."""
    cells = [(sheet, row, column) for sheet in found for row, column in sheet.formulas if row < len(sheet.rows)]
    uncalculated = re.search(rb'fullCalcOnLoad="(1|true)"', workbook_xml)
    if uncalculated and all(cell_at(sheet.rows[row], column) in (0, NO_RESULT, None) for sheet, row, column in cells):
        for sheet, row, column in cells:
            if cell_at(sheet.rows[row], column) is not None:
                sheet.put(row, [column], NO_RESULT)
    if cells and b'calcMode="manual"' in workbook_xml and re.search(rb'calcOnSave="(0|false)"', workbook_xml):
        message = "Calculation is set to manual, so formulas may show old results. Press F9 in Excel and save."
        return [Problem("warning", Place(name), message)]
    return []
