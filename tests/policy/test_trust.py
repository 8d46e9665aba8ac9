"""Water values that could be wrong and yet look settled: deep storage, head, cheap guides, and unvisited storages."""

from dataclasses import replace

import numpy as np
import pytest
from invented import many_reservoirs
from published import hydro_thermal
from pytest import approx
from studies import PLANT_COLUMNS, book, lake, settings

import hydrodss
from hydrodss.planning.learn import train_project, verify_project
from hydrodss.policy import train as training_module
from hydrodss.policy.check import verify
from hydrodss.policy.policy import Options
from hydrodss.policy.stopping import Simulated
from hydrodss.policy.storage_grid import Grid
from hydrodss.progress import Monitor
from hydrodss.study.editing.settings import with_setting

INFLOWS, THERMAL = (0.5, 4, 8.5), ((1, 20), (1, 50), (2, 150), (6, 400))


def deep_lake(size=4000):
    """Two and a half years of inflow in store, for a load of 10 MW."""
    return lake(
        Study=settings("12 months", Discount_rate=5),
        Plants=f"{PLANT_COLUMNS}\nLake|0|{size}|{size / 2}|10|2|",
        Inflows=f"When|Lake\n|{np.mean(INFLOWS)}",
        Load="All\n10",
        Thermal="\n".join(["Plant|Max|Cost", *(f"T{cost}|{most}|{cost}" for most, cost in THERMAL)]),
        Scenarios="\n".join(["Scenario|Lake", *(f"S{n}|{flow}" for n, flow in enumerate(INFLOWS))]),
        Markets=None,
        Prices=None,
    )


@pytest.fixture(scope="module")
def deep_lakes_marginal_value():
    """At half full, by value iteration over 100 years on the release. It shares no code with the program."""
    storage, flow, value = np.linspace(0, 4000, 401), np.linspace(0, 9, 91), np.zeros(401)
    sizes, costs = np.array(THERMAL).T
    hourly = np.interp(10 - 2 * flow, np.append(0, np.cumsum(sizes)), np.append(0, np.cumsum(sizes * costs)))
    for days in [30, 31, 31, 30, 31, 30, 31, 28, 31, 31, 30, 31] * 100:
        end = storage[:, None, None] + days * (np.array(INFLOWS)[:, None] - flow)
        results = np.where(end >= 0, np.interp(end, storage, value) - 24 * days * hourly, -np.inf)
        value = 1.05 ** (-days / 365) * results.max(axis=2).mean(axis=1)
    return (value[220] - value[180]) / 400


def slope_at_half(project):
    below, above = project.policy.values.read(0, np.ones(1), np.array([[1800.0], [2200.0]]))
    return (above - below) / 400


@pytest.mark.parametrize("method", ["rl", "sdp", "sddp"])
def test_a_deep_lake_is_swept_until_its_error_is_small(method, deep_lakes_marginal_value):
    project = hydrodss.train(deep_lake(), method=method, grid=[161], workers=1)
    assert project.training.sound
    assert slope_at_half(project) == approx(deep_lakes_marginal_value, rel=0.015)


@pytest.mark.parametrize("method", ["sdp", "sddp"])
def test_a_cap_that_is_reached_is_not_convergence(method, monkeypatch):
    monkeypatch.setitem(training_module.MOST_ITERATIONS, method, 6)
    training = hydrodss.train(deep_lake(), method=method, grid=[21]).training
    assert not training.converged
    assert training.verdict.startswith("Doubtful") and "still moving" in training.verdict


def test_with_strong_head_cuts_promise_and_earn_what_the_grid_does():
    project = hydrodss.load(hydrodss.sample("one-reservoir"))
    plants = "Plant|Min storage|Max storage|Start storage|End value\nLake|1000|11000|6000|1700"
    curves = "Plant|Storage|Flow|Generation\nLake|1000|90|60\nLake|11000|90|120"
    sheets = {**project.inputs.sheets, **book(Plants=plants, Curves=curves).sheets}
    project = hydrodss.Project(replace(project.inputs, sheets=sheets))
    trained = [hydrodss.train(project, method=method, grid=[101]) for method in ("sddp", "sdp")]
    by_cuts, on_grid = (each.training for each in trained)
    assert by_cuts.bound is None
    assert by_cuts.simulated == approx(on_grid.simulated, rel=0.005)
    assert by_cuts.value == approx(on_grid.value, rel=0.005)
    assert by_cuts.sound and on_grid.sound
    assert on_grid.value == approx(on_grid.simulated, rel=0.001)
    got, want = (hydrodss.plan(each).plans[-1].tables["plants"]["water_value"][0] for each in trained)
    assert got == approx(want, rel=0.02)


def cheaply_guided():
    """The weir holds its 20 cms-d back for the dear third day, at a penalty of 100 a day for each."""
    return lake(
        Study=settings("3 days"),
        Plants=f"{PLANT_COLUMNS}\nLake|0|100|0|10|2|0\nWeir|0|20|0|30|1|",
        Inflows="When|Lake|Weir\n|0|10",
        Limits="Plant|Limit|Value|Penalty\nWeir|Guide storage|0|100",
        Prices="When|Market|All\n|Spot|10\n2026-10-03|Spot|100",
    )


def test_cuts_carry_a_guided_plants_true_storage_so_their_bound_is_one():
    project = hydrodss.train(cheaply_guided())
    by_hand = 30 * 2400 - 100 * (10 + 20)
    assert (project.training.method, project.training.sound) == ("sddp", True)
    assert project.training.bound == approx(by_hand)
    assert hydrodss.plan(project).plans[-1].value == approx(by_hand) == hydrodss.optimize(project).value


def test_a_grid_says_that_it_cannot_follow_a_cheap_guide():
    training = hydrodss.train(cheaply_guided(), method="sdp", grid=[3]).training
    assert not training.sound
    assert "Weir" in training.verdict and "sddp" in training.verdict


def test_a_grid_that_is_too_coarse_is_doubtful_and_verify_says_the_same():
    project = hydrodss.train(deep_lake(400), method="sdp", grid=[2])
    assert project.training.converged and "too coarse" in project.training.verdict
    check = verify_project(project, Options(), Monitor())
    assert not check.sound and "too coarse" in check.words
    assert hydrodss.train(deep_lake(400), method="sdp", grid=[41]).training.sound


@pytest.fixture(scope="module")
def four_lakes():
    return hydrodss.train(hydrodss.Project(many_reservoirs(4, "6 months", 4)), workers=1)


@pytest.mark.parametrize(("gap", "shown"), [(0.8, (0.5, 0.3125)), (3, (3, 0.6)), (0.1, (0.1, 0.6))])
def test_verify_counts_trainings_sample_only_where_its_own_leaves_the_verdict_open(gap, shown, monkeypatch):
    """In percent. Its own is ± 0.6, and training found 0.2 ± 0.175 on as many paths."""
    project = hydrodss.train(hydro_thermal(), method="sddp", workers=1)
    value = project.policy.memory["simulated"][0]

    def samples(passes, *_, **__):
        percent = passes.learner.scale(value) / 100
        project.policy.memory["simulated"] = np.array([value, value, 0, 0.2 * percent, 0.175 * percent, 64])
        yield Simulated(value, value, 0, gap * percent, 0.6 * percent, paths=64)

    monkeypatch.setattr(verify, "simulations", samples)
    found = {line.key: 100 * line.figure for line in verify_project(project, Options(), Monitor()).lines}
    assert (found["gap"], found["gap_error"]) == approx(shown)


def test_the_steady_state_of_several_reservoirs_is_that_of_a_long_horizon(four_lakes):
    inputs = with_setting(four_lakes.inputs, "Horizon", "54 months")
    for row in range(5):
        inputs = inputs.with_cell("Plants", row, 8, 0.0 if row else "End value")
    long = hydrodss.train(hydrodss.Project(inputs), workers=1)
    assert four_lakes.training.sound and long.training.sound
    grid = four_lakes.policy.values.grid
    fills = grid.empty + np.array([[0.1], [0.3], [0.5]]) * (grid.full - grid.empty)
    got, want = (np.diff(each.policy.values.read(6, np.ones(1), fills)) for each in (four_lakes, long))
    assert got == approx(want, rel=0.05)
    assert long.training.stopped == "the gap to the simulated value has closed"
    assert 0 < long.training.bound - long.training.simulated < 0.01 * abs(long.training.bound)


def test_a_plan_from_unvisited_storages_first_refines_its_cuts(four_lakes):
    grid, names = four_lakes.policy.values.grid, four_lakes.study.reservoir_names
    storages = np.where([True, False, True, False], grid.empty, grid.full)
    start = "\n".join(["Date|Plant|Storage", *(f"2026-10-01|{n}|{s}" for n, s in zip(names, storages, strict=True))])
    moved = four_lakes.changed(forecast=book(Start=start))
    assert four_lakes.policy.known(0, four_lakes.study.start_storage[None]).all()
    assert not four_lakes.policy.known(0, storages[None]).any()
    planned, afresh = hydrodss.plan(moved), hydrodss.train(moved, workers=1)
    assert planned.policy.known(0, storages[None]).all()
    got, want = (each.plans[-1].tables["plants"]["water_value"][0] for each in (planned, hydrodss.plan(afresh)))
    assert got == approx(want, rel=0.05)


def test_an_outage_keeps_the_cuts_after_it_and_the_end_surface(four_lakes):
    outage = book(Outages=f"Plant|From|To|MW out\n{four_lakes.study.plants[3].name}|2026-11-01|2026-11-30|200")
    case = four_lakes.changed(forecast=outage)
    warm, afresh = (train_project(case, Options(workers=1), Monitor(), warm=each) for each in (True, False))
    assert warm.training.sound
    assert warm.training.lp_solves < afresh.training.lp_solves
    assert warm.policy.values.cuts[6:] == four_lakes.policy.values.cuts[6:]
    costs = [four_lakes.training.value - each.training.value for each in (warm, afresh)]
    assert costs[0] == approx(costs[1], rel=0.05)


def test_a_certain_study_ends_once_it_is_exact():
    inputs = many_reservoirs(4, "12 months", 1)
    for row in range(5):
        inputs = inputs.with_cell("Plants", row, 8, 2000.0 if row else "End value")
    project = hydrodss.Project(inputs)
    training = hydrodss.train(project).training
    assert training.bound == approx(hydrodss.optimize(project).value, rel=1e-8)
    assert training.iterations <= 12


@pytest.mark.parametrize("method", ["sdp", "sddp"])
def test_the_verdict_sees_what_a_spillway_costs_a_plan(method):
    """Training lets a flood past the spillway leave the river. In truth it fills A, and then spills at a cost at B."""
    project = lake(
        Study=settings("3 days"),
        Plants=f"{PLANT_COLUMNS}|Flows to|Spill cost\nA|0|10|2|2|1|0|B|\nB|0|0|0|2|1|||500",
        Inflows="When|A\n|9",
        Spillways="Plant|Storage|Max spill\nA|7|0\nA|10|3",
    )
    trained = hydrodss.train(project, method=method, grid=[11])
    earned = 3 * 2 * 2 * 24 * 50 - 500 * (2 + 3 * 9 - 3 * 2 - 10)
    assert trained.training.simulated == approx(earned) == hydrodss.plan(trained).plans[-1].value
    assert trained.training.sound == (trained.training.value == approx(earned, rel=0.01))


def test_a_halved_grid_is_exact_for_a_parabola_and_keeps_a_corner():
    grid = Grid(np.zeros(1), np.full(1, 6.0), (7,))
    finer, parabola = grid.halved(-(grid.axes[0] ** 2))
    assert parabola[2:-2] == approx(-(finer.axes[0][2:-2] ** 2))
    assert grid.halved(np.minimum(grid.axes[0], 3))[1] == approx(np.minimum(finer.axes[0], 3))


def test_daily_water_values_have_no_saw_teeth():
    project = hydrodss.load(hydrodss.sample("one-reservoir"))
    project = project.changed(inputs=with_setting(project.inputs, "Horizon", "61 days, 10 months"))
    daily = hydrodss.plan(hydrodss.train(project, method="sdp")).plans[-1].tables["plants"]["water_value"][:60]
    # They fall through October and rise through November, and move little further than that takes.
    assert daily.diff().abs().sum() < 1.1 * (daily.iloc[0] + daily.iloc[-1] - 2 * daily.min())
