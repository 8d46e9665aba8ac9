"""Reinforcement learning: Q-learning with the dispatch LP as its environment.

Outcomes move a value a hundred times more than the forward level does, so plain Q-learning drowns in noise. Only
what is uncertain is learned: Q is the dispatch for the mean outcome (the base) plus the mean of what is left of
sampled dispatches once the base, and what its duals predict, are taken out. That remainder is kept in two parts:

- one for each batch of outcomes, replaced when the batch comes round again, so that a full round has no noise;
- one for each forward level, learned at the rate 1 / visits^psi by exploring it on the greedy level's outcomes.

An old remainder answers to an old surface, and where outcomes differ widely the two can chase each other for ever. So
a stage that is still being swept after a few rounds takes all its outcomes at once. So does one in which the chances
within a regime depend on the previous regime, since no one remainder would serve them all.

Q is concave in the level, so exploring the neighbours of the best one is enough to find it.
"""

import numpy as np

from hydrodss.arrays import Flags, Floats, Ints
from hydrodss.dispatch.family import OUTCOMES, Family
from hydrodss.policy.grid import sampling
from hydrodss.policy.grid.sweeps import GridLearner
from hydrodss.policy.ordering import chained, outcome_features, snake, visiting_order
from hydrodss.policy.policy import Options, Policy
from hydrodss.policy.problem import TrainingProblem
from hydrodss.policy.stopping import Stop, ValuesSettled
from hydrodss.policy.storage_grid import Grid
from hydrodss.policy.workers import Workers

PSI, ZETA = 0.845, 1.0
PILOT_POINTS = 30
ROUNDS = 3  # of a stage's batches, after which they are one
REMEMBERED = ("weights", "by_batch", "by_level", "visits", "best", "sweeps")
SETTLED = ValuesSettled(values=0.0002, slopes=0.002, reason="values and marginal values have settled")


class Rl(GridLearner):
    def __init__(self, problem: TrainingProblem, grid: Grid, options: Options, workers: Workers) -> None:
        super().__init__(problem, grid, options, workers)
        shape = len(self.stages), self.regime_count, len(grid)
        self.weights = np.zeros((shape[0], max(len(stage.outcomes.regime) for stage in self.stages)))
        self.by_batch = np.zeros((*shape, sampling.MOST_BATCHES))
        self.by_level = np.zeros((*shape, len(self.levels)))
        self.visits = np.zeros((*shape, len(self.levels)))
        self.best = np.zeros(shape)  # the level, by previous regime
        self.sweeps = np.zeros(len(self.stages))
        self._batches: dict[tuple[int, int], list[Ints]] = {}

    def resume(self, policy: Policy) -> None:
        super().resume(policy)
        for name in REMEMBERED:
            setattr(self, name, policy.memory[name].copy())

    def memory(self) -> dict[str, Floats]:
        return super().memory() | {name: getattr(self, name).copy() for name in REMEMBERED}

    @property
    def next_is_rough(self) -> bool:
        return False

    def iterate(self) -> Stop | None:
        task = f"Sweep {self.iterations + 1}"
        # The horizon is swept too, now and then, so that a stop leaves it in step with the end surface.
        for _ in range(max(2, self.steps // max(len(self.normal), 1), self.year.sweeps // 2)):
            if self.needs_year:
                self.sweep_normal_year(task)
                self.year.settled &= self._seen_all(range(self.steps, len(self.stages)))
        before = self.q.max(axis=3)
        self.sweep_horizon(self.backup, task)
        after = self.q.max(axis=3)
        self.slope_change = self.slopes_moved(before, after)
        if self.needs_year or not self._seen_all(range(self.steps)):
            return None
        stop = SETTLED.stop(before, after, self.slope_change)
        return None if stop and self.finds_bend() else stop

    def _seen_all(self, stages: range) -> bool:
        return all(
            self.sweeps[n] and self.sweeps[n] > len(self.batches(n, regime))
            for n in stages
            for regime in self.regimes_in(n)
        )

    def batches(self, n: int, regime: int) -> list[Ints]:
        if (n, regime) not in self._batches:
            outcomes = self.stages[n].outcomes
            members = np.flatnonzero((outcomes.regime == regime) & (self.weights[n, : len(outcomes.regime)] > 0))
            count = 1 if outcomes.leaning.any() else sampling.batch_count(len(members), self.stages[n].normal)
            dealt = sampling.dealt(chained(self.stages[n], members), count, self.random(n, regime))
            self._batches[n, regime] = [chained(self.stages[n], batch) for batch in dealt]
        return self._batches[n, regime]

    def backup(self, n: int, following: Floats | None) -> Floats:
        results, leaning = np.zeros((2, *self.q.shape[1:]))
        learned = self.by_batch[n].copy(), self.by_level[n].copy(), self.visits[n].copy()
        for regime in self.regimes_in(n):
            family = self.regime_family(n, following, regime)
            if not self.sweeps[n]:
                self._weigh(n, regime, family)
            results[regime] = self._learn(n, regime, family, leaning, *(each[regime] for each in learned))
        q = self.expectation(n, results) + self.stages[n].figures.discount * leaning
        self.by_batch[n], self.by_level[n], self.visits[n] = learned
        self.best[n] = q.argmax(axis=2)
        self.sweeps[n] += 1
        return q

    def _weigh(self, n: int, regime: int, family: Family) -> None:
        """Outcomes weigh what their chances are, unless they are so many that a few stand in for them."""
        outcomes = self.stages[n].outcomes
        members = np.flatnonzero(outcomes.regime == regime)
        weights = outcomes.chance[members]
        if len(members) > sampling.MOST_OUTCOMES and len(self.grid) > 2 * PILOT_POINTS and not outcomes.leaning.any():
            cases = self.every_case(n, regime, self.grid.scattered(PILOT_POINTS), np.array([len(self.levels) // 2]))
            results = np.zeros((len(self.grid), len(outcomes.regime)))
            results[cases[:, 0], cases[:, 1]] = family.values(self.workers.solve(family.batch(cases)))
            results = results[np.unique(cases[:, 0])][:, members]
            features = outcome_features(self.stages[n])[members].T
            size = results.std(axis=1).mean() / np.maximum(features.std(axis=1, keepdims=True), 1e-9)
            weights = sampling.stand_ins(np.vstack([results, size * features]), weights)
        self.weights[n, members] = weights

    def _learn(
        self, n: int, regime: int, family: Family, leaning: Floats, by_batch: Floats, by_level: Floats, visits: Floats
    ) -> Floats:
        """Visit every grid point once. Updates the last four arguments; returns the estimate [point, level].

        With S the mean of this batch's dispatches, left = S - base - (the base's duals) · (batch's mean - mean).
        At the greedy level, `left` less that level's lead is the batch's remainder. At an explored one, `left` less
        the batch's remainder is the target of its lead. The estimate is base + lead + the mean remainder so far.
        `leaning` gains what each previous regime's own chances of these outcomes add to that.
        """
        batches = self.batches(n, regime)
        sweep = int(self.sweeps[n])
        weights = self.weights[n]
        base, sensitivity = self._base(n, regime, family)
        if (self.stages[n].outcomes.regime == regime).sum() == 1:
            return base  # nothing is uncertain
        turn = sweep % len(batches) if sweep < ROUNDS * len(batches) else None
        batch = np.concatenate(batches) if turn is None else batches[turn]
        points = np.arange(len(self.grid))
        greedy = (base + by_level).argmax(axis=1)
        explored = self._explore(n, regime, greedy, visits)
        outcomes = family.variants[OUTCOMES].values
        shares = weights[batch] / weights[batch].sum()
        predicted = sensitivity @ (shares @ outcomes[batch] - outcomes[self.mean_outcome(n, regime)[0]])
        tried = explored | (np.arange(len(self.levels)) == greedy[:, None])
        sampled = self._sample(family, batch, tried)
        left = sampled @ shares - base - predicted
        if (lean := self.stages[n].outcomes.leaning[:, batch]).any():
            by_duals = sensitivity @ (lean @ outcomes[batch]).T
            beyond = sampled[points, greedy] @ lean.T - by_duals[points, greedy]
            leaning += np.moveaxis(by_duals + beyond[:, None], -1, 0)
        common = left[points, greedy] - by_level[points, greedy]
        visits[explored] += 1
        visits[points, greedy] = np.maximum(visits[points, greedy], 1)
        rate = visits[explored] ** -(self.options.psi or PSI)
        by_level[explored] += rate * (left - common[:, None] - by_level)[explored]
        by_batch[:, slice(None) if turn is None else [turn]] = common[:, None]
        seen = np.array([weights[each].sum() for each in batches[: sweep + 1]])
        return base + by_level + (by_batch[:, : len(seen)] @ seen / seen.sum())[:, None]

    def _base(self, n: int, regime: int, family: Family) -> tuple[Floats, Floats]:
        """The mean outcome's value [point, level], and how it moves with each number that an outcome changes."""
        cases = snake(self.grid.tour, self.mean_outcome(n, regime), np.arange(len(self.levels)))
        answers = self.workers.solve(family.batch(cases, family.touched(OUTCOMES)))
        order = np.argsort(cases[:, 0] * len(self.levels) + cases[:, 2]).reshape(len(self.grid), -1)
        return family.values(answers)[order], family.sensitivity(OUTCOMES, answers.primal, answers.dual)[order]

    def _explore(self, n: int, regime: int, greedy: Ints, visits: Floats) -> Flags:
        """[point, level]: levels next to a best one. A new one is always tried; others less often with age."""
        sweep = self.sweeps[n]
        levels = np.arange(len(self.levels))
        leads_here = self.stages[n].outcomes.transition[:, regime] > 0
        best = np.vstack([greedy, *self.best[n, leads_here & (sweep > 0)]])
        near = (np.abs(levels - best[..., None]) <= 1).any(axis=0) & (levels != greedy[:, None])
        chosen = self.random(n, regime, int(sweep)).random(visits.shape) < (sweep + 1) ** -(self.options.zeta or ZETA)
        return near & (chosen | (visits == 0))

    def _sample(self, family: Family, batch: Ints, tried: Flags) -> Floats:
        """The dispatches' values [point, level, outcome]; zero for a level that is not tried."""
        slots = visiting_order(self.grid.tour, np.arange(len(batch)), np.arange(len(self.levels)))
        point, outcome, level = slots[tried[slots[:, 0], slots[:, 2]]].T
        results = np.zeros((*tried.shape, len(batch)))
        answers = self.workers.solve(family.batch(np.column_stack([point, batch[outcome], level])))
        results[point, level, outcome] = family.values(answers)
        return results
