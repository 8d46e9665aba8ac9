"""What training learns, in the two forms that it takes. Plans and reports use either through the same methods.

`t` counts steps from 0; at `t` equal to their number is the value after the last. `chances` are those of the
previous step's regime. Storages are the carried stocks, as [case, stock].
"""

from dataclasses import dataclass

import numpy as np

from hydrodss.arrays import Flags, Floats, Ints
from hydrodss.dispatch.value_to_go import Cuts, EndValues, Surface, ValueToGo
from hydrodss.policy.cuts import CutSet
from hydrodss.policy.nearness import distance_to_nearest, placed
from hydrodss.policy.storage_grid import Grid

MOST_HALVINGS, MOST_SMOOTHED_POINTS = 3, 1500
KNOWN_WITHIN = 0.1  # of a cut's trial point, where the way from all empty to all full is 1


@dataclass(frozen=True, eq=False)
class GridValues:
    grid: Grid
    levels: Floats  # the forward levels, from 0 to 1
    q: Floats  # [step, previous regime, point, level]
    normal: Floats  # [step of the normal year, previous regime, point]; none where End values are given
    bent: bool = False  # whether the surfaces are followed as they are, and not by their concave envelopes

    def surface(self, t: int, chances: Floats) -> Floats:
        return chances @ (self.q[t].max(axis=2) if t < len(self.q) else self.normal[0])

    def to_go(self, t: int, chances: Floats) -> ValueToGo:
        if t == len(self.q) and not len(self.normal):
            return EndValues()
        return self.grid.surface(self.surface(t, chances), self.bent)

    def smoothed_to_go(self, t: int, chances: Floats) -> Surface:
        """On a finer grid, so that its slope changes in small steps."""
        grid = self.grid
        values = self.surface(t, chances)
        for _ in range(MOST_HALVINGS):
            if len(grid) * 2 ** len(grid.shape) <= MOST_SMOOTHED_POINTS:
                grid, values = grid.halved(values)
        return grid.surface(values, self.bent)

    def level(self, t: int, chances: Floats, storages: Floats) -> Floats:
        if t == len(self.q) or len(self.levels) == 1:
            return np.full(len(storages), 0.5)
        q = self.grid.interpolate(np.tensordot(chances, self.q[t], 1), storages)
        # The lowest level wins a tie, and rounding must not break one.
        return self.levels[(q >= q.max(axis=1, keepdims=True) - 1e-12 * np.abs(self.q[t]).max()).argmax(axis=1)]

    def known(self, t: int, regime: int, storages: Floats) -> Flags:
        return np.ones(len(storages), bool)

    def value(self, t: int, chances: Floats, storage: Floats) -> float:
        return float(self.grid.envelope(self.surface(t, chances), storage[None], self.bent)[0])

    def promised(self, t: int, regime: Ints, points: Floats) -> Floats:
        """The value at points of a `State`, each after its own regime, as the dispatch before them sees it."""
        values = np.zeros(len(points))
        for each in np.unique(regime):
            storages = points[regime == each, : len(self.grid.shape)]
            values[regime == each] = self.grid.envelope(self.q[t, each].max(axis=1), storages, self.bent)
        return values

    def read(self, t: int, chances: Floats, storages: Floats) -> Floats:
        """The best Q, linear between grid points."""
        return self.grid.interpolate(self.surface(t, chances), storages)


@dataclass(frozen=True, eq=False)
class CutValues:
    """The cuts carry guided plants too. Where only reservoirs are asked about, those are on their guides."""

    grid: Grid  # on which to show them
    cuts: list[list[CutSet]]  # [step][previous regime]; then the normal year's steps
    steps: int
    guided: tuple[str, ...]
    guides: Floats  # [step, guided plant], at each of those steps' starts
    energy: Floats  # what each reservoir holds, by which it counts in a distance

    def to_go(self, t: int, chances: Floats) -> ValueToGo:
        if t == len(self.cuts):
            return EndValues()
        possible = np.flatnonzero(chances)
        planes = [self.cuts[t][regime].planes for regime in possible]
        guides = dict(zip(self.guided, self.guides[t].tolist(), strict=True))
        return Cuts.of(chances[possible], planes, (self.grid.empty + self.grid.full) / 2, guides)

    def level(self, t: int, chances: Floats, storages: Floats) -> Floats:
        if t == len(self.cuts):
            return np.full(len(storages), 0.5)
        possible = np.flatnonzero(chances).tolist()
        return chances[possible] @ np.array([self._at_best_forward(t, r, storages)[:, -1] for r in possible])

    def known(self, t: int, regime: int, storages: Floats) -> Flags:
        """Cuts are close among the points where they were made, and may be far too high elsewhere.

        One point alone says little of the steps that follow from it, so it takes one for every two reservoirs.
        """
        tried = self.cuts[t][regime].close.trial_points[:, : len(self.grid.shape)]
        return self.near(storages, np.unique(tried, axis=0), rank=max((len(self.grid.shape) + 1) // 2, 1))

    def near(self, storages: Floats, others: Floats, rank: int = 1) -> Flags:
        """Whether at least `rank` of the others are near each of the storages."""
        weights = np.sqrt(self.energy)  # tempered, since a small lake's own value depends on its own level
        places = placed(storages, self.grid.empty, self.grid.full, weights)
        return (
            distance_to_nearest(places, placed(others, self.grid.empty, self.grid.full, weights), rank) <= KNOWN_WITHIN
        )

    def value(self, t: int, chances: Floats, storage: Floats) -> float:
        return float(self.read(t, chances, storage[None])[0])

    def promised(self, t: int, regime: Ints, points: Floats) -> Floats:
        values = np.zeros(len(points))
        for each in np.unique(regime):
            values[regime == each] = self.cuts[t][each].planes.least(points[regime == each])
        return values

    def read(self, t: int, chances: Floats, storages: Floats) -> Floats:
        possible = np.flatnonzero(chances).tolist()
        values = [self.cuts[t][r].planes.least(self._at_best_forward(t, r, storages)) for r in possible]
        return chances[possible] @ np.array(values)

    def _at_best_forward(self, t: int, regime: int, storages: Floats) -> Floats:
        on_guides = np.tile(self.guides[t], (len(storages), 1))
        return self.cuts[t][regime].planes.at_best_forward(np.hstack([storages, on_guides]))


WaterValues = GridValues | CutValues
