"""Placing headings, tables and charts down the pages."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import groupby

from hydrodss.drawing.paper.charts import chart_height, draw_chart, draw_legend, legend_height
from hydrodss.drawing.paper.maps import draw_map, map_height
from hydrodss.drawing.paper.pen import ACCENT, Fonts, Pen, Style
from hydrodss.drawing.paper.prose import passage_of
from hydrodss.drawing.paper.tables import FittedTable, fitted, natural_width
from hydrodss.reports.model import Chart, Item, Map, Table, Text

Drawing = Callable[[Pen], None]
HEADING = Style(12, bold=True, colour=ACCENT)
GAP, GUTTER = 11.0, 16.0
SHORT = 14  # a table of no more rows is kept on one page
FEWEST = 4  # rows that are left alone at the foot or the head of a page
SMALL_ABREAST, SMALL_PLOT = 4, 56.0


@dataclass
class Page:
    marks: list[tuple[float, float, float, Drawing]] = field(default_factory=list)

    def put(self, x: float, y: float, drawing: Drawing, scale: float = 1.0) -> None:
        self.marks.append((x, y, scale, drawing))

    def draw(self, pen: Pen) -> None:
        for x, y, scale, drawing in self.marks:
            with pen.at(x, y, scale):
                drawing(pen)


class Flow:
    """Fills pages from the top down. The first may begin lower, under a title."""

    def __init__(self, fonts: Fonts, width: float, height: float, start: float = 0.0) -> None:
        self.fonts, self.width, self.height = fonts, width, height
        self.half = (width - GUTTER) / 2
        self.pages, self.y = [Page()], start
        self._heading = ""

    @property
    def room(self) -> float:
        return self.height - self.y - (HEADING.line + GAP if self._heading else 0)

    def turn(self) -> None:
        if self.y:
            self.pages.append(Page())
            self.y = 0.0

    def place(self, height: float, *drawings: Drawing, pitch: float | None = None, gap: float = GAP) -> None:
        """Drawings abreast, in halves of the page unless `pitch` sets them closer. A heading stays with them."""
        if height > self.room:
            self.turn()
        if self._heading:
            self.y += 4 * bool(self.y)
            self.pages[-1].put(0, self.y, partial(self._draw_heading, self._heading))
            self.y, self._heading = self.y + HEADING.line + GAP - 4, ""
        for n, drawing in enumerate(drawings):
            self.pages[-1].put(n * (pitch or self.half + GUTTER), self.y, drawing)
        self.y += height + gap

    def _draw_heading(self, title: str, pen: Pen) -> None:
        pen.text(0, 0, title, HEADING)
        pen.rule(0, HEADING.line + 1, self.width, ACCENT, 1.0)

    def add(self, heading: str, items: Sequence[Item]) -> None:
        self._heading = heading
        for _, run in groupby(items, type):
            alike = list(run)
            self._tables([item for item in alike if isinstance(item, Table)])
            self._small_charts([item for item in alike if isinstance(item, Chart) and item.small])
            self._charts([item for item in alike if isinstance(item, Chart) and not item.small])
            self._texts([item for item in alike if isinstance(item, Text)])
            for heat in (item for item in alike if isinstance(item, Map)):
                self.place(map_height(heat, self.fonts, self.width), partial(draw_map, heat=heat, width=self.width))

    def _texts(self, texts: Sequence[Text]) -> None:
        for text in texts:
            passage = passage_of(text, self.fonts, self.width)
            while passage.height > max(self.room, self.height / 2):
                first, passage = passage.split(self.room)
                self.place(first.height, first.draw)
                self.turn()
            if passage.lines:
                self.place(passage.height, passage.draw, gap=GAP if text is texts[-1] else GAP / 2)

    def _small_charts(self, charts: Sequence[Chart]) -> None:
        """In even rows, with one legend under the last."""
        if not charts:
            return
        abreast = math.ceil(len(charts) / math.ceil(len(charts) / SMALL_ABREAST))
        pitch = (self.width + GUTTER / 2) / abreast
        width = pitch - GUTTER / 2
        for n in range(0, len(charts), abreast):
            row = charts[n : n + abreast]
            height = max(chart_height(chart, self.fonts, width, SMALL_PLOT) for chart in row)
            drawings = (partial(draw_chart, chart=chart, width=width, plot=SMALL_PLOT) for chart in row)
            self.place(height, *drawings, pitch=pitch, gap=2)
        fullest = max(charts, key=lambda chart: len(chart.traces))
        legend = partial(draw_legend, chart=fullest, width=self.width)
        self.place(legend_height(fullest, self.fonts, self.width), legend, gap=GAP - 4)

    def _charts(self, charts: Sequence[Chart]) -> None:
        abreast, width, plot = (2, self.half, 125.0) if len(charts) > 4 else (1, self.width, 132.0)
        for n in range(0, len(charts), abreast):
            row = charts[n : n + abreast]
            height = max(chart_height(chart, self.fonts, width, plot) for chart in row)
            # A slightly lower chart is better than a gap at the foot of the page.
            squeeze = height - self.room + 0.01 if 0 < height - self.room < plot / 5 else 0.0
            drawings = (partial(draw_chart, chart=chart, width=width, plot=plot - squeeze) for chart in row)
            self.place(height - squeeze, *drawings)

    def _tables(self, tables: Sequence[Table]) -> None:
        waiting = [(table, natural_width(table, self.fonts) <= self.half) for table in tables]
        while waiting:
            table, narrow = waiting.pop(0)
            if table.whole:
                for grid in fitted(table, self.fonts, self.width):
                    self.place(grid.height(), grid.draw)
            elif table.lanes > 1 and len(halves := fitted(table, self.fonts, self.half)) == 1:
                self._rows(replace(halves[0], note_width=self.width), lanes=2)
            elif narrow and waiting and waiting[0][1] and max(len(table.rows), len(waiting[0][0].rows)) <= SHORT:
                pair = [fitted(each, self.fonts, self.half)[0] for each in (table, waiting.pop(0)[0])]
                self.place(max(grid.height() for grid in pair), *(grid.draw for grid in pair))
            elif narrow and len(table.rows) > SHORT:
                self._rows(fitted(table, self.fonts, self.half)[0], lanes=2)
            else:
                for grid in fitted(table, self.fonts, self.half if narrow and len(table.fields) < 4 else self.width):
                    self._rows(grid, lanes=1)

    def _rows(self, grid: FittedTable, lanes: int) -> None:
        count, first = len(grid.row_heights), 0
        if lanes == 1 and count <= SHORT and grid.height() <= self.height / 2:
            self.place(grid.height(), grid.draw)
            return
        while first < count:
            if grid.height(first, first + FEWEST) > self.room:
                self.turn()
            spans: list[tuple[int, int]] = []
            while first < count and len(spans) < lanes:
                end, even = first + 1, first + -(-(count - first) // (lanes - len(spans)))
                while end < even and grid.height(first, end + 1) <= self.room:
                    end += 1
                if 0 < count - end < FEWEST <= end - first - FEWEST:
                    end = count - FEWEST
                spans.append((first, end))
                first = end
            height = max(grid.height(*span, noted=False) for span in spans) + grid.note_height(first)
            self.place(height, partial(self._draw_lanes, grid, spans))
            if first < count:
                self.turn()

    def _draw_lanes(self, grid: FittedTable, spans: Sequence[tuple[int, int]], pen: Pen) -> None:
        """Rows abreast, with one caption over them and one note under."""
        for n, (first, end) in enumerate(spans):
            with pen.at(n * (self.half + GUTTER), 0):
                grid.draw(pen, first, end, captioned=n == 0, noted=False)
        if grid.note_height(spans[-1][1]):
            grid.draw_note(pen, max(grid.height(*span, noted=False) for span in spans))
