"""How much of an error in the end surface is left a year earlier."""

import numpy as np
import pytest
from pytest import approx
from studies import lake, settings

import hydrodss
from hydrodss.policy.policy import Options
from hydrodss.policy.problem import training_problem
from hydrodss.policy.sddp.sddp import Sddp
from hydrodss.policy.storage_grid import Grid
from hydrodss.policy.workers import Workers
from hydrodss.progress import Monitor


@pytest.mark.parametrize(("price", "left"), [(50, 0), (-5, 1 / 1.1)])
def test_it_is_the_discounted_share_of_more_water_that_is_still_there(price, left):
    """Four lakes with no inflow sell all their water at once, or never."""
    plants = [
        "Plant|Min storage|Max storage|Start storage|Max turbine flow|HK",
        *(f"{n}|0|100|50|10|2" for n in "ABCD"),
    ]
    sheets = {"Plants": "\n".join(plants), "Inflows": "When|A|B|C|D\n|0|0|0|0", "Prices": f"Market|All\nSpot|{price}"}
    project = hydrodss.make_scenarios(lake(Study=settings("1 months", Discount_rate=10), **sheets))
    problem, options = training_problem(project.study, project.scenarios), Options(workers=1)
    with Workers(options, Monitor()) as workers:
        learner = Sddp(problem, Grid.of(project.study, [2] * 4), options, workers)
        learner.begin(None)
        assert learner.normal.fading(np.random.default_rng(1)) == approx(left, abs=1e-3)
