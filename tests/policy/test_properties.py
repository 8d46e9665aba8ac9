"""Seeded random systems: the methods against each other and against the whole tree."""

import numpy as np
import pytest
from pytest import approx
from random_systems import System

import hydrodss
from hydrodss.progress import Monitor
from hydrodss.whatif.futures import Futures, simulate

KINDS = [{}, {"regimes": True}, {"risk": (0.6, 0.3)}, {"regimes": True, "risk": (1, 0.45)}]


@pytest.mark.parametrize("seed", range(12))
def test_sddp_finds_the_trees_optimum_and_the_grid_comes_close_from_below(seed):
    system = System(seed, **KINDS[seed % 4])
    exact = system.tree_value()
    by_cuts = hydrodss.train(system.project(), method="sddp").training
    assert by_cuts.converged
    assert by_cuts.bound == approx(exact, abs=0.05)
    coarse, fine = (exact - hydrodss.train(system.project(), method="sdp", grid=(n, n)).training.value for n in (6, 31))
    assert -1e-3 <= fine <= coarse + 1e-3
    assert fine <= coarse / 5 + 10  # the grid's error falls with its spacing; that of nine forward levels stays


@pytest.mark.parametrize("seed", range(4))
def test_rl_agrees_with_the_exact_recursion(seed):
    project = System(seed, regimes=seed % 2 == 1).project()
    learned, exact = (
        hydrodss.water_values(hydrodss.train(project, method=method, grid=(7, 6))) for method in ("rl", "sdp")
    )
    for column, share in (("value", 0.001), ("water_value P0", 0.01), ("water_value P1", 0.01)):
        assert (learned[column] - exact[column]).abs().mean() <= share * exact[column].abs().mean()


@pytest.mark.parametrize("seed", range(4))
def test_a_simulation_earns_the_trained_value_and_never_beats_foresight(seed):
    project = hydrodss.train(System(seed, regimes=True).project(), method="sddp")
    many = np.array(hydrodss.simulate(project, count=4000).values)
    assert many.mean() == approx(project.training.value, abs=3 * many.std() / np.sqrt(len(many)))
    for path in range(5):
        worth = (
            simulate(project, Futures(count=1, seed=path), Monitor(), worth=True).tables["worth"].set_index("strategy")
        )
        assert worth["value"].max() <= worth["value"]["Perfect foresight"] + 0.01


@pytest.mark.parametrize("seed", range(6))
def test_balances_close(seed):
    system = System(seed)
    plan = hydrodss.plan(hydrodss.train(system.project(), grid=(5, 5))).plans[-1]
    upper, lower = (rows.reset_index() for _, rows in plan.tables["plants"].groupby("plant"))
    released = [rows["turbine"] + rows["spill"] for rows in (upper, lower)]
    assert upper["end_storage"].tolist() == approx(
        (system.start[0] + np.cumsum(upper["inflow"] - released[0])).tolist(), abs=1e-6
    )
    assert lower["end_storage"].tolist() == approx(
        (system.start[1] + np.cumsum(lower["inflow"] + released[0] - released[1])).tolist(), abs=1e-6
    )
    steps = plan.tables["steps"]
    supply = (
        0.024 * (system.hk[0] * upper["turbine"] + system.hk[1] * lower["turbine"])
        + steps["thermal_gwh"]
        + steps["imbalance_gwh"]
    )
    assert (supply - steps["spot_gwh"] - steps["forward_gwh"]).tolist() == approx([system.load @ [8, 16] / 1000] * 3)


@pytest.mark.parametrize("method", ["rl", "sddp"])
@pytest.mark.parametrize(("money", "size"), [(150, 1), (1, 0.001), (1e4, 1e3)])
def test_another_currency_or_size_gives_the_same_plan(method, money, size):
    own, scaled = (
        hydrodss.plan(hydrodss.train(System(5).project(*scale), method=method, grid=(7, 6))).plans[-1]
        for scale in ((), (money, size))
    )
    assert scaled.value == approx(own.value * money * size, rel=1e-6)
    assert (scaled.tables["plants"]["end_storage"] / size).tolist() == approx(
        own.tables["plants"]["end_storage"].tolist(), abs=1e-4
    )
