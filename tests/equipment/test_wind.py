"""Wind and solar, by hand."""

from datetime import date

import numpy as np
import pytest
from pytest import approx
from studies import PLANT_COLUMNS, lake, refused, settings

import hydrodss

DAY_AND_NIGHT = "Block|From hour|To hour\nDay|8|20\nNight|0|24"
DRY = {"Plants": f"{PLANT_COLUMNS}\nLake|0|0|0|10|2|", "Inflows": "When|Lake\n|0", "Calendar": DAY_AND_NIGHT}
FARMS = "When|Name|Day|Night\n|Wind|6|10\n|Sun|9|0"


def links(plan, kind):
    rows = plan.tables["links"]
    return rows[rows["kind"] == kind].groupby("block", sort=False)["amount"].sum().tolist()


def test_it_is_curtailed_at_a_full_tie_and_at_a_price_below_zero():
    ties = "Market|Direction|All\nSpot|Export|12\nSpot|Import|0"
    plan = hydrodss.optimize(lake(**DRY, Wind_and_solar=FARMS, Ties=ties, Prices="Market|Day|Night\nSpot|50|-5"))
    assert (links(plan, "Wind and solar"), links(plan, "Curtailed")) == (approx([12, 0]), approx([3, 10]))
    assert (plan.cash, plan.tables["steps"]["wind_gwh"][0]) == approx((12 * 12 * 50, 0.144))


def test_an_outage_takes_its_share_on_its_own_days():
    outage = "Plant|From|To|MW out\nWind|2026-10-01|2026-10-10|5"
    plan = hydrodss.optimize(lake(**DRY, Study=settings("1 months"), Wind_and_solar=FARMS, Outages=outage))
    assert plan.cash == approx(12 * 50 * (31 * 9 + 21 * 16 + 10 * 8))


def test_the_hourly_schedule_follows_a_forecast_by_the_hour():
    hours = "\n".join(f"2026-10-01 {hour:02}:00:00|Wind|{hour}" for hour in range(24))
    project = lake({"Wind_and_solar": f"When|Name|All\n{hours}"}, **DRY, Wind_and_solar=FARMS)
    schedule = hydrodss.hourly(hydrodss.train(project), days=1)
    assert schedule.cash == approx(50 * (sum(range(24)) + 12 * 9))


def test_a_history_gives_the_expected_power():
    months = [date(year, month, 1) for year in (2020, 2021) for month in range(1, 13)]
    record = "\n".join(["Date|Wind", *(f"{day}|{day.month + 2 * (day.year - 2020)}" for day in months)])
    plan = hydrodss.optimize(lake(**DRY, Wind_and_solar="Name\nWind", Wind_and_solar_history=record))
    assert plan.cash == approx(24 * 50 * 11)


@pytest.mark.parametrize(
    ("sheets", "told"),
    [
        ({"Wind_and_solar": "Name\nWind"}, "no figure for Wind"),
        ({"Wind_and_solar": "Name|All\nWind|-1"}, "out of range"),
    ],
)
def test_a_farm_without_power_is_refused(sheets, told):
    assert told in " ".join(refused(lambda: lake(**sheets).study).values())


def calm_and_windy(**sheets):
    """October gave 2 MW in 2020 and 10 in 2021. The load is 6 MW, and what lacks is made by gas at 100."""
    months = [date(year, month, 1) for year in (2020, 2021) for month in range(1, 13)]
    record = "\n".join(["Date|Wind", *(f"{day}|{2 if day.year == 2020 else 10}" for day in months)])
    alone = {"Markets": None, "Prices": None, "Load": "All\n6", "Thermal": "Plant|Max|Cost\nGas|6|100"}
    wind = {"Wind_and_solar": "Name\nWind", "Wind_and_solar_history": record, "Calendar": None}
    return hydrodss.train(lake(**DRY | alone | wind | sheets), method="sdp")


def test_a_history_makes_it_uncertain():
    project = calm_and_windy()
    assert project.training.value == approx(-0.5 * 4 * 24 * 100)
    assert sorted(set(np.round(hydrodss.simulate(project, count=10).values))) == [-4 * 24 * 100, 0]


@pytest.mark.parametrize(("flows", "lacking"), [((2, 0), 0), ((0, 2), 4)])
def test_it_goes_with_the_inflows_as_on_the_record(flows, lacking):
    """2 m3/s make the 4 MW that the calm year lacks, but only if that is the wet one."""
    rows = (f"{date(2020 + n, month, 1)}|{flow}" for n, flow in enumerate(flows) for month in range(1, 13))
    history = {"Inflow_history": "\n".join(["Date|Lake", *rows]), "Scenarios": "Scenario|Lake\nDry|0\nWet|2"}
    project = calm_and_windy(Inflows="When|Lake\n|1", **history)
    assert project.training.value == approx(-0.5 * lacking * 24 * 100, abs=1e-6)
