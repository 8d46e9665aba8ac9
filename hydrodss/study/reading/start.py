"""A forecast's Start sheet: the day on which its plan begins, and that day's storages."""

from dataclasses import replace
from datetime import date, datetime, timedelta

import numpy as np

from hydrodss.cells.problems import fold
from hydrodss.cells.rows import Row
from hydrodss.cells.when import DAY
from hydrodss.study.model.calendar import Days, Step
from hydrodss.study.model.changes import Change
from hydrodss.study.model.clock import when_from_to
from hydrodss.study.model.guides import guide_line
from hydrodss.study.model.plants import Plant
from hydrodss.study.model.series import View
from hydrodss.study.model.study import Study
from hydrodss.study.reading.plant_tables import storage_or_level
from hydrodss.study.reading.plants import starting_at
from hydrodss.study.reading.reading import Reading
from hydrodss.study.reading.stocks import with_start_stocks
from hydrodss.study.reading.units import with_running
from hydrodss.study.schema.limit_kinds import FLOOR, GUIDE
from hydrodss.study.schema.start import START

NOTICED_SHARE = 0.02  # of the first step, if that much has passed by the time of day
UNTOUCHED = 1e-9  # of a plant's Max storage
FOR_THE_HOURS = "Only the hourly schedule begins at this time. The plan takes these storages for the midnight before."


def read_start(reading: Reading) -> list[Row]:
    """The rows, each with its date alone. The time of day goes to `reading.start_minute`."""
    rows = reading.rows(START)
    plants = {fold(name): name for name in reading.reader.names["plant"]}
    for row in rows:
        row.values["Plant"] = plants.get(fold(row["Plant"]), row["Plant"])
    if any(isinstance(row["Date"], datetime) for row in rows):
        moment = reading.constant(rows, "Date")
        reading.start_minute = when_from_to(moment, moment).minute
        for row in rows:
            row.values["Date"] = date.fromordinal(moment.toordinal())
    return rows


def steps_from(start: list[Row], reading: Reading) -> tuple[Step, ...]:
    steps = reading.settings.steps
    if not start or not steps:
        return steps
    day: date = reading.constant(start, "Date")
    if not steps[0].start <= day < steps[-1].end:
        message = f"{day} lies outside the study's horizon, {steps[0].start} up to {steps[-1].end}. Correct either."
        reading.problems.error(start[0].place("Date"), message)
        return steps
    first, *rest = [step for step in steps if step.end > day]
    return (replace(first, start=day), *rest)


def with_start(study: Study, rows: list[Row], reading: Reading, began: date) -> Study:
    """The study from the forecast's storages. `began` is the day that Plants' storages are for."""
    day = study.steps[0].start
    plants = list(study.plants)
    if day > began:
        plants = _moved_on(study, began, day)
    listed, read = set(), set()
    names = reading.reader.names["plant"]
    for row in [row for row in rows if row["Plant"] in names]:
        p = names.index(row["Plant"])
        plant = study.plants[p]
        if row["Stock"] is not None:
            reading.problems.error(
                row.place("Stock"), f"{plant.name} is a plant. Give its Storage or its Level instead."
            )
        if row["Outflow"] is not None:
            plants[p] = replace(plants[p], start_outflow=reading.direct(row, "Outflow"))
            change = f"{plant.name}, Start outflow", str(day), plant.start_outflow, row["Outflow"], "m3/s"
            reading.changes.append(Change(row.place("Outflow"), *change))
        has_other = row["Outflow"] is not None or row["Running"] is not None
        if has_other and row["Storage"] is None and row["Level"] is None and p not in study.reservoirs:
            continue
        listed.add(p)
        column = "Level" if row["Storage"] is None else "Storage"
        storage = storage_or_level(row, plant.levels, reading.problems)
        if np.isnan(storage):
            continue
        if not is_expected(storage, row, plant):
            read.add(p)
        plants[p] = starting_at(plants[p], storage, row, column, reading.problems)
        reading.changes.append(
            Change(row.place(column), f"{plant.name}, Start storage", str(day), plant.start_storage, storage, "cms-d")
        )
    for p in study.reservoirs:
        if p not in listed:
            message = f"{plants[p].name} is missing. Start must list every storage reservoir: add a row for it."
            reading.problems.error(rows[-1].place("Plant"), message)
    if reading.start_minute > NOTICED_SHARE * DAY * study.steps[0].days:
        reading.problems.warn(rows[0].place("Date"), FOR_THE_HOURS)
    stocks = [row for row in rows if row["Plant"] not in names and (row["Running"] is None or row["Stock"] is not None)]
    study = with_start_stocks(study, stocks, rows[-1], day > began, reading)
    plants = [replace(plant, start_is_assumed=p not in read) for p, plant in enumerate(plants)]
    study = replace(study, plants=tuple(plants), start_minute=reading.start_minute)
    return with_running(study, rows, reading, day > began or reading.start_minute > 0)


def is_expected(storage: float, row: Row, plant: Plant) -> bool:
    """Whether the row is as a template wrote it."""
    return row["Expected"] is not None and abs(storage - row["Expected"]) <= UNTOUCHED * abs(plant.max_storage)


def _moved_on(study: Study, began: date, day: date) -> list[Plant]:
    """On a later day, a guided plant is taken to be on its guide, and the first day's outflows no longer hold."""
    plants = [
        plant if plant.row.place("Start outflow").in_forecast else replace(plant, start_outflow=None)
        for plant in study.plants
    ]
    for limit in study.limits:
        if limit.kind is GUIDE and limit.side == FLOOR:
            eve = Days(day - timedelta(1), day)
            guide = guide_line(limit.series, eve, View.FORECAST, began, plants[limit.owner].start_storage)[0]
            if not np.isnan(guide):
                plants[limit.owner] = replace(plants[limit.owner], start_storage=guide)
    return plants
