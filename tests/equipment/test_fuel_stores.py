"""Fuel stores, against hand calculations. Steam makes up to 240 MWh a day, at 5 besides its fuel."""

import pytest
from pytest import approx
from studies import book, lake, refused, settings

import hydrodss
from hydrodss.cells.problems import InputError
from hydrodss.files.forecast_template import forecast_template
from hydrodss.planning.optimum import optimize
from hydrodss.progress import Monitor
from hydrodss.project.case import Case
from hydrodss.whatif.cases import case_project
from hydrodss.whatif.normal_year import every_year

PRICES = "When|Market|All\n|Spot|60\n2026-10-01|Spot|50\n2026-10-02|Spot|80\n2026-10-03|Spot|40"
STORES, DELIVERIES = "Name|Capacity|Start stock|End value", "Store|Terms|From|To|Amount|Price"
STEAM = "Plant|Min|Max|Cost|Fuel\nSteam|0|10|5|Coal"
LEARNED = "Plant|Min storage|Max storage|Start storage|Max turbine flow|HK\nLake|0|100|50|10|2"
BASE = {"Study": settings("3 days"), "Prices": PRICES}
COAL = BASE | {"Thermal": STEAM, "Fuel_stores": f"{STORES}\nCoal|500|300|30"}
IN_TONNES = {
    "Thermal": "Plant|Max|Cost|Fuel|Fuel use [kg/MWh]\nSteam|10|5|Coal|400",
    "Fuel_stores": "Name|Capacity [kt]|Start stock|End value [$/t]\nCoal|0.2|120|75",
}


def delivered(*rows):
    return {"Fuel_deliveries": "\n".join([DELIVERIES, *(f"Coal|{row}" for row in rows)])}


def rule(value, unit=""):
    terms = "Rule|Item|Quantity\nReserve|Coal|Storage"
    return {"Rules": f"Rule|Bound|Value|Unit\nReserve|Min|{value}|{unit}", "Rule_terms": terms}


BURNT = 240 * 75 + 60 * 45  # the second day first, and then the first
ALL_DAYS = 240 * (45 + 75 + 35)
CASES = {
    "the best days first": ({}, BURNT),
    "kept where that is worth more": ({"Fuel_stores": f"{STORES}\nCoal|500|300|50"}, 240 * 75 + 60 * 50),
    "in tonnes": (IN_TONNES, BURNT),
    "the better plant first": (
        {"Thermal": "Plant|Max|Cost|Fuel|Fuel use\nOld|10|5|Coal|2\nNew|5|5|Coal|1"},
        120 * (75 + 45) + 30 * 75,
    ),
    "a cargo is not burnt before it comes": (
        delivered("Contracted|2026-10-03|2026-10-03|400|20"),
        BURNT + 240 * 35 + 160 * 30 - 400 * 20,
    ),
    "contracts add up, and what has no room is lost": (
        delivered("Contracted|2026-10-01|2026-10-03|900|", "Contracted|Oct||3100|1"),
        ALL_DAYS + 500 * 30 - 300,
    ),
    "bought only where it pays": (delivered("Bought||||40"), 240 * (45 + 75) - 180 * 40),
    "bought ahead, up to what is on offer": (
        delivered("Bought||||100", "Bought|2026-10-01|2026-10-01|200|33"),
        240 * (45 + 75) + 20 * 35 - 200 * 33,
    ),
    "a supply that cannot be stored": (
        {"Fuel_stores": f"{STORES}\nCoal|0|0|"} | delivered("Bought||||40"),
        240 * (5 + 35),
    ),
    "a rule on the stock": (rule(100), 200 * 75 + 100 * 30),
    "that rule in tonnes": (IN_TONNES | rule(40, "t"), 200 * 75 + 100 * 30),
    "an outage of its plant": ({"Outages": "Plant|From|To|MW out\nSteam|2026-10-02|2026-10-02|10"}, 240 * 45 + 60 * 35),
    "a plant's Min has its fuel first, unless it is out": (
        {"Thermal": STEAM.replace("|0|", "|2|"), "Outages": "Plant|From|To|MW out\nSteam|2026-10-01|2026-10-01|10"},
        240 * 75 + 60 * 35,
    ),
    "a blank End value is the last price": (
        {"Fuel_stores": f"{STORES}\nCoal|500|300|"} | delivered("Bought|2026-10-03|2026-10-03||50"),
        240 * 75 + 60 * 50,
    ),
    "or else nothing": ({"Fuel_stores": f"{STORES}\nCoal|900|800|"}, ALL_DAYS),
}


@pytest.mark.parametrize("case", CASES)
def test_by_hand(case):
    sheets, gain = CASES[case]
    assert hydrodss.optimize(lake(**COAL | sheets)).value - hydrodss.optimize(lake(**BASE)).value == approx(gain)


@pytest.mark.parametrize("method", ["rl", "qtable", "sdp", "sddp"])
def test_every_method_finds_the_best_days(method):
    project = lake(**COAL | {"Fuel_stores": f"{STORES}\nCoal|360|300|30"})
    trained = hydrodss.train(project, method=method, grid=[2, 7], workers=1)
    without = hydrodss.train(lake(**BASE), method=method, grid=[2], workers=1)
    assert trained.training.value - without.training.value == approx(BURNT)


def test_within_a_month_a_cargo_comes_on_its_own_day():
    sheets = {"Study": settings("1 months"), "Prices": "When|Market|All\n|Spot|50"}
    coal = COAL | sheets | delivered("Contracted|2026-10-30|2026-10-30|2000|")
    gain = hydrodss.optimize(lake(**coal)).value - hydrodss.optimize(lake(**sheets)).value
    assert gain == approx((300 + 2 * 240) * 45 + (500 - 240) * 30)


def test_a_plan_gives_the_stock_and_its_value_by_step():
    plan = hydrodss.plan(hydrodss.train(lake(**COAL | IN_TONNES), method="sddp", workers=1)).plans[-1]
    stocks = plan.tables["stocks"]
    assert (stocks["burnt"].tolist(), stocks["end_stock"].tolist()) == (approx([24, 96, 0]), approx([96, 0, 0]))
    assert stocks.loc[0, ["unit", "value", "energy_value"]].tolist() == ["t", approx(45 / 0.4), approx(45)]


def test_a_min_that_the_fuel_cannot_keep_is_a_missed_limit():
    plan = hydrodss.optimize(lake(**COAL | {"Thermal": STEAM.replace("|0|", "|5|")}))
    assert plan.tables["violations"].groupby(["plant", "limit", "unit"])["amount"].sum().to_dict() == {
        ("Steam", "Min", "MWh"): approx(3 * 120 - 300)
    }


def test_a_blank_imbalance_cost_lies_above_the_fuel():
    sheets = COAL | {"Markets": None, "Prices": None, "Load": "When|All\n|30"} | delivered("Bought||||400")
    assert hydrodss.optimize(lake(**sheets)).tables["steps"]["imbalance_gwh"].tolist() == approx([0] * 3)


MONTH = {"Study": settings("1 months", Discount_rate=10), "Prices": "When|Market|All\n|Spot|50", "Plants": LEARNED}
DISCOUNT = 1.1 ** (-31 / 365)


@pytest.mark.parametrize("method", ["sdp", "sddp"])
def test_an_end_value_holds_though_the_water_is_valued_by_a_normal_year(method):
    """At 47 it is better kept than burnt, and it must be worth just that whatever the normal year would make of it."""
    project = lake(**COAL | MONTH | {"Fuel_stores": f"{STORES}\nCoal|500|300|47"})
    plan = hydrodss.plan(hydrodss.train(project, method=method, grid=[5, 3], workers=1)).plans[-1]
    assert plan.tables["stocks"].loc[0, ["end_stock", "value"]].tolist() == approx([300, 47])
    gain = hydrodss.optimize(project).value - hydrodss.optimize(lake(**MONTH)).value
    assert gain == approx(DISCOUNT * 300 * 47)


@pytest.mark.parametrize("plants", [LEARNED, LEARNED.replace("0|100|50", "0|0|0")])
def test_with_no_end_value_it_is_kept_for_the_normal_years_best_month(plants):
    sheets = MONTH | {"Plants": plants, "Prices": "When|Market|All\n|Spot|50\nDec|Spot|105"}
    project = lake(**COAL | sheets | {"Fuel_stores": f"{STORES}\nCoal|500|300|"})
    assert any("valued as the last that there will be" in each.message for each in project.study.warnings)
    trained = hydrodss.train(project, method="sdp", grid=[3] * len(project.study.carried))
    stocks = hydrodss.plan(trained).plans[-1].tables["stocks"]
    assert stocks.loc[0, ["end_stock", "value"]].tolist() == approx([300, 100 * 1.1 ** (-61 / 365)])


def test_years_without_end_buy_it_at_its_end_value_unless_it_has_deliveries():
    for deliveries, mwh in (({}, 240 * 365), (delivered("Contracted|Jan|Dec|1000|"), 12_000)):
        year = every_year(lake(**COAL | MONTH | deliveries).study)
        assert 1000 * optimize(year, Monitor()).tables["steps"]["thermal_gwh"].sum() == approx(mwh)


def test_with_no_end_value_optimize_leaves_it_as_found():
    sheets = MONTH | {"Fuel_stores": f"{STORES}\nCoal|500|300|"} | delivered("Contracted|Oct||1000|")
    plan = hydrodss.optimize(lake(**COAL | sheets))
    assert plan.tables["stocks"].loc[0, ["burnt", "end_stock"]].tolist() == approx([1000, 300])


def test_a_forecasts_deliveries_replace_the_studys():
    cancelled = lake(delivered("Contracted|2026-10-03|2026-10-03|0|"), **COAL | delivered("Contracted|Oct||3100|1"))
    assert hydrodss.optimize(cancelled).value - hydrodss.optimize(lake(**BASE)).value == approx(BURNT)


def test_a_case_may_add_a_store_for_a_plant_that_the_forecast_names_too():
    base = lake({"Thermal": "When|Plant|Max\n2026-10-01|Steam|10"}, **BASE, Thermal=STEAM.replace("|Coal", "|"))
    changes = book(Thermal="Plant|Fuel|Fuel use [kg/MWh]\nSteam|Coal|400", Fuel_stores=IN_TONNES["Fuel_stores"])
    case = case_project(base, Case("Coal", changes))
    for project in (case, case.changed(forecast=forecast_template(case))):
        assert hydrodss.optimize(project).value - hydrodss.optimize(lake(**BASE)).value == approx(BURNT)


def start(*rows):
    return {"Start": "\n".join(["Date|Plant|Storage [cms-d]|Stock", *(f"2026-10-02|{row}" for row in rows)])}


FAULTS = [
    ({"Thermal": STEAM.replace("Coal", "Caol")}, None, "Thermal!E2", "Did you mean 'Coal'"),
    ({"Fuel_stores": IN_TONNES["Fuel_stores"]}, None, "Thermal!E2", "Give this plant's Fuel use, in t"),
    (
        IN_TONNES | {"Fuel_stores": "Name|Capacity [t]|Start stock [MWh]\nCoal|9|1"},
        None,
        "Fuel stores!C2",
        "counted in t",
    ),
    ({"Fuel_stores": "Name|Capacity [cms-d]|Start stock\nCoal|9|1"}, None, "Fuel stores!B1", "not a known unit"),
    ({"Fuel_stores": f"{STORES}\nCoal|500|501|30"}, None, "Fuel stores!C2", "0 to 500 MWh"),
    (delivered("Contracted|2026-10-02||5|"), None, "Fuel deliveries!D2", "give To as well"),
    (delivered("Contracted|||5|"), None, "Fuel deliveries!C2", "needs a period"),
    (delivered("Bought|Oct||5|"), None, "Fuel deliveries!F2", "needs its Price"),
    (delivered("Bought|Oct|||7", "Bought|Sep|Nov||8"), None, "Fuel deliveries!F2", "disagrees"),
    (IN_TONNES | rule(40), None, "Rules!C2", "MWh of output, or t"),
    ({}, start("Lake|50|"), "Start!B2", "Coal is missing"),
    ({}, start("Lake|50|", "Coal|20|"), "Start!C3", "under Stock alone, in MWh"),
    ({}, start("Lake|50|", "Coal||20", "Oil||20"), "Start!B4", "not a known plant or stock"),
]


@pytest.mark.parametrize(("sheets", "forecast", "where", "words"), FAULTS)
def test_a_fault_is_named_by_its_cell(sheets, forecast, where, words):
    errors = refused(lambda: lake(forecast, **COAL | sheets).study)
    assert list(errors) == [where] and words in errors[where]


def test_a_store_with_no_deliveries_is_warned_of_unless_they_are_at_fault():
    sheets = COAL | {"Plants": LEARNED, "Fuel_stores": f"{STORES}\nCoal|500|300|"}
    assert any("Coal has no deliveries" in each.message for each in lake(**sheets).study.warnings)
    with pytest.raises(InputError) as raised:
        _ = lake(**sheets | delivered("Contracted|||5|")).study
    assert "has no deliveries" not in str(raised.value.problems)
