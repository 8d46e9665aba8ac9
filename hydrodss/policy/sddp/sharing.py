"""Many cuts from few dispatches, for a system with many reservoirs.

A dispatch's value is concave in its start x and in the bounds b that its outcome sets, such as inflows and load. So
the dispatch at (p, k) gives a tangent that lies on or above the value of every start, and of every outcome with the
same prices and regime:

    value(x, j) <= value(p, k) + slope · (x - p) + rate · (b[j] - b[k])

The least of all such tangents stands in for a dispatch that was not solved. A trial point then needs only some of its
outcomes, and cuts at other points need none. Every cut is still a bound. Those between the trial points close off the
overrated storages that the next trajectories would otherwise run to.
"""

from dataclasses import dataclass
from functools import cache
from math import prod

import numpy as np

from hydrodss.arrays import Flags, Floats, Ints, distinct_rows
from hydrodss.policy.cuts import CutSet
from hydrodss.policy.passes import Following, Results
from hydrodss.policy.sddp.tangents import Tangents, searches_of, take_least
from hydrodss.policy.sddp.trials import Trials
from hydrodss.policy.stepping import Position

LARGEST_CIRCLE = 48  # outcomes; the search for the least tangent grows with its square
FEWEST_SOLVED = 5  # of a circle, at a trial point
SMALL_TREE = 400  # paths to the last step


@dataclass(frozen=True, eq=False)
class Circles:
    """A step's outcomes, in groups that share their tangents."""

    members: list[Ints]  # each in an order in which neighbours are alike
    differing: Ints  # the bounds in which outcomes differ, among the numbers that they set
    bounds: Floats  # [outcome, differing]

    def strides(self, most: int) -> list[int]:
        """A trial point solves one in so many of each circle."""
        return [int(np.clip(len(each) // FEWEST_SOLVED, 1, most)) for each in self.members]

    def share_solved(self, most: int) -> float:
        sizes = np.array([len(each) for each in self.members])
        return float((sizes / self.strides(most)).sum() / sizes.sum())

    def picked(self, points: int, most: int, random: np.random.Generator) -> Flags:
        """[point, outcome]: which to solve. Points take turns, so that every outcome has about as many."""
        picked = np.zeros((points, len(self.bounds)), bool)
        turn = random.permutation(max(points, most))[:points, None]
        for members, stride in zip(self.members, self.strides(most), strict=True):
            picked[:, members] = (turn + np.arange(len(members))) % stride == 0
        return picked


def serves(trials: Trials) -> bool:
    """Not where a few cuts cover the surface, where head bends it upward, or where compiled code is turned off.

    Nor where trajectories can visit the whole scenario tree: with every outcome solved, that comes out exact.
    """
    passes = trials.passes
    problem = passes.learner.problem
    outcomes = [len(stage.outcomes.regime) for stage in problem.horizon]
    if trials.covers_surface or passes.bent or passes.learner.options.solver == "highs":
        return False
    if not problem.normal_year and prod(outcomes[:-1]) <= SMALL_TREE:
        return False
    return max(outcomes) >= 2 * FEWEST_SOLVED


class Sharing:
    def __init__(self, trials: Trials) -> None:
        self.trials = trials
        self.passes = trials.passes
        self.circles = cache(self._circles)

    def backward(
        self,
        n: int,
        trial: Position,
        around: Position,
        stride: int,
        following: Following,
        slack: float,
        random: np.random.Generator,
        as_one_pool: bool = False,
    ) -> list[CutSet]:
        """As `Passes.backward`, with cuts `around` the trial points too. Those solve one in `stride` outcomes."""
        passes = self.passes
        circles = self.circles(n)
        solved = passes.needed(n, trial) & circles.picked(len(trial), stride, random)
        found = passes.solve(n, trial.points, solved, following, slack, circles.differing, as_one_pool=as_one_pool)
        position = trial.joined(around)
        needed = passes.needed(n, position)
        least = Results(np.zeros(needed.shape), np.zeros((*needed.shape, len(passes.state))))
        searches = []
        for members in circles.members:
            tangents = tangents_of(members, circles.bounds, trial.points, solved, found)
            searches += searches_of(tangents, position.points, np.flatnonzero(needed[:, members[0]]), least)
        passes.learner.workers.run_all(take_least, searches)
        # The search is a little rough, and a small study must come out exact.
        at = np.nonzero(solved)
        least.values[at] = found.values[at]
        least.slopes[at] = found.slopes[at]
        return passes.cuts_from(n, position, np.vstack([trial.points, self.trials.nearest(around, trial)]), least)

    def _circles(self, n: int) -> Circles:
        costs, bounds = self.passes.outcome_numbers(n)
        members = []
        for regime in np.unique(self.passes.stages[n].outcomes.regime):
            chain = self.passes.order(n, regime)
            prices = distinct_rows(np.column_stack([costs[chain], np.zeros(len(chain))]))[1]
            for each in np.unique(prices):
                alike = chain[prices == each]
                members += np.array_split(alike, -(-len(alike) // LARGEST_CIRCLE))
        differing = np.flatnonzero((bounds != bounds[0]).any(axis=0))
        return Circles(members, costs.shape[1] + differing, bounds[:, differing])


def tangents_of(members: Ints, bounds: Floats, points: Floats, solved: Flags, found: Results) -> Tangents:
    assert found.rates is not None
    point, member = np.nonzero(solved[:, members])
    outcome = members[member]
    slopes = found.slopes[point, outcome]
    rates = found.rates[point, outcome]
    apart = bounds - bounds[members].mean(axis=0)
    intercept = (
        found.values[point, outcome] - (slopes * points[point]).sum(axis=1) - (rates * apart[outcome]).sum(axis=1)
    )
    return Tangents(members, intercept, slopes.T.copy(), apart[members] @ rates.T)
