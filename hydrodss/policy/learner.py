"""What every training method has in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.dispatch.conditions import ForwardRange, Outcome, Start
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.dispatch.family import Family
from hydrodss.dispatch.given import Given
from hydrodss.dispatch.solvers.lp import SolveFailed
from hydrodss.dispatch.value_to_go import ValueToGo
from hydrodss.policy.grid import Grid
from hydrodss.policy.policy import Options, Policy
from hydrodss.policy.problem import Stage, TrainingProblem
from hydrodss.policy.risk import Risk
from hydrodss.policy.values import WaterValues
from hydrodss.policy.workers import Workers
from hydrodss.progress import Progress


class Learner(ABC):
    """A method's values are usable from the end of `begin` or `resume` on, even if an iteration is cut short."""

    def __init__(self, problem: TrainingProblem, grid: Grid, options: Options, workers: Workers) -> None:
        self.problem, self.grid, self.options, self.workers = problem, grid, options, workers
        self.study, self.stages = problem.study, problem.stages
        self.dispatcher = Dispatcher(self.study, [stage.figures for stage in problem.horizon])
        self._dispatchers = {self.study: self.dispatcher}
        for stage in problem.normal_year[:1]:
            self._dispatchers.setdefault(stage.study, Dispatcher(stage.study, [stage.figures]))
        self.risk = Risk(self.study.settings.risk_weight, self.study.settings.risk_tail)
        self.regime_count = len(problem.regimes.names)
        self.iterations = 0
        self.slope_change: float | None = None
        self.simulated: tuple[float, float] | None = None

    @abstractmethod
    def begin(self, earlier: Policy | None) -> None:
        """Make first, rough values; from an earlier policy for other inputs, if that helps."""

    @abstractmethod
    def resume(self, policy: Policy) -> None:
        """Take up this method's own policy for the same inputs."""

    @abstractmethod
    def iterate(self) -> str | None:
        """Improve the values. Returns why there is no need to go on, if so."""

    @abstractmethod
    def values(self) -> WaterValues: ...

    @abstractmethod
    def memory(self) -> dict[str, Floats]:
        """What `resume` needs besides the values."""

    @property
    def bound(self) -> float | None:
        """A proven upper bound on the study's value, where the method gives one."""
        return None

    def random(self, *key: int) -> np.random.Generator:
        """Draws that depend on the seed and the key alone, so that a resumed run makes the same."""
        return np.random.default_rng([self.study.settings.seed, *key])

    def tell(self, task: str, share: float) -> None:
        self.workers.monitor.tell(Progress(task, share))

    def family(self, stage: Stage, storages: Floats, levels: Floats, to_go: ValueToGo) -> Family:
        start = Start.at(stage.study, stage.figures, self.problem.storages(stage, storages))
        outcomes = Outcome.of(stage.outcomes.inflow, stage.outcomes.load, stage.outcomes.price)
        return Family.of(
            self._dispatchers[stage.study], Given(stage.figures, start, outcomes, ForwardRange.fixed(levels), to_go)
        )

    def linear_guess(self) -> Floats:
        """A marginal value for each storage reservoir, from which a steady state can start."""
        return 24 * self.dispatcher.typical_price * self.study.full_cascade_hk[self.study.reservoirs]

    def normal_step_in(self, earlier: Policy | None, count: int) -> int | None:
        """The step of an earlier policy's normal year, of `count` steps, that begins when this one's does."""
        grid = self.grid
        if earlier is None or not count or not self.problem.normal_year:
            return None
        if earlier.reservoirs != self.study.reservoir_names or len(earlier.regimes) != self.regime_count:
            return None
        if not np.allclose([earlier.values.grid.empty, earlier.values.grid.full], [grid.empty, grid.full]):
            return None
        return round((self.study.steps[-1].end - earlier.steps[-1].end).days / 365.25 * count) % count


@contextmanager
def solving(stage: Stage) -> Iterator[None]:
    """Says which step a failed solve was in, and what to look at."""
    try:
        yield
    except SolveFailed as fault:
        raise SolveFailed(
            f"A dispatch in {stage.label} could not be solved, even from cold ({fault}). Look at that step for figures "
            "that are out of proportion: a slip of units, or a Penalty or cost millions of times the prices."
        ) from fault
