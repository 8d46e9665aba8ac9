"""A month with a limit or an outage on some of its days agrees with daily steps."""

from datetime import date

import pytest
from pytest import approx
from random_rivers import River
from studies import PLANT_COLUMNS, lake, settings

import hydrodss

LIMITS = "Plant|Limit|From|To|Value"
TEN_DAYS = "2026-10-11|2026-10-20"
# Its water is worth 1,000 / 48 a MWh. It serves all the load, unless gas must.
SERVING = {
    "Study": settings("1 months", Currency="EUR"),
    "Plants": f"{PLANT_COLUMNS}\nLake|0|1000|500|10|2|1000",
    "Load": "All\n10",
    "Thermal": "Plant|Max|Cost\nGas|10|100",
    "Markets": None,
    "Prices": None,
}


@pytest.mark.parametrize("seed", range(24))
def test_a_month_agrees_with_its_days(seed):
    river = River(seed)
    river.features -= {"a cheap guide"}  # its penalty is for each step
    river.empty_head = 1  # and so is a head
    month, days = (hydrodss.optimize(river.project(horizon, certain=True)) for horizon in ("1 months", "31 days"))
    turnover = 31 * 24 * 60 * river.inflow * (river.hk + 1)
    assert month.value == approx(days.value, abs=0.005 * turnover)
    assert not days.warnings


LEAVING_4_MW = [
    {"Limits": f"{LIMITS}\nLake|Max outflow|{TEN_DAYS}|2"},
    {"Limits": f"{LIMITS}\nLake|Max generation|{TEN_DAYS}|4\nLake|Min outflow|{TEN_DAYS}|1"},
    {"Outages": f"Plant|From|To|MW out\nLake|{TEN_DAYS}|16"},
    {"Outages": "Plant|From|To|MW out\nLake|2026-10-11 06:00|2026-10-21 06:00|16"},
    {
        "Rules": f"Rule|From|To|Bound|Value\nLicence|{TEN_DAYS}|Max|4",
        "Rule_terms": "Rule|Item|Quantity\nLicence|Lake|Generation",
    },
]


@pytest.mark.parametrize("method", ["rl", "sddp"])
@pytest.mark.parametrize("sheets", LEAVING_4_MW)
def test_gas_is_burnt_on_the_days_that_need_it(sheets, method):
    """Each leaves 4 MW for ten days, so gas gives 6 MW × 240 h at 100."""
    project = hydrodss.train(lake(**SERVING | sheets), method=method, grid=[3], workers=1)
    kept = 500 + 31 * 4 - (31 * 5 - 10 * 3)
    results = project.training, hydrodss.optimize(project), hydrodss.plan(project).plans[-1], hydrodss.simulate(project)
    assert [each.value for each in results] == approx([1000 * kept - 144_000] * 4)
    assert results[2].tables["steps"]["thermal_gwh"].tolist() == approx([1.44])


def test_a_step_before_the_last_is_cut_too():
    sheets = {"Study": settings("2 months"), "Limits": f"{LIMITS}\nLake|Max outflow|{TEN_DAYS}|2"}
    assert hydrodss.optimize(lake(**SERVING | sheets)).tables["steps"]["cash"].tolist() == approx([-144_000, 0])


@pytest.mark.parametrize(
    "sheets",
    [
        {"Limits": f"{LIMITS}\nLake|Max outflow|{TEN_DAYS}|6\nLake|Min storage|{TEN_DAYS}|100"},
        {"Outages": f"Plant|From|To|MW out\nLake|{TEN_DAYS}|5"},
    ],
)
def test_a_cut_for_what_cannot_bind_changes_nothing(sheets):
    assert hydrodss.optimize(lake(**SERVING | sheets)).value == approx(hydrodss.optimize(lake(**SERVING)).value)


def test_a_release_fixed_for_the_month_is_made_up_after_an_outage():
    project = hydrodss.train(lake(**SERVING, Outages=f"Plant|From|To|MW out\nLake|{TEN_DAYS}|20"), workers=1)
    plan = hydrodss.plan(project, fixes=[hydrodss.Fix("Lake", date(2026, 10, 1), release=3)]).plans[-1]
    assert plan.tables["plants"][["turbine", "spill"]].values.tolist() == [approx([3, 0])]


def test_a_floor_that_begins_within_a_month_holds_on_its_first_day():
    """With no release the lake reaches 500 + 11 × 4 by the end of the 11th, and the floor by the 20th."""
    plan = hydrodss.optimize(lake(**SERVING, Limits=f"{LIMITS}|Penalty\nLake|Min storage|{TEN_DAYS}|560|9000"))
    assert plan.tables["violations"][["amount", "cost"]].values.tolist() == [approx([16, 144_000])]


def test_an_outage_at_the_weekend_misses_the_peak():
    calendar = "Block|Days\nPeak|Mon-Fri\nRest|Sat-Sun"
    sheets = {"Study": settings("1 months"), "Calendar": calendar, "Prices": "Market|Peak|Rest\nSpot|100|0"}
    weekend = "Plant|From|To|MW out\nLake|2026-10-10|2026-10-11|20"
    assert hydrodss.optimize(lake(**sheets, Outages=weekend)).value == approx(hydrodss.optimize(lake(**sheets)).value)


def test_a_limit_that_changes_daily_keeps_its_sharpest_day():
    rows = "".join(
        f"\nLake|Max outflow|2026-10-{n:02}|2026-10-{n:02}|{0 if n == 9 else 8 + n / 50}" for n in range(1, 32)
    )
    assert hydrodss.optimize(lake(**SERVING, Limits=LIMITS + rows)).cash == approx(-24 * 10 * 100)


@pytest.mark.parametrize(("days", "places"), [("2026-10-21|2026-10-31", []), ("2026-10-20|2026-10-20", ["Limits!E3"])])
def test_a_floor_and_a_ceiling_cross_only_on_a_day_that_they_share(days, places):
    limits = f"{LIMITS}\nLake|Max outflow|{TEN_DAYS}|2\nLake|Min outflow|{days}|9"
    assert [each.where for each in lake(**SERVING, Limits=limits).study.warnings] == places
