"""A station's generation against turbine flow and head, and a reservoir's level, surface and spill against storage."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from hydrodss.arrays import Floats
from hydrodss.cells.unit_names import CMS_DAY


def concave_envelope(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The corners of the least concave function above the points; `x` must ascend."""
    kept: list[int] = []
    for n in range(len(x)):
        while len(kept) > 1:
            a, b = kept[-2:]
            if (y[b] - y[a]) * (x[n] - x[a]) > (y[n] - y[a]) * (x[b] - x[a]):
                break
            kept.pop()
        kept.append(n)
    return x[kept], y[kept]


@dataclass(frozen=True, eq=False)
class Curve:
    """Concave curves through (0, 0), one per listed storage, with their corners at the same shares of full flow."""

    storages: Floats
    flows: Floats  # [storage, corner]
    generations: Floats

    @classmethod
    def through(cls, points: dict[float, tuple[Floats, Floats]]) -> "Curve":
        storages = sorted(points)
        curves = [points[storage] for storage in storages]
        shares = np.unique(np.concatenate([flow / flow[-1] for flow, _ in curves]).round(12))
        return cls(
            np.array(storages),
            np.array([shares * flow[-1] for flow, _ in curves]),
            np.array([np.interp(shares * flow[-1], flow, generation) for flow, generation in curves]),
        )

    @classmethod
    def straight(cls, flow: float, hk: float) -> "Curve":
        return cls(np.zeros(1), np.array([[0.0, flow]]), np.array([[0.0, flow * hk]]))

    @property
    def segment_count(self) -> int:
        return int(self.flows.shape[1]) - 1

    @cached_property
    def depends_on_head(self) -> bool:
        return bool((self.flows != self.flows[0]).any() or (self.generations != self.generations[0]).any())

    def at(self, storage: ArrayLike) -> tuple[Floats, Floats]:
        """The corners' flows and generations, on a last axis."""
        if len(self.storages) == 1 and not np.ndim(storage):
            return self.flows[0], self.generations[0]
        flows, generations = (
            np.stack([np.interp(np.asarray(storage, float), self.storages, corner) for corner in table.T], axis=-1)
            for table in (self.flows, self.generations)
        )
        return flows, generations

    def hk(self, storage: ArrayLike) -> Floats:
        """Generation per flow, at full flow."""
        flows, generations = self.at(storage)
        return generations[..., -1] / np.maximum(flows[..., -1], 1e-300)

    def segments(self, storage: Floats, availability: float, capacity: float, reserve: float) -> tuple[Floats, Floats]:
        """Each segment's flow and its MW per flow. They end at the least flow that reaches the generation cap."""
        flows, generations = self.at(storage)
        cap = np.minimum(capacity, generations.max(axis=-1, keepdims=True)) / (1 + reserve)
        slopes = np.maximum(np.diff(generations), 0) / np.maximum(np.diff(flows), 1e-300)
        gains = np.diff(np.minimum(np.maximum.accumulate(generations, axis=-1), cap))
        return availability * gains / np.where(slopes > 0, slopes, np.inf), slopes


@dataclass(frozen=True, eq=False)
class Levels:
    storages: Floats
    levels: Floats

    def level(self, storage: ArrayLike) -> Floats:
        """NaN beyond the table, where any figure would be a guess."""
        slack = 1e-6 * (self.storages[-1] - self.storages[0])
        storage = np.asarray(storage, float)
        inside = (storage >= self.storages[0] - slack) & (storage <= self.storages[-1] + slack)
        return np.where(inside, np.interp(storage, self.storages, self.levels), np.nan)

    def storage(self, level: float) -> float:
        return float(Levels(self.levels, self.storages).level(level))


@dataclass(frozen=True, eq=False)
class Surface:
    """A lake's area in km² against its storage: linear between points, and flat beyond them."""

    storages: Floats
    areas: Floats

    @classmethod
    def constant(cls, area: float) -> "Surface":
        return cls(np.zeros(1), np.array([area]))

    @classmethod
    def of(cls, levels: Levels) -> "Surface":
        """Between two levels, the mean area is the storage gained over the rise. It is taken to hold midway."""
        areas = np.diff(levels.storages) * CMS_DAY / np.diff(levels.levels) / 1e6
        return cls((levels.storages[:-1] + levels.storages[1:]) / 2, areas)

    @property
    def varies(self) -> bool:
        return len(self.areas) > 1

    def tangent(self, storage: Floats) -> tuple[Floats, Floats]:
        """The intercept and the slope of the straight piece that each storage lies on."""
        slopes = np.concatenate([[0.0], np.diff(self.areas) / np.diff(self.storages), [0.0]])
        slope = slopes[np.searchsorted(self.storages, storage)]
        return np.interp(storage, self.storages, self.areas) - slope * storage, slope


@dataclass(frozen=True, eq=False)
class Spillway:
    """The most that can be spilled at each storage, from Min to Max storage. A storage comes twice where that jumps."""

    storages: Floats
    flows: Floats

    @classmethod
    def through(cls, storages: Floats, flows: Floats, empty: float, full: float) -> "Spillway":
        """Nothing below the first point, linear between points, and the last one's flow above it."""
        corners = [(empty, float(np.interp(empty, storages, flows, left=0)))]
        if empty < storages[0] <= full:
            corners.append((storages[0], 0.0))
        corners += [(storage, flow) for storage, flow in zip(storages, flows, strict=True) if empty < storage < full]
        corners.append((full, float(np.interp(full, storages, flows, left=0))))
        return cls(*np.array(list(dict.fromkeys(corners))).T)

    @property
    def crest(self) -> float:
        """The storage above which it passes water."""
        return float(self.storages[self.flows == 0].max(initial=self.storages[0]))

    @property
    def rounding(self) -> float:
        return 1e-7 * float(self.storages[-1] - self.storages[0])

    def most_spill(self, storage: ArrayLike) -> Floats:
        """A storage that rounding leaves just under a jump counts as on it."""
        storage = np.asarray(storage, float)
        for crest in self.storages[1:][np.diff(self.storages) == 0]:
            storage = np.where(storage >= crest - self.rounding, np.maximum(storage, crest), storage)
        return np.interp(storage, self.storages, self.flows)

    @property
    def corners(self) -> list[tuple[float, float]]:
        """Each storage and flow, from the crest up."""
        first = max(int((self.flows == 0).sum()) - 1, 0)
        return list(zip(self.storages[first:].tolist(), self.flows[first:].tolist(), strict=True))

    def allows(self, start: Floats, end: Floats) -> Floats:
        """The most spill in a step: that at the higher of its two storages. A lake that ends full overflows freely."""
        return np.where(end >= self.storages[-1] - self.rounding, np.inf, self.most_spill(np.maximum(start, end)))
