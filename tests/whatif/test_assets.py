"""A case adds an asset, resizes it or takes it away. The price is 50 in every hour, so each one's worth is by hand.

The lake passes its 4 m³/s, at 2 MW for each, and is full.
"""

import pytest
from pytest import approx
from studies import PLANT_COLUMNS, book, lake, refused, settings

import hydrodss
from hydrodss.planning.optimum import optimize
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor
from hydrodss.whatif.cases import case_project, changed_by, new_case, with_case_run

HOURS = 744
SYSTEM = {
    "Study": settings("1 months"),
    "Plants": f"{PLANT_COLUMNS}|Area\nLake|0|100|100|||5000|Hills",
    "Curves": "Plant|Flow|Generation [kW]\nLake|3|6000",
    "Markets": "Market|Area\nSpot|Town",
    "Lines": "From|To|Max [GW]|Name\nHills|Town|0.02|Old",
    "Thermal": "When|Plant|Area|Min|Max|Cost\n|Gas|Town|1|5|30\nOct|Gas||1|4|30",
    "Wind_and_solar": "Name|Area|All\nRidge|Hills|13",
    "Outages": "Plant|From|To|MW out\nGas|2026-12-01|2026-12-02|5",
    "Limits": "Plant|Limit|Value\nLake|Min generation|1",
}


def gain_per_hour(quick=(), forecast=None, **sheets):
    base = lake(forecast, **SYSTEM)
    changed = case_project(base, new_case(base, "A", book(**sheets), quick))
    return (optimize(changed.study, Monitor()).cash - optimize(base.study, Monitor()).cash) / HOURS


@pytest.mark.parametrize(
    ("quick", "due"),
    [
        ("capacity at lake +1 MW", 50),
        ("capacity at Lake x 2", 50),  # the line is full at 20
        ("capacity of Lake x 0", -6 * 50),
        ("without Lake", -6 * 50),
        ("without Gas", -4 * 20),
        ("capacity at Gas -50%", -2 * 20),
        ("without Ridge", -13 * 50),
        ("capacity at Old -5 MW", -4 * 50),
    ],
)
def test_an_asset_is_resized_or_taken_away(quick, due):
    assert gain_per_hour([quick]) == approx(due)


def test_what_is_taken_away_goes_from_the_forecast_too():
    assert gain_per_hour(["without Gas"], {"Thermal": "When|Plant|Max\n2026-10-01|Gas|10"}) == approx(-10 * 20)


@pytest.mark.parametrize(
    ("sheets", "due"),
    [
        ({"Thermal": "Plant|Area|Max|Cost\nCoal|Town|7|20"}, 7 * 30),
        ({"Wind_and_solar": "Name|Area|All\nCape|Hills|5"}, 50),
        ({"Wind_and_solar": "Name|Area|All\nCape|Hills|5", "Lines": "From|To|Max|Name\nHills|Town|3|New"}, 4 * 50),
        (
            {
                "Plants": f"{PLANT_COLUMNS}|Area|Flows to\nWeir|0|0||10|1||Town\nLake||||||||Weir",
                "Inflows": "When|Weir\n|2",
            },
            6 * 50,
        ),
    ],
)
def test_an_asset_is_added(sheets, due):
    assert gain_per_hour(**sheets) == approx(due)


def test_a_slip_is_not_taken_for_a_new_asset():
    base = lake(**SYSTEM)
    assert "Gas" in refused(lambda: changed_by(base, book(Thermal="When|Plant|Max\n2026-10-01|Gaz|9")))["Thermal!B2"]
    (doubt,) = changed_by(base, book(Wind_and_solar="Name|Area|All\nRige|Hills|9")).warnings
    assert "change Ridge" in doubt.message
    fault = refused(lambda: changed_by(base, book(Thermal="Cost|Plant|Area|Max\nlow|Coal|Town|9")))
    assert "Thermal!A2" in fault
    assert "Gas" in refused(lambda: new_case(base, "A", None, ["without Gaz"]))["Quick change"]


@pytest.mark.parametrize(
    ("quick", "sheets", "per_hour"),
    [
        (["without Gas"], {}, -5 * 20),
        ([], {"Plants": f"{PLANT_COLUMNS}|Grid points\nTarn|0|50|50|10|1|5000|2", "Inflows": "When|Tarn\n|2"}, 2 * 50),
    ],
)
def test_its_worth_in_a_normal_year_and_its_adoption(quick, sheets, per_hour):
    plants = f"{PLANT_COLUMNS}|Grid points\nLake|0|100|100|10|2|5000|2"
    base = hydrodss.train(lake(Study=settings("1 months"), Plants=plants, Thermal="Plant|Max|Cost\nGas|5|30"))
    project = with_case_run(base, new_case(base, "A", book(**sheets), quick), Options(), Monitor())
    result = project.cases[0].result
    assert (result.gain.mean, result.yearly_gain.mean) == approx((HOURS * per_hour, 8760 * per_hour), rel=2e-3)
    adopted = hydrodss.adopt_case(project, "A")
    assert adopted.forecast is None and adopted.plan_status(adopted.plans[-1]) == "done"
