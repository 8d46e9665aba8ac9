"""Which of a file's columns or rows are an ensemble's traces. Those wanted are 10, 20 and 60 throughout."""

# ruff: noqa: E501  # tables: one layout to a line

import json
from datetime import date, timedelta

import pytest
from pytest import approx
from studies import LAKE, book, settings

from hydrodss.series.into.ensemble import Placing, add_ensemble
from hydrodss.series.request import Question, Request
from hydrodss.series.traces import read_traces

DAYS = [date(2027, 1, 1) + timedelta(n) for n in range(5)]


def columns(header, figures):
    return [f"Date,{header}", *(f"{day},{figures}" for day in DAYS)]


def rows(header, members):
    return [header, *(f"{day},{member}" for day in DAYS for member in members)]


# fmt: off
LAYOUTS = {
    "levels and extremes": columns("H_e01,H_e02,H_e03,Q_e01,Q_e02,Q_e03,Q_min,Q_p50,Q_max", "1,2,3,10,20,60,10,20,60"),
    "percentiles": columns("m1,m2,m3,flow_25%,flow_75%,P10,P50,P90,avg", "10,20,60,1,2,3,4,5,6"),
    "observed and deterministic": columns("Observed,HRES,1991,1992,1993", "5,5,10,20,60"),
    "a control": columns("cf,p01,p02", "10,20,60"),
    "numbers with years": columns("Trace 1 (1991),Trace 2 (1992),Trace 3 (1993)", "10,20,60"),
    "forecasts": columns("Forecast 1,Forecast 2,Forecast 3", "10,20,60"),
    "names": columns("Dry,Normal,Wet,Mean,Q90,Stage", "10,20,60,30,1,2"),
    "members in rows": rows("time,member,level,flow", ["0,1.5,10", "1,1.5,20", "2,1.5,60", "mean,1.5,30", "P10,1.5,9", "P90,1.5,70"]),
    "weather years in rows": rows("Date,Year,Flow", ["1991,10", "1992,20", "1993,60"]),
    "dates across": [",".join(["Member", *map(str, DAYS)]), *(name + f",{x}" * 5 for name, x in (("m1", 10), ("m2", 20), ("m3", 60), ("Median", 20)))],
    "lists in JSON": [json.dumps({"daily": {"time": [*map(str, DAYS)], "discharge_mean": [30] * 5} | {f"discharge_member0{n}": [x] * 5 for n, x in enumerate((10, 20, 60))}})],
    "series in JSON": [json.dumps({name: {"data": [{"validTime": str(day), "flow": x} for day in DAYS]} for name, x in (("mean", 30), ("member1", 10), ("member2", 20), ("member3", 60))})],
}
SITES = {
    "equal headers": (columns("ABC1,ABC1,ABC1,ABC2,ABC2,ABC2", "1,2,3,10,20,60"), "column", "ABC2"),
    "headers kept apart": (columns("AB,AB.1,AB.2,XY,XY.1,XY.2", "1,2,3,10,20,60"), "column", "XY"),
    "numbered sites": (columns("S1_1991,S1_1992,S1_1993,S2_1991,S2_1992,S2_1993", "1,2,3,10,20,60"), "column", "S2_*"),
    "in rows": (rows("Date,Site,Trace,Flow", ["A,1,1", "A,2,2", "A,3,3", "B,1,10", "B,2,20", "B,3,60"]), "where", "Site=B"),
}
# fmt: on


def flows(request):
    return {name: trace.daily().mean() for name, trace in read_traces(request).members.items()}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_only_traces_are_read(layout, saved):
    assert sorted(flows(Request(saved(LAYOUTS[layout]), unit="m3/s")).values()) == approx([10, 20, 60])


@pytest.mark.parametrize("layout", SITES)
def test_sites_are_asked_about_and_get_the_same_names(layout, saved):
    lines, option, answer = SITES[layout]
    with pytest.raises(Question) as asked:
        flows(Request(saved(lines), unit="m3/s"))
    assert (asked.value.option, asked.value.choices[1]) == (option, answer)
    one, other = (flows(asked.value.request.answered(option, each)) for each in asked.value.choices)
    assert (list(one), list(other.values())) == (list(other), approx([10, 20, 60]))


def test_members_may_begin_either_side_of_new_year(saved):
    starts = {"a": date(1990, 12, 30), "b": date(1993, 1, 1)}
    days = [(name, start + timedelta(n)) for name, start in starts.items() for n in range(40)]
    traces = read_traces(
        Request(saved(["Member,Date,Flow (m3/s)", *(f"{name},{day},{day.day}" for name, day in days)]))
    )
    made = add_ensemble(book(**LAKE | {"Study": settings("1 months", "2027-01-01")}), None, traces, Placing("Lake"))
    assert made.flows.tolist() == [[16, 16]]
