"""The true reduced costs, and the primal simplex method, which mends their signs. Compiled by Numba."""

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.lp.basis import (
    FAILED,
    FEASIBLE,
    PIVOTED,
    SMALLEST_PIVOT,
    VERIFIED,
    Work,
    move,
    pivot,
    solve_column,
    solve_row,
)
from hydrodss.lp.compiling import compiled, each
from hydrodss.lp.inverse import row_times
from hydrodss.lp.matrix import combine_rows
from hydrodss.lp.vectors import clear, list_nonzeros

REFINEMENTS = 4


@compiled
def price(w: Work) -> None:
    """The reduced costs d = cost - y A, from the matrix itself. They are `priced` if the basic variables' are zero.

    The duals y are the slacks' reduced costs as pivots have left them, corrected by the inverse if that is needed.
    """
    a, y = w.matrix, w.row.values
    clear(y, a.height)
    error = np.inf
    for _ in each(0, REFINEMENTS):
        for i in each(0, a.height):
            y[i] = y[i] + w.reduced[a.width + i] if w.basic[a.width + i] < 0 else 0.0
        list_nonzeros(w.row, a.height)
        combine_rows(a, w.row, w.pivot_row)
        for j in range(a.width + a.height):
            w.reduced[j] = w.cost[j] - w.pivot_row.values[j]
        error = 0.0
        for i in each(0, a.height):
            y[i] = w.reduced[w.basis[i]]
            w.reduced[w.basis[i]] = 0.0
            error = abs(y[i]) if abs(y[i]) > error else error
        if error <= FEASIBLE / 10:
            break
        row_times(w.inverse, y, a.height)
    w.priced = error <= VERIFIED


@compiled
def price_only(w: Work, cost: Floats) -> None:
    """`pivot_row` = y A, for the duals y that this basis would have with those costs of the columns."""
    a, y = w.matrix, w.row.values
    clear(y, a.height)
    for i in each(0, a.height):
        y[i] = cost[w.basis[i]] if w.basis[i] < a.width else 0.0
    row_times(w.inverse, y, a.height)
    list_nonzeros(w.row, a.height)
    combine_rows(a, w.row, w.pivot_row)


@compiled
def most_gainful(w: Work) -> int:
    """The variable whose reduced cost has the wrong sign by most, or -1."""
    size, wrong = w.matrix.width + w.matrix.height, 0
    for j in range(size):  # a count vectorises, and usually there is none
        wrong += -w.reduced[j] * w.way[j] > FEASIBLE
    entering, gain = -1, FEASIBLE
    if wrong:
        for j in each(0, size):
            if -w.reduced[j] * w.way[j] > gain:
                entering, gain = j, abs(w.reduced[j])
    return entering


@compiled
def primal_step(w: Work, entering: int) -> int:
    """By Harris's rule: of the places that block the entering variable about first, that with the largest pivot."""
    sign, own = w.way[entering], w.upper[entering] - w.lower[entering]
    solve_column(w, entering)
    column, rooms, reach = w.column, w.ratios, own
    for n in each(0, column.count):
        j, entry = w.basis[column.places[n]], column.values[column.places[n]]
        room = w.x[j] - w.lower[j] if sign * entry > 0 else w.upper[j] - w.x[j]
        rooms[n] = room if room > 0 else 0.0
        if (abs(entry) > SMALLEST_PIVOT) & (rooms[n] + FEASIBLE < reach * abs(entry)):
            reach = (rooms[n] + FEASIBLE) / abs(entry)
    if np.isinf(reach):
        return FAILED
    if own <= reach:  # it reaches its other bound first
        move(w, sign * own)
        w.x[entering] = w.upper[entering] if sign > 0 else w.lower[entering]
        w.way[entering] = -sign
        w.pivots += 1
        return PIVOTED
    at, largest = -1, SMALLEST_PIVOT
    for n in each(0, column.count):
        size = abs(column.values[column.places[n]])
        if (size > largest) & (rooms[n] <= reach * size):
            at, largest = column.places[n], size
    if at < 0:
        return FAILED
    solve_row(w, at)
    return pivot(w, at, entering, sign * column.values[at] > 0)
