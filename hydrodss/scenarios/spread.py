"""The spread of a year's energy inflow: in the scenario-years, and as training sees it."""

from dataclasses import dataclass

import numpy as np

from hydrodss.cells.problems import Place, Problems
from hydrodss.cells.when import Period
from hydrodss.scenarios.draws import draws_of, energy_inflow
from hydrodss.scenarios.generate import ScenarioSet
from hydrodss.scenarios.outcomes import usual_outcomes
from hydrodss.scenarios.regime_kinds import Regimes
from hydrodss.scenarios.step import Outcomes, sd_of_total, settled_chances
from hydrodss.scenarios.wetness import FEWEST_MEMBERS
from hydrodss.study.figures.figures import Figures
from hydrodss.study.model.calendar import Step, add_years, year_of_steps
from hydrodss.study.model.series import Span, View
from hydrodss.study.model.study import Study

LEAST_SHARE = 0.85


@dataclass(frozen=True)
class Spread:
    """Standard deviations, in GWh a year."""

    data: float
    model: float


def scenario_year(study: Study, scenarios: ScenarioSet) -> Span:
    """A normal year from Start's month or, if the study has none, the horizon's first year."""
    first = study.steps[0].start.replace(day=1)
    period = study.steps[-1].period
    year = Span(year_of_steps(first, period), View.NORMAL, Problems())
    if (
        np.isnan(year.daily(study.inflows)).any()
        or not draws_of(study, scenarios, year).probability.any()
        or period is Period.DAY
    ):
        return Span([step for step in study.steps if step.start < add_years(first, 1)], View.FORECAST, Problems())
    return year


def annual_spread(study: Study, scenarios: ScenarioSet, regimes: Regimes, problems: Problems) -> Spread:
    year = scenario_year(study, scenarios)
    draws = draws_of(study, scenarios, year)
    totals = energy_inflow(study, draws.inflow, year.steps).sum(axis=1)
    weight = draws.probability.max(axis=1) + 1e-300
    data = float(np.sqrt(np.cov(totals, aweights=weight, ddof=0)))
    model = _model_sd(study, list(year.steps), usual_outcomes(study, draws, regimes, year, year.view is View.NORMAL)[0])
    if model < LEAST_SHARE * data and np.ptp(totals) > 0 and len(year.days) >= 365 and not study.listed.regimes:
        _warn_of_lost_droughts(study, len(totals), model / data, problems)
    return Spread(data, model)


def _warn_of_lost_droughts(study: Study, scenarios: int, share: float, problems: Problems) -> None:
    """Only where the study's own choice of a count, or of its scenarios, is the cause."""
    settings, enough = study.settings, scenarios >= 2 * FEWEST_MEMBERS
    if settings.regimes_auto and not enough:
        cause, advice = f"{scenarios} are too few for Auto to fit regimes to", "Give more, or a Regime count."
    elif enough and not settings.regimes_auto:
        typed = "Regime count" in settings.places
        cause = f"Regime count is {settings.regime_count}" if typed else "listed ones are independent outcomes"
        advice = "Set Regime count to Auto if each scenario is a whole year."
    else:
        return
    problems.warn(
        settings.place("Regime count"),
        f"Dry months come together in these scenarios, but {cause}. So a year's inflow varies only {share:.0%} as much "
        f"in training. {advice}",
    )


def _model_sd(study: Study, steps: list[Step], outcomes: list[Outcomes]) -> float:
    energies = [each.energy(study, step) for each, step in zip(outcomes, steps, strict=True)]
    return sd_of_total(outcomes, energies, settled_chances(outcomes))


def check_centred(study: Study, outcomes: list[Outcomes], figures: list[Figures], problems: Problems) -> None:
    """Plans follow the expected inflow and training follows the scenarios, so the two should agree."""
    chance = np.full(len(outcomes[0].transition), 1 / len(outcomes[0].transition))
    mean, expected = np.zeros((2, len(study.plants)))
    for each, step in zip(outcomes, figures, strict=True):
        mean = mean + step.days * chance @ each.weights @ each.inflow
        expected = expected + step.days * step.inflow
        chance = chance @ each.transition
    for plant, drawn, planned in zip(study.plants, mean, expected, strict=True):
        if abs(drawn - planned) > 0.2 * abs(planned) + 0.01 * np.abs(expected).max():
            days = sum(step.days for step in figures)
            problems.warn(
                Place("Inflows"),
                f"{plant.name}'s scenarios average {drawn / days:,.4g} m3/s, but its expected inflow "
                f"{planned / days:,.4g}. Training follows the first and plans the second: check both, and their units.",
            )
