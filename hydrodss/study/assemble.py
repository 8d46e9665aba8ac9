"""From a workbook, and perhaps a forecast, to a checked study."""

from dataclasses import replace
from datetime import date

import numpy as np

from hydrodss.cells.book import Book
from hydrodss.cells.problems import Place
from hydrodss.cells.rows import Row
from hydrodss.study import checks, sheets
from hydrodss.study.blocks import read_blocks
from hydrodss.study.calendar import Days, Step
from hydrodss.study.changes import Change
from hydrodss.study.figures import span_figures
from hydrodss.study.history import read_history
from hydrodss.study.inflows import read_inflows
from hydrodss.study.listed import read_listed
from hydrodss.study.parts.limit_kinds import GUIDE
from hydrodss.study.parts.limits import read_limits, read_outages
from hydrodss.study.parts.plant_tables import storage_at, storage_in
from hydrodss.study.parts.plants import read_plants, starting_at
from hydrodss.study.parts.power import read_power_system
from hydrodss.study.parts.waterways import read_pumps, read_waterways
from hydrodss.study.reading import Reading
from hydrodss.study.series import Span, View
from hydrodss.study.study import Study
from hydrodss.study.uncertainty import read_uncertainty


def read_study(book: Book, forecast: Book | None = None, moved_from: date | None = None) -> Study:
    """Raises InputError with every problem. `moved_from` is the day that Plants' storages are for, if not Start."""
    reading = Reading(book, forecast)
    problems = reading.problems
    study = _read_sheets(reading, moved_from)
    checks.check_routes(study, problems)
    if study.steps and study.plants:
        span = Span(study.steps, View.FORECAST, problems)
        study = replace(study, imbalance_cost=study.settings.imbalance_cost or _default_imbalance_cost(study, span))
        figures = span_figures(study, span)
        checks.check_end_values(study, problems)
        checks.check_pumps(study, problems)
        checks.check_ranges(study, span, figures)
        checks.check_guides(study, span, figures)
        checks.check_magnitudes(study, figures, problems)
        checks.check_bounded(study, figures, [np.ones((1, len(study.blocks.names)))] * len(figures), problems)
    problems.raise_errors()
    return replace(study, warnings=problems.sorted())


def forecast_start(book: Book, forecast: Book) -> tuple[date, Place] | None:
    """The date on a forecast's Start sheet, and its cell. Faults are left to `read_study`."""
    reading = Reading(book, forecast)
    read_plants(reading)
    rows = reading.rows(sheets.START)
    return (rows[0]["Date"], rows[0].place("Date")) if rows else None


def _read_sheets(reading: Reading, moved_from: date | None) -> Study:
    blocks, plants = read_blocks(reading), read_plants(reading)
    start = reading.rows(sheets.START)
    steps = _steps_from(start, reading)
    reading.steps = (*reading.steps, *steps[:1])
    waterways, pumps = read_waterways(reading), read_pumps(reading)
    history, listed = read_history(reading), read_listed(reading)
    uncertainty = read_uncertainty(reading, plants, bool(listed.scenarios))
    fed = {to for plant in plants for to in (plant.flows_to, plant.spills_to)}
    fed |= {waterway.target for waterway in waterways} | {pump.target for pump in pumps}
    stations = [(plant.area, plant.row.place("Area")) for plant in plants if plant.area or plant.max_generation > 0]
    study = Study(
        book=reading.books[False],
        forecast=reading.books.get(True),
        settings=reading.settings,
        steps=steps,
        blocks=blocks,
        plants=plants,
        waterways=waterways,
        pumps=pumps,
        limits=read_limits(reading, plants),
        outages=read_outages(reading, plants),
        inflows=read_inflows(reading, plants, fed, history, listed, uncertainty),
        history=history,
        power=read_power_system(reading, stations + [(pump.area, pump.place) for pump in pumps]),
        listed=listed,
        uncertainty=uncertainty,
        changes=(),
        typed_units=reading.reader.typed_units,
    )
    if start and steps:
        study = _with_start(study, start, reading, moved_from or reading.settings.steps[0].start)
    for currency, place in reading.reader.currencies.items():
        if currency.casefold() not in ("$", reading.settings.currency.casefold()):
            message = f"This is in {currency} but the study's Currency is {reading.settings.currency}."
            reading.problems.warn(place, f"{message} Nothing is converted: give all money in one currency.")
    if study.forecast and not reading.changes and not reading.problems.sheets_in_error():
        message = "This forecast changes nothing in the study. Check the names of its sheets, and its dates."
        reading.problems.error(Place(study.forecast.name, in_forecast=True), message)
    return replace(study, changes=tuple(reading.changes))


def _steps_from(start: list[Row], reading: Reading) -> tuple[Step, ...]:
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


def _with_start(study: Study, rows: list[Row], reading: Reading, began: date) -> Study:
    """The study from the forecast's storages. A guided plant that is not listed starts on its guide."""
    problems, plants, day = reading.problems, list(study.plants), study.steps[0].start
    for limit in study.limits if day > began else ():
        if limit.kind is GUIDE:
            guide = limit.series.daily(Days(date.fromordinal(day.toordinal() - 1), day))[0, 0]
            plants[limit.owner] = (
                plants[limit.owner] if np.isnan(guide) else replace(plants[limit.owner], start_storage=guide)
            )
    listed = {reading.reader.names["plant"].index(row["Plant"]): row for row in rows}
    for p, row in listed.items():
        plant, place = study.plants[p], row.place("Level" if row["Storage"] is None else "Storage")
        storage = storage_in(row, "Storage", plant.levels, problems)
        if (storage is None) == (row["Level"] is None):
            problems.error(place, f"Give {plant.name}'s Storage or its Level: one of the two.")
            continue
        storage = storage_at(row["Level"], plant.levels, place, problems) if storage is None else storage
        plants[p] = starting_at(plant, storage, place, problems)
        reading.changes.append(
            Change(place, f"{plant.name}, Start storage", str(day), plant.start_storage, storage, "cms-d")
        )
    for p in [p for p in study.reservoirs if p not in listed]:
        message = f"{plants[p].name} is missing. Start must list every storage reservoir: add a row for it."
        problems.error(rows[-1].place("Plant"), message)
    return replace(study, plants=tuple(plants))


def _default_imbalance_cost(study: Study, span: Span) -> float:
    power = study.power
    costs = [
        *(span.daily(market.price) for market in power.markets),
        *(span.daily(thermal.series)[:, 2] for thermal in power.thermals),
        *(span.daily(line.series)[:, 1] for line in power.lines),
        np.array([tranche.cost for tranche in power.tranches]),
    ]
    return 10 * max(float(np.nanmax(np.abs(cost), initial=0)) for cost in costs) or 1000.0
