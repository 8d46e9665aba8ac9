"""The Plants sheet: reservoirs, their stations, and how they drain into one another."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.declaration import Column, Kind, Overlay, Sheet
from hydrodss.cells.headers import meanings
from hydrodss.cells.problems import Place, Problems, fold, suggestion
from hydrodss.cells.rows import Row
from hydrodss.cells.units import Basis
from hydrodss.cells.units import Quantity as Q
from hydrodss.study.curves import Curve, Levels, Spillway, Surface
from hydrodss.study.parts import items
from hydrodss.study.parts.columns import AREA, MOST_TRAVEL_HOURS
from hydrodss.study.parts.end_values import EndValue, read_end_values
from hydrodss.study.parts.inflow_sheets import HISTORY, SCENARIOS
from hydrodss.study.parts.items import Gauge, Item
from hydrodss.study.parts.plant_tables import read_curves, read_levels, storage_in

if TYPE_CHECKING:
    from hydrodss.study.reading import Reading

# fmt: off
PLANTS = Sheet("Plants", "Each reservoir with its station. Storages may be given as levels, with [m] or [ft] in the header.", (
    Column("Plant", "The plant's name.", Kind.TEXT, required=True),
    AREA,
    Column("Basin", "Plants of one basin share one inflow variable in Statistics.", Kind.TEXT),
    Column("Flows to", "The plant that receives the turbine flow. Blank: out of the system.", Kind.TEXT, refers="plant", matched_later=True),
    Column("Spills to", "The plant that receives the spill. Blank: as Flows to.", Kind.TEXT, refers="plant", matched_later=True),
    Column("Min storage", "The physical minimum. Equal to Max storage for a run-of-river plant.", quantity=Q.STORAGE, required=True),
    Column("Max storage", "The physical maximum.", quantity=Q.STORAGE, required=True),
    Column("Start storage", "On the Start date. May be blank where Min and Max storage are equal.", quantity=Q.STORAGE),
    Column("Max turbine flow", "For a plant without Curves. 0 for a lake with no station.", quantity=Q.FLOW, least=0),
    Column("HK", "Generation per flow, for a plant without Curves.", quantity=Q.POWER_PER_FLOW, least=0),
    Column("Max generation", "Blank: the top of the curve.", quantity=Q.POWER, least=0),
    Column("Spill cost", "Charged on all spill.", quantity=Q.WATER_PRICE, default=0, least=0),
    Column("End value", "What water is worth after the last step; for all storage reservoirs or none. Blank: learned from a normal year that repeats.", quantity=Q.WATER_PRICE),
    Column("Grid points", "At how many storages the value of water is learned. Blank: chosen for you.", Kind.COUNT, least=2, most=10_000),
    Column("Pond", "The most that the plant can hold back in a day, from some blocks for others. Blank: Max storage less Min storage.", quantity=Q.STORAGE, least=0),
    Column("Surface", "For Evaporation. Blank: it follows from Levels.", quantity=Q.SURFACE, least=0),
    Column("Travel time", "Until its outflow reaches the plant below. Only the hourly schedule counts it.", quantity=Q.HOURS, default=0, least=0, most=MOST_TRAVEL_HOURS),
    Column("Start outflow", "The release before the hourly schedule's first hour. Blank: the plan's mean for the first step.", quantity=Q.FLOW, least=0),
), key=("Plant",), overlay=Overlay.CELLS, most=500, defines="plant")
# fmt: on

LARGE_LAKE = 100  # in the unit typed: in one that holds more, a storage below 1 was probably meant as a share


@dataclass(frozen=True, eq=False)
class Plant:
    name: str
    area: str | None
    basin: str | None
    flows_to: int | None
    spills_to: int | None
    min_storage: float
    max_storage: float
    start_storage: float
    curve: Curve
    max_generation: float
    spill_cost: float
    end_value: EndValue | None
    grid_points: int | None
    levels: Levels | None
    row: Row
    pond: float  # cms-d that it can hold back in a day
    travel_hours: float
    start_outflow: float | None
    waterways_to: tuple[int, ...] = ()  # the plants that its waterways feed
    surface: Surface | None = None  # of a plant that has Evaporation
    spillway: Spillway | None = None

    @property
    def depends_on_start(self) -> bool:
        """Whether numbers of a step's LP move with its start storage: its head, or its surface."""
        return self.curve.depends_on_head or bool(self.surface and self.surface.varies)

    @property
    def outlets(self) -> set[int]:
        """The plants that its water runs to."""
        return {to for to in (self.flows_to, self.spills_to, *self.waterways_to) if to is not None}

    def holds(self, storage: float) -> bool:
        """Allows for the rounding of a converted unit. True of NaN, which has been reported already."""
        slack = 1e-9 * max(abs(self.min_storage), abs(self.max_storage))
        return not (storage < self.min_storage - slack or storage > self.max_storage + slack)

    @property
    def range_text(self) -> str:
        return f"{self.name}'s Min and Max storage, {self.min_storage:,.8g} to {self.max_storage:,.8g} cms-d"


def read_plants(reading: Reading) -> tuple[Plant, ...]:
    rows = reading.rows(PLANTS)
    names = reading.reader.names["plant"] = [row["Plant"] for row in rows]
    if not rows and "plants" not in reading.problems.sheets_in_error():
        reading.problems.error(Place("Plants"), "The study has no plants. Add a row for each to Plants.")
    levels = read_levels(reading)
    curves, end_values = read_curves(reading, levels), read_end_values(reading, levels)
    plants = tuple(
        _plant(row, reading, levels.get(name), curves.get(name), end_values.get(name))
        for row, name in zip(rows, names, strict=True)
    )
    reading.items += [_item(plant, p) for p, plant in enumerate(plants)]
    return plants


def _item(plant: Plant, p: int) -> Item:
    gauges = {
        items.OUTFLOW: Gauge("outflow", Q.FLOW),
        items.TURBINE_FLOW: Gauge("turbine", Q.FLOW, float(plant.curve.flows.max())),
        items.SPILL: Gauge("spill", Q.FLOW),
        items.INFLOW: Gauge("inflow", Q.FLOW),
        items.STORED: Gauge("end", Q.STORAGE),
        items.GENERATION: Gauge("generation", Q.POWER, plant.max_generation),
    }
    return Item("plant", plant.name, p, gauges, plant.max_generation)


def _plant(row: Row, reading: Reading, levels: Levels | None, curve: Curve | None, end: EndValue | None) -> Plant:
    problems, name = reading.problems, row["Plant"]
    if fold(name) in meanings(SCENARIOS, {}) | meanings(HISTORY, {}):
        problems.error(row.place("Plant"), f"'{name}' is also a column of other  Rename the plant.")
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
    if plant.area or plant.max_generation > 0:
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
    if flow is None or (hk is None and flow > 0):
        if "curves" not in reading.problems.sheets_in_error():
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


def cascade(plants: Sequence[Plant], first: int) -> Iterator[int]:
    """A plant and those below it, along Flows to."""
    below: int | None = first
    for _ in plants:  # a loop of flows is refused, but must not hang the check that finds it
        if below is None:
            return
        yield below
        below = plants[below].flows_to


def downstream(plants: Sequence[Plant], first: int) -> set[int]:
    """A plant and all that its water can run to, by any route."""
    reached = {first}
    waiting = [first]
    while waiting:
        found = plants[waiting.pop()].outlets - reached
        reached |= found
        waiting += found
    return reached


def cascade_hk(plants: Sequence[Plant], storage: Floats) -> Floats:
    """MW per m³/s released from each plant, by the route that generates most. Plants are on the last axis."""
    own = np.stack([plant.curve.hk(storage[..., p]) for p, plant in enumerate(plants)], axis=-1)
    through = own.copy()
    for p in from_the_sea(plants):
        plant = plants[p]
        outlet = plant.flows_to if plant.curve.flows.any() else plant.spills_to
        if outlet is not None:
            through[..., p] += through[..., outlet]
        for target in plant.waterways_to:
            through[..., p] = np.maximum(through[..., p], through[..., target])
    return through


def from_the_sea(plants: Sequence[Plant]) -> list[int]:
    """Each plant after all that its water runs to. Those in or above a loop, which is refused, are left out."""
    outlets = [plant.outlets for plant in plants]
    ordered: dict[int, None] = {}
    while ready := [p for p, below in enumerate(outlets) if p not in ordered and below <= ordered.keys()]:
        ordered |= dict.fromkeys(ready)
    return list(ordered)
