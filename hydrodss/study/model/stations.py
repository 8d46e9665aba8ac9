"""A station's units together: their heads, which they lower for each other, and the curve that follows from them."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from hydrodss.arrays import Flags, Floats
from hydrodss.study.model.curves import Curve, concave_envelope
from hydrodss.study.model.plants import Plant
from hydrodss.study.model.units import Tailwater, Unit

HALVINGS = 24  # of a unit's range of flow, before the last step, which is straight
ROUGHLY = 5
STORAGES = 5  # at which a plant's curve is worked out
LOADINGS = 41  # of the units, from least to most
MOST_SEGMENTS = 4  # each is a column in every block of every step
CLOSE = 1e-3  # of a station's generation: a corner that adds less is left out


@dataclass(frozen=True, eq=False)
class Station:
    """Under some conditions, such as each period's, which are on the last axis. Flows are [unit, ..., condition]."""

    units: Sequence[Unit]
    storage: Floats
    level: Floats
    spill: Floats
    tailwater: Tailwater | None = None
    below: Floats | float = -np.inf  # the level of the lake below, where that counts

    @classmethod
    def of(cls, plants: Sequence[Plant], p: int, storages: Floats, spill: Floats) -> "Station":
        """`storages` are [condition, plant]."""

        def level(q: int) -> Floats:
            levels = plants[q].levels
            return np.interp(storages[:, q], levels.storages, levels.levels) if levels else np.zeros(len(storages))

        tailwater, lake = plants[p].tailwater, plants[p].flows_to
        below = level(lake) if tailwater and tailwater.lake_below and lake is not None else -np.inf
        return cls(plants[p].units, storages[:, p], level(p), spill, tailwater, below)

    def tail(self, turbine: Floats) -> Floats:
        return np.maximum(self.tailwater.at(turbine + self.spill), self.below) if self.tailwater else 0 * turbine

    def sharing(self, u: int) -> list[int]:
        """The units in that one's penstock."""
        penstock = self.units[u].penstock
        return [k for k, unit in enumerate(self.units) if unit.penstock == penstock] if penstock else [u]

    def head(self, u: int, flows: Floats) -> Floats:
        loss = self.units[u].loss * flows[self.sharing(u)].sum(axis=0) ** 2
        return np.asarray(self.level - self.tail(flows.sum(axis=0)) - loss)

    def power(self, flows: Floats) -> Floats:
        return np.array([unit.power(flows[u], self.head(u, flows), self.storage) for u, unit in enumerate(self.units)])

    def flow_for(self, u: int, mw: Floats, head_at: Callable[[Floats], Floats], halvings: int = HALVINGS) -> Floats:
        """The flow at which a unit gives that, or the nearest in its range. Its head may depend on that flow."""
        unit = self.units[u]
        low, high = (np.zeros(np.broadcast_shapes(mw.shape, self.storage.shape)) for _ in range(2))
        for _ in range(halvings // 4):
            low, high = (unit.flow_range(head_at(end), self.storage)[n] + 0 * end for n, end in enumerate((low, high)))
        for _ in range(halvings):
            middle = (low + high) / 2
            short = unit.power(middle, head_at(middle), self.storage) < mw
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        under, over = (unit.power(end, head_at(end), self.storage) for end in (low, high))
        return np.asarray(low + (high - low) * np.clip((mw - under) / np.maximum(over - under, 1e-300), 0, 1))

    def at_full(self, running: Flags, share: Floats | float = 1.0) -> Floats:
        """The flows of the `running` units [unit, ..., condition], at that share of the way from least to most."""
        flows = np.zeros(np.broadcast_shapes(running.shape, np.shape(share), self.storage.shape))
        for _ in range(4):  # each one's range depends on the others' flows
            for u, unit in enumerate(self.units):
                head = self.head(u, flows)
                ends = np.reshape([unit.least, unit.most], (2, *[1] * head.ndim)) + 0 * head
                least, most = self.flow_for(u, ends, partial(_whatever, head), ROUGHLY)
                flows[u] = running[u] * (least + share * (most - least))
        return flows


def _whatever(head: Floats, _: Floats) -> Floats:
    return head


def curve_of_units(plants: Sequence[Plant], p: int, most_flow: float) -> Curve:
    """The envelope of what the best 1, 2, 3... units give. The lake below is taken to be half full."""
    plant = plants[p]
    count = STORAGES if plant.min_storage < plant.max_storage else 1
    storages = np.tile([(each.min_storage + each.max_storage) / 2 for each in plants], (count, 1))
    storages[:, p] = np.linspace(plant.min_storage, plant.max_storage, count)
    station = Station.of(plants, p, storages, np.zeros(count))
    rank = _merit_order(station)
    running = (rank[:, None] <= np.arange(len(rank)))[..., None, None]
    flows = station.at_full(running, np.linspace(0, 1, LOADINGS)[:, None])
    totals, generations = (each.sum(axis=0).reshape(-1, count).T for each in (flows, station.power(flows)))
    envelopes = [_envelope(flow, generation, most_flow) for flow, generation in zip(totals, generations, strict=True)]
    shares = _fewest_corners(*envelopes[count // 2])
    corners = np.array([shares * flow[-1] for flow, _ in envelopes])
    heights = [np.interp(own, *envelope) for own, envelope in zip(corners, envelopes, strict=True)]
    return Curve(storages[:, p], corners, np.array(heights))


def _merit_order(station: Station) -> Floats:
    """Each unit's place. A penstock's second unit comes after the others' first, and then the best go first."""
    units, seen = station.units, Counter[str | None]()
    alone = station.at_full(np.eye(len(units), dtype=bool)[..., None], 0.8)
    hk = station.power(alone).sum(axis=(0, 2)) / np.maximum(alone.sum(axis=(0, 2)), 1e-300)
    turn = np.zeros(len(units))
    for u in np.argsort(-hk, kind="stable"):
        turn[u] = seen[units[u].penstock] if units[u].penstock else 0
        seen[units[u].penstock] += 1
    return np.argsort(np.lexsort((-hk, turn))).astype(float)


def _envelope(flows: Floats, generations: Floats, most_flow: float) -> tuple[Floats, Floats]:
    order = np.lexsort((generations, flows))
    x, y = concave_envelope(np.append(0, flows[order]), np.append(0, generations[order]))
    end = min(x[y.argmax()], most_flow)
    return np.append(x[x < end], end), np.append(y[x < end], np.interp(end, x, y))


def _fewest_corners(flows: Floats, generations: Floats) -> Floats:
    """As shares of the full flow."""
    kept = [0, len(flows) - 1]
    for _ in range(MOST_SEGMENTS - 1):
        lost = generations - np.interp(flows, flows[kept], generations[kept])
        if lost.max() > CLOSE * generations[-1]:
            kept = sorted([*kept, int(lost.argmax())])
    return flows[kept] / flows[-1] if flows[-1] else np.array([0.0, 1.0])
