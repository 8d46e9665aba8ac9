"""The compiled LP against Pyomo's own solve, and the compiled simplex against HiGHS and SciPy."""

from dataclasses import replace

import numpy as np
import pytest
from pyomo.contrib.solver.solvers.highs import Highs
from pytest import approx
from scipy.optimize import Bounds, LinearConstraint, milp

import hydrodss
from hydrodss.dispatch.compiled import pyomo_model
from hydrodss.dispatch.conditions import ForwardRange, Outcome, Start, pick
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.dispatch.family import Family
from hydrodss.dispatch.given import Given
from hydrodss.lp import highs, in_order, kernel, routes
from hydrodss.lp.choosing import solve_one
from hydrodss.lp.program import Answers, Batch, LinearProgram, Rows, SolveFailed, Variants
from hydrodss.study.figures.steps import step_figures


@pytest.mark.parametrize("t", [0, 3, 8])
def test_the_compiled_lp_is_the_pyomo_model(planned_sample, t):
    study, random = planned_sample.study, np.random.default_rng(t)
    figures = step_figures(study, study.steps)
    f, dispatcher = figures[t], Dispatcher(study, figures)
    storage = np.array([random.uniform(plant.min_storage, plant.max_storage, 3) for plant in study.plants]).T
    outcome = Outcome.of(
        f.inflow * random.uniform(-0.2, 2, (3, 5)),
        random.uniform(0.9, 1.1, 3),
        random.uniform(0.7, 1.3, (3, 4)),
        random.uniform(0.9, 1.1, (3, len(f.price))),
        np.ones((3, 0)),
    )
    given = Given(
        f,
        Start.at(study, f, storage),
        outcome,
        ForwardRange.fixed(random.random(3)),
        planned_sample.policy.values.to_go(t + 1, np.ones(1)),
    )
    Family.of(dispatcher, replace(given, figures=figures[t + 5]))  # so that it is compiled from other numbers
    family = Family.of(dispatcher, given)
    model = pyomo_model(
        study, replace(given, start=pick(given.start, 2), outcome=pick(outcome, 1), level=pick(given.level, 2))
    )
    wanted = Highs().solve(model).incumbent_objective
    for solve in (highs.solve_with_highs, kernel.try_kernel):
        assert family.values(solve(family.batch(np.array([[0, 0, 0], [2, 1, 2]]))))[1] == approx(wanted, rel=1e-8)


def random_batch(seed, spread, with_cuts=False):
    """Small whole numbers make ties and degenerate corners; `spread` then scales rows and columns by powers of ten."""
    random = np.random.default_rng(seed)
    height, width, count = random.integers(2, 14), random.integers(4, 25), 6
    matrix = random.integers(-2, 3, (height, width)) * (random.random((height, width)) < 0.5)
    matrix[:, 0] = matrix[:, 1]
    matrix[-1] = matrix[0]
    by_row, by_column = 10 ** random.uniform(-spread, spread, height), 10 ** random.uniform(-spread, spread, width)
    sizes, points = np.concatenate([1 / by_column, by_row]), random.integers(0, 3, (count, width))
    feasible = np.hstack([points, points @ matrix.T])
    slack = random.choice([0, 1, 2, np.inf], (2, count, width + height), p=[0.4, 0.2, 0.2, 0.2])
    slack[:, :, :width] = slack[:, :, :width].clip(max=3)
    bounds = np.hstack([(feasible - slack[0]) * sizes, (feasible + slack[1]) * sizes])
    costs = random.integers(-3, 4, (count, width)) * by_column
    rows, columns = np.nonzero(matrix)
    lp = LinearProgram.of(
        rows, columns, (matrix * by_row[:, None] * by_column)[rows, columns], costs[0], *np.split(bounds[0], 2)
    )
    at_costs, at_bounds, _ = lp.offsets
    variants = Variants(np.arange(at_bounds, len(lp.data)), bounds), Variants(np.arange(at_costs, at_bounds), costs)
    planes = random.normal(size=(200, 3))
    cuts = Rows(np.arange(3), planes * by_column[:3], (planes @ points[:, :3].T).max(axis=1) + random.random(200) / 4)
    return Batch(
        lp, variants, random.integers(count, size=(25, 2)), np.arange(width + height), cuts if with_cuts else None
    )


def by_scipy(batch, case):
    data = batch.lp.data.copy()
    for variants, n in zip(batch.variants, case, strict=True):
        data[variants.index] = variants.values[n]
    lp = replace(batch.lp, data=data)
    lp = lp.with_rows(batch.cuts) if batch.cuts else lp
    (entries, cost, lower, upper), matrix = lp.parts, np.zeros((lp.height, lp.width))
    matrix[lp.rows, lp.columns] = entries
    rows = LinearConstraint(matrix, lower[lp.width :], upper[lp.width :])
    return milp(cost, constraints=rows, bounds=Bounds(lower[: lp.width], upper[: lp.width])).fun


@pytest.mark.parametrize("with_cuts", [False, True])
def test_degenerate_lps_are_solved_without_help(with_cuts):
    for seed in range(60):
        batch = random_batch(seed, 0, with_cuts)
        answers = kernel.try_kernel(batch)
        assert answers.objective == approx(highs.solve_with_highs(batch).objective, abs=1e-7)
        assert answers.objective[-1] == approx(by_scipy(batch, batch.cases[-1]), abs=1e-6)
        if not with_cuts:  # strong duality: the bounds, priced by the duals, add up to the objective
            assert (answers.primal * answers.dual).sum(axis=1) == approx(answers.objective, abs=1e-7)


@pytest.mark.parametrize("spread", [1, 2, 3])
def test_badly_scaled_lps_get_the_answers_of_their_well_scaled_twins(spread):
    for seed in range(60):
        wanted = highs.solve_with_highs(random_batch(seed, 0)).objective
        assert kernel.solve_with_kernel(random_batch(seed, spread)).objective == approx(wanted, abs=1e-4)


def under_many_planes():
    """The most of x[3], which lies under 600 tangents of a dome over the other three. A last row holds their sum."""
    points = np.random.default_rng(0).uniform(-1, 1, (600, 3))
    cuts = Rows(np.arange(4), np.column_stack([2 * points, np.ones(600)]), (points**2).sum(axis=1))
    lower, upper = np.array([-1, -1, -1, -np.inf, 0.6]), np.array([1, 1, 1, np.inf, np.inf])
    lp = LinearProgram.of(np.zeros(3, int), np.arange(3), np.ones(3), np.array([0, 0, 0, -1.0]), lower, upper)
    lp = lp.with_rows(cuts)
    return replace(lp.with_rows(Rows(np.arange(1), np.ones((1, 1)), np.array([0.1]))), cuts=lp.cuts)


def test_cuts_that_come_in_as_they_are_violated_give_the_answers_of_all(monkeypatch):
    monkeypatch.setattr(in_order, "CUTS_AT_ONCE", 3)
    lazy = under_many_planes()
    whole = replace(lazy, cuts=lazy.cuts[:0])
    got, want = solve_one(lazy), solve_one(whole)
    assert got.primal == approx(want.primal, abs=1e-8) and got.dual == approx(want.dual, abs=1e-8)
    pull = [in_order.Squares(np.arange(3), np.array([-1, 0.9, 0.8]), np.ones(3), lazy.parts[1])]
    got, want = (in_order.best_in_order(lp, want.primal[0], 0 * want.dual[0], pull, solve_one) for lp in (lazy, whole))
    assert got[:3] == approx(want[:3], abs=1e-6)
    assert got[:3] == approx([-0.417, 0.533, 0.483], abs=0.12)  # half-way to the pull, then up to the sum


def test_what_the_kernel_doubts_goes_to_highs(monkeypatch):
    batch = random_batch(1, 0)
    wanted = kernel.try_kernel(batch).objective
    monkeypatch.setattr(kernel, "try_kernel", Answers.blank)
    assert kernel.solve_with_kernel(batch).objective == approx(wanted)


def test_an_lp_with_no_solution_is_never_given_one():
    one = np.zeros(1, np.int64)
    batch = Batch.single(LinearProgram.of(one, one, np.ones(1), np.ones(1), np.array([0.0, 2]), np.array([1.0, 3])))
    assert np.isnan(kernel.try_kernel(batch).objective).all()
    with pytest.raises(SolveFailed, match="Infeasible"):
        kernel.solve_with_kernel(batch)


def test_a_failed_solve_is_retried_from_cold(monkeypatch):
    batch, verdicts = random_batch(2, 0), iter([True, False])
    wanted = highs.solve_with_highs(batch).objective
    monkeypatch.setattr(highs, "_is_optimal", lambda _: next(verdicts, True))
    assert highs.solve_with_highs(batch).objective == approx(wanted)


def test_highs_still_serves_other_code_in_the_same_thread():
    import highspy

    hydrodss.optimize(hydrodss.sample("one-reservoir"))
    other = highspy.Highs()
    other.setOptionValue("output_flag", False)
    other.setOptionValue("threads", 2)
    other.maximize(other.addVariable(ub=3))
    assert other.getObjectiveValue() == 3
    assert hydrodss.optimize(hydrodss.sample("one-reservoir")).value > 0


@pytest.mark.parametrize("solve", [kernel.try_kernel, highs.solve_with_highs])
def test_duals_leave_out_the_costs_that_only_steer(solve):
    """With the steering costs taken off, the bounds, priced by the duals, still add up to the cost of the answer."""
    for seed in range(40):
        batch = random_batch(seed, 0)
        batch = replace(batch, variants=batch.variants[:1], cases=batch.cases[:, :1])
        lp, unpriced = batch.lp, np.random.default_rng(seed).normal(size=batch.lp.width) / 100
        plain = lp.parts[1].copy()
        lp.parts[1] += unpriced
        answers = solve(replace(batch, unpriced=unpriced))
        matrix = np.zeros((lp.height, lp.width))
        matrix[lp.rows, lp.columns] = lp.parts[0]
        reduced, rows = np.hsplit(answers.dual, [lp.width])
        assert reduced == approx(plain - rows @ matrix, abs=1e-8)
        assert (answers.primal * answers.dual).sum(axis=1) == approx(answers.primal[:, : lp.width] @ plain, abs=1e-7)


def test_a_route_visits_every_case_once_and_is_short(monkeypatch):
    monkeypatch.setattr(routes, "LARGE_LP", 0)
    monkeypatch.setattr(routes, "LONGEST_ROUTE", 30)
    along = np.random.default_rng(0).permutation(100)
    numbers = Variants(np.arange(3), np.column_stack([along, np.full(100, np.inf), 1e6 * along]))
    batch = replace(random_batch(0, 0), variants=(numbers,), cases=np.arange(100)[:, None])
    assert along[routes.routed(batch)].tolist() == list(range(100))
