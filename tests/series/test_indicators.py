"""Snow pillows, snow courses and climate indices, read and added to a study or a forecast."""

# ruff: noqa: E501  # tables: one layout to a line

import json
from datetime import date, timedelta

import pytest
from pytest import approx
from studies import LAKE, book, refused, write_xlsx

import hydrodss
from hydrodss.cli.main import main
from hydrodss.series.into.indicators import add_readings
from hydrodss.series.request import Question

DAYS = [date(2026, 1, 1) + timedelta(n) for n in range(12)]
CDEC = "STATION_ID,DURATION,SENSOR_NUMBER,SENSOR_TYPE,DATE TIME,OBS DATE,VALUE,DATA_FLAG,UNITS"
SWE = "Snow Water Equivalent (in) Start of Month Values"


def pillow(inches):
    return [CDEC, *(f"AAA,D,3,SNOW WC,{day:%Y%m%d} 0000,{day + timedelta(1):%Y%m%d} 0400,{x}, ,INCHES" for day, x in zip(DAYS, inches, strict=False))]  # fmt: skip


# fmt: off
COURSES = {
    "CDEC": [CDEC, "AAA,M,3,SNOW WC,20260201 0000,20260129 0000,10.0, ,INCHES", "AAA,M,3,SNOW WC,20260301 0000,,---, ,INCHES", "AAA,M,3,SNOW WC,20260401 0000,20260403 0000,20.0,r,INCHES"],
    "by month": ["# Test Meadow", f"Date,Snow Depth (in) Start of Month Values,{SWE}", "Feb 2026,40,10.0", "Mar 2026,,", "Apr 2026,70,20.0"],
    "by water year": ["Water Year" + "".join(f",{m}" * 3 for m in ("Feb", "Mar", "Apr")), f",Snow Water Equivalent Collection Date Start of Month Values,Snow Depth (in) Start of Month Values,{SWE}" * 3, "2025,,,,,,,,,", "2026,Jan 29,40,10.0,,,,Mar 30,70,20.0"],
    "JSON": [json.dumps([{"stationTriplet": "999:WY:SNTL", "data": [{"stationElement": {"elementCode": code, "storedUnitCode": "in"}, "values": [{"date": "2026-02-01", "value": 10 * x}, {"date": "2026-04-01", "value": 20 * x}]} for code, x in (("PREC", 2), ("WTEQ", 1))]}])],
}
# fmt: on


@pytest.mark.parametrize("layout", COURSES)
def test_courses(layout, read):
    series = read(COURSES[layout], "indicator")
    assert (series.unit, series.readings()) == ("mm", approx({date(2026, 2, 1): 254, date(2026, 4, 1): 508}))


def test_codes_and_spikes_are_left_out_and_storms_are_kept(read):
    inches = [-0.3, "---", 1, 1, 30, 1.2, -99.9, 9, 9.1, 0, 9.2, 17]
    series = read(pillow(inches), "indicator")
    assert series.readings() == approx({DAYS[n]: 25.4 * max(inches[n], 0) for n in (0, 2, 3, 5, 7, 8, 10, 11)})
    assert (
        "2026-01-05, 762 mm, is taken for a fault of the sensor, and left out. So are 1 more"
        in series.warnings[0].message
    )
    assert max(read(pillow([9, 9, 9, 60]), "indicator").readings()) == DAYS[2]


def test_snow_needs_its_unit_and_an_index_is_known_when_its_month_is_over(read):
    with pytest.raises(Question, match="--unit"):
        read(["Date,SWE", "2026-01-01,5", "2026-01-02,6"], "indicator")
    index = read(["Year,Month,ONI", "2025,11,-1.5", "2025,12,0.5", "2026,1,-99.9"], "indicator")
    assert (index.unit, index.readings()) == ("", {date(2025, 12, 1): -1.5, date(2026, 1, 1): 0.5})


def test_readings_join_the_sheet_in_its_unit(read):
    study = book(**LAKE, Indicators="Date|Snow [cm]|ONI\n2026-02-01|1|0.5\n2026-05-01|2|")
    series = read(COURSES["CDEC"], "indicator")
    added = add_readings(study, None, series, "snow")
    rows = [(str(row[0]), *row[1:3]) for row in added.book.sheets["Indicators"][1:]]
    assert [row[:2] for row in rows] == [("2026-02-01", 25.4), ("2026-04-01", 50.8), ("2026-05-01", 2)]
    assert (rows[0][2], added.warnings) == (0.5, [])
    assert "have no unit" in refused(lambda: add_readings(study, None, series, "ONI"))["--as"]
    assert "no indicator 'Rain'" in refused(lambda: add_readings(study, book(), series, "Rain"))["--as"]


def test_the_command_writes_the_record_and_then_the_latest(saved, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_xlsx(book(**LAKE), tmp_path / "lake.xlsx")
    write_xlsx(book(Inflows="When|Lake\n|5"), tmp_path / "wet.xlsx")
    saved(COURSES["CDEC"], "record.csv")
    saved(["Date,SWE (cm)", "2026-09-30,3"], "latest.csv")
    for words in ("record.csv --into lake.xlsx -o a.xlsx", "latest.csv --into a.xlsx --forecast wet.xlsx -o b.xlsx"):
        capsys.readouterr()
        assert main(["series", *words.split(), "--kind", "indicator", "--as", "Snowpack", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["readings"] == {"2026-09-30": 30}
    (snow,) = hydrodss.load("a.xlsx", "b.xlsx").study.indicators
    assert (snow.name, snow.unit, snow.readings.tolist()) == ("Snowpack", "mm", [254, 508, 30])
