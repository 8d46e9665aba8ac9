import threading

import numpy as np
import pytest
from invented import many_reservoirs
from published import hydro_thermal, lasting_droughts
from pytest import approx
from random_systems import System
from studies import PLANT_COLUMNS, lake, refused, settings

import hydrodss
from hydrodss import progress
from hydrodss.dispatch.planes import Planes
from hydrodss.lp import kernel
from hydrodss.lp.program import Answers, SolveFailed
from hydrodss.planning.learn import train_project, verify_project
from hydrodss.policy.check import verify
from hydrodss.policy.cuts import CutSet
from hydrodss.policy.grid.qtable import learned
from hydrodss.policy.policy import Options
from hydrodss.policy.risk import Risk
from hydrodss.policy.sddp import effort
from hydrodss.progress import Cancelled, Monitor
from hydrodss.study.editing.settings import with_setting

METHODS = ["rl", "sdp", "sddp", "qtable"]


@pytest.fixture(scope="module")
def sample():
    """One year of the Peace and Columbia."""
    project = hydrodss.load(hydrodss.sample())
    return hydrodss.make_scenarios(project.with_settings({"Horizon": "12 months", "Regime count": 2}))


def errors(got, want):
    got, want = hydrodss.water_values(got), hydrodss.water_values(want)
    misses = [(got[name] - want[name]).abs().mean() / want[name].abs().mean() for name in want if "value" in name]
    return misses[0], max(misses[1:])


@pytest.mark.parametrize("method", ["rl", "sdp", "sddp"])
def test_the_published_hydro_thermal_optimum(method):
    assert hydrodss.train(hydro_thermal(), method=method).training.value == approx(-24 * 8333.33, rel=1e-6)
    assert hydrodss.train(lasting_droughts(), method=method).training.value == approx(-234_450)


@pytest.mark.parametrize("method", ["auto", "sddp"])
def test_the_worst_case_by_hand(method):
    # With no inflow, the 200 stored serve the dearest day and a third of the next.
    training = hydrodss.train(hydro_thermal(Risk_weight=100, Risk_tail=20), method=method).training
    assert training.value == approx(-24 * (150 * 50 + 100 * 100))
    assert training.method == {"auto": "sdp"}.get(method, method)


def test_the_outcome_that_straddles_the_tail_is_split():
    adjusted = Risk(0.5, 0.3).adjusted(np.array([0.5, 0.2, 0.3]), np.array([30.0, 10, 20]))
    assert adjusted == approx(0.5 * 23 + 0.5 * (0.2 * 10 + 0.1 * 20) / 0.3)


def test_sampling_methods_refuse_risk():
    assert (
        "sdp" in refused(lambda: hydrodss.train(hydro_thermal(Risk_weight=50, Risk_tail=20), method="rl"))["Study!B4"]
    )


def test_the_thesiss_worked_example_of_q_learning():
    q, visits = np.zeros((2, 3, 3))
    for state, action, following, reward, new in [
        (1, 1, 2, -5, -0.5), (2, 2, 2, 13, 1.3), (2, 1, 1, 7, 0.7), (1, 2, 2, 17, 1.804),
        (2, 2, 1, -14, 0.607), (1, 1, 1, 6, -0.103), (1, 2, 1, 10, 2.286), (1, 2, 1, 10, 2.604),
    ]:  # fmt: skip
        visits[state, action] += 1
        q[state, action] = learned(q[state, action], reward + 0.8 * q[following, 1:].max(), 0.1 / visits[state, action])
        assert q[state, action] == approx(new, abs=1e-3)


def test_the_learners_come_close_to_the_exact_values(sample):
    exact, by_rl, by_table = (
        hydrodss.train(sample, method=method, grid=(5, 4)) for method in ("sdp", "auto", "qtable")
    )
    assert (by_rl.training.method, by_rl.training.converged) == ("rl", True)
    assert (np.array(errors(by_rl, exact)) < (0.001, 0.01)).all()
    assert errors(by_table, exact)[0] < 0.0256


@pytest.mark.parametrize("rate", [0, 7])
def test_the_steady_state_is_that_of_a_very_long_horizon(rate):
    project = hydrodss.load(hydrodss.sample("one-reservoir"))
    inputs = with_setting(project.inputs, "Discount rate", float(rate))
    long = with_setting(inputs, "Horizon", "15 years").with_cell("Plants", 1, 6, 0.0)
    wanted = hydrodss.water_values(hydrodss.train(project.changed(inputs=long), method="sdp"))["water_value Lake"][
        : 12 * 41
    ]
    for method in ("rl", "sddp"):
        got = hydrodss.water_values(hydrodss.train(project.changed(inputs=inputs), method=method))["water_value Lake"]
        assert (got - wanted).abs().mean() < 0.01 * wanted.mean(), method


@pytest.mark.parametrize("method", METHODS)
def test_the_same_seed_gives_the_same_values_on_any_number_of_workers(sample, method):
    one, three = (hydrodss.train(sample, method=method, grid=(6, 5), iterations=2, workers=count) for count in (1, 3))
    assert hydrodss.water_values(one).equals(hydrodss.water_values(three))
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("hydrodss-worker")]


def test_rl_with_stand_ins_agrees_with_the_exact_recursion_over_all_outcomes():
    flows = np.random.default_rng(2).lognormal(1.2, 0.6, 90)
    project = lake(
        Study=settings("4 months"),
        Plants=f"{PLANT_COLUMNS}\nLake|0|400|200|10|2|1000",
        Load="All\n8",
        Ties="Market|Direction|All\nSpot|Import|3\nSpot|Export|3",
        Scenarios="\n".join(["Scenario|Lake", *(f"{k}|{flow:.3f}" for k, flow in enumerate(flows))]),
    )
    by_rl, exact = (hydrodss.train(project, method=method, grid=[81]) for method in ("rl", "sdp"))
    assert ((by_rl.policy.memory["weights"] > 0).sum(axis=1) <= 45).all()
    assert (np.array(errors(by_rl, exact)) < (0.001, 0.01)).all()


def test_an_lp_that_the_kernel_doubts_goes_to_highs_with_its_cuts(monkeypatch):
    system = System(1, regimes=True)
    monkeypatch.setattr(kernel, "try_kernel", Answers.blank)
    assert hydrodss.train(system.project(), method="sddp").training.bound == approx(system.tree_value(), abs=0.05)


def test_highs_gives_the_kernels_values():
    kernels, highs = (
        train_project(System(3).project(), Options("sdp", (5, 4), solver=name), Monitor()) for name in ("auto", "highs")
    )
    assert max(errors(highs, kernels)) < 1e-8


@pytest.mark.parametrize("method", METHODS)
def test_saving_opening_and_resuming_changes_nothing(method, tmp_path):
    project = hydrodss.load(hydrodss.sample("one-reservoir")) if method == "sdp" else System(1, regimes=True).project()
    grid = [5] * len(project.study.reservoirs)
    first = hydrodss.train(project, method=method, grid=grid, iterations=1)
    assert (first.training.stopped, first.training.converged) == ("the iteration limit was reached", False)
    hydrodss.save(first, tmp_path / "half.hydrodss")
    resumed = hydrodss.train(tmp_path / "half.hydrodss", resume=True, iterations=1)
    straight = hydrodss.train(project, method=method, grid=grid, iterations=2)
    assert resumed.training.iterations == 2
    assert max(errors(resumed, straight)) < 1e-9


def test_other_inputs_cannot_be_resumed(planned_lake):
    edited = planned_lake.changed(inputs=with_setting(planned_lake.inputs, "Discount rate", 3.0))
    assert "changed" in refused(lambda: hydrodss.train(edited, resume=True))["resume"]


@pytest.mark.parametrize("method", METHODS)
def test_a_stop_or_the_time_limit_keeps_a_policy_that_plans(sample, method):
    monitor = Monitor(lambda progress: progress.sweep and monitor.stop())
    stopped = hydrodss.train(sample, method=method, grid=(4, 3), progress=monitor)
    assert (stopped.training.stopped, stopped.training.iterations) == ("stopped on request", 1)
    hurried = hydrodss.train(sample, method=method, grid=(4, 3), time_limit=1e-6)
    assert hurried.training.stopped == "the time limit was reached"
    assert any("did not converge" in warning.message for warning in hydrodss.plan(hurried).plans[-1].warnings)


def test_a_stop_before_anything_is_learned_raises():
    monitor = Monitor()
    monitor.stop()
    with pytest.raises(Cancelled):
        hydrodss.train(hydro_thermal(), progress=monitor)


def test_a_failed_solve_keeps_what_was_learned_and_names_the_step(monkeypatch):
    solve, sweeps = kernel.solve_with_kernel, []

    def failing(batch):
        if sweeps:
            raise SolveFailed("Infeasible")
        return solve(batch)

    monkeypatch.setattr(kernel, "solve_with_kernel", failing)
    training = hydrodss.train(
        hydro_thermal(), progress=lambda progress: progress.sweep and sweeps.append(progress)
    ).training
    assert "3 Oct 2026" in training.stopped
    assert (training.converged, training.value) == (False, approx(-200_000))


def test_long_training_hands_over_checkpoints(monkeypatch):
    monkeypatch.setattr(progress, "CHECKPOINT_SECONDS", 0)
    monitor, kept = Monitor(), []
    monitor.keeper = kept.append
    train_project(hydrodss.load(hydrodss.sample("one-reservoir")), Options("sddp", iterations=3), monitor)
    assert [project.training.iterations for project in kept] == [1, 2, 3]


def test_a_grid_too_large_is_refused_with_the_alternative():
    message = refused(lambda: hydrodss.train(hydrodss.Project(many_reservoirs(20, "2 weeks")), method="sdp"))["grid"]
    assert "GB" in message and "sddp" in message


def test_many_reservoirs_train_by_cuts_and_plan():
    project = hydrodss.plan(hydrodss.train(hydrodss.Project(many_reservoirs(8, "3 months", 4)), iterations=2))
    assert (project.training.method, project.training.bound) == ("sddp", None)
    assert (project.plans[-1].tables["plants"]["water_value"] > 0).all()


def test_blank_grid_points_favour_the_larger_reservoir():
    project = lake(
        Plants=f"{PLANT_COLUMNS}\nLake|0|900|50|10|2|1000\nTarn|0|25|5|10|2|1000",
        Study=settings("120 months"),
        Scenarios="\n".join(["Scenario|Lake|Tarn", *(f"{k}|{k / 9}|1" for k in range(72))]),
    )
    large, small = hydrodss.train(project, time_limit=1e-6).policy.values.grid.shape
    assert large > 2 * small > 8


def test_a_cut_that_is_nowhere_the_lowest_is_dropped():
    # 5 + x made at 0, and 9 at 10; then 7 at 8.
    planes = Planes(np.array([5.0, 9, 7]), np.array([[1.0], [0], [0]]))
    assert CutSet.at(planes, np.array([[0.0], [10], [8]])).pruned(room=0).planes.intercept.tolist() == [5, 7]


def test_a_tangent_under_a_value_that_bends_upward_is_lifted():
    points = np.array([[0.0], [1], [2]])
    tangents = CutSet.at(Planes.through(points, points[:, 0] ** 2, 2 * points), points)
    assert tangents.lifted_over(tangents).planes.least(points).tolist() == [0, 2, 4]


@pytest.mark.parametrize("afforded", [120, 0])
def test_the_check_tells_a_rough_policy_from_an_exact_one(afforded, monkeypatch):
    monkeypatch.setattr(verify, "AFFORDED_SECONDS", afforded)
    exact, rough = (
        hydrodss.train(System(2).project(), method="sdp", grid=(4, 4), time_limit=limit) for limit in (None, 1e-9)
    )
    good, bad = (
        {line.key: line.figure for line in verify_project(each, Options(), Monitor()).lines} for each in (exact, rough)
    )
    assert good["value_error"] < 1e-9 and good["marginal_value_error"] < 1e-9
    assert bad["value_error"] == approx(errors(rough, exact)[0], rel=0.35)
    assert bad["marginal_value_error"] > 0.01
    assert 0 < abs(good["finer_grid_change:P0"]) < 0.5


def test_the_check_of_cuts_brackets_the_optimum(monkeypatch):
    system = System(4)
    monkeypatch.setattr(effort, "POINTS", (3, 3))  # or one iteration would be exact
    lines = {
        line.key: line.figure
        for line in verify_project(
            hydrodss.train(system.project(), method="sddp", iterations=1), Options(), Monitor()
        ).lines
    }
    assert lines["simulated"] - lines["simulated_error"] <= system.tree_value() < lines["bound"]
    assert lines["gap"] > 0
