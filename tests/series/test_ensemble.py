"""ESP traces, read and made into a forecast's ensemble."""

import json
from datetime import date, timedelta

import pytest
from pytest import approx
from studies import LAKE, PLANT_COLUMNS, book, refused, settings, write_xlsx

from hydrodss import Project
from hydrodss.cli.main import main
from hydrodss.series.into.ensemble import Placing, add_ensemble
from hydrodss.series.request import Request
from hydrodss.series.traces import read_traces
from hydrodss.study.model.calendar import Days

RIVER = LAKE | {
    "Study": settings("4 months", "2027-12-01"),
    "Plants": f"{PLANT_COLUMNS}|Basin\nLake|0|100|50|10|2|1000|North\nPond|0|100|50|10|2|1000|North",
    "Inflows": "When|Lake|Pond\n|30|10",
}


def card(year, extra=0, number=1):
    """From 2 December to 10 March. Each day's flow is its number, and `extra` more."""
    days = [date(year, 12, 1) + timedelta(n) for n in range((date(year + 1, 3, 11) - date(year, 12, 1)).days)]
    lines = ["$ A trace", "DATACARD      SQIN L3/T CMS  24   TEST", f"12  {year}  3   {year + 1}  1   F9.0"]
    for n, day in enumerate(days):
        lines.append(f"{'TEST':12}{day.month:2}{day:%y}{number + n:4}{day.day + extra if n else -999:9}")
    return lines


ESP = ["$  HISTORICAL RUN PERIOD=12/ 2/2027  6 -  3/10/2028 24", *card(1990), *card(1991, 100, 9990)]


@pytest.fixture
def traces(saved):
    return read_traces(Request(saved(ESP)))


def test_traces_read_as_a_series_keep_their_own_dates(means):
    assert means(ESP) == {"1991-01": 16, "1991-02": 14.5, "1992-01": 116, "1992-02": 115}


def test_several_figures_to_a_line_and_six_hour_steps(means):
    lines = [f"{'TEST':12} 223{n:4}" + "".join(f"{n + k:9.3f}" for k in range(4)) for n in range(1, 29)]
    assert means(["DATACARD      QIN  L3/T CMS   6   TEST", " 2  2023  2   2023  4   F9.3", *lines]) == {"2023-02": 16}


def test_a_lost_line_is_refused_since_days_are_counted(read):
    assert "gauge.csv, line 35" in refused(lambda: read([*ESP[:9], *ESP[10:]]))


def test_traces_move_into_a_leap_year_and_part_periods_are_told_of(traces):
    made = add_ensemble(book(**RIVER), None, traces, Placing("Lake"))
    assert [step.start for step in made.periods] == [date(2027, 12, 1), date(2028, 1, 1), date(2028, 2, 1)]
    # 29 February of the first trace lies between the 28th and 1 March.
    assert made.flows.ravel() == approx([16.5, 116.5, 16, 116, (406 + 14.5) / 29, 115])
    said = " ".join(each.message for each in made.warnings)
    assert "30 of the 31 days from 2027-12-01. Their mean" in said
    assert "10 of the 31 days from 2028-03-01. It is left out" in said
    inflows = Project(book(**RIVER), made.book).study.inflows.daily(Days(date(2028, 1, 1), date(2028, 3, 2)))
    assert [*inflows[0], *inflows[-1]] == approx([66, 10, 30, 10])


def test_a_leap_day_is_dropped_in_a_common_year(traces):
    study = book(**RIVER | {"Study": settings("2 months", "2027-02-01")})
    made = add_ensemble(study, None, traces, Placing("Lake", least_cover=30))
    assert made.flows.ravel() == approx([14.5, 114.5, 5.5, 105.5])
    assert any("river and snow of 2027-12-02" in each.message for each in made.warnings)


def test_a_basin_is_split_as_its_expected_inflows_are(saved):
    made = add_ensemble(book(**RIVER), None, read_traces(Request(saved(ESP), scale=0.5)), Placing("north"))
    study = Project(book(**RIVER), made.book).study
    assert study.inflows.daily(Days(date(2028, 1, 1), date(2028, 1, 2)))[0] == approx([33 * 0.75, 33 * 0.25])


def test_weeks_follow_the_forecasts_start_and_the_forecast_is_kept(traces):
    study = book(**RIVER | {"Study": settings("2 weeks, 2 months", "2027-12-01")})
    forecast = book(Start="Date|Plant|Storage\n2028-01-04|Lake|9\n2028-01-04|Pond|9")
    first = add_ensemble(study, forecast, traces, Placing("Pond"))
    assert [(step.start.day, step.days) for step in first.periods] == [(4, 7), (11, 7), (18, 14), (1, 29)]
    assert first.flows[:3, 0] == approx([7, 14, 24.5])
    both = add_ensemble(study, first.book, traces, Placing("Lake"))
    again = add_ensemble(study, both.book, traces, Placing("Lake"))
    assert again.book.sheets["Start"] == forecast.sheets["Start"]
    assert [row[1] for row in again.book.sheets["Traces"][1:]] == ["Pond"] * 4 + ["Lake"] * 4


def test_other_weather_years_are_not_mixed_in(traces):
    forecast = book(Traces="When|Plant|1990|1950\n2028-01-01|Pond|1|2")
    said = refused(lambda: add_ensemble(book(**RIVER), forecast, traces, Placing("Lake")))
    assert "1950 and 1991" in said["Traces!A2"]


def test_a_table_with_a_column_for_each_trace(saved):
    lines = ["Flow in m3/s", "Date,1990,1991,Mean", *(f"2028-01-{n:02},{n},7,9" for n in range(1, 32))]
    made = add_ensemble(book(**RIVER), None, read_traces(Request(saved(lines))), Placing("Lake"))
    assert (made.names, made.flows.tolist()) == (("1990", "1991"), [[16, 7]])


def test_plan_and_update_take_the_commands_forecast(saved, tmp_path, capsys):
    study = write_xlsx(book(**LAKE | {"Study": settings("4 months", "2027-12-01")}), tmp_path / "study.xlsx")
    project, forecast = str(tmp_path / "lake.hydrodss"), str(tmp_path / "forecast.xlsx")
    quick = ["--method", "sdp", "--grid", "3", "--workers", "1", "--solver", "highs"]
    assert main(["train", str(study), "-o", project, *quick]) == 0
    words = ["--kind", "flow", "--ensemble", "--scale", "0.1", "--into", project, "--as", "Lake", "-o", forecast]
    assert main(["series", str(saved(ESP)), *words]) == 0
    for command, *more in (["plan"], ["update", *quick]):
        capsys.readouterr()
        assert main([command, project, "--forecast", forecast, "--json", *more]) == 0
        inflows = [step["plants"]["Lake"]["inflow"] for step in json.loads(capsys.readouterr().out)["steps"]]
        assert inflows == approx([6.65, 6.6, 6.475, 4])
