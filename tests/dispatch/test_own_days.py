"""A month with a limit or an outage on some of its days agrees with daily steps, or says by how much it does not."""

import re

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


def stated_losses(plan):
    found = {
        each.where: re.search(r"about ([\d,.]+) \S+ (less|more).*shorter steps", each.message) for each in plan.warnings
    }
    return {
        where: float(match[1].replace(",", "")) * (1 if match[2] == "less" else -1)
        for where, match in found.items()
        if match
    }


@pytest.mark.parametrize("seed", range(24))
def test_a_month_agrees_with_its_days_or_says_how_far_it_is_out(seed):
    river = River(seed)
    river.features -= {"a cheap guide"}  # its penalty is for each step
    month, days = (hydrodss.optimize(river.project(horizon, certain=True)) for horizon in ("1 months", "31 days"))
    turnover = 31 * 24 * 60 * river.inflow * (river.hk + 1)
    stated = max(stated_losses(month).values(), default=0)
    # Days also follow the head, so an amount that is stated beside a strong one is not the limits' alone.
    share, least = (0.25, 0.01) if stated and "strong head" in river.features else (0.05, 0.005)
    assert stated == approx(month.value - days.value, rel=share, abs=least * turnover)
    assert not days.warnings


@pytest.mark.parametrize(
    ("sheets", "where"),
    [
        ({"Limits": f"{LIMITS}\nLake|Max outflow|{TEN_DAYS}|2"}, "Limits!E2"),
        ({"Limits": f"{LIMITS}\nLake|Max generation|{TEN_DAYS}|4\nLake|Min outflow|{TEN_DAYS}|1"}, "Limits!E2"),
        ({"Outages": f"Plant|From|To|MW out\nLake|{TEN_DAYS}|16"}, "Outages!A2"),
        (
            {
                "Rules": f"Rule|From|To|Bound|Value\nLicence|{TEN_DAYS}|Max|4",
                "Rule_terms": "Rule|Item|Quantity\nLicence|Lake|Generation",
            },
            "Rules!E2",
        ),
    ],
)
def test_gas_that_the_month_hides_is_named_in_optimize_and_in_the_plan(sheets, where):
    """Each leaves 4 MW for ten days: 6 MW × 240 h × (100 − 1,000 / 48) = 114,000, to two figures."""
    project = lake(**SERVING | sheets)
    plan = hydrodss.plan(hydrodss.train(project, method="sdp", grid=[3], workers=1)).plans[-1]
    assert stated_losses(hydrodss.optimize(project)) == stated_losses(plan) == {where: 110_000}


def test_a_step_before_the_last_is_judged_at_the_worth_of_its_water():
    sheets = {"Study": settings("2 months"), "Limits": f"{LIMITS}\nLake|Max outflow|{TEN_DAYS}|2"}
    assert stated_losses(hydrodss.optimize(lake(**SERVING | sheets))) == {"Limits!E2": 110_000}


@pytest.mark.parametrize(
    "sheets",
    [
        {"Study": SERVING["Study"], "Plants": SERVING["Plants"], "Limits": f"{LIMITS}\nLake|Max outflow|{TEN_DAYS}|2"},
        SERVING | {"Limits": f"{LIMITS}\nLake|Max outflow|{TEN_DAYS}|6\nLake|Min storage|{TEN_DAYS}|100"},
        SERVING | {"Outages": f"Plant|From|To|MW out\nLake|{TEN_DAYS}|5"},
    ],
    ids=["a price-taker", "limits that cannot bind", "an outage that leaves enough"],
)
def test_what_cannot_move_the_result_gets_no_warning(sheets):
    assert not hydrodss.optimize(lake(**sheets)).warnings


@pytest.mark.parametrize(("days", "places"), [("2026-10-21|2026-10-31", []), ("2026-10-20|2026-10-20", ["Limits!E3"])])
def test_a_floor_and_a_ceiling_cross_only_on_a_day_that_they_share(days, places):
    limits = f"{LIMITS}\nLake|Max outflow|{TEN_DAYS}|2\nLake|Min outflow|{days}|9"
    assert [each.where for each in lake(**SERVING, Limits=limits).study.warnings] == places
