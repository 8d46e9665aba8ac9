"""From a workbook, and perhaps a forecast, to a checked study."""

from dataclasses import replace
from datetime import date

import numpy as np

from hydrodss.cells.book import Book
from hydrodss.cells.problems import Place
from hydrodss.study import sheets
from hydrodss.study.catalogue import EQUIPMENT
from hydrodss.study.figures import checks
from hydrodss.study.figures.steps import span_figures
from hydrodss.study.model import lines, thermal
from hydrodss.study.model.calendar import horizon_steps
from hydrodss.study.model.series import Span, View
from hydrodss.study.model.study import Study, with_outages
from hydrodss.study.reading.actuals import matched, read_actuals, start_rows
from hydrodss.study.reading.alerts import read_alerts
from hydrodss.study.reading.blocks import read_blocks
from hydrodss.study.reading.budget import read_targets
from hydrodss.study.reading.contracts import read_contracts
from hydrodss.study.reading.end_values import check_end_values, read_end_energy
from hydrodss.study.reading.evaporation import read_evaporation
from hydrodss.study.reading.history import read_history
from hydrodss.study.reading.indicators import read_indicators
from hydrodss.study.reading.inflows import read_inflows
from hydrodss.study.reading.limits import read_limits
from hydrodss.study.reading.listed import read_listed
from hydrodss.study.reading.outages import read_outages
from hydrodss.study.reading.outlook import with_outlook
from hydrodss.study.reading.plants import read_plants
from hydrodss.study.reading.power import read_power_system
from hydrodss.study.reading.reading import Reading
from hydrodss.study.reading.rules import read_rules
from hydrodss.study.reading.scenario_settings import with_blanks_filled
from hydrodss.study.reading.spillways import with_spillways
from hydrodss.study.reading.start import steps_from, with_start
from hydrodss.study.reading.stocks import check_stock_names
from hydrodss.study.reading.uncertainty import read_uncertainty
from hydrodss.study.reading.units import check_reserves, list_units
from hydrodss.study.reading.volumes import with_volumes
from hydrodss.study.reading.waterways import read_waterways, with_waterways

ABOVE_THE_DEAREST = 10  # a blank Imbalance cost is this many times the largest price or cost


def read_study(book: Book, forecast: Book | None = None, moved_from: date | None = None) -> Study:
    """Raises InputError with every problem. `moved_from` is the day that Plants' storages are for, if not Start."""
    reading = Reading(book, forecast, sheets.SHEETS)
    problems = reading.problems
    study = _read_sheets(reading, moved_from)
    checks.check_routes(study, problems)
    if study.steps and study.plants:
        span = Span(study.steps, View.FORECAST, problems)
        study = replace(study, imbalance_cost=study.settings.imbalance_cost or _default_imbalance_cost(study, span))
        figures = span_figures(study, span)
        check_end_values(study, problems)
        for each in EQUIPMENT:
            each.check(study, figures, problems)
        checks.check_ranges(study, span, figures)
        checks.check_magnitudes(study, figures, problems)
        checks.check_bounded(study, figures, [np.ones((1, len(study.blocks.names)))] * len(figures), problems)
    problems.raise_errors()
    return replace(study, warnings=problems.sorted())


def forecast_start(book: Book, forecast: Book) -> tuple[date, Place] | None:
    """The date on a forecast's Start sheet, and its cell. Faults are left to `read_study`."""
    reading = Reading(book, forecast, sheets.SHEETS)
    plants = read_plants(reading)
    rows = start_rows(reading, plants, read_actuals(reading, plants))
    return (rows[0]["Date"], rows[0].place("Date")) if rows else None


def _read_sheets(reading: Reading, moved_from: date | None) -> Study:
    blocks = read_blocks(reading)
    plants = read_plants(reading)
    actuals = read_actuals(reading, plants)
    start = start_rows(reading, plants, actuals)
    steps = steps_from(start, reading)
    reading.steps = (*reading.steps, *steps[:1])
    if start and steps:
        reading.moved_end = horizon_steps(steps[0].start, reading.settings.horizon)[-1].end
    waterways = read_waterways(reading)
    plants = with_spillways(reading, with_waterways(plants, waterways))
    evaporation, plants = read_evaporation(reading, plants)
    equipment = {each.kind: each.read(reading) for each in EQUIPMENT}
    history = read_history(reading)
    listed = read_listed(reading)
    uncertainty = read_uncertainty(reading, plants, bool(listed.scenarios))
    fed = {to for plant in plants for to in (plant.flows_to, plant.spills_to)}
    fed |= {waterway.target for waterway in waterways} | {item.lift.target for item in reading.items if item.lift}
    power = read_power_system(reading)
    study = Study(
        book=reading.books[False],
        forecast=reading.books.get(True),
        settings=with_blanks_filled(reading.settings, history, listed, uncertainty),
        steps=steps,
        blocks=blocks,
        plants=plants,
        waterways=waterways,
        equipment=equipment,
        limits=(*read_limits(reading, plants), *read_rules(reading)),
        items=tuple(reading.items),
        evaporation=evaporation,
        end_energy=read_end_energy(reading),
        inflows=read_inflows(reading, plants, fed, history, listed, uncertainty),
        history=history,
        indicators=read_indicators(reading),
        power=power,
        actuals=matched(actuals, power, reading.problems),
        contracts=read_contracts(reading, steps),
        targets=read_targets(reading),
        alerts=read_alerts(reading, plants, steps),
        listed=listed,
        uncertainty=uncertainty,
        changes=(),
        typed_units=reading.reader.typed_units,
    )
    check_stock_names(study, reading)
    list_units(study.units, reading)
    check_reserves(study, reading)
    study = with_outages(replace(study, items=tuple(reading.items)), read_outages(reading))
    if start and steps:
        study = with_start(study, start, reading, moved_from or reading.settings.steps[0].start)
    if steps and plants and not reading.problems.error_count:
        study = with_outlook(study, reading.problems)
    study = with_volumes(study, reading)
    for currency, place in reading.reader.currencies.items():
        if currency.casefold() not in ("$", reading.settings.currency.casefold()):
            message = f"This is in {currency} but the study's Currency is {reading.settings.currency}."
            reading.problems.warn(place, f"{message} Nothing is converted: give all money in one currency.")
    if study.forecast and not reading.changes and not reading.problems.sheets_in_error():
        message = "This forecast changes nothing in the study. Check the names of its sheets, and its dates."
        reading.problems.error(Place(study.forecast.name, in_forecast=True), message)
    return replace(study, changes=tuple(reading.changes))


def _default_imbalance_cost(study: Study, span: Span) -> float:
    power = study.power
    prices = [
        *(span.daily(market.price) for market in power.markets),
        *(span.by_hour().daily(market.price) for market in power.markets if market.price.has_hourly_rows(span.view)),
    ]
    costs = [
        *(price * (power.price_level.far_above if power.price_level else 1) for price in prices),
        *(span.daily(unit.series)[:, thermal.COST] for unit in power.thermals),
        *(span.daily(line.series)[:, lines.COST] for line in power.lines),
        np.array([tranche.cost for tranche in power.tranches]),
    ]
    dearest = max(float(np.nanmax(np.abs(cost), initial=0)) for cost in costs)
    return ABOVE_THE_DEAREST * (dearest + max((each.dearest for each in study.machines), default=0)) or 1000.0
