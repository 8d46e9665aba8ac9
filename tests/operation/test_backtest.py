from datetime import date

import numpy as np
import pytest
from scipy.optimize import linprog
from studies import PLANT_COLUMNS, lake, refused, settings

import hydrodss
from hydrodss.files.project_file import open_project, save_project
from hydrodss.operation import backtest, strategies
from hydrodss.operation.answers import Backtest
from hydrodss.operation.record import without_record
from hydrodss.reports.backtest.report import backtest_report
from hydrodss.study.assemble import read_study
from hydrodss.study.calendar import next_month

YEARS = range(2001, 2009)
MONTHS = [date(year, month, 1) for year in YEARS for month in range(1, 13)]
DAYS = np.array([(next_month(day) - day).days for day in MONTHS])
FLOWS = np.random.default_rng(3).gamma(3, 1.5, len(MONTHS)).round(2)
PRICES = np.tile([80] + [50] * 11, len(YEARS))


def study(months=MONTHS, flows=FLOWS, **changes):
    record = "\n".join(f"{day}|{flow}" for day, flow in zip(months, flows, strict=True))
    sheets = {
        "Study": settings("2 months", "2027-01-01", History_use="Years"),
        "Plants": f"{PLANT_COLUMNS}|Grid points\nLake|0|300|150|6|2|1000|9",
        "Inflows": None,
        "Inflow_history": f"Date|Lake\n{record}",
        "Prices": "When|Market|All\n|Spot|50\nJan|Spot|80",
    }
    return hydrodss.train(lake(**sheets | changes), method="sdp")


def operated(months):
    """All that the turbines take as it comes, with the lake kept half full."""
    flows = dict(zip(MONTHS, FLOWS, strict=True))
    rows = (f"{day}|Lake|150|{min(flows[day], 6)}|{max(flows[day] - 6, 0)}" for day in months)
    return "\n".join(["Date|Plant|End storage|Turbine flow|Spill", *rows])


@pytest.fixture(scope="module")
def project():
    return study(Actuals=operated(MONTHS))


@pytest.fixture(scope="module")
def result(project):
    return hydrodss.backtest(project)


def test_the_real_operation_is_valued_as_by_hand(result):
    assert result.years == list(YEARS)
    assert result.yearly_value["actual"] == pytest.approx((48 * DAYS * PRICES * FLOWS.clip(max=6)).sum() / len(YEARS))
    value = result.yearly_value
    assert value["foresight"] > value["policy"] > value["mean_only"] and value["policy"] > value["actual"]
    assert not result.warnings


def test_foresight_earns_what_another_lp_finds_for_the_same_end_storage(result):
    end, count = result.rows("steps", "record", "foresight")["storage Lake"].iloc[-1], len(MONTHS)
    balance = np.hstack([np.diag(DAYS), np.diag(DAYS), np.eye(count) - np.eye(count, k=-1)])  # turbine, spill, storage
    bounds = [(0, 6)] * count + [(0, None)] * count + [(0, 300)] * (count - 1) + [(end, end)]
    gains = np.concatenate([48 * DAYS * PRICES, np.zeros(2 * count)])
    best = linprog(-gains, A_eq=balance, b_eq=DAYS * FLOWS + 150 * np.eye(count)[0], bounds=bounds)
    assert result.rows("years", "record", "foresight")["cash"].sum() == pytest.approx(-best.fun)


def test_water_is_carried_from_year_to_year(result):
    for strategy in ("policy", "mean_only", "foresight", "actual"):
        years, steps = (result.rows(table, "record", strategy) for table in ("years", "steps"))
        kept = (years["inflow_gwh"] - years["hydro_gwh"] - years["spill_gwh"]).sum()
        assert kept == pytest.approx(steps["stored_gwh"].iloc[-1] - 150 * 48 / 1000, abs=1e-4)


def test_the_policy_knows_nothing_of_what_comes_next():
    listed = {
        "Study": settings("2 months", "2027-01-01"),
        "Scenarios": "Scenario|Lake\nA|2\nB|7",
        "Inflows": "When|Lake\n|4.5",
    }
    other = np.concatenate([FLOWS[:17], 0 * FLOWS[17:24]])
    one, two = (hydrodss.backtest(study(MONTHS[:24], flows, **listed)) for flows in (FLOWS[:24], other))
    storages = [each.rows("steps", "record")["storage Lake"].tolist() for each in (one, two)]
    assert storages[0][:17] == storages[1][:17] and storages[0] != storages[1]
    assert not one.trained_on_record


def test_it_is_kept_and_printed(project, result, tmp_path):
    save_project(project.keeping(result), tmp_path / "p.hydrodss")
    again = open_project(tmp_path / "p.hydrodss").result(Backtest)
    assert again.yearly_value == result.yearly_value
    assert "these same years" in backtest_report(again, project).section("Verdict").items[-1].paragraphs[0]
    for name in ("backtest.pdf", "backtest.xlsx"):
        hydrodss.write_report(project, tmp_path / name, again)


def test_held_out_years_are_not_trained_on(project, result, monkeypatch):
    monkeypatch.setattr(backtest, "HELD_OUT_PARTS", 2)
    blind = read_study(without_record(project.inputs, date(2003, 1, 1), date(2005, 1, 1))).history
    assert np.isnan(blind.flows[:, 0]).sum() == 365 + 366
    held = hydrodss.backtest(project, hold_out=True)
    assert held.held_out == 2 and held.yearly_value["policy"] != result.yearly_value["policy"]
    assert held.yearly_value["foresight"] == pytest.approx(result.yearly_value["foresight"])


def test_gaps_are_left_out_and_partial_actuals_get_their_own_run(monkeypatch):
    monkeypatch.setattr(strategies, "LARGEST_LP", 36)
    kept = [n for n, day in enumerate(MONTHS) if day.year != 2003]
    result = hydrodss.backtest(study([MONTHS[n] for n in kept], FLOWS[kept], Actuals=operated(MONTHS[-18:])))
    assert 2003 not in result.years and len(result.years) == 7
    assert result.rows("years", "actual years", "actual")["start"].tolist() == [date(2007, 7, 1)]
    assert result.yearly_value["foresight"] > result.yearly_value["policy"]
    assert ["gaps" in result.warnings[0].message, "3 years ahead" in result.warnings[1].message] == [True, True]


def test_foresight_loses_to_evaporation_what_the_policy_did():
    sheets = {
        "Study": settings("2 months", "2027-01-01"),
        "Scenarios": "Scenario|Lake\nA|2\nB|7",
        "Levels": "Plant|Storage|Level\nLake|0|0\nLake|100|1\nLake|200|1.5\nLake|300|1.8",
        "Evaporation": "When|Lake\n|2",
    }
    result = hydrodss.backtest(study(MONTHS[:12], FLOWS[:12], **sheets))
    lost = []
    for strategy in ("policy", "foresight"):
        year, steps = result.rows("years", "record", strategy).iloc[0], result.rows("steps", "record", strategy)
        kept = steps["stored_gwh"].iloc[-1] - 150 * 48 / 1000
        lost.append(year["inflow_gwh"] - year["hydro_gwh"] - year["spill_gwh"] - kept)
    assert lost[1] == pytest.approx(lost[0], rel=1e-5) and lost[0] > 1


def test_what_it_needs_is_asked_for(planned_lake):
    assert "Add the sheet" in refused(lambda: hydrodss.backtest(planned_lake))["Inflow history"]
    dated = study(Prices="When|Market|All\n2027-01-01|Spot|50\n2027-02-01|Spot|50")
    assert "in a normal year, which this needs" in refused(lambda: hydrodss.backtest(dated))["Prices!C3"]
