"""The Plants sheet: reservoirs, their stations, and how they drain into one another."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.headers import meanings
from hydrodss.cells.problems import Place, Problems, fold, suggestion
from hydrodss.cells.rows import Row
from hydrodss.study import sheets
from hydrodss.study.curves import Curve, Levels
from hydrodss.study.parts.plant_tables import EndValue, read_curves, read_end_values, read_levels, storage_in
from hydrodss.study.reading import Reading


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

    def holds(self, storage: float) -> bool:
        """Allows for the rounding of a converted unit. True of NaN, which has been reported already."""
        slack = 1e-9 * max(abs(self.min_storage), abs(self.max_storage))
        return not (storage < self.min_storage - slack or storage > self.max_storage + slack)

    @property
    def range_text(self) -> str:
        return f"{self.name}'s Min and Max storage, {self.min_storage:,.8g} to {self.max_storage:,.8g} cms-d"


def read_plants(reading: Reading) -> tuple[Plant, ...]:
    rows = reading.rows(sheets.PLANTS)
    names = reading.reader.names["plant"] = [row["Plant"] for row in rows]
    if not rows and "plants" not in reading.problems.sheets_in_error():
        reading.problems.error(Place("Plants"), "The study has no plants. Add a Plants sheet with a row for each.")
    levels = read_levels(reading)
    curves, end_values = read_curves(reading, levels), read_end_values(reading, levels)
    return tuple(
        _plant(row, reading, levels.get(name), curves.get(name), end_values.get(name))
        for row, name in zip(rows, names, strict=True)
    )


def _plant(row: Row, reading: Reading, levels: Levels | None, curve: Curve | None, end: EndValue | None) -> Plant:
    problems, name = reading.problems, row["Plant"]
    if fold(name) in meanings(sheets.SCENARIOS, {}) | meanings(sheets.HISTORY, {}):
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
    )
    if low > high:
        problems.error(row.place("Min storage"), f"{name}'s Min storage is above its Max storage. Correct either.")
        return plant
    return starting_at(plant, plant.start_storage, row.place("Start storage"), problems)


def starting_at(plant: Plant, storage: float, place: Place, problems: Problems) -> Plant:
    if not plant.holds(storage):
        problems.error(place, f"{storage:,.8g} lies outside {plant.range_text}. Correct it, or check its unit.")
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


def cascade_hk(plants: Sequence[Plant], storage: Floats) -> Floats:
    """MW per m³/s released from each plant, through every station below. Plants are on the last axis."""
    own = [plant.curve.hk(storage[..., p]) for p, plant in enumerate(plants)]
    return np.stack([sum(own[below] for below in cascade(plants, p)) for p in range(len(plants))], axis=-1)
