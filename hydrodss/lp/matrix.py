"""The simplex's matrix, held by columns and by rows. Compiled by Numba.

The LP is `A x - s = 0` with bounds on x and s. The slacks s count as variables after x, each with a column of -1.
"""

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.lp.compiling import compiled, each, inlined
from hydrodss.lp.structs import Indices, Struct, Words
from hydrodss.lp.vectors import WORD, Sparse, words


class Matrix(Struct):
    width: int  # without the slacks
    own_height: int
    height: int  # with the cuts that are in at the moment
    starts: Ints  # by columns, with room for the cuts after each one's end
    ends: Ints
    rows: Indices
    columns: Indices
    entries: Floats
    row_starts: Ints  # and by rows
    runs: Ints  # [row]: its entries from here on lie in adjacent columns, for which vector instructions serve
    row_columns: Indices
    row_entries: Floats
    row_places: Indices  # of each of `entries` among `row_entries`
    zones: Words  # [row]: a bit for each stretch of variables in which it has entries
    zone_shift: int  # a stretch has two to this power of words


@inlined
def add_column(a: Matrix, j: int, factor: float, target: Floats) -> None:
    for k in each(a.starts[j], a.ends[j]):
        target[a.rows[k]] += factor * a.entries[k]


@compiled
def combine_rows(a: Matrix, weights: Sparse, target: Sparse) -> None:
    """`target` = `weights` x the matrix. Its `places` are not entries but the words that may have any."""
    values, zones = target.values, np.uint64(0)
    for n in each(0, target.count):
        first = WORD * target.places[n]
        for j in range(WORD):
            values[first + j] = 0.0
    for n in each(0, weights.count):
        i = weights.places[n]
        weight = weights.values[i]
        values[a.width + i] = -weight
        zones |= a.zones[i]
        run, end = a.runs[i], a.row_starts[i + 1]
        for k in each(a.row_starts[i], run):
            values[a.row_columns[k]] += weight * a.row_entries[k]
        if run < end:
            shift = a.row_columns[run] - run
            for k in range(run, end):
                values[shift + k] += weight * a.row_entries[k]
    count = 0
    for word in each(0, words(a.width + a.height)):
        target.places[count] = word
        count += bool(zones >> np.uint64(word >> a.zone_shift) & np.uint64(1))
    target.count = count


@compiled
def measure_residual(a: Matrix, x: Floats, residual: Floats) -> float:
    """`residual` = A x - s. Returns the largest."""
    worst = 0.0
    for i in each(0, a.height):
        total = -x[a.width + i]
        run, end = a.runs[i], a.row_starts[i + 1]
        for k in each(a.row_starts[i], run):
            total += a.row_entries[k] * x[a.row_columns[k]]
        if run < end:
            shift = a.row_columns[run] - run
            for k in range(run, end):
                total += a.row_entries[k] * x[shift + k]
        residual[i] = total
        worst = abs(total) if abs(total) > worst else worst
    return worst
