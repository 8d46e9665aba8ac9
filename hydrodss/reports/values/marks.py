"""Marking figures that are not known to be accurate, and choosing the range of an axis."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hydrodss.arrays import Flags, Floats
from hydrodss.reports.model import GREY, Chart, Table, Trace, Value

UNKNOWN = "Not known to be accurate"
UNKNOWN_NOTE = (
    "? marks a figure that is not known to be accurate: training has not been near those storages, and the true "
    "value may be far from it."
)
UNKNOWN_TODAY = f"{UNKNOWN}: training has no record of being near today's storages. Make a plan, or train again."
HEADROOM = 2.5  # an axis shows up to this many times its median figure


def marked_table(table: Table, known: Flags) -> Table:
    """`known` is [row, column], for the last columns. A marked figure is text, so that no formula can take it up."""
    if known.all():
        return table
    first = len(table.fields) - known.shape[1]
    rows = []
    for row, flags in zip(table.rows, known, strict=True):
        cells: list[Value] = list(row)
        for column in first + np.flatnonzero(~flags):
            if cells[column] is not None:
                cells[column] = f"{table.fields[column].text(cells[column])} ?"
        rows.append(tuple(cells))
    return replace(table, rows=rows, note=f"{table.note} {UNKNOWN_NOTE}".strip())


def marked_traces(trace: Trace, known: Flags) -> list[Trace]:
    """The line is thin where it is not known to be accurate."""
    if known.all():
        return [trace]
    if not known.any():
        return [replace(trace, name=f"{trace.name} ?", style="thin")]
    return [replace(trace, name="", style="thin"), replace(trace, y=np.where(known, trace.y, np.nan))]


def range_in_use(figures: Floats, also: float = 0.0) -> tuple[float, float] | None:
    """Leaves out the penalties near empty and full, which would flatten all else. None if everything fits.

    `also` is a figure that must be well in view, such as today's.
    """
    figures = figures[np.isfinite(figures)]
    if not len(figures):
        return None
    reach = HEADROOM * max(float(np.median(np.abs(figures))), abs(float(np.nan_to_num(also))))
    if not 1e-4 * np.abs(figures).max() < reach < np.abs(figures).max():
        return None
    return max(min(float(figures.min()), 0.0), -reach / HEADROOM), min(float(figures.max()), reach)


def value_chart(title: str, x_label: str, y_label: str, traces: Sequence[Trace], today: float = 0.0) -> Chart:
    """Of traces from `marked_traces`: over the range in use, and with a key to the thin lines."""
    if doubtful := [trace for trace in traces if trace.style == "thin"]:
        traces = [Trace(UNKNOWN, doubtful[0].x[:2], doubtful[0].y[:2], "thin", GREY), *traces]
    y_range = range_in_use(np.concatenate([trace.y for trace in traces]), today)
    if y_range:
        title += " (extremes cut off)"
    return Chart(title, x_label, y_label, tuple(traces), y_range=y_range)
