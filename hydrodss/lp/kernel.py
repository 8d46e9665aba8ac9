"""Solving a batch with the compiled simplex. HiGHS takes any case that it leaves in doubt."""

import zlib
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numba import njit

from hydrodss.lp.basis import FEASIBLE
from hydrodss.lp.cases import Job, solve_cases
from hydrodss.lp.compiling import OPTIONS
from hydrodss.lp.layout import Layout, layout_of, new_job
from hydrodss.lp.program import Answers, Basis, Batch
from hydrodss.lp.starting import Kept
from hydrodss.lp.structs import opener

_job_at = opener(Job)


def _entry(sources: int) -> Any:
    """Numba sees only this file change. Its cache is also keyed by a closure's values, so `sources` renews it."""

    def solve(address: int) -> tuple[int, int]:
        return solve_cases(_job_at(address)) if sources else (0, 0)

    return njit(cache=True, nogil=True, **OPTIONS)(solve)


_solve = _entry(1 + sum(zlib.crc32(source.read_bytes()) for source in Path(__file__).parent.glob("*.py")))


def is_loaded() -> bool:
    """If not, the next solve waits for Numba to read its cache or, the first time, to compile."""
    return bool(_solve.signatures)


def solve_with_kernel(batch: Batch) -> Answers:
    answers = try_kernel(batch)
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
    try:
        job = layout.idle.pop()
    except IndexError:
        job = new_job(layout)
    _load(job, layout, batch)
    watched = len(batch.watched)
    job.out = table = np.empty((len(batch.cases), 1 + 2 * watched))
    pivots, binding = _solve(job.address)
    kept = job.kept
    basis = None
    if binding >= 0:
        cuts = kept.cuts[: binding * job.cuts.width].reshape(binding, job.cuts.width).copy()
        basis = Basis(kept.sides.astype(np.int8), kept.norms.astype(np.float32), cuts)
    layout.idle.append(job)
    return Answers(table[:, 0], table[:, 1 : 1 + watched], table[:, 1 + watched :], pivots, basis)


def _load(job: Job, layout: Layout, batch: Batch) -> None:
    job.is_warm = False
    job.data[layout.places] = batch.lp.data
    job.work.matrix.row_entries[: len(layout.by_row)] = batch.lp.data[layout.by_row]
    job.set_count = len(batch.variants)
    if batch.variants:
        job.set_sizes = np.array([(len(each.index), len(each.values)) for each in batch.variants])
        job.index = layout.places[np.concatenate([each.index for each in batch.variants])]
        job.values = np.concatenate([each.values.ravel() for each in batch.variants])
    job.cases, job.case_count = batch.cases, len(batch.cases)
    job.watched, job.watched_count = batch.watched, len(batch.watched)
    job.has_unpriced = batch.unpriced is not None
    if batch.unpriced is not None:
        job.unpriced = batch.unpriced
    if cuts := batch.cuts:
        pool = job.cuts
        pool.coefficients, pool.upper, pool.count = cuts.coefficients.T, cuts.upper, len(cuts.upper)
        pool.excess, pool.slack = np.empty(len(cuts.upper)), max(cuts.slack, 5 * FEASIBLE)
    tree, choices = job.tree, batch.choices
    tree.count = len(choices)
    if len(choices):
        tree.starts, tree.columns, tree.ranks = choices.starts, choices.columns, choices.ranks
        tree.from_upper = choices.from_upper
    _load_basis(job.kept, batch.basis, job.cuts.width)


def _load_basis(kept: Kept, basis: Basis | None, cut_width: int) -> None:
    kept.is_given = False
    if basis and basis.sides.shape == kept.sides.shape and basis.cuts.shape[1] == cut_width:
        kept.is_given, kept.cut_count = True, len(basis.cuts)
        kept.sides[:], kept.norms[:], kept.cuts[: basis.cuts.size] = basis.sides, basis.norms, basis.cuts.ravel()
