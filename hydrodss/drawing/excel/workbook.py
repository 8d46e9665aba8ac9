"""A report as an Excel workbook: figures as numbers, with their units, formats and print set-up."""

import re
from collections.abc import Iterator, Sequence
from io import BytesIO
from typing import Any

import xlsxwriter

from hydrodss.drawing.excel.cells import Cells, Formats
from hydrodss.drawing.excel.charts import ChartData
from hydrodss.reports.model import OUT_OF_DATE, Chart, Item, Map, Report, Section, Table
from hydrodss.version import VERSION

CHART_DATA = "Chart data"
CHART_ROWS = 19
PAGE_ROWS, PAGE_WIDTH = 45, 95  # rows and characters on an upright page; a wider sheet shrinks to fit
MOST_IN_FOOTER = 200  # Excel drops a footer of over 255 characters


def workbook_bytes(report: Report) -> bytes:
    stream = BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True, "nan_inf_to_errors": True}) as workbook:
        workbook.set_properties({"title": report.title, "comments": f"hydrodss {VERSION}"})
        formats, taken = Formats(workbook), {CHART_DATA.lower(), "history"}  # Excel keeps the latter for itself
        sheets = [
            (section, Cells(workbook.add_worksheet(_sheet_name(section.title, taken)), formats))
            for section in _sheets(report)
        ]
        data = None
        if any(isinstance(item, Chart) for section, _ in sheets for item in section.items):
            cells = Cells(workbook.add_worksheet(CHART_DATA), formats)
            data = ChartData(workbook, cells, _heading(cells, report, CHART_DATA, first=False))
        for n, (section, cells) in enumerate(sheets):
            top = _heading(cells, report, section.title, first=n == 0)
            if all(isinstance(item, Table) for item in section.items) and (section.abreast or len(section.items) == 1):
                _abreast(cells, top, [item for item in section.items if isinstance(item, Table)])
            else:
                _stacked(cells, top, section.items, data, signed=report.signed and n == 0)
    return stream.getvalue()


def _sheets(report: Report) -> Iterator[Section]:
    """Long tables get a sheet each, so that they can be filtered and their headers frozen."""
    for section in report.sections:
        if section.printed or section.abreast or len(section.items) == 1:
            yield section
        else:
            yield from (Section(item.title, (item,)) for item in section.items)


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
    while len(text) + text.count("&") > MOST_IN_FOOTER:
        text = "…" + text[2:]
    return text.replace("&", "&&")


def _heading(cells: Cells, report: Report, title: str, first: bool) -> int:
    """Writes the top of a sheet and sets it up for printing. Returns the first free row."""
    sheet, mark = cells.sheet, f"{OUT_OF_DATE} · " * report.out_of_date
    cells.text(0, 0, mark + (report.title if first else f"{report.title} · {title}"), "stale" if mark else "title")
    lines = [(report.subtitle, "note")]
    if first:
        lines += [(report.footer, "note"), *((notice, "notice") for notice in report.notices)]
    for row, (text, look) in enumerate(lines, 1):
        cells.text(row, 0, text, look)
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.set_margins(0.5, 0.5, 0.7, 0.8)
    sheet.set_header("&L&8&A" + f"&R&B{OUT_OF_DATE}" * report.out_of_date)
    # The space keeps a name that starts with a digit from being read as part of the type size.
    sheet.set_footer(f"&L&8 {_in_margin(report.footer)}&R&8Page &P of &N")
    return len(lines) + 2


def _abreast(cells: Cells, top: int, tables: Sequence[Table]) -> None:
    """Their headers share a row, which is frozen."""
    sheet, left, breaks = cells.sheet, 0, []
    for table in tables:
        cells.text(top, left, table.title, "caption")
        cells.paragraph(top + 1, left, len(table.fields), table.note)
        cells.table(top + 2, left, table)
        left += len(table.fields) + 1
        breaks.append(left)
    alone = len(tables) == 1
    sheet.freeze_panes(top + 3, tables[0].keys if alone and tables[0].rows else 0)
    sheet.repeat_rows(top + 2)
    if alone and len(tables[0].rows) > 1 and not tables[0].totals:
        sheet.autofilter(top + 2, 0, top + 2 + len(tables[0].rows), left - 2)
    if not alone or left > 20:
        sheet.set_print_scale(80)
        sheet.set_v_pagebreaks(breaks[:-1])
    if alone:
        sheet.repeat_columns(0, max(tables[0].keys - 1, 0))
    cells.finish()


def _stacked(cells: Cells, top: int, items: Sequence[Item], data: ChartData | None, signed: bool) -> None:
    """Only the title is frozen, since one table's header would mislabel the next."""
    sheet, row = cells.sheet, top
    charts: list[tuple[int, Any]] = []
    breaks = [0]
    for item in items:
        start = row
        if isinstance(item, Chart):
            if data and (drawn := data.chart(item)):
                charts.append((row, drawn))
                row += CHART_ROWS
        elif isinstance(item, Map):
            cells.text(row, 0, item.title, "caption")
            row = cells.heat_map(row + 1, item) + 1
        else:
            cells.text(row, 0, item.title, "caption")
            row = cells.table(row + 1, 0, item)
            cells.paragraph(row, 0, max(len(item.fields), 5), item.note)
            row += 1 + bool(item.note)
        if start > top and row - breaks[-1] > PAGE_ROWS * max(1, cells.width / PAGE_WIDTH, 1.4 * bool(charts)):
            breaks.append(start)
    for n, role in enumerate(("Prepared by", "Approved by") if signed else ()):
        cells.line_to_sign(row + 1 + 2 * n, role)
    cells.finish()
    for at, chart in charts:
        sheet.insert_chart(at, 0, chart)
    sheet.freeze_panes(1, 0)
    sheet.set_portrait()
    if signed and row < 2 * PAGE_ROWS:
        sheet.fit_to_pages(1, 1)
    else:
        sheet.set_h_pagebreaks(breaks[1:])
