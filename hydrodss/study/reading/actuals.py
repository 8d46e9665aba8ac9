"""The Actuals sheet: what really happened, and the start storages that it gives a forecast."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta

from hydrodss.cells.problems import Problems, fold, suggestion
from hydrodss.cells.rows import Row
from hydrodss.cells.units import Basis
from hydrodss.cells.when import When
from hydrodss.study.model.actuals import LOAD, OWNERS, PRICE, STORAGE, Actual
from hydrodss.study.model.calendar import next_month, period_ends
from hydrodss.study.model.changes import Change
from hydrodss.study.model.plants import Plant
from hydrodss.study.model.power import PowerSystem
from hydrodss.study.reading.plant_tables import storage_at, storage_in
from hydrodss.study.reading.reading import Reading
from hydrodss.study.reading.start import is_expected, read_start
from hydrodss.study.schema.actuals import ACTUALS
from hydrodss.study.schema.start import START

LONGEST_MONTH = 31
SAME_STORAGE = 1e-4  # of a reservoir's range


def read_actuals(reading: Reading, plants: Sequence[Plant]) -> tuple[Actual, ...]:
    """The study's and then the forecast's. Areas and markets are matched later, by `matched`."""
    groups = defaultdict(list)
    for row in reading.rows(ACTUALS):
        groups[row.start.in_forecast, row["Plant"] or (row["Area"], row["Market"])].append(row)
    starts = [step.start for step in reading.settings.steps[:1]]
    starts += [row["Date"] for row in reading.rows(START)[:1]]
    named = {plant.name: plant for plant in plants}
    actuals: list[Actual] = []
    for rows in groups.values():
        dates = {row["Date"] for row in rows}
        ends = period_ends(list(dates), ())
        for row in rows:
            if row["To"]:
                end = row["To"] + timedelta(1) if row["To"] < date.max else None
            else:
                end = ends[row["Date"]] if len(dates) > 1 else _lone_end(row, starts, reading)
            if end is None:
                message = f"It is not clear how long the period from {row['Date']} lasts. Give its last day under To."
                reading.problems.error(row.place("Date"), message)
            elif end <= row["Date"]:
                reading.problems.error(row.place("To"), "To comes before Date. Correct either.")
            else:
                actuals += _figures(row, end, named.get(row["Plant"]), reading.problems)
    if new := [each for each in actuals if each.place.in_forecast]:
        when = When.between(min(each.start for each in new), max(each.end for each in new))
        reading.changes.append(Change(new[0].place, "Actuals", str(when), None, f"{len(new):,} figures"))
    return tuple(actuals)


def _lone_end(row: Row, starts: Sequence[date], reading: Reading) -> date | None:
    """A lone row runs up to the plan's first day if that follows within a month, else for its month or its step."""
    day: date = row["Date"]
    if following := [start for start in starts if 0 < (start - day).days <= LONGEST_MONTH]:
        return max(following)
    step = next((step for step in reading.settings.steps if step.start == day), None)
    if day.day > 1:
        return step.end if step else None
    if step and step.end != next_month(day):
        reading.problems.warn(
            row.place("Date"), "This is read as the whole month. For less, give its last day under To."
        )
    return next_month(day)


def _figures(row: Row, end: date, plant: Plant | None, problems: Problems) -> Iterator[Actual]:
    start: date = row["Date"]
    for column, owner in OWNERS.items():
        typed = "End level" if column == STORAGE and row[STORAGE] is None else column
        if row[typed] is None:
            continue
        if owner == "Plant" and plant is None:
            if row.place("Plant") not in {each.place for each in problems.sorted()}:  # else it is misspelt
                problems.error(row.place("Plant"), f"This row gives {typed} but no Plant. Name the plant.")
            return
        if column == STORAGE and plant:
            figure = _storage(row, plant, problems)
        else:
            figure = row[column] if row.basis(column) is Basis.DIRECT else row[column] / (end - start).days
        if math.isfinite(figure):
            yield Actual(column, row[owner] or "", start, end, figure, row.place(typed))


def _storage(row: Row, plant: Plant, problems: Problems) -> float:
    storage, place = storage_in(row, STORAGE, plant.levels, problems), row.place(STORAGE)
    if row["End level"] is not None:
        at_level = storage_at(row["End level"], plant.levels, row.place("End level"), problems)
        if storage is None:
            storage, place = at_level, row.place("End level")
        elif abs(storage - at_level) > 0.01 * (plant.max_storage - plant.min_storage) > 0:
            problems.warn(place, f"By Levels, this End level is {at_level:,.6g} cms-d. End storage is used.")
    assert storage is not None
    if not plant.holds(storage):
        problems.warn(place, f"{storage:,.8g} lies outside {plant.range_text}. Check it, and its unit.")
    return storage


def matched(actuals: Sequence[Actual], power: PowerSystem, problems: Problems) -> tuple[Actual, ...]:
    """With areas and markets spelled as the study has them. A figure that is given twice must agree."""
    known = {LOAD: [area.name for area in power.areas], PRICE: [market.name for market in power.markets]}
    seen: dict[tuple[object, ...], Actual] = {}
    for actual in actuals:
        if (names := known.get(actual.column)) is not None:
            spelled = [name for name in names if fold(name) == fold(actual.owner)]
            if not spelled and (actual.owner or len(names) != 1):
                owner = OWNERS[actual.column]
                wrong = f"'{actual.owner}' is not a known {owner}." if actual.owner else f"Name this figure's {owner}."
                problems.error(actual.place, f"{wrong} {suggestion(actual.owner, names)}")
                continue
            actual = replace(actual, owner=(spelled or names)[0])
        key = actual.column, actual.owner, actual.start, actual.end, actual.place.in_forecast
        first = seen.setdefault(key, actual)
        if not math.isclose(first.figure, actual.figure):
            problems.error(actual.place, f"This disagrees with {first.place}, for the same days. Remove one.")
    return tuple(seen.values())


def start_rows(reading: Reading, plants: Sequence[Plant], actuals: Sequence[Actual]) -> list[Row]:
    """The Start sheet's rows, with the storages that the forecast's Actuals end on. Those alone can set the start."""
    rows = read_start(reading)
    storages = [each for each in actuals if each.column == STORAGE and each.place.in_forecast]
    if not storages or not reading.settings.steps or reading.start_minute:
        return rows
    day = rows[0]["Date"] if rows else max(each.end for each in storages)
    if day < reading.settings.steps[0].start:
        return rows
    measured = {each.owner: each for each in storages if each.end == day}
    typed = {row["Plant"]: row for row in rows}
    for plant in plants:
        if plant.name in measured and plant.min_storage < plant.max_storage:
            typed[plant.name] = _measured_start(measured[plant.name], plant, typed.get(plant.name), reading.problems)
    return list(typed.values())


def _measured_start(actual: Actual, plant: Plant, typed: Row | None, problems: Problems) -> Row:
    """What was measured wins, since a template's Start holds only what the last plan expected."""
    if typed and (typed["Storage"] is not None or typed["Level"] is not None):
        column = "Level" if typed["Storage"] is None else "Storage"
        storage = storage_in(typed, "Storage", plant.levels, problems)
        if storage is None:
            storage = storage_at(typed["Level"], plant.levels, typed.place(column), problems)
        differs = abs(storage - actual.figure) > SAME_STORAGE * (plant.max_storage - plant.min_storage)
        if differs and not is_expected(storage, typed, plant):
            message = f"{plant.name} starts from the actual storage in {actual.place}, and not from this figure."
            problems.warn(typed.place(column), message)
    values = {"Date": actual.end, "Plant": plant.name, "Storage": actual.figure, "Expected": None}
    row = Row(START, actual.place, {}, (typed.values if typed else {}) | values)
    row.values.pop("Level", None)
    return row
