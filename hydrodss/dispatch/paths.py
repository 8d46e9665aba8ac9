"""Solving one step on many paths at once."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.dispatch.family import Family
from hydrodss.dispatch.given import Given
from hydrodss.dispatch.near_ties import NearTies
from hydrodss.dispatch.result import Dispatch, read_dispatch
from hydrodss.dispatch.ties import larger_lakes_kept, tie_breaks
from hydrodss.lp.program import Submit, Widened
from hydrodss.lp.routes import routed


def submit_paths(
    dispatcher: Dispatcher, given: Given, submit: Submit, break_ties: bool = True
) -> Callable[[], Dispatch]:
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
    batch = family.batch(np.column_stack([order, order, order]), watched)  # each path's own start, outcome and level
    batch = replace(batch, cases=batch.cases[routed(batch)])
    near = break_ties and NearTies.of(dispatcher.study, [family.step], scaling, given.to_go, dispatcher.typical_price)
    pending = (near.widened(replace(batch, unpriced=nudges)) if near else Widened(batch)).submitted(submit)

    def wait() -> Dispatch:
        answers, back = pending(), np.argsort(batch.cases[:, 0])
        objective = family.values(answers) + scaling.money * (answers.primal[:, : lp.width] @ nudges)
        primal = family.read(answers, watched)[back, : lp.width].T
        dual = np.zeros((lp.width + lp.height, len(order)))
        dual[watched] = family.gains(answers.dual, watched)[back].T
        return read_dispatch(given, family.step, primal, dual, objective[back], gains)

    return wait
