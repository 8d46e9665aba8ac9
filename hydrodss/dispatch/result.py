"""A solved step, read back from the LP's variables."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.dispatch.catalogue import REPORTED
from hydrodss.dispatch.chain import Placed
from hydrodss.dispatch.given import Given
from hydrodss.dispatch.moves import Duals
from hydrodss.dispatch.parts.to_go import TO_GO_VARIABLES
from hydrodss.dispatch.turbines import idle_flow, least_flows
from hydrodss.study.figures.figures import Figures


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
    price_level: Floats
    start_stocks: Floats
    end_stocks: Floats
    missing_water: Floats
    evaporated: Floats
    turbine: Floats
    most_turbine: Floats  # what the turbines can pass, at the step's head
    spill: Floats
    generation: Floats
    level: Floats
    objective: Floats  # the reward plus `to_go`
    to_go: Floats  # what the water left is worth
    stock_value: Floats  # per unit of each stock: the dual of its balance
    marginal_cost: Floats  # per MWh of load, by area and block; NaN for a block with no hours
    pieces: tuple["Dispatch", ...] = ()  # of a step that is cut. Its own flows are their means
    one = 1.0  # a variable of the LP

    def __getattr__(self, name: str) -> Floats:
        if name in REPORTED:
            return self.reported[name]
        raise AttributeError(name)

    @property
    def start(self) -> Floats:
        """These three are the plants' alone."""
        return self.start_stocks[: len(self.inflow)]

    @property
    def end(self) -> Floats:
        return self.end_stocks[: len(self.inflow)]

    @property
    def water_value(self) -> Floats:
        return self.stock_value[: len(self.inflow)]

    @property
    def cut(self) -> tuple["Dispatch", ...]:
        return self.pieces or (self,)

    @property
    def forward(self) -> Floats:
        low = self.figures.forward_min[..., None]
        high = self.figures.forward_max[..., None]
        return low + (high - low) * self.level

    @classmethod
    def joined(cls, parts: Sequence["Dispatch"], order: Ints) -> "Dispatch":
        """The paths of several dispatches of one step, laid end to end and then taken in that order."""

        def join(name: str) -> Floats:
            return np.concatenate([getattr(part, name) for part in parts], axis=-1)[..., order]

        pieces = tuple(cls.joined(each, order) for each in zip(*(part.pieces for part in parts), strict=True))
        reported = {name: join(name) for name in REPORTED}
        return cls(parts[0].figures, reported, **{name: join(name) for name in _BY_PATH}, pieces=pieces)


_BY_PATH = [field.name for field in fields(Dispatch) if field.name not in ("figures", "reported", "pieces")]


@dataclass(frozen=True, eq=False)
class Shadows:
    """What the duals of a step with one path say, in that step's money."""

    stocks: Floats  # per unit, by stock
    energy: Floats  # per MWh of load, by area and block
    duals: list[Duals]  # by piece
    gap: float = 0.0  # by which the steps that were solved together from this one may fall short of the best


def take(vectors: Floats, at: Ints, *empty_shape: int) -> Floats:
    """The variables at those positions, from [variable, ...]; zero where a position is -1."""
    if not at.size:
        return np.zeros((*(empty_shape or (0,)), *vectors.shape[1:]))
    exists = (at >= 0).reshape(at.shape + (1,) * (vectors.ndim - 1))
    return np.where(exists, vectors[at], 0.0)


def read_dispatch(
    given: Given, step: Placed, primal: Floats, dual: Floats, objective: Floats, gains: Floats
) -> Dispatch:
    """`given` holds a start and an outcome for each path. `gains` are the objective's coefficients.

    `primal` and `dual` are [variable, path]. A dual is what raising the variable's active bound would gain.
    """
    pieces = [
        _read_piece(each, piece.positions, primal, dual, objective, gains)
        for each, piece in zip(given.cut, step.pieces, strict=True)
    ]
    return _whole(given.figures, pieces) if given.figures.pieces else pieces[0]


def _whole(figures: Figures, pieces: list[Dispatch]) -> Dispatch:
    hours = np.array([piece.figures.hours for piece in pieces])
    in_block = (hours / np.where(figures.hours > 0, figures.hours, 1))[:, None, :, None]
    in_step = hours.sum(axis=1) / hours.sum()

    def stacked(name: str) -> Floats:
        return np.array([getattr(piece, name) for piece in pieces])

    def by_block(name: str) -> Floats:
        return (in_block * np.nan_to_num(stacked(name))).sum(axis=0)

    # More in store counts from the first piece. Where nothing can be stored, it is more flow throughout.
    stores = (stacked("start_stocks") != stacked("end_stocks")).any(axis=0)
    return replace(
        pieces[-1],
        figures=figures,
        reported={name: by_block(name) for name in REPORTED},
        start_stocks=pieces[0].start_stocks,
        missing_water=stacked("missing_water").sum(axis=0),
        evaporated=stacked("evaporated").sum(axis=0),
        turbine=by_block("turbine"),
        most_turbine=np.tensordot(in_step, stacked("most_turbine"), 1),
        spill=by_block("spill"),
        generation=by_block("generation"),
        stock_value=np.where(stores, pieces[0].stock_value, np.tensordot(in_step, stacked("stock_value"), 1)),
        marginal_cost=np.where(figures.hours[:, None] > 0, by_block("marginal_cost"), np.nan),
        pieces=tuple(pieces),
    )


def _read_piece(
    given: Given, positions: dict[str, Ints], primal: Floats, dual: Floats, objective: Floats, gains: Floats
) -> Dispatch:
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
        price_level=given.outcome.price_level.T.copy(),
        start_stocks=start,
        end_stocks=take(primal, positions["end"]),
        missing_water=take(primal, positions["missing_water"]),
        evaporated=given.start.evaporation_intercept.T + given.start.evaporation_slope.T * start[: len(segments)],
        turbine=least.sum(axis=2),
        most_turbine=given.start.segment_flow.sum(axis=2).T,
        spill=take(primal, positions["spill"]) + idle_flow(segments, given.start),
        generation=np.einsum("pbjk,kpj->pbk", least, given.start.segment_hk),
        level=take(primal, positions["level"]),
        objective=objective,
        to_go=to_go,
        stock_value=take(dual, positions["balance"]) + 0.0,  # adding zero turns -0.0 into 0.0
        marginal_cost=-take(dual, positions["energy"]) / np.where(hours > 0, hours, np.nan)[:, None] + 0.0,
    )


def read_shadows(dispatch: Dispatch, step: Placed, dual: Floats) -> Shadows:
    duals: list[Duals] = [
        {name: take(dual, at) for name, at in piece.positions.items() if name not in TO_GO_VARIABLES}
        for piece in step.pieces
    ]
    return Shadows(dispatch.stock_value[:, 0], dispatch.marginal_cost[..., 0], duals)
