"""Of equal dispatches, the one shown does not depend on the order of rows, or on training's noise."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from pytest import approx
from studies import lake

import hydrodss
from hydrodss.dispatch.conditions import ForwardRange, Outcome, Start, pick
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.dispatch.given import Given
from hydrodss.dispatch.paths import submit_paths
from hydrodss.dispatch.planes import Planes
from hydrodss.dispatch.schedule import solve_steps
from hydrodss.dispatch.value_to_go import Cuts
from hydrodss.lp.choosing import solve_choosing
from hydrodss.lp.kernel import solve_with_kernel
from hydrodss.study.figures.steps import step_figures

HEADER = "Plant|Min storage|Max storage|Start storage|Max turbine flow|HK|End value"
A, B = "A|0|1000|{}|10|2|1000", "B|0|1000|{}|10|2|1000"


def twins(*rows, load=24):
    """Only they and two like gas plants serve the load. Water is worth 20.83 a MWh, and gas costs 100."""
    return lake(
        Plants="\n".join([HEADER, *rows]),
        Inflows="When|A|B\n|4|4",
        Load=f"All\n{load}",
        Thermal="Plant|Max|Cost\nSmall|10|100\nLarge|30|100",
        Markets=None,
        Prices=None,
        Ties=None,
    )


def releases(result):
    return result.tables["plants"].groupby("plant")["release"].mean().to_dict()


@pytest.mark.parametrize("order", [1, -1])
def test_the_fuller_twin_releases_until_both_are_as_full(order):
    """They release 12 m3/s between them, and the 2 more that one of them does close the gap within the step."""
    days = twins(A.format(500), B.format(500)).study.steps[0].days
    project = twins(*[A.format(500 + 2 * days), B.format(500)][::order])
    first = hydrodss.optimize(project).tables["plants"][:2].set_index("plant")["release"]
    assert first.to_dict() == approx({"A": 7, "B": 5}, abs=1e-4)


def test_twins_release_alike_in_a_plan_and_in_each_hour():
    project = hydrodss.plan(hydrodss.train(twins(A.format(500), B.format(500)), grid=(3, 3)))
    for result in (project.plans[-1], hydrodss.hourly(project, days=1)):
        assert result.tables["plants"]["release"].tolist() == approx([6] * len(result.tables["plants"]), abs=1e-4)


def test_plants_of_one_cost_share_by_their_size():
    links = hydrodss.optimize(twins(A.format(500), B.format(500), load=60)).tables["links"]
    assert links[links["kind"] == "Thermal"]["amount"][:2].tolist() == approx([5, 15], abs=1e-4)


@pytest.mark.parametrize(("noise", "by_a"), [(1e-6, 6), (-1e-6, 6), (0.02, 2), (-0.02, 10)])
def test_only_a_real_difference_of_water_values_moves_a_release(noise, by_a):
    study = twins(A.format(500), B.format(500)).study
    figures = step_figures(study, study.steps)
    planes = Planes(np.zeros(1), np.array([[1000 * (1 + noise), 1000, 0]]))
    cuts = replace(Cuts.of(np.ones(1), [planes], np.full(2, 500.0), {}), gap=np.inf)
    start = Start.at(study, figures[0], study.start_stocks)
    given = Given(figures[0], start, Outcome.expected(figures[0]), ForwardRange.fixed(0.5), cuts)
    ((dispatch, _),) = solve_steps(Dispatcher(study, figures), [given])
    assert dispatch.turbine[0].mean() == approx(by_a, abs=0.11)


@pytest.mark.parametrize("solve", [solve_with_kernel, solve_choosing])
@pytest.mark.parametrize("load", [24, 60])
def test_drawing_evenly_adds_nothing_to_a_futures_marginal_cost(load, solve):
    """The fuller lake runs flat out though it is a little dearer, so the other meets more load, or else gas does.

    A cms-d makes 48 MWh.
    """
    study = twins(A.format(900), B.format(300), load=load).study
    figures = step_figures(study, study.steps)
    planes = Planes(np.zeros(1), np.array([[1001.0, 1000, 0]]))
    cuts = replace(Cuts.of(np.ones(1), [planes], np.full(2, 500.0), {}), gap=np.inf)
    start = Start.at(study, figures[0], study.start_stocks[None])
    given = Given(figures[0], start, pick(Outcome.expected(figures[0]), None), ForwardRange.fixed([0.5]), cuts)
    dispatch = submit_paths(Dispatcher(study, figures), given, lambda batch: partial(solve, batch))()
    assert dispatch.turbine[0].mean() == approx(10)
    assert dispatch.marginal_cost.ravel() == approx(100 if load == 60 else 1000 / 48, rel=1e-9)
