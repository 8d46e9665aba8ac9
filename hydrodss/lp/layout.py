"""Where the compiled simplex keeps each number of an LP. It depends on the pattern alone, so it is made once."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from hydrodss.arrays import Ints
from hydrodss.lp.program import Batch

SPARE_SLOTS = 4
SHORTEST_RUN = 16  # of adjacent columns in a row, that repays vector instructions


@dataclass(frozen=True, eq=False)
class Layout:
    """The simplex's LP has slots for cuts as its last rows, and a column for each row's slack after its own.

    Its data are the entries by column, and then every variable's cost, lower bound and upper bound.
    """

    height: int
    size: int  # variables, slacks included
    slots: int
    starts: Ints
    rows: Ints
    columns: Ints
    row_spans: Ints
    row_columns: Ints
    row_places: Ints
    places: Ints  # of each number of the batch's LP, in the data
    slot_places: Ints  # [slot, column of a cut]


def layout_of(batch: Batch) -> Layout:
    lp = batch.lp
    cut_columns = batch.cuts.columns if batch.cuts else np.zeros(0)
    patterns = (np.asarray(each, np.int64).tobytes() for each in (lp.rows, lp.columns, cut_columns))
    return _layout(lp.width, lp.height, *patterns)


@lru_cache(maxsize=32)
def _layout(width: int, own_height: int, *patterns: bytes) -> Layout:
    own_rows, own_columns, cut_columns = (np.frombuffer(each, np.int64) for each in patterns)
    slots = len(cut_columns) + SPARE_SLOTS if len(cut_columns) else 0
    height = own_height + slots
    size = width + height
    rows = np.concatenate([own_rows, np.repeat(own_height + np.arange(slots), len(cut_columns)), np.arange(height)])
    columns = np.concatenate([own_columns, np.tile(cut_columns, slots), width + np.arange(height)])
    by_column = np.argsort(columns, kind="stable")
    place = np.argsort(by_column)
    rows = rows[by_column]
    columns = columns[by_column]
    costs = len(rows)
    variables = np.arange(width + own_height)
    places = [place[: len(own_rows)], costs + np.arange(width), costs + size + variables, costs + 2 * size + variables]
    by_row, spans = _by_rows(rows, columns, height)
    return Layout(
        height=height,
        size=size,
        slots=slots,
        starts=np.searchsorted(columns, np.arange(size + 1)).astype(np.uint32),
        rows=rows.astype(np.uint32),
        columns=columns,
        row_spans=spans.astype(np.uint32),
        row_columns=columns[by_row].astype(np.uint32),
        row_places=np.argsort(by_row),
        places=np.concatenate(places),
        slot_places=place[len(own_rows) : len(rows) - height].reshape(slots, len(cut_columns)),
    )


def _by_rows(rows: Ints, columns: Ints, height: int) -> tuple[Ints, Ints]:
    """The entries in the order of their rows, each row's longest run of adjacent columns last; and the rows' spans."""
    order = np.lexsort((columns, rows))
    ends = np.searchsorted(rows[order], np.arange(height + 1))
    spans = np.column_stack([ends[:-1], ends[1:], ends[1:]])
    for row in np.flatnonzero(np.diff(ends) >= SHORTEST_RUN):
        entries = order[ends[row] : ends[row + 1]]
        runs = np.split(entries, 1 + np.flatnonzero(np.diff(columns[entries]) != 1))
        runs.sort(key=len)
        if len(runs[-1]) >= SHORTEST_RUN:
            entries[:] = np.concatenate(runs)
            spans[row, 1] -= len(runs[-1])
    return order, spans
