"""One surface's cuts, each with the point at which it was made."""

from dataclasses import dataclass, replace

import numpy as np

from hydrodss.arrays import Flags, Floats, Ints, distinct_rows
from hydrodss.dispatch.planes import Planes


@dataclass(frozen=True, eq=False)
class CutSet:
    planes: Planes
    points: Floats  # [cut, coordinate]
    trial_points: Floats  # where dispatches were solved: each cut's own point, or the one around which it lies
    pooled: Flags  # those that were made with the lakes pooled. They hold far and wide, and are close nowhere

    @classmethod
    def at(cls, planes: Planes, trial_points: Floats) -> "CutSet":
        return cls(planes, trial_points, trial_points, np.zeros(len(planes), bool))

    def __len__(self) -> int:
        return len(self.planes)

    def __getitem__(self, chosen: Ints | Flags | slice) -> "CutSet":
        return CutSet(self.planes[chosen], self.points[chosen], self.trial_points[chosen], self.pooled[chosen])

    @property
    def close(self) -> "CutSet":
        """Those that were made lake by lake."""
        return self[~self.pooled]

    def as_pooled(self) -> "CutSet":
        """Without those that add nothing."""
        return replace(self, pooled=np.ones(len(self), bool))[np.unique(self.planes.lowest(self.points))]

    def raised(self, by: Floats | float) -> "CutSet":
        return replace(self, planes=self.planes.raised(by))

    def joined(self, new: "CutSet") -> "CutSet":
        points = np.vstack([self.points, new.points])
        trial_points = np.vstack([self.trial_points, new.trial_points])
        return CutSet(self.planes.joined(new.planes), points, trial_points, np.append(self.pooled, new.pooled))

    def steepness(self, points: Floats, ranges: Floats) -> Floats:
        """What all the stocks' `ranges` are worth, at the slopes that hold at each point."""
        return np.abs(self.planes.storage_slopes[self.planes.lowest(points)]) @ ranges

    def lifted_over(self, new: "CutSet") -> "CutSet":
        """Each cut raised until it lies on or above the values that the `new` cuts found at their own points.

        Where head bends the value upward, a tangent passes under it elsewhere, and the least of many tangents sinks
        far below it. Lifted, they close on its concave envelope, which is what a grid gives too.
        """
        if not len(new):
            return self
        found = new.planes.own_heights(new.points)
        return self.raised((found[:, None] - self.planes.heights(new.points)).max(axis=0, initial=0))

    def pruned(self, room: int) -> "CutSet":
        """Keeps each cut that is the lowest at any cut's point (level 1 dominance), and others while there is room.

        A cut that newer ones have passed at every such point may still be the only one to tell of a bend between
        them. Those that lie least above the surface at their own points stay longest. Pooled cuts all stay.
        """
        lowest = self.planes.lowest(self.points)
        excess = self.planes.own_heights(self.points) - self.planes[lowest].own_heights(self.points)
        # A point that was tried again needs only its newest cut.
        newest = len(self) - 1 - distinct_rows(self.points[::-1])[0]
        kept = np.zeros(len(self), bool)
        kept[newest[np.argsort(excess[newest], kind="stable")[:room]]] = True
        kept[lowest] = True
        return self[kept | self.pooled]
