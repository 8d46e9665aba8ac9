"""What the grid methods share: backward sweeps over the horizon, and over the normal year for the end surface."""

from abc import abstractmethod
from collections.abc import Callable

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.dispatch.family import OUTCOMES, Family
from hydrodss.dispatch.value_to_go import EndValues, Surface, ValueToGo
from hydrodss.lp.program import Variants
from hydrodss.policy.learner import Learner, solving
from hydrodss.policy.ordering import chained, snake, visiting_order
from hydrodss.policy.policy import Options, Policy
from hydrodss.policy.problem import TrainingProblem
from hydrodss.policy.steady_state import YearProgress
from hydrodss.policy.stopping import slope_change
from hydrodss.policy.storage_grid import Grid
from hydrodss.policy.values import GridValues
from hydrodss.policy.workers import Workers

Backup = Callable[[int, Floats | None], Floats]  # Q [previous regime, point, level] of a stage, from the next's V

ROUGH_YEARS = 3
YEAR_ERROR = 0.002  # of the end surface's slopes, at which it has settled
WATCHED_SLOPES = 300
BENT = 0.001  # of a surface's height: further under its concave envelope than this, it is followed as it is
KEPT_NUMBERS = 20_000_000  # in families kept from sweep to sweep


class GridLearner(Learner):
    """Stages are numbered through the horizon and on through the normal year."""

    def __init__(self, problem: TrainingProblem, grid: Grid, options: Options, workers: Workers) -> None:
        super().__init__(problem, grid, options, workers)
        self.levels = self.study.forward_levels
        self.steps = len(problem.horizon)
        self.q = np.zeros((self.steps, self.regime_count, len(grid), len(self.levels)))
        self.normal = np.zeros((len(problem.normal_year), self.regime_count, len(grid)))
        self._families: dict[int, Family] = {}
        self._room = KEPT_NUMBERS
        self.bent = False

    @abstractmethod
    def backup(self, n: int, following: Floats | None) -> Floats: ...

    def begin(self, earlier: Policy | None) -> None:
        guess = (self.grid.points - self.grid.empty) @ self.linear_guess()
        self.bent = self.is_like(earlier) and isinstance(earlier.values, GridValues) and earlier.values.bent
        self.q += guess[:, None]
        self.normal += guess
        if len(self.normal):
            self._begin_normal_year(earlier)
        self.sweep_horizon(self.rough_backup, "First estimate")

    def _begin_normal_year(self, earlier: Policy | None) -> None:
        old = earlier.values if earlier and isinstance(earlier.values, GridValues) else None
        same_day = self.normal_step_in(earlier, len(old.normal)) if old else None
        if earlier and old and same_day is not None:
            for n in range(len(self.normal)):
                surfaces = old.normal[(same_day + n * len(old.normal) // len(self.normal)) % len(old.normal)]
                self.normal[n] = old.grid.interpolate(surfaces.T, self.grid.points).T
            self.normal -= self.normal[0, 0, 0]
            if old.grid.shape == self.grid.shape and self.same_normal_year(earlier, same_day):
                self.year.resume(earlier.memory)
                return
            self.year.take_over(earlier.memory)
        else:
            for _ in range(ROUGH_YEARS):
                self._sweep_year(self.rough_backup, "First estimate")
        self.year.slopes = [self._end_slopes()]

    def resume(self, policy: Policy) -> None:
        assert isinstance(policy.values, GridValues)
        self.q = policy.values.q.copy()
        self.normal = policy.values.normal.copy()
        self.bent = policy.values.bent
        self.year.resume(policy.memory)

    def memory(self) -> dict[str, Floats]:
        return self.year.memory() | {"digests": self.digests}

    def values(self) -> GridValues:
        return GridValues(self.grid, self.levels, self.q.copy(), self.normal.copy(), self.bent)

    def any_to_go(self) -> ValueToGo:
        return Surface.through(self.grid.points, np.zeros(len(self.grid)))

    def finds_bend(self) -> bool:
        """Whether the settled surfaces lie too far under their envelopes. Training then goes on without those."""
        if self.bent or self.is_concave or not self.grid.shape:
            return False
        points = self.grid.scattered(WATCHED_SLOPES)
        for surface in np.vstack([self.q.max(axis=3), self.normal]).reshape(-1, len(self.grid)):
            envelope = self.grid.envelope(surface, self.grid.points[points], solve=self.workers.solver)
            if (envelope - surface[points]).max() > BENT * np.ptp(surface):
                self.bent = True
                self.year = YearProgress(self.year.steady, rate=self.year.rate)
                return True
        return False

    def following(self, t: int) -> Floats | None:
        """V after a step of the horizon; None for the study's End values."""
        if t + 1 < self.steps:
            return self.q[t + 1].max(axis=2)
        return self.normal[0] if len(self.normal) else None

    def sweep_horizon(self, backup: Backup, task: str) -> None:
        for t in reversed(range(self.steps)):
            self.update(t, backup, task)

    def update(self, t: int, backup: Backup, task: str) -> None:
        self.tell(task, 1 - (t + 1) / self.steps)
        with solving(self.stages[t]):
            self.q[t] = backup(t, self.following(t))

    @property
    def needs_year(self) -> bool:
        return len(self.normal) > 0 and not self.year.settled

    def sweep_normal_year(self, task: str) -> None:
        if not self.year.slopes:
            self.year.slopes = [self._end_slopes()]
        self._sweep_year(self.backup, task)
        self.slope_change = self.year.record(self._end_slopes())
        self.year.settled = self.year.error < YEAR_ERROR

    def _sweep_year(self, backup: Backup, task: str) -> None:
        year = self.normal.copy()
        for n in reversed(range(len(year))):
            self.tell(f"{task}: the normal year", 1 - (n + 1) / len(year))
            with solving(self.stages[self.steps + n]):
                year[n] = backup(self.steps + n, year[(n + 1) % len(year)]).max(axis=2)
        self.normal = year - year[0, 0, 0]  # without this, values would grow for ever at a discount rate of 0

    def _end_slopes(self) -> Floats:
        """[reservoir, place], at places spread evenly over the grid and the regimes."""
        slopes = [each.ravel() for each in self.grid.slopes(self.normal[0])]
        return np.array([each[np.linspace(0, len(each) - 1, WATCHED_SLOPES).round().astype(int)] for each in slopes])

    def slopes_moved(self, before: Floats, after: Floats) -> float:
        return slope_change(self.grid.slopes(before), self.grid.slopes(after), self.linear_guess())

    def regime_family(self, n: int, following: Floats | None, regime: int) -> Family:
        """A stage's dispatches at every grid point. After its outcomes come their means, regime by regime."""
        to_go: ValueToGo = EndValues() if following is None else self.grid.surface(following[regime], self.bent)
        if n in self._families:
            return self._families[n].with_to_go(to_go)
        stage = self.stages[n]
        family = self.family(stage, self.grid.points, self.levels, to_go)
        each = family.variants[OUTCOMES]
        means = (np.arange(self.regime_count)[:, None] == stage.outcomes.regime) * stage.outcomes.chance @ each.values
        family = family.with_variants(OUTCOMES, Variants(each.index, np.vstack([each.values, means])))
        self._room -= sum(variants.values.size for variants in family.variants) + 3 * len(family.lp.data)
        if self._room > 0:
            self._families[n] = family
        return family

    def regimes_in(self, n: int) -> list[int]:
        return [int(regime) for regime in np.unique(self.stages[n].outcomes.regime)]

    def mean_outcome(self, n: int, regime: int) -> Ints:
        return np.array([len(self.stages[n].outcomes.regime) + regime])

    def expectation(self, n: int, by_regime: Floats) -> Floats:
        """Q, from the mean result [regime, point, level] within each regime."""
        stage = self.stages[n]
        return stage.figures.discount * np.tensordot(stage.outcomes.transition, by_regime, 1)

    def rough_backup(self, n: int, following: Floats | None) -> Floats:
        """As if the outcome were always its mean, and the forward level the middle one."""
        results = np.zeros((self.regime_count, len(self.grid), 1))
        for regime in self.regimes_in(n):
            family = self.regime_family(n, following, regime)
            cases = snake(self.grid.tour, self.mean_outcome(n, regime), np.array([len(self.levels) // 2]))
            results[regime, cases[:, 0], 0] = family.values(self.workers.solve(family.batch(cases)))
        off_middle = np.arange(len(self.levels)) != len(self.levels) // 2
        q = self.expectation(n, results)
        return q - 1e-9 * np.abs(q).max() * off_middle  # so that the middle level wins the tie

    def every_case(self, n: int, regime: int, points: Ints, levels: Ints | None = None) -> Ints:
        members = np.flatnonzero(self.stages[n].outcomes.regime == regime)
        levels = np.arange(len(self.levels)) if levels is None else levels
        return visiting_order(points, chained(self.stages[n], members), levels)

    def exact_backup(self, n: int, following: Floats | None, points: Ints | None = None) -> Floats:
        """Q(point, level) = g E[ the best dispatch's reward + next V(end storage) ], with E adjusted for risk.

        With `points`, Q is meaningful at those alone.
        """
        stage = self.stages[n]
        results = np.zeros((len(self.grid), len(self.levels), len(stage.outcomes.regime)))
        for regime in self.regimes_in(n):
            family = self.regime_family(n, following, regime)
            cases = self.every_case(n, regime, self.grid.tour if points is None else points)
            results[cases[:, 0], cases[:, 2], cases[:, 1]] = family.values(self.workers.solve(family.batch(cases)))
        return stage.figures.discount * np.array([self.risk.adjusted(each, results) for each in stage.outcomes.weights])
