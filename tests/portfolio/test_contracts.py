"""Contracts, the position, the budget and the hedge, by hand.

The weir has no storage. In a dry month it makes 6 MW at 75 a MWh, and in a wet one 10 MW at 25.
"""

import json
from datetime import date

import numpy as np
import pytest
from pytest import approx
from studies import PLANT_COLUMNS, book, lake, refused, settings, write_xlsx

import hydrodss
from hydrodss.cli.main import main
from hydrodss.files.workbook import read_workbook
from hydrodss.project.risks import Hedge
from hydrodss.reports.rounding import chance_text
from hydrodss.study.editing.settings import with_setting

OCTOBER = date(2026, 10, 1), date(2026, 10, 31)
BOOK = "Name|Market|From|To|MW|Price|Block"
WEIR = {
    "Study": settings("1 months"),
    "Plants": f"{PLANT_COLUMNS}\nLake|0|0|0|10|2|",
    "Scenarios": "Scenario|Lake|Price factor\nDry|3|1.5\nWet|5|0.5",
}
SWAP = f"{BOOK}\nSwap|Spot|2026-10-01|2026-10-31|4|52"


def weir(**changes):
    return hydrodss.train(lake(**WEIR | changes))


def test_a_contract_is_settled_in_its_own_block_at_its_own_days_prices():
    prices = "When|Market|Day|Night\n|Spot|60|20\n" + "\n".join(f"2026-10-{day}|Spot|90|20" for day in range(11, 16))
    sheets = {
        "Study": settings("1 months"),
        "Calendar": "Block|From hour|To hour\nDay|8|20\nNight|0|24",
        "Prices": prices,
    }
    contracts = f"{BOOK}\nPeak|Spot|2026-10-11|2026-10-20|5|70|Day\nFlat|Spot|2026-09-01|2026-10-02|-2|30|"
    without, signed = (hydrodss.plan(hydrodss.train(lake(**sheets, Contracts=each))) for each in (None, contracts))
    peak, flat = 12 * 5 * (5 * (70 - 90) + 5 * (70 - 60)), -2 * 48 * (30 - 40)
    assert signed.plans[0].cash - without.plans[0].cash == approx(peak + flat)
    assert signed.plans[0].tables["plant_blocks"].equals(without.plans[0].tables["plant_blocks"])
    assert hydrodss.position(signed).tables["contracts"]["settlement"].tolist() == approx([peak, flat])
    hours = [hydrodss.hourly(each, days=11).cash for each in (without, signed)]
    assert hours[1] - hours[0] == approx(flat + 12 * 5 * (70 - 90))
    assert dict(hydrodss.compare(without, signed).tables["causes"].values)["Contracts"] == approx(peak + flat)


def test_questions_leave_the_water_values_up_to_date():
    planned = hydrodss.plan(weir())
    asked = book(Contracts=SWAP, Alerts="Name|Plant|Quantity|Above\nHigh|Lake|Outflow|4", Budget="From|To|Budget")
    inputs = with_setting(planned.inputs, "Fiscal year start", "Oct")
    edited = planned.changed(inputs=type(inputs)(inputs.name, {**inputs.sheets, **asked.sheets}))
    for project in (edited, planned.changed(forecast=asked)):
        assert (project.policy_status, project.policy_knows_forecast) == ("done", True)
        assert project.plan_status(planned.plans[0]) == "out of date"
        again = hydrodss.plan(project)
        assert again.policy is planned.policy and again.plan_status(again.plans[-1]) == "done"
        assert again.plans[-1].cash - planned.plans[0].cash == approx(744 * 4 * 2)


def test_under_a_risk_weight_a_contract_moves_the_water():
    """Water that is kept earns 45 for certain. Sold a month later it earns 75 or 25, and only the worse counts."""
    sheets = {
        "Study": settings("2 months", Risk_weight=100, Risk_tail=50),
        "Plants": f"{PLANT_COLUMNS}\nLake|0|300|300|10|2|0",
        "Inflows": "When|Lake\n|0",
        "Prices": "When|Market|All\nOct|Spot|45\nNov|Spot|50",
        "Scenarios": "Scenario|When|Price factor\nDear|Nov|1.5\nCheap|Nov|0.5",
    }
    bare = hydrodss.plan(hydrodss.train(lake(**sheets)))
    signed = bare.changed(inputs=lake(**sheets, Contracts=f"{BOOK}\nSwap|Spot|2026-11-01|2026-11-30|20|50").inputs)
    assert signed.policy_status == "out of date"
    kept = [each.plans[-1].tables["plants"]["end_storage"][0] for each in (bare, hydrodss.plan(hydrodss.train(signed)))]
    assert kept == approx([0, 300], abs=1e-3)


@pytest.mark.parametrize(
    ("sheets", "where", "told"),
    [
        ({"Contracts": SWAP.replace("Spot", "Sport")}, "Contracts!B2", "'Spot'"),
        ({"Contracts": f"{SWAP}|Peak"}, "Contracts!G2", "not a known block"),
        ({"Contracts": SWAP.replace("10-31", "09-30")}, "Contracts!D2", "before From"),
        ({"Budget": "From|To|Budget\n2026-04-01|2027-04-01|5"}, "Budget!B2", "runs into"),
        ({"Budget": "From|To|Booked\n2026-04-01|2026-05-31|5\n2026-05-01|2026-06-30|5"}, "Budget!C3", "same days"),
        ({"Budget": "From|To|Budget [k$]\n2026-04-01|2027-03-31|5"}, "Budget!C1", "million $"),
    ],
)
def test_a_fault_is_named_by_its_cell(sheets, where, told):
    assert told in refused(lambda: lake(**sheets).study)[where]


def test_a_contract_outside_the_horizon_is_named_by_its_cell():
    rows = f"{BOOK}\nOld|Spot|2025-01-01|2025-12-31|4|52\nFar|Spot|2030-01-01|2030-12-31|4|52"
    assert [each.where for each in lake(Contracts=rows).study.warnings] == ["Contracts!D2", "Contracts!C3"]


def test_the_position_is_generation_less_load_and_contracts():
    month = hydrodss.position(weir(Contracts=SWAP, Load="When|All\n|3"), count=200).tables["months"].iloc[0]
    names = ["generation_mw", "generation_mw_p10", "generation_mw_p90", "load_mw", "contracts_mw", "open_mw_p10"]
    assert month[[*names, "short_chance"]].tolist() == approx([8, 6, 10, 3, 4, -1, 0.5])


def test_the_hedge_makes_both_outcomes_equal_and_becomes_a_case(tmp_path):
    project = weir(Contracts=SWAP.replace("|4|52", "|1|50"))
    hedge = hydrodss.hedge(project, "spot", *OCTOBER, price=52, count=200)
    best = hedge.tables["curve"].loc[hedge.tables["curve"]["sd"].idxmin()]
    cash = 744 * (6 * 75 + (50 - 75) + 3 * (52 - 75))
    assert (hedge.mw, best["mw"], best["mean"], best["p10"]) == approx((3, 3, cash, cash))
    project = hydrodss.cases(project.with_case(hedge.case))
    result = project.cases[0].result
    assert result.policy is project.policy and (result.gain.mean, result.yearly_gain) == (approx(744 * 3 * 2), None)
    adopted = hydrodss.adopt_case(project, hedge.case.name)
    assert hydrodss.hedge(adopted, "Spot", *OCTOBER, count=200).mw == approx(0, abs=1e-9)
    hydrodss.save(project.keeping(hedge), tmp_path / "a.hydrodss")
    assert hydrodss.load(tmp_path / "a.hydrodss").result(Hedge).case.changes == hedge.case.changes


def test_a_hedge_for_some_days_counts_only_their_contracts():
    project = weir(Contracts=f"{BOOK}\nSwap|Spot|2026-10-01|2026-10-10|3|50")
    days = [(date(2026, 10, 1), date(2026, 10, 10)), (date(2026, 10, 11), date(2026, 10, 31))]
    assert [hydrodss.hedge(project, "Spot", *each, count=20).mw for each in days] == approx([1, 4])
    assert "horizon" in refused(lambda: hydrodss.hedge(project, "Spot", OCTOBER[0], date(2026, 11, 1)))["Hedge"]
    certain = hydrodss.hedge(hydrodss.train(lake()), "Spot", OCTOBER[0], OCTOBER[0], count=20)
    assert certain.mw == 0 and "same in every future" in certain.warnings[0].message


def in_december(**changes):
    """The fiscal year ends with December. Its first ten months brought a million."""
    budget = "From|To|Budget [million $]|Booked [million $]\n2026-01-01|2026-12-31|1.5|\n2026-01-01|2026-10-31||1"
    return weir(**{"Study": settings("1 months", "2026-12-01"), "Budget": budget} | changes)


def test_the_budget_adds_the_futures_to_the_months_gone_by():
    actuals = "Date|To|Plant|Generation|Price\n2026-11-01|2026-11-30|Lake|7|\n2026-11-01|2026-11-30|||40"
    swap = f"{BOOK}\nSwap|Spot|2026-11-01|2026-11-30|2|55"
    answer = hydrodss.budget(in_december(Actuals=actuals, Contracts=swap), count=200)
    gone, dry, wet = 1e6 + 720 * (7 * 40 + 2 * 15), 744 * 6 * 75, 744 * 10 * 25
    year = answer.tables["years"].iloc[0]
    figures = [gone, gone + (dry + wet) / 2, gone + wet, gone + wet, 0.5]
    assert year[["gone_by", "mean", "p10", "worst", "chance"]].tolist() == approx(figures) and not answer.warnings
    water, price = 744 * 2 * 50, 744 * (6 * 25 + 10 * 25) / 2
    assert answer.tables["spread"]["sd"].tolist() == approx([water, price, (dry - wet) / 2])
    assert answer.tables["spread"]["share"][:2].tolist() == approx([0.2, 0.8])


def test_a_year_with_a_month_missing_is_not_held_against_its_budget():
    answer = hydrodss.budget(in_december(), count=20)
    assert np.isnan(answer.tables["years"]["chance"][0]) and "2026-11-01 and 2026-11-30" in answer.warnings[0].message


def test_a_month_that_went_to_plan_brings_the_planned_cash(tmp_path):
    sheets = {
        "Study": settings("12 months", Fiscal_year_start="Oct"),
        "Plants": f"{PLANT_COLUMNS}\nLake|0|300|150|10|2|1000",
        "Calendar": "Block|From hour|To hour\nDay|8|20\nNight|0|24",
        "Prices": "When|Market|Day|Night\n|Spot|60|20",
        "Contracts": f"{BOOK}\nSwap|Spot|2026-10-01|2027-09-30|4|52|Day",
    }
    planned = hydrodss.plan(hydrodss.train(lake(**sheets)))
    row, cash = planned.plans[0].tables["plants"].iloc[0], planned.plans[0].tables["steps"]["cash"][0]
    actuals = f"Date|Plant|End storage|Turbine flow|Spill\n2026-10-01|Lake|{row.end_storage}|{row.turbine}|{row.spill}"
    moved = hydrodss.update(planned, write_xlsx(book(Actuals=actuals), tmp_path / "next.xlsx"))
    assert hydrodss.budget(moved, count=5).tables["years"]["gone_by"][0] == approx(cash)


@pytest.mark.parametrize(
    ("chance", "futures", "text"),
    [(0.437, 10_000, "44%"), (0.437, 200, "40%"), (0.062, 200, "5%"), (0.0031, 10_000, "0.5%"), (0, 200, "under 2%"),
     (1, 10_000, "over 99.9%")],
)  # fmt: skip
def test_a_chance_shows_the_digits_that_are_known(chance, futures, text):
    assert chance_text(chance, futures) == text


@pytest.mark.parametrize(
    ("line", "key"),
    [("position", "months"), ("budget", "p10"), ("hedge Spot --from 2026-12-01 --to 2026-12-31 --case", "curve")],
)
def test_each_command_answers_and_exports(line, key, tmp_path, capsys):
    command, *words = line.split()
    hydrodss.save(in_december(), tmp_path / "a.hydrodss")
    asked = [command, str(tmp_path / "a.hydrodss"), *words, "--count", "20", "--json", "-o", str(tmp_path / "a.xlsx")]
    assert main(asked) == 0 and json.loads(capsys.readouterr().out)[key]
    kept = hydrodss.load(tmp_path / "a.hydrodss")
    hydrodss.write_report(kept, tmp_path / "a.pdf", kept.results[0].result)
    assert read_workbook(tmp_path / "a.xlsx").sheets and len(kept.cases) == (command == "hedge")
