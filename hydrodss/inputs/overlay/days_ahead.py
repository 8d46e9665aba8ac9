"""Readings laid over the live forecast. Unlike a case's changes, they have a Start of their own."""

from dataclasses import replace
from datetime import date, datetime

import numpy as np

from hydrodss.cells.book import Book, moment_in
from hydrodss.cells.problems import Problems, fold
from hydrodss.inputs.overlay.book import DECLARED, ENSEMBLES, Overlaid, has_periods, laid_over
from hydrodss.inputs.overlay.periods import Daily, joined, sheet_of, timed_days
from hydrodss.inputs.overlay.table import Line, SheetTable, cell_of, without
from hydrodss.scenarios.draws import expected_factors
from hydrodss.study import sheets
from hydrodss.study.model.calendar import Days
from hydrodss.study.model.series import Series, Span, View
from hydrodss.study.model.study import Study


def under_readings(study: Study, readings: Book) -> Overlaid:
    overlaid = laid_over(study, without(readings, sheets.START))
    if title := readings.title_of(sheets.START.name):
        overlaid.put(sheets.ACTUALS.name, ())  # its measured storages would win
        overlaid.put(title, readings.sheets[title])
        overlaid.whole.add(title)
    return overlaid


def on_ensemble_mean(study: Study, readings: Book) -> Study:
    """An ensemble's mean would win over read inflows, and scale read prices and loads. So it goes beneath them."""
    given = (readings.title_of(sheet.name) for sheet in (sheets.INFLOWS, sheets.PRICES, sheets.LOAD))
    if not (study.forecast and study.listed.ensemble and any(given)):
        return study
    days, lengths = Days.of(study.steps), [step.days for step in study.steps]
    factors = expected_factors(study, Span(study.steps, View.FORECAST, Problems()))
    load, price = (np.repeat(each, lengths, axis=0).reshape(len(days), -1) for each in factors)

    def daily(series: Series, factor: np.ndarray) -> np.ndarray:
        return np.where(timed_days(study, series), np.nan, series.daily(days) * factor)

    means: dict[str, Daily] = {"Inflows": {(): daily(study.inflows, np.ones(1))}}
    if not np.allclose(price, 1):
        means["Prices"] = {(market.name,): daily(market.price, price) for market in study.power.markets}
    if not np.allclose(load, 1):
        areas = study.power.areas
        means["Load"] = {(area.name if len(areas) > 1 else None,): daily(area.load, load) for area in areas}
    result = Overlaid(study.book, without(study.forecast, *ENSEMBLES))
    for sheet in (each for each in (sheets.INFLOWS, sheets.PRICES, sheets.LOAD) if means.get(each.name)):
        expected = Book(sheets={sheet.name: sheet_of(study, sheet, means[sheet.name], {})})
        result.put(sheet.name, joined(study, sheet, study.forecast, expected))
    return replace(study, forecast=result.book, listed=replace(study.listed, ensemble=()))


def day_of(line: Line, column: str = "When") -> date | None:
    cell = cell_of(line, column)
    return moment.date() if (moment := moment_in(cell)) else cell if isinstance(cell, date) else None


def hourly_lines(table: SheetTable) -> list[tuple[date, Line]]:
    """With their days. Midnight's row has a date alone: it is the last such of a day that has a row for 01:00."""
    timed = [(moment, line) for line in table.lines if (moment := moment_in(cell_of(line, "When")))]
    begun = {(table.key(line), moment.date()) for moment, line in timed if moment.hour == 1}
    plain = {(table.key(line), day): line for line in table.lines if isinstance(day := cell_of(line, "When"), date)}
    hourly = {id(line) for _, line in timed} | {id(plain[key]) for key in begun & plain.keys()}
    return [(day, line) for line in table.lines if id(line) in hourly and (day := day_of(line))]


def without_past_hours(readings: Book, now: datetime | None) -> Book:
    grids = dict(readings.sheets)
    for title, grid in readings.sheets.items():
        if now and (sheet := DECLARED.get(fold(title))) and has_periods(sheet):
            table = SheetTable.of(sheet, grid)
            if past := {id(line) for day, line in hourly_lines(table) if day < now.date()}:
                ahead = [line for line in table.lines if id(line) not in past]
                grids[title] = table.with_lines(ahead).grid() if ahead else ()
    return replace(readings, sheets={title: grid for title, grid in grids.items() if grid})
