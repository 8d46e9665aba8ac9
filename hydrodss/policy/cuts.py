"""A step's cuts, with those dropped that no longer matter."""

from dataclasses import dataclass

import numpy as np

from hydrodss.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class CutSet:
    """Keeps the cuts that are lowest at some trial point (level 1 dominance). A point is storages, then a level."""

    cuts: Floats  # rows of an intercept and a slope for each coordinate
    points: Floats
    lowest: Floats  # at each point
    owner: Ints  # the cut that gives it

    @classmethod
    def of(cls, cuts: Floats, points: Floats) -> "CutSet":
        heights = heights_at(cuts, points)
        return cls(cuts, points, heights.min(axis=1), heights.argmin(axis=1))

    def adding(self, cuts: Floats, points: Floats) -> "CutSet":
        at_old = heights_at(cuts, self.points)
        least = at_old.min(axis=1)
        lower = least < self.lowest - 1e-13 * np.abs(self.lowest)
        every = np.vstack([self.cuts, cuts])
        fresh = CutSet.of(every, points)
        owner = np.concatenate([np.where(lower, len(self.cuts) + at_old.argmin(axis=1), self.owner), fresh.owner])
        kept = np.bincount(owner, minlength=len(every)) > 0
        lowest = np.concatenate([np.where(lower, least, self.lowest), fresh.lowest])
        return CutSet(every[kept], np.vstack([self.points, points]), lowest, (np.cumsum(kept) - 1)[owner])


def heights_at(cuts: Floats, points: Floats) -> Floats:
    """[point, cut]"""
    return cuts[:, 0] + points @ cuts[:, 1:].T
