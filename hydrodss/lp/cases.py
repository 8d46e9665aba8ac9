"""A batch's cases in turn: their numbers, their choices and their answers. Compiled by Numba."""

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.lp.basis import FAILED, OPTIMAL, STALE, Work, follow_bound, solve_column, update_inverse
from hydrodss.lp.branching import Tree, bar, find_branch, next_branch
from hydrodss.lp.compiling import compiled, each
from hydrodss.lp.factoring import Order
from hydrodss.lp.pool import CutPool
from hydrodss.lp.primal import price_only
from hydrodss.lp.simplex import is_worn, optimise
from hydrodss.lp.starting import Kept, keep, start
from hydrodss.lp.structs import Struct

MOST_NODES = 100_000  # of a case's search: about as long as HiGHS takes, which is then left to end it
AS_GOOD = 1e-8  # a branch that can gain no more than this is not searched
STEADY_PIVOT = 1e-3  # below this, a changed basic column is factored afresh


class Job(Struct):
    """A `Batch`, and all that solving it takes."""

    work: Work
    order: Order
    cuts: CutPool
    tree: Tree
    kept: Kept
    is_warm: bool  # `work` has a basis
    data: Floats  # the matrix's entries, then the costs, the lower bounds and the upper bounds. `work` has views of it
    costs: int  # where those begin
    lowers: int
    uppers: int
    set_count: int  # of variants
    set_sizes: Ints  # [set]: its count of numbers, then of variants
    index: Ints  # in `data`: each set's, end to end
    values: Floats  # likewise
    case_count: int
    cases: Ints
    watched_count: int
    watched: Ints
    has_unpriced: bool
    unpriced: Floats
    out: Floats  # [case]: its objective, then the watched values, then their reduced costs


@compiled
def replace_basic_column(w: Work, j: int) -> None:
    """A basic column that has changed takes the place of its old self."""
    if not is_worn(w):
        solve_column(w, j)
        if abs(w.column.values[w.basic[j]]) >= STEADY_PIVOT:
            update_inverse(w, w.basic[j])
            return
    w.wear = STALE


@compiled
def change(job: Job, first: int, count: int, source: int) -> None:
    """Take other numbers: `count` of `values` from `source`, for the places in `index` from `first`."""
    w, a, changed = job.work, job.work.matrix, -1
    for n in each(0, count):
        k, value = job.index[first + n], job.values[source + n]
        if job.data[k] == value:
            continue
        if k < job.costs:
            j = a.columns[k]
            if changed >= 0 and changed != j:
                replace_basic_column(w, changed)
            changed = j if job.is_warm and w.basic[j] >= 0 else -1
            w.residual[a.rows[k]] += (value - job.data[k]) * w.x[j]
            a.row_entries[a.row_places[k]] = value
            w.moved = True
        job.data[k] = value
        if k < job.lowers:
            w.priced = False
        elif job.is_warm:
            follow_bound(w, k - (job.lowers if k < job.uppers else job.uppers))
    if changed >= 0:
        replace_basic_column(w, changed)


@compiled
def take_case(job: Job, n: int) -> None:
    first = source = 0
    for s in each(0, job.set_count):
        count, variant = job.set_sizes[2 * s], job.cases[n * job.set_count + s]
        if n == 0 or variant != job.cases[(n - 1) * job.set_count + s]:
            change(job, first, count, source + variant * count)
        first += count
        source += count * job.set_sizes[2 * s + 1]


@compiled
def solve_node(job: Job) -> int:
    """As it stands, then with a fresh inverse, then from cold."""
    for attempt in each(0, 4):
        if not job.is_warm or attempt == 2:
            job.is_warm = start(job.work, job.cuts, job.order, job.kept)
        outcome = optimise(job.work, job.cuts, job.order) if job.is_warm else FAILED
        if outcome != FAILED:
            return outcome
        job.work.wear = STALE
    job.is_warm = False
    return FAILED


@compiled
def write_watched(job: Job, first: int) -> None:
    w, duals = job.work, first + job.watched_count
    for k in each(0, job.watched_count):
        job.out[first + k], job.out[duals + k] = w.x[job.watched[k]], w.reduced[job.watched[k]]
    if job.has_unpriced:
        price_only(w, job.unpriced)
        for k in each(0, job.watched_count):
            j = job.watched[k]
            if w.basic[j] < 0:
                job.out[duals + k] += w.pivot_row.values[j] - (job.unpriced[j] if j < w.matrix.width else 0.0)


@compiled
def solve_case(job: Job, n: int) -> None:
    """The objective is NaN if any LP of the search could not be verified, or the search was too long."""
    w, tree, out = job.work, job.tree, n * (1 + 2 * job.watched_count)
    best, nodes, gives_up = np.inf, 0, False
    while True:
        nodes += 1
        if solve_node(job) == OPTIMAL:
            cost = 0.0
            for j in range(w.matrix.width):
                cost += w.cost[j] * w.x[j]
            if cost < best - AS_GOOD:
                if find_branch(w, tree, cost):
                    if bar(w, tree, 1):
                        continue
                else:
                    best = cost
                    write_watched(job, out + 1)
        gives_up = not job.is_warm or nodes > MOST_NODES
        if not next_branch(w, tree, -np.inf if gives_up else best - AS_GOOD):
            break
    job.out[out] = np.nan if gives_up or np.isinf(best) else best


@compiled
def solve_cases(job: Job) -> tuple[int, int]:
    """Returns the number of pivots, and that of the cuts in the basis that is kept, or -1 if there is none."""
    job.work.pivots = 0
    for n in each(0, job.case_count):
        take_case(job, n)
        solve_case(job, n)
    return job.work.pivots, keep(job.work, job.cuts, job.kept) if job.is_warm else -1
