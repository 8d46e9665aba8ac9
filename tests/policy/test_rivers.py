"""Seeded random rivers: a figure that is called sound must be right, and one that is not must say why."""

from functools import cache

import numpy as np
import pytest
from pytest import approx
from random_rivers import River

import hydrodss

SEEDS = range(12)


@cache
def trained(seed, method):
    project = River(seed).project()
    return hydrodss.train(project, method=method, grid=[61], workers=1)


def marginal_value(project):
    values, today = project.policy.values, project.study.start_storage[0]
    apart = 0.05 * values.grid.full[0]
    below, above = values.read(0, project.policy.chances()[0], np.array([[today - apart], [today + apart]]))
    return (above - below) / (2 * apart)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_methods_agree_or_the_verdict_says_why_not(seed):
    by_cuts, on_grid = trained(seed, "sddp"), trained(seed, "sdp")
    features = River(seed).features
    if not on_grid.training.sound:
        assert "guide" in on_grid.training.verdict or "Head" in on_grid.training.verdict
        assert features & {"a cheap guide", "strong head"}
    elif by_cuts.training.sound:
        assert marginal_value(by_cuts) == approx(marginal_value(on_grid), rel=0.03)
    assert by_cuts.training.sound or "strong head" in features


@pytest.mark.parametrize("method", ["sdp", "sddp"])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_verdicts_simulation_is_what_the_plans_rules_earn(seed, method):
    """`simulate` adds up audited cash along each path, and shares only the dispatch with training's own check."""
    project = trained(seed, method)
    training, earned = project.training, np.array(hydrodss.simulate(project, count=400).values)
    noise = 3 * earned.std() / np.sqrt(len(earned))
    assert earned.mean() == approx(training.simulated, abs=noise + 1.5 * training.simulated_error)
    if training.sound:
        assert earned.mean() == approx(training.value, abs=noise + 0.01 * abs(training.value))
