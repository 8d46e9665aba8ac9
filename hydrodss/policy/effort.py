"""How much `sddp` does in an iteration. Work is in nominal seconds: counted, so that every machine does the same."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hydrodss.policy.passes import Passes
from hydrodss.policy.sharing import Sharing
from hydrodss.policy.workers import dispatch_microseconds

FIRST_WORK = 0.25  # an iteration's, at the least
YEAR_WORK = 1.5  # of one sweep of the normal year
STEP_WORK = 0.004  # of setting up a step's dispatches in one iteration
ROAMING = 0.2  # paths that start anywhere, for each trial point on those from today
# An iteration's work as a share of all before it, and its points for a step and regime
GROWTH, FEWEST_POINTS, FIRST_POINTS, MOST_POINTS = 0.06, 6, 32, 400
SHARED_GROWTH, FEWEST_SHARED = 0.13, 15  # where dispatches are shared; those points have only some outcomes
EARLIER_SHARE = 0.3  # of the work behind a head start, that counts toward that growth
YEAR_POINTS, SHARED_YEAR_POINTS = (36, 500), (90, 200)
AMPLE_POINTS = 250  # until a step has so many, more work buys more points; after that, more of their outcomes
WIDEST_STRIDE = 8
FEWEST_AROUND, MOST_AROUND = 3, 8  # cuts around each trial point
AROUND_WORK = 4e-6  # of a dispatch, for each of those: the dearer it is, the more it pays to share
SHARED_COST = 3.0  # of a dispatch: its neighbours are less alike, its tangent is searched, and paths are more


@dataclass(frozen=True)
class SweepSize:
    counts: list[int]  # of trial points, by step
    stride: int  # each solves one in so many of its outcomes
    from_today: int  # trajectories
    roaming: int

    def stride_at(self, t: int, points: int, places: int) -> int:
        """Fewer points can afford more outcomes.

        Where the trajectories from today reach only a few places, those solve them all. They have no near neighbours
        to borrow from, so their cuts would stay too high however often they were tried.
        """
        if places * self.stride <= self.counts[t]:
            return 1
        return min(-(-self.stride * points // self.counts[t]), self.stride)


class Effort:
    def __init__(self, passes: Passes, sharing: Sharing | None) -> None:
        self.passes = passes
        self.sharing = sharing
        self.horizon = range(len(passes.learner.problem.horizon))
        self.year = range(len(self.horizon), len(passes.stages))

    @cached_property
    def dispatch(self) -> float:
        return 1e-6 * dispatch_microseconds(self.passes.rows(self.passes.learner.any_to_go()), cuts=500)

    @property
    def around(self) -> int:
        """Cuts around each trial point, where dispatches are shared."""
        return round(np.clip(self.dispatch / AROUND_WORK, FEWEST_AROUND, MOST_AROUND))

    def sweep(self, work_so_far: float, earlier_work: float) -> SweepSize:
        each = self._next_points(work_so_far + (EARLIER_SHARE * earlier_work if self.sharing else 0))
        stride = self._stride(each)
        counts = self._counts(each, self.horizon, stride)
        # Trajectories are cheap beside cuts where outcomes are many. There are then more, to choose among.
        from_today = round(max(counts) * np.clip(min(self._solved(t, stride) for t in self.horizon) / 25, 1, 3))
        roaming = max(round(ROAMING * max(counts)), self.passes.learner.regime_count)
        return SweepSize(counts, stride, from_today, roaming)

    def step(self, t: int, points: int, stride: int) -> float:
        """The work of making cuts at so many trial points."""
        return STEP_WORK + points * self._solved(t, stride) * self.dispatch * (SHARED_COST if self.sharing else 1)

    @cached_property
    def year_stride(self) -> int:
        return self._stride(self._points_for(YEAR_WORK, self.year))

    def year_counts(self, share: float) -> list[int]:
        """That share of the normal year's trial points, by step."""
        each = self._points_for(YEAR_WORK, self.year)
        if self.sharing:
            solved = self._share_solved(self.year, self.year_stride)
            fewest, most = SHARED_YEAR_POINTS
            each = np.clip(each / SHARED_COST, min(fewest * solved, YEAR_POINTS[0]), most * solved)
        else:
            each = np.clip(each, *YEAR_POINTS)
        return self._counts(share * each, self.year, self.year_stride)

    def _next_points(self, work_so_far: float) -> float:
        first = self._points_for(FIRST_WORK, self.horizon)
        grown = self._points_for(work_so_far, self.horizon)
        if self.sharing:
            solved = self._share_solved(self.horizon, WIDEST_STRIDE)
            first = np.clip(first, min(FEWEST_SHARED * solved, FEWEST_POINTS), FIRST_POINTS * solved)
            each = max(first, SHARED_GROWTH * grown / SHARED_COST)
        else:
            each = max(np.clip(first, FEWEST_POINTS, FIRST_POINTS), GROWTH * grown)
        return float(min(each, MOST_POINTS))

    def _points_for(self, work: float, stages: range) -> float:
        """How many points that work gives to each of those stages and regimes, with all their outcomes solved."""
        return work / (sum(len(self.passes.stages[n].outcomes.regime) for n in stages) * self.dispatch)

    def _stride(self, each: float) -> int:
        return int(np.clip(np.ceil(AMPLE_POINTS / each), 1, WIDEST_STRIDE)) if self.sharing else 1

    def _counts(self, each: float, stages: range, stride: int) -> list[int]:
        """The trial points that take as many dispatches as `each` of those. Where regimes last, a point serves one."""
        return [round(each * len(self.passes.stages[n].outcomes.regime) / self._solved(n, stride)) for n in stages]

    def _solved(self, n: int, stride: int) -> float:
        """Dispatches at a trial point."""
        return self.passes.outcomes_solved(n) * self._share_solved(range(n, n + 1), stride)

    def _share_solved(self, stages: range, stride: int) -> float:
        if not self.sharing:
            return 1.0
        return float(np.mean([self.sharing.circles(n).share_solved(stride) for n in stages]))
