"""A solved step, read back from the LP's variables."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.dispatch.catalogue import REPORTED
from hydrodss.dispatch.given import Given
from hydrodss.dispatch.moves import Duals
from hydrodss.dispatch.turbines import idle_flow, least_flows
from hydrodss.study.figures import Figures

TO_GO_VARIABLES = ("weight", "end_worth")  # those that carry the worth of the water left


@dataclass(frozen=True, eq=False)
class Dispatch:
    """One step's result on some paths. Arrays are [item, block, path] or [item, path], in m³/s, MW and cms-d.

    Each variable that a part reports is an attribute too, such as `pumped` or `sold`.
    """

    figures: Figures
    reported: dict[str, Floats]
    inflow: Floats
    load_factor: Floats
    price_factor: Floats
    start: Floats
    end: Floats
    missing_water: Floats
    evaporated: Floats
    turbine: Floats
    most_turbine: Floats  # what the turbines can pass, at the step's head
    spill: Floats
    generation: Floats
    level: Floats
    objective: Floats  # the reward plus `to_go`
    to_go: Floats  # what the water left is worth
    water_value: Floats  # per cms-d, by plant: the dual of its water balance
    marginal_cost: Floats  # per MWh of load, by area and block; NaN for a block with no hours

    def __getattr__(self, name: str) -> Floats:
        if name in REPORTED:
            return self.reported[name]
        raise AttributeError(name)

    @property
    def forward(self) -> Floats:
        low = self.figures.forward_min[..., None]
        high = self.figures.forward_max[..., None]
        return low + (high - low) * self.level

    def put(self, path: int, other: "Dispatch") -> None:
        """Overwrite one path with another dispatch's only one."""
        for name in (*_BY_PATH, *REPORTED):
            getattr(self, name)[..., path] = getattr(other, name)[..., 0]

    @classmethod
    def joined(cls, parts: Sequence["Dispatch"], order: Ints) -> "Dispatch":
        """The paths of several dispatches of one step, laid end to end and then taken in that order."""

        def join(name: str) -> Floats:
            return np.concatenate([getattr(part, name) for part in parts], axis=-1)[..., order]

        return cls(parts[0].figures, {name: join(name) for name in REPORTED}, *map(join, _BY_PATH))


_BY_PATH = [field.name for field in fields(Dispatch) if field.name not in ("figures", "reported")]


@dataclass(frozen=True, eq=False)
class Shadows:
    """What the duals of a step with one path say, in that step's money."""

    water: Floats  # per cms-d, by plant
    energy: Floats  # per MWh of load, by area and block
    duals: Duals


def take(vectors: Floats, at: Ints, *empty_shape: int) -> Floats:
    """The variables at those positions, from [variable, ...]; zero where a position is -1."""
    if not at.size:
        return np.zeros((*(empty_shape or (0,)), *vectors.shape[1:]))
    exists = (at >= 0).reshape(at.shape + (1,) * (vectors.ndim - 1))
    return np.where(exists, vectors[at], 0.0)


def read_dispatch(
    given: Given, positions: dict[str, Ints], primal: Floats, dual: Floats, objective: Floats, gains: Floats
) -> Dispatch:
    """`given` holds a start and an outcome for each path. `gains` are the objective's coefficients.

    `primal` and `dual` are [variable, path]. A dual is what raising the variable's active bound would gain.
    """
    hours = given.figures.hours
    start = take(primal, positions["start"])
    segments = take(primal, positions["segment"])
    least = least_flows(segments, given.start)
    to_go = np.full(len(objective), getattr(given.to_go, "base", 0.0))
    for name in TO_GO_VARIABLES:
        if name in positions:
            at = positions[name][positions[name] >= 0]
            to_go += gains[at] @ primal[at]
    return Dispatch(
        figures=given.figures,
        reported={name: take(primal, positions[name], 0, len(hours)) for name in REPORTED},
        inflow=given.outcome.inflow.T.copy(),
        load_factor=given.outcome.load.copy(),
        price_factor=given.outcome.price.T.copy(),
        start=start,
        end=take(primal, positions["end"]),
        missing_water=take(primal, positions["missing_water"]),
        evaporated=given.start.evaporation_intercept.T + given.start.evaporation_slope.T * start,
        turbine=least.sum(axis=2),
        most_turbine=given.start.segment_flow.sum(axis=2).T,
        spill=take(primal, positions["spill"]) + idle_flow(segments, given.start),
        generation=np.einsum("pbjk,kpj->pbk", least, given.start.segment_hk),
        level=take(primal, positions["level"]),
        objective=objective,
        to_go=to_go,
        water_value=take(dual, positions["water"]) + 0.0,  # adding zero turns -0.0 into 0.0
        marginal_cost=-take(dual, positions["energy"]) / np.where(hours > 0, hours, np.nan)[:, None] + 0.0,
    )


def read_shadows(dispatch: Dispatch, positions: dict[str, Ints], dual: Floats) -> Shadows:
    duals = {name: take(dual, at) for name, at in positions.items() if name not in TO_GO_VARIABLES}
    return Shadows(dispatch.water_value[:, 0], dispatch.marginal_cost[..., 0], duals)
