"""What one policy gains over another: on the same futures, with the water left valued alike."""

from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats, Ints
from hydrodss.cells.problems import refusal
from hydrodss.planning.money import stored_worth
from hydrodss.planning.simulate import percentiles
from hydrodss.planning.tally import Tally
from hydrodss.planning.trial import Futures, trial_of
from hydrodss.policy.course import Course
from hydrodss.progress import Monitor
from hydrodss.project.project import Project
from hydrodss.project.results import Plan
from hydrodss.study.model.study import Study

NORMAL_95 = 1.96  # standard errors in half a 95% confidence interval


def sampling_error(values: Floats, probability: Floats) -> float:
    """Half the 95% confidence interval of a weighted mean: 1.96 sqrt(sum of p² (x - mean)²)."""
    return float(NORMAL_95 * np.sqrt(probability**2 @ (values - probability @ values) ** 2))


@dataclass(frozen=True)
class Estimate:
    mean: float
    error: float  # half the mean's 95% confidence interval
    p10: float  # of single futures; NaN if the two sides' futures cannot be paired
    p90: float

    @classmethod
    def of(cls, gains: Floats, probability: Floats) -> "Estimate":
        mean, p10, _, p90 = percentiles(gains[None], probability)[:, 0].tolist()
        return cls(mean, sampling_error(gains, probability), p10, p90)

    def table(self) -> pd.DataFrame:
        return pd.DataFrame([asdict(self)])


@dataclass(frozen=True, eq=False)
class Ends:
    """How each future ended."""

    study: Study
    probability: Floats
    regimes: Ints
    earned: Floats  # cash and penalties, discounted
    storages: Floats  # [path, reservoir]
    discount: float  # over the horizon

    @classmethod
    def of(cls, study: Study, tally: Tally) -> "Ends":
        earned = tally.totals["cash"] + tally.totals["penalties"]
        storages = tally.end[study.carried].T
        return cls(study, tally.paths.probability, tally.paths.regime[:, -1], earned, storages, tally.discount)

    @classmethod
    def in_plan(cls, plan: Plan) -> "Ends":
        rows, discount = plan.tables["ends"], float(plan.tables["steps"]["discount"].prod())
        probability, regimes, earned = (rows[name].to_numpy() for name in ("probability", "regime", "earned"))
        storages = rows[[f"storage {name}" for name in plan.study.carried_names]].to_numpy(float)
        return cls(plan.study, probability, regimes.astype(np.int64), earned, storages, discount)

    def table(self) -> pd.DataFrame:
        storages = {f"storage {name}": self.storages[:, r] for r, name in enumerate(self.study.carried_names)}
        return pd.DataFrame({"probability": self.probability, "regime": self.regimes, "earned": self.earned} | storages)


def ends_of(project: Project, monitor: Monitor, futures: Futures | None = None) -> Ends:
    """On the usual futures, a plan that is up to date has them already. Either way they are without fixes."""
    plan = project.plans[-1] if project.plans else None
    if futures in (None, Futures()) and plan and "ends" in plan.tables and project.plan_status(plan) == "done":
        return Ends.in_plan(plan)
    return Ends.of(project.study, trial_of(project, futures or Futures(), monitor).run(monitor))


@dataclass(frozen=True, eq=False)
class EndSurface:
    """What water is worth after the last step."""

    study: Study
    course: Course

    @classmethod
    def of(cls, project: Project) -> "EndSurface":
        policy = project.trained_policy()
        return cls(project.study, Course(policy, policy.first_step_of(project.study), policy.start_regime))

    def worth(self, storages: Floats, regimes: Ints) -> Floats:
        """Of each path's storages [path, reservoir] in its last regime. Only differences mean anything."""
        last, certain = len(self.study.steps) - 1, np.eye(len(self.course.policy.regimes))
        worth = np.zeros(len(storages))
        for regime in np.unique(regimes):
            distinct, back = np.unique(storages[regimes == regime], axis=0, return_inverse=True)
            worth[regimes == regime] = stored_worth(self.study, self.course, last, certain[regime], distinct)[back]
        return worth

    def net(self, ends: Ends, today: Floats, regimes: Ints) -> Floats:
        """Each path's earnings and change in the worth of stored water, from the storages `today`."""
        start = self.worth(np.tile(today, (len(regimes), 1)), regimes)
        return ends.earned + ends.discount * (self.worth(ends.storages, regimes) - start)


def nets(base: Ends, other: Ends, surface: EndSurface, other_surface: EndSurface | None) -> tuple[Floats, Floats]:
    """The base's net result on each of its futures and the other's, both counted from the base's storages today.

    `surface` is the base's, and values both sides unless the other has a normal year, and so a surface, of its own.
    """
    if (base.study.steps[0].start, base.study.steps[-1].end) != (other.study.steps[0].start, other.study.steps[-1].end):
        raise refusal("Study", "The two cover different dates, so they cannot be compared. Give both one Horizon.")
    was = surface.net(base, _today(base, base), base.regimes)
    if other_surface:
        now = other_surface.net(other, _today(base, other), other.regimes)
    else:
        # The surface knows only the base's regimes.
        now = surface.net(other, _today(base, other), np.resize(base.regimes, len(other.regimes)))
    return was, now


def same_futures(base: Ends, other: Ends) -> bool:
    return base.probability.shape == other.probability.shape and np.allclose(base.probability, other.probability)


def gain(base: Ends, other: Ends, surface: EndSurface, other_surface: EndSurface | None = None) -> Estimate:
    was, now = nets(base, other, surface, other_surface)
    if not same_futures(base, other):
        error = np.hypot(sampling_error(was, base.probability), sampling_error(now, other.probability))
        return Estimate(float(other.probability @ now - base.probability @ was), float(error), np.nan, np.nan)
    return Estimate.of(now - was, base.probability)


def _today(base: Ends, side: Ends) -> Floats:
    """The base's start storages, in that side's reservoirs."""
    starts = {stock.name: stock.start for stock in base.study.stocks}
    stocks = [side.study.stocks[k] for k in side.study.carried]
    return np.array([np.clip(starts.get(each.name, each.start), each.least, each.most) for each in stocks])
