"""Cheap cuts over the whole range, from which `sddp` begins.

With many lakes they are made with the lakes as one pool. Those are bounds, and stay: without them the policy would run
to whatever share-out of the water no cut has yet looked at. Otherwise they come from each regime's mean outcome.
"""

from dataclasses import replace

import numpy as np

from hydrodss.dispatch.pooling import pooled_lakes
from hydrodss.policy.course import Learning
from hydrodss.policy.cuts import CutSet
from hydrodss.policy.passes import Following
from hydrodss.policy.sddp.normal_year import NormalYear
from hydrodss.policy.sddp.sharing import Sharing
from hydrodss.policy.sddp.trials import Trials
from hydrodss.policy.stepping import Position
from hydrodss.policy.values import CutValues

POINTS = 8
POOLED_POINTS, POOLED_STRIDE, POOLED_CUTS = 24, 4, 100
MOST_YEARS, ROUGHLY_SETTLED = 8, 0.1


class RoughCuts:
    def __init__(self, trials: Trials, sharing: Sharing | None) -> None:
        self.trials = trials
        self.passes = trials.passes
        self.learner = trials.passes.learner
        self.pooling = sharing if len(pooled_lakes(self.learner.study)) > 1 else None

    def paths(self, random: np.random.Generator) -> list[Position]:
        return self.trials.trajectories(POINTS * self.learner.regime_count, 0, random)

    def horizon(self, values: CutValues, paths: list[Position], random: np.random.Generator) -> list[list[CutSet]]:
        """New cuts for each of its steps. With `paths`, half of the points lie on those."""
        cuts = list(values.cuts)
        for t in reversed(range(values.steps)):
            self.learner.tell("First estimate", 1 - (t + 1) / values.steps)
            points = self.trials.spread(t, POINTS // 2 if paths else POINTS, random)
            if paths:
                points = points.joined(paths[t].distinct()[0])
            following = Learning(replace(values, cuts=cuts), self.learner.regime_count).following(t)
            cuts[t] = [each.lifted_over(each) if self.passes.bent else each for each in self._at(t, points, following)]
        return cuts[: values.steps]

    def normal_year(self, year: NormalYear) -> NormalYear:
        """Swept until it has forgotten a first guess that may be ten times out."""
        random, first = self.learner.random(1), len(self.learner.problem.horizon)
        year = replace(year, points=[self.trials.spread(first + n, POINTS // 2, random) for n in range(len(year.cuts))])
        for _ in range(MOST_YEARS):
            before, year = year.slopes(), year.swept("First estimate", self._at)
            if self.learner.year.steady.move(before, year.slopes()) < ROUGHLY_SETTLED:
                break
        return replace(year, points=[])

    def with_pooled(self, n: int, cuts: list[CutSet], following: Following) -> list[CutSet]:
        """For a stage whose cuts are all made afresh."""
        if not self.pooling:
            return cuts
        return [wide.joined(close) for wide, close in zip(self._pooled(n, following), cuts, strict=True)]

    def _at(self, n: int, points: Position, following: Following) -> list[CutSet]:
        if self.pooling:
            return self._pooled(n, following)
        return self.passes.backward(n, points, following, on_means=True)

    def _pooled(self, n: int, following: Following) -> list[CutSet]:
        assert self.pooling
        # A season has the same draws in every sweep, so that the normal year's can settle.
        random = self.learner.random(11, self.passes.stages[n].step.start.timetuple().tm_yday)
        trial, between = (self.trials.level(n, count, random) for count in (POOLED_POINTS, POOLED_CUTS))
        cuts = self.pooling.backward(n, trial, between, POOLED_STRIDE, following, 0.0, random, as_one_pool=True)
        return [each.as_pooled() for each in cuts]
