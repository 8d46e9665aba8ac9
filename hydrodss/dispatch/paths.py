"""Solving one step on many paths at once."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hydrodss.dispatch.conditions import pick
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.dispatch.family import Family
from hydrodss.dispatch.given import Given
from hydrodss.dispatch.result import Dispatch, read_dispatch, take, tie_breaks, wasting
from hydrodss.dispatch.schedule import solve_steps
from hydrodss.dispatch.solvers.lp import Answers, Batch
from hydrodss.study.parts.limit_kinds import Measure


def solve_paths(dispatcher: Dispatcher, given: Given, solve: Callable[[Batch], Answers]) -> Dispatch:
    """`given` holds a start, an outcome and a level for each path."""
    family, study = Family.of(dispatcher, given), dispatcher.study
    lp, scaling, positions = family.lp, family.scaling, family.step.positions
    gains = -lp.parts[1] * scaling.money / scaling.sizes[: lp.width]
    nudges = tie_breaks(positions, given.figures, given.start.segment_hk[0], lp.width)
    lp.parts[1][:] += nudges
    order = np.argsort(given.start.storage @ study.full_cascade_hk, kind="stable")
    answers = solve(family.batch(np.repeat(order[:, None], 3, axis=1), np.arange(lp.width)))
    back = np.argsort(order)
    objective = (family.values(answers) + scaling.money * (answers.primal @ nudges))[back]
    primal = family.read(answers, np.arange(lp.width))[back].T
    dispatch = read_dispatch(given, positions, primal, objective, gains)
    # Water that idles through turbines is reported as spill. Where spill has a route, cost or limit of its own,
    # that changes the dispatch, so those paths are solved again with care.
    limited = {limit.owner for limit in study.soft_limits if limit.kind.measure is Measure.SPILL}
    matters = [
        p in limited or plant.spill_cost > 0 or plant.spills_to != plant.flows_to
        for p, plant in enumerate(study.plants)
    ]
    for path in np.flatnonzero(wasting(take(primal, positions["segment"]), given.start)[matters].any(axis=(0, 1))):
        one = replace(
            given, start=pick(given.start, path), outcome=pick(given.outcome, path), level=pick(given.level, path)
        )
        dispatch.put(int(path), solve_steps(dispatcher, [one])[0][0])
    return dispatch
