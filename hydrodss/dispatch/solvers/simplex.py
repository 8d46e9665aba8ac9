"""A small dense simplex, compiled by Numba, for long runs of near-identical LPs.

The LP is `A x - s = 0` with bounds on x and s. The dual simplex first restores feasibility, using the previous
case's reduced costs: any that have the right signs will do. The primal simplex then works with the true costs.
Every answer is verified against the LP's own numbers; one that fails is left as NaN, for HiGHS.

It is one file because Numba's cache notices changes only in the file of the function that it holds.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from hydrodss.arrays import Floats, Ints

FEASIBLE, VERIFIED = 1e-9, 1e-8
SMALLEST_PIVOT = 1e-9
NOISE = 1e-14
PIVOTS_PER_FACTORING = 300

# Reordered sums let the loops vectorise. They also fold np.isfinite to true, so use np.isinf here. Nothing
# allocates, and counting references to the arrays would cost more than the arithmetic.
OPTIONS = {"fastmath": {"reassoc", "contract", "nsz"}, "error_model": "numpy", "_nrt": False}
compiled = njit(forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, **OPTIONS)


class Work(NamedTuple):
    """The slacks s count as variables after x, each with a column of -1 and a cost of 0."""

    starts: Ints  # the matrix by columns
    rows: Ints
    columns: Ints
    entries: Floats
    dense: Floats  # A by rows, with the span of each row that is not zero
    spans: Ints
    cost: Floats
    lower: Floats
    upper: Floats
    x: Floats
    reduced: Floats
    way: Floats  # in which a nonbasic variable can move: 1, -1, or 0 if it is fixed or basic
    basic: Ints  # each variable's place in the basis, or -1
    basis: Ints
    inverse: Floats  # by columns
    residual: Floats  # s - A x
    column: Floats  # scratch
    row: Floats
    pivot_row: Floats
    candidates: Ints


class CutPool(NamedTuple):
    """Rows kept outside the LP. Its last rows are slots, which hold those that matter at the moment."""

    columns: Ints
    coefficients: Floats  # [column, cut]
    upper: Floats
    slots: int
    excess: Floats  # scratch


@compiled
def add(target: Floats, factor: float, source: Floats) -> None:
    for n in range(len(target)):
        target[n] += factor * source[n]


@compiled
def dot(one: Floats, other: Floats) -> float:
    total = 0.0
    for n in range(len(one)):
        total += one[n] * other[n]
    return total


@compiled
def solve_column(w: Work, j: int) -> None:
    """A variable's column in terms of the basis."""
    w.column.fill(0)
    for k in range(w.starts[j], w.starts[j + 1]):
        add(w.column, w.entries[k], w.inverse[w.rows[k]])


@compiled
def combine_rows(w: Work) -> None:
    """The matrix's rows, weighted by `row`, into `pivot_row`."""
    w.pivot_row.fill(0)
    for i, weight in enumerate(w.row):
        if abs(weight) > NOISE:
            first, last = w.spans[i, 0], w.spans[i, 1]
            add(w.pivot_row[first:last], weight, w.dense[i, first:last])
            w.pivot_row[w.dense.shape[1] + i] = -weight


@compiled
def exchange(w: Work, at: int, entering: int) -> None:
    pivot = w.column[at]
    w.column[at] -= 1
    for c in range(len(w.basis)):
        if abs(w.inverse[c, at]) > NOISE:
            add(w.inverse[c], -w.inverse[c, at] / pivot, w.column)
    w.basic[w.basis[at]] = -1
    w.basis[at], w.basic[entering], w.way[entering], w.reduced[entering] = entering, at, 0, 0


@compiled
def rest(w: Work, j: int, low: bool) -> None:
    """Put a nonbasic variable on a bound: the lower or the upper one as asked, if that is finite."""
    if np.isinf(w.lower[j] if low else w.upper[j]):
        low, w.reduced[j] = not low, 0
    value = w.lower[j] if low else w.upper[j]
    value = 0.0 if np.isinf(value) else value
    if value != w.x[j]:
        for k in range(w.starts[j], w.starts[j + 1]):
            w.residual[w.rows[k]] -= w.entries[k] * (value - w.x[j])
    w.x[j], w.way[j] = value, 0 if w.lower[j] == w.upper[j] else 1 if low else -1


@compiled
def measure_residual(w: Work) -> float:
    w.residual.fill(0)
    for j in range(len(w.x)):
        if w.x[j] != 0:
            for k in range(w.starts[j], w.starts[j + 1]):
                w.residual[w.rows[k]] -= w.entries[k] * w.x[j]
    worst = 0.0
    for gap in w.residual:
        worst = max(worst, abs(gap))
    return worst


@compiled
def factor(w: Work, cold: bool) -> bool:
    """Invert the basis afresh, from that of the slacks. From cold, only free variables join it, as all must."""
    height, width = w.dense.shape
    for j in range(len(w.x)):
        w.candidates[j] = np.isinf(w.lower[j]) and np.isinf(w.upper[j]) if cold else w.basic[j] >= 0
        w.basic[j] = -1
        if cold:  # slightly uneven costs keep the dual simplex from stalling on ties
            w.x[j], w.reduced[j] = 0, w.cost[j] + 1e-7 * (1 + j * 0.618034 % 1)
    w.inverse.fill(0)
    for i in range(height):
        w.inverse[i, i], w.basis[i], w.basic[width + i] = -1, width + i, i
    for j in range(width):
        if w.candidates[j]:
            solve_column(w, j)
            best, size = -1, 1e-7
            for i in range(height):
                if not w.candidates[w.basis[i]] and abs(w.column[i]) > size:
                    best, size = i, abs(w.column[i])
            if best >= 0:
                exchange(w, best, j)
            elif np.isinf(w.lower[j]) and np.isinf(w.upper[j]):
                return False
    for j in range(len(w.x)):
        if w.basic[j] >= 0:
            w.way[j], w.reduced[j] = 0, 0
        elif cold or w.way[j] == 0:
            rest(w, j, w.reduced[j] >= 0)
    measure_residual(w)
    return True


@compiled
def move(w: Work, step: float) -> None:
    for i, j in enumerate(w.basis):
        w.x[j] -= step * w.column[i]


@compiled
def pivot(w: Work, at: int, entering: int, falls: bool, sign: float) -> None:
    """Exchange two variables. `column` is the entering one's, and `pivot_row` is `sign` times the leaving one's."""
    leaving = w.basis[at]
    bound = w.lower[leaving] if falls else w.upper[leaving]
    step = (w.x[leaving] - bound) / w.column[at]
    move(w, step)
    w.x[entering] += step
    w.x[leaving] = bound
    add(w.reduced, -w.reduced[entering] / (sign * w.column[at]), w.pivot_row)
    exchange(w, at, entering)
    w.way[leaving] = 0 if w.lower[leaving] == w.upper[leaving] else 1 if falls else -1


@compiled
def take_row(w: Work, at: int, sign: float) -> None:
    for c in range(len(w.basis)):
        w.row[c] = sign * w.inverse[c, at]
    combine_rows(w)


@compiled
def absorb_residual(w: Work) -> None:
    """Move the basic variables so that every row holds again."""
    w.column.fill(0)
    for i, gap in enumerate(w.residual):
        if abs(gap) > 100 * NOISE:
            add(w.column, gap, w.inverse[i])
    move(w, -1.0)
    w.residual.fill(0)


@compiled
def dual_ratio_test(w: Work) -> int:
    """Harris's: of the variables whose reduced costs reach zero about first, the one with the largest pivot."""
    count, reach = 0, np.inf
    for j in range(len(w.x)):
        size = w.pivot_row[j] * w.way[j]
        if (size > SMALLEST_PIVOT) & (w.reduced[j] * w.way[j] <= reach * size):
            reach = min(reach, (max(w.reduced[j] * w.way[j], 0.0) + FEASIBLE) / size)
            w.candidates[count] = j
            count += 1
    entering, largest = -1, 0.0
    for j in w.candidates[:count]:
        size = abs(w.pivot_row[j])
        if size > largest and w.reduced[j] * w.way[j] <= reach * size:
            entering, largest = j, size
    return entering


@compiled
def dual_simplex(w: Work, limit: int) -> int:
    """The number of pivots, or -1 on failure."""
    absorb_residual(w)
    for pivots in range(limit):
        at, steepest, excess = -1, 0.0, 0.0
        for i, j in enumerate(w.basis):
            over = w.x[j] - min(max(w.x[j], w.lower[j]), w.upper[j])
            if abs(over) > FEASIBLE:
                norm = 0.0
                for c in range(len(w.basis)):
                    norm += w.inverse[c, i] ** 2
                if over * over > steepest * norm:
                    at, steepest, excess = i, over * over / norm, over
        if at < 0:
            return pivots
        take_row(w, at, np.sign(excess))
        # A variable whose whole range does not mend the row just flips to its other bound.
        j, left = dual_ratio_test(w), abs(excess)
        while j >= 0 and left - abs(w.pivot_row[j]) * (w.upper[j] - w.lower[j]) > FEASIBLE:
            left -= abs(w.pivot_row[j]) * (w.upper[j] - w.lower[j])
            rest(w, j, w.way[j] < 0)
            j = dual_ratio_test(w)
        if j < 0:
            return -1
        if left < abs(excess):
            absorb_residual(w)
        w.reduced[j] = w.way[j] * max(w.reduced[j] * w.way[j], 0.0)
        solve_column(w, j)
        pivot(w, at, j, excess < 0, np.sign(excess))
    return -1


@compiled
def price(w: Work) -> bool:
    """The true reduced costs. Whether the basis prices to zero, which does not take the inverse on trust."""
    for i, j in enumerate(w.basis):
        w.column[i] = w.cost[j]
    for c in range(len(w.basis)):  # a row whose slack is basic has a price of zero
        w.row[c] = dot(w.column, w.inverse[c]) if w.basic[w.dense.shape[1] + c] < 0 else 0.0
    combine_rows(w)
    for j in range(len(w.x)):
        w.reduced[j] = w.cost[j] - w.pivot_row[j]
    worst = 0.0
    for j in w.basis:
        worst, w.reduced[j] = max(worst, abs(w.reduced[j])), 0
    return worst <= VERIFIED


@compiled
def primal_simplex(w: Work, limit: int) -> int:
    """The number of steps, or -1 on failure. It ends only on freshly priced reduced costs with no wrong sign."""
    fresh, trusted = True, price(w)
    for steps in range(limit):
        entering, gain = -1, FEASIBLE
        for j in range(len(w.x)):
            if -w.reduced[j] * w.way[j] > gain:
                entering, gain = j, abs(w.reduced[j])
        if entering < 0:
            if fresh:
                return steps if trusted else -1
            fresh, trusted = True, price(w)
            continue
        sign = w.way[entering]
        solve_column(w, entering)
        reach = own = w.upper[entering] - w.lower[entering]
        for i, j in enumerate(w.basis):
            size = abs(w.column[i])
            w.row[i] = max(w.x[j] - w.lower[j] if sign * w.column[i] > 0 else w.upper[j] - w.x[j], 0.0)
            if (size > SMALLEST_PIVOT) & (w.row[i] + FEASIBLE < reach * size):
                reach = (w.row[i] + FEASIBLE) / size
        at, largest = -1, SMALLEST_PIVOT
        for i in range(len(w.basis)):
            if (abs(w.column[i]) > largest) & (w.row[i] <= reach * abs(w.column[i])):
                at, largest = i, abs(w.column[i])
        if np.isinf(reach) or (at < 0 and own > reach):
            return -1
        if own <= reach:
            move(w, sign * own)
            w.x[entering], w.way[entering] = w.upper[entering] if sign > 0 else w.lower[entering], -sign
        else:
            take_row(w, at, 1.0)
            pivot(w, at, entering, sign * w.column[at] > 0, 1.0)
            fresh = False
    return -1


@compiled
def set_entry(w: Work, k: int, value: float) -> None:
    row, j = w.rows[k], w.columns[k]
    w.residual[row] -= (value - w.entries[k]) * w.x[j]
    w.entries[k] = w.dense[row, j] = value


@compiled
def swap_in_worst_cut(w: Work, cuts: CutPool) -> bool:
    """Put the most violated cut in the loosest slot. False if none is violated."""
    cuts.excess.fill(0)
    for k, j in enumerate(cuts.columns):
        add(cuts.excess, w.x[j], cuts.coefficients[k])
    worst, excess = -1, 2 * FEASIBLE
    for c in range(len(cuts.upper)):
        if cuts.excess[c] - cuts.upper[c] > excess:
            worst, excess = c, cuts.excess[c] - cuts.upper[c]
    if worst < 0:
        return False
    # There are more slots than columns in a cut, so some slot's slack is always in the basis.
    slack, loosest = 0, -np.inf
    for j in range(len(w.x) - cuts.slots, len(w.x)):
        if w.basic[j] >= 0 and w.upper[j] - w.x[j] > loosest:
            slack, loosest = j, w.upper[j] - w.x[j]
    w.upper[slack] = cuts.upper[worst]
    for k, j in enumerate(cuts.columns):
        entry = w.starts[j + 1] - (len(w.x) - slack)
        if w.basic[j] >= 0:
            for c in range(len(w.basis)):
                w.inverse[c, w.basic[slack]] += (cuts.coefficients[k, worst] - w.entries[entry]) * w.inverse[
                    c, w.basic[j]
                ]
        set_entry(w, entry, cuts.coefficients[k, worst])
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
def optimise(w: Work, cuts: CutPool, priced: bool) -> int:
    """The number of pivots, or -1 if the answer is in doubt. `priced`: the reduced costs are still the true ones."""
    limit, total = 100 + 20 * len(w.basis), 0
    for _ in range(limit):
        pivots = dual_simplex(w, limit)
        if pivots < 0:
            break
        total, priced = total + pivots, priced and pivots == 0
        if swap_in_worst_cut(w, cuts):
            continue
        steps = 0 if priced else primal_simplex(w, limit + len(w.x))
        if steps < 0:
            break
        total, priced = total + steps, True
        if steps == 0 or not swap_in_worst_cut(w, cuts):
            return total if verified(w) else -1
    return -1


@compiled
def change(w: Work, data: Floats, index: Ints, values: Floats, warm: bool) -> tuple[bool, int]:
    """Take other numbers. Whether the reduced costs still hold, and how many pivots that took."""
    costs, size = len(w.entries), len(w.x)
    priced, pivots, waiting = True, 0, -1
    for n, k in enumerate(index):
        if data[k] != values[n]:
            priced &= k >= costs + size
            if k < costs:
                set_entry(w, k, values[n])
                waiting = w.columns[k] if warm and w.basic[w.columns[k]] >= 0 else -1
            data[k] = values[n]
        # A basic column that has changed replaces its old self.
        if waiting >= 0 and (n + 1 == len(index) or index[n + 1] >= w.starts[waiting + 1]):
            solve_column(w, waiting)
            steady = abs(w.column[w.basic[waiting]]) > 1e-3
            if steady:
                exchange(w, w.basic[waiting], waiting)
            pivots, waiting = pivots + (1 if steady else PIVOTS_PER_FACTORING), -1
    for k in index:
        if warm and k >= costs + size:
            j = k - costs - (size if k < costs + 2 * size else 2 * size)
            if w.basic[j] < 0:
                rest(w, j, w.way[j] > 0 if w.way[j] else w.reduced[j] >= 0)
                priced &= not (np.isinf(w.lower[j]) or np.isinf(w.upper[j]))
    return priced, pivots


@njit(cache=True, nogil=True, **OPTIONS)
def solve_cases(
    w: Work,
    cuts: CutPool,
    data: Floats,
    index: Ints,
    values: Floats,
    sets: Ints,
    cases: Ints,
    watched: Ints,
    out: Floats,
) -> None:
    """`w`'s entries, costs and bounds are views of `data`.

    A row of `sets` gives a set of variants' span in `index`, and its start in `values`.
    A row of `out` takes a case's objective, then the watched values, then their reduced costs.
    """
    pivots, warm = 0, False
    for n in range(len(cases)):
        priced = warm
        for s in range(len(sets)):
            if n == 0 or cases[n, s] != cases[n - 1, s]:
                source = sets[s, 2] + cases[n, s] * (sets[s, 1] - sets[s, 0])
                holds, used = change(w, data, index[sets[s, 0] : sets[s, 1]], values[source:], warm)
                priced, pivots = priced and holds, pivots + used
        for attempt in range(3):
            if not warm or attempt or pivots >= PIVOTS_PER_FACTORING:
                pivots, priced, warm = 0, False, factor(w, not warm or attempt == 2)
            used = optimise(w, cuts, priced) if warm else -1
            if used >= 0:
                break
        pivots, warm = pivots + used, used >= 0
        out[n, 0] = dot(w.cost, w.x) if warm else np.nan
        for k, j in enumerate(watched):
            out[n, 1 + k], out[n, 1 + len(watched) + k] = w.x[j], w.reduced[j]
