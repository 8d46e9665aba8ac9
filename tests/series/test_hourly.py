"""Hourly and finer layouts. Each figure is the clock hour in which its period starts, so a day averages 11.5."""

# ruff: noqa: E501  # tables: one layout to a line

from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from pytest import approx

from hydrodss import InputError
from hydrodss.series.request import Question

ZONE = ZoneInfo("America/New_York")  # 02:00 is skipped on 10 March 2024, and 01:00 repeated on 3 November


def moments(month, minutes=60):
    start, end = (datetime(2024, m, 1, tzinfo=ZONE).astimezone(UTC) for m in (month, month + 1))
    step = timedelta(minutes=minutes)
    return [(start + n * step).astimezone(ZONE) for n in range((end - start) // step)]


def rows(pattern, month=2, minutes=60):
    def row(t):
        end = t.replace(tzinfo=None) + timedelta(minutes=minutes)
        count = (t.astimezone(UTC) - t.replace(hour=0, minute=0, fold=0)) // timedelta(minutes=minutes) + 1
        part = t.minute // minutes + 1
        return pattern.format(t=t, end=end, utc=t.astimezone(UTC), h=t.hour, he=t.hour + 1, count=count, part=part)

    return list(map(row, moments(month, minutes)))


# fmt: off
LAYOUTS = {
    "start times": ("Date/Time\tLoad (MW)\tWind (MW)", "{t:%m/%d/%Y %H:%M}\t{h}\t5", 15),
    "hours 1 to 24": ("Date,Hour,Demand (MW)", "{t:%Y-%m-%d},{he},{h}", 60),
    "hours 0 to 23": ("Year,Month,Day,Hour,Demand (MW)", "2024,{t.month},{t.day},{h},{h}", 60),
    "hour with the date": ("Date (HE),Price ($),AIL Demand (MW)", '"{t:%m/%d/%Y} {he:02}","9.5","{h}"', 60),
    "hour ending 24:00": ("Hour Ending,Load (MW)", "{t:%m/%d/%Y} {he:02}:00,{h}", 60),
    "hour ending apart": ("Delivery Date,Hour Ending,Repeated Hour Flag,Load (MW)", "{t:%m/%d/%Y},{he:02}:00,N,{h}", 60),
    "hour and interval": ("Delivery Date,Delivery Hour,Delivery Interval,Load (MW)", "{t:%m/%d/%Y},{he},{part},{h}", 15),
    "twelve-hour clock": ("datetime_beginning_utc,datetime_beginning_ept,zone,mw", "{utc:%m/%d/%Y %I:%M:%S %p},{t:%m/%d/%Y %I:%M:%S %p},AE,{h}", 60),
    "zone in a column": ('"Time Stamp","Time Zone","Name","PTID","Load (MW)"', '"{t:%m/%d/%Y %H:%M:%S}","{t:%Z}","WEST",61752,{h}', 30),
    "local day beside UTC": ("INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,OPR_DT,OPR_HR,OPR_INTERVAL,MW", "{utc:%Y-%m-%dT%H:%M:%S}-00:00,{utc:%Y-%m-%dT%H}:59:59-00:00,{t:%Y-%m-%d},{he},0,{h}", 60),
    "ranges": ('"Time (CET/CEST)","Day-ahead Load Forecast [MW]","Actual Total Load [MW]"', '"{t:%d.%m.%Y %H:%M} - {end:%d.%m.%Y %H:%M}","7","{h}"', 60),
    "ranges of hours": (";Hours;Consumption (MWh)", "{t:%d-%m-%Y};{h:02}\xa0-\xa0{end:%H};{h},00", 60),
    "start and end": ("Delivery Start (CET);Delivery End (CET);Load (MW)", "{t:%d.%m.%Y %H:%M:%S};{end:%d.%m.%Y %H:%M:%S};{h}", 60),
    "trading periods": ("TradingDate,TradingPeriod,Load (MW)", "{t:%Y-%m-%d},{count},{h}", 30),
    "hours counted through": ("Fecha;Hora;Demanda (MW)", "{t:%Y-%m-%d};{count};{h}", 60),
    "offsets": ("time,load_mw", "{t:%Y-%m-%dT%H:%M:%S%z},{h}", 60),
    "unnamed ends": ("SETTLEMENTDATE,Demand (MW)", "{end:%Y/%m/%d %H:%M:%S},{h}", 30),
    "hhmm": ("Date,Time,Load (MW)", "{t:%Y-%m-%d},{t:%H%M},{h}", 30),
}
# fmt: on
MEANS = {2: 11.5, 3: (31 * 276 - 2) / 743, 11: (30 * 276 + 1) / 721}


@pytest.mark.parametrize("month", MEANS)
@pytest.mark.parametrize("name", LAYOUTS)
def test_layout_with_the_days_on_which_clocks_change(name, month, read):
    header, pattern, minutes = LAYOUTS[name]
    series = read([header, *rows(pattern, month, minutes)], "load")
    assert {each.label: each.mean for each in series.months()} == approx({f"2024-{month:02}": MEANS[month]})
    assert series.means[5] == approx(np.arange(24))


@pytest.mark.parametrize(("name", "count"), [("HE{}", 24), ("{}", 24), ("TP{}", 48)])
def test_a_column_for_each_hour(name, count, read):
    header = ",".join(["Date", *(name.format(n + 1) for n in range(count + count // 24)), "Total"])
    figures = ",".join(str(n * 24 // count) for n in range(count))
    days = [f"2024-02-{day:02},{figures}{',' * (count // 24)},276" for day in range(1, 30)]
    series = read(["Prices in EUR/MWh", header, *days], "price")
    assert (series.unit, series.months()[0].mean) == ("EUR/MWh", 11.5)
    assert series.means[5] == approx(np.arange(24))


def test_energy_counts_over_its_own_period(means):
    assert means(["Time,Load (MWh)", *rows("{t:%Y-%m-%d %H:%M},25", minutes=15)], "load") == approx({"2024-02": 100})


def test_prices_per_kwh_and_negative_ones(means):
    assert means(["Time,Price (c/kWh)", *rows("{t:%Y-%m-%d %H:%M},-1.5")], "price") == approx({"2024-02": -15})


def test_a_price_of_minus_999_is_asked_about(means):
    lines = ["Time,Price ($/MWh)", "2024-02-01 00:00,-999", *rows("{t:%Y-%m-%d %H:%M},1")[1:]]
    with pytest.raises(Question, match="line 2: -999 may be a code"):
        means(lines, "price")
    assert means(lines, "price", missing=("none",)) == approx({"2024-02": (695 - 999) / 696})


def test_a_step_that_changes_is_weighted_by_time(means):
    hourly, quarters = rows("{t:%Y-%m-%d %H:%M},10")[: 20 * 24], rows("{t:%Y-%m-%d %H:%M},39", minutes=15)[20 * 96 :]
    assert means(["Time,Load (MW)", *hourly, *quarters], "load") == approx({"2024-02": (200 + 9 * 39) / 29})


def test_a_missing_hour_leaves_its_month_out(read):
    lines = rows("{t:%Y-%m-%d %H:%M},{h}", 3)
    month = read(["Time,Load (MW)", *lines[:50], *lines[51:]], "load").months()[0]
    assert month.mean is None
    assert month.covered < 31


def test_one_hour_that_clashes_warns_and_many_are_refused(read):
    lines = ["Time,Load (MW)", *rows("{t:%Y-%m-%d %H:%M},{h}")]
    series = read([*lines, "2024-02-06 01:00,7"], "load")
    assert "2024-02-06 01:00 has two figures" in series.warnings[0].message
    assert series.months()[0].mean == approx(11.5 + 3 / (29 * 24))
    with pytest.raises(InputError, match="has two figures"):
        read([*lines, *(f"2024-02-06 {hour}:00,70" for hour in range(24))], "load")


def test_figures_at_every_other_time_last_until_the_next_but_a_gap_is_a_gap(means):
    lines = ["Date;Heures;Consommation (MW)", *rows("{t:%Y-%m-%d};{t:%H:%M};{h}", minutes=15)]
    lines[2::2] = [line.rpartition(";")[0] + ";" for line in lines[2::2]]
    assert means(lines, "load") == approx({"2024-02": 11.5})
    assert means([*lines[:99], *lines[101:]], "load") == {}


def test_a_column_of_clocks_names_no_stations(means):
    lines = ["time,zone,load (MW)", *rows("{t:%Y-%m-%d %H:%M},{t:%Z},{h}", 11)]
    assert means(lines, "load") == approx({"2024-11": MEANS[11]})


def test_utc_is_moved_to_the_local_clock_when_asked(read):
    lines = ["Time (UTC),Load (MW)", *rows("{utc:%Y-%m-%d %H:%M},{h}", 11)]
    assert read(lines, "load").in_utc
    assert [month.mean for month in read(lines, "load", time_zone="America/New_York").months()] == approx([MEANS[11]])


def test_times_that_may_be_starts_or_ends_are_asked_about(read):
    lines = ["Time,Load (MW)", *rows("{end:%Y-%m-%d %H:%M},{h}"), "2024-03-01 01:00,0"]
    with pytest.raises(Question, match="--stamps"):
        read(lines, "load")
    assert read(lines, "load", stamps="end").means[0] == approx(np.arange(24))


def test_a_remark_says_that_times_are_ends_but_a_title_does_not(read):
    starts, ends = (["Time,Load (MW)", *rows(f"{{{at}:%Y-%m-%d %H:%M}},{{h}}")] for at in ("t", "end"))
    assert read(["All times are hour ending", *ends[:-3]], "load").means[0] == approx(np.arange(24))
    assert read(["Up to the hour ending 29 Feb 24:00", *starts], "load").means[0] == approx(np.arange(24))


def test_nodes_are_asked_about(means):
    lines = ["Date,Hour,PointOfConnection,DollarsPerMegawattHour"]
    lines += [*rows("{t:%Y-%m-%d},{he},AAA,{h}"), *rows("{t:%Y-%m-%d},{he},BBB,3")]
    with pytest.raises(Question, match="'PointOfConnection=AAA' or 'PointOfConnection=BBB'"):
        means(lines, "price")
    assert means(lines, "price", where=("PointOfConnection=BBB",)) == {"2024-02": 3}


@pytest.mark.parametrize("hours", [3, 6])
@pytest.mark.parametrize("month", [3, 11])
@pytest.mark.parametrize(
    ("pattern", "zone"),
    [("{utc:%Y-%m-%dT%H:%MZ}", str(ZONE)), ("{t:%Y-%m-%dT%H:%M%z}", ""), ("{t:%Y-%m-%d %H:%M}", "")],
)
def test_longer_steps_run_through_a_change_of_the_clocks(hours, month, pattern, zone, read):
    lines = [f"{t.split(',')[0]},7" for t in rows(pattern, month)[::hours]]
    series = read(["Time,Flow (m3/s)", *lines], time_zone=zone)
    assert (series.months()[0].mean, series.warnings) == (approx(7), ())
    assert series.hours[:30].sum() == 720 + (0 if "%d " in pattern else 1 if month == 11 else -1)


@pytest.mark.parametrize("pattern", ["{t:%Y-%m-%dT%H:%M%z}", "{t:%Y-%m-%d %H:%M}"])
@pytest.mark.parametrize("order", [1, -1])
def test_each_hour_keeps_its_true_moment(pattern, order, read):
    for month in (3, 11):
        lines = rows(pattern + ",{count}", month)[::order]
        hours = read(["Time,Load (MW)", *lines], "load", scale=2).each_hour.between(date.min, date.max)
        assert [(t.replace(tzinfo=None), t.fold) for t, _ in hours] == [
            (t.replace(tzinfo=None), t.fold) for t in moments(month)
        ]
        assert [x for _, x in hours] == [2 * int(line.split(",")[1]) for line in lines[::order]]
        assert [t.utcoffset() for t, _ in hours] == [t.utcoffset() if "z" in pattern else None for t in moments(month)]


@pytest.mark.parametrize("step", [60, 1440])
@pytest.mark.parametrize("extra", [[25, 30, 50], range(5, 900, 5), [*range(15, 2880, 15), 3000, 3007]])
def test_extra_readings_in_a_flood_count_for_their_time(step, extra, means):
    flood = 9 * 1440
    minutes = sorted({*range(0, 29 * 1440, step), *(flood + n for n in extra)})
    flows = [500 if minute - flood in extra else 10 for minute in minutes]
    lines = [f"{datetime(2024, 2, 1) + timedelta(minutes=n)},{x}" for n, x in zip(minutes, flows, strict=True)]
    volume = np.dot(flows, np.diff([*minutes, 29 * 1440]))
    assert means(["Time,Flow (m3/s)", *lines]) == approx({"2024-02": volume / (29 * 1440)})


def test_readings_at_no_even_step_last_until_the_next(means):
    minutes = np.unique([0, *np.random.default_rng(1).integers(0, 30 * 1440, 400)])
    lines = [f"{datetime(2024, 2, 1) + timedelta(minutes=int(n))},{n % 7}" for n in minutes]
    held = (minutes % 7)[np.searchsorted(minutes, np.arange(29 * 1440), "right") - 1]
    assert means(["Time,Flow (m3/s)", *lines]) == approx({"2024-02": held.mean()})
