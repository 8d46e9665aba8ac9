"""How far apart two sets of storages are, for the purpose of cuts."""

import numpy as np

from hydrodss.arrays import Floats

MOST_DISTANCES = 250_000  # worked out at once


def placed(storages: Floats, empty: Floats, full: Floats, energy: Floats) -> Floats:
    """Storages [case, reservoir] in a space where the way from all empty to all full has a length of 1.

    A reservoir counts by the `energy` that it holds. The square root of how full it is opens up the range near
    empty, where values bend most.
    """
    weights = energy / energy.sum() if energy.sum() > 0 else np.ones(len(energy)) / max(len(energy), 1)
    return np.sqrt(np.clip((storages - empty) / (full - empty), 0, 1) * weights)


def distance_to_nearest(places: Floats, others: Floats, rank: int = 1) -> Floats:
    """From each of `places` to the nearest of `others` or, with a `rank` of 3, to the third nearest."""
    if len(others) < rank:
        return np.full(len(places), np.inf)
    size = max(MOST_DISTANCES // len(others), 1)
    lengths = (others**2).sum(axis=1)
    squares = np.zeros(len(places))
    for first in range(0, len(places), size):
        part = slice(first, first + size)
        squares[part] = np.partition(lengths - 2 * places[part] @ others.T, rank - 1, axis=1)[:, rank - 1]
    return np.sqrt(np.maximum(squares + (places**2).sum(axis=1), 0))
