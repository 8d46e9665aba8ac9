"""Start levels and fixes as the user types them, in the units on show, and as the study takes them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from hydrodss.cells.book import Book, Cell
from hydrodss.cells.problems import refusal
from hydrodss.planning.river_order import lakes_of
from hydrodss.project.results import Fix
from hydrodss.reports.display import FLOW, LEVEL, STORAGE, Display
from hydrodss.study.model.plants import Plant
from hydrodss.study.model.study import Study
from hydrodss.study.sheets import START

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
