"""The end surface of `sddp`: the steady state of a normal year that repeats for ever, by relative value iteration.

Each yearly sweep makes every cut afresh and takes off the value at empty, since old cuts would hold the surface at
a height that means nothing. Trial points are added three times and then stay, so that the sweeps can settle.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.dispatch.conditions import Outcome
from hydrodss.policy.course import Learning
from hydrodss.policy.cuts import CutSet
from hydrodss.policy.passes import Following
from hydrodss.policy.sddp.shown import shown_at
from hydrodss.policy.sddp.trials import Trials
from hydrodss.policy.stepping import Position
from hydrodss.policy.values import CutValues
from hydrodss.scenarios.paths import draw

ROUNDING = 1e-12  # as a share of a height
PAIRS, MORE_WATER = 48, 0.1  # of paths, whose second starts with that share of each range more
PROBED_FILLS = np.linspace(0.05, 0.95, 19)
PROBED_WIDTH = 0.05  # of a reservoir's range, either side: one cut's slope would jump from sweep to sweep


@dataclass(frozen=True, eq=False)
class NormalYear:
    trials: Trials
    cuts: list[list[CutSet]]  # [step][previous regime]
    points: list[Position]  # of the last sweep

    def taking(self, cuts: list[list[CutSet]]) -> "NormalYear":
        """Another policy's year, with its trial points."""
        points = [self.trials.tried(self._first + n, step) for n, step in enumerate(cuts)]
        return replace(self, cuts=self._from_empty(cuts), points=points)

    def listed_points(self) -> Floats:
        """Rows of a step, a regime and a point."""
        rows = [
            np.column_stack([np.full(len(each), n), each.regime, each.points]) for n, each in enumerate(self.points)
        ]
        return np.vstack([np.zeros((0, 2 + len(self.trials.state))), *rows])

    def resumed(self, cuts: list[list[CutSet]], listed_points: Floats) -> "NormalYear":
        by_step = [listed_points[listed_points[:, 0] == n] for n in np.unique(listed_points[:, 0])]
        return replace(self, cuts=cuts, points=[Position(rows[:, 2:], rows[:, 1].astype(np.int64)) for rows in by_step])

    @property
    def _first(self) -> int:
        """The stage that the year begins with."""
        return len(self.trials.passes.learner.problem.horizon)

    def _steering(self, cuts: list[list[CutSet]]) -> Learning:
        """The year's last step ends on its first."""
        learner = self.trials.passes.learner
        values = learner.values()
        assert isinstance(values, CutValues)
        guides = values.guides[[*range(self._first, len(values.guides)), self._first]]
        return Learning(replace(values, cuts=[*cuts, cuts[0]], guides=guides), learner.regime_count, self._first)

    def with_points(self, counts: list[int], random: np.random.Generator) -> "NormalYear":
        """With about that many more trial points in each step: some on the policy's trajectories, the rest anywhere."""
        trials = self.trials
        points = []
        on_paths = {0: 0.0, 1: 0.0, 2: 0.3, 3: 0.4}.get(trials.reservoirs, 0.8)
        paths = self._roam(round(on_paths * max(counts)), random) if on_paths else []
        for n, count in enumerate(counts):
            stage = self._first + n
            elsewhere = round((1 - on_paths) * count)
            if paths:
                more = trials.furthest(paths[n], self.cuts[n], count - elsewhere)
                more = more.joined(trials.anywhere(stage, elsewhere, random))
            else:
                more = trials.spread(stage, elsewhere // trials.regime_count, random)
            had = self.points[n] if self.points else trials.spread(stage, 2, random)
            if n == 0:  # a result's change in stored water is counted from today's stocks, on this surface
                had = had.joined(shown_at(trials.passes, self._steering(self.cuts), stage))
            points.append(had.joined(more).distinct()[0])
        return replace(self, points=points)

    def _roam(self, count: int, random: np.random.Generator) -> list[Position]:
        """Where trajectories stand in each step. Half of them start anywhere again now and then."""
        trials = self.trials
        steps = len(self.cuts)
        visited = []
        lead = max(steps // 6, 1)  # steps in which they forget where they began
        position = trials.anywhere(self._first + steps - lead, count, random)
        for n in [*range(steps - lead, steps), *range(steps)]:
            position = trials.scattered(self._first + n, position, count // 2, random)
            visited.append(position)
            position = trials.passes.forward(self._first + n, position, self._steering(self.cuts), random)
        return visited[lead:]

    def fading(self, random: np.random.Generator) -> float:
        """At the most, the share of an error in the slopes that is left a year earlier.

        It equals the share of some more water that is still in store a year later, discounted.
        """
        trials, passes, steering = self.trials, self.trials.passes, self._steering(self.cuts)
        ranges = trials.state.most - trials.state.least
        fewer = trials.anywhere(self._first, PAIRS, random)
        added = MORE_WATER * ranges * (np.arange(len(ranges)) < trials.reservoirs)
        pairs = fewer.joined(replace(fewer, points=np.minimum(fewer.points + added, trials.state.most)))

        def apart(position: Position) -> Floats:
            return np.diff((position.points[:, :-1] / ranges[:-1] @ trials.energy).reshape(2, -1), axis=0)[0]

        at_first, discount = apart(pairs), 1.0
        for n in range(self._first, self._first + len(self.cuts)):
            outcomes = passes.stages[n].outcomes
            k = np.tile(draw(outcomes.weights[pairs.regime[:PAIRS]], random), 2)
            pairs, _ = passes.meet(n, pairs, steering, Outcome.among(outcomes, k), outcomes.regime[k])
            discount *= passes.stages[n].figures.discount
        if not at_first.any():
            return 1.0
        share = apart(pairs).sum() / at_first.sum()
        error = np.linalg.norm(apart(pairs) - share * at_first) / at_first.sum()
        return float(discount * (share + 2 * error))

    def swept(self, task: str, backward: Callable[[int, Position, Following], list[CutSet]]) -> "NormalYear":
        """`backward` makes a stage's cuts from its trial points."""
        passes = self.trials.passes
        year = list(self.cuts)
        for n in reversed(range(len(year))):
            passes.learner.tell(task, 1 - (n + 1) / len(year))
            year[n] = backward(self._first + n, self.points[n], self._steering(year).following(self._first + n))
            if passes.bent:
                year[n] = [each.lifted_over(each) for each in year[n]]
        return replace(self, cuts=self._from_empty(year))

    def _from_empty(self, year: list[list[CutSet]]) -> list[list[CutSet]]:
        at_empty = self._read(year[0][0], self.trials.passes.learner.grid.empty[None])[0]
        if abs(at_empty) <= ROUNDING * np.abs(year[0][0].planes.intercept).max():
            return year
        return [[each.raised(-at_empty) for each in step] for step in year]

    def slopes(self) -> Floats:
        """[reservoir, place]: the end surface's, with the reservoirs equally full, in every regime."""
        grid = self.trials.passes.learner.grid
        span = grid.full - grid.empty
        centres = grid.empty + PROBED_FILLS[:, None] * span
        offsets = PROBED_WIDTH * np.diag(span)[:, None]
        above, below = ((centres + side * offsets).reshape(-1, len(span)) for side in (1, -1))
        rises = [(self._read(cuts, above) - self._read(cuts, below)).reshape(len(span), -1) for cuts in self.cuts[0]]
        return np.hstack(rises) / (2 * PROBED_WIDTH * span[:, None])

    def _read(self, cuts: CutSet, storages: Floats) -> Floats:
        """At the year's start, with the guided plants on their guides."""
        learner = self.trials.passes.learner
        whole = learner.problem.storages(learner.stages[self._first], storages)
        return cuts.planes.least(cuts.planes.at_best_forward(whole[:, self.trials.state.stocks]))
