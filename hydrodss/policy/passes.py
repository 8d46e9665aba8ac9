"""The dispatches of SDDP in one step: forward along trajectories, and backward over every outcome for cuts."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.dispatch.conditions import ForwardRange, Start
from hydrodss.dispatch.family import LEVELS, STARTS, Family
from hydrodss.dispatch.value_to_go import Cuts, EndValues, ValueToGo
from hydrodss.policy.learner import Learner, solving
from hydrodss.policy.ordering import chained, snake
from hydrodss.scenarios.paths import draw

Following = list[Floats] | None  # the next step's cuts for each regime; None for the study's End values


@dataclass(frozen=True, eq=False)
class Position:
    """Where some trajectories stand at a step's start."""

    points: Floats  # [trajectory, each storage reservoir and then the forward level]
    regime: Ints  # the previous step's


class Passes:
    def __init__(self, learner: Learner) -> None:
        self.learner, self.study, self.stages = learner, learner.study, learner.stages
        self.chooses_level = len(self.study.forward_levels) > 1
        self._middle = (learner.grid.empty + learner.grid.full) / 2
        self._with_head = [r for r, p in enumerate(self.study.reservoirs) if self.study.plants[p].curve.depends_on_head]
        self._families: dict[int, Family] = {}
        self._order = cache(
            lambda n, regime: chained(self.stages[n], np.flatnonzero(self.stages[n].outcomes.regime == regime))
        )

    def _to_go(self, following: Following, regime: int) -> ValueToGo:
        return EndValues() if following is None else Cuts.of(np.ones(1), [following[regime]], self._middle)

    def _start(self, n: int, storages: Floats) -> Start:
        stage = self.stages[n]
        return Start.at(stage.study, stage.figures, self.learner.problem.storages(stage, storages))

    def _family(self, n: int, points: Floats, following: Following) -> Family:
        if n not in self._families:
            self._families[n] = self.learner.family(
                self.stages[n], self._middle[None], np.zeros(1), self._to_go(following, 0)
            )
        family = self._families[n].with_batch(STARTS, self._start(n, points[:, :-1]))
        return family.with_batch(LEVELS, ForwardRange.fixed(points[:, -1]))

    def forward(self, n: int, position: Position, following: Following, random: np.random.Generator) -> Position:
        outcomes, grid = self.stages[n].outcomes, self.learner.grid
        drawn = draw(outcomes.weights[position.regime], random)
        family, points = self._family(n, position.points, following), np.full(position.points.shape, 0.5)
        watched = family.variables("end")[self.study.reservoirs]
        if following is not None and self.chooses_level:
            watched = np.append(watched, family.variables("next_level"))
        for regime in np.unique(outcomes.regime[drawn]):
            k = np.flatnonzero(outcomes.regime[drawn] == regime)
            batch = family.with_to_go(self._to_go(following, regime)).batch(np.column_stack([k, drawn[k], k]), watched)
            with solving(self.stages[n]):
                points[k, : len(watched)] = family.read(self.learner.workers.solve(batch), watched)
        return Position(points.clip(np.append(grid.empty, 0), np.append(grid.full, 1)), outcomes.regime[drawn])

    def _every_outcome(
        self, n: int, family: Family, following: Following, watched: Ints
    ) -> tuple[Floats, Floats, Floats]:
        """Values [point, outcome], and the watched variables' primals and duals."""
        outcomes, count = self.stages[n].outcomes, len(family.variants[STARTS].values)
        values = np.zeros((count, len(outcomes.regime)))
        primal, dual = np.zeros((2, *values.shape, len(watched)))
        for regime in np.unique(outcomes.regime):
            cases = snake(np.arange(count), self._order(n, regime), np.zeros(1, np.int64))
            cases[:, LEVELS] = cases[:, STARTS]
            with solving(self.stages[n]):
                answers = self.learner.workers.solve(
                    family.with_to_go(self._to_go(following, regime)).batch(cases, watched)
                )
            at = cases[:, 0], cases[:, 1]
            values[at], primal[at], dual[at] = family.values(answers), answers.primal, answers.dual
        return values, primal, dual

    def expected(self, n: int, position: Position, following: Following) -> Floats:
        """Each trajectory's mean, over its outcomes, of reward plus the next cuts: discounted, not risk-adjusted."""
        family, stage = self._family(n, position.points, following), self.stages[n]
        values = self._every_outcome(n, family, following, np.zeros(0, np.int64))[0]
        return stage.figures.discount * (stage.outcomes.weights[position.regime] * values).sum(axis=1)

    def backward(self, n: int, points: Floats, following: Following) -> list[Floats]:
        """For each previous regime, a cut at each point."""
        family, stage, width = self._family(n, points, following), self.stages[n], points.shape[1]
        own = np.append(family.variables("start")[self.study.reservoirs], family.variables("level"))
        values, primal, dual = self._every_outcome(
            n, family, following, np.append(own, family.touched(STARTS)) if self._with_head else own
        )
        slopes = -family.scaling.money * dual[..., :width] / family.scaling.sizes[own]
        slopes[..., -1] *= self.chooses_level
        if self._with_head:
            flat = (each[..., width:].reshape(values.size, -1) for each in (primal, dual))
            sensitivity = family.sensitivity(STARTS, *flat).reshape(*values.shape, -1)
            slopes[..., self._with_head] += sensitivity @ self._head_effects(n, family, points[:, :-1])
        cuts = []
        for chances in stage.outcomes.weights:
            weights = stage.figures.discount * self.learner.risk.weights(chances, values)
            slope = np.einsum("mk,mkd->md", weights, slopes)
            cuts.append(np.column_stack([(weights * values).sum(axis=1) - (slope * points).sum(axis=1), slope]))
        return cuts

    def _head_effects(self, n: int, family: Family, storages: Floats) -> Floats:
        """[point, number of the LP, reservoir]: how the curves move with storage. Water balances' duals omit this."""
        grid, count = self.learner.grid, len(self._with_head)
        inward = np.where(storages < self._middle, 1e-4, -1e-4) * (grid.full - grid.empty)
        nudges = inward[:, None] * np.eye(storages.shape[1])[self._with_head]
        same = np.repeat(storages, count, axis=0)
        moved = self._start(n, same + nudges.reshape(same.shape))
        heads_only = replace(moved, storage=self.learner.problem.storages(self.stages[n], same))
        change = (
            family.scaled(STARTS, heads_only).values.reshape(len(storages), count, -1)
            - family.variants[STARTS].values[:, None]
        )
        return (change / inward[:, self._with_head, None]).swapaxes(1, 2)
