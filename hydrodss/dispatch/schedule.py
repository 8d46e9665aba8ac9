"""Solving one step, or a row of steps as one LP, for a schedule that will be shown."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hydrodss.arrays import Flags, Floats
from hydrodss.dispatch.chain import Chain, Placed, chain_of
from hydrodss.dispatch.conditions import pick
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.dispatch.given import Given
from hydrodss.dispatch.objectives import shown_of_equals
from hydrodss.dispatch.result import Dispatch, Shadows, read_dispatch, read_shadows
from hydrodss.dispatch.ties import tie_breaks


def solve_steps(
    dispatcher: Dispatcher,
    givens: Sequence[Given],
    held: Flags | None = None,
    head_worth: Floats | None = None,
    smooth: bool = True,
    exact_duals: bool = True,
) -> list[tuple[Dispatch, Shadows]]:
    """The best dispatches. Each step after the first starts where the last ended.

    Its own start only sets its heads, except at the `held` plants, which must begin exactly there.
    `head_worth` [step, plant] is credited on start storages, to steer the choice; it is in no reported value.
    `smooth` may be turned off where the blocks will not be shown, and `exact_duals` where those will not.
    """
    chain = chain_of(dispatcher, givens)
    _, cost, lower, upper = chain.lp.parts
    gains = -cost.copy()
    for t, step in enumerate(chain.steps):
        starts = step.positions["start"][: len(dispatcher.study.plants)]
        if head_worth is not None:
            cost[starts] -= step.weight * head_worth[t]
        if held is not None:
            lower[starts[held]] = upper[starts[held]] = step.given.start.storage[: len(held)][held]
    nudges = _nudges(chain)
    cost += nudges
    exact, primal, nudged_dual = chain.chosen()
    dual = _duals(exact, nudges) if exact_duals else nudged_dual
    if smooth:
        primal = shown_of_equals(exact, dispatcher.study, primal, nudged_dual)
    _, _, lower, upper = exact.lp.parts
    primal = np.clip(primal, lower, upper) + 0.0  # adding zero turns -0.0 into 0.0
    (first, shadows), *others = (read_step(step, primal, dual, gains) for step in exact.steps)
    return [(first, replace(shadows, gap=exact.gap)), *others]


def _duals(chain: Chain, nudges: Floats) -> Floats:
    """Without the costs that break ties, so that those stay out of every reported figure."""
    plain = chain.copy()
    _, cost, _, _ = plain.lp.parts
    cost -= nudges
    return plain.solve()[1]


def _nudges(chain: Chain) -> Floats:
    """The costs that break ties, on the LP as it is before scaling."""
    width = chain.lp.width
    nudges = np.zeros(width)
    for t, step in enumerate(chain.steps):
        earliness = 2 - t / len(chain.steps)  # spill late, not early
        nudges += earliness * tie_breaks(step, width)
    return nudges * chain.scaling.money / chain.scaling.sizes[:width]


def read_step(step: Placed, primal: Floats, dual: Floats, gains: Floats) -> tuple[Dispatch, Shadows]:
    """In the step's own money, as a batch of one path."""
    given = replace(step.given, start=pick(step.given.start, None), outcome=pick(step.given.outcome, None))
    own_gains = gains / step.weight
    own_dual = dual / step.weight
    objective = own_gains[step.columns] @ primal[step.columns, None]
    dispatch = read_dispatch(given, step, primal[:, None], own_dual[:, None], objective, own_gains)
    return dispatch, read_shadows(dispatch, step, own_dual)
