"""The Waterways sheet: water that runs other than through a station or over a spillway."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from hydrodss.cells.declaration import Column, Kind, Sheet
from hydrodss.cells.problems import Place
from hydrodss.cells.units import Quantity as Q
from hydrodss.study.parts import items
from hydrodss.study.parts.columns import MOST_TRAVEL_HOURS, WHEN
from hydrodss.study.parts.items import Gauge, Item, highest
from hydrodss.study.parts.limit_kinds import FLOOR, WATERWAY_MIN
from hydrodss.study.parts.limits import Limit
from hydrodss.study.parts.plants import Plant
from hydrodss.study.series import Series

if TYPE_CHECKING:
    from hydrodss.study.reading import Reading

# fmt: off
WATERWAYS = Sheet("Waterways", "Canals, tunnels, bypasses and withdrawals.", (
    WHEN,
    Column("Name", "The waterway's name.", Kind.TEXT, required=True),
    Column("From", "The plant whose reservoir it draws on.", Kind.TEXT, refers="plant"),
    Column("To", "The plant that receives it. Blank: out of the system.", Kind.TEXT, refers="plant"),
    Column("Min", "A soft minimum, like Min outflow.", quantity=Q.FLOW, default=0, least=0),
    Column("Max", "Its capacity.", quantity=Q.FLOW, least=0),
    Column("Penalty", "For missing Min. Blank ranks it above the load.", quantity=Q.WATER_PRICE, least=0),
    Column("Travel time", "Until its water arrives. Only the hourly schedule counts it. Blank: 0.", quantity=Q.HOURS, least=0, most=MOST_TRAVEL_HOURS),
), key=("Name",))
# fmt: on


@dataclass(frozen=True, eq=False)
class Waterway:
    name: str
    source: int
    target: int | None
    capacity: Series
    minimum: Limit
    place: Place
    travel_hours: float


def read_waterways(reading: Reading) -> tuple[Waterway, ...]:
    plants = reading.reader.names["plant"]
    waterways: list[Waterway] = []
    for (name,), rows in reading.groups(WATERWAYS).items():
        source, target = (reading.constant(rows, column) for column in ("From", "To"))
        if rows[0].start.in_forecast:
            reading.not_in_study(rows[0], [waterway.name for waterway in waterways])
        elif source is None:
            reading.problems.error(rows[0].place("From"), f"{name} has no From. Name the plant that it draws on.")
        else:
            capacity = reading.series(rows, WATERWAYS, {"Max": "Max"}, name)
            entries = reading.entries(rows, WATERWAYS, {"Min": "Min", "Penalty": "Penalty"}, blank=np.inf)
            units = tuple(WATERWAYS.column(each).unit for each in ("Min", "Penalty"))
            floor = Series("Waterways", name, ("Min", "Penalty"), tuple(entries), repeats=False, units=units)
            minimum = Limit(WATERWAY_MIN, len(waterways), name, FLOOR, reading.checked(floor))
            to = None if target is None else plants.index(target)
            hours = reading.constant(rows, "Travel time") or 0.0
            gauges = {items.FLOW: Gauge("waterway", Q.FLOW, highest(capacity))}
            reading.items.append(Item("waterway", name, len(waterways), gauges))
            waterways.append(Waterway(name, plants.index(source), to, capacity, minimum, rows[0].place("To"), hours))
    return tuple(waterways)


def with_waterways(plants: Sequence[Plant], waterways: Sequence[Waterway]) -> tuple[Plant, ...]:
    """The plants, each knowing where its waterways lead."""
    targets = defaultdict(list)
    for waterway in waterways:
        if waterway.target is not None:
            targets[waterway.source].append(waterway.target)
    return tuple(replace(plant, waterways_to=tuple(targets[p])) for p, plant in enumerate(plants))
