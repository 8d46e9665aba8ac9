"""Cuts from shared dispatches: still bounds, and as good as those from every dispatch."""

import numpy as np
import pytest
from invented import many_reservoirs
from pytest import approx
from random_systems import System

import hydrodss
from hydrodss.planning.plan import make_plan
from hydrodss.planning.trial import Futures, trial_of
from hydrodss.policy import rollout
from hydrodss.policy.check.earned import values_on
from hydrodss.policy.course import Learning
from hydrodss.policy.droughts import branched
from hydrodss.policy.passes import Results
from hydrodss.policy.policy import Options
from hydrodss.policy.problem import training_problem
from hydrodss.policy.sddp import sddp, sharing, trials
from hydrodss.policy.sddp.tangents import Tangents, searches_of, take_least
from hydrodss.policy.sizing import grid_for
from hydrodss.policy.workers import Workers
from hydrodss.progress import Monitor

KINDS = [{}, {"regimes": True}, {"risk": (0.6, 0.3)}, {"regimes": True, "risk": (1, 0.45)}]


@pytest.fixture
def even_when_small(monkeypatch):
    monkeypatch.setattr(sharing, "FEWEST_SOLVED", 1)
    monkeypatch.setattr(sharing, "SMALL_TREE", 0)
    monkeypatch.setattr(trials, "FEW_RESERVOIRS", 0)


def with_prices_in_pairs(seed):
    """Two outcomes share each price, but not their inflows or load. With regimes, the pairs may lie across them."""
    system = System(seed, **KINDS[seed % 4])
    system.price_factor = system.price_factor[[0, 0, 0, 1] if seed % 3 else [0, 1, 1, 0]]
    return system


def test_the_search_finds_the_least_tangent():
    random = np.random.default_rng(1)
    tangents = Tangents(np.array([4, 0, 2]), *(random.normal(size=shape) for shape in (77, (5, 77), (3, 77))))
    points = random.normal(size=(30, 5))
    wanted = np.arange(1, 30, 2)
    least = Results(np.zeros((30, 5)), np.zeros((30, 5, 5)))
    for arguments in searches_of(tangents, points, wanted, least):
        take_least(*arguments)
    heights = tangents.intercept + (points[wanted] @ tangents.slopes)[:, None] + tangents.shift
    assert least.values[wanted][:, tangents.outcomes] == approx(heights.min(axis=2))
    assert (least.slopes[wanted][:, tangents.outcomes] == tangents.slopes.T[heights.argmin(axis=2)]).all()
    assert not least.values[::2].any() and not least.values[:, [1, 3]].any()


@pytest.mark.parametrize("seed", range(8))
def test_every_shared_cut_is_a_bound_and_most_are_close(seed, even_when_small):
    project = with_prices_in_pairs(seed).project().with_scenarios(Monitor())
    problem, options = training_problem(project.study, project.scenarios), Options(workers=1)
    random = np.random.default_rng(seed)
    with Workers(options, Monitor()) as workers:
        learner = sddp.Sddp(problem, grid_for(problem, "sddp", options), options, workers)
        learner.begin(None)
        following = learner.steering().following(1)
        trial, around, elsewhere = (learner.trials.anywhere(1, count, random) for count in (60, 60, 200))
        shared = learner.sharing.backward(1, trial, around, 3, following, 0.0, random)
        exact = learner.passes.backward(1, trial.joined(around).joined(elsewhere), following)
    for cuts, solved in zip(shared, exact, strict=True):
        values = solved.planes.own_heights(solved.points)
        assert (cuts.planes.least(solved.points) >= values - 1e-9 * np.abs(values).max()).all()
        assert np.median(cuts.planes.own_heights(cuts.points) - values[:120]) < 0.01 * np.ptp(values)


@pytest.mark.parametrize("seed", range(4))
def test_one_pool_is_worth_the_best_share_out_of_its_energy_and_its_cuts_are_bounds(seed, even_when_small):
    project = with_prices_in_pairs(seed).project().with_scenarios(Monitor())
    problem, options = training_problem(project.study, project.scenarios), Options(workers=1)
    with Workers(options, Monitor()) as workers:
        learner = sddp.Sddp(problem, grid_for(problem, "sddp", options), options, workers)
        learner.begin(None)
        following, most, mwh = learner.steering().following(1), learner.state.most, project.study.stock_mwh
        point = 0.4 * most
        upper = np.linspace(max(0, point[0] - 0.6 * most[1] * mwh[1] / mwh[0]), most[0], 800)
        share_outs = np.column_stack([upper, point[1] + (point[0] - upper) * mwh[0] / mwh[1], np.full(800, 0.4)])
        share_outs = share_outs[share_outs[:, 1] >= 0]
        each = learner.passes.solve(1, share_outs, np.ones((len(share_outs), 4), bool), following).values
        pooled = learner.passes.solve(1, point[None], np.ones((1, 4), bool), following, as_one_pool=True).values
        exact = learner.passes.backward(1, learner.trials.anywhere(1, 200, np.random.default_rng(seed)), following)
    assert pooled[0] == approx(each.max(axis=0), abs=0.005 * np.ptp(each, axis=0).max() + 1e-6)
    for cuts, solved in zip(learner.horizon[1], exact, strict=True):
        values = solved.planes.own_heights(solved.points)
        assert cuts.pooled.all()
        assert (cuts.planes.least(solved.points) >= values - 1e-9 * np.abs(values).max()).all()


def test_paths_that_branch_in_droughts_still_give_the_true_mean():
    random = np.random.default_rng(0)
    steep = np.append(np.full(10, 100.0), np.ones(990))
    going_on, shares = branched(steep, np.ones(1000), random)
    assert (going_on < 10).sum() > 100
    assert shares @ (going_on < 10) / 1000 == approx(0.01, rel=0.02)
    again, shares = branched(steep[going_on], shares, random)
    assert (going_on[again] < 10).sum() == approx((going_on < 10).sum(), abs=2)


@pytest.mark.parametrize("seed", range(8))
def test_shared_cuts_find_the_trees_optimum(seed, even_when_small):
    system = with_prices_in_pairs(seed)
    project = hydrodss.train(system.project(), method="sddp")
    cuts = project.policy.values.cuts[1][0]
    assert (cuts.points != cuts.trial_points).any()
    assert project.training.converged
    assert project.training.bound == approx(system.tree_value(), abs=0.05)


def lakes(horizon):
    inputs = many_reservoirs(5, horizon, 30)
    for row in range(6):
        inputs = inputs.with_cell("Plants", row, 8, 1500.0 if row else "End value")
    return hydrodss.Project(inputs)


@pytest.fixture(scope="module")
def five_lakes():
    return lakes("8 months")


def test_a_tree_that_can_be_visited_comes_out_exact():
    training = hydrodss.train(lakes("2 months")).training
    assert training.stopped == "the simulated value equals the promised one"


def test_todays_storages_have_all_their_outcomes_solved(five_lakes, monkeypatch):
    strides, backward = {}, sharing.Sharing.backward

    def noted(self, n, trial, around, stride, *rest, as_one_pool=False):
        if not as_one_pool:
            strides[n] = stride
        return backward(self, n, trial, around, stride, *rest, as_one_pool)

    monkeypatch.setattr(sharing.Sharing, "backward", noted)
    hydrodss.train(five_lakes, iterations=1)
    assert strides[0] == 1 < strides[4]


def test_sharing_gives_the_water_values_of_every_dispatch_from_fewer(five_lakes, monkeypatch):
    shared = hydrodss.train(five_lakes, workers=1)
    monkeypatch.setattr(sddp, "serves", lambda _: False)
    plain = hydrodss.train(five_lakes, workers=1)
    assert shared.training.sound and plain.training.sound
    assert shared.training.lp_solves < plain.training.lp_solves
    assert shared.training.bound == approx(plain.training.bound, rel=0.001)
    got, want = (hydrodss.plan(each).plans[-1].tables["plants"]["water_value"][:5] for each in (shared, plain))
    assert got.tolist() == approx(want.tolist(), rel=0.02)


def test_the_verdict_is_on_the_policy_that_futures_follow(five_lakes):
    project = hydrodss.train(five_lakes, iterations=1)
    problem, options = training_problem(project.study, project.scenarios), Options(workers=1)
    trial = trial_of(project, Futures(count=6), Monitor())
    with Workers(options, Monitor()) as workers:
        learner = sddp.Sddp(problem, project.policy.values.grid, options, workers)
        steering = Learning(project.policy.values, 1)
        first = rollout.from_today(learner.passes, steering, 6)
        judged = values_on(learner.passes, steering, trial.paths, first)
        learner.passes.gap = 0
        plain = values_on(learner.passes, steering, trial.paths, first)
    followed = trial.run(Monitor()).values
    assert np.abs(judged - followed).max() < 0.1 * np.abs(plain - followed).max()


def test_workers_and_a_saved_break_change_nothing(five_lakes, tmp_path, monkeypatch):
    monkeypatch.setattr("hydrodss.policy.workers.LARGE_LP", 0)  # so that bases are kept
    hydrodss.save(hydrodss.train(five_lakes, iterations=2, workers=3), tmp_path / "half.hydrodss")
    resumed = hydrodss.train(tmp_path / "half.hydrodss", resume=True, iterations=1, workers=2).policy.values
    straight = hydrodss.train(five_lakes, iterations=3, workers=1).policy.values
    for [got], [want] in zip(resumed.cuts, straight.cuts, strict=True):
        assert got.planes.intercept == approx(want.planes.intercept, rel=1e-9)
        assert got.trial_points == approx(want.trial_points)
        assert got.pooled.any() and (got.pooled == want.pooled).all()
        assert got.pruned(0).pooled.sum() == got.pooled.sum()


def test_a_plan_is_the_same_on_any_number_of_workers(five_lakes, monkeypatch):
    for module in ("lp.routes", "policy.workers"):
        monkeypatch.setattr(f"hydrodss.{module}.LARGE_LP", 0)
    project = hydrodss.train(five_lakes, iterations=1)
    one, three = (make_plan(project, Monitor(), options=Options(workers=n)).tables for n in (1, 3))
    assert one.keys() == three.keys() and all(one[name].equals(three[name]) for name in one)


def test_only_points_whose_dispatches_were_solved_count_as_known(five_lakes):
    values = hydrodss.train(five_lakes, iterations=2).policy.values
    cuts = values.cuts[4][0].close
    storages = cuts.points[:, :5]
    tried = np.unique(cuts.trial_points[:, :5], axis=0)
    assert len(tried) < len(cuts) / 2
    assert values.known(4, 0, storages).sum() < values.near(storages, storages, rank=3).sum()
