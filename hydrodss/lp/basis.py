"""The simplex's working arrays, and the algebra of its basis. Compiled by Numba.

The LP is `A x - s = 0` with bounds on x and s. The basis's inverse is held whole, since it is small, but it is
mostly zeros: each operation first lists what is not zero, and then touches only that.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import register_jitable

from hydrodss.arrays import Floats, Ints

NOISE = 1e-12  # anything smaller is a zero that rounding has spoilt
SPARSE = 8  # a vector with fewer nonzeros than one in this many is quicker taken one by one
WORD = 64  # bits
SMALLEST_FACTORING_PIVOT = 1e-7

# Reordered sums let the loops vectorise. They also fold np.isfinite to true, so use np.isinf here. Nothing
# allocates, and counting references to the arrays would cost more than the arithmetic.
OPTIONS = {"fastmath": {"reassoc", "contract", "nsz"}, "error_model": "numpy", "_nrt": False}
Function = TypeVar("Function", bound=Callable[..., object])


def compiled(function: Function) -> Function:
    """Lets compiled code call the function."""
    return register_jitable(forceinline=True, **OPTIONS)(function)


class Work(NamedTuple):
    """The slacks s count as variables after x, each with a column of -1 and a cost of 0.

    Indices are unsigned, which spares Numba a test for negative ones.
    """

    starts: Ints  # the matrix by columns
    rows: Ints
    columns: Ints
    entries: Floats
    row_spans: Ints  # and by rows: [row, (first entry, first of its run of adjacent columns, end)]
    row_columns: Ints
    row_entries: Floats
    row_places: Ints  # of each of `entries` among `row_entries`
    cost: Floats
    lower: Floats
    upper: Floats
    x: Floats
    reduced: Floats
    way: Floats  # in which a nonbasic variable can move: 1, -1, or 0 if it is fixed or basic
    basic: Ints  # each variable's place in the basis, or -1
    basis: Ints
    inverse: Floats  # [column, row]. It, `norms` and `column` are padded to whole cache lines
    norms: Floats  # the squared length of each row of the inverse
    residual: Floats  # s - A x
    column: Floats  # the rest is scratch: a column in terms of the basis, and where it is not zero
    in_column: Ints
    row: Floats  # a row of the inverse, or the duals, likewise
    in_row: Ints
    pivot_row: Floats  # `row` times the matrix
    candidates: Ints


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
def list_bits(bits: np.uint64, first: int, places: Ints, count: int) -> int:
    """Appends `first` plus the position of each bit that is set. Returns the new count of `places`."""
    while bits:
        places[np.uint32(count)] = first + np.int64(trailing_zeros(bits))
        bits &= bits - np.uint64(1)
        count += 1
    return count


@compiled
def list_nonzeros(vector: Floats, places: Ints) -> int:
    """Returns how many. Tests are packed into the bits of a word, which lets them vectorise."""
    count = 0
    for first in range(0, len(vector), WORD):
        part, bits = vector[first : first + WORD], np.uint64(0)
        for n in range(len(part)):
            bits |= np.uint64(abs(part[n]) > NOISE) << np.uint64(n)
        count = list_bits(bits, first, places, count)
    return count


@compiled
def solve_column(w: Work, j: int) -> int:
    """`column` = inverse x variable j's column. Returns its count of nonzeros."""
    w.column.fill(0)
    for k in range(w.starts[j], w.starts[j + 1]):
        if w.entries[k] != 0:
            add(w.column, w.entries[k], w.inverse[w.rows[k]])
    return list_nonzeros(w.column, w.in_column)


@compiled
def take_row(w: Work, at: int) -> int:
    """`row` = that row of the inverse. Returns its count of nonzeros."""
    for c in range(len(w.row)):
        w.row[c] = w.inverse[c, at]
    return list_nonzeros(w.row, w.in_row)


@compiled
def combine_rows(w: Work, count: int) -> None:
    """`pivot_row` = `row` x the matrix, from the `count` nonzeros of `row`."""
    w.pivot_row.fill(0)
    for i in w.in_row[:count]:
        first, run, end = w.row_spans[i, 0], w.row_spans[i, 1], w.row_spans[i, 2]
        weight = w.row[i]
        for k in range(first, run):
            w.pivot_row[w.row_columns[k]] += weight * w.row_entries[k]
        if run < end:
            j = w.row_columns[run]
            add(w.pivot_row[j : j + (end - run)], weight, w.row_entries[run:end])


@compiled
def lower_entry(w: Work, target: Floats, i: int, factor: float) -> None:
    old = target[i]
    new = old - factor * w.column[i]
    target[i] = new if abs(new) > NOISE else 0.0
    w.norms[i] += new * new - old * old


@compiled
def exchange(w: Work, at: int, entering: int, in_row: int, in_column: int) -> None:
    """The entering variable takes place `at`. `column` is its own, and `row` is that place's.

    The new inverse is the old less (column - unit vector of `at`) x row / pivot. The norms follow it exactly.
    """
    reciprocal = 1 / w.column[at]
    w.column[at] -= 1
    for c in w.in_row[:in_row]:
        w.row[c] *= reciprocal
    if in_column * SPARSE > len(w.column):
        for c in w.in_row[:in_row]:
            target, factor = w.inverse[c], w.row[c]
            for i in range(len(target)):
                lower_entry(w, target, i, factor)
    else:
        for c in w.in_row[:in_row]:
            target, factor = w.inverse[c], w.row[c]
            for i in w.in_column[:in_column]:
                lower_entry(w, target, i, factor)
    w.basic[w.basis[at]] = -1
    w.basis[at] = entering
    w.basic[entering] = at
    w.way[entering] = 0
    w.reduced[entering] = 0


@compiled
def rest(w: Work, j: int, low: bool) -> None:
    """Put a nonbasic variable on a bound: the lower or the upper one as asked, if that is finite."""
    if np.isinf(w.lower[j] if low else w.upper[j]):
        low = not low
        w.reduced[j] = 0
    value = w.lower[j] if low else w.upper[j]
    if np.isinf(value):
        value = 0.0
    if value != w.x[j]:
        for k in range(w.starts[j], w.starts[j + 1]):
            w.residual[w.rows[k]] -= w.entries[k] * (value - w.x[j])
    w.x[j] = value
    if w.lower[j] == w.upper[j]:
        w.way[j] = 0
    else:
        w.way[j] = 1 if low else -1


@compiled
def follow_bound(w: Work, j: int) -> bool:
    """A nonbasic variable follows its changed bound. False if its reduced cost had to be given up."""
    reduced = w.reduced[j]
    if w.basic[j] < 0:
        rest(w, j, w.way[j] > 0 if w.way[j] else reduced >= 0)
    return w.reduced[j] == reduced


@compiled
def set_entry(w: Work, k: int, value: float) -> None:
    """Change one number of the matrix. The inverse is the caller's to mend."""
    w.residual[w.rows[k]] -= (value - w.entries[k]) * w.x[w.columns[k]]
    w.entries[k] = value
    w.row_entries[w.row_places[k]] = value


@compiled
def measure_residual(w: Work) -> float:
    """From the matrix itself. Returns the largest."""
    worst = 0.0
    for i in range(len(w.residual)):
        first, run, end = w.row_spans[i, 0], w.row_spans[i, 1], w.row_spans[i, 2]
        total = 0.0
        for k in range(first, run):
            total += w.row_entries[k] * w.x[w.row_columns[k]]
        if run < end:
            j = w.row_columns[run]
            total += dot(w.row_entries[run:end], w.x[j : j + (end - run)])
        w.residual[i] = -total
        worst = max(worst, abs(total))
    return worst


@compiled
def absorb_residual(w: Work) -> None:
    """Move the basic variables so that every row holds again."""
    w.column.fill(0)
    count = list_nonzeros(w.residual, w.in_column)
    for i in w.in_column[:count]:
        add(w.column, w.residual[i], w.inverse[i])
    if count:
        for i in range(len(w.basis)):
            w.x[w.basis[i]] += w.column[i]
    w.residual.fill(0)


@compiled
def unevenness(j: int) -> float:
    """A tiny cost that differs from every other variable's."""
    turns = j * 0.618034
    return 1e-7 * (1 + turns - np.floor(turns))


@compiled
def is_free(w: Work, j: int) -> bool:
    return np.isinf(w.lower[j]) and np.isinf(w.upper[j])


@compiled
def factor(w: Work, cold: bool) -> bool:
    """Invert the basis afresh, from that of the slacks. From cold, only free variables join it, as all must."""
    height = len(w.basis)
    width = len(w.x) - height
    wanted = w.candidates
    for j in range(len(w.x)):
        wanted[j] = is_free(w, j) if cold else w.basic[j] >= 0
        w.basic[j] = -1
        if cold:
            w.x[j] = 0
            w.reduced[j] = w.cost[j] + unevenness(j)
    w.inverse.fill(0)
    w.norms.fill(1)
    for i in range(height):
        w.inverse[i, i] = -1
        w.basis[i] = width + i
        w.basic[width + i] = i
    for j in range(width):
        if wanted[j]:
            in_column = solve_column(w, j)
            best, size = -1, SMALLEST_FACTORING_PIVOT
            for i in w.in_column[:in_column]:
                if not wanted[w.basis[i]] and abs(w.column[i]) > size:
                    best, size = int(np.int64(i)), abs(w.column[i])
            if best >= 0:
                exchange(w, best, j, take_row(w, best), in_column)
            elif is_free(w, j):
                return False
    for j in range(len(w.x)):
        if w.basic[j] >= 0:
            w.way[j] = 0
            w.reduced[j] = 0
        elif cold or w.way[j] == 0:
            rest(w, j, w.reduced[j] >= 0)
    measure_residual(w)
    return True
