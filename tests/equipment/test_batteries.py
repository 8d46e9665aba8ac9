"""Batteries, against hand calculations."""

import numpy as np
import pytest
from pytest import approx
from studies import book, lake, refused, settings, write_xlsx

import hydrodss

COLUMNS = "Name|Power [MW]|Energy [MWh]|Efficiency [%]|Start charge [MWh]"
BLOCKS = {
    "Study": settings("3 days"),
    "Calendar": "Block|From hour|To hour\nPeak|8|20\nNight|0|24",
    "Prices": "When|Market|Peak|Night\n|Spot|100|10",
}
MARGIN = 100 - 10 / 0.8  # on each MWh that it delivers


def bank(power=10, energy=40, efficiency=80, start=0):
    return f"{COLUMNS}\nBank|{power}|{energy}|{efficiency}|{start}"


def by_the_hour(prices):
    rows = (f"2026-10-01{f' {hour:02}:00' if hour else ''}|Spot|{price}" for hour, price in enumerate(prices))
    return "\n".join(["When|Market|All", "|Spot|50", *rows])


def hourly(batteries, prices, forecast=None, **sheets):
    project = lake(forecast, Batteries=batteries, Prices=by_the_hour(prices), **sheets)
    return hydrodss.hourly(hydrodss.train(project, method="sdp", grid=[3]), days=1)


OUTAGE = "Plant|From|To|MW out\nBank|2026-10-02|2026-10-02|8"
RULE = {"Rules": "Rule|Bound|Value\nGrid|Max|1", "Rule_terms": "Rule|Item|Quantity\nGrid|Bank|Generation"}
IN_BLOCKS = {
    "its Energy binds": ({"Batteries": bank()}, 3 * 40 * MARGIN),
    "a start charge is not used up": ({"Batteries": bank(start=40)}, 3 * 40 * MARGIN),
    "its Power binds on charging": ({"Batteries": bank(power=2)}, 3 * 0.8 * 24 * MARGIN),
    "the loss is more than the spread": ({"Batteries": bank(efficiency=9)}, 0),
    "in other units": ({"Batteries": "Name|Power [kW]|Energy [GWh]|Efficiency\nBank|10000|0.04|80"}, 3 * 40 * MARGIN),
    "an outage": ({"Batteries": bank(), "Outages": OUTAGE}, (2 * 40 + 0.8 * 24) * MARGIN),
    "a rule": ({"Batteries": bank(), **RULE}, 3 * 12 * MARGIN),
}


@pytest.mark.parametrize("case", IN_BLOCKS)
def test_it_cycles_within_each_day(case):
    sheets, gain = IN_BLOCKS[case]
    without = hydrodss.optimize(lake(**BLOCKS)).value
    assert hydrodss.optimize(lake(**BLOCKS | sheets)).value - without == approx(gain, abs=1e-4)


def test_a_plan_says_what_more_of_it_would_earn():
    plan = hydrodss.optimize(lake(**BLOCKS, Batteries=bank()))
    binding = plan.tables["binding"].query("item == 'Bank'")
    assert set(binding["limit"]) == {"Energy"} and list(binding["gain"]) == approx([MARGIN] * 3)
    stocks = plan.tables["stocks"]
    assert stocks[["charged", "discharged", "value"]].to_numpy() == approx(np.tile([40, 40, 10 / 0.8], (3, 1)))
    assert plan.tables["steps"][["batteries_gwh", "charging_gwh"]].sum().tolist() == approx([0.12, 0.15])


def test_it_cycles_only_in_the_outcomes_where_that_pays():
    scenarios = "Scenario|Price factor Peak|Price factor Night\nSpread|1|1\nFlat|0.11|1"
    without, added = (
        hydrodss.train(lake(**BLOCKS, Scenarios=scenarios, Batteries=each), method="sddp", workers=1).training.value
        for each in (None, bank())
    )
    assert added - without == approx(3 * 40 * MARGIN / 2)


def test_by_the_hour_it_carries_its_charge_and_ends_where_it_began():
    prices = [100] * 6 + [10] * 6 + [100] * 6 + [10] * 6
    without = hourly(None, prices).value
    assert hourly(bank(), prices).value - without == approx(40 * MARGIN)
    full = hourly(bank(), prices, {"Start": "Date|Plant|Storage|Stock\n2026-10-01|Lake|50|\n2026-10-01|bank||40"})
    assert full.value - without == approx(2 * 40 * MARGIN)
    assert full.tables["stocks"]["end_stock"].to_numpy()[5::6] == approx([0, 40, 0, 40], abs=1e-6)


def test_it_never_charges_and_delivers_at_once():
    """In two hours at -20, it is paid for 10 MWh and then 2.5 more. To burn power by doing both would earn more."""
    prices = [-20, -20] + [0] * 22
    schedule = hourly(bank(energy=10), prices)
    assert schedule.value - hourly(None, prices).value == approx(20 * 12.5)
    assert schedule.tables["stocks"][["charged", "discharged"]].min(axis=1).max() == approx(0, abs=1e-6)


def test_an_outage_holds_by_the_hour():
    prices = [10] * 12 + [100] * 12
    outage = "Plant|From|To|MW out\nBank|2026-10-01 02:00|2026-10-01 12:00|10"
    gain = hourly(bank(), prices, Outages=outage).value - hourly(None, prices).value
    assert gain == approx(2 * 10 * 0.8 * MARGIN)


def test_a_forecast_may_add_one_and_the_normal_year_keeps_it():
    sheets = BLOCKS | {
        "Study": settings("1 months"),
        "Plants": "Plant|Min storage|Max storage|Start storage|Max turbine flow|HK\nLake|0|100|50|10|2",
    }
    own, added = lake(**sheets, Batteries=bank()), lake({"Batteries": bank()}, **sheets)
    own, added = (hydrodss.plan(hydrodss.train(each, method="sdp", grid=[5])).plans[-1] for each in (own, added))
    assert added.value == approx(own.value) and added.tables["stocks"]["discharged"].tolist() == approx([31 * 40])


def test_a_case_values_one_by_the_year(tmp_path):
    base = hydrodss.train(lake(**BLOCKS | {"Study": settings("1 months")}), method="sdp", grid=[5])
    result = hydrodss.case(base, "Battery", write_xlsx(book(Batteries=bank()), tmp_path / "a.xlsx")).cases[0].result
    assert result.gain.mean == approx(31 * 40 * MARGIN)
    assert result.yearly_gain.mean == approx(365.25 * 40 * MARGIN, rel=1e-4)


FAULTS = {
    "Batteries!D2": ({"Batteries": bank(efficiency=0.85)}, None, "For 85%, enter 85"),
    "Batteries!E2": ({"Batteries": bank(start=41)}, None, "outside what Bank can hold, 0 to 40 MWh"),
    "Batteries!A2": ({"Batteries": bank().replace("Bank", "lake")}, None, "also the name of a plant"),
    "Outages!D2": ({"Batteries": bank(power=5), "Outages": OUTAGE}, None, "more than Bank's 5 MW"),
}


@pytest.mark.parametrize("where", FAULTS)
def test_a_fault_is_named_by_its_cell(where):
    sheets, forecast, words = FAULTS[where]
    assert words in refused(lambda: lake(forecast, **sheets).study)[where]


def test_a_misspelt_name_in_a_forecast_adds_nothing():
    (message,) = refused(lambda: lake({"Batteries": "Name|Power\nBnak|5"}, Batteries=bank()).study).values()
    assert "Bank" in message and "To add it, give its Energy and Efficiency too" in message
