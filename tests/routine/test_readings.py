import json
from datetime import date, datetime

import pytest
from pytest import approx
from studies import PLANT_COLUMNS, book, lake, refused, settings, write_xlsx

import hydrodss
from hydrodss.cli.main import main
from hydrodss.inputs.actuals import all_actuals
from hydrodss.inputs.forecasts import with_forecast
from hydrodss.inputs.readings import as_of_today, starting_from_readings, with_readings
from hydrodss.inputs.roll import rolled
from hydrodss.planning.make import made_plan
from hydrodss.progress import Monitor
from hydrodss.reports.hourly.report import hourly_report
from hydrodss.reports.today import today_report

# Water that is kept is worth 1,000 a cms-d, or 20.83 a MWh. The station gives 20 MW, and the forecast takes 12 out.
STUDY = {"Study": settings("2 months"), "Plants": f"{PLANT_COLUMNS}\nLake|0|5000|3000|10|2|1000"}
LIVE = {"Prices": "When|Market|All\n|Spot|80", "Outages": "Plant|From|To|MW out\nLake|2026-10-10|2026-10-20|12"}


def start(when="2026-10-12 06:00:00", storage=2940):
    return f"Date|Plant|Storage\n{when}|Lake|{storage}"


@pytest.fixture(scope="module")
def planned():
    return hydrodss.plan(hydrodss.train(lake(LIVE, Prices="When|Market|All\n|Spot|15", **STUDY), workers=1))


def read(project, **sheets):
    return with_readings(project, book(**sheets))[0]


def hours(project, column="generation_mw"):
    return list(hydrodss.hourly(project, days=1).tables["plants"][column])


def test_readings_steer_the_hours_and_nothing_else(planned, tmp_path):
    project = read(planned, Start=start(), Prices="When|Market|All\n2026-10-12 06:00:00|Spot|10")
    hydrodss.save(project, tmp_path / "a.hydrodss")
    project = hydrodss.load(tmp_path / "a.hydrodss")
    schedule = hydrodss.hourly(project, days=1)
    assert schedule.start == datetime(2026, 10, 12, 6)
    assert list(schedule.tables["plants"]["generation_mw"][:3]) == approx([0, 8, 8])
    assert schedule.tables["plants"]["end_storage"][0] == approx(2940 + 4 / 24)
    assert schedule.training == planned.training
    assert project.plan_status(project.plans[-1]) == "done" and project.policy_knows_forecast
    assert not hourly_report(schedule, project).out_of_date
    assert hourly_report(schedule, read(project, Start=start("2026-10-13 06:00:00"))).out_of_date
    assert [(each.end, each.figure) for each in all_actuals(project)[0]] == [(date(2026, 10, 12), 2940)]


def test_a_forced_outage_stands_until_other_readings_end_it(planned):
    outage = "Plant|From|To|MW out\nLake|2026-10-12 06:00:00|{}|5"
    project = read(
        read(planned, Start=start(), Outages=outage.format("2026-10-30")), Start=start("2026-10-13 06:00:00")
    )
    assert hours(project) == approx([3] * 24)
    other = book(Outages="Plant|From|To|MW out\nLake|2026-10-25|2026-10-26|1")
    assert "still stands" in with_readings(project, other)[1][0].message
    assert hours(read(project, Outages=outage.format("2026-10-13 08:00:00")))[:3] == approx([3, 3, 8])


def test_what_was_sold_yesterday_stands_beside_todays_sales(planned):
    sold = "When|Market|All\n2026-10-12 {}:00:00|Spot|{}"
    project = read(read(planned, Start=start(), Sold=sold.format("07", 3)), Sold=sold.format("09", 5))
    assert hours(project)[:5] == approx([8, 3, 8, 5, 8])


def test_a_later_forecast_leaves_only_the_readings_hours_and_outages(planned):
    prices = "When|Market|All\n|Spot|5\n2026-11-01 01:00:00|Spot|7"
    project = read(planned, Start=start("2026-10-31 06:00:00"), Prices=prices)
    project = hydrodss.train(rolled(project, book(Start=start("2026-11-01", 2800))), workers=1)
    schedule = hydrodss.hourly(project, days=1)
    assert schedule.tables["plants"]["start_storage"][0] == 2800
    assert list(schedule.tables["trade"]["price"][:3]) == approx([80, 7, 80])


def test_the_days_before_a_plan_that_is_made_ahead_follow_the_one_before(planned, tmp_path):
    november = book(Start=start("2026-11-01", 2800), Prices="When|Market|All\n|Spot|5")
    project = with_forecast(read(planned, Start=start("2026-10-28 06:00:00")), november)[0]
    hydrodss.save(made_plan(project, Monitor()), tmp_path / "a.hydrodss")
    project = read(hydrodss.load(tmp_path / "a.hydrodss"), Start=start("2026-10-29 06:00:00", 2890))
    project = read(project, Prices="When|Market|All\n2026-10-29 06:00:00|Spot|10\n2026-11-01 07:00:00|Spot|60")
    schedule = hydrodss.hourly(project, days=1)
    assert schedule.training == planned.training and not hourly_report(schedule, project).out_of_date
    assert list(schedule.tables["plants"]["generation_mw"][:2]) == approx([0, 20])
    assert hydrodss.today(project).due == () and project.plan_status(project.plans[-1]) == "done"
    project = read(project, Start=start("2026-11-01 06:00:00", 2870))
    assert project.outgoing is None and hours(project)[:3] == approx([0, 20, 0])


def test_read_figures_win_over_an_ensemble():
    traces = "Scenario|When|Lake|Price factor\nWet|2026-10-01|8|1.5\nDry|2026-10-01|4|1.5"
    project = hydrodss.train(lake({"Scenarios": traces}, **STUDY), workers=1)
    inflows, prices = "When|Lake\n2026-10-11|9\n2026-10-12|9", "When|Market|All\n2026-10-12 06:00:00|Spot|10"
    schedule = hydrodss.hourly(read(project, Start=start(), Inflows=inflows, Prices=prices), days=1)
    assert list(schedule.tables["plants"]["inflow"]) == approx([9] * 18 + [6] * 6)
    assert list(schedule.tables["trade"]["price"][:2]) == approx([10, 75])


def test_readings_that_cannot_be_name_their_cell(planned):
    assert list(refused(lambda: read(planned, Start=start(storage=9000)))) == ["Start!C2"]
    assert list(refused(lambda: read(planned, Prices="When|Market|All\n2026-10-01|Spit|5"))) == ["Prices!B2"]
    assert "old file" in refused(lambda: read(planned, Start=start("2026-09-12")))["Start"]
    assert "forecast" in refused(lambda: read(planned, Study=settings()))["Study"]


def test_today_interpolates_and_says_when_a_plan_is_due(planned):
    """Ten cms-d are all sold in October, at 80 x 48 each; from November on they earn 30 x 48."""
    prices = "When|Market|All\n2026-10-01|Spot|80\n2026-11-01|Spot|30"
    dry = lake(
        Prices=prices, Inflows="When|Lake\n|0", **STUDY | {"Plants": f"{PLANT_COLUMNS}\nLake|0|200|100|10|2|1000"}
    )
    project = hydrodss.plan(hydrodss.train(dry, workers=1))
    today = hydrodss.today(read(project, Start=start("2026-10-08 18:00:00", 10)))
    assert today.lakes["water_value"][0] == approx(0.75 * 3840 + 0.25 * 1440)
    assert today.lakes["plan_storage"][0] == approx(75)
    assert today.due == ("Lake is below the plan's range.",)
    assert "A new plan is due" in today_report(today, project).sections[0].items[0].paragraphs[0]
    assert hydrodss.today(read(project, Start=start("2026-10-08 18:00:00", 72))).due == ()
    assert "October" in hydrodss.today(read(project, Start=start("2026-11-02", 0))).due[0]


def test_a_new_plan_can_start_from_the_readings(planned):
    project = starting_from_readings(read(planned, Start=start(storage=1000)))
    assert (project.study.steps[0].start, project.study.start_storage[0]) == (date(2026, 10, 12), 1000)
    assert not project.study.warnings and len(as_of_today(project).study.named_outages) == 1


def test_a_start_alone_keeps_the_live_forecast(planned, tmp_path, capsys):
    path, levels = tmp_path / "a.hydrodss", write_xlsx(book(Start=start()), tmp_path / "levels.xlsx")
    hydrodss.save(planned, path)
    assert main(["hourly", str(path), "--forecast", str(levels), "--days", "1", "-o", str(path), "--json"]) == 0
    assert [
        each["plants"]["Lake"]["generation_mw"] for each in json.loads(capsys.readouterr().out)["periods"]
    ] == approx([8] * 24)
    saved = hydrodss.load(path)
    assert saved.forecast.fingerprint == planned.forecast.fingerprint and saved.training == planned.training
    assert hydrodss.hourly(planned, levels, days=1).tables["plants"]["generation_mw"].max() == approx(8)
    for study in (hydrodss.load(planned, levels).study, rolled(planned, book(Start=start())).study):
        assert (study.steps[0].start, len(study.named_outages)) == (date(2026, 10, 12), 1)
        assert study.forecast.sheets["Prices"] == planned.forecast.sheets["Prices"]


def test_any_other_forecast_names_what_it_drops(planned, tmp_path):
    other = book(Start=start("2026-10-12"), Prices="When|Market|All\n2026-10-01|Spot|70")
    for told in (
        with_forecast(planned, other)[1],
        hydrodss.check(planned, write_xlsx(other, tmp_path / "f.xlsx")),
        rolled(planned, other).study.warnings,
    ):
        said = " ".join(each.message for each in told)
        assert "had Lake out" in said and "Prices (Spot 2026-11-01 to 2026-11-30)" in said
    assert with_forecast(planned, book(Start=start("2026-10-25"), Prices=LIVE["Prices"]))[1] == []
