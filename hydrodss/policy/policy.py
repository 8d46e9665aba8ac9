"""A trained policy, with the record of how it was made."""

from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from hydrodss.arrays import Flags, Floats
from hydrodss.cells.problems import refusal, suggestion
from hydrodss.dispatch.value_to_go import Cuts, EndValues, ValueToGo
from hydrodss.policy.values import CutValues, GridValues, WaterValues
from hydrodss.progress import Sweep
from hydrodss.scenarios.prices import classes_among
from hydrodss.study.model.calendar import Step
from hydrodss.study.model.study import Study

METHODS = ("auto", "rl", "qtable", "sdp", "sddp")
SOLVERS = ("auto", "highs")
ACCURACIES = {"quick": 0.03, "standard": 0.01, "thorough": 0.0025}  # the gap that training aims for
NO_TIME = 1e-6  # seconds


@dataclass(frozen=True)
class Options:
    """How to train. None leaves the choice to the program."""

    method: str = "auto"
    grid: tuple[int, ...] | None = None
    iterations: int | None = None
    time_limit: float | None = None  # seconds
    workers: int | None = None
    solver: str = "auto"
    cluster: str | None = None
    psi: float | None = None  # the learning rate is 1 / visits^psi
    zeta: float | None = None  # exploration falls as 1 / sweeps^zeta
    accuracy: str = "standard"

    def __post_init__(self) -> None:
        for name, known in (("method", METHODS), ("solver", SOLVERS), ("accuracy", tuple(ACCURACIES))):
            if getattr(self, name) not in known:
                raise refusal(
                    name, f"'{getattr(self, name)}' is not a known {name}. {suggestion(getattr(self, name), known)}"
                )
        for name in ("iterations", "time_limit", "workers", "psi", "zeta"):
            if getattr(self, name) is not None and not getattr(self, name) > 0:
                raise refusal(name.replace("_", " "), "Give a figure above 0.")
        if self.psi is not None and self.psi > 1:
            raise refusal("psi", "Give a figure above 0 and at most 1.")
        if self.grid is not None and min(self.grid, default=2) < 2:
            raise refusal("grid", "A grid needs at least 2 points for each reservoir.")

    def less(self, seconds: float) -> "Options":
        """With that much taken off the time limit."""
        return self if self.time_limit is None else replace(self, time_limit=max(self.time_limit - seconds, NO_TIME))


@dataclass(frozen=True)
class Training:
    """What a training run reached, and why it stopped."""

    method: str
    value: float
    bound: float | None  # a proven upper bound
    iterations: int
    lp_solves: int
    seconds: float
    stopped: str
    converged: bool
    finished: datetime
    sweeps: tuple[Sweep, ...]
    simulated: float | None = None  # what the policy earns on the model's own outcomes
    simulated_error: float | None = None  # half its 95% confidence interval
    doubts: tuple[str, ...] = ()  # a sentence for each check that failed
    checks: tuple[str, ...] = ()  # and one for each that passed
    regime_count: int | None = None  # that it was trained with
    accuracy: str = "standard"  # that it aimed for

    @property
    def sound(self) -> bool:
        return self.converged and self.doubts == ()

    @property
    def verdict(self) -> str:
        """Whether the water values can be relied on, in words."""
        if self.sound:
            return " ".join(["Sound.", *self.checks])
        return " ".join(["Doubtful.", *self.doubts])


@dataclass(frozen=True, eq=False)
class Policy:
    values: WaterValues
    training: Training
    steps: tuple[Step, ...]
    reservoirs: tuple[str, ...]
    regimes: tuple[str, ...]
    start_regime: int
    transitions: Floats  # [step, previous regime, regime]
    inputs: str  # the `steering_fingerprints` of the study and the forecast that it was trained on
    forecast: str
    memory: dict[str, Floats]  # what its method needs to resume, and the verdict's sample

    @property
    def classes(self) -> int:
        """Of wetness. With a price level, each has several regimes."""
        return classes_among(self.regimes)

    @property
    def gap(self) -> float:
        """The most by which it may earn less than the best policy would; infinite if that is not known."""
        training = self.training
        if training.simulated is None or training.simulated_error is None:
            return np.inf
        promised = (
            self.values.value(0, self.chances()[0], self.memory["today"])
            if "earned_slopes" in self.memory
            else training.value
        )
        return abs(promised - training.simulated) + training.simulated_error

    def chances(self, first: int = 0, regime: int | None = None) -> Floats:
        """[t - first, regime]: the chances of the regime before step t, from that regime before step `first`."""
        chances = [np.eye(len(self.regimes))[self.start_regime if regime is None else regime]]
        for transition in self.transitions[first:]:
            chances.append(chances[-1] @ transition)
        return np.array(chances)

    def to_go_after(self, t: int, chances: Floats) -> ValueToGo:
        """What a plan's step t ends on.

        A lake takes many days to cross a cell of the grid, so its daily water value would rise and fall like a saw's
        teeth. After a day, the surface is therefore smoothed.
        """
        if isinstance(self.values, GridValues) and self.steps[t].days == 1 and t + 1 < len(self.steps):
            return self.values.smoothed_to_go(t + 1, chances)
        to_go = self.values.to_go(t + 1, chances)
        return replace(to_go, gap=self.gap) if isinstance(to_go, Cuts) else to_go

    def known(self, t: int, storages: Floats, regime: int | None = None) -> Flags:
        """[case]: whether training has looked near those storages [case, reservoir] at the start of step t."""
        known = self.values.known(t, self.start_regime if regime is None else regime, storages)
        if t == 0 and isinstance(self.values, CutValues):
            known |= self.values.near(storages, self.memory["today"][None])  # where most trajectories began
        if isinstance(self.values, CutValues) and regime in (None, self.start_regime):
            known |= self.values.near(storages, self.memory["shown"])
        return known

    def earned_slopes(self, t: int, regime: int, storages: Floats) -> Floats | None:
        """[slope and error, stock], where simulation has corrected the cuts: at the start of their training."""
        if "earned_slopes" in self.memory and (t, regime) == (0, self.start_regime):
            return self.memory["earned_slopes"] if np.allclose(storages, self.memory["today"]) else None
        return None

    def first_step_of(self, study: Study) -> int:
        """Which of the policy's steps the study begins in. Refuses a study that these values do not describe."""
        grid = self.values.grid
        ends = [step.end for step in self.steps]
        first = len(ends) - len(study.steps)
        if study.carried_names != self.reservoirs:
            change = "storage reservoirs"
        elif not np.allclose(study.stock_ranges[:, study.carried], [grid.empty, grid.full], atol=0):
            change = "Min or Max storages"
        elif isinstance(self.values, CutValues) and set(self.values.guided) - {plant.name for plant in study.plants}:
            change = "guided plants"
        elif (
            first < 0
            or ends[first:] != [step.end for step in study.steps]
            or study.steps[0].start < self.steps[0].start
        ):
            change = "steps"
        elif isinstance(self.values.to_go(len(ends), self.chances()[-1]), EndValues) != study.has_end_values:
            change = "End values"
        else:
            return first
        raise refusal("Training", f"The water values were learned for other {change} than the study's. Train again.")
