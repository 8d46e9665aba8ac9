"""The compiled simplex's arrays. They depend on the LP's pattern alone, so each worker makes them once."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from hydrodss.arrays import Ints
from hydrodss.lp.basis import Work
from hydrodss.lp.branching import Tree
from hydrodss.lp.cases import Job
from hydrodss.lp.factoring import Order
from hydrodss.lp.inverse import Inverse
from hydrodss.lp.matrix import Matrix
from hydrodss.lp.pool import CutPool
from hydrodss.lp.program import Batch
from hydrodss.lp.starting import Kept
from hydrodss.lp.vectors import WORD, Sparse, padded

SPARE_SLOTS = 16  # for cuts that have come loose since the basis was factored
SHORTEST_RUN = 16  # of adjacent columns in a row, that repays vector instructions
MOST_FILL = 8  # steps of the inverse, for each entry of the matrix. HiGHS takes an LP that needs more


@dataclass(frozen=True, eq=False)
class Layout:
    """The matrix has room for cuts as its last rows, and a column for each row's slack after its own."""

    width: int
    own_height: int
    cut_columns: Ints
    slots: int
    starts: Ints
    ends: Ints
    rows: Ints
    row_starts: Ints
    runs: Ints
    row_columns: Ints
    by_row: Ints  # the LP's entries in the order of their rows
    places: Ints  # of each of the LP's numbers, in a job's data
    idle: list[Job]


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
    counts = np.concatenate([np.bincount(own_columns, minlength=width), np.ones(height, np.int64)])
    starts = np.concatenate([[0], np.cumsum(counts + slots * np.bincount(cut_columns, minlength=size))])
    entries = starts[own_columns] + np.arange(len(own_columns)) - np.searchsorted(own_columns, own_columns)
    rows = np.zeros(starts[-1], np.int64)
    rows[entries] = own_rows
    rows[starts[width:-1]] = np.arange(height)
    by_row, row_starts, runs = _by_rows(own_rows, own_columns, height)
    variables = np.arange(width + own_height)
    others = len(rows) + np.concatenate([variables[:width], size + variables, 2 * size + variables])
    return Layout(
        width=width,
        own_height=own_height,
        cut_columns=cut_columns,
        slots=slots,
        starts=starts,
        ends=starts[:-1] + counts,
        rows=rows,
        row_starts=row_starts,
        runs=runs,
        row_columns=np.pad(own_columns[by_row], (0, slots * len(cut_columns))),
        by_row=by_row,
        places=np.concatenate([entries, others]),
        idle=[],
    )


def _by_rows(rows: Ints, columns: Ints, height: int) -> tuple[Ints, Ints, Ints]:
    """The entries in the order of their rows, each row's longest run last; where rows start; and where runs do."""
    order = np.lexsort((columns, rows))
    starts = np.searchsorted(rows[order], np.arange(height + 1))
    run_starts = starts[1:].copy()
    for row in np.flatnonzero(np.diff(starts) >= SHORTEST_RUN):
        entries = order[starts[row] : starts[row + 1]]
        runs = np.split(entries, 1 + np.flatnonzero(np.diff(columns[entries]) != 1))
        runs.sort(key=len)
        if len(runs[-1]) >= SHORTEST_RUN:
            entries[:] = np.concatenate(runs)
            run_starts[row] -= len(runs[-1])
    return order, starts, run_starts


def new_job(layout: Layout) -> Job:
    width, slots, cut_width = layout.width, layout.slots, len(layout.cut_columns)
    height, entries = layout.own_height + slots, len(layout.rows)
    size = width + height
    data = np.zeros(entries + 3 * size)
    data[entries - height : entries] = -1
    cost, lower, upper = data[entries:].reshape(3, size)
    lower[size - slots :] = -np.inf
    row_places = np.zeros(entries, np.int32)
    row_places[layout.places[layout.by_row]] = np.arange(len(layout.by_row))
    zone_shift = (size // WORD**2).bit_length()
    zones = np.zeros(height, np.uint64)
    bits = np.uint64(1) << (np.arange(size, dtype=np.uint64) // WORD >> zone_shift)
    own = layout.places[: len(layout.by_row)]
    columns = np.repeat(np.arange(size), np.diff(layout.starts))
    np.bitwise_or.at(zones, layout.rows[own], bits[columns[own]])
    zones |= bits[width:]
    zones[layout.own_height :] |= np.bitwise_or.reduce(bits[layout.cut_columns])
    matrix = Matrix(
        zones=zones,
        zone_shift=zone_shift,
        width=width,
        own_height=layout.own_height,
        height=layout.own_height,
        starts=layout.starts,
        ends=layout.ends.copy(),
        rows=layout.rows,
        columns=columns,
        entries=data[:entries],
        row_starts=layout.row_starts.copy(),
        runs=layout.runs.copy(),
        row_columns=layout.row_columns,
        row_entries=np.zeros(len(layout.row_columns)),
        row_places=row_places,
    )
    work = Work(
        matrix=matrix,
        cost=cost,
        lower=lower,
        upper=upper,
        inverse=Inverse.of(height, MOST_FILL * entries),
        column=Sparse.of(height),
        row=Sparse.of(height),
        pivot_row=Sparse.of(size),
        **{name: padded(size) for name in ("x", "reduced", "way", "norms", "basic", "candidates", "ratios")},
        **{name: padded(height) for name in ("basis", "residual", "suspects", "is_suspect")},
    )
    return Job(
        work=work,
        order=Order.of(width, height, entries),
        cuts=CutPool(
            width=cut_width, columns=layout.cut_columns, slots=slots, held=np.zeros(slots), excess=np.zeros(0)
        ),
        tree=Tree.of(width),
        kept=Kept(sides=np.zeros(size - slots), norms=np.zeros(size - slots), cuts=np.zeros((slots, cut_width))),
        data=data,
        costs=entries,
        lowers=entries + size,
        uppers=entries + 2 * size,
    )
