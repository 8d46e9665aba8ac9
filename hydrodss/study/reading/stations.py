"""A plant with its units: its tailwater, and the figures that follow from them."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from hydrodss.cells.problems import fold
from hydrodss.cells.rows import Row
from hydrodss.study.model.curves import Curve
from hydrodss.study.model.plants import Plant
from hydrodss.study.model.stations import Station, curve_of_units
from hydrodss.study.model.units import Tailwater, Unit
from hydrodss.study.reading.reading import Reading
from hydrodss.study.schema.units import LAKE_BELOW, TAILWATER

APART = 0.1  # by which a typed curve's MW for a flow may differ from its units'
SOURCES = {"plants", "curves", "levels", "units", "efficiency", "penstocks", "tailwater"}


def with_stations(reading: Reading, plants: Sequence[Plant]) -> tuple[Plant, ...]:
    tables = reading.groups(TAILWATER)
    plants = [replace(plant, tailwater=_tailwater(plant, tables.get((plant.name,), []), reading)) for plant in plants]
    for p, plant in enumerate(plants):
        units = [replace(unit, owner=p) for unit in reading.units.pop(fold(plant.name), [])]
        plants[p] = replace(plant, units=_with_curves(plant, units))
        if any(unit.efficiency for unit in units):
            _check_levels(plants, plants[p], reading)
        elif plant.tailwater and len(plant.tailwater.levels) > 1:
            message = f"No unit of {plant.name} has Efficiency rows, so its tailwater is not used. Add them."
            reading.problems.warn(tables[plant.name,][0].start, message)
    if reading.problems.sheets_in_error() & SOURCES:
        return tuple(plants)
    return tuple(_following(plants, p, reading) if plant.units else plant for p, plant in enumerate(plants))


def _tailwater(plant: Plant, rows: list[Row], reading: Reading) -> Tailwater | None:
    typed = plant.row["Tailwater"]
    if typed is None and not rows:
        return None
    rows.sort(key=lambda row: reading.direct(row, "Outflow"))
    for before, row in pairwise(rows):
        if row["Outflow"] == before["Outflow"] or row["Level"] < before["Level"]:
            message = (
                f"{plant.name}'s tailwater must not fall as its outflow rises, with one level for each. Correct this."
            )
            reading.problems.error(row.place("Level"), message)
    least = -1e9 if typed in (None, LAKE_BELOW) else typed
    levels = tuple(row["Level"] for row in rows) or (least,)
    return Tailwater(tuple(row["Outflow"] for row in rows) or (0.0,), levels, typed == LAKE_BELOW, least)


def _with_curves(plant: Plant, units: list[Unit]) -> tuple[Unit, ...]:
    """Those with no Efficiency share the plant's curve by their Max generation, and each can reach its own."""
    curve = plant.curve
    whole = min(sum(unit.most for unit in units), curve.generations.max()) or 1.0

    def share_of(unit: Unit) -> Curve:
        return Curve(curve.storages, curve.flows * unit.most / whole, curve.generations * unit.most / whole)

    return tuple(unit if unit.efficiency else replace(unit, curve=share_of(unit)) for unit in units)


def _check_levels(plants: Sequence[Plant], plant: Plant, reading: Reading) -> None:
    error, place = reading.problems.error, plant.row.place("Tailwater")
    if "levels" in reading.problems.sheets_in_error():
        return
    levels = plant.levels
    if levels is None or np.isnan(levels.level([plant.min_storage, plant.max_storage])).any():
        message = f"{plant.name}'s units have Efficiency rows, so their head is needed."
        error(plant.row.start, f"{message} Give it Levels from its Min to its Max storage.")
    if plant.tailwater is None:
        error(place, f"{plant.name}'s units have Efficiency rows, so their head is needed. Give its Tailwater.")
    elif plant.tailwater.lake_below and (plant.flows_to is None or plants[plant.flows_to].levels is None):
        error(place, f"{plant.name} flows to no plant that has Levels. Add them, or give a level here.")


def _following(plants: Sequence[Plant], p: int, reading: Reading) -> Plant:
    plant, row = plants[p], plants[p].row
    curve, is_typed = plant.curve, bool(plant.curve.generations.any())
    if any(unit.efficiency for unit in plant.units) and _can_run(plants, p, reading):
        own = curve_of_units(plants, p, np.inf if row["Max turbine flow"] is None else row["Max turbine flow"])
        if is_typed:
            _check_agreement(plant, own, reading)
        if not is_typed or (row["HK"] and row["Max turbine flow"] is None and curve.segment_count == 1):
            curve = Curve.straight(float(own.flows.max()), row["HK"]) if is_typed else own
    if not curve.generations.any() and not reading.problems.sheets_in_error() & SOURCES:
        message = f"{plant.name} has units, but a flow or an HK of 0. Correct that, or remove its rows from Units."
        reading.problems.error(row.place("HK" if row["HK"] == 0 else "Max turbine flow"), message)
    together = min(sum(unit.most for unit in plant.units), float(curve.generations.max()))
    if row["Max generation"] is not None and plant.max_generation > (1 + APART) * together > 0:
        message = f"{plant.name}'s units give only {together:,.6g} MW, and the plan would count on more."
        reading.problems.warn(row.place("Max generation"), f"{message} List them all, or clear this.")
    capacity = together if row["Max generation"] is None else plant.max_generation
    return replace(plant, curve=curve, max_generation=capacity, curve_is_typed=is_typed and row["HK"] is None)


def _can_run(plants: Sequence[Plant], p: int, reading: Reading) -> bool:
    """Whether each unit, by itself, can reach its range at the highest head and keep within it at the lowest."""
    plant = plants[p]
    storages = np.array([[each.min_storage for each in plants], [each.max_storage for each in plants]])
    storages[:, p] = plant.max_storage, plant.min_storage
    station = Station.of(plants, p, storages, np.zeros(2))
    if station.head(0, np.zeros((len(plant.units), 2)))[0] <= 0:
        message = f"{plant.name}'s tailwater lies above its highest level. Give a level, and not a head."
        reading.problems.error(plant.row.place("Tailwater"), message)
        return False
    alone = np.eye(len(plant.units), dtype=bool)[..., None]
    lows, highs = (station.power(station.at_full(alone, end)).sum(axis=0) for end in (0.0, 1.0))
    for unit, low, high in zip(plant.units, lows.min(axis=1), highs.max(axis=1), strict=True):
        if high < unit.least * (1 - 1e-6) or low > unit.most * (1 + 1e-6) or high == 0:
            side, column = ("at least", "Max") if low > unit.most else ("at most", "Min")
            message = f"By its Efficiency rows and its head, {unit.name} gives {side} {max(low, high):,.4g} MW."
            advice = "Correct this, or check its flows, its Loss factor and the plant's Tailwater."
            reading.problems.error(unit.row.place(f"{column} generation"), f"{message} {advice}")
    return "units" not in reading.problems.sheets_in_error()


def _check_agreement(plant: Plant, own: Curve, reading: Reading) -> None:
    typed, by_units = (float(curve.hk(plant.max_storage)) for curve in (plant.curve, own))
    if abs(typed - by_units) > APART * by_units:
        message = (
            f"When full, {plant.name} gives {typed:.3g} MW per m3/s by its HK or Curves, but {by_units:.3g} by its "
            "units. The plan uses the first and the hours the second. Clear the first, and it follows from the units."
        )
        reading.problems.warn(plant.row.place("HK"), message)
