"""A unit: the power that it gives for a flow at a head, and the ranges in which it may run."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from hydrodss.arrays import Floats
from hydrodss.cells.rows import Row
from hydrodss.study.model.curves import Curve

UNIT_KIND = "unit"
MW_PER_FLOW_AND_HEAD = 9.81e-3


@dataclass(frozen=True)
class Efficiency:
    """Shares against flow, at each of some heads."""

    heads: tuple[float, ...]
    flows: tuple[tuple[float, ...], ...]
    shares: tuple[tuple[float, ...], ...]

    def at(self, flow: Floats, head: Floats) -> Floats:
        weights = (np.interp(head, self.heads, own) for own in np.eye(len(self.heads)))
        parts = zip(weights, self.flows, self.shares, strict=True)
        return np.asarray(sum(weight * np.interp(flow, flows, shares) for weight, flows, shares in parts))

    def flow_range(self, head: Floats) -> tuple[Floats, Floats]:
        least, most = (np.interp(head, self.heads, [flows[end] for flows in self.flows]) for end in (0, -1))
        return least, most


@dataclass(frozen=True)
class Tailwater:
    """The level against outflow or, if that is higher, the `least` or the level of the lake below."""

    outflows: tuple[float, ...]
    levels: tuple[float, ...]
    lake_below: bool
    least: float

    def at(self, outflow: ArrayLike) -> Floats:
        return np.maximum(np.interp(np.asarray(outflow, float), self.outflows, self.levels), self.least)


@dataclass(frozen=True)
class Unit:
    """Two units are equal if either could stand in for the other."""

    name: str = field(compare=False)
    row: Row = field(compare=False)
    owner: int  # among the plants or, if it `pumps`, the pumps
    pumps: bool
    least: float  # MW, which a pump draws
    most: float
    rough: tuple[float, float] | None
    start_cost: float
    penstock: str | None  # if it shares one
    loss: float  # of its penstock: metres for each (m³/s)²
    min_up: float  # hours
    min_down: float
    efficiency: Efficiency | None
    curve: Curve | None = field(default=None, compare=False)  # with no `efficiency`: its share of its plant's
    running: bool | None = field(default=None, compare=False)  # before the first hour

    @cached_property
    def bands(self) -> tuple[tuple[float, float], ...]:
        """The ranges of MW in which it may run."""
        if self.rough is None:
            return ((self.least, self.most),)
        return (self.least, self.rough[0]), (self.rough[1], self.most)

    def power(self, flow: Floats, head: Floats, storage: Floats) -> Floats:
        if self.efficiency:
            return MW_PER_FLOW_AND_HEAD * np.maximum(head, 0) * flow * self.efficiency.at(flow, head)
        assert self.curve
        flows, generations = self.curve.at(storage)
        widths = np.diff(flows)
        used = np.clip(flow[..., None] - flows[..., :-1], 0, widths)
        return np.asarray((used * np.diff(generations) / np.maximum(widths, 1e-300)).sum(axis=-1))

    def flow_range(self, head: Floats, storage: Floats) -> tuple[Floats, Floats]:
        """Whatever power that gives."""
        if self.efficiency:
            return self.efficiency.flow_range(head)
        assert self.curve
        flows = self.curve.at(storage)[0]
        return flows[..., 0], flows[..., -1]

    def corners(self, storage: Floats) -> Floats:
        """[corner, ...]: the flows at which its power bends."""
        if self.efficiency:
            return np.multiply.outer(np.unique(np.concatenate(self.efficiency.flows)), np.ones_like(storage))
        assert self.curve
        return np.moveaxis(self.curve.at(storage)[0], -1, 0)

    @cached_property
    def full_flow(self) -> float:
        """The most that it passes at any head."""
        return float(self.corners(np.zeros(1)).max() if self.curve is None else self.curve.flows.max())
