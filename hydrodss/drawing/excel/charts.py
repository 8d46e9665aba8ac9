"""Excel's own charts, drawn from figures on a sheet of their own."""

import math
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from typing import Any

from hydrodss.drawing.excel.cells import Cells
from hydrodss.reports.model import PALETTE, Chart, Field, Trace, Value

DASHES = ("solid", "dash", "square_dot", "dash_dot", "long_dash", "long_dash_dot", "long_dash_dot_dot", "round_dot")
WEIGHTS = {"line": 2.0, "steps": 2.0, "dashed": 1.25, "thin": 0.75, "band": 1.0}
EXCEL_DAY_ZERO = date(1899, 12, 30)
GRID = {"visible": True, "line": {"color": "#DDDDDD", "width": 0.5}}


def _title(text: str, size: int) -> dict[str, Any]:
    """The invisible joiner keeps a text such as `A!B1` from being read as a reference."""
    return {"name": text.replace("!", "!\u2060"), "name_font": {"size": size, "bold": size > 10}}


def _places(trace: Trace) -> list[Value]:
    return [x if isinstance(x, date) else float(x) for x in trace.x]


class ChartData:
    """Each chart's figures stand in columns, beside those of the last."""

    def __init__(self, workbook: Any, cells: Cells, top: int) -> None:
        self._workbook, self._cells, self._top, self._column = workbook, cells, top, 0
        cells.sheet.freeze_panes(top + 2, 0)
        cells.sheet.fit_to_pages(0, 1)

    def _write(self, header: str, values: Sequence[Value]) -> list[Any]:
        """Returns the range that holds the values."""
        column, first = self._column, self._top + 2
        self._cells.header(first - 1, column, header)
        for row, value in enumerate(values, first):
            self._cells.value(row, column, value, Field(""))
        self._column += 1
        return [self._cells.sheet.name, first, column, first + len(values) - 1, column]

    def _series(self, name: str, x: list[Any], y: Sequence[Value]) -> dict[str, Any]:
        values = self._write(name, y)
        return {"name": [values[0], values[1] - 1, values[2]], "categories": x, "values": values}

    def chart(self, chart: Chart) -> Any | None:
        """None if it has nothing to show."""
        traces = [trace for trace in chart.traces if len(trace.y)]
        if not traces:
            return None
        self._cells.text(self._top, self._column, f"{chart.title}: {chart.y_label}", "caption")
        x_axis = _title(chart.x_label, 10) | {"label_position": "low"}
        figures = [x for trace in traces for x in _places(trace)]
        days = [(x - EXCEL_DAY_ZERO).days for x in figures if isinstance(x, date)]
        if days:
            x_axis["num_format"] = "d mmm yy"
        elif max(abs(x) for x in figures if isinstance(x, float)) >= 100:
            x_axis["num_format"] = "#,##0"
        else:
            x_axis["num_format"] = "General"
        if any(trace.style == "bars" for trace in traces):
            drawn = self._columns(chart, traces)
            x_axis["text_axis"] = True
        else:
            drawn = self._scatter(chart, traces)
            x_axis |= {"min": min(days), "max": max(days)} if days and min(days) < max(days) else {}
        largest = max((abs(y) for trace in traces for y in trace.y.tolist() if math.isfinite(y)), default=0)
        y_format = "#,##0" if largest >= 5000 else "General"
        drawn.set_title(_title(chart.title, 12))
        drawn.set_x_axis(x_axis)
        drawn.set_y_axis(_title(chart.y_label, 10) | {"num_format": y_format, "major_gridlines": GRID})
        drawn.set_size({"width": 860, "height": 360})
        self._column += 1
        self._cells.finish()
        return drawn

    def _columns(self, chart: Chart, traces: Sequence[Trace]) -> Any:
        """Bars, and any other traces as lines over the same periods."""
        columns = self._workbook.add_chart({"type": "column", "subtype": "stacked"})
        lines = self._workbook.add_chart({"type": "line"})
        x = self._write(chart.x_label, _places(next(trace for trace in traces if trace.style == "bars"))[:-1])
        for trace in traces:
            series, colour = self._series(trace.name, x, trace.y.tolist()), PALETTE[trace.colour % len(PALETTE)]
            if trace.style == "bars":
                columns.add_series(series | {"fill": {"color": colour}, "border": {"color": "#FFFFFF"}, "gap": 15})
            else:
                lines.add_series(series | {"line": {"color": "#000000", "width": 2}})
        if lines.series:
            columns.combine(lines)
        columns.set_legend({"position": "bottom"})
        return columns

    def _scatter(self, chart: Chart, traces: Sequence[Trace]) -> Any:
        drawn = self._workbook.add_chart({"type": "scatter", "subtype": "straight"})
        strong = list(dict.fromkeys(trace.colour for trace in traces if trace.style in ("line", "steps")))
        last: tuple[list[Value], list[Any]] = [], []
        unnamed = []
        for trace in traces:
            x, y, colour = _places(trace), trace.y, PALETTE[trace.colour % len(PALETTE)]
            if trace.style == "steps":
                x, y = [edge for pair in pairwise(x) for edge in pair], y.repeat(2)
            if x != last[0]:
                last = x, self._write(chart.x_label, x)
            if trace.style == "points":
                dot = {"type": "circle", "size": 7, "fill": {"color": colour}, "border": {"color": "#000000"}}
                look = {"line": {"none": True}, "marker": dot}
            else:
                number = strong.index(trace.colour) if trace.style in ("line", "steps") else trace.style == "dashed"
                look = {"line": {"color": colour, "width": WEIGHTS[trace.style], "dash_type": DASHES[number % 8]}}
            name = trace.name or f"Series {len(drawn.series) + 1}"
            for label, figures in (
                [(name, y)] if trace.top is None else [(f"{name}, low", y), (f"{name}, high", trace.top)]
            ):
                unnamed += [len(drawn.series)] * (not trace.name)
                drawn.add_series(self._series(label, last[1], figures.tolist()) | look)
        drawn.set_legend({"position": "bottom", "delete_series": unnamed})
        return drawn
