"""Solving one step on many paths at once."""

from dataclasses import replace

import numpy as np

from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.dispatch.family import Family
from hydrodss.dispatch.given import Given
from hydrodss.dispatch.near_ties import NearTies
from hydrodss.dispatch.result import Dispatch, read_dispatch
from hydrodss.dispatch.ties import larger_lakes_kept, tie_breaks
from hydrodss.lp.program import Solve


def solve_paths(dispatcher: Dispatcher, given: Given, solve: Solve, break_ties: bool = True) -> Dispatch:
    """`given` holds a start, an outcome and a level for each path. Breaking ties blurs the duals a little."""
    family = Family.of(dispatcher, given)
    lp = family.lp
    scaling = family.scaling
    _, cost, _, _ = lp.parts
    gains = -cost * scaling.money / scaling.sizes[: lp.width]
    nudges = np.zeros(lp.width)
    if break_ties:
        nudges = tie_breaks(family.step, lp.width) + larger_lakes_kept(dispatcher.study, family.step, lp.width)
    cost += nudges
    rows = [piece.positions[name].ravel() for piece in family.step.pieces for name in ("balance", "energy")]
    watched = np.concatenate([np.arange(lp.width), *rows])
    # Each path starts from the basis of the one before, so those with like stocks go together.
    order = np.argsort(given.start.storage @ dispatcher.study.stock_mwh, kind="stable")
    cases = np.column_stack([order, order, order])  # each path's own start, outcome and level
    batch, back = family.batch(cases, watched), np.argsort(order)
    near = break_ties and NearTies.of(dispatcher.study, [family.step], scaling, given.to_go, dispatcher.typical_price)
    answers = solve(batch)
    if near:  # the duals stay those of the LP as it is
        wider, narrowed = near.widened(batch)
        answers = replace(narrowed(solve(wider)), dual=answers.dual)
    objective = family.values(answers) + scaling.money * (answers.primal[:, : lp.width] @ nudges)
    primal = family.read(answers, watched)[back, : lp.width].T
    dual = np.zeros((lp.width + lp.height, len(order)))
    dual[watched] = family.gains(answers.dual, watched)[back].T
    return read_dispatch(given, family.step, primal, dual, objective[back], gains)
