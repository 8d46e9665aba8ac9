"""The dual simplex method, which restores feasibility. Compiled by Numba.

It works with any reduced costs. One that has the wrong sign counts as zero, and the primal method sees to it later.
"""

import numpy as np

from hydrodss.lp.basis import (
    FAILED,
    FEASIBLE,
    IMPOSSIBLE,
    SMALLEST_PIVOT,
    Work,
    absorb_residual,
    pivot,
    rest,
    solve_column,
    solve_row,
)
from hydrodss.lp.compiling import compiled, each, inlined
from hydrodss.lp.vectors import WORD, list_bits


@inlined
def excess(w: Work, j: int) -> float:
    """Over its upper bound or, if negative, under its lower one."""
    x = w.x[j]
    inside = x if x > w.lower[j] else w.lower[j]
    return x - (inside if inside < w.upper[j] else w.upper[j])


@compiled
def steepest_infeasibility(w: Work) -> int:
    """The place whose variable is furthest out of bounds for the length of its row, or -1."""
    count = 0
    for n in each(0, w.suspect_count):  # with no branch, since no processor could foresee which are out
        i = w.suspects[n]
        w.is_suspect[i] = abs(excess(w, w.basis[i])) > FEASIBLE
        w.suspects[count] = i
        count += w.is_suspect[i]
    w.suspect_count = count
    at, steepest = -1, -1.0
    for n in each(0, count):
        j = w.basis[w.suspects[n]]
        over = excess(w, j)
        steepness = over * over / w.norms[j]
        if steepness > steepest:
            at, steepest = w.suspects[n], steepness
    return at


@compiled
def list_candidates(w: Work, over: float) -> int:
    """The variables that would mend the leaving one by moving in their way, and their ratios. Returns how many.

    Those are left out whose reduced costs reach zero after that of one which mends it all.
    """
    row, way, reduced = w.pivot_row.values, w.way, w.reduced
    count, sign, reach = 0, 1.0 if over > 0 else -1.0, np.inf
    for word in each(0, w.pivot_row.count):
        first, bits = WORD * w.pivot_row.places[word], np.uint64(0)
        for n in range(WORD):
            size = sign * row[first + n] * way[first + n]
            is_near = reduced[first + n] * way[first + n] <= reach * size
            bits |= np.uint64((size > SMALLEST_PIVOT) & is_near) << np.uint64(n)
        listed, count = count, list_bits(bits, first, w.candidates, count)
        for n in each(listed, count):
            j = w.candidates[n]
            size, room = abs(row[j]), reduced[j] * way[j]
            reciprocal = 1 / size
            w.ratios[n] = (room if room > 0 else 0.0) * reciprocal
            own = w.ratios[n] + FEASIBLE * reciprocal
            reach = own if (own < reach) & (size * (w.upper[j] - w.lower[j]) >= abs(over)) else reach
    kept = 0
    for n in each(0, count):
        w.candidates[kept], w.ratios[kept] = w.candidates[n], w.ratios[n]
        kept += w.ratios[n] <= reach
    return kept


@compiled
def ratio_test(w: Work, count: int) -> int:
    """Harris's: of the candidates whose reduced costs reach zero about first, the one with the largest pivot.

    Returns its position among the candidates.
    """
    reach = np.inf
    for n in each(0, count):
        own = w.ratios[n] + FEASIBLE / abs(w.pivot_row.values[w.candidates[n]])
        reach = own if own < reach else reach
    chosen, largest = -1, 0.0
    for n in each(0, count):
        size = abs(w.pivot_row.values[w.candidates[n]])
        if (w.ratios[n] <= reach) & (size > largest):
            chosen, largest = n, size
    return chosen


@compiled
def entering_variable(w: Work, over: float) -> int:
    """By the long-step rule: a variable whose whole range does not mend the excess flips to its other bound."""
    count, left = list_candidates(w, over), abs(over)
    while count > 0:
        n = ratio_test(w, count)
        if n < 0:
            break
        j = w.candidates[n]
        left -= abs(w.pivot_row.values[j]) * (w.upper[j] - w.lower[j])
        if left <= FEASIBLE:
            return j
        rest(w, j, w.way[j] < 0)
        count -= 1
        w.candidates[n], w.ratios[n] = w.candidates[count], w.ratios[count]
    return -1


@compiled
def is_impossible(w: Work) -> bool:
    """Whether `pivot_row` · x cannot be zero within the bounds. It is a sum of the rows, so then no x meets them."""
    least = most = 0.0
    for j in each(0, w.matrix.width + w.matrix.height):
        entry = w.pivot_row.values[j]
        if abs(entry) > SMALLEST_PIVOT:
            least += entry * (w.lower[j] if entry > 0 else w.upper[j])
            most += entry * (w.upper[j] if entry > 0 else w.lower[j])
    return least > FEASIBLE / 2 or most < -FEASIBLE / 2


@compiled
def dual_step(w: Work, at: int) -> int:
    """The variable in that place, which is out of bounds, leaves the basis."""
    over = excess(w, w.basis[at])
    solve_row(w, at)
    j = entering_variable(w, over)
    if j < 0:
        w.priced = False
        return IMPOSSIBLE if is_impossible(w) else FAILED
    if w.moved:
        absorb_residual(w)
    if w.reduced[j] * w.way[j] < 0:
        w.reduced[j] = 0.0
    solve_column(w, j)
    return pivot(w, at, j, over < 0)


@compiled
def break_ties(w: Work) -> None:
    """Slightly uneven reduced costs end a stall among equally good bases. Pricing later restores the true ones."""
    for j in each(0, w.matrix.width + w.matrix.height):
        turns = j * 0.618034
        w.reduced[j] += w.way[j] * 1e-7 * (1 + turns - np.floor(turns))
    w.priced = False
