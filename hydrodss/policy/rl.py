"""Reinforcement learning: Q-learning with the dispatch LP as its environment.

Outcomes move a value a hundred times more than the forward level does, so plain Q-learning drowns in noise. Only
what is uncertain is learned: Q is the dispatch for the mean outcome (the base) plus the mean of what is left of
sampled dispatches once the base, and what its duals predict, are taken out. That remainder is kept in two parts:

- one for each batch of outcomes, replaced when the batch comes round again, so that a full round has no noise;
- one for each forward level, learned at the rate 1 / visits^psi by trying a rival level on the same outcomes.
"""

from functools import cache

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.dispatch.family import OUTCOMES, Family
from hydrodss.policy.grid import Grid
from hydrodss.policy.learner import chain, outcome_features, snake
from hydrodss.policy.policy import Options, Policy
from hydrodss.policy.problem import TrainingProblem
from hydrodss.policy.stopping import SLOPES_SETTLED, VALUES_SETTLED, YEAR_SETTLED, value_change
from hydrodss.policy.sweeps import GridLearner
from hydrodss.policy.workers import Workers

PSI, ZETA = 0.845, 0.5
BATCHES = 5
SMALLEST_BATCH = 4


class Rl(GridLearner):
    def __init__(self, problem: TrainingProblem, grid: Grid, options: Options, workers: Workers) -> None:
        super().__init__(problem, grid, options, workers)
        shape = len(self.stages), self.regime_count, len(grid)
        self.by_batch = np.zeros((*shape, BATCHES))
        self.by_level = np.zeros((*shape, len(self.levels)))
        self.visits = np.zeros((*shape, len(self.levels)))
        self.sweeps = np.zeros(len(self.stages))
        self.year_change = 0.0 if problem.study.has_end_values else np.inf
        self.batches = cache(self._batches)

    def resume(self, policy: Policy) -> None:
        super().resume(policy)
        for name in ("by_batch", "by_level", "visits", "sweeps"):
            setattr(self, name, policy.memory[name].copy())
        self.year_change = float(policy.memory["year_change"])

    def memory(self) -> dict[str, Floats]:
        names = ("by_batch", "by_level", "visits", "sweeps", "year_change")
        return super().memory() | {name: np.array(getattr(self, name)) for name in names}

    def iterate(self) -> str | None:
        task = f"Sweep {self.iterations + 1}"
        for _ in range(max(2, self.steps // max(len(self.normal), 1))):
            if not self._year_settled():
                self.year_change = self.sweep_normal_year(self.backup, task)
        before = self.q.max(axis=3)
        self.sweep_horizon(self.backup, task)
        after = self.q.max(axis=3)
        self.slope_change = self.slopes_moved(before, after)
        settled = self.slope_change < SLOPES_SETTLED and value_change(before, after) < VALUES_SETTLED
        if settled and self._year_settled() and self._seen_all(range(self.steps)):
            return "values and marginal values have settled"
        return None

    def _year_settled(self) -> bool:
        return self.year_change < YEAR_SETTLED and self._seen_all(range(self.steps, len(self.stages)))

    def _seen_all(self, stages: range) -> bool:
        return all(self.sweeps[n] > len(self.batches(n, regime)) for n in stages for regime in self.regimes_in(n))

    def _batches(self, n: int, regime: int) -> list[Ints]:
        """A regime's outcomes, dealt so that each batch spans them all: neighbours go to different batches."""
        members = np.flatnonzero(self.stages[n].outcomes.regime == regime)
        alike = members[chain(outcome_features(self.stages[n])[members])]
        count = int(np.clip(len(members) // SMALLEST_BATCH, 1, BATCHES))
        rounds = self.random(n, regime).permuted(np.tile(np.arange(count), (-(-len(alike) // count), 1)), axis=1)
        return [alike[rounds.ravel()[: len(alike)] == batch] for batch in range(count)]

    def backup(self, n: int, following: Floats | None) -> Floats:
        results = np.zeros(self.q.shape[1:])
        learned = self.by_batch[n].copy(), self.by_level[n].copy(), self.visits[n].copy()
        for regime in self.regimes_in(n):
            family = self.regime_family(n, following, regime)
            results[regime] = self._learn(n, regime, family, *(each[regime] for each in learned))
        self.by_batch[n], self.by_level[n], self.visits[n] = learned
        self.sweeps[n] += 1
        return self.expectation(n, results)

    def _learn(self, n: int, regime: int, family: Family, by_batch: Floats, by_level: Floats, visits: Floats) -> Floats:
        """Visit every grid point once. Updates the last three arguments; returns the estimate [point, level]."""
        batches, sweep, chance = self.batches(n, regime), int(self.sweeps[n]), self.stages[n].outcomes.chance
        base, sensitivity = self._base(n, regime, family)
        if len(batches[0]) == 1 and len(batches) == 1:
            return base  # nothing is uncertain
        batch, points = batches[sweep % len(batches)], np.arange(len(self.grid))
        greedy, rival = self._choose(base + by_level, visits, sweep, self.random(n, regime, sweep))
        outcomes = family.variants[OUTCOMES].values
        weights = chance[batch] / chance[batch].sum()
        predicted = sensitivity @ (weights @ outcomes[batch] - outcomes[self.mean_outcome(n, regime)[0]])
        left = (
            self._sample(family, batch, greedy, rival) @ weights
            - (base + predicted)[points[:, None], np.c_[greedy, rival]]
        )
        tried = np.flatnonzero(rival != greedy)
        at = tried, rival[tried]
        visits[at] += 1
        lead = left[tried, 1] - left[tried, 0] + by_level[tried, greedy[tried]]
        by_level[at] += (lead - by_level[at]) / visits[at] ** (self.options.psi or PSI)
        by_batch[:, sweep % len(batches)] = left[:, 0] - by_level[points, greedy]
        seen = np.array([chance[each].sum() for each in batches[: sweep + 1]])
        return base + by_level + (by_batch[:, : len(seen)] @ seen / seen.sum())[:, None]

    def _base(self, n: int, regime: int, family: Family) -> tuple[Floats, Floats]:
        """The mean outcome's value [point, level], and how it moves with each number that an outcome changes."""
        cases = snake(self.grid.tour, self.mean_outcome(n, regime), np.arange(len(self.levels)))
        answers = self.workers.solve(family.batch(cases, family.touched(OUTCOMES)))
        order = np.argsort(cases[:, 0] * len(self.levels) + cases[:, 2]).reshape(len(self.grid), -1)
        return family.values(answers)[order], family.sensitivity(OUTCOMES, answers.primal, answers.dual)[order]

    def _choose(self, q: Floats, visits: Floats, sweep: int, random: np.random.Generator) -> tuple[Ints, Ints]:
        """The best level at each point and, with a chance that falls with age, a rival: more likely a close one."""
        greedy = q.argmax(axis=1)
        regret = (q.max(axis=1, keepdims=True) - q) * np.sqrt(1 + visits) * random.uniform(0.5, 1.5, q.shape)
        regret[np.arange(len(q)), greedy] = np.inf
        explores = random.random(len(q)) < (sweep + 1) ** -(self.options.zeta or ZETA)
        return greedy, np.where(explores, regret.argmin(axis=1), greedy)

    def _sample(self, family: Family, batch: Ints, greedy: Ints, rival: Ints) -> Floats:
        """The dispatches' values [point, greedy or rival, outcome]."""
        slots = snake(self.grid.tour, np.arange(len(batch)), np.arange(2))
        slots = slots[(slots[:, 2] == 0) | (rival != greedy)[slots[:, 0]]]
        point, outcome, which = slots.T
        cases = np.column_stack([point, batch[outcome], np.where(which, rival[point], greedy[point])])
        results = np.zeros((len(self.grid), 2, len(batch)))
        results[point, which, outcome] = family.values(self.workers.solve(family.batch(cases)))
        return results
