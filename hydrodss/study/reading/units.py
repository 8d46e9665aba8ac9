"""The Units, Efficiency and Penstocks sheets, and the units that Start says are running."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hydrodss.cells.problems import fold, suggestion
from hydrodss.cells.rows import Row
from hydrodss.study.model.changes import Change
from hydrodss.study.model.items import Item, named
from hydrodss.study.model.study import Study
from hydrodss.study.model.units import UNIT_KIND, Efficiency, Unit
from hydrodss.study.reading.reading import Reading
from hydrodss.study.schema.units import EFFICIENCY, PENSTOCKS, UNITS, YES

NONE_RUNNING, ALL_RUNNING = "None", "All"
LEAST_PEAK = 20  # percent: no turbine is worse at its best, so a lower figure was meant as a share


def read_units(reading: Reading) -> None:
    """Into `reading.units`. Plants and pumps take their own from there, and give them their owner's number."""
    rows = reading.rows(UNITS)
    tables = _of_known(reading, reading.groups(EFFICIENCY), [row["Unit"] for row in rows])
    losses = {row["Penstock"]: row["Loss factor"] for row in reading.rows(PENSTOCKS)}
    users = Counter[str]()
    for row in rows:
        users[fold(row["Penstock"] or "")] += _count(row)
    first_user: dict[str | None, Row] = {}
    for row in rows:
        unit = _unit(row, reading, tables.get(fold(row["Unit"])))
        if name := row["Penstock"]:
            own = next((each for each in losses if fold(each) == fold(name)), None)
            if own is None:
                message = f"'{name}' is not in Penstocks. {suggestion(name, list(losses))}"
                reading.problems.error(row.place("Penstock"), message)
            elif fold(first_user.setdefault(own, row)["Plant"]) != fold(row["Plant"]):
                message = f"{own} already serves {first_user[own]['Plant']}. Give each plant its own penstocks."
                reading.problems.error(row.place("Penstock"), message)
            elif unit.efficiency is None:
                message = f"{unit.name} has no Efficiency rows, so it loses no head here. Add them, or clear this."
                reading.problems.warn(row.place("Penstock"), message)
            unit = replace(unit, penstock=own if users[fold(name)] > 1 else None, loss=losses.get(own, 0.0))
        reading.units[fold(row["Plant"])] += [replace(unit, name=name) for name in _names(row)]


def _count(row: Row) -> int:
    return 1 if np.isnan(row["Count"]) else int(row["Count"])


def _names(row: Row) -> list[str]:
    if _count(row) == 1:
        return [row["Unit"]]
    numbered = re.fullmatch(r"(.*?)(\d{1,4})", row["Unit"])
    stem, first = numbered.groups() if numbered else (f"{row['Unit']} ", "1")
    return [f"{stem}{int(first) + n:0{len(first)}}" for n in range(_count(row))]


def _unit(row: Row, reading: Reading, efficiency: Efficiency | None) -> Unit:
    error, name = reading.problems.error, row["Unit"]
    columns = "Min generation", "Max generation", "Rough from", "Rough to"
    least, most, low, high = (reading.direct(row, column) for column in columns)
    if most == 0:
        error(row.place("Max generation"), f"{name} could never run. Give it a Max generation, or remove the row.")
    elif least > most:
        error(row.place("Min generation"), f"{name}'s Min generation is above its Max generation. Correct either.")
    elif (low is None) != (high is None):
        blank = "Rough from" if low is None else "Rough to"
        error(row.place(blank), f"{name}'s rough zone has only one end. Give {blank} too, or clear the other.")
    elif low is not None and low >= high:
        error(row.place("Rough to"), f"{name}'s rough zone must end above where it begins. Correct either.")
    elif low is not None and (low < least or high > most):
        message = f"{name}'s rough zone lies outside its range, {least:g} to {most:g} MW. Correct either."
        error(row.place("Rough from" if low < least else "Rough to"), message)
    return Unit(
        name=name,
        row=row,
        owner=0,
        pumps=False,
        least=least,
        most=most,
        rough=None if low is None or high is None else (low, high),
        start_cost=row["Start cost"],
        penstock=None,
        loss=0.0,
        min_up=row["Min up time"],
        min_down=row["Min down time"],
        efficiency=efficiency,
        running=None if row["Running"] is None else row["Running"] == YES,
    )


def _of_known(reading: Reading, groups: dict[tuple[str, ...], list[Row]], names: list[str]) -> dict[str, Efficiency]:
    tables = {}
    for (name,), rows in groups.items():
        if fold(name) in map(fold, names):
            tables[fold(name)] = _efficiency(rows, reading)
        elif "units" not in reading.problems.sheets_in_error():
            reading.problems.error(rows[0].place("Unit"), f"'{name}' is not in Units. {suggestion(name, names)}")
    return tables


def _efficiency(rows: list[Row], reading: Reading) -> Efficiency:
    error, name = reading.problems.error, rows[0]["Unit"]
    by_head: dict[float, dict[float, Row]] = defaultdict(dict)
    for row in rows:
        if (row["Head"] is None) != (rows[0]["Head"] is None):
            error(row.place("Head"), f"Give a Head in every row of {name}, or in none.")
        elif (first := by_head[row["Head"] or 0.0].setdefault(reading.direct(row, "Flow"), row)) is not row:
            error(row.place("Flow"), f"{first.start} already gives this head and flow. Remove one of the rows.")
    curves = [[points[flow] for flow in sorted(points)] for _, points in sorted(by_head.items())]
    for curve in curves:
        best = max(curve, key=lambda row: row["Efficiency"])
        if len(curve) < 2 and "efficiency" not in reading.problems.sheets_in_error():
            error(best.place("Flow"), f"{name} has only one flow at this head. Give its least and its most.")
        elif best["Efficiency"] < LEAST_PEAK:
            error(best.place("Efficiency"), f"This is read as {best['Efficiency']:g}%. For 92%, enter 92.")
    flows = tuple(tuple(row["Flow"] for row in curve) for curve in curves)
    shares = tuple(tuple(row["Efficiency"] / 100 for row in curve) for curve in curves)
    return Efficiency(tuple(sorted(by_head)), flows, shares)


def list_units(units: Sequence[Unit], reading: Reading) -> None:
    """As things that an outage may name, once all others are listed. What no plant or pump has taken is a slip."""
    owners = [item.name for item in reading.items if item.kind == "plant" or item.lift]
    for unit, *_ in reading.units.values():
        advice = suggestion(unit.row["Plant"], owners)
        reading.problems.error(unit.row.place("Plant"), f"'{unit.row['Plant']}' is not a known plant or pump. {advice}")
    for u, unit in enumerate(units):
        if taken := named(reading.items, unit.name):
            message = f"A {taken[0].kind} is already called {unit.name}. Rename this unit."
            reading.problems.error(unit.row.place("Unit"), message)
        reading.items.append(Item(UNIT_KIND, unit.name, u, {}, unit.most))


def check_reserves(study: Study, reading: Reading) -> None:
    served = {study.power.area_of(plant.area) for plant in study.plants if plant.units}
    for a, area in enumerate(study.power.areas):
        entries = [entry for series in area.reserves for entry in series.entries]
        if entries and a not in served and "units" not in reading.problems.sheets_in_error():
            message = "Only running units give reserve, and no plant here has any. List them in Units."
            reading.problems.error(entries[0].place(0), message)


def with_running(study: Study, rows: Sequence[Row], reading: Reading, is_later: bool) -> Study:
    """Start's Running. On a later day than the study's first, what the study's own Units says no longer holds."""
    stale = [unit.name for unit in study.units if is_later and not unit.row.place("Running").in_forecast]
    stated: dict[str, bool | None] = dict.fromkeys(stale)
    for row in (row for row in rows if row["Running"] is not None):
        own = {fold(unit.name): unit.name for unit in study.units if fold(unit.row["Plant"]) == fold(row["Plant"])}
        listed = [fold(name) for name in re.split("[,;]", row["Running"]) if name.strip()]
        listed = list(own) if listed == [fold(ALL_RUNNING)] else [] if listed == [fold(NONE_RUNNING)] else listed
        if not own:
            reading.problems.error(row.place("Running"), f"{row['Plant']} has no rows in Units. Clear this.")
        elif set(listed) - own.keys():
            message = f"Give {NONE_RUNNING}, {ALL_RUNNING}, or some of these with commas: {', '.join(own.values())}."
            reading.problems.error(row.place("Running"), message)
        reading.changes.append(Change(row.place("Running"), f"{row['Plant']}, Running", "", None, row["Running"]))
        stated |= {name: key in listed for key, name in own.items()}
    return study.with_units([replace(unit, running=stated.get(unit.name, unit.running)) for unit in study.units])
