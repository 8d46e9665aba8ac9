"""Solving one step, or a row of steps as one LP, for a schedule that will be shown."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hydrodss.arrays import Flags, Floats
from hydrodss.dispatch.chain import Chain, Placed, chain_of
from hydrodss.dispatch.conditions import pick
from hydrodss.dispatch.crests import respecting_spillways
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.dispatch.given import Given
from hydrodss.dispatch.result import Dispatch, Shadows, read_dispatch, read_shadows, take
from hydrodss.dispatch.smoothing import smoothed
from hydrodss.dispatch.ties import tie_breaks
from hydrodss.dispatch.turbines import least_flows, wasting


def solve_steps(
    dispatcher: Dispatcher,
    givens: Sequence[Given],
    held: Flags | None = None,
    head_worth: Floats | None = None,
    smooth: bool = True,
) -> list[tuple[Dispatch, Shadows]]:
    """The best dispatches. Each step after the first starts where the last ended.

    Its own start only sets its heads, except at the `held` plants, which must begin exactly there.
    `head_worth` [step, plant] is credited on start storages, to steer the choice; it is in no reported value.
    `smooth` may be turned off where the blocks will not be shown.
    """
    chain = chain_of(dispatcher, givens)
    _, cost, lower, upper = chain.lp.parts
    gains = -cost.copy()
    for t, step in enumerate(chain.steps):
        starts = step.positions["start"]
        if head_worth is not None:
            cost[starts] -= step.weight * head_worth[t]
        if held is not None:
            lower[starts[held]] = upper[starts[held]] = step.given.start.storage[held]
    nudges = _nudges(chain)
    cost += nudges
    first = exact = respecting_spillways(dispatcher.study, chain)
    dual = _duals(exact, nudges)
    primal, _ = exact.solve()
    while stop_idling(chain, primal):
        exact = respecting_spillways(dispatcher.study, chain)
        primal, _ = exact.solve()
    if smooth:
        primal = smoothed(exact, primal, dual if exact is first else _duals(exact, nudges))
    _, _, lower, upper = exact.lp.parts
    primal = np.clip(primal, lower, upper) + 0.0  # adding zero turns -0.0 into 0.0
    return [read_step(step, primal, dual, gains) for step in first.steps]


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
        nudges += earliness * tie_breaks(step.positions, step.given.figures, step.given.start.segment_hk, width)
    return nudges * chain.scaling.money / chain.scaling.sizes[:width]


def stop_idling(chain: Chain, primal: Floats) -> bool:
    """Pin turbines that pass more than their generation needs, so that the rest takes spill's route and cost."""
    _, _, lower, upper = chain.lp.parts
    pinned_any = False
    for step in chain.steps:
        at = step.positions["segment"]
        start = pick(step.given.start, None)
        segments = take(primal[:, None], at)
        pinned = wasting(segments, start) & (at >= 0) & (lower[at] < upper[at])
        lower[at[pinned]] = upper[at[pinned]] = least_flows(segments, start)[..., 0][pinned]
        pinned_any |= bool(pinned.any())
    return pinned_any


def read_step(step: Placed, primal: Floats, dual: Floats, gains: Floats) -> tuple[Dispatch, Shadows]:
    """In the step's own money, as a batch of one path."""
    given = replace(step.given, start=pick(step.given.start, None), outcome=pick(step.given.outcome, None))
    own_gains = gains / step.weight
    own_dual = dual / step.weight
    objective = own_gains[step.columns] @ primal[step.columns, None]
    dispatch = read_dispatch(given, step.positions, primal[:, None], own_dual[:, None], objective, own_gains)
    return dispatch, read_shadows(dispatch, step.positions, own_dual)
