"""How many trial points `sddp` takes in an iteration. Each has a share of all the dispatches before it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hydrodss.policy.passes import Passes
from hydrodss.policy.sddp.sharing import Sharing

FIRST_DISPATCHES, YEAR_DISPATCHES = 20_000, 150_000  # of the first iteration, and of one sweep of the normal year
GROWTH = 0.25
POINTS, YEAR_POINTS = (6.0, 400.0), (36, 500)  # the fewest and the most for a step and regime, with all their outcomes
ROAMING = 0.2  # paths that start anywhere, for each trial point on those from today
# Where dispatches are shared, a point solves only one in so many outcomes until a step has ample points.
WIDEST_STRIDE, AMPLE_POINTS = 8, 250
AROUND, AROUND_SLOPES = (3, 12), 500  # cuts around each trial point, and the most slopes among them
FEWEST_SHARED, SHARED_YEAR_POINTS = 15, (90, 200)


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
        self.around = round(np.clip(min(2 * (len(passes.state) - 2), AROUND_SLOPES / len(passes.state)), *AROUND))

    def sweep(self, dispatches_so_far: float, is_close: bool = False) -> SweepSize:
        """Once the gap `is_close` to its aim, what an outcome borrows from others would hold it open.

        That is, unless points are so few that more of them gain more.
        """
        fewest, most = POINTS
        if self.sharing:
            fewest = min(FEWEST_SHARED * self._share_solved(self.horizon, WIDEST_STRIDE), fewest)
        first = min(self._points_for(FIRST_DISPATCHES, self.horizon), 32)
        each = float(np.clip(max(first, GROWTH * self._points_for(dispatches_so_far, self.horizon)), fewest, most))
        stride = 1 if is_close and each >= len(self.passes.state) else self._stride(each)
        counts = self._counts(each, self.horizon, stride)
        # Trajectories are cheap beside cuts where outcomes are many. There are then more, to choose among.
        from_today = round(max(counts) * np.clip(min(self._solved(t, stride) for t in self.horizon) / 25, 1, 3))
        roaming = max(round(ROAMING * max(counts)), self.passes.learner.regime_count)
        return SweepSize(counts, stride, from_today, roaming)

    @cached_property
    def year_stride(self) -> int:
        return self._stride(self._points_for(YEAR_DISPATCHES, self.year))

    def year_counts(self, share: float) -> list[int]:
        """That share of the normal year's trial points, by step."""
        each = self._points_for(YEAR_DISPATCHES, self.year)
        if self.sharing:
            solved = self._share_solved(self.year, self.year_stride)
            fewest, most = SHARED_YEAR_POINTS
            each = np.clip(each / self.around, min(fewest * solved, YEAR_POINTS[0]), most * solved)
        else:
            each = np.clip(each, *YEAR_POINTS)
        return self._counts(share * each, self.year, self.year_stride)

    def _points_for(self, dispatches: float, stages: range) -> float:
        """For each of those stages and regimes, with all their outcomes solved."""
        return dispatches / sum(len(self.passes.stages[n].outcomes.regime) for n in stages)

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
