"""The Spillways sheet."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hydrodss.cells.rows import Row
from hydrodss.study.model.curves import Spillway
from hydrodss.study.model.plants import Plant
from hydrodss.study.reading.plant_tables import storage_or_level
from hydrodss.study.reading.reading import Reading
from hydrodss.study.schema.river import SPILLWAYS


def with_spillways(reading: Reading, plants: Sequence[Plant]) -> tuple[Plant, ...]:
    found = list(plants)
    for (name,), rows in reading.groups(SPILLWAYS).items():
        p = reading.reader.names["plant"].index(name)
        found[p] = replace(plants[p], spillway=_spillway(plants[p], rows, reading))
    return tuple(found)


def _spillway(plant: Plant, rows: list[Row], reading: Reading) -> Spillway | None:
    problems = reading.problems
    storages = np.array([storage_or_level(row, plant.levels, problems) for row in rows])
    flows = np.array([reading.direct(row, "Max spill") for row in rows])
    if np.isnan([*storages, *flows, plant.min_storage, plant.max_storage]).any():
        return None
    order = np.argsort(storages)
    faults = np.flatnonzero((np.diff(storages[order]) == 0) | (np.diff(flows[order]) < 0))
    if len(faults):
        message = (
            f"{plant.name}'s Max spill cannot fall as its lake rises; give one figure per storage. Correct this row."
        )
        problems.error(rows[order[faults[0] + 1]].place("Max spill"), message)
        return None
    if not plant.min_storage < plant.max_storage:
        message = f"{plant.name} is always at its Max storage, so it overflows freely and these rows are not used."
        problems.warn(rows[0].start, f"{message} To limit its spill, give it a Max spill in Limits.")
        return None
    if storages.min() > plant.max_storage:
        message = f"This crest lies above {plant.range_text}, so the lake spills only when full. Check its unit."
        problems.warn(rows[order[0]].start, message)
    return Spillway.through(storages[order], flows[order], plant.min_storage, plant.max_storage)
