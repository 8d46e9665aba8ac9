"""Checking a project in full, and judging its scenarios."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from hydrodss.cells.problems import InputError, Problem, Problems
from hydrodss.inputs.actuals import actuals_problems
from hydrodss.inputs.forecasts import outages_dropped
from hydrodss.policy.problem import stages_of
from hydrodss.progress import Monitor
from hydrodss.project.project import Project
from hydrodss.scenarios.fit import Fit, fit_of
from hydrodss.scenarios.generate import MATCHED, ScenarioSet, generate
from hydrodss.scenarios.outcomes import step_outcomes
from hydrodss.scenarios.regimes import Regimes, independent, regimes_of
from hydrodss.scenarios.spread import Spread, annual_spread, check_centred
from hydrodss.study.model.series import View
from hydrodss.study.model.study import Study

if TYPE_CHECKING:
    from pandas import DataFrame

TRIED_COUNTS = (0.25, 0.5, 0.75, 1, 1.25, 2)  # scenarios for each variable that is matched


@dataclass(frozen=True, eq=False)
class ScenarioReview:
    study: Study
    scenarios: ScenarioSet
    regimes: Regimes
    fit: Fit | None
    spread: Spread
    warnings: tuple[Problem, ...]  # the study's too


def review_scenarios(project: Project) -> ScenarioReview:
    """The project's scenarios must be current. Raises InputError if they cannot be trained on."""
    study, scenarios = project.study, project.scenarios
    assert scenarios
    problems = Problems(study.warnings)
    fit = fit_of(study, scenarios, problems)
    regimes = regimes_of(study, scenarios, project.trained_regime_count)
    stages = stages_of(study, scenarios, regimes, study.steps, View.FORECAST, problems)
    problems.raise_errors()
    plain = regimes if study.listed.regimes else independent(study)  # a drought today is no fault of the data
    outcomes = step_outcomes(study, scenarios, plain, study.steps, View.FORECAST, Problems())
    check_centred(study, outcomes, [stage.figures for stage in stages], problems)
    return ScenarioReview(
        study, scenarios, regimes, fit, annual_spread(study, scenarios, regimes, problems), problems.sorted()
    )


def all_problems(project: Project, monitor: Monitor) -> list[Problem]:
    """Errors first. Some show only in the scenarios, so those are generated if need be."""
    found: list[Problem] = []
    try:
        found += [*project.study.warnings, *actuals_problems(project)]
        review = review_scenarios(project.with_scenarios(monitor))
        found += [*review.warnings, *_normal_year_problems(review)]
    except InputError as refused:
        found += refused.problems
    return list(Problems(found).sorted())


def _normal_year_problems(review: ScenarioReview) -> list[Problem]:
    """Warnings here, since `optimize` needs no normal year. Training refuses them."""
    study, problems = review.study, Problems()
    try:
        if not study.has_end_values:
            stages_of(study, review.scenarios, review.regimes, study.normal_steps, View.NORMAL, problems)
            problems.raise_errors()
    except InputError as refused:
        return [
            replace(each, severity="warning", message=f"Training will be refused: {each.message}")
            for each in refused.problems
        ]
    return []


def errors_by_count(review: ScenarioReview, monitor: Monitor) -> "DataFrame":
    """The worst miss of a moment and of a correlation, with fewer and with more scenarios. They must be generated."""
    from pandas import DataFrame

    study, rows = review.study, []
    counts: set[int] = set()
    if review.fit and review.fit.variables and review.scenarios.source == MATCHED:
        variables = len(review.fit.variables)
        counts = {len(review.scenarios.names), *(max(round(share * variables), 3) for share in TRIED_COUNTS)}
    for count in sorted(counts):
        other = replace(study, settings=replace(study.settings, scenario_count=count))
        if fit := fit_of(other, generate(other, monitor), Problems()):
            rows.append((count, fit.moment_misses.max(), fit.correlation_miss))
    return DataFrame(rows, columns=["count", "moment", "correlation"])


def dropped_outages(project: Project) -> list[Problem]:
    """A new forecast replaces the last, so an outage typed only there would end unnoticed."""
    study = project.study
    last = next((plan for plan in reversed(project.plans) if plan.fingerprints[1] != study.fingerprints[1]), None)
    return outages_dropped(last.study, study) if last and last.forecast else []
