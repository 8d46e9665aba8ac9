"""Seeded random rivers: a figure that is called sound must be right, and one that is not must say why."""

from functools import cache

import numpy as np
import pytest
from pytest import approx
from random_rivers import River

import hydrodss

SEEDS = range(12)
GUIDED = [seed for seed in SEEDS if "a cheap guide" in River(seed).features]


@cache
def trained(seed, method):
    project = River(seed).project()
    return hydrodss.train(project, method=method, grid=[61], workers=1)


def marginal_value(project):
    values, today = project.policy.values, project.study.start_storage[0]
    apart = 0.05 * values.grid.full[0]
    below, above = values.read(0, project.policy.chances()[0], np.array([[today - apart], [today + apart]]))
    return (above - below) / (2 * apart)


@pytest.mark.parametrize("seed", [seed for seed in SEEDS if seed not in GUIDED])
def test_the_methods_agree(seed):
    by_cuts, on_grid = trained(seed, "sddp"), trained(seed, "sdp")
    assert (by_cuts.training.doubts, on_grid.training.doubts) == ((), ())
    assert marginal_value(by_cuts) == approx(marginal_value(on_grid), rel=0.03)


@pytest.mark.parametrize("seed", GUIDED)
def test_a_grid_promises_too_much_beside_a_cheap_guide_and_says_so(seed):
    by_cuts, on_grid = trained(seed, "sddp").training, trained(seed, "sdp").training
    assert by_cuts.sound and "guide" in on_grid.doubts[0]
    assert on_grid.simulated - on_grid.simulated_error < by_cuts.value < 0.95 * on_grid.value


@pytest.mark.parametrize("method", ["sdp", "sddp"])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_verdicts_simulation_is_what_the_plans_rules_earn(seed, method):
    """`simulate` adds up audited cash along each path, and shares only the dispatch with training's own check."""
    project = trained(seed, method)
    training, earned = project.training, np.array(hydrodss.simulate(project, count=400).values)
    noise = 3 * earned.std() / np.sqrt(len(earned))
    assert earned.mean() == approx(training.simulated, abs=noise + 1.5 * training.simulated_error)
    kept_its_promise = earned.mean() == approx(training.value, abs=noise + 0.01 * abs(training.value))
    assert kept_its_promise == training.sound == (method == "sddp" or seed not in GUIDED)
