"""A solved step, read back from the LP's variables."""

from dataclasses import dataclass, fields

import numpy as np

from hydrodss.arrays import Flags, Floats, Ints
from hydrodss.dispatch.conditions import Start
from hydrodss.dispatch.given import Given
from hydrodss.study.figures import Figures

TIE_BREAK = 1e-6  # of a step's typical money, for spilling a typical flow throughout it


@dataclass(frozen=True, eq=False)
class Dispatch:
    """One step's result on some paths. Arrays are [item, block, path] or [item, path], in m³/s, MW and cms-d."""

    figures: Figures
    inflow: Floats
    load_factor: Floats
    price_factor: Floats
    start: Floats
    end: Floats
    missing_water: Floats
    turbine: Floats
    spill: Floats
    generation: Floats
    waterway: Floats
    pumped: Floats
    thermal: Floats
    sent: Floats
    level: Floats
    sold: Floats
    bought: Floats
    shed: Floats
    shortfall: Floats
    surplus: Floats
    objective: Floats  # the reward plus `to_go`
    to_go: Floats  # what the water left is worth

    @property
    def forward(self) -> Floats:
        low, high = self.figures.forward_min[..., None], self.figures.forward_max[..., None]
        return low + (high - low) * self.level

    def put(self, path: int, other: "Dispatch") -> None:
        """Overwrite one path with another dispatch's only one."""
        for field in fields(self)[1:]:
            getattr(self, field.name)[..., path] = getattr(other, field.name)[..., 0]


@dataclass(frozen=True, eq=False)
class Shadows:
    """What a step's duals say, in that step's money."""

    water: Floats  # per cms-d, by plant
    energy: Floats  # per MWh of load, by area and block
    limits: Floats  # the gain from easing each soft limit by one of its own unit
    storage: Floats  # from one more cms-d of room, by plant: positive at Max storage, negative at Min
    capacity: Floats  # from one more MW throughout the step, by plant
    ties: Floats  # likewise, by market and block: positive at the export limit, negative at the import limit
    lines: Floats
    waterways: Floats  # from one more m³/s
    pumps: Floats


def take(vectors: Floats, at: Ints, *empty_shape: int) -> Floats:
    """The variables at those positions, from [variable, ...]; zero where a position is -1."""
    if not at.size:
        return np.zeros((*(empty_shape or (0,)), *vectors.shape[1:]))
    return vectors[at] * (at >= 0).reshape(*at.shape, *[1] * (vectors.ndim - 1))


def least_flows(segments: Floats, start: Start) -> Floats:
    """The same generation from the best segments first. Both are [plant, block, segment, path]; `start` is a batch."""
    flow, hk = (np.moveaxis(each, 0, -1)[:, None] for each in (start.segment_flow, start.segment_hk))
    generation = (segments * hk).sum(axis=2, keepdims=True)
    before = np.cumsum(flow * hk, axis=2) - flow * hk
    return np.clip((generation - before) / np.where(hk > 0, hk, np.inf), 0, flow)


def wasting(segments: Floats, start: Start) -> Flags:
    """[plant, block, path]: whether the turbines pass more than their generation needs."""
    waste = (segments - least_flows(segments, start)).sum(axis=2)
    return waste > 1e-8 * start.segment_flow.sum(axis=2).T[:, None] + 1e-300


def tie_breaks(positions: dict[str, Ints], figures: Figures, segment_hk: Floats, count: int) -> Floats:
    """Costs on the scaled LP by which, of equal dispatches, the one that spills least and moves least is chosen."""
    share = figures.hours / (24 * figures.days)
    # Water in a poor segment is partly spill, and must not be the cheaper way to be rid of it.
    wasted = 1.01 * (1 - segment_hk / np.maximum(segment_hk[:, :1], 1e-300))
    weights = {"spill": share, "segment": share[:, None] * wasted[:, None], "pumped": share / 10, "sent": share / 10}
    costs = np.zeros(count)
    for name, weight in weights.items():
        at = positions[name]
        if at.size:
            costs[at[at >= 0]] = TIE_BREAK * np.broadcast_to(weight, at.shape)[at >= 0]
    return costs


def read_dispatch(
    given: Given, positions: dict[str, Ints], primal: Floats, objective: Floats, gains: Floats
) -> Dispatch:
    """`given` holds a start and an outcome for each path; `primal` is [variable, path]; `gains` are per variable."""
    blocks = len(given.figures.hours)
    segments = take(primal, positions["segment"])
    least = least_flows(segments, given.start)
    worth = np.concatenate(
        [np.zeros(0, np.int64), *(positions.get(name, np.array(-1)).ravel() for name in ("weight", "end_worth"))]
    )
    worth = worth[worth >= 0]
    by_block = ("waterway", "pumped", "thermal", "sent", "sold", "bought", "shed", "shortfall", "surplus")
    return Dispatch(
        figures=given.figures,
        inflow=given.outcome.inflow.T.copy(),
        load_factor=given.outcome.load.copy(),
        price_factor=given.outcome.price.T.copy(),
        **{name: take(primal, positions[name]) for name in ("start", "end", "missing_water", "level")},
        **{name: take(primal, positions[name], 0, blocks) for name in by_block},
        turbine=least.sum(axis=2),
        spill=take(primal, positions["spill"])
        + np.maximum((segments - least).sum(axis=2), 0) * wasting(segments, given.start),
        generation=np.einsum("pbjk,kpj->pbk", least, given.start.segment_hk),
        objective=objective,
        to_go=gains[worth] @ primal[worth] + getattr(given.to_go, "base", 0.0),
    )


def read_shadows(given: Given, positions: dict[str, Ints], dual: Floats) -> Shadows:
    """`dual` is what raising each variable's active bound would gain."""
    hours = given.figures.hours
    flow, hk = given.start.segment_flow, given.start.segment_hk
    last, plants = np.maximum((flow > 0).sum(axis=1) - 1, 0), np.arange(len(flow))
    on_last = np.maximum(take(dual, positions["segment"])[plants, :, last], 0).sum(axis=1)

    def at_most(name: str) -> Floats:
        return np.maximum(take(dual, positions[name], 0, len(hours)), 0).sum(axis=1)

    return Shadows(
        water=take(dual, positions["water"]) + 0.0,
        energy=-take(dual, positions["energy"]) / np.where(hours > 0, hours, np.nan) + 0.0,
        limits=at_most("limit"),
        storage=take(dual, positions["end"]),
        capacity=on_last / np.where(hk[plants, last] > 0, hk[plants, last], np.inf),
        ties=take(dual, positions["tie"], 0, len(hours)),
        lines=at_most("sent"),
        waterways=at_most("waterway"),
        pumps=at_most("pumped"),
    )
