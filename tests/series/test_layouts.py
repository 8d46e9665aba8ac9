"""Files with tables in their headers, with no header, or in XML. February 2024 averages 15 and March 16."""

# ruff: noqa: E501  # tables: one layout to a line

from datetime import date, timedelta

import pytest
from pytest import approx

from hydrodss import InputError
from hydrodss.series.request import Question, Request
from hydrodss.series.traces import read_traces

DAYS = [date(2024, 2, 1) + timedelta(n) for n in range(60)]
WANT = {"2024-02": 15, "2024-03": 16}
MONTHLY = {f"{year}-{month:02}": month for year in (2020, 2021) for month in range(1, 13)}


def rows(pattern):
    return [pattern.format(d=day, n=day.day, m=day.month) for day in DAYS]


def monthly(pattern):
    return [pattern.format(y=int(label[:4]), m=month) for label, month in MONTHLY.items()]


def counting(last, pattern="{}", separator=","):
    return separator.join(pattern.format(n) for n in range(1, last + 1))


def pi(name, unit, events, more=""):
    header = (
        f"<locationId>A</locationId><parameterId>{name}</parameterId>{more}<missVal>-1</missVal><units>{unit}</units>"
    )
    return [f"<series><header>{header}</header>", *events, "</series>"]


def in_pi(*series):
    return [
        '<TimeSeries xmlns="http://www.wldelft.nl/fews/PI"><timeZone>1.0</timeZone>',
        *(x for each in series for x in each),
        "</TimeSeries>",
    ]


EVENTS = rows('<event date="{d}" time="00:00:00" value="{n}.000" flag="0"/>')
ENDS = [f'<event date="{day + timedelta(1)}" time="00:00:00" value="{day.day}"/>' for day in DAYS]

# fmt: off
DAILY = {
    "day, month, year": rows("7731\t{n}\t{m}\t2024\t{n}.0"),
    "month, day, year": rows("{m} {n} 2024 {n}.0"),
    "newest first": rows("{n};{m};2024;{n},0")[::-1],
    "a header in another language": ["Rok;Měsíc;Den;Průtok", *rows("2024;{m};{n};{n}")],
    "day of the year": rows("2024 {d:%j} {n}.0"),
    "year and month in one": rows("{d:%Y%m},{n},{n}.0"),
    "hours": [f"2024 {day.month} {day.day} {hour} {day.day}.0" for day in DAYS for hour in range(24)],
    "days across": [f"2024,{m},{counting(days)}{',-999' * (31 - days)}" for m, days in ((2, 29), (3, 31))] + [f"2024,{m}{',-999' * 31}" for m in range(4, 13)] + [f"2025,{m}{',-999' * 31}" for m in (1, 2)],
    "a year above months": [f",{counting(31, '{}日')}", "2024年", f"2月,{counting(29)}", f"3月,{counting(31)}"],
    "a year above days": ["Year: 2024", "Day   Feb   Mar   Apr", *(f"{n:3}  {n if n < 30 else '':>4}  {n:4}     -" for n in range(1, 32)), "Mean   15    16"],
    "a dated footer": ["Date,Q", *rows("{d},{n}"), "Rating changes:", "2024-06-01,3"],
    "a remark among the records": ["Date,Q", *rows("{d},{n}")[:9], "Note: gauge moved", *rows("{d},{n}")[9:]],
    "pages": ["Page: 1", "Values:", *rows("{d},{n}")[:9], "Page: 2", "Values:", *rows("{d},{n}")[9:]],
    "PI-XML": in_pi(pi("H.obs", "m", EVENTS[::2]), pi("QINE", "CMS", [*EVENTS, '<event date="2024-04-01" time="00:00:00" value="-1.0"/>'])),
    "PI-XML of means": in_pi(pi("Q", "m3/s", ENDS, "<type>mean</type>")),
    "WaterML 1": ["<r><timeSeries><variableCode>00065</variableCode><values>", *rows('<value dateTime="{d}">1</value>'), "</values></timeSeries>", "<timeSeries><variable><variableCode>00060</variableCode></variable><values>", *rows('<value dateTime="{d}T00:00:00.000">{n}</value>'), "</values></timeSeries></r>"],
    "WaterML 2": ['<w:Collection><om:OM_Observation><om:observedProperty xlink:title="Discharge"/><w:MeasurementTimeseries><w:uom code="m3/s"/>', *rows("<w:point><w:MeasurementTVP><w:time>{d}T00:00:00+10:00</w:time><w:value>{n}</w:value></w:MeasurementTVP></w:point>"), "</w:MeasurementTimeseries></om:OM_Observation></w:Collection>"],
}
BY_MONTH = {
    "a datum's history": ["Datum:", " since:;Height [m]:", " 2018-01-01;512,4", " 2019-12-01;511,9", "Unit:;m3/s", "Values:", *monthly("{y}-{m:02}-01;{m},000")],
    "written another way": ["Datum history", "2019-12-01;511", "Flows", *monthly("{y}-{m:02}-01 00:00;{m}")],
    "with a header of its own": ["Date;Gauge zero", "2019-07-01;511", "Date;Flow", *monthly("{y}-{m:02}-01;{m}")],
    "under one header only": ["Date;Gauge zero", "2019-07-01;511", "Values:", *monthly("{y}-{m:02}-01;{m}")],
    "above an empty line": ["Gauge zero", "2018-01-01;512", "2019-07-01;511", "", *monthly("{y}-{m:02}-01;{m}")],
    "years between empty lines": [*monthly("{y}-{m:02}-01;{m}")[:2], "", *monthly("{y}-{m:02}-01;{m}")[2:]],
    "year and month": monthly("{y} {m} {m}.0"),
    "twelve across": [f"{year},{counting(12)}" for year in (2020, 2021)],
    "and their total": [f"6 {year} {counting(12, separator=' ')} 78" for year in (2020, 2021)],
    "a year above each twelve": [line for year in (2020, 2021) for line in (str(year), *(f"{m};{m},0" for m in range(1, 13)))],
}
# fmt: on


@pytest.mark.parametrize("layout", DAILY)
def test_daily(layout, means):
    assert means(DAILY[layout], unit="m3/s") == approx(WANT)


@pytest.mark.parametrize("layout", BY_MONTH)
def test_monthly(layout, means):
    assert means(BY_MONTH[layout], unit="m3/s") == approx(MONTHLY)


def test_stations_and_centuries_are_asked_about_though_there_is_no_header(means):
    lines = [*rows("1 {m}24 {n} 5.0"), *rows("2 {m}24 {n} {n}.0")]
    with pytest.raises(Question, match="--first-year"):
        means(lines, unit="m3/s")
    with pytest.raises(Question, match="--where"):
        means(lines, unit="m3/s", first_year="2000")
    assert means(lines, unit="m3/s", first_year="2000", where=("#1=2",)) == WANT


def test_a_stations_number_is_never_taken_for_its_missing_figures(means):
    with pytest.raises(InputError, match="No column holds figures"):
        means(rows("7731;{n};{m};2024;"), unit="m3/s")


def test_what_no_rule_foresees_is_pointed_out(means):
    lines = ["9;9;9;2019;9", "A;B (m3/s);C;D;E", *rows("{n};{n}.0;7.5;2024;{m}")]
    with pytest.raises(InputError, match="--first-line and --roles"):
        means(lines)
    assert means(lines, first_line=3, roles="day,figure,,year,month") == WANT


def test_a_day_with_two_figures_in_a_long_record_is_left_out(read):
    days = [date(2024, 1, 1) + timedelta(n) for n in range(121)]
    series = read(["Date,Q (m3/s)", *(f"{day},1" for day in days), "2024-02-03,8"])
    assert [month.mean for month in series.months()] == [1, None, 1, 1]


def test_an_ensemble_in_pi_xml(saved):
    def member(n):
        return pi(
            "Q.fc",
            "m3/s",
            rows(f'<event date="{{d}}" time="12:00:00" value="{n}"/>'),
            f"<ensembleMemberIndex>{n}</ensembleMemberIndex>",
        )

    traces = read_traces(Request(saved(in_pi(pi("Q.obs", "m3/s", EVENTS), member(1), member(2)))))
    assert {name: trace.months()[0].mean for name, trace in traces.members.items()} == {"1": 1, "2": 2}


def test_entities_are_refused(read):
    with pytest.raises(InputError, match="DOCTYPE"):
        read(['<!DOCTYPE a [<!ENTITY b "c">]>', *DAILY["PI-XML"]])


def test_levels_and_storages_are_no_totals(means):
    lines = ["Date,Level (ft),Storage (Mm3),Flow (cfs)", *rows("{d},{n},{n},1")]
    assert means(lines, "level")["2024-02"] == approx(15 * 0.3048)
    assert means(lines, "storage")["2024-02"] == approx(15e6 / 86_400)
