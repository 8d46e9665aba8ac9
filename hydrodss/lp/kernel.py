"""Solving a batch with the compiled simplex. HiGHS takes any case that it leaves in doubt, and any very large LP."""

import zlib
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numba import njit

from hydrodss.arrays import Floats
from hydrodss.lp.basis import OPTIONS, Work
from hydrodss.lp.branching import Tree
from hydrodss.lp.layout import SPARE_SLOTS, Layout, layout_of
from hydrodss.lp.program import Answers, Batch, Choices, Rows
from hydrodss.lp.simplex import CutPool, solve_cases

LINE = 8  # floats in a cache line
MOST_ROWS = 2000  # the basis's inverse then takes 32 MB for each worker


def _entry(sources: int) -> Any:
    """Numba sees only this file change. Its cache is also keyed by a closure's values, so `sources` renews it."""

    def solve(arguments: Any) -> int:
        return solve_cases(*arguments) if sources else 0

    return njit(cache=True, nogil=True, **OPTIONS)(solve)


_solve = _entry(1 + sum(zlib.crc32(source.read_bytes()) for source in Path(__file__).parent.glob("*.py")))


def is_loaded() -> bool:
    """If not, the next solve waits for Numba to read its cache or, the first time, to compile."""
    return bool(_solve.signatures)


def solve_with_kernel(batch: Batch) -> Answers:
    answers = try_kernel(batch) if batch.lp.height <= MOST_ROWS else Answers.blank(batch)
    doubtful = np.flatnonzero(np.isnan(answers.objective))
    if len(doubtful):
        from hydrodss.lp.choosing import solve_choosing

        again = solve_choosing(replace(batch, cases=batch.cases[doubtful]))
        answers.objective[doubtful] = again.objective
        answers.primal[doubtful] = again.primal
        answers.dual[doubtful] = again.dual
        return replace(answers, pivots=answers.pivots + again.pivots)
    return answers


def try_kernel(batch: Batch) -> Answers:
    """The objective is NaN for a case that could not be verified."""
    layout = layout_of(batch)
    data = _data(batch, layout)
    index = layout.places[np.concatenate([np.zeros(0, np.int64), *(variants.index for variants in batch.variants)])]
    values = np.concatenate([np.zeros(0), *(variants.values.ravel() for variants in batch.variants)])
    sets = np.zeros((len(batch.variants), 3), np.int64)
    first = 0
    source = 0
    for n, variants in enumerate(batch.variants):
        sets[n] = first, first + len(variants.index), source
        first += len(variants.index)
        source += variants.values.size
    watched = len(batch.watched)
    cases = np.ascontiguousarray(batch.cases)
    table = np.empty((len(cases), 1 + 2 * watched))
    work = _work(layout, data)
    pool = _pool(batch.cuts, layout.slots)
    tree = _tree(batch.choices, layout.size)
    pivots = _solve((work, pool, tree, data, index, values, sets, cases, np.ascontiguousarray(batch.watched), table))
    return Answers(table[:, 0], table[:, 1 : 1 + watched], table[:, 1 + watched :], pivots)


def _data(batch: Batch, layout: Layout) -> Floats:
    """The LP's numbers as the layout wants them, with the slots filled."""
    entries = len(layout.rows)
    data = np.zeros(entries + 3 * layout.size)
    data[entries - layout.height : entries] = -1
    data[layout.places] = batch.lp.data
    if cuts := batch.cuts:
        # Each column starts with its latest cut in a slot, so that the LP is bounded from the first.
        own = -1 - (cuts.coefficients[::-1] != 0).argmax(axis=0)
        latest = np.append(own, -1 - np.arange(SPARE_SLOTS) % len(cuts.upper))
        data[layout.slot_places] = cuts.coefficients[latest]
        data[-layout.size - layout.slots : -layout.size] = -np.inf
        data[-layout.slots :] = cuts.upper[latest]
    return data


def _work(layout: Layout, data: Floats) -> Work:
    height = layout.height
    size = layout.size
    entries = data[: len(layout.rows)]
    cost, lower, upper = data[len(entries) :].reshape(3, size)
    # An odd number of lines, or a row of the inverse would crowd into a few of the cache's sets.
    padded = LINE * (-(-height // LINE) | 1)
    row_entries = np.empty(len(entries))
    row_entries[layout.row_places] = entries
    return Work(
        starts=layout.starts,
        rows=layout.rows,
        columns=layout.columns,
        entries=entries,
        row_spans=layout.row_spans,
        row_columns=layout.row_columns,
        row_entries=row_entries,
        row_places=layout.row_places,
        cost=cost,
        lower=lower,
        upper=upper,
        x=np.zeros(size),
        reduced=_aligned(size),
        way=_aligned(size),
        basic=np.zeros(size, np.int64),
        basis=np.zeros(height, np.uint32),
        inverse=_aligned(height * padded).reshape(height, padded),
        norms=_aligned(padded),
        residual=np.zeros(height),
        column=_aligned(padded),
        in_column=np.zeros(padded, np.uint32),
        row=np.zeros(height),
        in_row=np.zeros(height, np.uint32),
        pivot_row=_aligned(size),
        candidates=np.zeros(size, np.uint32),
    )


def _aligned(count: int) -> Floats:
    """Zeros that begin on a cache line."""
    room = np.zeros(count + LINE)
    first = -(room.__array_interface__["data"][0] // room.itemsize) % LINE
    return room[first : first + count]


def _tree(choices: Choices, size: int) -> Tree:
    depth = len(choices.columns) + 1  # each branch bars at least one more member
    branches, bars = np.zeros((depth, 4), np.int64), np.zeros((size, 2), np.int64)
    members = choices.columns, choices.ranks, choices.from_upper
    return Tree(choices.starts, *members, branches, np.zeros(depth), bars, np.zeros((size, 2)))


def _pool(cuts: Rows | None, slots: int) -> CutPool:
    if cuts is None:
        return CutPool(np.zeros(0, np.int64), np.zeros((0, 0)), np.zeros(0), 0, 0.0, np.zeros(0))
    by_column = np.ascontiguousarray(cuts.coefficients.T)
    return CutPool(
        np.ascontiguousarray(cuts.columns), by_column, cuts.upper, slots, float(cuts.slack), np.zeros(len(cuts.upper))
    )
