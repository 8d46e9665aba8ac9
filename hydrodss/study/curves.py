"""A station's generation against turbine flow and head, and a reservoir's level against storage."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hydrodss.arrays import Floats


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

    @property
    def depends_on_head(self) -> bool:
        return bool((self.flows != self.flows[0]).any() or (self.generations != self.generations[0]).any())

    def at(self, storage: ArrayLike) -> tuple[Floats, Floats]:
        """The corners' flows and generations, on a last axis."""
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
