"""One surface's cuts, each with the trial point at which it was made."""

from dataclasses import dataclass

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.dispatch.planes import Planes

ROUNDING = 1e-12  # as a share of a height


@dataclass(frozen=True, eq=False)
class CutSet:
    planes: Planes
    points: Floats  # [cut, coordinate]; NaN for a cut that was saved without its point

    def __len__(self) -> int:
        return len(self.planes)

    def raised(self, by: Floats | float) -> "CutSet":
        return CutSet(self.planes.raised(by), self.points)

    def joined(self, new: "CutSet") -> "CutSet":
        return CutSet(self.planes.joined(new.planes), np.vstack([self.points, new.points]))

    def lifted_over(self, new: "CutSet") -> "CutSet":
        """Each cut raised until it lies on or above the values that the `new` cuts found at their own points.

        Where head bends the value upward, a tangent passes under it elsewhere, and the least of many tangents sinks
        far below it. Lifted, they close on its concave envelope, which is what a grid gives too.
        """
        if not len(new):
            return self
        found = new.planes.own_heights(new.points)
        return self.raised((found[:, None] - self.planes.heights(new.points)).max(axis=0, initial=0))

    def pruned(self) -> "CutSet":
        """Keeps a cut if it is the lowest at any trial point (level 1 dominance), or as low as any at its own."""
        lowest = self.planes.lowest(self.points)
        least = self.planes[lowest].own_heights(self.points)
        kept = self.planes.own_heights(self.points) <= least + ROUNDING * np.abs(least)
        # A point that was tried again needs no second cut that says the same.
        again = np.ones(len(self), bool)
        again[np.unique(self.points, axis=0, return_index=True)[1]] = False
        kept &= ~again
        kept[lowest] = True
        return CutSet(self.planes[np.flatnonzero(kept)], self.points[kept])
