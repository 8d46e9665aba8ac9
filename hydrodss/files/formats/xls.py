"""Excel's old format, .xls. xlrd reads it with each cell's format, without which 8% would be 0.08."""

import io
from typing import Any

from hydrodss.cells.book import Cell
from hydrodss.files.number_formats import DAY_ZERO_1900, DAY_ZERO_1904, ERROR_CODES, number_cell, shown_by_style
from hydrodss.files.sheet_cells import Contents, Shared, SheetCells, fill_merged, keep_row, place_cell


def read_xls(content: bytes) -> Contents:
    import xlrd

    options = {"formatting_info": True, "ragged_rows": True, "on_demand": True, "logfile": io.StringIO()}
    book = xlrd.open_workbook(file_contents=content, **options)
    own = {number: each.format_str for number, each in book.format_map.items() if each.format_str}
    formats = shown_by_style([style.format_key for style in book.xf_list], own)
    shared = Shared([], formats, DAY_ZERO_1904 if book.datemode else DAY_ZERO_1900)
    sheets = []
    for number in range(book.nsheets):
        sheets.append(_sheet(book.sheet_by_index(number), shared))
        book.unload_sheet(number)
    return Contents(sheets, shared.day_zero)


def _sheet(source: Any, shared: Shared) -> SheetCells:
    sheet = SheetCells(source.name, hidden=bool(source.visibility))
    for row in range(source.nrows):
        cells: list[Cell] = []
        for column, cell in enumerate(source.row(row)):
            place_cell(cells, column, _cell(cell, shared))
        keep_row(sheet, row, cells, shared, row in source.rowinfo_map and source.rowinfo_map[row].hidden)
    sheet.hidden_columns = [column for column, about in source.colinfo_map.items() if about.hidden]
    fill_merged(sheet, [(top, left, end - 1, after - 1) for top, end, left, after in source.merged_cells], shared)
    return sheet


def _cell(cell: Any, shared: Shared) -> Cell:
    import xlrd

    match cell.ctype:
        case xlrd.XL_CELL_NUMBER | xlrd.XL_CELL_DATE:
            return number_cell(float(cell.value), shared.formats.get(str(cell.xf_index)), shared.day_zero)
        case xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        case xlrd.XL_CELL_ERROR:
            return ERROR_CODES.get(cell.value, "#VALUE!")
    return str(cell.value) or None
