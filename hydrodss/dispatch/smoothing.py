"""Of a step's dispatches that are worth the same, the one whose outflows change least from block to block.

By complementary slackness, a dispatch is worth as much as the best if every variable and row that has a dual stays
where it is. Within that freedom, and with the blocks ranked from the peak down, a second LP minimises

    Σ |outflow[b] − outflow[b + 1]| + BACKWARDS × Σ what outflow and generation are lower in b than in b + 1.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hydrodss.arrays import Flags, Floats, Ints
from hydrodss.dispatch.chain import Chain, Piece, Placed
from hydrodss.dispatch.parts.to_go import TO_GO_VARIABLES
from hydrodss.dispatch.ties import TIE_BREAK, tie_breaks
from hydrodss.lp.highs import solve_with_highs
from hydrodss.lp.program import Batch, LinearProgram, SolveFailed
from hydrodss.study.figures.figures import Figures

BACKWARDS = 4.0
SPILLING = 1e4  # evenness is no reason to spill
NO_DUAL = 1e-9  # on the scaled LP
KEPT = ("start", "end", "missing_water", "level", "next_level", *TO_GO_VARIABLES)  # only the blocks may change


class _Difference(NamedTuple):
    """coefficients · x[columns]: a plant's figure in one block, less that in the next below it."""

    columns: Ints
    coefficients: Floats
    cost_if_higher: float
    cost_if_lower: float


def smoothed(chain: Chain, primal: Floats, dual: Floats) -> Floats:
    """`primal` is a best dispatch. It is kept if rounding leaves the second LP without a usable answer."""
    differences = [each for piece in chain.pieces for each in _differences(piece)]
    if not differences:
        return primal
    sizes = chain.scaling.sizes
    lp = chain.scaling.apply(chain.lp)
    kept = np.abs(dual) * sizes / chain.scaling.money > NO_DUAL
    _, cost, lower, upper = lp.parts
    cost[:] = 0
    for step in chain.steps:
        cost += _tie_costs(step, lp.width)
    for piece in chain.pieces:
        for name in KEPT:
            if name in piece.positions:
                kept[piece.positions[name][piece.positions[name] >= 0]] = True
    lower[kept] = upper[kept] = (primal / sizes)[kept]
    try:
        answers = solve_with_highs(Batch.single(_with_differences(lp, _free_rows(lp, kept), differences)))
    except SolveFailed:
        return primal
    smooth = np.concatenate([answers.primal[0, : lp.width] * sizes[: lp.width], primal[lp.width :]])
    return primal if chain.choices.broken(chain.scaling.apply(chain.lp), smooth / sizes).any() else smooth


def peak_first(figures: Figures) -> list[int]:
    """The blocks that occur in a step: by load, then by price, then as they are listed."""
    load = figures.load.sum(axis=0)
    price = figures.price.sum(axis=0)
    return sorted(np.flatnonzero(figures.hours > 0).tolist(), key=lambda b: (-load[b], -price[b]))


def _differences(step: Piece) -> Iterator[_Difference]:
    """Segments and spill are flows of the same scale, so their coefficients need no scaling."""
    pairs = list(pairwise(peak_first(step.given.figures)))
    for segment, spill, hk in zip(
        step.positions["segment"], step.positions["spill"], step.given.start.segment_hk, strict=True
    ):
        own = segment[0] >= 0
        for high, low in pairs:
            outflows = np.concatenate([segment[high, own], [spill[high]], segment[low, own], [spill[low]]])
            yield _Difference(outflows, np.repeat([1.0, -1.0], own.sum() + 1), 1, 1 + BACKWARDS)
            if hk[0] > 0:
                turbines = np.concatenate([segment[high, own], segment[low, own]])
                yield _Difference(turbines, np.concatenate([hk[own], -hk[own]]) / hk[0], 0, BACKWARDS)


def _tie_costs(step: Placed, width: int) -> Floats:
    costs = tie_breaks(step, width) / TIE_BREAK
    for piece in step.pieces:
        for name in ("spill", "segment"):
            costs[piece.positions[name][piece.positions[name] >= 0]] *= SPILLING
    return costs


def _free_rows(lp: LinearProgram, kept: Flags) -> Flags:
    """The rows in which some column can still move. Leaving out the others drops the cuts, which are many."""
    free = np.zeros(lp.height, bool)
    free[lp.rows[~kept[lp.columns]]] = True
    return free


def _with_differences(lp: LinearProgram, free_rows: Flags, differences: list[_Difference]) -> LinearProgram:
    """Each difference gets a row, difference − higher + lower = 0, and those two columns."""
    entries, cost, lower, upper = lp.parts
    count = len(differences)
    used = free_rows[lp.rows]
    renumbered = np.cumsum(free_rows) - 1
    added = free_rows.sum() + np.arange(count)
    terms = np.repeat(added, [len(each.columns) for each in differences])

    def bounds(own: Floats, of_added_columns: float) -> Floats:
        added_columns = np.full(2 * count, of_added_columns)
        return np.concatenate([own[: lp.width], added_columns, own[lp.width :][free_rows], np.zeros(count)])

    return LinearProgram.of(
        np.concatenate([renumbered[lp.rows[used]], terms, added, added]),
        np.concatenate([lp.columns[used], *(each.columns for each in differences), lp.width + np.arange(2 * count)]),
        np.concatenate([entries[used], *(each.coefficients for each in differences), -np.ones(count), np.ones(count)]),
        np.concatenate([cost, [d.cost_if_higher for d in differences], [d.cost_if_lower for d in differences]]),
        bounds(lower, 0),
        bounds(upper, np.inf),
    )
