"""Vectors that are mostly zeros. Compiled by Numba."""

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros

from hydrodss.arrays import Floats, Ints
from hydrodss.lp.compiling import compiled, each, inlined
from hydrodss.lp.structs import Struct

NOISE = 1e-12  # anything smaller is a zero that rounding has spoilt
WORD = 64  # bits. Vectors have room for whole words, so that loops over them need no ragged end


class Sparse(Struct):
    values: Floats  # zeros and all
    places: Ints  # of those that are not zero
    count: int

    @classmethod
    def of(cls, length: int) -> "Sparse":
        return cls(values=padded(length), places=np.zeros(length + WORD, np.int64))


def padded(length: int) -> Floats:
    """Zeros that fill whole words, and begin on a cache line."""
    room = np.zeros((length // WORD + 2) * WORD)
    return room[-room.ctypes.data % WORD // room.itemsize :]


@inlined
def words(length: int) -> int:
    return (length + WORD - 1) >> 6


@inlined
def clear(values: Floats, length: int) -> None:
    for i in range(WORD * words(length)):
        values[i] = 0.0


@inlined
def lowest_bit(bits: np.uint64) -> int:
    return int(np.int64(trailing_zeros(bits)))


@inlined
def highest_bit(bits: np.uint64) -> int:
    return WORD - 1 - int(np.int64(leading_zeros(bits)))


@inlined
def list_bits(bits: np.uint64, first: int, places: Ints, count: int) -> int:
    """Appends `first` plus the position of each bit that is set. Returns the new count of `places`."""
    while bits:
        places[count] = first + lowest_bit(bits)
        bits &= bits - np.uint64(1)
        count += 1
    return count


@compiled
def list_nonzeros(vector: Sparse, length: int) -> None:
    """Tests are packed into the bits of a word, which lets them vectorise."""
    count = 0
    for word in each(0, words(length)):
        bits = np.uint64(0)
        for n in range(WORD):
            bits |= np.uint64(abs(vector.values[WORD * word + n]) > NOISE) << np.uint64(n)
        count = list_bits(bits, WORD * word, vector.places, count)
    vector.count = count
