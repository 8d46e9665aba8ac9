"""Solving one step on many paths at once."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hydrodss.arrays import Flags
from hydrodss.dispatch.conditions import pick
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.dispatch.family import Family
from hydrodss.dispatch.given import Given
from hydrodss.dispatch.result import Dispatch, read_dispatch, take
from hydrodss.dispatch.schedule import solve_steps
from hydrodss.dispatch.solvers.lp import Answers, Batch
from hydrodss.dispatch.ties import tie_breaks
from hydrodss.dispatch.turbines import wasting
from hydrodss.study.parts.items import SPILL, TURBINE_FLOW
from hydrodss.study.parts.limit_kinds import Measure
from hydrodss.study.study import Study

Solve = Callable[[Batch], Answers]


def solve_paths(dispatcher: Dispatcher, given: Given, solve: Solve) -> Dispatch:
    """`given` holds a start, an outcome and a level for each path."""
    study = dispatcher.study
    solve_batch = _solve_over_spillways if study.spillways else _solve_batch
    dispatch, idles = solve_batch(dispatcher, given, solve)
    # Water that idles through turbines is reported as spill. Where spill has a route, cost or limit of its own,
    # that changes the dispatch, so those paths are solved again with care.
    for path in np.flatnonzero(idles[spill_matters(study)].any(axis=(0, 1))):
        one = replace(
            given, start=pick(given.start, path), outcome=pick(given.outcome, path), level=pick(given.level, path)
        )
        again, _ = solve_steps(dispatcher, [one], smooth=False)[0]
        dispatch.put(int(path), again)
    return dispatch


def _solve_over_spillways(dispatcher: Dispatcher, given: Given, solve: Solve) -> tuple[Dispatch, Flags]:
    """Spill is free at first. A lake that spills more than it can is held to the level at which it would settle.

    Lakes are taken from the top down, since what one holds back changes all below it.
    """
    spillways = dispatcher.study.spillways
    days = given.figures.days
    occurs = given.figures.hours > 0
    most_spill = np.full(given.start.storage.shape, np.inf)
    least_end = given.start.least_end.copy()
    bounded = replace(given, start=replace(given.start, most_spill=most_spill, least_end=least_end))
    d, idles = _solve_batch(dispatcher, bounded, solve)
    for p, spillway in spillways.items():
        allowed = spillway.allows(d.start[p], d.end[p])
        spill = d.spill[p, occurs].max(axis=0)
        broken = spill > allowed * (1 + 1e-9) + 1e-9 * spillway.flows[-1]
        settled = spillway.settles_at(d.end[p] + given.figures.hours @ d.spill[p] / 24, days)
        level = np.where(broken, np.maximum(settled, d.end[p]), d.end[p])
        # Every path is held, so that it cannot break the rule when a lake below is taken.
        most_spill[:, p] = spillway.allows(d.start[p], level)
        by_end = (most_spill[:, p] > spillway.most_spill(d.start[p])) & (spill > spillway.most_spill(d.start[p]))
        most_spill[~by_end, p] = spillway.most_spill(d.start[p])[~by_end]
        least_end[by_end, p] = level[by_end]
        if broken.any():
            d, idles = _solve_batch(dispatcher, bounded, solve)
    return d, idles


def _solve_batch(dispatcher: Dispatcher, given: Given, solve: Solve) -> tuple[Dispatch, Flags]:
    """The dispatch, and whether water idles through the turbines of each [plant, block, path]."""
    family = Family.of(dispatcher, given)
    lp = family.lp
    scaling = family.scaling
    positions = family.step.positions
    _, cost, _, upper = lp.parts
    upper[positions["overflow"][positions["overflow"] >= 0]] = 0
    gains = -cost * scaling.money / scaling.sizes[: lp.width]
    nudges = tie_breaks(positions, given.figures, given.start.segment_hk[0], lp.width)
    cost += nudges
    watched = np.concatenate([np.arange(lp.width), positions["water"], positions["energy"].ravel()])
    # Each path starts from the basis of the one before, so those with like storages go together.
    order = np.argsort(given.start.storage @ dispatcher.study.full_cascade_hk, kind="stable")
    cases = np.column_stack([order, order, order])  # each path's own start, outcome and level
    answers = solve(family.batch(cases, watched))
    back = np.argsort(order)
    objective = family.values(answers) + scaling.money * (answers.primal[:, : lp.width] @ nudges)
    primal = family.read(answers, watched)[back, : lp.width].T
    dual = np.zeros((lp.width + lp.height, len(order)))
    dual[watched] = (-answers.dual * scaling.money / scaling.sizes[watched])[back].T
    dispatch = read_dispatch(given, positions, primal, dual, objective[back], gains)
    return dispatch, wasting(take(primal, positions["segment"]), given.start)


def spill_matters(study: Study) -> list[bool]:
    limited = {limit.owner for limit in study.soft_limits if limit.kind.measure is Measure.SPILL}
    limited |= {term.item.index for rule in study.rules for term in rule.terms if term.word in (SPILL, TURBINE_FLOW)}
    limited |= study.spillways.keys()
    return [
        p in limited or plant.spill_cost > 0 or plant.spills_to != plant.flows_to
        for p, plant in enumerate(study.plants)
    ]
