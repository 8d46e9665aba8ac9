"""The least of many tangents, at many points and for several outcomes. Compiled by Numba."""

from typing import Any, NamedTuple

import numpy as np
from numba import njit
from numba.extending import register_jitable

from hydrodss.arrays import Floats, Ints
from hydrodss.policy.passes import Results

HEIGHTS_PER_SEARCH = 6_000_000  # about a millisecond's
MOST_BITS = 2**31 - 1
OPTIONS = {"fastmath": True, "error_model": "numpy", "_nrt": False}


class Tangents(NamedTuple):
    """For outcome j of these, tangent m has the height intercept[m] + point · slopes[:, m] + shift[j, m]."""

    outcomes: Ints
    intercept: Floats
    slopes: Floats
    shift: Floats


def searches_of(tangents: Tangents, points: Floats, wanted: Ints, least: Results) -> list[tuple[Any, ...]]:
    """Arguments for `take_least`, which between them fill in the `wanted` points. They can run side by side."""
    if not len(wanted):
        return []
    count = len(tangents.intercept)
    rough_shift = (tangents.shift - tangents.shift.min(axis=1, keepdims=True)).astype(np.float32)
    parts = np.array_split(wanted, -(-len(wanted) * tangents.shift.size // HEIGHTS_PER_SEARCH))
    return [
        (tangents, rough_shift, points, part, np.empty(count), np.empty(count, np.float32), least.values, least.slopes)
        for part in parts
    ]


@register_jitable(forceinline=True, **OPTIONS)
def least_sum(one: Any, other: Any, place_bits: int) -> int:
    """About where one + other is least. Neither may be negative.

    Such floats rank as their bits do. With its place in each sum's last bits, one pass that vectorises finds both.
    """
    least = np.int32(MOST_BITS)
    kept = np.int32(~place_bits)
    for m in range(len(one)):
        bits = np.float32(one[m] + other[m]).view(np.int32)
        least = min(least, np.int32(np.int32(bits & kept) | np.int32(m)))
    return int(least & place_bits)


@njit(cache=True, nogil=True, **OPTIONS)
def take_least(
    tangents: Tangents,
    rough_shift: Any,
    points: Floats,
    wanted: Ints,
    height: Floats,
    rough_height: Any,
    values: Floats,
    slopes: Floats,
) -> None:
    """Fills `values` [point, outcome] and `slopes` [point, outcome, coordinate].

    The rough figures have single precision, and their least is 0. They only choose the tangent, and any is a bound.
    """
    count = len(height)
    place_bits = 1
    while place_bits < count - 1:
        place_bits = 2 * place_bits + 1
    for p in wanted:
        for m in range(count):
            height[m] = tangents.intercept[m]
        for c in range(len(tangents.slopes)):
            x, slope = points[p, c], tangents.slopes[c]
            for m in range(count):
                height[m] += x * slope[m]
        lowest = height[0]
        for m in range(count):
            lowest = height[m] if height[m] < lowest else lowest
        for m in range(count):
            rough_height[m] = height[m] - lowest
        for j, outcome in enumerate(tangents.outcomes):
            best = least_sum(rough_height, rough_shift[j], place_bits)
            values[p, outcome] = height[best] + tangents.shift[j, best]
            for c in range(len(tangents.slopes)):
                slopes[p, outcome, c] = tangents.slopes[c, best]
