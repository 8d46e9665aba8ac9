"""The Spillways sheet."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from hydrodss.cells.declaration import Column, Overlay, Sheet
from hydrodss.cells.rows import Row
from hydrodss.cells.units import Quantity as Q
from hydrodss.study.curves import Spillway
from hydrodss.study.parts.columns import PLANT, STORAGE
from hydrodss.study.parts.plant_tables import storage_or_level
from hydrodss.study.parts.plants import Plant

if TYPE_CHECKING:
    from hydrodss.study.reading import Reading

# fmt: off
SPILLWAYS = Sheet("Spillways", "What can be spilled at each level: nothing below the first row, and linear between rows. A lake that ends a step at Max storage overflows freely. A plant with no rows can spill at any level.", (
    PLANT,
    replace(STORAGE, help="The storage at this point or, with [m] or [ft] in the header, the level. Give this or Level.", required=False),
    Column("Level", "Give this or Storage.", quantity=Q.LEVEL),
    Column("Max spill", "With all gates open.", quantity=Q.FLOW, required=True, least=0),
), key=("Plant",), overlay=Overlay.GROUPS, told_apart_by=("Storage", "Level"))
# fmt: on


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
