"""Cuts as planes over the state. Their least is a concave function that lies on or above the value."""

from dataclasses import dataclass

import numpy as np

from hydrodss.arrays import Flags, Floats, Ints

BISECTIONS = 45
MOST_HEIGHTS = 250_000  # worked out at once, so that they stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Planes:
    """Plane c has the height intercept[c] + slopes[c] · point. Points have the coordinates of a `State`."""

    intercept: Floats  # [plane]
    slopes: Floats  # [plane, coordinate]

    @classmethod
    def through(cls, points: Floats, heights: Floats, slopes: Floats) -> "Planes":
        return cls(heights - (slopes * points).sum(axis=1), slopes)

    def __len__(self) -> int:
        return len(self.intercept)

    def __getitem__(self, chosen: Ints | Flags | slice) -> "Planes":
        return Planes(self.intercept[chosen], self.slopes[chosen])

    @property
    def storage_slopes(self) -> Floats:
        return self.slopes[:, :-1]

    @property
    def forward_slope(self) -> Floats:
        return self.slopes[:, -1]

    def joined(self, more: "Planes") -> "Planes":
        return Planes(np.concatenate([self.intercept, more.intercept]), np.vstack([self.slopes, more.slopes]))

    def raised(self, by: Floats | float) -> "Planes":
        return Planes(self.intercept + by, self.slopes)

    def heights(self, points: Floats) -> Floats:
        """[point, plane]"""
        heights = points @ self.slopes.T
        heights += self.intercept
        return heights

    def own_heights(self, points: Floats) -> Floats:
        """Each plane's height at a point of its own."""
        return self.intercept + (self.slopes * points).sum(axis=1)

    def lowest(self, points: Floats) -> Ints:
        """The plane that is lowest at each point."""
        size = max(MOST_HEIGHTS // len(self), 1)
        parts = [self.heights(points[n : n + size]).argmin(axis=1) for n in range(0, len(points), size)]
        return np.concatenate([np.zeros(0, np.int64), *parts])

    def least(self, points: Floats) -> Floats:
        return self[self.lowest(points)].own_heights(points)

    def at_best_forward(self, storages: Floats) -> Floats:
        """The points with those storages, and the forward level at which the least plane is highest there."""
        if not self.forward_slope.any():
            return np.column_stack([storages, np.full(len(storages), 0.5)])
        # The least plane is concave in the level, so its slope says on which side the top lies.
        low = np.zeros(len(storages))
        high = np.ones(len(storages))
        for _ in range(BISECTIONS):
            middle = (low + high) / 2
            rising = self.forward_slope[self.lowest(np.column_stack([storages, middle]))] > 0
            low = np.where(rising, middle, low)
            high = np.where(rising, high, middle)
        return np.column_stack([storages, low.round(12)])
