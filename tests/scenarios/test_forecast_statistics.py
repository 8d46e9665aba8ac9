"""A forecast's Statistics, Correlations and Price link hold for the horizon, and not for the normal year."""

from dataclasses import asdict

import numpy as np
import pytest
from pytest import approx
from studies import PLANT_COLUMNS, lake, settings

import hydrodss
from hydrodss.policy.problem import training_problem
from hydrodss.scenarios.paths import drawn_paths

PAIR = "Variable|When|Other|Other when|Correlation\nLake|Oct|Lake|Nov|"
STUDY = {
    "Study": settings("2 months"),
    "Plants": f"{PLANT_COLUMNS}\nLake|0|100|50|10|2|",
    "Statistics": "Variable|When|Mean|SD\nLake|Oct|4|1\nLake|Nov|4|1",
    "Correlations": f"{PAIR}0.6",
    "Price_link": "Variable|Value|All\nLake|0|1\nLake|9|1",
}
WETTER = {"Statistics": "Variable|When|Mean|SD\nLake|Oct|6|0.5"}
DEARER = {"Price_link": "Variable|Value|All\nLake|0|2\nLake|9|2"}
CLOSER = {"Correlations": f"{PAIR}0.9"}


def problem_of(forecast=None, **changes):
    project = hydrodss.make_scenarios(lake(forecast, **STUDY | changes))
    return training_problem(project.study, project.scenarios)


def first_inflow(problem):
    """The mean and the SD by plant, in training."""
    step = problem.horizon[0].outcomes
    weights = step.weights[problem.regimes.start]
    return weights @ step.inflow, np.sqrt(weights @ (step.inflow - weights @ step.inflow) ** 2)


@pytest.mark.parametrize(
    ("forecast", "mean", "sd"),
    [
        (WETTER, 6, 0.5),
        (WETTER | {"Inflows": "When|Lake\n2026-10-01|6"}, 6, 0.5),
        (WETTER | {"Inflows": "When|Lake\n|3"}, 3, 0.25),
        ({"Statistics": "Variable|When|SD\nLake|Oct|0.5"}, 4, 0.5),
        ({"Statistics": "Variable|When|P5|P50|P95\nLake|Oct|5|6|7"}, 6, 2 / 3.29),
    ],
)
def test_the_plan_and_training_expect_the_forecasts_mean(forecast, mean, sd):
    problem = problem_of(forecast)
    assert np.ravel(first_inflow(problem)) == approx([mean, sd])
    assert problem.horizon[0].figures.inflow == approx([mean])


def test_a_basins_mean_is_shared_among_its_plants():
    problem = problem_of(
        {"Statistics": "Variable|When|Mean\nRiver|Oct|8"},
        Plants=f"{PLANT_COLUMNS}|Basin\nA|0|9|5|9|1|0|River\nB|0|9|5|9|1|0|River",
        Inflows="When|A|B\n|3|1",
        Statistics="Variable|When|Mean|SD\nRiver|Oct|4|1",
        Correlations=None,
        Price_link=None,
    )
    assert np.ravel(first_inflow(problem)) == approx([6, 2, 0.75, 0.25])
    assert problem.horizon[0].figures.inflow == approx([6, 2])


def test_its_correlations_and_price_link_reach_the_horizon():
    problem = problem_of(CLOSER | DEARER)
    paths = drawn_paths([stage.outcomes for stage in problem.horizon], problem.regimes.start, 2000, 1)
    assert np.corrcoef(paths.inflow[..., 0].T)[0, 1] == approx(0.9, abs=0.15)
    assert paths.price == approx(2)


@pytest.mark.parametrize("forecast", [WETTER, DEARER, CLOSER])
def test_the_normal_year_is_as_without_it(forecast):
    study = {"Study": settings("2 months", Regime_count=2), "Statistics": f"{STUDY['Statistics']}\nLake||4|1"}
    years = [problem_of(each, **study, Inflows=None).normal_year for each in (None, forecast)]
    np.testing.assert_equal(*([[asdict(stage.outcomes), stage.figures.inflow] for stage in year] for year in years))
    assert not hydrodss.check(lake(forecast, **STUDY))
