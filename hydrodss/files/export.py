"""Writing a study or a forecast as a workbook to edit in Excel. Every cell keeps its place and its unit."""

import io
import math
import re
from datetime import date, datetime
from pathlib import Path
from typing import Any

from hydrodss.cells.book import NOTES, Book, Cell, SheetCells, moment_in
from hydrodss.cells.declaration import Column, Kind
from hydrodss.cells.headers import Layout, layouts_of
from hydrodss.cells.problems import Place, column_letters, fold, refusal
from hydrodss.cells.reading import shown
from hydrodss.cells.tidy import declared_cells, tidied
from hydrodss.cells.when import MONTHS
from hydrodss.files.disk import write_atomically
from hydrodss.study import sheets
from hydrodss.study.editing.template import explained

SPARE_ROWS = 500  # below a table, that have its drop-down lists too
MEASURED_ROWS = 200
PROSE_WIDTH, TALLEST_ROW = 120, 409  # characters, and points
LONGEST_TEXT = 32_767  # that a cell of Excel holds
FIRST_EXCEL_DATE = date(1900, 3, 1)  # its calendar is wrong before this day, and has none before 1900
BLUE = "#1F4E79"

HEADER = {"bold": True, "font_color": "white", "bg_color": BLUE, "valign": "vcenter"}
STYLES: dict[str, dict[str, Any]] = {
    "plain": {},
    "header": HEADER,
    "figure header": HEADER | {"align": "right"},
    "title": {"bold": True, "font_color": BLUE},
    "note": {"italic": True, "font_color": "#595959"},
    "paragraph": {"text_wrap": True, "valign": "top"},
    "text": {"num_format": "@"},  # a name such as =1+1 stays text when it is edited, too
    "left": {"align": "left"},
    "date": {"num_format": "yyyy-mm-dd", "align": "left"},
    "moment": {"num_format": "yyyy-mm-dd hh:mm", "align": "left"},
    "rounded": {"num_format": "0.000"},
    "percent": {"num_format": "0.0##%"},
}


class _Exact(float):
    """XlsxWriter writes 16 digits, and some numbers need 17 to come back the same."""

    def __format__(self, _: str) -> str:
        return repr(float(self)).removesuffix(".0")


def export_workbook(book: Book, path: Path) -> None:
    """Raises InputError; FileBusy if the file is open in Excel."""
    write_atomically(path, workbook_bytes(book))


def workbook_bytes(book: Book) -> bytes:
    import xlsxwriter

    book, buffer = tidied(book, sheets.SHEETS), io.BytesIO()
    layouts = layouts_of(book, sheets.SHEETS)
    workbook = xlsxwriter.Workbook(buffer, {"in_memory": True})
    workbook.set_properties({"created": datetime(2000, 1, 1)})  # so that the same study gives the same bytes
    styles = {name: workbook.add_format(style) for name, style in STYLES.items()}
    lists = _name_lists(book, layouts)
    for title, grid in book.sheets.items():
        try:
            sheet = workbook.add_worksheet(title)
        except xlsxwriter.exceptions.XlsxWriterException:
            raise refusal(title, "Excel does not allow this name for a sheet. Rename it.") from None
        layout = layouts.get(title)
        if layout:
            _write_table(sheet, grid, layout, styles)
            _add_help(sheet, layout)
            _add_lists(sheet, grid, layout, lists)
        else:
            _write_own_sheet(sheet, grid, styles)
    workbook.close()
    return buffer.getvalue()


def _write(sheet: Any, row: int, column: int, cell: Cell, style: Any, styles: dict[str, Any]) -> None:
    if isinstance(cell, int | float) and math.isfinite(cell):
        if style is styles["text"]:
            style = styles["left"]
        elif style is styles["plain"] and abs(cell) >= 1 and len(repr(cell).partition(".")[2]) > 6:
            style = styles["rounded"]
        sheet.write_number(row, column, _Exact(cell), style)
    elif isinstance(cell, date) and cell >= FIRST_EXCEL_DATE:
        sheet.write_datetime(row, column, cell, styles["date"])
    elif style is not styles["text"] and (moment := moment_in(cell)) and moment.date() >= FIRST_EXCEL_DATE:
        sheet.write_datetime(row, column, moment, styles["moment"])
    elif (share := _share(cell)) is not None:
        sheet.write_number(row, column, _Exact(share), styles["percent"])
    elif len(text := shown(cell)) > LONGEST_TEXT:
        raise refusal(Place(sheet.name, row, column), f"Excel holds {LONGEST_TEXT:,} characters in a cell. Shorten it.")
    elif text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take this for its own markup
        sheet.write_rich_string(row, column, text[:1], styles["plain"], text[1:], style)
    elif text:
        sheet.write_string(row, column, text, style)


def _share(cell: Cell) -> float | None:
    """The number that Excel shows as this text, if the text is a percentage."""
    if isinstance(cell, str) and re.fullmatch(r"-?[0-9]{1,9}(\.[0-9]+)?%", cell):
        share = float(f"{cell[:-1]}e-2")
        return share if f"{share * 100:.15g}%" == cell else None
    return None


def _write_own_sheet(sheet: Any, grid: SheetCells, styles: dict[str, Any]) -> None:
    prose = fold(sheet.name) == fold(NOTES) and all(len(row) <= 1 for row in grid)
    sheet.set_column(0, max(map(len, grid), default=1) - 1, PROSE_WIDTH if prose else 16)
    if prose:
        sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    for row, line in enumerate(grid):
        if prose and line:  # not every spreadsheet makes room for wrapped text by itself
            lines = sum(1 + len(part) // PROSE_WIDTH for part in shown(line[0]).split("\n"))
            sheet.set_row(row, min(15 * lines + 3, TALLEST_ROW))
        style = "plain" if not prose else "header" if line == ("Note",) else "paragraph"
        for column, cell in enumerate(line):
            _write(sheet, row, column, cell, styles[style], styles)


def _body_style(column: Column | None) -> str:
    if column is None:
        return "note"
    if column.kind is Kind.TEXT:
        return "left" if column.quantity is None else "text"
    return "date" if column.kind in (Kind.DATE, Kind.WHEN) else "plain"


def _write_table(sheet: Any, grid: SheetCells, layout: Layout, styles: dict[str, Any]) -> None:
    body = [_body_style(layout.column(heading)) for heading in layout.headings]
    measured = grid[layout.top : min(layout.end, layout.top + MEASURED_ROWS)]
    for column, style in enumerate(body):
        texts = [
            f"{c:.8g}" if isinstance(c := row[column], float) else shown(c) for row in measured if column < len(row)
        ]
        longest = max(map(len, texts), default=0)
        sheet.set_column(column, column, min(max(longest + 3, 13), 110) if longest else 4, styles[style])
    for row, line in enumerate(grid):
        for column, cell in enumerate(line):
            if layout.first <= row < layout.end:
                style = "plain" if body[column] == "date" and isinstance(cell, float) else body[column]
            elif layout.top <= row < layout.first:
                style = "figure header" if body[column] == "plain" else "header"
            else:
                style = "title" if row < layout.top else "note"
            _write(sheet, row, column, cell, styles[style], styles)
    sheet.set_row(layout.top, 21)
    if layout.first < 10:  # more would leave no room to scroll
        sheet.freeze_panes(layout.first, int(len(body) > 6))
    sheet.repeat_rows(layout.top, layout.first - 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _prompt(title: str, text: str) -> dict[str, str]:
    """Cut to what Excel allows."""
    return {"input_title": "".join(filter(str.isprintable, title))[:32], "input_message": text[:255]}


def _add_help(sheet: Any, layout: Layout) -> None:
    for heading in layout.headings:
        if column := layout.column(heading):
            at = layout.top, heading.position
            sheet.data_validation(*at, *at, {"validate": "any"} | _prompt(heading.name, explained(column)))


def _name_lists(book: Book, layouts: dict[str, Layout]) -> dict[str, str]:
    """Formulas for the cells that name the plants, markets and rules, so that the lists follow later edits."""
    lists = {}
    for sheet, name in (
        (sheets.START, "Plant"),
        (sheets.PLANTS, "Plant"),
        (sheets.MARKETS, "Market"),
        (sheets.RULES, "Rule"),
    ):
        title = book.title_of(sheet.name) or ""
        if (layout := layouts.get(title)) and (position := layout.position(name)) is not None:
            letters = column_letters(position)
            lists[fold(name)] = f"='{title}'!${letters}${layout.first + 1}:${letters}${layout.end + 50}"
    if "plant" in lists:  # where other things may be named too, the plants are the ones on offer
        lists["unit"] = lists["item"] = lists["stock"] = lists["plant"]
    return lists


def _add_lists(sheet: Any, grid: SheetCells, layout: Layout, lists: dict[str, str]) -> None:
    for heading in layout.headings:
        column = layout.column(heading)
        if column is None:
            continue
        source = list(column.choices or (MONTHS if column.kind is Kind.WHEN else ())) or lists.get(column.refers)
        if source and not (layout.sheet is sheets.START and column.refers):
            # Months and names are offers: a date is as good, and a forecast may name a plant that Start does not.
            rule = {"validate": "list", "source": source, "show_error": bool(column.choices)}
            sheet.data_validation(layout.first, heading.position, layout.end + SPARE_ROWS, heading.position, rule)
    if layout.sheet is sheets.STUDY and (position := layout.position("Value")) is not None:
        declared = declared_cells(grid, layout)
        for row in range(layout.first, layout.end):
            if setting := declared(row, position):
                rule = {"validate": "list", "source": list(setting.choices)} if setting.choices else {"validate": "any"}
                sheet.data_validation(row, position, row, position, rule | _prompt(setting.name, explained(setting)))
