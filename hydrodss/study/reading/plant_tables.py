"""The Levels and Curves sheets: tables that belong to one plant each."""

from collections import defaultdict

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.problems import Place, Problems
from hydrodss.cells.rows import Row
from hydrodss.cells.units import Basis
from hydrodss.study.model.curves import Curve, Levels, concave_envelope
from hydrodss.study.reading.reading import Reading
from hydrodss.study.schema.river import CURVES, LEVELS


def storage_at(level: float, levels: Levels | None, place: Place, problems: Problems) -> float:
    if levels is None:
        if "levels" not in problems.sheets_in_error():
            problems.error(place, "This is a level, but the plant has no rows in Levels. Add them, or give a storage.")
        return np.nan
    storage = levels.storage(level)
    if np.isnan(storage) and not np.isnan(level):
        low, high = levels.levels[[0, -1]]
        problems.error(place, f"{level:g} m lies outside this plant's Levels, {low:g} to {high:g} m. Correct either.")
    return storage


def storage_in(row: Row, name: str, levels: Levels | None, problems: Problems) -> float | None:
    """A cell that holds a storage or, if its header says so, a level."""
    if row[name] is not None and row.basis(name) is Basis.LEVEL:
        return storage_at(row[name], levels, row.place(name), problems)
    return None if row[name] is None else float(row[name])


def storage_or_level(row: Row, levels: Levels | None, problems: Problems) -> float:
    """The storage in a row that has one of the columns Storage and Level filled. NaN if it cannot be had."""
    if (row["Storage"] is None) == (row["Level"] is None):
        place = row.place("Level" if row["Storage"] is None else "Storage")
        problems.error(place, f"Give {row['Plant']}'s Storage or its Level: one of the two.")
        return np.nan
    storage = storage_in(row, "Storage", levels, problems)
    return storage_at(row["Level"], levels, row.place("Level"), problems) if storage is None else storage


def read_levels(reading: Reading) -> dict[str, Levels]:
    found = {}
    for (plant,), rows in reading.groups(LEVELS).items():
        rows.sort(key=lambda row: reading.direct(row, "Storage"))
        storages, levels = np.array([(row["Storage"], row["Level"]) for row in rows]).T
        falling = np.flatnonzero((np.diff(storages) <= 0) | (np.diff(levels) <= 0))
        if len(rows) < 2:
            reading.problems.error(rows[0].start, f"{plant} has one level only. Give at least two points.")
        elif len(falling):
            message = f"{plant}'s level must rise with its storage, one level per storage. Correct this point."
            reading.problems.error(rows[falling[0] + 1].place("Level"), message)
        else:
            found[plant] = Levels(storages, levels)
    return found


def read_curves(reading: Reading, levels: dict[str, Levels]) -> dict[str, Curve]:
    found = {}
    for (plant,), rows in reading.groups(CURVES).items():
        by_storage = defaultdict(list)
        for row in rows:
            by_storage[storage_in(row, "Storage", levels.get(plant), reading.problems)].append(row)
        if None in by_storage and len(by_storage) > 1:
            message = f"Other rows of {plant} give a Storage. Give one in every row of the plant, or in none."
            reading.problems.error(by_storage[None][0].place("Storage"), message)
        points = {storage or 0.0: _curve_points(rows, reading) for storage, rows in by_storage.items()}
        usable = all(flow[-1] > 0 for flow, _ in points.values())
        found[plant] = Curve.through(points) if usable else Curve.straight(0, 0)
    return found


def _curve_points(rows: list[Row], reading: Reading) -> tuple[Floats, Floats]:
    points = {0.0: 0.0}
    for row in rows:
        flow, generation = reading.direct(row, "Flow"), reading.direct(row, "Generation")
        if not np.isnan(flow + generation) and points.setdefault(flow, generation) != generation:
            message = f"At this flow the curve already gives {points[flow]:g} MW. Keep one point per flow."
            reading.problems.error(row.place("Generation"), message)
    flows, generations = np.array(sorted(points.items())).T
    if len(points) == 1 and not np.isnan(rows[0]["Flow"] + rows[0]["Generation"]):
        reading.problems.error(rows[0].place("Flow"), "This curve has no flow above zero. Add a point.")
    corners = concave_envelope(flows, generations)
    lift = np.interp(flows, *corners) - generations
    if lift.max() > 1e-6 * generations.max():
        row = next(row for row in rows if row["Flow"] == flows[lift.argmax()])
        message = f"The curve is not concave. Its envelope is used, which gives {lift.max():.3g} MW more here."
        reading.problems.warn(row.place("Generation"), message)
    return corners
