"""The inverse of the basis, as a product of sparse factors. Compiled by Numba.

These LPs are nearly networks, so a column in terms of the basis reaches down a river or two, and gives a short
factor. The inverse is `scales` times a list of steps, each of which takes multiples of one place from four others.
Steps of one size need no inner loop, whose end no processor could foresee. A step that has fewer entries sends the
rest to spare places.
"""

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.lp.compiling import compiled, each, inlined
from hydrodss.lp.structs import Indices, Struct, Words
from hydrodss.lp.vectors import WORD, Sparse, highest_bit, padded, words

STEP = 4  # entries
SPARES = 32  # several, or each step would wait for the one before
SHORT = 150  # steps. So few are all taken sooner than they are tested
FEW = 24  # and so are more, once a row has a nonzero for one step in so many
NOTHING = 1e-14


class Inverse(Struct):
    count: int  # of steps
    most: int
    spare: int
    scales: Floats  # [place]
    sources: Indices  # [step]
    places: Indices  # [entry]
    entries: Floats
    last_entry: Indices  # [place]: the start of a chain through the entries that lie in it, or -1
    entry_before: Indices
    pending: Words  # scratch: a bit for each step

    @classmethod
    def of(cls, height: int, steps: int) -> "Inverse":
        return cls(
            most=steps,
            spare=height,
            scales=padded(height),
            sources=np.empty(steps, np.int32),
            places=np.empty(STEP * steps, np.int32),
            entries=np.empty(STEP * steps),
            last_entry=np.zeros(height, np.int32),
            entry_before=np.empty(STEP * steps, np.int32),
            pending=np.zeros(steps // WORD + 1, np.uint64),
        )


@inlined
def has_room(inverse: Inverse) -> bool:
    return inverse.count + inverse.spare < inverse.most


@inlined
def add_place(inverse: Inverse, at: int) -> None:
    """That of a slack."""
    inverse.scales[at], inverse.last_entry[at] = -1.0, -1


@inlined
def add_entry(inverse: Inverse, k: int, source: int, place: int, entry: float) -> None:
    inverse.sources[k >> 2], inverse.places[k], inverse.entries[k] = source, place, entry
    inverse.entry_before[k], inverse.last_entry[place] = inverse.last_entry[place], k


@inlined
def close_step(inverse: Inverse, end: int) -> None:
    for k in range(STEP - 1):
        inverse.places[end + k], inverse.entries[end + k] = inverse.spare + ((end + k) & (SPARES - 1)), 0.0
    inverse.count = (end + STEP - 1) >> 2


@compiled
def exchange(inverse: Inverse, column: Sparse, at: int) -> None:
    """A column, which is in terms of the basis, takes place `at`."""
    k, scale = STEP * inverse.count, inverse.scales[at] / column.values[at]
    for n in each(0, column.count):
        i = column.places[n]
        if i != at:
            add_entry(inverse, k, at, i, scale * column.values[i] / inverse.scales[i])
            k += 1
    close_step(inverse, k)
    inverse.scales[at] = scale


@inlined
def add_to_new_row(inverse: Inverse, at: int, place: int, entry: float) -> None:
    """The basis's new row, whose slack has place `at`, has that entry for the variable in `place`."""
    add_entry(inverse, STEP * inverse.count, place, at, entry * inverse.scales[place])
    close_step(inverse, STEP * inverse.count + 1)


@inlined
def scatter(inverse: Inverse, t: int, value: float, values: Floats) -> None:
    for k in range(STEP):
        values[inverse.places[STEP * t + k]] -= value * inverse.entries[STEP * t + k]


@inlined
def gather(inverse: Inverse, t: int, values: Floats) -> None:
    places, entries, k = inverse.places, inverse.entries, STEP * t
    one = values[places[k]] * entries[k] + values[places[k + 1]] * entries[k + 1]
    other = values[places[k + 2]] * entries[k + 2] + values[places[k + 3]] * entries[k + 3]
    values[inverse.sources[t]] -= one + other


@compiled
def times_column(inverse: Inverse, values: Floats, height: int) -> None:
    """`values` becomes the inverse x `values`."""
    if inverse.count <= SHORT:
        for t in each(0, inverse.count):
            scatter(inverse, t, values[inverse.sources[t]], values)
    else:
        for t in each(0, inverse.count):
            if abs(values[inverse.sources[t]]) > NOTHING:
                scatter(inverse, t, values[inverse.sources[t]], values)
    for i in range(WORD * words(height)):
        values[i] *= inverse.scales[i]


@inlined
def gather_all(inverse: Inverse, values: Floats, count: int) -> None:
    for n in each(0, count):
        gather(inverse, count - 1 - n, values)


@compiled
def row_times(inverse: Inverse, values: Floats, height: int) -> None:
    """`values` becomes `values` x the inverse."""
    for i in range(WORD * words(height)):
        values[i] *= inverse.scales[i]
    gather_all(inverse, values, inverse.count)


@inlined
def mark(inverse: Inverse, t: int) -> None:
    inverse.pending[t >> 6] |= np.uint64(1) << np.uint64(t & (WORD - 1))


@inlined
def mark_readers(inverse: Inverse, at: int) -> None:
    """The steps that have an entry in that place."""
    k = inverse.last_entry[at]
    while k >= 0:
        mark(inverse, k >> 2)
        k = inverse.entry_before[k]


@compiled
def take_row(inverse: Inverse, at: int, values: Floats) -> None:
    """`values`, which were zeros, become that row. While few are not, only the steps that meet them are taken."""
    values[at], left, nonzeros = inverse.scales[at], inverse.count, 1
    if left > SHORT:
        word = words(left)
        for n in each(0, word):
            inverse.pending[n] = 0
        mark_readers(inverse, at)
        bits = np.uint64(0)
        while nonzeros * FEW < left:
            if bits:
                bit = highest_bit(bits)
                left = WORD * word + bit
                source = inverse.sources[left]
                before = values[source]
                gather(inverse, left, values)
                if abs(before) <= NOTHING < abs(values[source]):
                    nonzeros += 1
                    mark_readers(inverse, source)
                bits = inverse.pending[word] & ((np.uint64(1) << np.uint64(bit)) - np.uint64(1))
            elif word:
                word -= 1
                bits = inverse.pending[word]
            else:
                return
    gather_all(inverse, values, left)
