"""Excel's own charts, drawn from figures on a sheet of their own."""

import math
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import Any

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.drawing.excel.cells import Cells, is_too_early
from hydrodss.drawing.ticks import FEW_DAYS, days_between_ticks, months_between_ticks, y_axis_of
from hydrodss.reports.model import PALETTE, Chart, Field, Trace, Value, day_number

DASHES = ("solid", "dash", "square_dot", "dash_dot", "long_dash", "long_dash_dot", "long_dash_dot_dot", "round_dot")
WEIGHTS = {"line": 2.0, "steps": 2.0, "dashed": 1.25, "thin": 0.75, "band": 1.0}
EXCEL_DAY_ZERO = date(1899, 12, 30)
GRID = {"visible": True, "line": {"color": "#DDDDDD", "width": 0.5}}


def _title(text: str, size: int, bold: bool = False) -> dict[str, Any]:
    """The invisible joiner keeps a text such as `A!B1` from being read as a reference."""
    return {"name": text.replace("!", "!\u2060"), "name_font": {"size": size, "bold": bold}}


def _places(trace: Trace) -> list[Value]:
    return [x if isinstance(x, date) else float(x) for x in trace.x]


def _colour(trace: Trace) -> str:
    return PALETTE[trace.colour % len(PALETTE)]


def _look(trace: Trace, traces: Sequence[Trace]) -> dict[str, Any]:
    """Lines of one chart differ by their dashes, as on paper."""
    if trace.style == "points":
        dot = {"type": "circle", "size": 7, "fill": {"color": _colour(trace)}, "border": {"color": "#000000"}}
        return {"line": {"none": True}, "marker": dot}
    dashes = "dash" if trace.style == "dashed" else "solid"
    if trace.style in ("line", "steps"):
        strong = list(dict.fromkeys(each.colour for each in traces if each.style in ("line", "steps")))
        dashes = DASHES[strong.index(trace.colour) % len(DASHES)]
    return {"line": {"color": _colour(trace), "width": WEIGHTS[trace.style], "dash_type": dashes}}


def _days(trace: Trace) -> list[int]:
    """The days on which a dated trace turns. A step is level from its first day to its last."""
    days = [x.toordinal() for x in trace.x if isinstance(x, date)]
    return [day for start, end in pairwise(days) for day in (start, end - 1)] if trace.style == "steps" else days


def _on(days: Sequence[int], trace: Trace, figures: Floats) -> Floats:
    """A trace's figures on days that all of a chart's traces share, as a date axis needs."""
    if trace.style == "points":
        known = dict(zip(_days(trace), figures, strict=True))
        return np.array([known.get(day, np.nan) for day in days])
    return np.interp(days, _days(trace), figures.repeat(2) if trace.style == "steps" else figures, np.nan, np.nan)


def _date_axis(first: date, last: date, most: int) -> dict[str, Any]:
    """Excel counts ticks from the axis's start, so that is the first of a month."""
    if (last - first).days < FEW_DAYS:
        every = days_between_ticks((last - first).days, most)
        return {"date_axis": True, "num_format": "d mmm", "major_unit": every, "major_unit_type": "days"}
    every = months_between_ticks(12 * (last.year - first.year) + last.month - first.month, most)
    ticks = {"major_unit": every, "major_unit_type": "months"}
    return {"date_axis": True, "num_format": "mmm yy", "min": first.replace(day=1), "max": last} | ticks


def _time_axis(traces: Sequence[Trace]) -> dict[str, Any]:
    """Over whole days, counted as Excel counts them."""
    days = [day_number(x) - EXCEL_DAY_ZERO.toordinal() for trace in traces for x in trace.x]
    first, last = math.floor(min(days)), math.ceil(max(days))
    if is_too_early(EXCEL_DAY_ZERO + timedelta(first)):
        return {}  # the times are text, and Excel numbers them
    if last - first <= 2:
        return {"min": first, "max": last, "major_unit": 0.25, "num_format": "ddd hh:mm"}
    return {"min": first, "max": last, "major_unit": days_between_ticks(last - first, 10), "num_format": "d mmm"}


class ChartData:
    """Each chart's figures stand in columns, beside those of the last."""

    def __init__(self, workbook: Any, cells: Cells, top: int) -> None:
        self._workbook, self._cells, self._top, self._column = workbook, cells, top, 0
        cells.sheet.freeze_panes(top + 2, 0)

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
        most_ticks = 3 if chart.small else 12
        if chart.categories or any(trace.style == "bars" for trace in traces):
            drawn, x_axis = self._columns(chart, traces, most_ticks)
        elif chart.dated and not chart.timed:  # a date axis would drop the times of day
            drawn, x_axis = self._lines(chart, traces, most_ticks)
        else:
            drawn, x_axis = self._scatter(chart, traces)
        scale = y_axis_of(chart, 4 if chart.small else 7)
        y_axis: dict[str, Any] = {"min": scale.low, "max": scale.high}
        y_axis["major_unit"] = scale.ticks[1][0] - scale.ticks[0][0]
        y_axis["num_format"] = "#,##0" if max(abs(scale.low), abs(scale.high)) >= 5000 else "General"
        figures = {"num_font": {"size": 8 if chart.small else 9, "rotation": 360}}  # 360 keeps them level
        if chart.small:
            drawn.set_legend({"none": True})
        else:
            x_axis |= _title(chart.x_label, 9)
            y_axis |= _title(chart.y_label, 9)
        drawn.set_title(_title(chart.title, 9 if chart.small else 12, bold=True))
        drawn.set_x_axis(x_axis | figures | {"label_position": "low"})
        drawn.set_y_axis(y_axis | figures | {"major_gridlines": GRID})
        self._column += 1
        return drawn

    def _columns(self, chart: Chart, traces: Sequence[Trace], most_ticks: int) -> tuple[Any, dict[str, Any]]:
        """Bars, and any other traces as lines over the same periods."""
        columns = self._workbook.add_chart({"type": "column", "subtype": "stacked"})
        lines = self._workbook.add_chart({"type": "line"})
        names = chart.categories or _places(next(trace for trace in traces if trace.style == "bars"))[:-1]
        x = self._write(chart.x_label, names)
        unnamed = []
        for trace in traces:
            if trace.style == "bars" and trace.top is not None:
                unnamed += [len(columns.series), len(columns.series) + 2]
                for name, heights, fill in _floating(trace, trace.top):
                    columns.add_series(self._series(name, x, heights.tolist()) | {"fill": fill, "gap": 15})
                continue
            series = self._series(trace.name, x, trace.y.tolist())
            if trace.style == "bars":
                columns.add_series(series | {"fill": {"color": _colour(trace)}, "border": {"none": True}, "gap": 15})
            elif trace.style == "points":
                lines.add_series(series | _look(trace, traces))
            else:
                lines.add_series(series | {"line": {"color": "#000000", "width": 2}})
        if lines.series and columns.series:
            columns.combine(lines)
        drawn = columns if columns.series else lines
        legend = {"position": "bottom", "delete_series": unnamed}
        drawn.set_legend(legend if any(trace.name for trace in traces) else {"none": True})
        x_axis: dict[str, Any] = {"text_axis": True}
        if chart.dated:
            monthly = all(isinstance(day, date) and day.day == 1 for day in names)
            every = months_between_ticks(len(names), most_ticks)
            x_axis |= {"num_format": "mmm yy" if monthly else "d mmm yy", "interval_unit": every}
        return drawn, x_axis

    def _lines(self, chart: Chart, traces: Sequence[Trace], most_ticks: int) -> tuple[Any, dict[str, Any]]:
        """Over a date axis. The first band is shaded, as an area that stands on an invisible one."""
        days = sorted({day for trace in traces for day in _days(trace)})
        x = self._write(chart.x_label, [date.fromordinal(day) for day in days])
        areas = self._workbook.add_chart({"type": "area", "subtype": "stacked"})
        lines = self._workbook.add_chart({"type": "line"})
        shaded = next((trace for trace in traces if trace.top is not None), None)
        names = []  # in the legend's order; blank for a series that it leaves out
        if shaded and shaded.top is not None:
            low, high = _on(days, shaded, shaded.y), _on(days, shaded, shaded.top)
            areas.add_series(self._series(f"{shaded.name}, low", x, low.tolist()) | {"fill": {"none": True}})
            width = self._series(f"{shaded.name}, high less low", x, (high - low).tolist())
            fill = {"color": _colour(shaded), "transparency": 65}
            areas.add_series(width | {"name": _title(shaded.name, 9)["name"].lstrip("="), "fill": fill})
            names += ["", shaded.name]
        for trace in traces:
            for label, figures in _sides(trace, len(names)) if trace is not shaded else ():
                lines.add_series(self._series(label, x, _on(days, trace, figures).tolist()) | _look(trace, traces))
                names.append(trace.name)
        if areas.series and lines.series:
            areas.combine(lines)
        drawn = areas if areas.series else lines
        drawn.set_legend({"position": "bottom", "delete_series": [n for n, name in enumerate(names) if not name]})
        if is_too_early(date.fromordinal(days[0])):
            return drawn, {"text_axis": True, "num_format": "yyyy-mm-dd", "interval_unit": -(-len(days) // most_ticks)}
        return drawn, _date_axis(date.fromordinal(days[0]), date.fromordinal(days[-1]), most_ticks)

    def _scatter(self, chart: Chart, traces: Sequence[Trace]) -> tuple[Any, dict[str, Any]]:
        drawn = self._workbook.add_chart({"type": "scatter", "subtype": "straight"})
        last: tuple[list[Value], list[Any]] = [], []
        unnamed = []
        for trace in traces:
            x, repeats = _places(trace), 1
            if trace.style == "steps":
                x, repeats = [edge for pair in pairwise(x) for edge in pair], 2
            if x != last[0]:
                last = x, self._write(chart.x_label, x)
            for label, figures in _sides(trace, len(drawn.series)):
                if not trace.name:
                    unnamed.append(len(drawn.series))
                drawn.add_series(self._series(label, last[1], figures.repeat(repeats).tolist()) | _look(trace, traces))
        drawn.set_legend({"position": "bottom", "delete_series": unnamed})
        if chart.timed:
            return drawn, _time_axis(traces)
        largest = max(abs(x) for trace in traces for x in _places(trace) if isinstance(x, float))
        return drawn, {"num_format": "#,##0" if largest >= 100 else "General"}


def _floating(trace: Trace, top: Floats) -> list[tuple[str, Floats, dict[str, Any]]]:
    """Bars that float, as three that stack: an invisible foot, the part above zero and the part below."""
    low, high = np.minimum(trace.y, top), np.maximum(trace.y, top)
    fill = {"color": _colour(trace)}
    return [
        (f"{trace.name}, foot", np.clip(0, low, high), {"none": True}),
        (trace.name, np.maximum(high, 0) - np.maximum(low, 0), fill),
        (f"{trace.name}, below zero", np.minimum(low, 0) - np.minimum(high, 0), fill),
    ]


def _sides(trace: Trace, number: int) -> list[tuple[str, Floats]]:
    """A trace as series with names: a band has two."""
    name = trace.name or f"Series {number + 1}"
    return [(name, trace.y)] if trace.top is None else [(f"{name}, low", trace.y), (f"{name}, high", trace.top)]
