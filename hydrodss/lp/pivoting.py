"""The dual and the primal simplex method, with bounded variables. Compiled by Numba."""

import numpy as np

from hydrodss.lp.basis import (
    WORD,
    Work,
    absorb_residual,
    add,
    combine_rows,
    compiled,
    dot,
    exchange,
    list_bits,
    list_nonzeros,
    rest,
    solve_column,
    take_row,
    unevenness,
)

FEASIBLE, VERIFIED = 1e-9, 1e-8
SMALLEST_PIVOT = 1e-9
STALL = 64  # pivots, or cuts brought in, after which ties are broken
FAILED, IMPOSSIBLE = -1, -2  # in place of a count of pivots


@compiled
def move(w: Work, step: float, in_column: int) -> None:
    """The basic variables make way for a step of the one whose `column` is held."""
    for i in w.in_column[:in_column]:
        w.x[w.basis[i]] -= step * w.column[i]


@compiled
def pivot(w: Work, at: int, entering: int, falls: bool, in_row: int, in_column: int) -> None:
    """The variable in place `at` leaves for its lower bound if it `falls`, or else its upper one."""
    leaving = w.basis[at]
    bound = w.lower[leaving] if falls else w.upper[leaving]
    step = (w.x[leaving] - bound) / w.column[at]
    move(w, step, in_column)
    w.x[entering] += step
    w.x[leaving] = bound
    add(w.reduced, -w.reduced[entering] / w.column[at], w.pivot_row)
    exchange(w, at, entering, in_row, in_column)
    if w.lower[leaving] != w.upper[leaving]:
        w.way[leaving] = 1 if falls else -1


@compiled
def steepest_infeasibility(w: Work) -> tuple[int, float]:
    """The place whose variable is furthest out of bounds for the length of its row, and by how much; or -1."""
    count = np.uint32(0)
    for i in range(len(w.basis)):  # with no branch, since no processor could foresee which are out
        j = w.basis[i]
        w.in_row[count] = i
        count += np.uint32((w.x[j] < w.lower[j] - FEASIBLE) | (w.x[j] > w.upper[j] + FEASIBLE))
    at, steepest, excess = -1, 0.0, 0.0
    for i in w.in_row[:count]:
        j = w.basis[i]
        over = w.x[j] - min(max(w.x[j], w.lower[j]), w.upper[j])
        steepness = over * over / max(w.norms[i], 1e-8)
        if steepness > steepest:
            at, steepest, excess = int(np.int64(i)), steepness, over
    return at, excess


@compiled
def list_candidates(w: Work, sign: float) -> int:
    """The variables that would mend the leaving one by moving in their way. Returns how many."""
    count = 0
    for first in range(0, len(w.x), WORD):
        row, way, bits = w.pivot_row[first : first + WORD], w.way[first : first + WORD], np.uint64(0)
        for n in range(len(row)):
            bits |= np.uint64(sign * row[n] * way[n] > SMALLEST_PIVOT) << np.uint64(n)
        count = list_bits(bits, first, w.candidates, count)
    return count


@compiled
def dual_ratio_test(w: Work, count: int) -> int:
    """Harris's: of the candidates whose reduced costs reach zero about first, the one with the largest pivot.

    Returns its position among the candidates.
    """
    reach = np.inf
    for j in w.candidates[:count]:
        reach = min(reach, (max(w.reduced[j] * w.way[j], 0.0) + FEASIBLE) / abs(w.pivot_row[j]))
    chosen, largest = -1, 0.0
    for n, j in enumerate(w.candidates[:count]):
        size = abs(w.pivot_row[j])
        if w.reduced[j] * w.way[j] <= reach * size and size > largest:
            chosen, largest = n, size
    return chosen


@compiled
def entering_variable(w: Work, excess: float) -> int:
    """By the long-step rule: a variable whose whole range does not mend the excess flips to its other bound."""
    count, left = list_candidates(w, np.sign(excess)), abs(excess)
    while count > 0:
        n = dual_ratio_test(w, count)
        if n < 0:
            break
        j = w.candidates[n]
        mends = abs(w.pivot_row[j]) * (w.upper[j] - w.lower[j])
        if left - mends <= FEASIBLE:
            if left < abs(excess):
                absorb_residual(w)
            return int(np.int64(j))
        left -= mends
        rest(w, j, w.way[j] < 0)
        count -= 1
        w.candidates[n] = w.candidates[count]
    return FAILED


@compiled
def break_ties(w: Work) -> None:
    """Slightly uneven reduced costs end a stall among equally good bases. Pricing later restores the true ones."""
    for j in range(len(w.x)):
        w.reduced[j] += w.way[j] * unevenness(j)


@compiled
def is_impossible(w: Work) -> bool:
    """Whether `pivot_row` · x cannot be zero within the bounds. It is a sum of the rows, so then no x meets them."""
    least = most = 0.0
    for j in range(len(w.x)):
        entry = w.pivot_row[j]
        if abs(entry) > SMALLEST_PIVOT:
            least += entry * (w.lower[j] if entry > 0 else w.upper[j])
            most += entry * (w.upper[j] if entry > 0 else w.lower[j])
    return least > FEASIBLE / 2 or most < -FEASIBLE / 2


@compiled
def dual_simplex(w: Work, limit: int) -> int:
    """Restores feasibility, with any reduced costs that have the right signs. Returns the number of pivots."""
    absorb_residual(w)
    for pivots in range(limit):
        at, excess = steepest_infeasibility(w)
        if at < 0:
            return pivots
        if pivots % STALL == STALL - 1:
            break_ties(w)
        in_row = take_row(w, at)
        combine_rows(w, in_row)
        j = entering_variable(w, excess)
        if j == FAILED:
            return IMPOSSIBLE if is_impossible(w) else FAILED
        w.reduced[j] = w.way[j] * max(w.reduced[j] * w.way[j], 0.0)
        pivot(w, at, j, excess < 0, in_row, solve_column(w, j))
    return FAILED


@compiled
def price(w: Work, from_inverse: bool) -> float:
    """The true reduced costs, d = cost - y A. Returns the largest of a basic variable, which should be zero.

    The duals y come from the inverse, or else are the slacks' reduced costs as pivots have left them. Either way the
    result is checked against the matrix itself, and takes neither on trust.
    """
    width = len(w.x) - len(w.basis)
    if from_inverse:
        for i, j in enumerate(w.basis):
            w.column[i] = w.cost[j]
    for c in range(len(w.basis)):
        if w.basic[width + c] >= 0:
            w.row[c] = 0
        elif from_inverse:
            w.row[c] = dot(w.column, w.inverse[c])
        else:
            w.row[c] = w.reduced[width + c]
    combine_rows(w, list_nonzeros(w.row, w.in_row))
    for j in range(len(w.x)):
        w.reduced[j] = w.cost[j] - w.pivot_row[j]
    worst = 0.0
    for j in w.basis:
        worst = max(worst, abs(w.reduced[j]))
        w.reduced[j] = 0
    return worst


@compiled
def most_gainful(w: Work) -> int:
    """The variable whose reduced cost has the wrong sign by most, or -1."""
    wrong = 0
    for j in range(len(w.x)):  # a count vectorises, and usually there is none
        wrong += -w.reduced[j] * w.way[j] > FEASIBLE
    entering, gain = -1, FEASIBLE
    if wrong:
        for j in range(len(w.x)):
            if -w.reduced[j] * w.way[j] > gain:
                entering, gain = j, abs(w.reduced[j])
    return entering


@compiled
def primal_ratio_test(w: Work, sign: float, own: float, in_column: int) -> tuple[int, float]:
    """Harris's: the place that blocks the entering variable about first with the largest pivot, and its reach."""
    reach = own
    for i in w.in_column[:in_column]:
        j, size = w.basis[i], abs(w.column[i])
        w.row[i] = max(w.x[j] - w.lower[j] if sign * w.column[i] > 0 else w.upper[j] - w.x[j], 0.0)
        if (size > SMALLEST_PIVOT) & (w.row[i] + FEASIBLE < reach * size):
            reach = (w.row[i] + FEASIBLE) / size
    at, largest = -1, SMALLEST_PIVOT
    for i in w.in_column[:in_column]:
        if (abs(w.column[i]) > largest) & (w.row[i] <= reach * abs(w.column[i])):
            at, largest = int(np.int64(i)), abs(w.column[i])
    return at, reach


@compiled
def primal_simplex(w: Work, limit: int, same_costs: bool) -> int:
    """Returns the number of steps. It ends only on freshly priced reduced costs with no wrong sign.

    `same_costs`: the reduced costs have come from the true ones by pivots alone.
    """
    fresh, error = False, 0.0
    for steps in range(limit):
        entering = most_gainful(w) if steps else -1
        if entering < 0:
            if fresh:
                return steps - 1 if error <= VERIFIED else FAILED
            error = price(w, False) if same_costs else np.inf
            if error > FEASIBLE / 10:
                error = price(w, True)
            fresh = same_costs = True
            continue
        sign, own = w.way[entering], w.upper[entering] - w.lower[entering]
        in_column = solve_column(w, entering)
        at, reach = primal_ratio_test(w, sign, own, in_column)
        if np.isinf(reach) or (at < 0 and own > reach):
            break
        if own <= reach:  # it reaches its other bound first
            move(w, sign * own, in_column)
            w.x[entering] = w.upper[entering] if sign > 0 else w.lower[entering]
            w.way[entering] = -sign
        else:
            in_row = take_row(w, at)
            combine_rows(w, in_row)
            pivot(w, at, entering, sign * w.column[at] > 0, in_row, in_column)
            fresh = False
    return FAILED
