"""Reading a workbook's cells, from any of the formats that spreadsheets save."""

import io
import zipfile
from dataclasses import replace
from pathlib import Path

from hydrodss.cells.book import Book, cell_at
from hydrodss.cells.problems import InputError, Place, Problem, column_letters, fold, refusal
from hydrodss.cells.tidy import with_serial_dates
from hydrodss.files.disk import read_bytes
from hydrodss.files.formats.ods import read_ods
from hydrodss.files.formats.package import Package
from hydrodss.files.formats.xls import read_xls
from hydrodss.files.formats.xlsb import read_xlsb
from hydrodss.files.formats.xlsx import read_xlsx
from hydrodss.files.migrations.own_sheets import with_own_sheets_renamed
from hydrodss.files.sheet_cells import Contents, SheetCells
from hydrodss.study import sheets

MOST_BYTES, MOST_UNPACKED = 100_000_000, 500_000_000
WORKBOOK_PATTERNS = "*.xlsx *.xlsm *.xlsb *.xls *.ods"
SAVE_AGAIN = "Open it in Excel and save it as .xlsx."

_ZIP = b"PK\x03\x04"
_COMPOUND = b"\xd0\xcf\x11\xe0"  # an .xls, or a newer workbook under a password


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND))


def read_workbook(path: Path, foreign: bool = False) -> Book:
    """The format is told from the content, since files are often given the wrong ending.

    A `foreign` one, such as an agency's, is no study or forecast, so its sheets may have any names.
    """
    content = read_bytes(path, MOST_BYTES)
    if path.name.startswith("~$"):
        raise refusal(path.name, f"This is Excel's mark that {path.name[2:]} is open. Choose that file instead.")
    try:
        found = read_xls(content) if content.startswith(_COMPOUND) else _unpacked(path.name, content)
        grids = {sheet.title: tuple(sheet.rows) for sheet in found.sheets}
        if not grids or len(grids) < len(found.sheets):
            raise ValueError("sheets are missing")
        book = Book(path.name, grids) if foreign else with_own_sheets_renamed(Book(path.name, grids))
        notices = [notice for sheet in found.sheets if sheet.title in book.sheets for notice in _hidden(sheet)]
        if found.stale:
            message = "Calculation is set to manual, so formulas may show old results. Press F9 in Excel and save."
            notices.append(Problem("warning", Place(path.name), message))
        return with_serial_dates(replace(book, warnings=(*book.warnings, *notices)), found.day_zero, sheets.SHEETS)
    except (InputError, MemoryError):
        raise
    except Exception as fault:  # damage can surface as almost any error of the zip and XML readers
        if content.startswith(_COMPOUND):
            message = "This file is password-protected, or damaged. Save it as .xlsx, with no password."
            raise refusal(path.name, message) from fault
        raise refusal(path.name, f"This is not an Excel workbook, or it is damaged. {SAVE_AGAIN}") from fault


def _unpacked(name: str, content: bytes) -> Contents:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED:
            message = f"This workbook unpacks to over {MOST_UNPACKED / 1e6:,.0f} MB, which is the limit."
            raise refusal(name, f"{message} Remove the sheets that are not needed.")
        if "content.xml" in archive.namelist():
            with archive.open("content.xml") as source:
                if b"opendocument.spreadsheet" not in archive.read("mimetype"):
                    raise ValueError("another kind of document")
                return read_ods(source)
        package = Package(archive)
        return read_xlsb(package) if package.workbook.endswith(".bin") else read_xlsx(package)


def _hidden(sheet: SheetCells) -> list[Problem]:
    """What the user cannot see counts all the same, as it does in Excel's own sums."""
    if fold(sheet.title) not in {fold(each.name) for each in sheets.SHEETS} or len(sheet.rows) < 2:
        return []
    columns = [n for n in sorted(set(sheet.hidden_columns)) if any(cell_at(r, n) is not None for r in sheet.rows[:99])]
    hidden = [(Place(sheet.title), "This sheet is")] if sheet.hidden else []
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
