"""What every training method has in common."""

import hashlib
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import TypeGuard

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.dispatch.compiled import numbers_of
from hydrodss.dispatch.conditions import ForwardRange, Outcome, Start, pick
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.dispatch.family import Family
from hydrodss.dispatch.given import Given
from hydrodss.dispatch.state import State
from hydrodss.dispatch.value_to_go import EndValues, ValueToGo
from hydrodss.lp.program import SolveFailed
from hydrodss.policy.course import Learning
from hydrodss.policy.policy import Options, Policy
from hydrodss.policy.problem import Stage, TrainingProblem
from hydrodss.policy.risk import Risk
from hydrodss.policy.steady_state import SteadyState, YearProgress
from hydrodss.policy.stopping import Stop
from hydrodss.policy.storage_grid import Grid
from hydrodss.policy.values import WaterValues
from hydrodss.policy.workers import Workers
from hydrodss.progress import Progress

LONGEST_MEMORY = 200  # years


class Learner(ABC):
    """A method's values are usable even if `begin` or an iteration is cut short."""

    def __init__(self, problem: TrainingProblem, grid: Grid, options: Options, workers: Workers) -> None:
        self.problem = problem
        self.grid = grid
        self.options = options
        self.workers = workers
        self.study = problem.study
        self.stages = problem.stages
        self.dispatcher = Dispatcher(self.study, [stage.figures for stage in problem.horizon])
        self._dispatchers = {self.study: self.dispatcher}
        if problem.normal_year:
            stage = problem.normal_year[0]
            self._dispatchers.setdefault(stage.study, Dispatcher(stage.study, [stage.figures]))
        self.risk = Risk(self.study.settings.risk_weight, self.study.settings.risk_tail)
        self.regime_count = len(problem.regimes.names)
        self.iterations = 0
        self.slope_change: float | None = None
        self.year = YearProgress(self._steady_state())

    @abstractmethod
    def begin(self, earlier: Policy | None) -> None:
        """Make first values, from an earlier policy for other inputs if that helps."""

    def can_resume(self, policy: Policy) -> bool:
        """Whether the policy remembers all that `resume` needs."""
        return self.memory().keys() <= policy.memory.keys()

    @abstractmethod
    def resume(self, policy: Policy) -> None:
        """Take up this method's own policy for the same inputs."""

    @abstractmethod
    def iterate(self) -> Stop | None:
        """Improve the values. Returns why there is no need to go on, if so."""

    @abstractmethod
    def values(self) -> WaterValues: ...

    @abstractmethod
    def memory(self) -> dict[str, Floats]:
        """What `resume` needs besides the values."""

    @abstractmethod
    def any_to_go(self) -> ValueToGo:
        """One of the kind that this method's dispatches end on."""

    def cover_shown(self) -> None:  # noqa: B027 - a grid covers everything
        """Once training has done, make the values good at all the stocks that reports show."""

    def aim_higher(self) -> bool:
        """After a verdict's sample has not borne a stop out. Returns whether more iterations can help."""
        return False

    @property
    def bound(self) -> float | None:
        """A proven upper bound on the study's value, where the method gives one."""
        return None

    @property
    def next_is_rough(self) -> bool:
        """Whether the next iteration sweeps the normal year alone, which leaves today's value a first estimate."""
        return bool(self.problem.normal_year) and not self.year.settled

    def steering(self) -> Learning:
        return Learning(self.values(), self.regime_count)

    @cached_property
    def is_concave(self) -> bool:
        """Whether the value must be: no head, surface or choice can bend it upward."""
        stage = self.stages[0]
        family = self.family(stage, self.grid.empty[None], np.zeros(1), self.any_to_go())
        plants = (stage.study.plants[k] for k in State.of(stage.study).stocks if k < len(stage.study.plants))
        return not len(family.own_choices) and not any(plant.depends_on_start for plant in plants)

    def value(self) -> float:
        """Today's."""
        return self.values().value(0, np.eye(self.regime_count)[self.problem.regimes.start], self.problem.today)

    def random(self, *key: int) -> np.random.Generator:
        """Draws that depend on the seed and the key alone, so that a resumed run makes the same."""
        return np.random.default_rng([self.study.settings.seed, *key])

    def tell(self, task: str, share: float) -> None:
        self.workers.monitor.tell(Progress(task, share))

    def family(self, stage: Stage, storages: Floats, levels: Floats, to_go: ValueToGo) -> Family:
        start = Start.at(stage.study, stage.figures, self.problem.storages(stage, storages))
        return self.family_from(stage, start, levels, to_go)

    def family_from(self, stage: Stage, start: Start, levels: Floats, to_go: ValueToGo) -> Family:
        outcomes = Outcome.among(stage.outcomes)
        return Family.of(
            self._dispatchers[stage.study], Given(stage.figures, start, outcomes, ForwardRange.fixed(levels), to_go)
        )

    @cached_property
    def digests(self) -> Floats:
        """A figure for each stage that changes with anything its dispatches depend on."""
        horizon = self.problem.horizon
        year = self.problem.normal_year
        return np.array([digest for part in (horizon, year) if part for digest in self._digests_of(part)])

    def _digests_of(self, stages: list[Stage]) -> list[float]:
        study = stages[0].study
        first = stages[0]
        least, most = study.stock_ranges
        starts = Start.at(study, first.figures, np.linspace(least, most, 41))
        to_go = self.any_to_go() if self.problem.normal_year else EndValues()
        uncut = replace(first, figures=replace(first.figures, pieces=()))
        model = (
            self.family_from(uncut, replace(pick(starts, slice(1)), pieces=()), np.zeros(1), to_go)
            .step.pieces[0]
            .compiled.form
        )
        curves = [table for plant in study.plants for table in (plant.curve.flows, plant.curve.generations)]
        risk = np.array([self.risk.weight, self.risk.tail, len(study.forward_levels)])
        common = digest_of([*model, *numbers_of(starts), *curves, risk])
        return [digest_of([np.array(common), *each.figures.numbers, *numbers_of(each.outcomes)]) for each in stages]

    def same_normal_year(self, earlier: Policy, same_day: int) -> bool:
        """Whether the earlier policy had settled on this very year, which then began `same_day` steps earlier."""
        if not earlier.memory["year_standing"][-1]:
            return False
        old = np.roll(earlier.memory["digests"][len(earlier.steps) :], -same_day)
        return np.array_equal(old, self.digests[len(self.problem.horizon) :])

    def linear_guess(self) -> Floats:
        """A marginal value for each storage reservoir, from which a steady state can start."""
        return self.dispatcher.typical_price * self.study.stock_mwh[self.study.carried]

    def scale(self, value: float) -> float:
        """The money that a gap is a share of: the value's size, unless that is near zero or mostly end worth."""
        turnover = self.problem.energy_inflow(self.problem.horizon) * self.dispatcher.typical_price
        if self.problem.normal_year:
            return min(max(abs(value), 0.1 * turnover), turnover) or abs(value) or 1.0
        return max(abs(value), 0.02 * turnover) or 1.0

    def _steady_state(self) -> SteadyState:
        """An error lasts at least as long as water stays in store, and fades at least as fast as money does."""
        year = self.problem.normal_year
        energy = (self.grid.full - self.grid.empty) * self.study.stock_mwh[self.study.carried]
        stored = energy.sum()
        weights = np.sqrt(np.minimum(energy * len(energy) / stored, 1)) if stored > 0 else np.ones(len(energy))
        least = np.exp(-self.problem.energy_inflow(year) / stored) if stored > 0 else 0.0
        most = min(math.prod(stage.figures.discount for stage in year), 1 - 1 / LONGEST_MEMORY)
        return SteadyState(min(float(least), most), most, self.linear_guess(), weights)

    def is_like(self, earlier: Policy | None) -> TypeGuard[Policy]:
        """Whether an earlier policy has the same reservoirs and as many regimes."""
        if earlier is None or earlier.reservoirs != self.study.carried_names:
            return False
        ranges = [earlier.values.grid.empty, earlier.values.grid.full], [self.grid.empty, self.grid.full]
        return len(earlier.regimes) == self.regime_count and np.allclose(*ranges)

    def normal_step_in(self, earlier: Policy | None, count: int) -> int | None:
        """The step of an earlier policy's normal year, of `count` steps, that begins when this one's does."""
        if not (self.is_like(earlier) and count and self.problem.normal_year):
            return None
        return round((self.study.steps[-1].end - earlier.steps[-1].end).days / 365.25 * count) % count


def digest_of(arrays: list[Floats]) -> float:
    """Of 48 bits, which a float holds exactly."""
    content = b"".join(np.ascontiguousarray(array + 0.0).tobytes() for array in arrays)
    return float(int.from_bytes(hashlib.sha256(content).digest()[:6]))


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
