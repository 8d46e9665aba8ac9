"""A row of steps joined into one LP, in which each starts where the last ended."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.dispatch.dispatcher import Dispatcher, cut_rows
from hydrodss.dispatch.given import Given
from hydrodss.dispatch.solvers.compiled import flattened
from hydrodss.dispatch.solvers.highs import solve_with_highs
from hydrodss.dispatch.solvers.lp import Batch, LinearProgram, Scaling


@dataclass(frozen=True, eq=False)
class Placed:
    """Where one step's variables and rows lie in the joined LP."""

    given: Given
    positions: dict[str, Ints]
    columns: slice
    weight: float  # discounts it to the first step


@dataclass(frozen=True, eq=False)
class Chain:
    lp: LinearProgram  # not scaled; its costs and bounds are changed in place between solves
    scaling: Scaling
    steps: list[Placed]

    def copy(self) -> "Chain":
        return replace(self, lp=replace(self.lp, data=self.lp.data.copy()))

    def solve(self) -> tuple[Floats, Floats]:
        """Each variable's value, and what raising its active bound would gain. Rows follow the columns."""
        scaling = self.scaling
        answers = solve_with_highs(Batch.single(scaling.apply(self.lp)))
        return answers.primal[0] * scaling.sizes, -answers.dual[0] * scaling.money / scaling.sizes


def chain_of(dispatcher: Dispatcher, givens: Sequence[Given]) -> Chain:
    """The steps' LPs lie along the diagonal. Below them are the rows end[t] − start[t + 1] = 0, and then any cuts."""
    compiled, sizes, moneys = zip(*map(dispatcher.compiled, givens), strict=True)
    lps = [step.lp(flattened(given)) for step, given in zip(compiled, givens, strict=True)]
    lefts = np.cumsum([0, *(lp.width for lp in lps)])
    tops = np.cumsum([0, *(lp.height for lp in lps)])
    weights = np.cumprod([1.0, *(given.figures.discount for given in givens[1:])])
    steps = []
    for t, lp in enumerate(lps):
        # The last entry keeps a position of -1, which stands for none.
        moved = np.concatenate([lefts[t] + np.arange(lp.width), lefts[-1] + tops[t] + np.arange(lp.height), [-1]])
        positions = {name: moved[at] for name, at in compiled[t].positions.items()}
        steps.append(Placed(givens[t], positions, slice(lefts[t], lefts[t + 1]), weights[t]))
    ends = np.array([step.positions["end"] for step in steps])[:-1].ravel()
    starts = np.array([step.positions["start"] for step in steps])[1:].ravel()
    links = tops[-1] + np.arange(len(ends))
    entries, costs, lowers, uppers = zip(*(lp.parts for lp in lps), strict=True)
    lower = _bounds(lps, lowers, len(links))
    upper = _bounds(lps, uppers, len(links))
    lower[starts] = -np.inf
    upper[starts] = np.inf
    joined = LinearProgram.of(
        np.concatenate([*(lp.rows + tops[t] for t, lp in enumerate(lps)), links, links]),
        np.concatenate([*(lp.columns + lefts[t] for t, lp in enumerate(lps)), ends, starts]),
        np.concatenate([*entries, np.ones(len(links)), -np.ones(len(links))]),
        np.concatenate([cost * weight for cost, weight in zip(costs, weights, strict=True)]),
        lower,
        upper,
    )
    for step in steps:
        for rows in cut_rows(dispatcher.study, step.given.to_go, step.positions):
            joined = joined.with_rows(rows)
    return Chain(joined, Scaling.of(joined, np.concatenate(sizes), min(moneys)), steps)


def _bounds(lps: Sequence[LinearProgram], bounds: Sequence[Floats], links: int) -> Floats:
    """All the columns' bounds, then all the rows', then a zero for each link."""
    of_columns = [each[: lp.width] for lp, each in zip(lps, bounds, strict=True)]
    of_rows = [each[lp.width :] for lp, each in zip(lps, bounds, strict=True)]
    return np.concatenate([*of_columns, *of_rows, np.zeros(links)])
