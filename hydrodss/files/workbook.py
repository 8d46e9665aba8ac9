"""Reading an Excel workbook's cells."""

import io
import re
import warnings
import zipfile
from datetime import date, datetime, time
from pathlib import Path
from typing import Any

from hydrodss.files.disk import read_bytes
from hydrodss.study.book import NO_RESULT, Book, Cell, Grid
from hydrodss.study.problems import refusal

MOST_UNPACKED = 1_000_000_000  # bytes


def read_workbook(path: Path) -> Book:
    content = read_bytes(path)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise refusal(path.name, "This is an old or password-protected Excel file. Save it as .xlsx, with no password.")
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED:
                raise MemoryError
            parts = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
            has_formulas = any(re.search(rb"<(\w+:)?f[ >/]", part) for part in parts)
        return Book(path.name, _sheets(content, has_formulas))
    except MemoryError:
        raise refusal(path.name, "This workbook unpacks to over 1 GB. Remove the sheets that are not needed.") from None
    except Exception as fault:  # openpyxl passes on whatever its XML and zip readers raise
        message = "This is not an Excel workbook, or it is damaged. Open it in Excel and save it as .xlsx."
        raise refusal(path.name, message) from fault


def _sheets(content: bytes, has_formulas: bool) -> dict[str, Grid]:
    import openpyxl

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions that are not read anyway
        results = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        formulas = openpyxl.load_workbook(io.BytesIO(content), read_only=True) if has_formulas else None
        return {sheet.title: _grid(sheet, formulas[sheet.title] if formulas else None) for sheet in results.worksheets}


def _grid(sheet: Any, formulas: Any) -> Grid:
    sheet.reset_dimensions()  # some programs declare a wrong size
    calculated = set()
    if formulas:
        formulas.reset_dimensions()
        calculated = {(c.row, c.column) for row in formulas.iter_rows() for c in row if c.data_type == "f"}
    rows = []
    for number, row in enumerate(sheet.iter_rows(), 1):
        cells = [_cell(cell, (number, column) in calculated) for column, cell in enumerate(row, 1)]
        while cells and cells[-1] is None:
            cells.pop()
        rows.append(tuple(cells))
    while rows and not rows[-1]:
        rows.pop()
    return tuple(rows)


def _cell(cell: Any, calculated: bool) -> Cell:
    value = cell.value
    if value is None:
        # A formula whose result is empty text is saved as text; one that was never calculated is not.
        return NO_RESULT if calculated and cell.data_type == "n" else None
    if isinstance(value, datetime):
        return value.date() if value.time() == time() else str(value)
    if isinstance(value, bool) or not isinstance(value, int | float | date):
        return str(value)
    if isinstance(value, date):
        return value
    if cell.has_style and "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):
        return f"{value * 100:.15g}%"
    return float(value)
