"""Solving a batch with the compiled simplex. HiGHS takes any case that it leaves in doubt, and any large LP."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.dispatch.solvers.lp import Answers, Batch, LinearProgram, Rows
from hydrodss.dispatch.solvers.simplex import CutPool, Work, solve_cases

MOST_ROWS = 300  # beyond this a dense inverse is slower than HiGHS
SPARE_SLOTS = 4


def needs_compiling() -> bool:
    """Whether the next solve will wait for Numba, as the first on a machine does."""
    return not solve_cases.signatures and not any(Path(solve_cases.stats.cache_path).glob("simplex.solve_cases*"))


def solve_with_kernel(batch: Batch) -> Answers:
    answers = try_kernel(batch) if batch.lp.height <= MOST_ROWS else Answers.blank(batch)
    doubtful = np.flatnonzero(np.isnan(answers.objective))
    if len(doubtful):
        from hydrodss.dispatch.solvers.highs import solve_with_highs

        again = solve_with_highs(replace(batch, cases=batch.cases[doubtful]))
        answers.objective[doubtful], answers.primal[doubtful] = again.objective, again.primal
        answers.dual[doubtful] = again.dual
    return answers


def try_kernel(batch: Batch) -> Answers:
    """The objective is NaN for a case that could not be verified."""
    lp, cuts, moved = _with_slots(batch)
    height = lp.height
    entries, cost, lower, upper = lp.parts
    costs, lowers, _ = lp.offsets
    # The slacks get columns and costs of their own, so that the kernel treats all variables alike.
    data = np.concatenate([entries, np.full(height, -1.0), cost, np.zeros(height), lower, upper])
    index = moved[np.concatenate([np.zeros(0, np.int64), *(variants.index for variants in batch.variants)])]
    index += height * (index >= costs) + height * (index >= lowers)
    work = _work(lp, data)
    spans = np.cumsum([0, *(len(variants.index) for variants in batch.variants)])
    sources = np.cumsum([0, *(variants.values.size for variants in batch.variants)])
    values = np.concatenate([np.zeros(0), *(variants.values.ravel() for variants in batch.variants)])
    sets = np.column_stack([spans[:-1], spans[1:], sources[:-1]])
    table = np.empty((len(batch.cases), 1 + 2 * len(batch.watched)))
    solve_cases(work, cuts, data, index, values, sets, np.ascontiguousarray(batch.cases), batch.watched, table)
    return Answers(table[:, 0], *np.hsplit(table[:, 1:], 2))


def _work(lp: LinearProgram, data: Floats) -> Work:
    height, size, count = lp.height, lp.width + lp.height, len(lp.rows)
    dense, spans = np.zeros((height, lp.width)), np.zeros((height, 2), np.int64)
    dense[lp.rows, lp.columns] = data[:count]
    # Entries are sorted by column, so the last one written for a row stands.
    spans[lp.rows[::-1], 0], spans[lp.rows, 1] = lp.columns[::-1], lp.columns + 1
    cost, lower, upper = data[count + height :].reshape(3, size)
    return Work(
        starts=np.concatenate([lp.column_starts, count + 1 + np.arange(height)]).astype(np.uint32),
        rows=np.concatenate([lp.rows, np.arange(height)]).astype(np.uint32),
        columns=lp.columns,
        entries=data[: count + height],
        dense=dense,
        spans=spans.astype(np.uint32),
        cost=cost,
        lower=lower,
        upper=upper,
        x=np.zeros(size),
        reduced=np.zeros(size),
        way=np.zeros(size),
        basic=np.zeros(size, np.int64),
        basis=np.zeros(height, np.uint32),
        inverse=np.zeros((height, height)),
        residual=np.zeros(height),
        column=np.zeros(height),
        row=np.zeros(height),
        pivot_row=np.zeros(size),
        candidates=np.zeros(size, np.uint32),
    )


def _with_slots(batch: Batch) -> tuple[LinearProgram, CutPool, Ints]:
    """The LP with slots for its cuts, filled with the latest, and where each number of its data has moved to."""
    lp, rows = batch.lp, batch.cuts
    if rows is None:
        return (
            lp,
            CutPool(np.zeros(0, np.int64), np.zeros((0, 0)), np.zeros(0), 0, np.zeros(0)),
            np.arange(len(lp.data)),
        )
    slots = len(rows.columns) + SPARE_SLOTS
    # Each column starts with a cut of its own in a slot, so that the LP is bounded from the first.
    latest = np.append(
        -1 - (rows.coefficients[::-1] != 0).argmax(axis=0), -1 - np.arange(SPARE_SLOTS) % len(rows.upper)
    )
    wider = lp.with_rows(Rows(rows.columns, rows.coefficients[latest], rows.upper[latest]))
    _, _, uppers = wider.offsets
    own = np.concatenate([wider.rows < lp.height, np.ones(len(wider.data) - len(wider.rows), bool)])
    own[uppers - slots : uppers] = own[-slots:] = False
    cuts = CutPool(
        rows.columns, np.ascontiguousarray(rows.coefficients.T), rows.upper, slots, np.zeros(len(rows.upper))
    )
    return wider, cuts, np.flatnonzero(own)
