"""Which of several dispatches of equal worth is shown. Each objective chooses among those that the last one leaves:

1. The worth itself, with `near_ties.py` where that is in doubt.
2. The least and latest spill, and the least pumping and carrying: `ties.py`.
3. The lakes most evenly full.
4. The outflows that change least.
5. All else in proportion. This and the third are strictly convex, so nothing is left to the order of rows.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from hydrodss.arrays import Floats
from hydrodss.dispatch.additions import Terms
from hydrodss.dispatch.chain import Chain, Piece, Placed
from hydrodss.dispatch.near_ties import NearTies
from hydrodss.dispatch.parts.to_go import TO_GO_VARIABLES
from hydrodss.lp.choosing import SolveOne, chosen, solve_one
from hydrodss.lp.in_order import Distances, Linear, Objective, Squares, best_in_order
from hydrodss.lp.program import Answers, LinearProgram, SolveFailed
from hydrodss.study.figures.figures import Figures
from hydrodss.study.model.study import Study

BACKWARDS = 4.0  # how much worse a change of outflow is if it goes against the load or the price


class Change(NamedTuple):
    """terms − base, and what each m³/s of it costs either way."""

    terms: Terms
    base: float
    cost_up: float
    cost_down: float


def shown_of_equals(chain: Chain, study: Study, primal: Floats, dual: Floats) -> Floats:
    """From a best solution of a chain whose costs hold the `tie_breaks`."""
    objectives: list[Objective] = [evenly_full(chain, study, chain.steps), between_blocks(chain), in_proportion(chain)]
    return settled(chain, study, primal, dual, objectives, solve_one)


def settled(
    chain: Chain, study: Study, primal: Floats, dual: Floats, objectives: Sequence[Objective], solve: SolveOne
) -> Floats:
    """From a best solution of the chain, the one that the objectives choose."""
    scaling = chain.scaling
    lp = scaling.apply(chain.lp)
    best = Answers(np.zeros(1), (primal / scaling.sizes)[None], (dual * scaling.sizes / scaling.money)[None])
    near = NearTies.of(study, chain.steps, scaling, chain.steps[-1].given.to_go, chain.typical_price)
    if near:
        _, cost, _, upper = lp.parts
        upper[near.spills] = np.maximum(best.primal[0, near.spills], 0)
        objectives = [_nearly_even(near, best.primal[0], cost), Linear(cost), *objectives]

    def in_order(held: LinearProgram) -> Answers:
        first = best if held is lp else solve(held)
        holding = np.zeros(len(first.dual[0])) if near else first.dual[0]
        return replace(first, primal=best_in_order(held, first.primal[0], holding, objectives, solve)[None])

    try:
        return chosen(lp, chain.choices, in_order)[1].primal[0] * scaling.sizes
    except SolveFailed:  # rounding has left no room, and the first answer is worth as much
        return primal


def _nearly_even(near: NearTies, best: Floats, cost: Floats) -> Squares:
    counted = near.costs > 0
    weights = near.costs / near.ranges**2 / 2
    return Squares(near.ends[counted], near.even_ends(best)[counted], weights[counted], cost)


def evenly_full(chain: Chain, study: Study, steps: Sequence[Placed]) -> Squares:
    """Σ what a lake holds when full, in MWh, × (1 − its fullness)², at the end of each of those steps."""
    least, most = (each[study.carried] for each in study.stock_ranges)
    columns = np.concatenate([step.positions["end"][study.carried] for step in steps])
    sizes = chain.scaling.sizes[columns]
    mwh = study.stock_mwh[study.carried]
    mwh = np.where(mwh > 0, mwh, mwh[mwh > 0].min(initial=1))
    return Squares(columns, np.tile(most, len(steps)) / sizes, np.tile(mwh / (most - least), len(steps)) * sizes**2)


def changes(chain: Chain, each: Iterator[Change]) -> Distances:
    listed = list(each)
    rows = np.repeat(np.arange(len(listed)), [len(change.terms) for change in listed])
    columns = np.array([column for change in listed for column in change.terms], np.int64)
    entries = np.array([entry for change in listed for entry in change.terms.values()])
    flow = chain.scaling.sizes[chain.pieces[0].positions["spill"].flat[0]]
    terms = sparse.csr_array(
        (entries * chain.scaling.sizes[columns] / flow, (rows, columns)), (len(listed), chain.lp.width)
    )
    base, up, down = np.reshape([change[1:] for change in listed], (-1, 3)).T
    return Distances(terms, base / flow, up, down)


def between_blocks(chain: Chain) -> Distances:
    """With the blocks ranked from the peak down: Σ |outflow[b] − outflow[b + 1]|, and BACKWARDS times what outflow and
    generation are lower in b than in b + 1."""
    return changes(chain, (change for piece in chain.pieces for change in _between_blocks(piece)))


def in_proportion(chain: Chain) -> Squares:
    """Whatever is still free is shared in proportion to its range, hour for hour: Σ hours × (x + range)² / range."""
    hours = np.zeros(chain.lp.width)
    for piece in chain.pieces:
        own = piece.given.figures.hours
        hours[piece.columns] = own.sum()
        for name, at in piece.positions.items():
            if name in TO_GO_VARIABLES:
                hours[at] = 0
            elif at.ndim > 1 and at.shape[1] == len(own):
                by_block = np.broadcast_to(own.reshape(-1, *[1] * (at.ndim - 2)), at.shape)
                is_column = (at >= 0) & (at < len(hours))
                hours[at[is_column]] = by_block[is_column]
    lower, upper = (each[: len(hours)] / chain.scaling.sizes[: len(hours)] for each in chain.lp.parts[2:])
    columns = np.flatnonzero((hours > 0) & (lower < upper) & np.isfinite(lower))
    ranges = np.where(np.isfinite(upper), upper - lower, 1)[columns]
    return Squares(columns, lower[columns] - ranges, hours[columns] / ranges)


def peak_first(figures: Figures) -> list[int]:
    """The blocks that occur in a step: by load, then by price, then as they are listed."""
    load = figures.load.sum(axis=0)
    price = figures.price.sum(axis=0)
    return sorted(np.flatnonzero(figures.hours > 0).tolist(), key=lambda b: (-load[b], -price[b]))


def _between_blocks(piece: Piece) -> Iterator[Change]:
    pairs = list(pairwise(peak_first(piece.given.figures)))
    plants = zip(piece.positions["segment"], piece.positions["spill"], piece.given.start.segment_hk, strict=True)
    for segment, spill, hk in plants:
        own = segment[0] >= 0
        for high, low in pairs:
            outflows = dict.fromkeys([*segment[high, own], spill[high]], 1.0)
            yield Change(outflows | dict.fromkeys([*segment[low, own], spill[low]], -1.0), 0, 1, 1 + BACKWARDS)
            if hk[0] > 0:
                power = dict(zip(segment[high, own], hk[own] / hk[0], strict=True))
                yield Change(power | dict(zip(segment[low, own], -hk[own] / hk[0], strict=True)), 0, 0, BACKWARDS)
