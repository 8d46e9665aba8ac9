"""Ponds, limits for part of a step, guides and ties, by hand and against the same month in daily steps."""

import numpy as np
import pytest
from pytest import approx
from studies import PLANT_COLUMNS, lake, settings

import hydrodss

TWO_BLOCKS = {"Hours": "When|Peak|Night\n|8|16", "Prices": "Market|Peak|Night\nSpot|100|10"}
LIMITS = "Plant|Limit|From|To|Value|Penalty|Tier"
DEEP = f"{PLANT_COLUMNS}\nLake|0|1000|500|10|2|1000"
RUN_OF_RIVER = f"{PLANT_COLUMNS}\nLake|0|0|0|10|2"


def best(horizon="1 months", **sheets):
    return hydrodss.optimize(lake(Study=settings(horizon), **sheets))


def warnings_of(project):
    return " ".join(problem.message for problem in project.study.warnings)


@pytest.mark.parametrize(("pond", "peak", "night"), [(0, 4, 4), (1, 7, 2.5), (50, 10, 1)])
def test_a_pond_bounds_what_is_moved_to_the_peak(pond, peak, night):
    plan = best(Plants=f"{PLANT_COLUMNS}|Pond\nLake|0|0|0|10|2||{pond}", **TWO_BLOCKS)
    assert plan.tables["plant_blocks"]["turbine"].tolist() == approx([peak, night])
    gains = plan.tables["binding"].query("limit == 'Pond'")["gain"].tolist()
    assert gains == ([] if pond == 50 else [approx(31 * 48 * (100 - 10))])


@pytest.mark.parametrize("prices", [(90, 50, 10), (90, 80, 10), (90, 80, 20, 10), (90, 30, 25, 20, 10, 5)])
def test_every_count_of_blocks_holds_back_the_pond_and_no_more(prices):
    names = "|".join(f"B{n}" for n in range(len(prices)))
    plan = best(
        Plants=f"{PLANT_COLUMNS}|Pond\nLake|0|0|0|5|2||0.3",
        Hours=f"When|{names}\n|" + "|".join("1" * len(prices)),
        Prices=f"Market|{names}\nSpot|" + "|".join(map(str, prices)),
    )
    turbine = plan.tables["plant_blocks"]["turbine"].to_numpy()
    assert np.maximum(4 - turbine, 0).mean() == approx(0.3)
    # The dearest blocks take it, each up to the turbines' 1 m³/s of room, and the cheapest gives it.
    taken = np.diff(np.minimum(np.arange(len(prices) + 1) / len(prices), 0.3))
    assert plan.value == approx(31 * 48 * (4 * np.mean(prices) + taken @ prices - 0.3 * prices[-1]))


def test_a_plant_with_no_pond_follows_the_peaks_of_the_one_above():
    plan = best(Plants=f"{PLANT_COLUMNS}|Flows to\nLake|0|1000|500|10|2|2000|Dam\nDam|0|0|0|10|1", **TWO_BLOCKS)
    assert plan.tables["plant_blocks"]["turbine"].tolist() == approx([10, 0, 10, 0])


def test_a_pond_binds_pumped_storage():
    plan = best(
        Plants=f"{PLANT_COLUMNS}|Flows to|Pond\nLake|0|0|0|30|2||Low|1\nLow|0|1000|500|0||0",
        Inflows="When|Lake|Low\n|0|0",
        Pumps="Name|From|To|Max flow|Power\nUp|Low|Lake|30|2.5",
        **TWO_BLOCKS,
    )
    assert plan.value == approx(31 * 24 * (2 * 100 - 2.5 * 10))


def test_only_ponds_that_can_bind_get_rows():
    assert lake(Plants=DEEP, **TWO_BLOCKS).study.small_ponds == []
    assert lake(Plants=RUN_OF_RIVER, **TWO_BLOCKS).study.small_ponds == [0]
    assert lake(Plants=RUN_OF_RIVER).study.small_ponds == []


DAYS = "2026-10-11|2026-10-20"
PART_OF_A_MONTH = {
    "a ceiling for a day": (DEEP, 4, 50, "Lake|Max outflow|2026-10-10|2026-10-10|2"),
    "a ceiling under a higher one": (DEEP, 4, 50, f"Lake|Max outflow|||20\nLake|Max outflow|{DAYS}|2"),
    "a ceiling that a flood passes on other days": (DEEP, 40, 50, f"Lake|Max outflow|{DAYS}|15"),
    "a ceiling with no room to hold back": (RUN_OF_RIVER, 8, 50, f"Lake|Max outflow|{DAYS}|2|5000"),
    "a floor with no store to draw on": (RUN_OF_RIVER, 4, 50, f"Lake|Min outflow|{DAYS}|9|5000"),
    "a floor from the store": (DEEP, 4, 5, f"Lake|Min outflow|{DAYS}|9"),
    "a spill limit": (DEEP, 40, 50, f"Lake|Max spill|{DAYS}|0"),
    "a drawdown limit": (DEEP, 4, 50, f"Lake|Max drawdown|{DAYS}|1"),
    "a limit on the rise": (DEEP, 4, 5, f"Lake|Max rise|{DAYS}|1"),
    "a generation cap": (DEEP, 4, 50, f"Lake|Max generation|{DAYS}|5"),
}


@pytest.mark.parametrize("case", PART_OF_A_MONTH)
def test_a_limit_for_part_of_a_month_gives_what_daily_steps_give(case):
    plants, inflow, price, rows = PART_OF_A_MONTH[case]
    sheets = {
        "Plants": plants,
        "Inflows": f"When|Lake\n|{inflow}",
        "Prices": f"Market|All\nSpot|{price}",
        "Limits": f"{LIMITS}\n{rows}",
        "Outages": "Plant|From|To|MW out\nLake|2026-10-01|2026-10-31|4",
    }
    month, days = best(**sheets), best("31 days", **sheets)
    assert (month.value, month.penalties) == approx((days.value, days.penalties))


@pytest.mark.parametrize(
    ("row", "terms", "price"),
    [
        ("Max|2|Each block", "Lake|Outflow|1", 50),
        ("Max|6|Mean", "Lake|Generation|1", 50),
        ("Min|0|Each block", "Lake|Outflow|1\nRule|Lake|Inflow|-0.5", 5),
    ],
)
def test_a_rule_for_part_of_a_month_gives_what_daily_steps_give(row, terms, price):
    sheets = {
        "Plants": DEEP,
        "Prices": f"Market|All\nSpot|{price}",
        "Rules": f"Rule|From|To|Bound|Value|Holds\nRule|{DAYS}|{row}",
        "Rule_terms": f"Rule|Item|Quantity|Factor\nRule|{terms}",
    }
    assert best(**sheets).value == approx(best("31 days", **sheets).value)


def test_a_ceiling_for_one_day_is_listed_with_its_own_gain():
    plan = best(Plants=DEEP, Limits=f"{LIMITS}\nLake|Max outflow|2026-10-10|2026-10-10|2")
    assert plan.tables["plants"]["turbine"].tolist() == approx([(30 * 10 + 2) / 31])
    assert plan.tables["binding"].query("limit == 'Max outflow'")[["bound", "gain"]].values.tolist() == [
        approx([2, 1400])
    ]


def test_a_storage_limit_holds_on_its_last_day():
    plan = best(Plants=DEEP, Limits=f"{LIMITS}\nLake|Min storage|2026-10-01|2026-10-30|480")
    assert plan.tables["plants"]["end_storage"].tolist() == approx([480 - 6])
    assert plan.tables["binding"].query("limit == 'Min storage'")["bound"].tolist() == [480]


def test_a_storage_limit_that_ends_within_a_step_keeps_its_own_penalty():
    rows = "Lake|Min storage|||400|100\nLake|Min storage|2026-10-01|2026-10-10|450|50"
    plan = best(Plants=DEEP, Limits=f"{LIMITS}\n{rows}")
    assert plan.penalties == approx(-86 * 100 - 10 * 50)  # it ends at 314, and is at 440 on the 10th


def test_a_monthly_guide_is_followed_day_by_day_from_todays_storage():
    rows = "Lake|Guide storage|||500\nLake|Guide storage|Oct||469"
    plants = best("61 days", Plants=DEEP, Limits=f"{LIMITS}\n{rows}").tables["plants"]
    assert plants["end_storage"].tolist() == approx([*range(499, 468, -1), *np.linspace(469, 500, 31)[1:]])


def test_an_unlisted_guided_plant_starts_on_the_line_of_its_guide():
    project = lake(
        {"Start": "Date|Plant|Storage\n2026-10-11|Top|5"},
        Study=settings("31 days"),
        Plants=f"{DEEP}\nTop|0|10|5|1|1|0",
        Limits=f"{LIMITS}\nLake|Guide storage|||500\nLake|Guide storage|Oct||469",
    )
    assert project.study.start_storage[0] == approx(490)


def test_a_cap_and_an_outage_do_not_multiply():
    plan = best(
        "1 days",
        Limits=f"{LIMITS}\nLake|Max generation|||10",
        Outages="Plant|From|To|MW out\nLake|2026-10-01|9999-12-31|10",
    )
    assert plan.tables["plants"]["generation_gwh"].tolist() == approx([0.24])


@pytest.mark.parametrize("limits", [None, f"{LIMITS}\nLake|Min storage|||9\nLake|Min outflow|2026-10-04||1"])
def test_water_goes_missing_only_once_the_lake_is_empty(limits):
    plan = best("4 days", Plants=f"{PLANT_COLUMNS}\nLake|0|100|7|10|2|0", Inflows="When|Lake\n|-3", Limits=limits)
    assert plan.tables["plants"]["missing_water"].tolist() == approx([0, 0, 2, 3])


def test_blocks_of_equal_worth_run_evenly():
    plan = best(
        Plants=f"{PLANT_COLUMNS}\nLake|0|100|0|10|2|0",
        Hours="When|Peak|Day|Night\n|4|8|12",
        Prices="Market|All\nSpot|50",
    )
    assert plan.tables["plant_blocks"]["turbine"].tolist() == approx([4, 4, 4])


def test_no_station_runs_less_at_the_peak_for_no_gain():
    plan = best(
        Plants=f"{PLANT_COLUMNS}\nLake|0|100|0|10|2|0\nTwin|0|100|0|10|2|0",
        Inflows="When|Lake|Twin\n|4|4",
        Hours="When|Night|Peak\n|12|12",
        Load="Night|Peak\n12|20",
        Markets=None,
        Prices=None,
    )
    night, peak = plan.tables["plant_blocks"]["turbine"].to_numpy().reshape(2, 2).T
    assert (peak >= night - 1e-9).all()
    assert (night.sum(), peak.sum()) == approx((6, 10))


NO_STATION = f"{PLANT_COLUMNS}|Flows to\nLake|0|100|100|0||1000|Dam\nDam|0|0|0|10|2"


@pytest.mark.parametrize(("inflow", "release", "spilled"), [(4, 10, 0), (10, 10, 0), (25, 25, 15)])
def test_a_lake_with_no_station_spills_only_when_full_and_unused(inflow, release, spilled):
    plants = best("1 days", Plants=NO_STATION, Inflows=f"When|Lake\n|{inflow}").tables["plants"]
    assert plants.loc[0, ["release", "spilled"]].tolist() == approx([release, spilled])


def test_cascade_hk_follows_the_route_that_generates_most():
    project = lake(Plants=f"{NO_STATION}\nHigh|0|0|0|5|7", Waterways="Name|From|To|Max\nTunnel|Lake|High|5")
    assert project.study.full_cascade_hk.tolist() == [7, 2, 7]


def test_a_pump_and_its_station_take_turns():
    sheets = {
        "Plants": f"{PLANT_COLUMNS}|Flows to\nLake|0|100|50|10|2|1000|Low\nLow|0|50|20|0||100",
        "Pumps": "Name|From|To|Max flow|Power\nUp|Low|Lake|6|2.5",
    }
    project = lake(
        **sheets,
        Prices="Market|All\nSpot|-5",
        Inflows="When|Lake\n|0",
        Limits="Plant|Limit|Value\nLake|Max spill|0\nLake|Max storage|50",
    )
    # 6 m³/s up for 15 hours and 10 down for 9 burn 90 × (2.5 − 2) MWh.
    assert hydrodss.optimize(project).cash == approx(45 * 5)


@pytest.mark.parametrize("unit", ["", " [Mm3]"])
def test_a_start_storage_that_looks_like_a_share_gets_a_warning(unit):
    columns = PLANT_COLUMNS.replace("storage", f"storage{unit}")
    assert "the share that is full" in warnings_of(lake(Plants=f"{columns}\nLake|0|3000|0.5|100|2|1000"))
