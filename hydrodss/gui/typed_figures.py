"""Start levels, prices and fixes as the user types them, in the units on show, and as the study takes them."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from hydrodss.cells.book import Book, Cell
from hydrodss.cells.problems import refusal
from hydrodss.cells.typed_text import Region
from hydrodss.planning.river_order import lakes_of
from hydrodss.project.results import Fix
from hydrodss.reports.display import FLOW, LEVEL, STORAGE, Display
from hydrodss.study.model.clock import HOUR, midnight, moment_text, times_shown
from hydrodss.study.model.plants import Plant
from hydrodss.study.model.study import Study
from hydrodss.study.sheets import PRICES, START

FIXABLE = {"Mean release": FLOW, "End level": LEVEL, "End storage": STORAGE}


@dataclass(frozen=True)
class Gauge:
    """A stock's start. A reservoir's is a level where it has levels."""

    plant: str
    kind: str  # LEVEL, STORAGE, or another stock's own unit
    figure: float
    lowest: float
    highest: float


def gauges(study: Study, display: Display) -> list[Gauge]:
    """Of every lake that page one shows, of any other whose start the forecast gives, and of the other stocks."""
    given = {change.about for change in study.changes if change.place.sheet.casefold() == START.name.casefold()}
    found, lakes = [], lakes_of(study)
    for p, plant in enumerate(study.plants):
        if p in study.reservoirs or p in lakes or f"{plant.name}, Start storage" in given:
            storages = [plant.start_storage, plant.min_storage, plant.max_storage]
            levels = plant.levels.level(storages).tolist() if plant.levels else [math.nan]
            kind, figures = (STORAGE, storages) if any(map(math.isnan, levels)) else (LEVEL, levels)
            found.append(Gauge(plant.name, kind, *display.convert(figures, kind).tolist()))
    return found + [
        Gauge(each.name, each.unit, each.start, each.least, each.most) for each in study.other_stocks.values()
    ]


def start_book(day: Cell, readings: Sequence[Gauge], display: Display) -> Book:
    """A Start sheet alone, which lies over whatever forecast is live."""
    rows: list[tuple[Cell, ...]] = [("Date", "Plant", f"Storage [{display.storage}]", f"Level [{display.level}]")]
    for each in readings:
        if each.kind in (STORAGE, LEVEL):
            rows.append((day, each.plant, *(each.figure if each.kind == kind else None for kind in (STORAGE, LEVEL))))
        else:
            rows[0] = (*rows[0][:4], "Stock")
            rows.append((day, each.plant, None, None, each.figure))
    return Book("", {START.name: tuple(rows)})


def prices_book(first: date, typed: Mapping[str, str], study: Study, region: Region) -> Book:
    """`typed` has each market's figures for whole days, as a column or a row. Raises InputError."""
    rows: list[tuple[Cell, ...]] = []
    for market, text in typed.items():
        words = re.split(r"[\t\n]", text.strip()) if text.strip() else []
        spelling, hours = region.unless_contradicted(words), _hours_from(first, len(words), study)
        if len(hours) != len(words):
            whole = f"Whole days from {first} to {hours[-1]:%Y-%m-%d} need {len(hours)}, one to a line."
            raise refusal(PRICES.name, f"{market} has {len(words)} prices. {whole}")
        for hour, word in zip(hours, words, strict=True):
            if not isinstance(price := spelling.cell(word, None), float):
                raise refusal(PRICES.name, f"{market} at {moment_text(hour)}: '{word}' is not a figure.")
            rows.append((moment_text(hour), market, price))
    if not rows:
        raise refusal(PRICES.name, "Give a market's prices.")
    return Book("", {PRICES.name: (("When", "Market", f"All [{study.settings.currency}/MWh]"), *rows)})


def _hours_from(day: date, least: int, study: Study) -> list[datetime]:
    """Of whole days, as the clocks show them."""
    hours: list[datetime] = []
    while len(hours) < least:
        for hour in (midnight(day) + n * HOUR for n in range(24)):
            hours += [hour] * round(times_shown(hour, study.settings.zone))
        day += timedelta(1)
    return hours


def fixable(plant: Plant) -> list[str]:
    stores = plant.min_storage < plant.max_storage
    return [name for name, kind in FIXABLE.items() if kind == FLOW or (stores and (kind == STORAGE or plant.levels))]


def fix_of(plant: Plant, day: date, what: str, figure: float, display: Display) -> Fix:
    """Raises InputError."""
    kind = FIXABLE[what]
    inside = figure / float(display.convert(1, kind))
    if kind == FLOW:
        return Fix(plant.name, day, release=inside)
    storage = plant.levels.storage(inside) if kind == LEVEL and plant.levels else inside
    if math.isnan(storage):
        raise refusal("Fixed by hand", f"{figure:g} {display.level} lies outside {plant.name}'s table of levels.")
    return Fix(plant.name, day, end_storage=storage)
