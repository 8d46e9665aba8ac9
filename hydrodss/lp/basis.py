"""The simplex's basis, the point that it stands at, and the step from one basis to the next. Compiled by Numba."""

import numpy as np

from hydrodss.arrays import Flags, Floats, Ints
from hydrodss.lp.compiling import compiled, each, inlined
from hydrodss.lp.inverse import Inverse, exchange, has_room, take_row, times_column
from hydrodss.lp.matrix import Matrix, add_column, combine_rows
from hydrodss.lp.structs import Struct
from hydrodss.lp.vectors import WORD, Sparse, clear, list_nonzeros, words

FEASIBLE, VERIFIED = 1e-9, 1e-8
SMALLEST_PIVOT = 1e-9
AGREEING = 1e-6  # the share by which a pivot may differ between its row and its column
PIVOTED, OPTIMAL, IMPOSSIBLE, FAILED = range(4)  # how a step or a solve ends
STALE = np.inf  # the wear of an inverse that cannot be used


class Work(Struct):
    matrix: Matrix
    cost: Floats  # [variable]
    lower: Floats
    upper: Floats
    x: Floats
    reduced: Floats
    way: Floats  # in which a nonbasic variable can move: 1, -1, or 0 if it is fixed or basic
    norms: Floats  # the squared length of a basic variable's row of the inverse
    basic: Ints  # its place in the basis, or -1
    basis: Ints  # [place]
    residual: Floats  # [row]: A x - s
    moved: bool  # since the residual was last absorbed
    priced: bool  # the reduced costs are the true ones, straight from the matrix
    pivots: int
    inverse: Inverse
    fresh_steps: int  # that it had when it was factored
    wear: float  # the work that it has taken since then, beyond what a fresh one would have
    suspects: Ints  # the places whose variables may be out of bounds
    suspect_count: int
    is_suspect: Flags
    column: Sparse  # the rest is scratch: a column in terms of the basis
    row: Sparse  # a row of the inverse, or the duals
    pivot_row: Sparse  # `row` times the matrix. Its places are words
    candidates: Ints
    ratios: Floats


@compiled
def solve_column(w: Work, j: int) -> None:
    """`column` = variable j's, in terms of the basis."""
    clear(w.column.values, w.matrix.height)
    add_column(w.matrix, j, 1.0, w.column.values)
    times_column(w.inverse, w.column.values, w.matrix.height)
    list_nonzeros(w.column, w.matrix.height)


@compiled
def solve_row(w: Work, at: int) -> None:
    """`row` and `pivot_row` become those of that place."""
    clear(w.row.values, w.matrix.height)
    take_row(w.inverse, at, w.row.values)
    list_nonzeros(w.row, w.matrix.height)
    combine_rows(w.matrix, w.row, w.pivot_row)


@inlined
def suspect(w: Work, at: int) -> None:
    w.suspects[w.suspect_count] = at
    w.suspect_count += not w.is_suspect[at]
    w.is_suspect[at] = True


@compiled
def move(w: Work, step: float) -> None:
    """The basic variables make way for a step of the one whose `column` is held."""
    count = w.suspect_count
    for n in each(0, w.column.count):
        i = w.column.places[n]
        w.x[w.basis[i]] -= step * w.column.values[i]
        w.suspects[count] = i
        count += not w.is_suspect[i]
        w.is_suspect[i] = True
    w.suspect_count = count


@compiled
def absorb_residual(w: Work) -> None:
    """Move the basic variables so that every row holds again."""
    for i in range(WORD * words(w.matrix.height)):
        w.column.values[i] = w.residual[i]
        w.residual[i] = 0.0
    times_column(w.inverse, w.column.values, w.matrix.height)
    list_nonzeros(w.column, w.matrix.height)
    move(w, 1.0)
    w.moved = False


@compiled
def rest(w: Work, j: int, low: bool) -> None:
    """Put a nonbasic variable on a bound: the lower or the upper one as asked, if that is finite."""
    if np.isinf(w.lower[j] if low else w.upper[j]):
        low = not low
        w.reduced[j] = 0.0
        w.priced = False
    value = w.lower[j] if low else w.upper[j]
    if np.isinf(value):
        value = 0.0
    if value != w.x[j]:
        add_column(w.matrix, j, value - w.x[j], w.residual)
        w.moved = True
    w.x[j] = value
    w.way[j] = 0.0 if w.lower[j] == w.upper[j] else 1.0 if low else -1.0


@compiled
def follow_bound(w: Work, j: int) -> None:
    """After a bound of the variable has changed."""
    if w.basic[j] < 0:
        rest(w, j, w.way[j] > 0 if w.way[j] else w.reduced[j] >= 0)
    else:
        suspect(w, w.basic[j])


@compiled
def update_inverse(w: Work, at: int) -> None:
    """`column` takes place `at`."""
    exchange(w.inverse, w.column, at)
    w.wear += w.inverse.count - w.fresh_steps + 1 if has_room(w.inverse) else STALE


@compiled
def update_norms(w: Work, at: int, entering: int) -> None:
    """Each row of the inverse gains a multiple of `row`, and is taken to be as long as the longer of the two."""
    norm = 0.0
    for i in range(WORD * words(w.matrix.height)):
        norm += w.row.values[i] * w.row.values[i]
    norm /= w.column.values[at] * w.column.values[at]
    for n in each(0, w.column.count):
        i = w.column.places[n]
        gained, own = w.column.values[i] * w.column.values[i] * norm, w.norms[w.basis[i]]
        w.norms[w.basis[i]] = gained if gained > own else own
    w.norms[entering] = norm


@compiled
def pivot(w: Work, at: int, entering: int, falls: bool) -> int:
    """The variable in place `at` leaves for its lower bound if it `falls`, or else its upper one.

    `column` is the entering variable's, and `row` and `pivot_row` are that place's.
    """
    size = w.column.values[at]
    if not abs(size - w.pivot_row.values[entering]) <= AGREEING * abs(size):
        return FAILED
    leaving = w.basis[at]
    bound = w.lower[leaving] if falls else w.upper[leaving]
    step = (w.x[leaving] - bound) / size
    move(w, step)
    w.x[entering] += step
    w.x[leaving] = bound
    if w.reduced[entering] != 0:
        dual_step = w.reduced[entering] / size
        for n in each(0, w.pivot_row.count):
            reduced, first = w.reduced, WORD * w.pivot_row.places[n]
            for j in range(WORD):
                reduced[first + j] -= dual_step * w.pivot_row.values[first + j]
    update_norms(w, at, entering)
    update_inverse(w, at)
    w.basis[at], w.basic[entering], w.basic[leaving] = entering, at, -1
    w.way[entering] = w.reduced[entering] = 0.0
    w.way[leaving] = 0.0 if w.lower[leaving] == w.upper[leaving] else 1.0 if falls else -1.0
    w.priced = False
    w.pivots += 1
    return PIVOTED
