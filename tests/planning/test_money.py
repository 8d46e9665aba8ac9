"""Cash and the change in the worth of stored water, against hand calculation and against `value`."""

from datetime import date

import pytest
from published import lasting_droughts
from pytest import approx
from studies import PLANT_COLUMNS, book, lake, settings

import hydrodss
from hydrodss.planning.gain import EndSurface, ends_of
from hydrodss.planning.simulate import WhatIf
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor
from hydrodss.whatif.alternatives import Base
from hydrodss.whatif.futures import Futures, simulate

TWO_DAYS = {"Study": settings("2 days"), "Scenarios": "Scenario|Probability|Lake\nDry|0.25|1\nWet|0.75|5"}


def horizon(money, basis):
    return money.set_index(["basis", "period"]).loc[basis, "horizon"]


@pytest.fixture(scope="module")
def planned():
    """It runs flat out on both days: 48,000 of cash, and 20 cms-d less its inflow drawn from store at 1,000."""
    return hydrodss.plan(hydrodss.train(lake(**TWO_DAYS)))


def test_the_plan_optimize_and_the_futures_give_one_figure(planned):
    money = planned.last_plan().tables["money"]
    rows = [
        horizon(money, "futures"),
        horizon(money, "expected path"),
        horizon(hydrodss.optimize(planned).tables["money"], "expected path"),
        horizon(hydrodss.simulate(planned, count=8).tables["money"], "futures"),
    ]
    for row in rows:
        assert row[["cash", "stored_change", "discounting", "net"]].tolist() == approx(
            [48_000, -12_000, 0, 36_000], abs=1e-6
        )
    assert rows[0][["net_p10", "net_p90"]].tolist() == approx([34_000, 38_000])  # two dry days are 1 in 16


def test_a_wet_river_is_worth_more_than_a_dry_one():
    def net(inflow):
        project = lake(
            Study=settings("2 months", Discount_rate=8),
            Plants=f"{PLANT_COLUMNS}\nLake|0|600|300|10|2",
            Inflows=f"When|Lake\n|{inflow}",
        )
        return horizon(hydrodss.plan(hydrodss.train(project, grid=[7])).last_plan().tables["money"], "futures")["net"]

    assert net(0) == approx(0, abs=0.02 * net(4))  # selling stored water only turns its worth into cash
    assert net(4) == approx(4 * 61 * 2400, rel=0.03)


@pytest.mark.parametrize("method", ["sdp", "sddp"])
def test_net_and_todays_water_make_up_the_value_on_every_future(method):
    study = settings("3 months", Discount_rate=8)
    project = hydrodss.train(
        lake(**TWO_DAYS | {"Study": study}, Plants=f"{PLANT_COLUMNS}\nLake|0|600|300|4|2"), method=method
    )
    paths, ends = hydrodss.simulate(project, count=4).tables["paths"], ends_of(project, Monitor(), Futures(count=4))
    surface = EndSurface.of(project)
    today = ends.discount * surface.worth(ends.storages * 0 + 300, ends.regimes)
    assert (paths["net"] + today).tolist() == approx(paths["value"].tolist(), rel=1e-6)
    assert surface.net(ends, ends.storages[0] * 0 + 300, ends.regimes) == approx(paths["net"], rel=1e-4)


def gain_of(base, other):
    return Base.of(base, Options(), Monitor()).gain(other, Monitor())


def test_a_gain_is_paired(planned):
    outage = book(Outages="Plant|From|To|MW out\nLake|2026-10-02|2026-10-02|20")
    case = hydrodss.plan(hydrodss.train(planned.changed(forecast=outage)))
    gained = gain_of(planned, case)
    assert (gained.mean, gained.error, gained.p10) == approx((-14_000, 0, -14_000), abs=1e-6)


def test_more_water_today_is_a_gain(planned):
    fuller = hydrodss.train(planned.changed(forecast=book(Start="Date|Plant|Storage\n2026-10-01|Lake|57")))
    assert gain_of(planned, fuller).mean == approx(7000)


def test_a_policy_gains_nothing_over_itself_under_regimes():
    project = hydrodss.train(lasting_droughts(), method="sdp")
    assert gain_of(hydrodss.plan(project), project).mean == approx(0, abs=1e-6)


def test_a_drought_says_how_dry_it_is_and_that_it_is_one_path(planned):
    drought = simulate(planned, Futures(count=4, what_if=WhatIf(drought_years=1)), Monitor())
    assert drought.what_if == "a drought of 1 year with 25% of the expected energy inflow"
    assert drought.one_path_until == date(2026, 10, 3)
    assert drought.tables["gain"]["mean"][0] == approx(-6000)
    assert horizon(drought.tables["base_money"], "futures")["net"] == approx(36_000)
