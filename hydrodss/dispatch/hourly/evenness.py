"""Of hourly schedules that are worth the same, the one that is shown.

It follows the order of `dispatch/objectives.py`. Its changes of outflow are, for each plant,

      Σ_t |outflow[t] − outflow[t − 1]|, and BACKWARDS times more for a change that goes against the load or price
    + ALIKE × Σ_t |outflow[t] − that in the last period with the same load and price|
    + |the mean outflow in the periods of the last step − that in the rest of it|, once for each of those periods.
"""

from collections.abc import Iterator

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.dispatch.additions import Additions, Terms
from hydrodss.dispatch.chain import Chain
from hydrodss.dispatch.hourly.limits import flow_size
from hydrodss.dispatch.hourly.problem import HourlyProblem, outflow
from hydrodss.dispatch.objectives import BACKWARDS, Change, changes, evenly_full, in_proportion, settled
from hydrodss.dispatch.ties import TIE_BREAK, tie_breaks
from hydrodss.lp.choosing import SolveOne
from hydrodss.lp.in_order import Linear, Objective

ALIKE = 2.0
SPILLING = 1e4  # how much worse spill is than the other things that are avoided


def evenest(chain: Chain, problem: HourlyProblem, primal: Floats, dual: Floats, solve: SolveOne) -> Floats:
    """From a best solution of the chain."""
    least_spill = tie_costs(chain, problem) * chain.scaling.sizes[: chain.lp.width] / chain.scaling.money
    objectives: list[Objective] = [
        Linear(least_spill),
        evenly_full(chain, problem.periods.study, chain.steps[-1:]),
        changes(chain, _changes(chain, problem)),
        in_proportion(chain),
    ]
    return settled(chain, problem.periods.study, primal, dual, objectives, solve)


def with_changes(chain: Chain, each: Iterator[Change]) -> Chain:
    """Each change gets a row, terms − up + down = base, and those two columns."""
    more = Additions(chain)
    size = flow_size(chain)
    for change in each:
        up = more.column(np.inf, size, change.cost_up)
        down = more.column(np.inf, size, change.cost_down)
        more.row(change.terms | {up: -1, down: 1}, change.base, change.base)
    return more.extended()


def tie_costs(chain: Chain, problem: HourlyProblem) -> Floats:
    """On the LP before scaling. A lake with no station releases all its water as spill, so there late is no better."""
    stations = np.array([plant.max_generation > 0 for plant in problem.periods.study.plants])
    longest = problem.periods.timetable.hours.max() / 24
    costs = np.zeros(chain.lp.width)
    for t, step in enumerate(chain.steps):
        own = step.columns
        costs[own] = tie_breaks(step, own.stop)[own] / TIE_BREAK * step.given.figures.days / longest
        for piece in step.pieces:
            segments = piece.positions["segment"]
            costs[segments[segments >= 0]] *= SPILLING
            costs[piece.positions["spill"]] *= SPILLING
            costs[piece.positions["spill"][stations]] *= 1 - t / len(chain.steps) / 2
    return costs * chain.scaling.money / chain.scaling.sizes[: chain.lp.width]


def _changes(chain: Chain, problem: HourlyProblem) -> Iterator[Change]:
    count = len(problem.periods.figures)
    steps = chain.steps[:count]
    figures = problem.periods.figures
    demands = [(float(f.load.sum()), float(f.price.sum())) for f in figures]
    last_alike: dict[tuple[float, float], int] = {}
    for t, (step, demand) in enumerate(zip(steps, demands, strict=True)):
        alike = last_alike.get(demand)
        last_alike[demand] = t
        for p, start_outflow in enumerate(problem.start_outflow):
            now = outflow(step, p)
            if t == 0:
                yield Change(now, start_outflow, 1, 1)
                continue
            change = now | outflow(steps[t - 1], p, -1)
            if alike == t - 1:
                yield Change(change, 0, 1 + ALIKE + BACKWARDS, 1 + ALIKE + BACKWARDS)
                continue
            if demand > demands[t - 1]:
                yield Change(change, 0, 1, 1 + BACKWARDS)
            else:
                yield Change(change, 0, 1 + BACKWARDS, 1)
            if alike is not None:
                yield Change(now | outflow(steps[alike], p, -1), 0, ALIKE, ALIKE)
    if problem.periods.rest:
        yield from _against_the_rest(chain, problem)


def _against_the_rest(chain: Chain, problem: HourlyProblem) -> Iterator[Change]:
    timetable = problem.periods.timetable
    last_step = np.flatnonzero(timetable.step_numbers == timetable.step_numbers[-1])
    shares = timetable.hours[last_step] / timetable.hours[last_step].sum()
    rest = chain.steps[-1]
    for p in range(len(problem.start_outflow)):
        terms: Terms = {}
        for t, share in zip(last_step, shares, strict=True):
            terms |= outflow(chain.steps[t], p, share)
        for piece in rest.pieces:
            for block, hours in enumerate(piece.given.figures.hours):
                terms |= outflow(piece, p, -hours / (24 * rest.given.figures.days), block)
        yield Change(terms, 0, len(last_step), len(last_step))
