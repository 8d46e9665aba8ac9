"""Water values that are only nearly right must not pass their noise off as a gain."""

import pytest
from invented import many_reservoirs
from pytest import approx

import hydrodss
from hydrodss.planning.learn import train_project
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor
from hydrodss.whatif.alternatives import Base
from hydrodss.whatif.cases import changed_by, new_case
from hydrodss.whatif.outage_starts import outage_case


@pytest.fixture(scope="module")
def base():
    inputs = many_reservoirs(5, "6 months", 12)
    for row in range(6):
        inputs = inputs.with_cell("Plants", row, 8, 1500.0 if row else "End value")
    project = hydrodss.load(hydrodss.Project(inputs)).with_settings({"Regime count": 1})
    return Base.of(hydrodss.train(project, iterations=1, workers=1), Options(workers=1), Monitor())


def gain_of(base, case):
    """The case is trained further than the base, which would pass for a gain."""
    changed = changed_by(base.project, case.changes, case.quick).project
    return base.gain(train_project(changed, Options(iterations=3, workers=1), Monitor(), warm=True), Monitor())


def test_no_change_gains_nothing(base):
    gain = gain_of(base, new_case(base.project, "Same", None, ["inflow x 1"]))
    assert (gain.mean, gain.error) == approx((0, 0), abs=1e-3)


def test_a_day_without_one_megawatt_costs_at_most_its_sales(base):
    study = base.project.study
    day = study.steps[1].start.replace(day=10)
    gain = gain_of(base, outage_case(study.plants[0].name, 1, 1, day))
    dearest = base.plan.tables["balance"]["marginal_cost"].max()
    assert -2 * 24 * dearest <= gain.mean <= gain.error < 24 * dearest
