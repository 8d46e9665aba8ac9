"""Daily, weekly and monthly layouts. Each day's figure is its number, so February 2024 averages 15 and March 16."""

# ruff: noqa: E501  # tables: one layout to a line

from datetime import date, datetime, timedelta
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

from hydrodss import InputError
from hydrodss.series.containers.opening import decoded
from hydrodss.series.reader import read_series
from hydrodss.series.request import Question, Request, Source

DAYS = [date(2024, 2, 1) + timedelta(n) for n in range(60)]
MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
WANT = {"2024-02": 15, "2024-03": 16}
CFS = 0.028316846592


def rows(pattern, days=DAYS):
    return [pattern.format(d=day, n=day.day, m=day.month) for day in days]


def numbers(first, last, pattern="{}", separator=","):
    return separator.join(pattern.format(n) for n in range(first, last + 1))


PLAIN = ["Date,Flow (m3/s)", *rows("{d},{n}")]

# fmt: off
LAYOUTS = {
    "plain": (PLAIN, 1),
    "titles and footer": (["River Test, 1990 to 2024", "2024-04-02,exported", "", *PLAIN, "", "Mean,15.5", "Source: us"], 1),
    "newest first": ([PLAIN[0], *PLAIN[:0:-1]], 1),
    "header on each page": ([*PLAIN[:30], "", PLAIN[0], *PLAIN[30:]], 1),
    "given twice": ([*PLAIN, *PLAIN[1:9]], 1),
    "row of units": (["Date,Stage,Flow", ",m,cfs", *rows("{d},7.5,{n}")], CFS),
    "row numbers": ([",Date,Flow [l/s]", *rows("{m}{n},{d},{n}000")], 1),
    "coded columns": (["# 11 00060 00001 Discharge, cubic feet per second (Maximum)", "# 12 00060 00003 Discharge, cubic feet per second (Mean)", "agency_cd\tsite_no\tdatetime\t11_00060_00001\t12_00060_00003\t12_00060_00003_cd", "5s\t15s\t20d\t14n\t14n\t10s", *rows("US\t01234567\t{d}\t90\t{n}\tA:e")], CFS),
    "unit in a column": (["x,y,id,monitoring_location_id,parameter_code,time,value,unit_of_measure,last_modified", *rows("-82.5,35.6,k{d},G-1,00060,{d},{n},ft^3/s,2025-01-{n:02} 10:00:00+00:00")], CFS),
    "parameters in rows": (["Daily Level (m) (PARAM = 2) and Daily Discharge (m3/s) (PARAM = 1)", "ID,PARAM,Date,Value,SYM", *rows("01AB,2,{d:%Y/%m/%d},3.5,"), *rows("01AB,1,{d:%Y/%m/%d},{n},B")], 1),
    "parameters as decimals": (["Discharge (m3/s) (PARAM = 1) and Level (m) (PARAM = 2)", "ID,PARAM,Date,Value", *rows("01AB,1.0,{d},{n}"), "01AB,2.0,2024-04-01,3.5"], 1),
    "months backwards": (["m3/s", ",".join(MONTHS[::-1]) + ",Year", "," * 9 + "16,15,,2024"], 1),
    "semicolons and comments": (["# Latitude (DD): 47.25", "# Catchment area (km²): 1000.0", "# Unit of measure: m³/s", "YYYY-MM-DD;hh:mm; Value", *rows("{d};--:--;   {n}.000")], 1),
    "header in a comment": (["#Station Name,Test", "#Unit Symbol,cumec", "#Timestamp,Value,Quality Code,Interpolation Type", *rows("{d}T09:00:00.000+10:00,{n},10,603")], 1),
    "keys and no header": (["file,timestamp,2024-05-01T10:00:00", "station,id,99001", "dataType,units,m3/s", "data,first,2024-02-01", "data,last,2024-03-31", *rows("{d},{n}")], 1),
    "decimal commas": (["Tidspunkt;Vannføring (m³/s);Korrigert;Kontrollert", *rows("{d} 11:00:00Z;{n},0;0;1")], 1),
    "french": (["# Débit en l/s", "code_station;date_obs_elab;resultat_obs_elab;date_prod;code_statut;longitude;latitude", *rows("K1;{d};{n}000.0;2024-05-{n:02}T01:00:00Z;16;2.35;48.8")], 1),
    "volume a day": (["Date,Flow (ML),Bureau QCode", *rows("{d},{n},A")], 1 / 86.4),
    "a multiple": (["Date,Inflow (1000 cfs)", *rows("{d},{n}")], 1000 * CFS),
    "day first": (["Date;Q [m3/s]", *rows("{d:%d.%m.%Y};{n}")], 1),
    "month first": (["Date,Q [m3/s]", *rows("{m}/{n}/2024 0:00,{n}")], 1),
    "month names": (["Date,Q [m3/s]", *rows('"{d:%b} {n}, 2024",{n}')], 1),
    "compact dates": (["Unit: m3/s", *rows("{d:%Y%m%d}/1200   {n}.0")], 1),
    "split dates": (["Year,Month,Day,Flow (cms)", *rows("2024,{m},{n},{n}")], 1),
    "day of year": (["year doy flow_cms", *rows("2024 {d:%j} {n}")], 1),
    "flags on figures": (["Date\tFlow (m3/s)", *rows("{d}\t{n} E")], 1),
    "spaces and decimal commas": (["Dato Q (m3/s)", *rows("{d} {n},0")], 1),
    "spaces with times": (["time flow_cms", *rows("{d} 00:00 {n}")], 1),
    "fixed width with blanks": (["Date        Water level   Flow (m3/s)  Flag", "-" * 43, *rows("{d}         2.25   {n:11.1f}  A", DAYS[:9]), *rows("{d}                {n:11.1f}", DAYS[9:])], 1),
    "day by month": (["Discharge in m3/s", "YEAR,DD," + ",".join(f"{m},SYM" for m in MONTHS), *(f"2024,{n:02},,,{n if n < 30 else ''},B,{n},," for n in range(1, 32))], 1),
    "month by day": (["Flows, m3/s", "STATION,YEAR,MONTH,NO_DAYS,MONTHLY_MEAN," + numbers(1, 31, "FLOW{0},FLOW_SYMBOL{0}"), "01AB,2024,2,29,99," + numbers(1, 29, "{},"), "01AB,2024,3,31,99," + numbers(1, 31, "{},E")], 1),
    "dated month by day": (["Vazão (m3/s)", "EstacaoCodigo;Data;Hora;Maxima;" + numbers(1, 31, "Vazao{:02}", ";") + ";" + numbers(1, 31, "Vazao{:02}Status", ";"), "5;2024-02-01;;99;" + numbers(1, 29, "{},0", ";") + ";;" + ";1" * 31, "5;2024-03-01;;99;" + numbers(1, 31, "{},0", ";") + ";1" * 31], 1),
    "year by month": (["# m3/s; -9999 is missing", "Year," + ",".join(MONTHS) + ",Annual", "2024,-9999,15,16" + ",-9999" * 9 + ",15.5", "Mean,,15,16"], 1),
    "year by month, fixed width": (["Flow in m3/s", "Year" + "".join(f"{m:>6}" for m in MONTHS), "2024          15    16"], 1),
    "year by month, numbered": (["Unit: m3/s", "Year," + numbers(1, 12), "2024,,15,16"], 1),
    "month by year": (["Unit: m3/s", "Month,2023,2024", "Jan,,", "Feb,,15", "Mar,,16", "Apr,,"], 1),
    "water year of two": (["Unit: m3/s", "Year," + ",".join(MONTHS[9:] + MONTHS[:9]), "2023/24,,,,,15,16"], 1),
    "american water year": (["Unit: cfs", "Water Year," + ",".join(MONTHS[9:] + MONTHS[:9]), "2024,,,,,15,16"], CFS),
    "years and months": (["# Discharge, cubic feet per second", "site_no\tparameter_cd\tts_id\tyear_nu\tmonth_nu\tmean_va", "0123\t00060\t77\t2024\t2\t15", "0123\t00060\t77\t2024\t3\t16"], CFS),
    "year written once": (["Year,Month,Flow (m3/s)", "2024,February,15", ",March,16"], 1),
    "months": (["Month,Flow (m3/s)", "2024-02,15", "2024-03,16"], 1),
    "compact months": (["Date,Flow (m3/s)", "202402,15", "202403,16"], 1),
    "month ends": (["Date,Flow (m3/s)", "2024-02-29,15", "2024-03-31,16"], 1),
}
# fmt: on


@pytest.mark.parametrize("name", LAYOUTS)
def test_layout(name, means):
    lines, factor = LAYOUTS[name]
    assert means(lines) == approx({month: mean * factor for month, mean in WANT.items()})


def test_unnamed_columns_that_count_through_a_year_are_its_dates(means):
    year = [date(2023, 1, 1) + timedelta(n) for n in range(365)]
    assert means(rows("01013500 {d:%Y %m %d} {n}.5 A", year), unit="cfs")["2023-02"] == approx(15 * CFS)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_encodings(encoding, newline, means):
    assert means(newline.join(["Date;Débit (m³/s)", *rows("{d};{n}")]).encode(encoding)) == WANT


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("header", ["Date;Flow [ft³/s]", "Dato;Vannføring", "Data;Vazão", "Date;€/MWh", "Date;£/MWh"])
@pytest.mark.parametrize("end", ["", "\x1a", "\0" * 40], ids=["plain", "DOS", "padded"])
def test_a_few_letters_among_many_figures_are_read_as_they_were_written(encoding, header, end):
    lines = [header, *["2020-01-01;5"] * 300]
    assert decoded(("\n".join(lines) + end).encode(encoding), Source(Request(Path()))).split("\n") == lines


def test_monthly_volumes_go_by_each_months_own_days(means):
    got = means(["Month,Inflow (Mm3)", "2023-02,24.192", "2023-03,26.784", "2024-02,25.056"])
    assert got == approx({"2023-02": 10, "2023-03": 10, "2024-02": 10})


def test_weeks_count_by_their_days_in_the_month(means):
    weeks = [f"{date(2024, 1, 29) + timedelta(7 * n)},{10 * n}" for n in range(6)]
    assert means(["Date,Flow (m3/s)", *weeks]) == approx({"2024-02": (70 + 140 + 210 + 4 * 40) / 29})
    assert means(["Week ending,Flow (m3/s)", *weeks]) == approx({"2024-02": (50 + 140 + 210 + 280 + 3 * 50) / 29})


@pytest.mark.parametrize("code", ["", "-999", "-9999.0", "Ice", "NA", "---", "#N/A", "-77"])
def test_a_month_with_a_missing_day_is_left_out_and_listed(code, read):
    series = read(["# missing values are -77", *PLAIN[:5], f"2024-02-05,{code}", *PLAIN[6:]])
    assert [month.mean for month in series.months()] == [None, 16]
    assert "2024-02 (28 of 29 days)" in series.coverage()[1]


def test_a_figure_flagged_as_missing_is_not_used(means):
    assert means(["Date,Flow (m3/s),Flag", "2024-02-01,0,M", *rows("{d},{n},", DAYS[1:])]) == {"2024-03": 16}


WATER_YEAR = ["Unit: m3/s", "Year," + ",".join(MONTHS[9:] + MONTHS[:9]), "2023,,,,,15,16"]
STATIONS = ["Station,Date,Flow (m3/s)", *rows("Upper,{d},1", DAYS[:29]), *rows("Lower,{d},{n}")]

# fmt: off
QUESTIONS = {
    "unit": (["Date,Flow", *PLAIN[1:]], 1, "m3/s", 1),
    "unit of something else": (["# 5 m3/s is the mean", "Date,Runoff (mm)", *PLAIN[1:]], 2, "m3/s", 1),
    "unit of another figure": (["# Usable storage: 500 Mm3", "Date,Inflow", *PLAIN[1:]], 2, "m3/s", 1),
    "unit over another period": (["Date,Inflow (Mm3/month)", *PLAIN[1:]], 1, "m3/s", 1),
    "missing, the only negative": ([*PLAIN, "2024-04-01,-55"], 62, "-55", 1),
    "unit with a multiple": (["# Flow in m3/s (x 10)", "Date,Flow", *PLAIN[1:]], 2, "10 m3/s", 10),
    "column": (["Date,Upper (m3/s),Lower (m3/s)", *rows("{d},1,{n}")], 1, "Lower", 1),
    "column of peaks": (["Date,Max flow (m3/s)", *PLAIN[1:]], 1, "#2", 1),
    "where": (STATIONS, 31, "Station=Lower", 1),
    "decimal": (["Date\tFlow (m3/s)", *rows("{d}\t{n},000")], 2, "point", 1000),
    "decimal with semicolons": (["Date;Flow (m3/s)", *rows("{d};{n}.000")], 2, "comma", 1000),
    "missing": ([*PLAIN, "2024-04-01,frozen"], 62, "frozen", 1),
    "missing or real": ([*PLAIN, "2024-04-01,-99"], 62, "-99", 1),
    "date_order": (["Date,Flow (m3/s)", "01/02/2024,15", "01/03/2024,16"], 2, "dmy", 1),
    "date_column": (["Date A,Date B,Flow (m3/s)", *rows("{d:%Y}-{m}-{n},{d},{n}")], 1, "Date B", 1),
    "first_year": (["Month,Flow (m3/s)", "Feb-24,15", "Mar-24,16"], 2, "1990", 1),
    "water_year": (WATER_YEAR, 3, "start", 1),
    "table": (["Date,Level (m)", *rows("{d},2"), *PLAIN], 62, "2", 1),
}
# fmt: on


@pytest.mark.parametrize("name", QUESTIONS)
def test_what_is_ambiguous_is_asked_and_the_answer_settles_it(name, read):
    lines, line, answer, factor = QUESTIONS[name]
    option = name.split()[0].rstrip(",")
    with pytest.raises(Question) as asked:
        read(lines)
    assert asked.value.problems[0].where == f"gauge.csv, line {line}"
    assert f"--{option.replace('_', '-')}" in asked.value.problems[0].message
    months = read_series(asked.value.request.answered(option, answer)).months()
    assert {each.label: each.mean for each in months} == approx({month: x * factor for month, x in WANT.items()})


def test_numbered_weeks_are_asked_about(means):
    lines = ["Year,Week,Flow (m3/s)", *(f"2025,{week},{week}" for week in range(1, 6))]
    with pytest.raises(Question, match="--weeks"):
        means(lines)
    assert means(lines, weeks="numbered") == approx({"2025-01": (7 * 10 + 3 * 5) / 31})
    assert means(lines, weeks="iso") == approx({"2025-01": (5 + 7 * 9 + 5 * 5) / 31})


def test_a_station_in_the_rows_can_be_named_as_the_column(means):
    assert means(STATIONS, column="lower") == WANT


def test_years_of_first_days_settle_the_order_of_dates(means):
    got = means(["Date,Flow (m3/s)", *(f"01/{m:02}/{year},{m}" for year in (2022, 2023) for m in range(1, 13))])
    assert (len(got), got["2023-07"]) == (24, 7)


@pytest.mark.parametrize(
    ("lines", "line", "words"),
    [
        ([*PLAIN, "2024-02-03,8"], 62, "two figures"),
        ([*PLAIN[:9], "2024-02-30,8", *PLAIN[9:]], 10, "no date '2024-02-30'"),
        ([*PLAIN[:9], "2024-02-09,9,5", *PLAIN[10:]], 10, "more cells"),
        (["Date;Flow (m3/s)", *rows("{d};{n},5"), "2024-04-01;1.5"], 62, "decimal comma"),
        (["Date,Flow (m3/s)", *(f"{45000 + n},1990" for n in range(9))], 3, "day number"),
        (["Date,Flow (m3/s)", "2020-01-01,1", "2021-01-01,2"], 2, "how long"),
        (["m3/s", "Year " + " ".join(MONTHS), "2022 " + numbers(1, 12, "{}", " "), "2023 100 200"], 4, "line up"),
    ],
)
def test_faults_name_their_line(lines, line, words, read):
    with pytest.raises(InputError, match=words) as refused:
        read(lines)
    assert refused.value.problems[0].where == f"gauge.csv, line {line}"


def test_a_unit_that_contradicts_the_header_is_warned_of(read):
    series = read(PLAIN, unit="cfs")
    assert series.months()[0].mean == approx(15 * CFS)
    assert "The file says m3/s" in series.warnings[0].message


def test_local_inflow_is_the_scaled_gauge_less_the_upstream_one(saved):
    upstream = Request(saved(["Month,Flow (l/s)", "2024-03,4000", "2024-04,1"], "upper.csv"), scale=0.5)
    local = read_series(Request(saved(PLAIN), scale=2), upstream)
    assert [(month.label, month.mean) for month in local.months()] == [("2024-03", approx(2 * 16 - 2))]
    assert local.records == "monthly"


def test_workbook(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.append(["About this file"])
    for title, flow in (("Upper", 1.234), ("Lower", 2.345)):
        sheet = workbook.create_sheet(title)
        sheet.append([None, "Date", "Flow (m3/s)"])
        for day in DAYS:
            sheet.append([None, datetime(day.year, day.month, day.day), flow if day.month == 2 else 987])
    workbook["Upper"]["C4"] = "#DIV/0!"
    workbook.save(path := tmp_path / "gauges.xlsx")
    with pytest.raises(Question, match="--sheet: 'Upper' or 'Lower'"):
        read_series(Request(path))
    with pytest.raises(InputError, match="Upper!C4"):
        read_series(Request(path, sheet="Upper"))
    assert [month.mean for month in read_series(Request(path, sheet="lower")).months()] == approx([2.345, 987])
