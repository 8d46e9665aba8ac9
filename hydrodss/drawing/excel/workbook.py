"""A report as an Excel workbook: figures as numbers, with their units, formats and print set-up."""

import re
from collections.abc import Iterator, Sequence
from io import BytesIO
from typing import Any

import xlsxwriter

from hydrodss.drawing.excel.cells import Cells, Formats
from hydrodss.drawing.excel.charts import ChartData
from hydrodss.drawing.excel.stack import Stack
from hydrodss.reports.model import OUT_OF_DATE, Chart, Report, Section, Table
from hydrodss.version import VERSION

CHART_DATA = "Chart data"
MOST_IN_FOOTER = 200  # Excel drops a footer of over 255 characters
MOST_ACROSS = 20  # columns on a printed page
EXCERPT_ROWS, EXCERPT_COLUMNS = 45, 14
EXCERPT = "Only the start of this sheet is printed. For all of it, choose Page Layout, Print Area, Clear."


def workbook_bytes(report: Report) -> bytes:
    stream = BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True, "nan_inf_to_errors": True}) as workbook:
        workbook.set_properties({"title": report.title, "comments": f"hydrodss {VERSION}"})
        formats, taken = Formats(workbook), {CHART_DATA.lower(), "history"}  # Excel keeps the latter for itself
        sheets = [(section, workbook.add_worksheet(_sheet_name(section.title, taken))) for section in _sheets(report)]
        data = None
        if any(isinstance(item, Chart) for section, _ in sheets for item in section.items):
            behind = Cells(workbook.add_worksheet(CHART_DATA), formats)
            data = ChartData(workbook, behind, _heading(behind, report, CHART_DATA))
        for n, (section, sheet) in enumerate(sheets):
            tables = [item for item in section.items if isinstance(item, Table)]
            abreast = len(tables) == len(section.items) and (section.abreast or len(tables) == 1)
            stack = Stack(sheet, formats, section.items)
            cells = Cells(sheet, formats) if abreast else stack.cells
            top = _heading(cells, report, section.title, 0 if n else stack.reach)
            if abreast:
                _abreast(cells, top, tables)
                if not section.printed:
                    _print_excerpt(sheet, report, tables)
            else:
                stack.write(top, data, report if n == 0 else None)
        if data:
            behind.finish()
            _print_excerpt(behind.sheet, report)
    return stream.getvalue()


def _sheets(report: Report) -> Iterator[Section]:
    """Long tables get a sheet each, so that they can be filtered and their headers frozen."""
    for section in report.sections:
        if section.printed or section.abreast or len(section.items) == 1:
            yield section
        else:
            yield from (Section(item.title, (item,), printed=False) for item in section.items)


def _sheet_name(title: str, taken: set[str]) -> str:
    name = stem = re.sub(r"[\[\]:*?/\\]", " ", title)[:31].strip(" ',") or "Sheet"
    count = 1
    while name.lower() in taken:
        count += 1
        name = f"{stem[:27]} {count}"
    taken.add(name.lower())
    return name


def _in_margin(text: str) -> str:
    """In a printed header or footer, & starts a code. A long text keeps its end, which says how it was made."""
    # XlsxWriter sees a picture in &&G, and its own codes in &&[Page]. Bold, turned on and off again, parts them.
    written = re.sub(r"&(?=[G\[])", "&&B&B", text.replace("&", "&&"))
    if len(written.encode("utf-16-le", "replace")) // 2 <= MOST_IN_FOOTER:
        return written
    return _in_margin("…" + text[2:][-MOST_IN_FOOTER:])


def _heading(cells: Cells, report: Report, title: str, reach: int = 0) -> int:
    """Writes the top of a sheet and sets it up for printing. Returns the first free row.

    The first sheet has the notices too, across `reach` columns.
    """
    sheet = cells.sheet
    heading = report.title if reach else f"{report.title} · {title}"
    if report.out_of_date:
        cells.text(0, 0, f"{OUT_OF_DATE} · {heading}", "stale")
    else:
        cells.text(0, 0, heading, "title")
    cells.text(1, 0, report.subtitle, "note")
    lines = [(report.footer, "paragraph"), *((notice, "notice") for notice in report.notices)] if reach else []
    for row, (text, look) in enumerate(lines, 2):
        cells.paragraph(row, 0, reach, text, look)
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.set_margins(0.5, 0.5, 0.7, 0.8)
    _set_header(sheet, report)
    # The space keeps a name that starts with a digit from being read as part of the type size.
    sheet.set_footer(f"&L&8 {_in_margin(report.footer)}&R&8Page &P of &N")
    return len(lines) + 3


def _set_header(sheet: Any, report: Report, middle: str = "") -> None:
    stamp = f"&R&B{OUT_OF_DATE}" if report.out_of_date else ""
    sheet.set_header(f"&L&8&A&C&8 {middle}{stamp}")


def _print_excerpt(sheet: Any, report: Report, tables: Sequence[Table] = ()) -> None:
    """What the PDF leaves out would run to hundreds of pages, and Excel cannot leave a sheet out of a printout."""
    columns = min(len(tables[0].fields), MOST_ACROSS) if tables else EXCERPT_COLUMNS
    if sheet.dim_rowmax > EXCERPT_ROWS or sheet.dim_colmax >= columns:
        sheet.print_area(0, 0, min(sheet.dim_rowmax, EXCERPT_ROWS), columns - 1)
        sheet.fit_to_pages(1, 1)
        _set_header(sheet, report, EXCERPT)


def _abreast(cells: Cells, top: int, tables: Sequence[Table]) -> None:
    """Their headers share a row, which is frozen."""
    sheet, left = cells.sheet, 0
    for table in tables:
        cells.text(top, left, table.title, "caption")
        cells.paragraph(top + 1, left, len(table.fields), table.note)
        cells.table(top + 2, left, table)
        left += len(table.fields) + 1
    alone = len(tables) == 1
    sheet.freeze_panes(top + 3, tables[0].keys if alone and tables[0].rows else 0)
    sheet.repeat_rows(top + 2)
    if alone and len(tables[0].rows) > 1 and not tables[0].totals:
        sheet.autofilter(top + 2, 0, top + 2 + len(tables[0].rows), left - 2)
    if alone:
        sheet.repeat_columns(0, max(tables[0].keys - 1, 0))
    if left > MOST_ACROSS:
        sheet.fit_to_pages(-(-left // MOST_ACROSS), 0)
    cells.finish()
