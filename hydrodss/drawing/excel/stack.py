"""A section's items under one another on a sheet, which prints upright and breaks its pages between them."""

import math
from collections.abc import Sequence
from io import BytesIO
from itertools import groupby, pairwise
from typing import Any

from xlsxwriter.image import Image

from hydrodss.drawing.excel.cells import LINE, Cells, Formats
from hydrodss.drawing.excel.charts import ChartData
from hydrodss.reports.model import Chart, Item, Map, Report, Table, Text

# The tables share their columns, so longer text wraps: sooner where there are many columns to fit on the page.
WIDEST_OF_FEW, WIDEST_OF_MANY = 30, 20  # characters
FEWEST_COLUMNS, MANY_COLUMNS = 8, 11
CHART_ROWS, SMALL_CHART_ROWS, SMALL_ABREAST = 14, 8, 4
PAGE_WIDTH, PAGE_HEIGHT = 510, 690  # points within the margins, on A4 and on Letter
LARGEST_SCALE = 0.8  # at which its type is about as large as the PDF's
SMALLEST_SCALE = 0.55  # to which a page to sign may shrink, to stay one page
FURTHER_SCALE = 0.85  # or by which, if its width has shrunk it that far already
PIXEL = 0.75  # points
LOGO_WIDTH, LOGO_HEIGHT = 150, 42  # pixels


class Stack:
    def __init__(self, sheet: Any, formats: Formats, items: Sequence[Item]) -> None:
        self._items = items
        widths = [len(item.fields) for item in items if isinstance(item, Table)]
        # A last column of sentences needs room to run on.
        tables = [item for item in items if isinstance(item, Table) and item.rows]
        widths += [len(table.fields) + 2 for table in tables if not table.is_numeric(len(table.fields) - 1)]
        widths += [len(item.x) + 1 for item in items if isinstance(item, Map)]
        self.reach = max([FEWEST_COLUMNS, *widths])  # the columns in use
        self.cells = Cells(sheet, formats, WIDEST_OF_MANY if self.reach >= MANY_COLUMNS else WIDEST_OF_FEW)
        self._shelves: list[tuple[int, int, list[Any]]] = []  # the first row, height in rows, and charts abreast

    def write(self, top: int, data: ChartData | None, front: Report | None) -> None:
        """`front` is the report, on its first sheet. Only the title is frozen: one header would mislabel the next."""
        cells, starts = self.cells, [top]
        for small, run in groupby(self._items, lambda item: isinstance(item, Chart) and item.small):
            if small:
                starts.append(self._small_charts(starts[-1], [item for item in run if isinstance(item, Chart)], data))
            else:
                for item in run:
                    starts.append(self._item(starts[-1], item, data))
        signed = front is not None and front.signed
        if front and signed:
            for role, filled in front.signatures:
                cells.line_to_sign(starts[-1] + 1, role, ", ".join(filled or ()))
                starts[-1] += 2
        cells.finish()
        pixels = 7 * cells.width(0, self.reach) + 5 * self.reach  # Excel's own rule for its default font
        for row, rows, charts in self._shelves:
            width = (pixels - 4) // len(charts)
            for n, chart in enumerate(charts):
                chart.set_size({"width": width, "height": rows * LINE / PIXEL - 4})
                cells.sheet.insert_chart(row, 0, chart, {"x_offset": n * width})
        if front and front.logo:
            self._logo(front.logo, pixels)
        cells.sheet.freeze_panes(1, 0)
        self._set_pages(starts, min(PAGE_WIDTH / (pixels * PIXEL), LARGEST_SCALE), signed)

    def _item(self, row: int, item: Item, data: ChartData | None) -> int:
        """Returns the row for the next."""
        cells = self.cells
        if isinstance(item, Chart):
            if data and (drawn := data.chart(item)):
                self._shelves.append((row, CHART_ROWS, [drawn]))
                return row + CHART_ROWS
            return row
        if isinstance(item, Text):
            for n, paragraph in enumerate(item.paragraphs):
                text = f"{item.title}: {paragraph}" if item.title and n == 0 else paragraph
                cells.paragraph(row + n, 0, self.reach, text, item.tone)
            return row + len(item.paragraphs) + 1
        cells.text(row, 0, item.title, "caption")
        if isinstance(item, Map):
            return cells.heat_map(row + 1, item) + 1
        row = cells.table(row + 1, 0, item, self.reach)
        cells.paragraph(row, 0, self.reach, item.note)
        return row + (2 if item.note else 1)

    def _small_charts(self, row: int, charts: Sequence[Chart], data: ChartData | None) -> int:
        drawn = [each for chart in charts if data and (each := data.chart(chart))]
        shelves = math.ceil(len(drawn) / SMALL_ABREAST)
        for n in range(shelves):
            shelf = drawn[n * len(drawn) // shelves : (n + 1) * len(drawn) // shelves]
            self._shelves.append((row, SMALL_CHART_ROWS, shelf))
            row += SMALL_CHART_ROWS
        names = dict.fromkeys(
            f"{'Shaded' if trace.style == 'band' else trace.style.title()}: {trace.name}."
            for chart in charts
            for trace in chart.traces
            if trace.name
        )
        self.cells.paragraph(row, 0, self.reach, " ".join(names))
        return row + 2

    def _logo(self, logo: bytes, right: float) -> None:
        image = Image(BytesIO(logo))
        width, height = image.width * 96 / image.x_dpi, image.height * 96 / image.y_dpi
        scale = min(LOGO_WIDTH / width, LOGO_HEIGHT / height)
        place = {"x_offset": int(right - scale * width - 4), "x_scale": scale, "y_scale": scale, "description": "Logo"}
        self.cells.sheet.insert_image(0, 0, image, place)

    def _set_pages(self, starts: Sequence[int], scale: float, signed: bool) -> None:
        """`starts` are the items' first rows, and the row after the last."""
        cells = self.cells
        cells.sheet.set_portrait()
        cells.sheet.print_area(0, 0, starts[-1], self.reach - 1)
        if signed and cells.height(0, starts[-1]) * min(SMALLEST_SCALE, FURTHER_SCALE * scale) <= PAGE_HEIGHT:
            cells.sheet.fit_to_pages(1, 1)
            return
        if scale == LARGEST_SCALE:
            cells.sheet.set_print_scale(round(100 * scale))
        breaks = [0]
        for start, end in pairwise(starts):
            if start > starts[0] and cells.height(breaks[-1], end) * scale > PAGE_HEIGHT:
                breaks.append(start)
        cells.sheet.set_h_pagebreaks(breaks[1:])
