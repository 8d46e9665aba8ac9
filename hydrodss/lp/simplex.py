"""A small simplex, compiled by Numba, for long runs of near-identical LPs.

Each case starts from the basis of the one before. The dual simplex first restores feasibility, and the primal simplex
then works with the true costs. Cuts stay outside the LP until one is violated. Every answer is verified against the
LP's own numbers; one that fails is left as NaN, for HiGHS.
"""

from typing import NamedTuple

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.lp.basis import (
    Work,
    add,
    compiled,
    dot,
    exchange,
    factor,
    follow_bound,
    measure_residual,
    set_entry,
    solve_column,
    take_row,
)
from hydrodss.lp.branching import Tree, bar, find_branch, next_branch
from hydrodss.lp.pivoting import (
    FAILED,
    FEASIBLE,
    IMPOSSIBLE,
    STALL,
    VERIFIED,
    break_ties,
    dual_simplex,
    primal_simplex,
)

PIVOTS_PER_FACTORING = 1000
MOST_NODES = 500  # of a case's search. Past that the best choice so far is taken
AS_GOOD = 1e-8  # a branch that can gain no more than this is not searched
STEADY_PIVOT = 1e-3  # below this, a changed basic column is factored afresh


class CutPool(NamedTuple):
    """Rows kept outside the LP. Its last rows are slots, which hold those that matter at the moment."""

    columns: Ints
    coefficients: Floats  # [column, cut]
    upper: Floats
    slots: int
    slack: float  # by which a cut may stay violated
    excess: Floats  # scratch


@compiled
def worst_cut(w: Work, cuts: CutPool) -> int:
    """The one that x violates most, or -1."""
    for c in range(len(cuts.upper)):
        cuts.excess[c] = -cuts.upper[c]
    for k, j in enumerate(cuts.columns):
        if w.x[j] != 0:
            add(cuts.excess, w.x[j], cuts.coefficients[k])
    worst, most, violated = -1, max(cuts.slack, 5 * FEASIBLE), 0
    for c in range(len(cuts.upper)):  # a count vectorises, and often there is none
        violated += cuts.excess[c] > most
    if violated:
        for c in range(len(cuts.upper)):
            if cuts.excess[c] > most:
                worst, most = c, cuts.excess[c]
    return worst


@compiled
def swap_in_worst_cut(w: Work, cuts: CutPool) -> bool:
    """Put the most violated cut in the loosest slot. False if none is violated.

    That slot's slack is basic, so the duals stay as they are, and only its own row of the inverse changes: it gains
    the row of each basic variable, times the change in that variable's coefficient.
    """
    worst = worst_cut(w, cuts)
    if worst < 0:
        return False
    # There are more slots than columns in a cut, so some slot's slack is always in the basis.
    slack, loosest = 0, -np.inf
    for j in range(len(w.x) - cuts.slots, len(w.x)):
        if w.basic[j] >= 0 and w.upper[j] - w.x[j] > loosest:
            slack, loosest = j, w.upper[j] - w.x[j]
    w.upper[slack] = cuts.upper[worst]
    at, height = w.basic[slack], len(w.basis)
    take_row(w, at)
    for k, j in enumerate(cuts.columns):
        entry = w.starts[j + 1] - (len(w.x) - slack)  # the slots are each column's last entries
        change = cuts.coefficients[k, worst] - w.entries[entry]
        if change != 0:
            if w.basic[j] >= 0:
                add(w.row, change, w.inverse[:, w.basic[j]])
            set_entry(w, entry, cuts.coefficients[k, worst])
    for c in range(height):
        w.inverse[c, at] = w.row[c]
    w.norms[at] = dot(w.row, w.row)
    return True


@compiled
def verified(w: Work) -> bool:
    """Whether x meets every row and bound, and no reduced cost pulls it from where it is."""
    faults = 0
    for j in range(len(w.x)):
        x, reduced = w.x[j], w.reduced[j]
        inside = (x >= w.lower[j] - VERIFIED) & (x <= w.upper[j] + VERIFIED)
        faults += ~inside | ((reduced > VERIFIED) & (x > w.lower[j])) | ((reduced < -VERIFIED) & (x < w.upper[j]))
    return faults == 0 and measure_residual(w) <= VERIFIED


@compiled
def optimise(w: Work, cuts: CutPool, same_costs: bool) -> int:
    """The number of pivots. `same_costs`: the reduced costs are still the true ones."""
    limit, total, priced = 100 + 20 * len(w.basis) + 2 * len(w.x), 0, same_costs
    for attempt in range(limit):
        if attempt % STALL == STALL - 1:
            break_ties(w)
            priced = False
        pivots = dual_simplex(w, limit)
        if pivots == IMPOSSIBLE:
            return IMPOSSIBLE
        # Every round but the first follows a violated cut. If that needs no pivot, rounding has built up.
        if pivots == FAILED or (attempt > 0 and pivots == 0):
            break
        total += pivots
        priced &= pivots == 0
        if swap_in_worst_cut(w, cuts):
            continue
        # A case that shares the last one's optimal basis needs neither a pivot nor pricing.
        steps = 0 if priced else primal_simplex(w, limit, same_costs)
        if steps == FAILED:
            break
        total += steps
        priced = same_costs = True
        if steps == 0 or not swap_in_worst_cut(w, cuts):
            return total if verified(w) else FAILED
    return FAILED


@compiled
def replace_basic_column(w: Work, j: int) -> int:
    """A basic column that has changed takes the place of its old self. Returns what that counts for in pivots."""
    at, in_column = w.basic[j], solve_column(w, j)
    if abs(w.column[at]) < STEADY_PIVOT:
        return PIVOTS_PER_FACTORING
    exchange(w, at, j, take_row(w, at), in_column)
    return 1


@compiled
def change(w: Work, data: Floats, index: Ints, values: Floats, warm: bool) -> tuple[bool, int]:
    """Take other numbers: data[index] = values. Whether the reduced costs still hold, and how many pivots that took."""
    costs = len(w.entries)
    lowers = costs + len(w.x)
    uppers = lowers + len(w.x)
    same_costs, pivots, changed_column = True, 0, -1
    for n, k in enumerate(index):
        if data[k] != values[n]:
            if k < costs:
                set_entry(w, k, values[n])
                if warm and w.basic[w.columns[k]] >= 0:
                    changed_column = w.columns[k]
            data[k] = values[n]
            if k < lowers:
                same_costs = False
            elif warm:
                same_costs &= follow_bound(w, k - (lowers if k < uppers else uppers))
        if changed_column >= 0 and (n + 1 == len(index) or index[n + 1] >= w.starts[changed_column + 1]):
            pivots += replace_basic_column(w, changed_column)
            changed_column = -1
    return same_costs, pivots


@compiled
def solve(w: Work, cuts: CutPool, warm: bool, same_costs: bool, since_factoring: int) -> tuple[int, int]:
    """As it stands, then with a fresh inverse, then from cold. Returns the pivots, and those since factoring."""
    for attempt in range(3):
        if not warm or attempt > 0 or since_factoring >= PIVOTS_PER_FACTORING:
            warm = factor(w, not warm or attempt == 2)
            since_factoring, same_costs = 0, False
        pivots = optimise(w, cuts, same_costs) if warm else FAILED
        if pivots != FAILED:
            break
    return pivots, since_factoring + max(pivots, 1)


@compiled
def solve_cases(
    w: Work,
    cuts: CutPool,
    tree: Tree,
    data: Floats,
    index: Ints,
    values: Floats,
    sets: Ints,
    cases: Ints,
    watched: Ints,
    out: Floats,
) -> int:
    """`w`'s entries, costs and bounds are views of `data`. Returns the number of pivots.

    A row of `sets` gives a set of variants' span in `index`, and its start in `values`.
    A row of `out` takes a case's objective, then the watched values, then their reduced costs.
    """
    since_factoring, total, warm, same_costs = 0, 0, False, False
    for n in range(len(cases)):
        for s in range(len(sets)):
            if n == 0 or cases[n, s] != cases[n - 1, s]:
                first, last = sets[s, 0], sets[s, 1]
                source = sets[s, 2] + cases[n, s] * (last - first)
                holds, pivots = change(w, data, index[first:last], values[source:], warm)
                same_costs &= holds
                since_factoring += pivots
        best, depth, nodes = np.inf, 0, 0
        while True:
            pivots, since_factoring = solve(w, cuts, warm, same_costs, since_factoring)
            warm, same_costs = pivots != FAILED, pivots >= 0
            total += max(pivots, 0)
            nodes += 1
            cost = dot(w.cost, w.x) if pivots >= 0 else np.inf
            if cost < best - AS_GOOD:
                if find_branch(w, tree, depth):
                    tree.bounds[depth] = cost
                    same_costs, possible = bar(w, tree, depth, 1)
                    depth += 1
                    if possible:
                        continue
                else:
                    best = cost
                    for k, j in enumerate(watched):
                        out[n, 1 + k] = w.x[j]
                        out[n, 1 + len(watched) + k] = w.reduced[j]
            gives_up = not warm or (nodes > MOST_NODES and not np.isinf(best))
            depth, holds = next_branch(w, tree, depth, -np.inf if gives_up else best - AS_GOOD)
            same_costs &= holds
            if depth == 0:
                break
        out[n, 0] = best if warm and not np.isinf(best) else np.nan
    return total
