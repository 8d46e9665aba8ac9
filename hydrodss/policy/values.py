"""What training learns, in the two forms that it takes. Plans and reports use either through the same methods.

`t` counts steps from 0; at `t` equal to their number is the value after the last. `chances` are those of the
previous step's regime. Storages are those of the storage reservoirs, as [case, reservoir].
"""

from dataclasses import dataclass

import numpy as np

from hydrodss.arrays import Flags, Floats
from hydrodss.dispatch.value_to_go import Cuts, EndValues, Surface, ValueToGo
from hydrodss.policy.grid import Grid


@dataclass(frozen=True, eq=False)
class GridValues:
    grid: Grid
    levels: Floats  # the forward levels, from 0 to 1
    q: Floats  # [step, previous regime, point, level]
    normal: Floats  # [step of the normal year, previous regime, point]; none where End values are given

    def surface(self, t: int, chances: Floats) -> Floats:
        return chances @ (self.q[t].max(axis=2) if t < len(self.q) else self.normal[0])

    def to_go(self, t: int, chances: Floats) -> ValueToGo:
        if t == len(self.q) and not len(self.normal):
            return EndValues()
        return Surface.through(self.grid.points, self.surface(t, chances))

    def level(self, t: int, chances: Floats, storages: Floats) -> Floats:
        q = self.grid.interpolate(np.tensordot(chances, self.q[t], 1), storages)
        # The lowest level wins a tie, and rounding must not break one.
        return self.levels[(q >= q.max(axis=1, keepdims=True) - 1e-12 * np.abs(self.q[t]).max()).argmax(axis=1)]

    def known(self, t: int, storages: Floats) -> Flags:
        return np.ones(len(storages), bool)

    def value(self, t: int, chances: Floats, storage: Floats) -> float:
        return self.grid.envelope(self.surface(t, chances), storage)

    def read(self, t: int, chances: Floats, storages: Floats) -> Floats:
        """The best Q, linear between grid points."""
        return self.grid.interpolate(self.surface(t, chances), storages)


def best_of_cuts(cuts: Floats, storages: Floats) -> tuple[Floats, Floats]:
    """At each storage, the forward level at which the least cut is highest, and that height."""
    heights, slopes = cuts[:, 0] + storages @ cuts[:, 1:-1].T, cuts[:, -1]
    low, high = np.zeros(len(storages)), np.ones(len(storages))
    if not slopes.any():
        return (low + high) / 2, heights.min(axis=1)
    for _ in range(45):  # bisection: the least cut is concave in the level
        middle = (low + high) / 2
        rising = slopes[(heights + middle[:, None] * slopes).argmin(axis=1)] > 0
        low, high = np.where(rising, middle, low), np.where(rising, high, middle)
    level = low.round(12)
    return level, (heights + level[:, None] * slopes).min(axis=1)


@dataclass(frozen=True, eq=False)
class CutValues:
    grid: Grid  # on which to show them
    cuts: list[list[Floats]]  # [step][previous regime], as `Cuts` describes them; then the normal year's steps
    steps: int

    def to_go(self, t: int, chances: Floats) -> ValueToGo:
        if t == len(self.cuts):
            return EndValues()
        possible = np.flatnonzero(chances)
        return Cuts.of(chances[possible], [self.cuts[t][r] for r in possible], (self.grid.empty + self.grid.full) / 2)

    def known(self, t: int, storages: Floats) -> Flags:
        """These cuts do not say where they were made."""
        return np.zeros(len(storages), bool)

    def _best(self, t: int, chances: Floats, storages: Floats) -> Floats:
        possible = np.flatnonzero(chances)
        return np.tensordot(chances[possible], [best_of_cuts(self.cuts[t][r], storages) for r in possible], 1)

    def level(self, t: int, chances: Floats, storages: Floats) -> Floats:
        return self._best(t, chances, storages)[0]

    def value(self, t: int, chances: Floats, storage: Floats) -> float:
        return float(self.read(t, chances, storage[None])[0])

    def read(self, t: int, chances: Floats, storages: Floats) -> Floats:
        return self._best(t, chances, storages)[1]


WaterValues = GridValues | CutValues
