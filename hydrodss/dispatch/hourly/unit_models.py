"""The LPs of a schedule with units, and the small costs by which near-equal ones are told apart."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.dispatch.additions import Terms
from hydrodss.dispatch.chain import Chain
from hydrodss.dispatch.conditions import Start
from hydrodss.dispatch.hourly.commitment import Commitment, add_commitment
from hydrodss.dispatch.hourly.evenness import SPILLING, tie_costs, with_changes
from hydrodss.dispatch.hourly.heads import head_costs
from hydrodss.dispatch.hourly.problem import HourlyProblem, generation, outflow
from hydrodss.dispatch.hourly.running import Running, add_houses
from hydrodss.dispatch.hourly.solve import (
    CLEAR_GAIN,
    Built,
    HourlySolver,
)
from hydrodss.dispatch.objectives import Change
from hydrodss.dispatch.ties import TIE_BREAK
from hydrodss.progress import Monitor
from hydrodss.study.figures.limits import most_water_is_worth

LAST_RESORT = 30.0  # times its own cost


@dataclass(frozen=True, eq=False)
class Relaxed:
    """The LP in which units are chosen, and the solution that ties are drawn to."""

    built: Built
    houses: list[Commitment]
    anchor: Floats


class UnitModels(HourlySolver):
    def __init__(self, problem: HourlyProblem, monitor: Monitor) -> None:
        super().__init__(problem, monitor)
        self._prices = np.zeros(0)  # [period, area]: what a MW is worth in each, once the first LP is solved
        self._last = np.zeros(0)  # the columns of the latest loads that settled

    def _commitment(
        self,
        problem: HourlyProblem,
        built: Built,
        primal: Floats,
        runs: Sequence[Running],
        margin: float,
        anchor: Floats,
    ) -> Relaxed:
        """At that solution's heads."""
        starts, runs = self._own(problem, built, primal, runs)
        new, houses = self._with_commitment(problem, starts, runs, margin)
        self._add_head_costs(problem, new.chain, starts, runs)
        if (new.chain.lp.width, new.chain.lp.height) != (built.chain.lp.width, built.chain.lp.height):
            self._solver.forget()
        return Relaxed(new, houses, anchor)

    def _add_head_costs(
        self, problem: HourlyProblem, chain: Chain, starts: list[Start], runs: Sequence[Running]
    ) -> None:
        storages = np.array([start.storage[: len(self._study.plants)] for start in starts[: self._count]])
        costs = head_costs(chain, problem.periods, runs, storages, self._prices)
        chain.lp.parts[1][list(costs)] += list(costs.values())

    def _with_commitment(
        self, problem: HourlyProblem, starts: list[Start], runs: Sequence[Running], margin: float
    ) -> tuple[Built, list[Commitment]]:
        more, built = self._begun(problem, starts)
        houses = [add_commitment(more, problem.periods, run, margin) for run in runs]
        lacking = add_houses(more, problem.periods, runs, [house.sums for house in houses])
        return replace(built, chain=more.extended(), lack_columns=lacking), houses

    def _own(
        self, problem: HourlyProblem, built: Built, primal: Floats, runs: Sequence[Running]
    ) -> tuple[list[Start], list[Running]]:
        steps, count = built.chain.steps, len(problem.periods.figures)
        storages = np.array([primal[step.positions["start"]] for step in steps])
        spills = np.array([primal[step.positions["spill"][:, 0]] for step in steps[:count]])
        return self._starts(storages), [run.at(problem.periods, storages[:count], spills) for run in runs]

    def _generation(self, built: Built, primal: Floats, run: Running) -> Floats:
        steps = built.chain.steps[: run.flows.shape[1]]
        return np.array([sum(primal[k] * hk for k, hk in generation(step, run.house.owner).items()) for step in steps])

    def _steered(self, problem: HourlyProblem, relaxed: Relaxed, share: float) -> Chain:
        """With whole counts, and small costs for a change and for leaving the anchor."""
        chain = self._nudged(problem, relaxed.built.chain, [house.nudges for house in relaxed.houses], 1.0)
        changes = [*self._moves(chain, relaxed.anchor, share), *self._swings(chain, share / 2)]
        changes += self._last_resorts(relaxed)
        if problem.periods.rest:  # its heads are those of its start, which is no reason to draw a lake down before
            for p, plant in enumerate(self._study.plants):
                column = int(chain.steps[-1].positions["start"][p])
                cost = CLEAR_GAIN * 24 * self._dispatcher.typical_price * self._study.full_cascade_hk[p]
                changes += [Change({column: 1}, relaxed.anchor[column], cost, cost)] * plant.curve.depends_on_head
        counts = np.concatenate([house.counts for house in relaxed.houses])
        return replace(with_changes(chain, iter(changes)), choices=replace(chain.choices, counts=counts))

    def _last_resorts(self, relaxed: Relaxed) -> list[Change]:
        """A blank cost is a rank, and no price. So a little imbalance, or a small miss, is no way to save a start.

        Where the water itself leaves some, the ranks must stay as they are.
        """
        study, chain = self._study, relaxed.built.chain
        cost, columns = chain.lp.parts[1], []
        water = most_water_is_worth(study)
        ranked = [study.imbalance_cost if each.kind.measure.of_energy else water for each in study.soft_limits]
        for step in chain.steps[: self._count]:
            columns += step.positions["miss"].ravel()[step.given.figures.penalty >= ranked].tolist()
            for name in ("shortfall", "surplus") if study.settings.imbalance_cost is None else ():
                columns += step.positions[name].ravel().tolist()
        columns = [k for k in columns if cost[k] > 0]
        if (relaxed.anchor[columns] > 1e-7 * chain.scaling.sizes[columns]).any():
            return []
        columns += relaxed.built.lack_columns.values() if study.settings.imbalance_cost is None else ()
        return [Change({k: 1}, 0, LAST_RESORT * float(cost[k]), 0) for k in columns]

    def _swings(self, chain: Chain, share: float) -> Iterator[Change]:
        """Each change in an outflow from one period to the next costs that share of what it earns in an hour."""
        costs = share * self._dispatcher.typical_price * chain.steps[0].given.start.segment_hk[:, 0]
        for before, step in pairwise(chain.steps[: self._count]):
            for p in self._committed:
                yield Change(outflow(step, p) | outflow(before, p, -1), 0, costs[p], costs[p])

    def _nudged(self, problem: HourlyProblem, chain: Chain, nudges: Sequence[Terms], factor: float) -> Chain:
        chain = chain.copy()
        _, cost, _, _ = chain.lp.parts
        cost += TIE_BREAK / SPILLING * tie_costs(chain, problem)
        for each in nudges:
            cost[list(each)] += factor * self._dispatcher.typical_price * np.array(list(each.values()))
        return chain
