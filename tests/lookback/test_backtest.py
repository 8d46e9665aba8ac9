import json
from datetime import date, timedelta

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.signal import lfilter
from studies import PLANT_COLUMNS, lake, refused, settings

import hydrodss
from hydrodss.cells.when import Period
from hydrodss.cli.main import main
from hydrodss.files.project_file import open_project, save_project
from hydrodss.lookback import strategies
from hydrodss.lookback.record import without_record, yearly_error
from hydrodss.project.answers import Backtest
from hydrodss.reports.backtest.report import backtest_report
from hydrodss.study.assemble import read_study
from hydrodss.study.model.calendar import next_month, run_means, run_of_steps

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
    assert (one.trained_on_record, one.held_out) == (False, 0)


def test_it_is_kept_and_printed(project, result, tmp_path):
    save_project(project.keeping(result), tmp_path / "p.hydrodss")
    again = open_project(tmp_path / "p.hydrodss").result(Backtest)
    assert again.yearly_value == result.yearly_value
    assert "Neither had seen" in backtest_report(again, project).section("Verdict").items[-1].paragraphs[0]
    for name in ("backtest.pdf", "backtest.xlsx"):
        hydrodss.write_report(project, tmp_path / name, again)


@pytest.mark.parametrize(
    "sheets",
    [
        {"Study": settings("2 months", "2027-01-01", History_use="Years", Regime_count="Auto")},
        {
            "Study": settings("2 months", "2027-01-01"),
            "Scenarios": "Scenario|Lake\nA|2\nB|7",
        },  # fits only the mean
    ],
)
def test_nothing_that_is_fitted_has_seen_the_year_that_it_meets(sheets):
    """Whatever the first year's second half brings, its first half is run alike."""
    other = np.concatenate([FLOWS[:6], 3 * FLOWS[6:12], FLOWS[12:48]])
    one, two = (hydrodss.backtest(study(MONTHS[:48], flows, **sheets)) for flows in (FLOWS[:48], other))
    assert one.held_out == 4
    for strategy in ("policy", "mean_only"):
        storages = [each.rows("steps", "record", strategy)["storage Lake"].tolist() for each in (one, two)]
        assert storages[0][:6] == storages[1][:6] and storages[0] != storages[1]


def test_it_holds_out_unless_told_not_to(project, result, tmp_path, capsys):
    save_project(project, path := tmp_path / "p.hydrodss")
    assert main(["backtest", str(path), "--no-hold-out", "--json"]) == 0
    seen = json.loads(capsys.readouterr().out)
    assert (result.held_out, seen["held_out"]) == (4, 0)
    assert seen["yearly_value"]["policy"] != result.yearly_value["policy"]
    assert "--no-hold-out" in refused(lambda: hydrodss.backtest(study(MONTHS[:36], FLOWS[:36])))["Inflow history"]


def test_a_week_that_reaches_into_the_held_out_days_is_cleared():
    weeks = "\n".join(f"{date(2001, 1, 3) + timedelta(7 * n)}|4" for n in range(60))
    inputs = without_record(lake(Inflow_history=f"Date|Lake\n{weeks}").inputs, date(2001, 3, 1), date(2001, 4, 1))
    assert np.isnan(read_study(inputs).history.flows).sum() == 5 * 7  # from 28 February to 3 April


def test_the_error_allows_for_years_that_hang_together():
    runs = lfilter([1], [1, -0.6], np.random.default_rng(1).normal(size=(1000, 60)))[:, 20:]
    covered = np.mean([abs(run.mean()) < yearly_error(run) for run in runs])
    assert 0.92 < covered < 0.97  # taken as independent, they would give 0.66


def test_monthly_actuals_miss_no_limit_that_weekly_steps_could_keep():
    """The lake is kept full, so it passes what comes: 9 m3/s in the week that needs it, and else 3."""
    weeks = run_of_steps(date(2001, 1, 1), 52, Period.WEEK)
    flows = [9 if n == 6 else 3 for n in range(52)]
    daily = np.repeat(flows, [week.days for week in weeks])
    rows = (f"{day}|Lake|20|{mean}" for day, mean in zip(MONTHS, run_means(daily, DAYS[:12]), strict=False))
    sheets = {
        "Study": settings("2 weeks", "2027-01-01"),
        "Plants": f"{PLANT_COLUMNS}|Grid points\nLake|0|20|20|10|2|1000|3",
        "Inflows": "When|Lake\n|3\nW07|9",
        "Scenarios": "Scenario|Price factor\nA|1",
        "Prices": "When|Market|All\n|Spot|50",
        "Limits": "Plant|Limit|From|Value\nLake|Min outflow|W07|9",
        "Actuals": "\n".join(["Date|Plant|End storage|Turbine flow", *rows]),
    }
    real = hydrodss.backtest(study([week.start for week in weeks], flows, **sheets)).rows("years", "record", "actual")
    assert (real["penalties"].item(), real["cash"].item()) == pytest.approx((0, daily.sum() * 48 * 50))


def test_gaps_are_left_out_and_partial_actuals_get_their_own_run(monkeypatch):
    monkeypatch.setattr(strategies, "LARGEST_LP", 36)
    monkeypatch.setattr(strategies, "FAR_ENOUGH", 3)
    monkeypatch.setattr(strategies, "YEARS_BEYOND", 1)
    kept = [n for n, day in enumerate(MONTHS) if day.year != 2003]
    result = hydrodss.backtest(
        study([MONTHS[n] for n in kept], FLOWS[kept], Actuals=operated(MONTHS[-18:])), hold_out=False
    )
    assert 2003 not in result.years and len(result.years) == 7
    assert result.rows("years", "actual years", "actual")["start"].tolist() == [date(2007, 7, 1)]
    assert result.yearly_value["foresight"] > result.yearly_value["policy"]
    assert ["gaps" in each.message for each in result.warnings] == [True]


def test_foresight_loses_to_evaporation_what_its_own_lake_does():
    """The surface grows in a straight line, from 100 km2 at a storage of 50 to 200 at 250."""
    levels = [f"Lake|{storage}|{level}" for storage, level in zip((0, 100, 400), (0, 0.0864, 0.216), strict=True)]
    sheets = {
        "Study": settings("2 months", "2027-01-01"),
        "Plants": f"{PLANT_COLUMNS}|Grid points\nLake|50|250|150|6|2|1000|9",
        "Scenarios": "Scenario|Lake\nA|2\nB|7",
        "Inflows": "When|Lake\n|4.5",
        "Levels": "\n".join(["Plant|Storage|Level", *levels]),
        "Evaporation": "When|Lake\n|0.5",
    }
    result = hydrodss.backtest(study(MONTHS[:12], FLOWS[:12], **sheets))
    year, steps = result.rows("years", "record", "foresight").iloc[0], result.rows("steps", "record", "foresight")
    storages = np.array([150, *steps["storage Lake"]])
    lost = (year["inflow_gwh"] - year["hydro_gwh"] - year["spill_gwh"]) * 1000 / 48 - (storages[-1] - 150)
    assert lost == pytest.approx(DAYS[:12] @ (75 + storages[:-1] / 2) * 0.5 / 86.4)


def test_what_it_needs_is_asked_for(planned_lake):
    assert "Add the sheet" in refused(lambda: hydrodss.backtest(planned_lake))["Inflow history"]
    dated = study(Prices="When|Market|All\n2027-01-01|Spot|50\n2027-02-01|Spot|50")
    assert "in a normal year, which this needs" in refused(lambda: hydrodss.backtest(dated))["Prices!C3"]


def test_fuel_is_kept_for_what_the_real_releases_lack():
    """December's load is 15 MW and nothing can be bought. The real lake gave none of it, where the policy gives 12."""
    months = MONTHS[:12]
    rows = (f"{day}|Lake|150|{'0|4' if day.month == 12 else '4|0'}" for day in months)
    sheets = {
        "Inflows": "When|Lake\n|4",
        "Scenarios": "Scenario|Price factor\nA|1",
        "Prices": "When|Market|All\n|Spot|50\nJun|Spot|90",
        "Ties": "Market|Direction|All\nSpot|Import|0",
        "Load": "When|All\n|0\nDec|15",
        "Thermal": "Plant|Max|Cost|Fuel\nSteam|15|5|Coal",
        "Fuel_stores": "Name|Capacity|Start stock\nCoal|12000|0",
        "Fuel_deliveries": "Store|Terms|From|To|Amount|Price\nCoal|Contracted|Jan|Jan|12000|0",
        "Actuals": "\n".join(["Date|Plant|End storage|Turbine flow|Spill", *rows]),
    }
    real = hydrodss.backtest(study(months, np.full(12, 4.0), **sheets), hold_out=False).rows(
        "years", "record", "actual"
    )
    in_december = 15 * 744
    hydro = 8 * ((8760 - 744) * 50 + 720 * 40)
    assert real["value"].item() == pytest.approx(hydro - 5 * in_december + (12000 - in_december) * (90 - 5))
