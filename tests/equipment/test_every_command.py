"""A fuel store and a battery through every command. The lake is valued by a normal year, and the fuel with it.

Steam earns 15 a MWh by night and 55 by day. It can burn 3,600 MWh or more in a month's days, and 3,000 come.
"""

import json
from datetime import date

import numpy as np
import pytest
from pytest import approx
from studies import book, lake, settings, write_xlsx

import hydrodss
from hydrodss.cli.main import main
from hydrodss.files.workbook import read_workbook
from hydrodss.reports.display import Display
from hydrodss.reports.inputs.plots import sheet_charts
from hydrodss.reports.inputs.schematic_parts import read_system

MONTHS = [date(year, month, 1) for year in range(2020, 2024) for month in range(1, 13)]
FLOWS = np.random.default_rng(5).gamma(3, 1.3, len(MONTHS)).round(2)
CYCLE = 40 * (60 - 20 / 0.8)
SHEETS = {
    "Study": settings("3 months", History_use="Years", Regime_count=1),
    "Calendar": "Block|From hour|To hour\nDay|8|20\nNight|0|24",
    "Plants": "Plant|Min storage|Max storage|Start storage|Max turbine flow|HK|Grid points\nLake|0|300|150|10|2|4",
    "Inflows": None,
    "Inflow_history": "\n".join(["Date|Lake", *(f"{day}|{flow}" for day, flow in zip(MONTHS, FLOWS, strict=True))]),
    "Prices": "When|Market|Day|Night\n|Spot|60|20",
    "Thermal": "Plant|Max|Cost|Fuel|Fuel use [t/MWh]\nSteam|15|5|Coal|0.5",
    "Fuel_stores": "Name|Capacity [kt]|Start stock [kt]\nCoal|2|1.5",
    "Fuel_deliveries": "Store|Terms|From|To|Amount [t]|Price [$/t]\nCoal|Contracted|Jan|Dec|1500|20",
    "Batteries": "Name|Power|Energy|Efficiency|Start charge\nBank|10|40|80|10",
}


@pytest.fixture(scope="module")
def planned():
    return hydrodss.plan(hydrodss.train(lake(**SHEETS), method="sdp", grid=[4, 3]))


@pytest.fixture
def call(planned, capsys, tmp_path, monkeypatch):
    """Runs a command in a folder that holds a.hydrodss, and returns its JSON."""
    monkeypatch.chdir(tmp_path)
    hydrodss.save(planned, "a.hydrodss")

    def run(line):
        assert main([*line.split(), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def test_plans_and_values(call):
    for command in ("optimize a.hydrodss -o best.pdf", "plan a.hydrodss -o plan.xlsx"):
        bank, coal = call(command)["stocks"][:2]
        assert (bank["discharged"], coal["contracted"], coal["unit"]) == (approx(31 * 40), approx(1500), "t")
    values = call("values a.hydrodss -o values.xlsx")
    assert values["reservoirs"] == ["Lake", "Coal"] and values["today"]["water_values"][1] == approx(55 / 0.5)
    assert sum(use["value"] for use in call("explain a.hydrodss Lake --count 20")["uses"]) > 0
    assert call("verify a.hydrodss")["sound"]


def test_futures_give_each_stocks_range(planned, call):
    ranges = hydrodss.simulate(planned, count=8).tables["ranges"].set_index(["quantity", "plant"]).sort_index()
    assert ranges.loc[("stock_drawn", "Bank"), "p10"].tolist() == approx([31 * 40, 30 * 40, 31 * 40])
    assert ranges.loc[("stock_value", "Coal"), "p90"].tolist() == approx([110] * 3)
    assert len(call("simulate a.hydrodss --count 5 --worth -o futures.xlsx")["values"]) == 5


def test_the_hours_burn_from_the_stock(planned, call):
    stocks = hydrodss.hourly(planned, days=2).tables["stocks"].groupby("name")
    coal = stocks.get_group("Coal")
    assert coal["end_stock"].iloc[-1] == approx(1500 + 1500 * 2 / 31 - coal["burnt"].sum())
    assert stocks.get_group("Bank")["discharged"].sum() == approx(2 * 40)
    assert len(call("hourly a.hydrodss --days 1 -o hours.xlsx")["stocks"]) == 2 * 24


def test_an_update_takes_todays_stocks_and_compare_prices_the_difference(planned, call, tmp_path):
    call("forecast a.hydrodss -o next.xlsx")
    template = read_workbook(tmp_path / "next.xlsx")
    expected = planned.plans[-1].tables["stocks"]["end_stock"][1]
    assert [(row[1], row[4]) for row in template.sheets["Start"][2:]] == [("Bank", 10), ("Coal", approx(expected))]
    today = expected + (-100 if expected > 1000 else 100)
    write_xlsx(template.with_cell("Start", 3, 4, today).with_cell("Start", 2, 4, 25.0), tmp_path / "next.xlsx")
    bank, coal = call("update a.hydrodss --forecast next.xlsx")["stocks"][:2]
    assert (bank["start_stock"], coal["start_stock"]) == approx((25, today))
    moved = hydrodss.load("a.hydrodss")
    assert moved.inputs.sheets["Fuel stores"][1][2] == approx(today / 1000)
    causes = dict(hydrodss.compare(moved).tables["causes"].values)
    assert (causes["Start storage"], causes["Unexplained"]) == approx((110 * (today - expected), 0), abs=0.1)


def test_compare_follows_a_battery_that_is_added(planned):
    without = hydrodss.plan(hydrodss.train(lake(**SHEETS | {"Batteries": None}), method="sdp", grid=[4, 3]))
    assert dict(hydrodss.compare(without, planned).tables["causes"].values)["Batteries"] == approx(92 * CYCLE)


def test_cases_and_outages(planned, call, tmp_path):
    more = write_xlsx(book(Start="Date|Plant|Stock\n2026-10-01|Coal|1600"), tmp_path / "more.xlsx")
    assert hydrodss.case(planned, "More coal", more).cases[0].result.gain.mean == approx(100 * 110)
    costs = call("outage a.hydrodss Bank --mw 10 --days 5 --from 2026-11-01 --to 2026-11-01")
    assert [each["cost"] for each in costs["starts"]] == approx([5 * CYCLE])


def test_a_month_that_went_to_plan_has_no_variance(planned, call, tmp_path):
    row = planned.plans[-1].tables["plants"].iloc[0]
    figures = f"2026-10-01|Lake|{row.end_storage}|{row.turbine}|{row.spill}"
    write_xlsx(book(Actuals=f"Date|Plant|End storage|Turbine flow|Spill\n{figures}"), tmp_path / "actuals.xlsx")
    review = hydrodss.actuals(hydrodss.add_actuals(planned, "actuals.xlsx"))
    assert review.tables["causes"]["change"].abs().max() == approx(0, abs=0.1)
    assert review.tables["money"]["net"].iloc[1] == approx(
        planned.plans[-1].tables["money"].query("basis == 'expected path'")["net"].iloc[0]
    )


def test_the_backtest_counts_both(planned):
    bare = lake(**SHEETS | dict.fromkeys(["Thermal", "Fuel_stores", "Fuel_deliveries", "Batteries"]))
    without, added = (hydrodss.backtest(each, hold_out=False) for each in (hydrodss.train(bare, method="sdp"), planned))
    days = np.mean(
        [(end - start).days for start, end in added.rows("years", "record", "foresight")[["start", "end"]].values]
    )
    gain = added.yearly_value["foresight"] - without.yearly_value["foresight"]
    assert gain == approx(days * CYCLE + 12 * 1500 * (110 - 20), rel=1e-4)


def test_the_workbook_and_its_pictures(planned, call):
    call("export a.hydrodss -o copy.xlsx")
    assert hydrodss.optimize("copy.xlsx").value == approx(hydrodss.optimize(planned).value)
    (parts,) = read_system(planned.inputs, Display()).areas.values()
    assert [part.facts for part in parts[-2:]] == [("Battery, 40 MWh",), ("Fuel store, 2,000 t",)]
    contracted = sheet_charts(planned.study, "Fuel deliveries", False, Display())[0]
    assert contracted.traces[0].y == approx([1500 / 31, 1500 / 30, 1500 / 31])
