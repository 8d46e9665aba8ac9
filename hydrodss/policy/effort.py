"""How much `sddp` does in an iteration. Work is in nominal seconds: counted, so that every machine does the same."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hydrodss.policy.passes import Passes
from hydrodss.policy.sharing import Sharing
from hydrodss.policy.workers import dispatch_microseconds

FIRST_WORK = 0.25  # an iteration's, at the least
STEP_WORK = 0.004  # of setting up a step's dispatches in one iteration
ROAMING = 0.2  # paths that start anywhere, for each trial point on those from today
# An iteration's work as a share of all before it, and its points for a step and regime
GROWTH, FEWEST_POINTS, FIRST_POINTS, MOST_POINTS = 0.06, 6, 32, 400
SHARED_GROWTH, FEWEST_SHARED = 0.13, 15  # where dispatches are shared; those points have only some outcomes
AMPLE_POINTS = 250  # until a step has so many, more work buys more points; after that, more of their outcomes
WIDEST_STRIDE = 8
FEWEST_AROUND, MOST_AROUND = 3, 8  # cuts around each trial point
AROUND_WORK = 4e-6  # of a dispatch, for each of those: the dearer it is, the more it pays to share
SHARED_COST = 3.0  # of a dispatch: its neighbours are less alike, its tangent is searched, and paths are more


@dataclass(frozen=True)
class SweepSize:
    counts: list[int]  # of trial points, by step
    stride: int  # each solves one in so many of its outcomes
    around: int  # cuts around each
    from_today: int  # trajectories
    roaming: int


class Effort:
    def __init__(self, passes: Passes, sharing: Sharing | None) -> None:
        self.passes = passes
        self.sharing = sharing
        self.horizon = range(len(passes.learner.problem.horizon))

    @cached_property
    def dispatch(self) -> float:
        return 1e-6 * dispatch_microseconds(self.passes.rows(self.passes.learner.any_to_go()), cuts=500)

    def points_for(self, work: float, stages: range) -> float:
        """How many cuts that much work gives to each of those stages and regimes."""
        return work / (sum(len(self.passes.stages[n].outcomes.regime) for n in stages) * self.dispatch)

    def counts(self, each: float, stages: range) -> list[int]:
        """The trial points that give `each` cuts to every regime. Where regimes last, a point serves only its own."""
        passes = self.passes
        return [round(each * len(passes.stages[n].outcomes.regime) / passes.outcomes_solved(n)) for n in stages]

    def sweep(self, work_so_far: float) -> SweepSize:
        each = self._next_points(work_so_far)
        stride = int(np.clip(np.ceil(AMPLE_POINTS / each), 1, WIDEST_STRIDE)) if self.sharing else 1
        solved = [self.solved(t, stride) for t in self.horizon]
        counts = [round(each * len(self.passes.stages[t].outcomes.regime) / solved[t]) for t in self.horizon]
        # Trajectories are cheap beside cuts where outcomes are many. There are then more, to choose among.
        from_today = round(max(counts) * np.clip(min(solved) / 25, 1, 3))
        roaming = max(round(ROAMING * max(counts)), self.passes.learner.regime_count)
        around = round(np.clip(self.dispatch / AROUND_WORK, FEWEST_AROUND, MOST_AROUND))
        return SweepSize(counts, stride, around, from_today, roaming)

    def solved(self, t: int, stride: int) -> float:
        """Dispatches at a trial point."""
        return self.passes.outcomes_solved(t) * (self.sharing.circles(t).share_solved(stride) if self.sharing else 1)

    def step(self, t: int, points: int, stride: int) -> float:
        return STEP_WORK + points * self.solved(t, stride) * self.dispatch * (SHARED_COST if self.sharing else 1)

    def _next_points(self, work_so_far: float) -> float:
        """For a step and regime, if each had all its outcomes solved."""
        first = self.points_for(FIRST_WORK, self.horizon)
        grown = self.points_for(work_so_far, self.horizon)
        if self.sharing:
            share = np.mean([self.sharing.circles(t).share_solved(WIDEST_STRIDE) for t in self.horizon])
            first = np.clip(first, min(FEWEST_SHARED * share, FEWEST_POINTS), FIRST_POINTS * share)
            each = max(first, SHARED_GROWTH * grown / SHARED_COST)
        else:
            each = max(np.clip(first, FEWEST_POINTS, FIRST_POINTS), GROWTH * grown)
        return float(min(each, MOST_POINTS))
