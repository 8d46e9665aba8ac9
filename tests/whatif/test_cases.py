"""The lake never runs short here, so a day at full flow gains 10 x (48 x price - 1,000) over keeping the water."""

from datetime import date

import numpy as np
import pytest
from studies import PLANT_COLUMNS, book, lake, refused, settings

import hydrodss
from hydrodss.cells.book import Book
from hydrodss.files.project_file import open_project, save_project
from hydrodss.inputs.quick_changes import read_quick_change
from hydrodss.planning.update import update_project
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor
from hydrodss.project.case import Case, QuickChange
from hydrodss.reports.cases.report import cases_report
from hydrodss.study.figures.steps import step_figures
from hydrodss.study.model.calendar import Days
from hydrodss.study.model.clock import Hours
from hydrodss.whatif.cases import ADAPTING, LATE, case_project, new_case, with_case_run
from hydrodss.whatif.outage_starts import outage_case

OCT, NOV, DEC = (date(2026, month, 1) for month in (10, 11, 12))
OUT = "Plant|From|To|MW out\nLake|2026-11-01|2026-11-30|20"


def plenty(forecast=None, **changes):
    sheets = {
        "Study": settings("3 months"),
        "Plants": f"{PLANT_COLUMNS}|Grid points\nLake|0|5000|3000|10|2|1000|3",
        "Prices": "When|Market|All\n|Spot|50\nNov|Spot|80\nDec|Spot|40",
    }
    return lake(forecast, **sheets | changes)


def with_case(project, name, quick=(), **sheets):
    return with_case_run(project, new_case(project, name, book(**sheets), quick), Options(), Monitor())


def under(project, quick=(), **sheets):
    study = case_project(project, new_case(project, "A", book(**sheets), quick)).study
    return study, step_figures(study, study.steps)


@pytest.fixture(scope="module")
def base():
    return hydrodss.plan(hydrodss.train(plenty()))


@pytest.fixture(scope="module")
def project(base):
    return with_case(with_case(base, "Out", Outages=OUT), "Both", ["price x 1.5 in December"], Outages=OUT)


def test_gains_and_their_causes_are_those_worked_by_hand(project, base):
    outage, price = -30 * 10 * (48 * 80 - 1000), 31 * 10 * 48 * 20
    out, both = (case.result for case in project.cases)
    assert (out.gain.mean, out.gain.error, out.yearly_gain) == (pytest.approx(outage), pytest.approx(0, abs=1e-6), None)
    assert both.causes == pytest.approx({"Outages": outage, "Price": price, ADAPTING: 0}, abs=1e-3)
    assert (project.forecast, project.policy, project.plans) == (None, base.policy, base.plans)


def test_cases_outlive_a_save_and_show_side_by_side(project, tmp_path):
    save_project(project, tmp_path / "p.hydrodss")
    again = open_project(tmp_path / "p.hydrodss")
    assert [again.case_status(case) for case in again.cases] == ["done", "done"]
    assert again.cases[1].quick == (QuickChange("price", 1.5, DEC, date(2026, 12, 31)),)
    assert again.cases[0].result.base is again.last_plan()
    assert "Out loses 852,000 $" in cases_report(again).section("Side by side").items[0].paragraphs[0]
    hydrodss.write_report(again, tmp_path / "cases.pdf")


def test_adopting_makes_the_case_the_base(project):
    adopted = hydrodss.adopt_case(project, "out")
    assert len(adopted.study.outages) == 1
    assert adopted.plan_status(adopted.last_plan()) == "done"
    assert adopted.case_status(adopted.case_named("Both")) == "out of date"
    assert "Run 'Both' first" in refused(lambda: hydrodss.adopt_case(adopted, "Both"))["Cases"]
    # Its outage is now the forecast's own, and is not counted twice.
    assert hydrodss.cases(adopted).cases[0].result.gain.mean == pytest.approx(31 * 10 * 48 * 20)


def test_cases_follow_the_base_to_the_next_month(project):
    forecast = book(Start="Date|Plant|Storage\n2026-11-01|Lake|2800", Prices="When|Market|All\n2026-12-01|Spot|100")
    moved = update_project(project, forecast, Options(), Monitor())
    assert [moved.case_status(case) for case in moved.cases] == ["out of date"] * 2
    assert cases_report(moved).out_of_date
    assert hydrodss.cases(moved).cases[1].result.causes["Price"] == pytest.approx(31 * 10 * 48 * 50)


def test_a_broken_case_says_why_and_harms_nothing(project):
    broken = Case("Broken", book(Outages=OUT.replace("Lake", "Lak")))
    after = hydrodss.cases(project.with_case(broken))
    assert "Outages!A2" in after.cases[2].failure and "Did you mean 'Lake'" in after.cases[2].failure
    assert after.cases[:2] == project.cases
    assert "Outages!A2" in refused(lambda: with_case(project, "Out", Outages=OUT.replace("Lake", "Lak")))


def test_a_case_is_trained_on_the_bases_own_grid():
    case = with_case(hydrodss.train(plenty(), method="sdp", grid=[2]), "A", Outages=OUT).cases[0]
    assert (case.result.policy.values.grid.shape, case.result.policy.training.method) == ((2,), "sdp")


def test_a_base_that_is_behind_is_refused(base):
    behind = base.changed(forecast=book(Outages=OUT))
    assert "Update first" in refused(lambda: with_case(behind, "A", ["price x 2"]))["Training"]


def test_a_lasting_change_gains_in_a_normal_year(base):
    """A tenth more energy from the same 4 m3/s, which all goes in November at 80 and then at 50."""
    case = with_case(base, "Runner", Plants="Plant|HK\nLake|2.2").cases[0]
    november = 30 * 10
    assert case.result.yearly_gain.mean == pytest.approx(0.2 * 24 * (november * 80 + (4 * 365.25 - november) * 50))


def test_a_lasting_price_gains_every_year_though_the_forecast_has_dated_ones():
    base = hydrodss.train(plenty({"Prices": "When|Market|All\n2026-10-01|Spot|55"}))
    case = with_case(base, "Contract", Prices="When|Market|All\nNov|Spot|90").cases[0]
    assert case.result.yearly_gain.mean == pytest.approx(30 * 10 * 48 * 10)


@pytest.mark.parametrize("home", ["study", "forecast"])
def test_an_outage_with_the_same_reason_is_moved(home):
    planned = {"Outages": "Plant|From|To|MW out|Reason\nLake|2026-11-01|2026-11-30|20|Rewind"}
    base = hydrodss.train(plenty(**planned) if home == "study" else plenty(planned))
    costs = hydrodss.outage(base, "Lake", 20, 30, date(2026, 11, 30), DEC, moves="rewind").starts["cost"]
    assert costs.tolist() == pytest.approx([days * 10 * 48 * (40 - 80) for days in (29, 30)], abs=1e-3)
    moved = hydrodss.cases(base.with_case(outage_case("Lake", 20, 30, DEC, "Rewind")))
    assert "takes the place of" in moved.cases[0].result.warnings[0].message
    adopted = hydrodss.adopt_case(moved, moved.cases[0].name)
    assert [str(each.when) for each in adopted.study.outages] == ["2026-12-01 to 2026-12-30"]
    assert adopted.plan_status(adopted.last_plan()) == "done"


def test_the_outage_planner_costs_each_start(base):
    costs = hydrodss.outage(base, "lake", 20, 45, date(2026, 11, 24), DEC)
    day = {price: 10 * (48 * price - 1000) for price in (50, 80, 40)}
    due = {date(2026, 11, 30): day[80] + 31 * day[40] + 13 * day[50], DEC: 31 * day[40] + 14 * day[50]}
    assert dict(costs.starts[["start", "cost"]].values) == pytest.approx(due) and costs.starts["planned_for"].all()
    assert not costs.warnings
    assert (
        case_project(base, outage_case("Lake", 20, 45, OCT)).study.outages[0].when.last
        == date(2026, 11, 14).toordinal()
    )


def test_a_start_that_the_study_cannot_follow_to_its_end_is_not_offered():
    base = hydrodss.train(plenty(Prices="When|Market|All\n2026-10-01|Spot|50\n2026-11-01|Spot|50\n2026-12-01|Spot|50"))
    costs = hydrodss.outage(base, "Lake", 20, 45, date(2026, 11, 10), DEC)
    assert costs.starts["start"].tolist() == [date(2026, 11, 16)]
    assert "2026-11-23 on are not offered" in costs.warnings[0].message and "Prices" in costs.warnings[0].message
    assert "until 2027-01-14" in refused(lambda: hydrodss.outage(base, "Lake", 20, 45, DEC, DEC))["Outage"]
    late = hydrodss.cases(base.with_case(outage_case("Lake", 20, 45, DEC))).cases[0]
    assert late.result is None and "until 2027-01-14" in late.failure


def test_a_cases_outage_is_costed_past_the_horizon_and_its_other_changes_are_not(base):
    late = "Plant|From|To|MW out\nLake|2026-12-01|2027-01-14|20"
    project = with_case(base, "Late", ["price x 2"], Outages=late)
    causes = {"Outages": -31 * 10 * (48 * 40 - 1000), "Price": 480 * (31 * 50 + 30 * 80), ADAPTING: 0}
    causes[LATE] = -14 * 10 * (48 * 50 - 1000)  # the quick change ends with the horizon
    result = project.cases[0].result
    assert result.causes == pytest.approx(causes, abs=1e-3) and result.gain.mean == pytest.approx(sum(causes.values()))
    assert hydrodss.adopt_case(project, "Late").study.steps == base.study.steps


def test_an_outage_with_no_end_is_costed_over_the_horizon(base):
    result = with_case(base, "Retired", Outages="Plant|From|To|MW out\nLake|2026-12-01|9999-12-31|20").cases[0].result
    assert result.gain.mean == pytest.approx(-31 * 10 * (48 * 40 - 1000)) and "no end" in result.warnings[-1].message


def test_moving_an_outage_saves_its_days_past_the_horizon():
    base = hydrodss.train(plenty(Outages="Plant|From|To|MW out|Reason\nLake|2027-01-01|2027-01-30|20|Rewind"))
    due = 30 * 10 * 48 * (40 - 50)
    assert hydrodss.outage(base, "Lake", 20, 30, DEC, DEC, moves="Rewind").starts["cost"][0] == pytest.approx(due)
    moved = hydrodss.cases(base.with_case(outage_case("Lake", 20, 30, DEC, "Rewind")))
    assert moved.cases[0].result.gain.mean == pytest.approx(-due)


@pytest.mark.parametrize(
    ("asked", "told"),
    [(("Lake", 21, 30, OCT, DEC), "20 MW"), (("Lak", 5, 30, OCT, DEC), "'Lake'"), (("Lake", 5, 0, OCT, DEC), "days"),
     (("Lake", float("nan"), 3, OCT, DEC), "above 0"), (("Lake", 5, 3, DEC, OCT), "No step")],
)  # fmt: skip
def test_an_outage_that_makes_no_sense_is_refused(base, asked, told):
    assert told in refused(lambda: hydrodss.outage(base, *asked))["Outage"]


@pytest.mark.parametrize(
    ("text", "due"),
    [
        ("inflow × 0.75 from November to March", ("inflow", 0.75, NOV, date(2027, 3, 31), "")),
        ("Inflows x0,75 from Sep to Nov", ("inflow", 0.75, date(2026, 9, 1), date(2026, 11, 30), "")),
        ("price at spot +10% in Dec 2026", ("price", 1.1, DEC, date(2026, 12, 31), "spot")),
        ("price -20% from 2026-10-05 to 2026-10-09", ("price", 0.8, date(2026, 10, 5), date(2026, 10, 9), "")),
        ("price +1,000%", ("price", 11, None, None, "")),
        ("price +1,250.5%", ("price", 13.505, None, None, "")),
        ("price +2,5%", ("price", 1.025, None, None, "")),
        ("price x 0,125", ("price", 0.125, None, None, "")),
        ("inflow at Lake * 2", ("inflow", 2, None, None, "Lake")),
    ],
)
def test_quick_changes_are_read(text, due):
    assert read_quick_change(text, plenty().study) == QuickChange(*due)


@pytest.mark.parametrize(
    ("text", "told"),
    [("wetter", "not understood"), ("load x 2", "no load"), ("inflow at Lak x 2", "'Lake'"), ("price -120%", "factor"),
     ("price x 2 in June", "outside the horizon"), ("price x 2 from Smarch", "not a month"),
     ("price +1,125%", "1125 or 1.125"), ("price x 1,000", "factor")],
)  # fmt: skip
def test_quick_changes_that_cannot_work_are_refused(text, told):
    assert told in refused(lambda: read_quick_change(text, plenty().study))["Quick change"]


def test_a_case_wins_over_the_forecast_on_its_own_days_only():
    forecast = {
        "Prices": "When|Market|All\n2026-10-01|Spot|1\n2026-11-01|Spot|2\n2026-12-01|Spot|3",
        "Inflows": "When|Lake [cms-d]\n2026-10-01|62",
    }
    daily = "When|Lake [cfs]\n2026-10-30|1000\n2026-10-31|1000\n2026-11-01|1000"
    study, figures = under(plenty(forecast), Prices="When|Market|All [$/kWh]\nNov|Spot|0.009", Inflows=daily)
    assert [f.price.item() for f in figures] == pytest.approx([1, 9, 3])
    inflows = study.inflows.daily(Days(date(2026, 10, 29), date(2026, 11, 3)))[:, 0]
    assert inflows == pytest.approx([2, 28.316847, 28.316847, 28.316847, 4])


def test_limits_cells_and_storages_are_joined():
    forecast = {
        "Limits": "Plant|Limit|From|To|Value\nLake|Min outflow|2026-10-01|2026-12-31|3",
        "Plants": "Plant|HK|Max turbine flow [cfs]\nLake|3|1000",
        "Start": "Date|Plant|Storage\n2026-10-01|Lake|100",
    }
    study, figures = under(
        plenty(forecast),
        Limits="Plant|Limit|From|Value\nLake|Min outflow|Nov|5",
        Plants="Plant|Max turbine flow\nLake|12",
        Start="Date|Plant|Storage [Mm3]\n2026-10-01|Lake|8.64e1",
    )
    assert [f.limit[0] for f in figures] == [3, 5, 3]
    assert (study.plants[0].max_generation, study.plants[0].start_storage) == pytest.approx((36, 1000))


@pytest.mark.parametrize(
    ("period", "hours"),
    [
        ("Nov|", [3] * 6 + [8] * 18 + [5] * 48),
        ("2026-10-31|2026-10-31", [5] * 24 + [8] * 24 + [3] * 24),
        ("2026-10-31 04:00|2026-10-31 09:00", [3] * 4 + [5] * 5 + [8] * 39 + [3] * 24),
        ("2026-11-01 02:00|2026-11-01 03:00", [3] * 6 + [8] * 20 + [5] + [8] * 21 + [3] * 24),
    ],
)
def test_a_limit_with_a_time_of_day_gives_way_to_the_case(period, hours):
    row = "\nLake|Min outflow|"
    header = "Plant|Limit|From|To|Value"
    forecast = {"Limits": f"{header}{row}2026-10-01|2026-12-31|3{row}2026-10-31 06:00|2026-11-01|8"}
    study, _ = under(plenty(forecast), Limits=f"{header}{row}{period}|5")
    assert study.limits[0].series.daily(Hours(date(2026, 10, 31), date(2026, 11, 3)))[:, 0].tolist() == hours


def test_a_fault_in_a_joined_sheet_is_placed_in_the_cases_own_cell():
    faulty = "Reason|Plant|From|To|MW out\nx|Lake|2026-10-01|2026-10-02|99"
    assert list(refused(lambda: under(plenty({"Outages": OUT}), Outages=faulty))) == ["Outages!E2"]


def test_a_drier_case_scales_the_forecasts_ensemble():
    traces = "When|Plant|Dry|Wet\n2026-10-01|Lake|2|6\n2026-11-01|Lake|4|12"
    study, figures = under(plenty({"Traces": traces}), ["inflow x 0.5 from November"])
    assert [f.inflow[0] for f in figures] == pytest.approx([4, 4, 2])
    assert [trace.daily(Days(NOV, DEC))[0, -1] for trace in study.listed.ensemble] == pytest.approx([2, 6])


def test_quick_changes_scale_every_block_and_plant_of_the_sample():
    project = hydrodss.load(hydrodss.sample(), hydrodss.sample("peace-columbia-forecast"))
    was = step_figures(project.study, project.study.steps)
    _, now = under(project, ["inflow x 0.8", "price +10%", "load -5%"])
    for name, factor in (("inflow", 0.8), ("price", 1.1), ("load", 0.95), ("availability", 1)):
        np.testing.assert_allclose([getattr(f, name) for f in now], [factor * getattr(f, name) for f in was], 1e-9)


HOURLY = "\n".join(f"2026-10-01{f' {hour:02}:00:00' * bool(hour)}|Spot|{10 * hour}" for hour in range(24))


@pytest.mark.parametrize("home", ["study", "forecast"])
@pytest.mark.parametrize(
    ("changes", "first_day", "second_day"),
    [
        ({"quick": ["price x 2"]}, 20 * np.arange(24), 100),
        ({"Prices": "When|Market|All\nOct|Spot|7"}, np.full(24, 7), 7),
        ({"Prices": "When|Market|All\nDec|Spot|7"}, 10 * np.arange(24), 50),
        ({"Prices": "When|Market|All\n2026-10-01 23:00:00|Spot|7"}, [*range(0, 230, 10), 7], 50),
    ],
)
def test_hourly_rows_give_way_to_the_case_and_otherwise_stay(home, changes, first_day, second_day):
    in_study = plenty(Prices=f"When|Market|All\n|Spot|50\n{HOURLY}")
    study, _ = under(in_study if home == "study" else plenty({"Prices": f"When|Market|All\n{HOURLY}"}), **changes)
    prices = study.power.markets[0].price.daily(Hours(OCT, date(2026, 10, 3)))[:, 0]
    assert prices == pytest.approx([*first_day, *[second_day] * 24])
    assert not study.warnings


def test_hourly_inflows_are_scaled():
    study, _ = under(plenty({"Inflows": "When|Lake\n" + HOURLY.replace("|Spot", "")}), ["inflow x 0.01"])
    assert study.inflows.daily(Hours(OCT, date(2026, 10, 3)))[22:25, 0] == pytest.approx([2.2, 2.3, 0.04])


def test_hourly_rows_keep_their_blocks_means():
    project = hydrodss.load(hydrodss.sample())
    market = project.study.power.markets[0].name
    project = project.changed(forecast=book(Prices=f"When|Market|All\n{HOURLY.replace('Spot', market)}"))
    study, figures = under(project, Prices=f"When|Market|All\nDec|{market}|7")
    np.testing.assert_allclose(figures[0].price, step_figures(project.study, study.steps)[0].price)
    np.testing.assert_allclose(figures[2].price[0], 7)
    np.testing.assert_allclose(under(project, ["price x 2"])[1][0].price, 2 * figures[0].price)


def test_a_case_keeps_the_bases_dates():
    assert "Horizon" in refused(lambda: under(plenty(), Study="Setting|Value\nHorizon|2 months"))["Study"]
    assert case_project(plenty(), Case("Empty", Book())).forecast is None
