"""The Plants sheet."""

from dataclasses import replace

import numpy as np

from hydrodss.cells.headers import meanings
from hydrodss.cells.problems import Place, Problems, fold, suggestion
from hydrodss.cells.rows import Row
from hydrodss.cells.units import Basis
from hydrodss.cells.units import Quantity as Q
from hydrodss.study.model.curves import Curve, Levels
from hydrodss.study.model.end_values import EndValue
from hydrodss.study.model.items import Gauge, Item
from hydrodss.study.model.plants import Plant
from hydrodss.study.reading.end_values import read_end_values
from hydrodss.study.reading.plant_tables import read_curves, read_levels, storage_in
from hydrodss.study.reading.reading import Reading
from hydrodss.study.reading.stations import with_stations
from hydrodss.study.reading.units import read_units
from hydrodss.study.schema.inflows import HISTORY, SCENARIOS
from hydrodss.study.schema.river import PLANTS
from hydrodss.study.schema.terms import GENERATION, INFLOW, OUTFLOW, SPILL, STORED, TURBINE_FLOW

LARGE_LAKE = 100  # in the unit typed: in one that holds more, a storage below 1 was probably meant as a share


def read_plants(reading: Reading) -> tuple[Plant, ...]:
    rows = reading.rows(PLANTS)
    names = reading.reader.names["plant"] = [row["Plant"] for row in rows]
    if not rows and "plants" not in reading.problems.sheets_in_error():
        reading.problems.error(Place("Plants"), "The study has no plants. Add a row for each to Plants.")
    levels = read_levels(reading)
    curves, end_values = read_curves(reading, levels), read_end_values(reading, levels)
    read_units(reading)
    plants = tuple(
        _plant(row, reading, levels.get(name), curves.get(name), end_values.get(name))
        for row, name in zip(rows, names, strict=True)
    )
    plants = with_stations(reading, plants)
    reading.items += [_item(plant, p) for p, plant in enumerate(plants)]
    return plants


def _item(plant: Plant, p: int) -> Item:
    gauges = {
        OUTFLOW: Gauge("outflow", Q.FLOW),
        TURBINE_FLOW: Gauge("turbine", Q.FLOW, float(plant.curve.flows.max())),
        SPILL: Gauge("spill", Q.FLOW),
        INFLOW: Gauge("inflow", Q.FLOW),
        STORED: Gauge("end", Q.STORAGE),
        GENERATION: Gauge("generation", Q.POWER, plant.max_generation),
    }
    return Item("plant", plant.name, p, gauges, plant.max_generation)


def _plant(row: Row, reading: Reading, levels: Levels | None, curve: Curve | None, end: EndValue | None) -> Plant:
    problems, name = reading.problems, row["Plant"]
    if fold(name) in meanings(SCENARIOS, {}) | meanings(HISTORY, {}):
        problems.error(row.place("Plant"), f"'{name}' is also a column of other sheets. Rename the plant.")
    low, high, start = (storage_in(row, f"{which} storage", levels, problems) for which in ("Min", "Max", "Start"))
    assert low is not None and high is not None
    if start is None and low < high:
        problems.error(row.place("Start storage"), f"{name} has no Start storage. Fill it in.")
    if end and row["End value"] is not None:
        problems.error(row.place("End value"), f"{name} also has rows in End values. Keep one of the two.")
    curve = _station(row, reading, curve)
    capacity = reading.direct(row, "Max generation")
    flows_to = _downstream(row, "Flows to", reading)
    plant = Plant(
        name=name,
        area=row["Area"],
        basin=row["Basin"],
        flows_to=flows_to,
        spills_to=flows_to if row["Spills to"] is None else _downstream(row, "Spills to", reading),
        min_storage=low,
        max_storage=high,
        start_storage=low if start is None else start,
        curve=curve,
        max_generation=float(curve.generations.max()) if capacity is None else capacity,
        spill_cost=row["Spill cost"],
        end_value=end if row["End value"] is None else EndValue(np.array([low]), np.array([row["End value"]])),
        grid_points=row["Grid points"],
        levels=levels,
        row=row,
        pond=high - low if row["Pond"] is None else reading.direct(row, "Pond"),
        travel_hours=row["Travel time"],
        start_outflow=reading.direct(row, "Start outflow"),
    )
    if plant.area or plant.max_generation > 0 or fold(name) in reading.units:
        reading.uses_area(row, "Area", "supply")
    if low > high:
        problems.error(row.place("Min storage"), f"{name}'s Min storage is above its Max storage. Correct either.")
        return plant
    return starting_at(plant, plant.start_storage, row, "Start storage", problems)


def starting_at(plant: Plant, storage: float, row: Row, column: str, problems: Problems) -> Plant:
    """`storage` is from that cell."""
    place = row.place(column)
    if not plant.holds(storage):
        problems.error(place, f"{storage:,.8g} lies outside {plant.range_text}. Correct it, or check its unit.")
    elif row[column] is not None and column != "Level" and row.basis(column) is Basis.DIRECT:
        factor = row.sources[column].unit.factor if column in row.sources else 1.0
        if 0 < storage / factor < 1 and plant.max_storage / factor > LARGE_LAKE:
            message = (
                f"This is read as {storage / factor:g} in a lake of {plant.max_storage / factor:,.6g}: all but empty."
            )
            problems.warn(place, f"{message} If it is the share that is full, give the storage itself.")
    return replace(plant, start_storage=float(np.clip(storage, plant.min_storage, plant.max_storage)))


def _station(row: Row, reading: Reading, curve: Curve | None) -> Curve:
    flow, hk = reading.direct(row, "Max turbine flow"), row["HK"]
    if curve:
        for name in [name for name in ("Max turbine flow", "HK") if row[name] is not None]:
            reading.problems.warn(row.place(name), f"{row['Plant']} has Curves, so its {name} is not used. Clear it.")
        return curve
    units = reading.units.get(fold(row["Plant"]), [])
    if units and hk is None and all(unit.efficiency for unit in units):
        return Curve.straight(0, 0)  # until `with_stations`
    if units and flow is None and hk is not None:
        flow = sum(unit.most for unit in units) / hk if hk else 0.0
    if units and hk is None:
        if not {"curves", "efficiency", "units"} & reading.problems.sheets_in_error():
            lacking = next(unit.name for unit in units if not unit.efficiency)
            message = f"{lacking} has no Efficiency rows, so {row['Plant']} needs an HK or Curves. Give one of those."
            reading.problems.error(row.place("HK"), message)
        return Curve.straight(0, 0)
    if flow is None or (hk is None and flow > 0):
        if not {"curves", "units"} & reading.problems.sheets_in_error():
            reading.problems.error(
                row.place("Max turbine flow" if flow is None else "HK"),
                f"{row['Plant']} has no Curves, so it needs Max turbine flow and HK. For no station, give flow 0.",
            )
        return Curve.straight(0, 0)
    return Curve.straight(flow, hk or 0)


def _downstream(row: Row, column: str, reading: Reading) -> int | None:
    if row[column] is None:
        return None
    names = reading.reader.names["plant"]
    if fold(row[column]) not in map(fold, names):
        message = f"'{row[column]}' is not a known plant. {suggestion(row[column], names)}"
        reading.problems.error(row.place(column), message)
        return None
    return [fold(name) for name in names].index(fold(row[column]))
