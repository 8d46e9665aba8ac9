"""Solving one step, or a row of steps as one LP, for a schedule that will be shown."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hydrodss.arrays import Flags, Floats, Ints
from hydrodss.dispatch.conditions import pick
from hydrodss.dispatch.dispatcher import Dispatcher, cut_rows
from hydrodss.dispatch.given import Given
from hydrodss.dispatch.result import (
    Dispatch,
    Shadows,
    least_flows,
    read_dispatch,
    read_shadows,
    take,
    tie_breaks,
    wasting,
)
from hydrodss.dispatch.solvers.compiled import flattened
from hydrodss.dispatch.solvers.highs import solve_with_highs
from hydrodss.dispatch.solvers.lp import Batch, LinearProgram, Scaling
from hydrodss.study.parts.limit_kinds import Measure
from hydrodss.study.study import Study


@dataclass(frozen=True, eq=False)
class _Part:
    """Where one step's variables lie in the joined LP."""

    given: Given
    positions: dict[str, Ints]
    columns: slice
    weight: float  # discounts it to the first step


def solve_steps(
    dispatcher: Dispatcher, givens: Sequence[Given], held: Flags | None = None, head_worth: Floats | None = None
) -> list[tuple[Dispatch, Shadows]]:
    """The best dispatches. Each step after the first starts where the last ended.

    Its own start only sets its heads, except at the `held` plants, which must begin exactly there.
    `head_worth` [step, plant] is credited on start storages, to steer the choice; it is in no reported value.
    """
    lp, scaling, parts = _joined(dispatcher, givens)
    _, cost, lower, upper = lp.parts
    gains = -cost.copy()
    for part, worth in zip(parts, () if head_worth is None else head_worth, strict=False):
        cost[part.positions["start"]] -= part.weight * worth
    for part in parts if held is not None else ():
        lower[part.positions["start"][held]] = upper[part.positions["start"][held]] = part.given.start.storage[held]

    def solve() -> tuple[Floats, Floats]:
        answers = solve_with_highs(Batch.single(scaling.apply(lp)))
        return answers.primal.T * scaling.sizes[:, None], -answers.dual[0] * scaling.money / scaling.sizes

    # Duals come from the LP as it is, so that the cost which breaks ties stays out of every reported figure.
    dual = solve()[1]
    for t, part in enumerate(parts):
        nudges = tie_breaks(part.positions, part.given.figures, part.given.start.segment_hk, lp.width)
        cost += (2 - t / len(parts)) * nudges * scaling.money / scaling.sizes[: lp.width]  # and spill late, not early
    primal = solve()[0]
    while sum(_stop_waste(part, primal, lower, upper) for part in parts):
        primal = solve()[0]
    primal = np.clip(primal, lower[:, None], upper[:, None]) + 0.0
    results = []
    for part in parts:
        given = replace(part.given, start=pick(part.given.start, None), outcome=pick(part.given.outcome, None))
        objective = gains[part.columns] @ primal[part.columns] / part.weight
        dispatch = read_dispatch(given, part.positions, primal, objective, gains / part.weight)
        _even_out_spill(dispatcher.study, dispatch)
        results.append((dispatch, read_shadows(part.given, part.positions, dual / part.weight)))
    return results


def _joined(dispatcher: Dispatcher, givens: Sequence[Given]) -> tuple[LinearProgram, Scaling, list[_Part]]:
    steps, sizes, moneys = zip(*map(dispatcher.compiled, givens), strict=True)
    lps = [step.lp(flattened(given)) for step, given in zip(steps, givens, strict=True)]
    lefts, tops = np.cumsum([0, *(lp.width for lp in lps)]), np.cumsum([0, *(lp.height for lp in lps)])
    weights = np.cumprod([1.0, *(given.figures.discount for given in givens[1:])])
    parts = []
    for t, (step, lp) in enumerate(zip(steps, lps, strict=True)):
        shift = np.concatenate([lefts[t] + np.arange(lp.width), lefts[-1] + tops[t] + np.arange(lp.height), [-1]])
        positions = {name: shift[at] for name, at in step.positions.items()}
        parts.append(_Part(givens[t], positions, slice(lefts[t], lefts[t + 1]), weights[t]))
    ends, starts = (np.array([part.positions[name] for part in parts]) for name in ("end", "start"))
    ends, starts = ends[:-1].ravel(), starts[1:].ravel()
    links = tops[-1] + np.arange(len(ends))
    lower, upper = (
        np.concatenate(
            [*(lp.parts[n][: lp.width] for lp in lps), *(lp.parts[n][lp.width :] for lp in lps), 0.0 * links]
        )
        for n in (2, 3)
    )
    lower[starts], upper[starts] = -np.inf, np.inf
    joined = LinearProgram.of(
        np.concatenate([*(lp.rows + top for lp, top in zip(lps, tops, strict=False)), links, links]),
        np.concatenate([*(lp.columns + left for lp, left in zip(lps, lefts, strict=False)), ends, starts]),
        np.concatenate([*(lp.parts[0] for lp in lps), np.ones(len(links)), -np.ones(len(links))]),
        np.concatenate([lp.parts[1] * weight for lp, weight in zip(lps, weights, strict=True)]),
        lower,
        upper,
    )
    for part in parts:
        for rows in cut_rows(dispatcher.study, part.given.to_go, part.positions):
            joined = joined.with_rows(rows)
    return joined, Scaling.of(joined, np.concatenate(sizes), min(moneys)), parts


def _even_out_spill(study: Study, dispatch: Dispatch) -> None:
    """The LP does not mind in which block water spills, but a river does: fill the lowest outflows first.

    Outflow limits are the same in every block, so none is missed by more. Spill limits might be.
    """
    hours = dispatch.figures.hours
    limited = {limit.owner for limit in study.soft_limits if limit.kind.measure is Measure.SPILL}
    for p in set(np.flatnonzero(hours @ dispatch.spill[..., 0].T).tolist()) - limited:
        turbine = dispatch.turbine[p, :, 0]
        order = np.flatnonzero(hours)[np.argsort(turbine[hours > 0])]
        volumes = hours @ dispatch.spill[p, :, 0] + np.cumsum(hours[order] * turbine[order])
        dispatch.spill[p, :, 0] = np.maximum((volumes / np.cumsum(hours[order])).min() - turbine, 0)


def _stop_waste(part: _Part, primal: Floats, lower: Floats, upper: Floats) -> int:
    """Pin turbines that pass more than their generation needs, so that the rest takes spill's route and cost."""
    at, start = part.positions["segment"], pick(part.given.start, None)
    segments = take(primal, at)
    pinned = wasting(segments, start) & (at >= 0) & (lower[at] < upper[at])
    lower[at[pinned]] = upper[at[pinned]] = least_flows(segments, start)[..., 0][pinned]
    return int(pinned.sum())
