"""What may happen in one step, and what a row of such steps comes to."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.scenarios.draws import Draws, energy_inflow, moved
from hydrodss.study.model.calendar import Step
from hydrodss.study.model.study import Study

PARTS = "inflow", "load", "price", "price_level", "wind"


@dataclass(frozen=True, eq=False)
class Signal:
    """How a step's regime follows from running totals of the energy inflow above its mean, and from any readings."""

    mean: float
    keep: Floats  # [total]: the share of the last step's
    gain: Floats  # and of this step's surplus
    slopes: Floats
    centres: Floats  # the mean signal in each of the regimes
    regimes: Ints
    by_readings: Callable[[Ints], Floats] | None = None  # their part of it, before those days of the record


@dataclass(frozen=True, eq=False)
class Crossed:
    """Each of these outcomes comes at each price level. The level is the last digit of a regime's number."""

    outcomes: "Outcomes"
    moves: Floats  # [previous level, level]
    factors: Floats  # [level, market]
    levels: int  # of the factor that all markets share, which counts fastest
    kept: float  # the share of the last step's logarithm


@dataclass(frozen=True, eq=False)
class Outcomes:
    """What may happen in one step. Arrays run over outcomes; scenarios that agree are one outcome."""

    inflow: Floats  # [outcome, plant]
    load: Floats
    price: Floats  # [outcome, block]
    price_level: Floats  # [outcome, market]
    regime: Ints  # that it leads to
    weights: Floats  # [previous regime, outcome]: its chance
    wind: Floats | None = None  # [outcome, farm], which `wind.py` adds last
    follows: Floats | None = field(default=None, compare=False)  # [trace, outcome]: its chance on an ensemble's trace
    signal: Signal | None = field(default=None, compare=False)
    crossed: Crossed | None = field(default=None, compare=False)

    @classmethod
    def merged(cls, draws: Draws, t: int, regime: Ints, weights: Floats, markets: int) -> tuple["Outcomes", Ints]:
        """From a step's draws, with weights [previous regime, draw]. Also the outcome that each draw became."""
        plants = draws.inflow.shape[2]
        table = np.column_stack([regime, draws.inflow[:, t], draws.load[:, t], draws.price[:, t]])
        table, same = np.unique(table, axis=0, return_inverse=True)
        summed = np.array([np.bincount(same.ravel(), row) for row in weights], float)
        inflow, load, price = table[:, 1 : 1 + plants], table[:, 1 + plants], table[:, 2 + plants :]
        level = np.ones((len(table), markets))
        return cls(inflow, load, price, level, table[:, 0].astype(np.int64), summed), same.ravel()

    @property
    def parts(self) -> tuple[Floats, ...]:
        wind = np.ones((len(self.regime), 0)) if self.wind is None else self.wind
        return self.inflow, self.load, self.price, self.price_level, wind

    @cached_property
    def transition(self) -> Floats:
        """[previous regime, regime]"""
        return self.weights @ np.eye(len(self.weights))[self.regime]

    @cached_property
    def chance(self) -> Floats:
        """Within its regime, on the whole. Which outcome of a regime comes may also depend on the previous one."""
        weight = self.weights.sum(axis=0) + 1e-300
        return weight / np.bincount(self.regime, weight)[self.regime]

    @cached_property
    def leaning(self) -> Floats:
        """[previous regime, outcome]: how far its chance is from that of its regime times `chance`."""
        apart = self.weights - self.transition[:, self.regime] * self.chance
        return apart * (np.abs(apart).max() > 1e-12)

    @property
    def spot_factors(self) -> Floats:
        """[market, outcome, block]"""
        return self.price_level.T[..., None] * self.price

    def on_traces(self, trace: Ints, previous: Ints) -> Floats:
        """[path, outcome]: in proportion to its chance, for paths on those traces after those regimes."""
        if self.crossed:
            classes, levels = np.divmod(previous, len(self.crossed.moves))
            chances = self.crossed.outcomes.on_traces(trace, classes)
            return (chances[..., None] * self.crossed.moves[levels, None]).reshape(len(trace), -1)
        return self.weights[previous] if self.follows is None else self.follows[trace]

    def energy(self, study: Study, step: Step) -> Floats:
        """Each outcome's energy inflow, in GWh."""
        return energy_inflow(study, self.inflow[:, None], [step])[:, 0]

    def means(self) -> "Outcomes":
        """One outcome for each regime that has any: the mean of its own."""
        regimes = np.unique(self.regime)
        shares = (regimes[:, None] == self.regime) * self.chance
        inflow, load, price, level, wind = (shares @ part for part in self.parts)
        return Outcomes(inflow, load, price, level, regimes, self.transition[:, regimes], wind)


def outcome_chances(outcomes: Sequence[Outcomes], first: Floats) -> list[Floats]:
    """Of each step's outcomes, from the chances of the regime before the first."""
    chances = []
    for each in outcomes:
        chances.append(first @ each.weights)
        first = first @ each.transition
    return chances


def settled_chances(year: Sequence[Outcomes]) -> Floats:
    """Of the regime before the first step, once those steps have followed themselves for long."""
    count = len(year[0].weights)
    moves = reduce(np.matmul, (each.transition for each in year))
    return np.full(count, 1 / count) @ np.linalg.matrix_power(moves, 64)


def mean_inflows(outcomes: Sequence[Outcomes], first: Floats) -> Floats:
    """[step, plant]"""
    return np.array([p @ each.inflow for each, p in zip(outcomes, outcome_chances(outcomes, first), strict=True)])


def centred(outcomes: Sequence[Outcomes], first: Floats, wanted: Floats, share: Floats) -> list[Outcomes]:
    """With each mean inflow [step, plant] moved that share of the way to the wanted one."""
    if not share.any():
        return list(outcomes)
    was = mean_inflows(outcomes, first)
    now = was + share * (wanted - was)
    return [replace(each, inflow=moved(each.inflow, was[t], now[t])) for t, each in enumerate(outcomes)]


def inflow_sds(outcomes: Sequence[Outcomes], first: Floats) -> Floats:
    """[step, plant]"""
    chances = outcome_chances(outcomes, first)
    return np.sqrt([p @ (each.inflow - p @ each.inflow) ** 2 for each, p in zip(outcomes, chances, strict=True)])


def widened(outcomes: Sequence[Outcomes], first: Floats, factor: Floats) -> list[Outcomes]:
    """About their means, by those factors [step, plant]. No inflow goes under zero that was not."""
    means, wider = mean_inflows(outcomes, first), list(outcomes)
    for t in np.flatnonzero((factor != 1).any(axis=1)).tolist():
        flow = outcomes[t].inflow
        flow = np.maximum(flow + (factor[t] - 1) * (flow - means[t]), flow.min(axis=0, initial=0))
        wider[t] = replace(outcomes[t], inflow=flow)
    return centred(wider, first, means, (factor != 1).astype(float))


def sd_of_total(outcomes: Sequence[Outcomes], figures: Sequence[Floats], first: Floats) -> float:
    """Of the sum of each step's figure [outcome]. Exact, by carrying each regime's chance and first two moments."""
    chance, count = first, len(first)
    mean, square = np.zeros((2, count))
    for each, figure in zip(outcomes, figures, strict=True):
        x = figure - chance @ each.weights @ figure
        p, m1, m2 = np.array([chance, mean, square]) @ each.weights
        chance, mean, square = (
            np.bincount(each.regime, moment, count).astype(float)
            for moment in (p, m1 + p * x, m2 + 2 * m1 * x + p * x**2)
        )
    return float(np.sqrt(max(square.sum() - mean.sum() ** 2, 0)))
