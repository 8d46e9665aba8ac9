"""A study as training sees it: a row of stages, each with its figures and outcomes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.problems import InputError, Problems
from hydrodss.scenarios.generate import ScenarioSet
from hydrodss.scenarios.outcomes import Outcomes, step_outcomes
from hydrodss.scenarios.regime_kinds import Regimes
from hydrodss.scenarios.regimes import independent, regimes_of
from hydrodss.study.assemble import read_study
from hydrodss.study.figures.checks import check_bounded
from hydrodss.study.figures.figures import Figures
from hydrodss.study.figures.steps import guided_starts, step_figures
from hydrodss.study.model.calendar import Step
from hydrodss.study.model.series import View
from hydrodss.study.model.study import Study


@dataclass(frozen=True, eq=False)
class Stage:
    study: Study  # in the normal year, without the forecast
    step: Step
    figures: Figures
    outcomes: Outcomes
    guided: Floats  # start stocks; the carried ones are placeholders
    normal: bool

    @property
    def label(self) -> str:
        return f"the normal year's step from {self.step.start:%d %b}" if self.normal else self.step.label


@dataclass(frozen=True, eq=False)
class TrainingProblem:
    study: Study
    scenarios: ScenarioSet
    regimes: Regimes
    horizon: list[Stage]
    normal_year: list[Stage]  # empty where End values are given

    @property
    def stages(self) -> list[Stage]:
        return self.horizon + self.normal_year

    @property
    def today(self) -> Floats:
        return self.study.start_stocks[self.study.carried]

    def energy_inflow(self, stages: Sequence[Stage]) -> float:
        """MWh, expected over those stages."""
        hk = self.study.full_cascade_hk
        return float(sum(24 * stage.figures.days * np.abs(stage.figures.inflow) @ hk for stage in stages))

    def storages(self, stage: Stage, state: Floats) -> Floats:
        """[case, stock], from the carried stocks."""
        storages = np.tile(stage.guided, (len(state), 1))
        storages[:, self.study.carried] = state
        return storages


def _without_forecast(study: Study) -> Study:
    """The plants and markets as the study alone has them. The stocks' ranges stay, since the grid spans them."""
    if not any(change.when == "" for change in study.changes):
        return study  # only periods were replaced, and the normal year leaves those out
    try:
        alone = read_study(study.book)
    except InputError:
        return study  # the forecast completes the study
    if _stock_names(alone) != _stock_names(study):
        return study  # what the forecast adds is there to stay
    pairs = zip(alone.plants, study.plants, strict=True)
    kept = (
        replace(own, min_storage=now.min_storage, max_storage=now.max_storage, start_storage=now.start_storage)
        for own, now in pairs
    )
    if alone.settings.imbalance_cost == study.settings.imbalance_cost:
        alone = replace(alone, imbalance_cost=study.imbalance_cost, kept_rates=study.rates)
    return replace(alone.with_stocks(study.stocks), plants=tuple(kept), steps=study.steps)


def _stock_names(study: Study) -> list[tuple[str, bool]]:
    return [(stock.name, stock.carried) for stock in study.stocks]


def stages_of(
    study: Study, scenarios: ScenarioSet, regimes: Regimes, steps: Sequence[Step], view: View, problems: Problems
) -> list[Stage]:
    own = _without_forecast(study) if view is View.NORMAL else study
    figures = step_figures(own, steps, view)
    outcomes = step_outcomes(study, scenarios, regimes, steps, view, problems)
    check_bounded(own, figures, [each.spot_factors for each in outcomes], problems)
    normal = view is View.NORMAL
    guided = guided_starts(study, figures, figures[-1].guide if normal else study.start_storage)
    return [Stage(own, *parts, normal) for parts in zip(steps, figures, outcomes, guided, strict=True)]


def training_problem(study: Study, scenarios: ScenarioSet, regime_count: int | None = None) -> TrainingProblem:
    """`regime_count` settles what Auto would choose. Contracts count only under a Risk weight."""
    study = study if study.settings.risk_weight or not study.contracts else replace(study, contracts=())
    problems = Problems()
    regimes = regimes_of(study, scenarios, regime_count)
    horizon = stages_of(study, scenarios, regimes, study.steps, View.FORECAST, problems)
    normal = (
        [] if study.has_end_values else stages_of(study, scenarios, regimes, study.normal_steps, View.NORMAL, problems)
    )
    problems.raise_errors()
    return TrainingProblem(study, scenarios, regimes, horizon, normal)


def on_the_mean(problem: TrainingProblem) -> TrainingProblem:
    """The problem of a planner who takes the expected outcome for certain."""

    def certain(stage: Stage) -> Stage:
        f = stage.figures
        wind = np.ones((1, len(f.available)))
        factors = np.ones(1), np.ones((1, len(f.hours))), np.ones((1, len(f.price)))
        return replace(stage, outcomes=Outcomes(f.inflow[None], *factors, np.zeros(1, np.int64), np.ones((1, 1)), wind))

    regimes = independent(problem.study)
    return TrainingProblem(
        problem.study,
        problem.scenarios,
        regimes,
        *([*map(certain, part)] for part in (problem.horizon, problem.normal_year)),
    )
