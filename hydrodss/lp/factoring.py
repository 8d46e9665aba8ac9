"""Inverting the basis afresh, in an order that keeps its factors about as sparse as it is. Compiled by Numba.

From the slacks' basis, the wanted columns come in one by one. Each is taken from the open row that has fewest left,
so the work goes down the rivers, and a column seldom meets a factor that is already there.
"""

import numpy as np

from hydrodss.arrays import Flags, Ints
from hydrodss.lp.basis import Work, rest
from hydrodss.lp.compiling import compiled, each, inlined
from hydrodss.lp.inverse import NOTHING, SPARES, STEP, add_place, exchange, has_room, mark, scatter
from hydrodss.lp.matrix import measure_residual
from hydrodss.lp.structs import Struct
from hydrodss.lp.vectors import NOISE, WORD, clear, lowest_bit, words

SMALLEST_FACTORING_PIVOT = 1e-9
THRESHOLD = 0.01  # of the column's largest entry, that a pivot must have


class Order(Struct):
    """Which rows are still open to a column, in stacks by how many wanted columns they have left."""

    is_open: Flags  # [row]
    left: Ints
    tops: Ints  # [columns left]: the latest note of a row with that many. A row's older notes stay, and are skipped
    rows: Ints  # [note]
    below: Ints
    notes: int
    fewest: int
    is_wanted: Flags  # [column]
    is_listed: Flags  # [row]: scratch
    first_steps: Ints  # [row]: of the inverse, that have it as their source; or -1

    @classmethod
    def of(cls, width: int, height: int, entries: int) -> "Order":
        return cls(
            is_open=np.zeros(height, bool),
            left=np.zeros(height, np.int64),
            tops=np.zeros(width + 2, np.int64),
            rows=np.empty(entries + height, np.int64),
            below=np.empty(entries + height, np.int64),
            is_wanted=np.zeros(width, bool),
            is_listed=np.zeros(height + SPARES, bool),
            first_steps=np.full(height + SPARES, -1),
        )


@inlined
def note(order: Order, i: int) -> None:
    left = order.left[i]
    if order.is_open[i] & (left > 0):
        order.rows[order.notes], order.below[order.notes] = i, order.tops[left]
        order.tops[left] = order.notes
        order.notes += 1
        order.fewest = left if left < order.fewest else order.fewest


@compiled
def next_column(w: Work, order: Order, wanted: int) -> int:
    """The shortest in the open row that has fewest, or -1."""
    a = w.matrix
    while order.fewest <= wanted:
        top = order.tops[order.fewest]
        if top < 0:
            order.fewest += 1
            continue
        order.tops[order.fewest] = order.below[top]
        i = order.rows[top]
        if order.is_open[i] & (order.left[i] == order.fewest):
            chosen, shortest = -1, a.height + 1
            for k in each(a.row_starts[i], a.row_starts[i + 1]):
                j = a.row_columns[k]
                if order.is_wanted[j] & (a.ends[j] - a.starts[j] < shortest):
                    chosen, shortest = j, a.ends[j] - a.starts[j]
            return chosen
    return -1


@inlined
def reach(w: Work, order: Order, i: int) -> None:
    """Lists a place of `column`, and marks its factor."""
    if not order.is_listed[i]:
        order.is_listed[i] = True
        w.column.places[w.column.count] = i
        w.column.count += 1
        if order.first_steps[i] >= 0:
            mark(w.inverse, order.first_steps[i])


@compiled
def take_column(w: Work, order: Order, j: int) -> None:
    """As `solve_column`, but it touches only what is not zero. `column` must be clear."""
    a, inverse, column = w.matrix, w.inverse, w.column
    column.count = 0
    order.is_wanted[j] = False
    for k in each(a.starts[j], a.ends[j]):
        i = a.rows[k]
        column.values[i] += a.entries[k]
        reach(w, order, i)
        order.left[i] -= 1
        note(order, i)
    for word in each(0, words(inverse.count)):
        bits = inverse.pending[word]
        while bits:
            bit = lowest_bit(bits)
            t = WORD * word + bit
            source = inverse.sources[t]
            while t < inverse.count and inverse.sources[t] == source and abs(column.values[source]) > NOTHING:
                scatter(inverse, t, column.values[source], column.values)
                for k in each(STEP * t, STEP * (t + 1)):
                    reach(w, order, inverse.places[k])
                t += 1
            bits = inverse.pending[word] & (~np.uint64(1) << np.uint64(bit))
    for word in each(0, words(inverse.count)):
        inverse.pending[word] = 0
    count = 0
    for n in each(0, column.count):
        i = column.places[n]
        order.is_listed[i] = False
        column.places[count] = i
        value = column.values[i] * inverse.scales[i]
        column.values[i] = value if abs(value) > NOISE else 0.0
        count += column.values[i] != 0
    column.count = count


@compiled
def pivot_place(w: Work, order: Order) -> int:
    """Of the open rows where `column` is large enough, the one with fewest columns left; or -1."""
    column, largest = w.column, 0.0
    for n in each(0, column.count):
        size = abs(column.values[column.places[n]]) * order.is_open[column.places[n]]
        largest = size if size > largest else largest
    at, least = -1, np.inf
    if largest > SMALLEST_FACTORING_PIVOT:
        for n in each(0, column.count):
            i = column.places[n]
            size = abs(column.values[i]) / largest
            if order.is_open[i] & (size >= THRESHOLD) & (order.left[i] - size / 2 < least):
                at, least = i, order.left[i] - size / 2
    return at


@compiled
def open_rows(w: Work, order: Order) -> int:
    """Goes back to the slacks' basis. Returns the number of columns that were in the last one."""
    a, wanted = w.matrix, 0
    for i in each(0, a.height):
        order.is_open[i] = w.basic[a.width + i] < 0
        order.left[i] = 0
        w.basis[i], w.basic[a.width + i] = a.width + i, i
        order.first_steps[i] = -1
        add_place(w.inverse, i)
    for j in each(0, a.width):
        order.is_wanted[j] = w.basic[j] >= 0
        if order.is_wanted[j]:
            w.basic[j] = -1
            wanted += 1
            for k in each(a.starts[j], a.ends[j]):
                order.left[a.rows[k]] += 1
    for left in each(0, a.width + 1):
        order.tops[left] = -1
    order.notes, order.fewest, w.inverse.count = 0, 1, 0
    for i in each(0, a.height):
        note(order, i)
    return wanted


@compiled
def factor(w: Work, order: Order) -> bool:
    """The variables that are marked as `basic` may be too many, too few or dependent. False if there is no room."""
    a, inverse = w.matrix, w.inverse
    for word in each(0, words(inverse.most)):
        inverse.pending[word] = 0
    clear(w.column.values, a.height)
    wanted, unseen = open_rows(w, order), 0
    for _ in each(0, wanted):
        j = next_column(w, order, wanted)
        if j < 0:  # it has entries only in rows that are taken, and may reach an open one through their factors
            while not order.is_wanted[unseen]:
                unseen += 1
            j = unseen
        take_column(w, order, j)
        at = pivot_place(w, order)
        if at >= 0:
            order.first_steps[at] = inverse.count if w.column.count > 1 else -1
            exchange(inverse, w.column, at)
            order.is_open[at] = False
            w.basis[at], w.basic[j], w.basic[a.width + at] = j, at, -1
        else:
            rest(w, j, w.x[j] - w.lower[j] <= w.upper[j] - w.x[j])
            w.priced = False
        if not has_room(inverse):
            return False
        for n in each(0, w.column.count):
            w.column.values[w.column.places[n]] = 0.0
    for i in each(0, a.height):
        w.suspects[i], w.is_suspect[i] = i, True
        if order.is_open[i]:  # its slack fills the gap
            w.way[a.width + i], w.norms[a.width + i], w.priced = 0.0, 1.0, False
    measure_residual(a, w.x, w.residual)
    w.suspect_count, w.moved = a.height, True
    w.fresh_steps, w.wear = inverse.count, 0.0
    return True
