"""JSON, XML, web pages and archives, in agencies' schemes. February 2024 averages 15 and March 16."""

# ruff: noqa: E501  # tables: one scheme to a line

import gzip
import io
import json
import zipfile
from datetime import UTC, date, datetime, timedelta

import pytest
from pytest import approx

from hydrodss import InputError
from hydrodss.series.containers import opening
from hydrodss.series.reader import read_series
from hydrodss.series.request import Question, Request

DAYS = [date(2024, 2, 1) + timedelta(n) for n in range(60)]
WANT = {"2024-02": 15, "2024-03": 16}
CFS = 0.028316846592
PLAIN = "\n".join(["Date,Flow (m3/s)", *(f"{day},{day.day}" for day in DAYS)])


def each(record):
    return [record(day, day.day) for day in DAYS]


def epoch(day):
    return int(datetime(day.year, day.month, day.day, tzinfo=UTC).timestamp())


def usgs(name, code, unit, statistic, factor=1):
    return {
        "sourceInfo": {"siteName": "Test Creek", "siteCode": [{"value": "01234567", "network": "NWIS"}], "siteProperty": [{"value": "ST", "name": "siteTypeCd"}, {"value": "23", "name": "stateCd"}]},
        "variable": {"variableCode": [{"value": code}], "variableName": name, "unit": {"unitCode": unit}, "options": {"option": [{"value": statistic, "name": "Statistic"}]}, "noDataValue": -77.0},
        "values": [{"value": [*each(lambda d, n: {"value": str(n * factor), "qualifiers": ["A"], "dateTime": f"{d}T00:00:00.000"}), {"value": "-77", "qualifiers": ["Ice"], "dateTime": "2024-04-01T00:00:00.000"}], "qualifier": [{"qualifierCode": "A"}], "method": [{"methodID": 5}]}],
    }  # fmt: skip


def nwps(factor):
    hours = (0, 6, 12, 18)
    data = [{"validTime": f"{d}T{h:02}:00:00Z", "generatedTime": "2024-04-01T00:00:00Z", "primary": 3.5, "secondary": d.day * factor} for d in DAYS for h in hours]  # fmt: skip
    return {"issuedTime": "2024-04-01T00:00:00Z", "timeZone": "CST6CDT", "primaryName": "Stage", "primaryUnits": "ft", "secondaryName": "Flow", "secondaryUnits": "kcfs", "data": data}  # fmt: skip


def readings(measure, factor=1):
    return each(lambda d, n: {"measure": {"@id": f"http://example.org/measures/ab12-{measure}-qualified"}, "date": str(d), "dateTime": f"{d}T09:00:00", "value": n * factor, "completeness": "Complete", "quality": "Good"})  # fmt: skip


def nve(name, unit, factor):
    return {"stationId": "1.2.0", "stationName": "Testfoss", "parameter": 1001, "parameterName": name, "method": "Mean", "unit": unit, "observationCount": 60, "observations": each(lambda d, n: {"time": f"{d}T11:00:00Z", "value": n * factor, "correction": 0, "quality": 3})}  # fmt: skip


# fmt: off
JSON = {
    "USGS": ({"value": {"queryInfo": {"criteria": {"variableParam": "[00060, 00065]"}, "note": [{"value": "2024-04-02T10:00:00Z", "title": "requestDT"}, {"value": "x1", "title": "server"}]}, "timeSeries": [usgs("Streamflow, ft&#179;/s", "00060", "ft3/s", "Maximum", 2), usgs("Streamflow, ft&#179;/s", "00060", "ft3/s", "Mean"), usgs("Gage height, ft", "00065", "ft", "Mean", 3)]}}, CFS, {}),
    "features": ({"type": "FeatureCollection", "features": each(lambda d, n: {"type": "Feature", "id": f"k{d}", "geometry": {"type": "Point", "coordinates": [-80.5, 35.1]}, "properties": {"monitoring_location_id": "G-1", "parameter_code": "00060", "statistic_id": "00003", "time": str(d), "value": str(n), "unit_of_measure": "ft^3/s", "qualifier": None, "last_modified": f"2025-01-{n:02}T10:00:00+00:00"}}), "links": [{"rel": "self"}, {"rel": "next"}]}, CFS, {}),
    "NWPS": (nwps(1), 1000 * CFS, {}),
    "NWPS, observed and forecast": ({"observed": nwps(1), "forecast": nwps(2)}, 1000 * CFS, {"column": "observed flow"}),
    "Environment Agency": ({"meta": {"limit": 100}, "items": readings("flow-max-86400-m3s", 2) + readings("flow-m-86400-m3s")}, 1, {}),
    "Hub'Eau": ({"count": 60, "data": each(lambda d, n: {"code_site": "K1", "code_station": "K101", "date_obs_elab": str(d), "resultat_obs_elab": 1000.0 * n, "date_prod": f"2024-05-{n:02}T01:00:00Z", "code_statut": 16, "code_methode": 8, "longitude": 2.35, "latitude": 48.8, "grandeur_hydro_elab": "QmnJ"})}, 1, {"unit": "l/s"}),
    "PEGELONLINE": ([{"timestamp": f"{d}T{h:02}:00:00+01:00", "value": d.day} for d in DAYS for h in range(24)], 1, {"unit": "m3/s"}),
    "NVE": ({"itemCount": 2, "data": [nve("Vannstand", "m", 0.1), nve("Vannføring", "m³/s", 1)]}, 1, {}),
    "SMHI": ({"updated": 1711929600000, "parameter": {"key": "1", "name": "Vattenföring (Dygn)", "unit": "m³/s"}, "station": {"key": "21", "name": "TEST"}, "position": [{"from": 0, "to": 946684800000, "height": 12.5}, {"from": 946684800000, "to": 1711929600000, "height": 13.5}], "value": each(lambda d, n: {"date": 1000 * epoch(d), "value": n, "quality": "G"})}, 1, {}),
    "bare lists": ([{"ts_id": "27", "ts_unitsymbol": "m³/s", "columns": "Timestamp,Value,Quality Code", "data": each(lambda d, n: [f"{d}T00:00:00.000+01:00", n, 200])}], 1, {}),
    "pairs": ({"units": "cfs", "values": each(lambda d, n: [1000 * epoch(d), n])}, CFS, {}),
    "lists side by side": ({"timezone": "GMT", "elevation": 30.0, "daily_units": {"time": "iso8601", "river_discharge": "m³/s", "temperature": "°C"}, "daily": {"time": each(lambda d, n: str(d)), "river_discharge": each(lambda d, n: n), "temperature": each(lambda d, n: 4.5)}}, 1, {}),
    "by date": ({"unit": "m3/s", "flow": dict(each(lambda d, n: (str(d), n)))}, 1, {}),
    "PI": ({"timeZone": "1.0", "timeSeries": [{"header": {"type": "mean", "locationId": "A", "parameterId": "Q", "timeStep": {"unit": "second", "multiplier": "86400"}, "missVal": "-1", "units": "m3/s"}, "events": each(lambda d, n: {"date": str(d + timedelta(1)), "time": "06:00:00", "value": str(n), "flag": "0"})}]}, 1, {}),
}
# fmt: on


@pytest.mark.parametrize("scheme", JSON)
def test_json(scheme, means):
    content, factor, options = JSON[scheme]
    assert means([json.dumps(content)], **options) == approx({month: factor * mean for month, mean in WANT.items()})


def waterml(points, kind="Continuous", about="", spacing=""):
    return [
        f'<w:Collection><om:OM_Observation><om:type x:href="a/TVPObservation"/>{about}<om:observedProperty x:title="Discharge"/><w:MeasurementTimeseries>{spacing}',
        f'<w:DefaultTVPMeasurementMetadata><w:qualifier><s:Quantity><s:uom code="cfs"/><s:value>7</s:value></s:Quantity></w:qualifier><w:uom code="m3/s"/><w:interpolationType x:href="a/{kind}"/></w:DefaultTVPMeasurementMetadata>',
        *(f"<w:point><w:MeasurementTVP>{point}</w:MeasurementTVP></w:point>" for point in points),
        "</w:MeasurementTimeseries></om:OM_Observation></w:Collection>",
    ]


def stamped(time, later=0, more=""):
    return each(lambda d, n: f"<w:time>{d + timedelta(later)}T{time}</w:time><w:value>{n}</w:value>{more}")


def spaced(base, spacing):
    return f"<w:metadata><w:baseTime>{base}</w:baseTime><w:spacing>{spacing}</w:spacing></w:metadata>"


def pi(events, kind="instantaneous", zone="<timeZone>0</timeZone>"):
    header = (
        f"<header><type>{kind}</type><locationId>A</locationId><parameterId>Q</parameterId><units>m3/s</units></header>"
    )
    lines = [f'<event date="{t:%Y-%m-%d}" time="{t:%H:%M:%S}" value="{x}"/>' for t, x in events]
    return [f"<TimeSeries>{zone}<series>{header}", *lines, "</series></TimeSeries>"]


def ending(hours):
    return each(lambda d, n: (datetime(d.year, d.month, d.day) + timedelta(hours=hours), n))


# fmt: off
XML = {
    "a point's qualifier": waterml(stamped("00:00:00Z", more="<w:metadata><w:qualifier><s:value>9</s:value></w:qualifier></w:metadata>")),
    "means up to the morning": waterml(stamped("09:00:00+10:00", 1), "AveragePrec"),
    "means up to the evening": waterml(stamped("23:00:00Z"), "AveragePrec"),
    "means from the evening": waterml(stamped("23:00:00Z", -1), "AverageSucc"),
    "constant up to its time": waterml(stamped("00:00:00Z", 1), "ConstPrec"),
    "equidistant": waterml(each(lambda d, n: f"<w:value>{n}</w:value>"), spacing=spaced("2024-02-01T00:00:00+11:00", "P1D")),
    "equidistant hours": waterml([f"<w:value>{d.day}</w:value>" for d in DAYS for _ in range(4)], "AveragePrec", spacing=spaced("2024-02-01T06:00:00Z", "PT6H")),
    "equidistant months": waterml(["<w:value>15</w:value>", "<w:value>16</w:value>", '<w:value i:nil="true"/>'], "AveragePrec", spacing=spaced("2024-03-01T00:00:00+01:00", "P1M")),
    "summer time": waterml(each(lambda d, n: f"<w:time>{d + timedelta(1)}T00:00:00-0{5 - (d >= date(2024, 3, 10))}:00</w:time><w:value>{n}</w:value>"), "AveragePrec"),
    "PI totals up to the morning": pi(ending(30), "accumulative"),
    "PI means of months": pi([(datetime(2024, 3, 1, 7), 15), (datetime(2024, 4, 1, 7), 16)], "mean"),
}
# fmt: on


@pytest.mark.parametrize("scheme", XML)
def test_xml(scheme, means):
    assert means(XML[scheme]) == approx(WANT)


def test_means_up_to_noon_in_utc_go_by_the_time_zone(means):
    with pytest.raises(Question, match="--time-zone"):
        means(pi(ending(36), "mean"))
    assert means(pi(ending(36), "mean"), time_zone="America/Denver") == approx(WANT)
    assert means(pi(ending(12), "mean"), time_zone="UTC+12") == approx(WANT)


def test_a_zone_with_summer_time_gives_true_moments(read):
    hours = [datetime(2024, 10, 27, hour) for hour in (0, 1, 2, *range(2, 24))]
    zone = "<daylightSavingObservingTimeZone>CET</daylightSavingObservingTimeZone>"
    passing = read(pi(zip(hours, range(25), strict=True), zone=zone)).each_hour.between(date.min, date.max)
    assert passing == [(datetime(2024, 10, 26, 22, tzinfo=UTC) + timedelta(hours=n), n) for n in range(25)]


@pytest.mark.parametrize(
    "lines",
    [
        waterml(stamped("00:00:00Z"), "MaxSucc"),
        waterml(stamped("00:00:00Z"), about='<om:procedure x:title="Merged.DailyMax.24HR"/>'),
        waterml(stamped("00:00:00Z"), about='<om:NamedValue><om:name x:title="Minimum"/></om:NamedValue>'),
        [json.dumps(nve("Vannføring", "m³/s", 1) | {"method": "Max"})],
        [json.dumps(readings("flow-max-86400-m3s"))],
    ],
)
def test_extremes_do_not_pass_as_means(lines, read):
    with pytest.raises(Question, match="the mean flow"):
        read(lines)


def test_a_point_in_another_unit_is_refused(read):
    points = stamped("00:00:00Z")
    points[5] += '<w:metadata><w:uom code="l/s"/></w:metadata>'
    with pytest.raises(InputError, match="line 8: This point is in 'l/s'"):
        read(waterml(points))


# fmt: off
PAGES = {
    "a table": ["<!DOCTYPE html><html><head><title>2024-05-01</title><script>a = '<td>1'</script></head><body><h1>Flows in m&sup3;/s</h1><table>", "<tr><th rowspan=2>Date<th colspan=2>Gauge", "<tr><th>Level<th>Flow", *each(lambda d, n: f"<tr><td>{d:%d.%m.%Y}<td>1,5<td><b>{n},0</b>&nbsp;"), "</table><p>Provisional</body></html>"],
    "dates that reach down": ["<table><tr><td>Date</td><td>Time</td><td>Flow<br>(m3/s)</td></tr>" + "".join(each(lambda d, n: f"<tr><td rowspan='2'>{d}</td><td>00:00</td><td>{n}</td></tr><tr><td>12:00</td><td>{n}</td></tr>")) + "</table>"],
    "text as typed": ["<html><body><pre>", "Date        Q (m3/s)", *each(lambda d, n: f"{d}  {n:6}"), "</pre></body></html>"],
    "Excel's XML": ['<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"><Worksheet><Table>', "<Row><Cell><Data>Date</Data></Cell><Cell><Data>Level</Data></Cell><Cell><Data>Flow (m3/s)</Data></Cell></Row>", *each(lambda d, n: f'<Row><Cell><Data>{d}T00:00:00.000</Data></Cell><Cell ss:Index="3"><Data>{n}</Data></Cell></Row>'), "</Table></Worksheet></Workbook>"],
}
# fmt: on


@pytest.mark.parametrize("page", PAGES)
def test_web_pages(page, means):
    assert means(PAGES[page]) == approx(WANT)


def zipped(*names):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, PLAIN)
    return buffer.getvalue()


def test_archives_are_unpacked_within_the_limit(means, saved, monkeypatch):
    packed = gzip.compress(PLAIN.encode())
    assert means(packed) == WANT
    assert read_series(Request(saved(zipped("a.csv"), "a.zip"))).months()[0].mean == 15
    with pytest.raises(InputError, match="holds 2 files"):
        read_series(Request(saved(zipped("a.csv", "b.csv"), "a.zip")))
    with pytest.raises(InputError, match="cannot be unpacked"):
        means(packed[:-20])
    monkeypatch.setattr(opening, "MOST_BYTES", len(packed))
    with pytest.raises(InputError, match="at most"):
        means(packed)


def test_shift_jis_is_read_once_it_is_named(means):
    months = [f"{m}月," + ",".join(str(n + 1) for n in range(days)) for m, days in ((2, 29), (3, 31))]
    content = "\n".join(["," + ",".join(f"{n + 1}日" for n in range(31)), "2024年", *months]).encode("shift_jis")
    with pytest.raises(InputError, match="--encoding, such as shift_jis"):
        means(content, unit="m3/s")
    with pytest.raises(Question, match="not an encoding"):
        means(content, encoding="Japanese")
    assert means(content, unit="m3/s", encoding="Shift JIS") == WANT
