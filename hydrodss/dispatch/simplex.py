"""A small dense simplex, compiled by Numba, for long runs of near-identical LPs.

The LP is `A x - s = 0` with bounds on x and s. The dual simplex first restores feasibility, using the previous
case's reduced costs: any that have the right signs will do. The primal simplex then works with the true costs.
Every answer is verified against the LP's own numbers; one that fails is left as NaN, for HiGHS.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from hydrodss.arrays import Floats, Ints

FEASIBLE = 1e-9
SMALLEST_PIVOT = 1e-9
VERIFIED = 1e-8
PIVOTS_PER_FACTORING = 200

# Reordered sums let the loops vectorise. Infinities and NaN keep their meaning.
compiled = njit(cache=True, nogil=True, fastmath={"reassoc", "contract", "nsz"}, error_model="numpy")
inlined = njit(inline="always")


class Work(NamedTuple):
    starts: Ints  # A by columns, with the slacks' columns after its own
    rows: Ints
    entries: Floats
    cost: Floats
    lower: Floats
    upper: Floats
    x: Floats
    reduced: Floats
    side: Ints  # 1 at the lower bound, -1 at the upper, 0 in the basis
    basis: Ints
    inverse: Floats
    by_row: Floats  # scratch
    column: Floats
    pivot_row: Floats


class Cuts(NamedTuple):
    """Rows kept outside the LP. Its last rows are slots, which hold those that matter at the moment."""

    columns: Ints
    coefficients: Floats  # [column, cut]
    upper: Floats
    slots: int
    excess: Floats  # scratch


@inlined
def dot_column(w: Work, j: int, vector: Floats) -> float:
    total = 0.0
    for k in range(w.starts[j], w.starts[j + 1]):
        total += w.entries[k] * vector[w.rows[k]]
    return total


@inlined
def solve_column(w: Work, j: int) -> None:
    """The entering column in terms of the basis."""
    for i in range(len(w.basis)):
        w.column[i] = dot_column(w, j, w.inverse[i])


@inlined
def exchange(w: Work, i: int, entering: int) -> None:
    inverse, scale = w.inverse, 1 / w.column[i]
    for c in range(len(w.basis)):
        w.by_row[c] = inverse[i, c] * scale
    for r in range(len(w.basis)):
        factor = w.column[r]
        if factor != 0:
            for c in range(len(w.basis)):
                inverse[r, c] -= factor * w.by_row[c]
    for c in range(len(w.basis)):
        inverse[i, c] = w.by_row[c]
    w.basis[i], w.side[entering] = entering, 0


@compiled
def factor(w: Work) -> None:
    """Invert the basis afresh, from the slacks' basis. A column that has become dependent drops out."""
    height = len(w.basis)
    width = len(w.x) - height
    w.inverse[:] = 0
    for i in range(height):
        w.inverse[i, i], w.basis[i] = -1, width + i
    for j in range(width):
        if w.side[j] == 0:
            solve_column(w, j)
            best, size = -1, 1e-7
            for i in range(height):
                if w.side[w.basis[i]] != 0 and abs(w.column[i]) > size:
                    best, size = i, abs(w.column[i])
            if best < 0:
                w.side[j] = 1
            else:
                exchange(w, best, j)
    for j in w.basis:
        w.side[j], w.reduced[j] = 0, 0


@inlined
def place(w: Work) -> None:
    """Put each nonbasic variable on the bound that its reduced cost asks for, and solve for the basis."""
    w.by_row[:] = 0
    for j in range(len(w.x)):
        if w.side[j] != 0:
            if w.reduced[j] * w.side[j] < -FEASIBLE:
                w.side[j] = -w.side[j]
            value = w.lower[j] if w.side[j] > 0 else w.upper[j]
            if np.isinf(value):
                w.side[j], w.reduced[j] = -w.side[j], 0
                value = w.lower[j] if w.side[j] > 0 else w.upper[j]
            w.x[j] = value = 0.0 if np.isinf(value) else value
            if value != 0:
                for k in range(w.starts[j], w.starts[j + 1]):
                    w.by_row[w.rows[k]] -= w.entries[k] * value
    for i in range(len(w.basis)):
        total = 0.0
        for c in range(len(w.basis)):
            total += w.inverse[i, c] * w.by_row[c]
        w.x[w.basis[i]] = total


@inlined
def move(w: Work, entering: int, step: float) -> None:
    w.x[entering] += step
    for i in range(len(w.basis)):
        w.x[w.basis[i]] -= step * w.column[i]


@inlined
def can_move(w: Work, j: int, direction: float) -> bool:
    return w.x[j] < w.upper[j] if direction > 0 else w.x[j] > w.lower[j]


@inlined
def dual_simplex(w: Work, limit: int) -> int:
    """The number of pivots, or -1 on failure."""
    for pivots in range(limit):
        row, steepest, excess = -1, 0.0, 0.0
        for i in range(len(w.basis)):
            j = w.basis[i]
            over = w.x[j] - min(max(w.x[j], w.lower[j]), w.upper[j])
            if abs(over) > FEASIBLE:
                norm = 0.0
                for c in range(len(w.basis)):
                    norm += w.inverse[i, c] ** 2
                if over * over > steepest * norm:
                    row, steepest, excess = i, over * over / norm, over
        if row < 0:
            return pivots
        # Harris's ratio test: of the near ties, take the largest pivot.
        sign, reach, inverse_row = np.sign(excess), np.inf, w.inverse[row]
        for j in range(len(w.x)):
            w.pivot_row[j] = a = sign * dot_column(w, j, inverse_row) if w.side[j] != 0 else 0.0
            if abs(a) > SMALLEST_PIVOT and can_move(w, j, a):
                room = max(w.reduced[j] if a > 0 else -w.reduced[j], 0.0) + FEASIBLE
                if room < reach * abs(a):
                    reach = room / abs(a)
        entering, size = -1, SMALLEST_PIVOT
        for j in range(len(w.x)):
            a = w.pivot_row[j]
            if abs(a) > size and w.reduced[j] * a <= reach * a * a and can_move(w, j, a):
                entering, size = j, abs(a)
        if entering < 0:
            return -1
        leaving, ratio = w.basis[row], max(w.reduced[entering] / w.pivot_row[entering], 0.0)
        for j in range(len(w.x)):
            w.reduced[j] -= ratio * w.pivot_row[j]
        solve_column(w, entering)
        move(w, entering, excess / w.column[row])
        w.x[leaving] = w.upper[leaving] if sign > 0 else w.lower[leaving]
        w.side[leaving], w.reduced[leaving], w.reduced[entering] = -int(sign), -sign * ratio, 0
        exchange(w, row, entering)
    return -1


@inlined
def primal_simplex(w: Work, limit: int) -> int:
    """The number of pivots, or -1 on failure. Ends with the true reduced costs, none of the wrong sign."""
    for pivots in range(limit):
        w.by_row[:] = 0
        for i in range(len(w.basis)):
            cost = w.cost[w.basis[i]]
            if cost != 0:
                for c in range(len(w.basis)):
                    w.by_row[c] += cost * w.inverse[i, c]
        entering, gain = -1, FEASIBLE
        for j in range(len(w.x)):
            w.reduced[j] = d = w.cost[j] - dot_column(w, j, w.by_row)
            if abs(d) > gain and w.side[j] != 0 and can_move(w, j, -d):
                entering, gain = j, abs(d)
        if entering < 0:
            return pivots
        sign = -np.sign(w.reduced[entering])
        solve_column(w, entering)
        reach = own = w.upper[entering] - w.x[entering] if sign > 0 else w.x[entering] - w.lower[entering]
        for i in range(len(w.basis)):
            j, a = w.basis[i], sign * w.column[i]
            w.by_row[i] = max(w.x[j] - w.lower[j] if a > 0 else w.upper[j] - w.x[j], 0.0)
            if abs(a) > SMALLEST_PIVOT:
                reach = min(reach, (w.by_row[i] + FEASIBLE) / abs(a))
        if np.isinf(reach):
            return -1
        if own <= reach:
            move(w, entering, sign * own)
            w.x[entering], w.side[entering] = w.upper[entering] if sign > 0 else w.lower[entering], -int(sign)
            continue
        row, size = -1, SMALLEST_PIVOT
        for i in range(len(w.basis)):
            if abs(w.column[i]) > size and w.by_row[i] <= reach * abs(w.column[i]):
                row, size = i, abs(w.column[i])
        if row < 0:
            return -1
        leaving, falls = w.basis[row], sign * w.column[row] > 0
        bound = w.lower[leaving] if falls else w.upper[leaving]
        move(w, entering, (w.x[leaving] - bound) / w.column[row])
        w.x[leaving], w.side[leaving] = bound, 1 if falls else -1
        exchange(w, row, entering)
    return -1


@inlined
def verified_objective(w: Work) -> float:
    """NaN unless x meets every row and bound, and the basis prices to zero. Neither check trusts the inverse."""
    w.by_row[:] = 0
    objective, worst = 0.0, 0.0
    for j in range(len(w.x)):
        if w.x[j] != 0:
            objective += w.cost[j] * w.x[j]
            for k in range(w.starts[j], w.starts[j + 1]):
                w.by_row[w.rows[k]] += w.entries[k] * w.x[j]
    for i in range(len(w.basis)):
        j = w.basis[i]
        worst = max(worst, abs(w.by_row[i]), abs(w.reduced[j]), w.lower[j] - w.x[j], w.x[j] - w.upper[j])
        w.reduced[j] = 0
    return objective if worst <= VERIFIED else np.nan


@inlined
def swap_in_worst_cut(w: Work, cuts: Cuts) -> bool:
    """Put the most violated cut in the loosest slot. False if none is violated."""
    for c in range(len(cuts.upper)):
        cuts.excess[c] = -cuts.upper[c]
    for k, j in enumerate(cuts.columns):
        for c in range(len(cuts.upper)):
            cuts.excess[c] += cuts.coefficients[k, c] * w.x[j]
    worst, excess = -1, 2 * FEASIBLE
    for c in range(len(cuts.upper)):
        if cuts.excess[c] > excess:
            worst, excess = c, cuts.excess[c]
    if worst < 0:
        return False
    # There are more slots than columns in a cut, so some slot's slack is always in the basis.
    height, at, loosest = len(w.basis), 0, -np.inf
    for i, j in enumerate(w.basis):
        if j >= len(w.x) - cuts.slots and w.upper[j] - w.x[j] > loosest:
            at, loosest = i, w.upper[j] - w.x[j]
    from_end = len(w.x) - w.basis[at]
    w.upper[w.basis[at]], w.inverse[at] = cuts.upper[worst], 0
    w.inverse[at, height - from_end] = -1
    for k, j in enumerate(cuts.columns):
        w.entries[w.starts[j + 1] - from_end] = cuts.coefficients[k, worst]
        for i in range(height):
            if w.basis[i] == j:
                for c in range(height):
                    w.inverse[at, c] += cuts.coefficients[k, worst] * w.inverse[i, c]
    return True


@compiled
def optimise(w: Work, cuts: Cuts) -> tuple[float, int]:
    """The objective, NaN if in doubt, and the number of pivots."""
    limit, pivots = 100 + 20 * len(w.basis), 0
    for _ in range(limit):
        place(w)
        dual = dual_simplex(w, limit)
        primal = primal_simplex(w, limit + len(w.x)) if dual >= 0 else -1
        if primal < 0:
            break
        pivots += dual + primal
        if not swap_in_worst_cut(w, cuts):
            return verified_objective(w), pivots
    return np.nan, pivots


@compiled
def start_cold(w: Work) -> None:
    width = len(w.x) - len(w.basis)
    for j in range(len(w.x)):
        # Slightly uneven costs keep the dual simplex from stalling on ties.
        w.side[j], w.reduced[j] = j < width, abs(w.cost[j]) + 1e-6 * (1 + j * 0.618034 % 1)
    factor(w)


@compiled
def solve_cases(
    w: Work,
    cuts: Cuts,
    data: Floats,
    index: Ints,
    values: Floats,
    sets: Ints,
    cases: Ints,
    watched: Ints,
    answers: Floats,
) -> None:
    """`w`'s entries, costs and bounds are views of `data`.

    A row of `sets` gives a set's span in `index` and its start in `values`.
    A row of `answers` takes a case's objective, then the watched values, then their reduced costs.
    """
    pivots, cold = 0, True
    for n in range(len(cases)):
        for s in range(len(sets)):
            if n == 0 or cases[n, s] != cases[n - 1, s]:
                first, count = sets[s, 0], sets[s, 1] - sets[s, 0]
                source = sets[s, 2] + cases[n, s] * count
                for k in range(count):
                    if index[first + k] < len(w.entries) and data[index[first + k]] != values[source + k]:
                        pivots = PIVOTS_PER_FACTORING
                    data[index[first + k]] = values[source + k]
        for attempt in range(3):
            if cold or attempt == 2:
                start_cold(w)
                pivots, cold = 0, False
            elif attempt or pivots >= PIVOTS_PER_FACTORING:
                factor(w)
                pivots = 0
            answers[n, 0], used = optimise(w, cuts)
            pivots += used
            if not np.isnan(answers[n, 0]):
                break
        cold = np.isnan(answers[n, 0])
        for k in range(len(watched)):
            answers[n, 1 + k], answers[n, 1 + len(watched) + k] = w.x[watched[k]], w.reduced[watched[k]]
