"""Adding a series to a study, judged by reading the study back."""

import json
from datetime import date, timedelta

import numpy as np
import pytest
from pytest import approx
from studies import LAKE, PLANT_COLUMNS, book, refused, settings, write_xlsx

from hydrodss import Project
from hydrodss.cli.main import main
from hydrodss.files.workbook import read_workbook
from hydrodss.series.into.hours import add_hours
from hydrodss.series.into.steps import add_series
from hydrodss.study.model.calendar import Days

DAYS = [date(2024, 2, 1) + timedelta(n) for n in range(60)]
FLOWS = ["Date,Flow (m3/s)", *(f"{day},{day.day}" for day in DAYS)]  # February averages 15, and March 16
RIVER = LAKE | {"Plants": f"{PLANT_COLUMNS}\nLake|0|100|50|10|2|1000\nPond|0|100|50|10|2|1000"}
RIVER["Inflows"] = "When|Lake|Pond\n|4|4"
BLOCKS = LAKE | {
    "Study": settings("2 months", "2024-02-01"),
    "Calendar": "Block|Days|From hour|To hour\nPeak|Mon-Fri|6|22\nOff",
}
HOURS = [f"{day},{hour + 1},{hour}" for day in DAYS[:29] for hour in range(24)]
# February 2024 has 21 weekdays, whose hours 6 to 21 add up to 216 of a day's 276.
PEAK, OFF = 13.5, (29 * 276 - 21 * 216) / (696 - 21 * 16)


def history(added, start, days):
    record = Project(added.book).study.history
    return record.flows[(start - record.start).days :][:days]


def on(series, day):
    return series.daily(Days(day, day + timedelta(1)))[0]


def test_a_new_history_keeps_the_days_and_shows_a_gap(read):
    added = add_series(book(**LAKE), read([*FLOWS[:10], *FLOWS[16:]]), "lake")
    want = [*range(1, 10), *[np.nan] * 6, *range(16, 30)]
    assert history(added, DAYS[0], 29)[:, 0] == approx(want, nan_ok=True)


def test_flow_merges_in_the_sheets_own_units_and_spacing(read):
    sheet = "Gauged flows\nDate|Pond [Mm3]|Note\n2024-03-01|26.784|wet\n2024-04-01|25.92"
    added = add_series(book(**RIVER, Inflow_history=sheet), read(FLOWS), "Lake")
    grid = added.book.sheets["Inflow history"]
    assert grid[:2] == (("Gauged flows",), ("Date", "Pond [Mm3]", "Note", "Lake [Mm3]"))
    assert grid[2] == (date(2024, 2, 1), None, None, approx(15 * 29 * 0.0864))
    assert grid[3] == (date(2024, 3, 1), 26.784, "wet", approx(16 * 31 * 0.0864))
    assert history(added, date(2024, 3, 1), 1)[0] == approx([16, 10])


def test_weekly_history_goes_on_from_its_own_weekday(read):
    sheet = "Date|Lake [cfs]\n2024-01-22|100\n2024-01-29|100\n2024-02-05|100"
    added = add_series(book(**LAKE, Inflow_history=sheet), read(FLOWS), "Lake")
    assert history(added, date(2024, 1, 29), 21)[::7, 0] == approx([2.8316846592, 8, 15])
    assert "1 replace" in added.summary


def test_a_monthly_series_in_a_daily_history_is_warned_of(read):
    sheet = "Date|Pond\n2024-01-30|1\n2024-01-31|1"
    added = add_series(book(**RIVER, Inflow_history=sheet), read(["Month,Flow (m3/s)", "2024-02,5"]), "Lake")
    assert history(added, date(2024, 2, 1), 29)[:, 0] == approx([5] * 29)
    assert "each figure is repeated" in added.warnings[0].message


@pytest.mark.parametrize("load", [None, "When|All\n|7", "When|Peak [GWh]|Off [GWh]\nFeb|1|1\nMar|1|1"])
def test_hourly_load_becomes_blocks_by_the_calendar(load, read):
    both = [*HOURS, *(f"{day},{hour + 1},2" for day in DAYS[29:] for hour in range(24))]
    added = add_series(book(**BLOCKS, Load=load), read(["Date,Hour,Load (MW)", *both], "load"), "")
    area = Project(added.book).study.power.areas[0]
    assert on(area.load, date(2024, 2, 10)) == approx([PEAK, OFF])
    assert on(area.load, date(2024, 3, 31)) == approx([2, 2])


def test_prices_for_every_year_leave_other_markets_alone(read):
    study = BLOCKS | {"Study": settings("2 months", "2027-02-01"), "Markets": "Market|Fee\nSpot|50\nFar|50"}
    study["Prices"] = "When|Market|All [$/kWh]\n|Spot|0.02\n|Far|0.09\nFeb|Spot|0.01"
    series = read(["Date,Hour,Price (EUR/MWh)", *HOURS], "price")
    added = add_series(book(**study), series, "Spot", every_year=True)
    spot, far = (market.price for market in Project(added.book).study.power.markets)
    assert [*on(spot, date(2027, 2, 1)), *on(spot, date(2027, 3, 1))] == approx([PEAK, OFF, 20, 20])
    assert on(far, date(2027, 2, 1)) == approx([90, 90])
    assert any("in EUR" in each.message for each in added.warnings)


def test_dated_prices_outside_the_horizon_are_warned_of(read):
    added = add_series(book(**LAKE), read(["Month,Price ($/MWh)", "2020-01,40", "2020-02,60"], "price"), "Spot")
    assert "None of these dates" in added.warnings[0].message


def test_blocks_need_a_calendar_and_the_local_clock(read):
    local = read(["Date,Hour,Load (MW)", *HOURS], "load")
    assert "Calendar" in refused(lambda: add_series(book(**LAKE, Hours="When|Peak|Off\n|1|1"), local, ""))
    utc = read(["Date,Hour (UTC),Load (MW)", *HOURS], "load")
    assert "--time-zone" in refused(lambda: add_series(book(**BLOCKS), utc, ""))["gauge.csv"]


def test_a_record_too_short_to_give_expected_inflows_is_warned_of(read):
    added = add_series(book(**RIVER | {"Inflows": LAKE["Inflows"]}), read(FLOWS), "Pond")
    assert "no figure for Pond" in added.warnings[-1].message


def test_an_unknown_plant_is_refused(read):
    assert "Did you mean 'Lake'" in refused(lambda: add_series(book(**LAKE), read(FLOWS), "Lak"))["--as"]


def test_command(saved, tmp_path, capsys):
    study, output = write_xlsx(book(**LAKE), tmp_path / "study.xlsx"), tmp_path / "new.xlsx"
    upstream = saved(["Date,Flow", *(f"{day},1000" for day in DAYS[:40])], "upper.csv")
    words = ["series", str(saved(FLOWS)), "--kind", "flow", "--json", "--subtract", str(upstream)]
    assert main(words) == 2
    assert "--subtract-unit" in json.loads(capsys.readouterr().out)["problems"][0]["message"]

    words += ["--subtract-unit", "l/s", "--into", str(study), "--as", "Lake"]
    assert main([*words, "-o", str(output)]) == 0
    said = json.loads(capsys.readouterr().out)
    assert (said["unit"], said["months"]) == ("m3/s", {"2024-02": 14})
    assert said["incomplete"] == {"2024-03": {"days": 31, "covered": 11}}
    assert Project(read_workbook(output)).study.history.flows[:3, 0] == approx([0, 1, 2])

    before = study.read_bytes()
    assert [main([*words, "-o", str(study)]), main(words)] == [2, 2]
    assert study.read_bytes() == before


def test_command_prints_a_table_and_the_months_left_out(saved, capsys):
    assert main(["series", str(saved(FLOWS[:-1])), "--kind", "flow"]) == 0
    said = capsys.readouterr().out
    assert "15.00" in said
    assert "Left out: 2024-03 (30 of 31 days)" in said


def test_the_hour_that_the_clocks_skip_gets_no_row_and_a_repeated_one_gets_one(read):
    for day, hours in (("2027-03-28", [0, 1, *range(3, 24)]), ("2026-10-25", [0, 1, 2, *range(2, 24)])):
        series = read(
            ["Time,Price ($/MWh)", *(f"{day} {hour:02}:00,{50 + n}" for n, hour in enumerate(hours))], "price"
        )
        added = add_hours(book(**LAKE | {"Study": settings("2 days", day)}), None, series, "Spot")
        prices = [row[-1] for row in added.book.sheets["Prices"][2:]]
        assert prices == ([*range(50, 73)] if len(hours) == 23 else [50, 51, 52.5, *range(54, 75)])
        assert not added.warnings
