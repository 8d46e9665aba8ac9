"""Dispatches as plans and simulations make them, for checking a policy where those differ from training's.

Training needs a convex LP. So it only comes near a spillway's rule, and may pass water through a poor turbine segment
to dodge the cost of spill. A simulation with training's own dispatches would never show what that costs.
"""

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.dispatch.conditions import ForwardRange, Outcome, Start
from hydrodss.dispatch.given import Given
from hydrodss.dispatch.paths import solve_paths, spill_matters
from hydrodss.dispatch.solvers.highs import heeding
from hydrodss.policy.learner import solving
from hydrodss.policy.passes import Following, Passes, Position
from hydrodss.scenarios.paths import draw
from hydrodss.study.study import Study


def plans_differ_from_training(study: Study) -> bool:
    bent = [plant.curve.segment_count > 1 for plant in study.plants]
    return bool(study.spillways) or any(np.logical_and(bent, spill_matters(study)))


class AsPlanned(Passes):
    def forward(self, n: int, position: Position, following: Following, random: np.random.Generator) -> Position:
        outcomes = self.stages[n].outcomes
        drawn = draw(outcomes.weights[position.regime], random)
        _, end = self._dispatched(n, position.points, drawn, following)
        points = self.state.points(end, np.full(len(position), 0.5))
        return Position(points.clip(self.state.least, self.state.most), outcomes.regime[drawn])

    def chooses_next_forward(self, following: Following) -> bool:
        return False

    def outcome_values(self, n: int, position: Position, following: Following) -> Floats:
        chances = self.stages[n].outcomes.weights[position.regime]
        point, outcome = np.nonzero(chances)
        values = np.zeros(chances.shape)
        values[point, outcome], _ = self._dispatched(n, position.points[point], outcome, following)
        return values

    def _dispatched(self, n: int, points: Floats, outcome: Ints, following: Following) -> tuple[Floats, Floats]:
        """Each case's reward plus value to go, and its end storages [case, plant]."""
        stage = self.stages[n]
        learner = self.learner
        storage, forward = self.state.split(points, stage.guided)
        values = np.zeros(len(points))
        end = np.zeros(storage.shape)
        for regime in np.unique(stage.outcomes.regime[outcome]):
            cases = np.flatnonzero(stage.outcomes.regime[outcome] == regime)
            k = outcome[cases]
            given = Given(
                stage.figures,
                Start.at(stage.study, stage.figures, storage[cases]),
                Outcome.of(stage.outcomes.inflow[k], stage.outcomes.load[k], stage.outcomes.price[k]),
                ForwardRange.fixed(forward[cases]),
                following[regime],
            )
            with solving(stage), heeding(learner.workers.must_stop):
                dispatch = solve_paths(learner.dispatcher, given, learner.workers.solve)
            values[cases] = dispatch.objective
            end[cases] = dispatch.end.T
        return values, end
