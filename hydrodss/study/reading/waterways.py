"""The Waterways sheet."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hydrodss.cells.units import Quantity as Q
from hydrodss.study.model.items import Gauge, Item, highest
from hydrodss.study.model.limits import Limit
from hydrodss.study.model.plants import Plant
from hydrodss.study.model.series import Series
from hydrodss.study.model.waterways import Waterway
from hydrodss.study.reading.reading import Reading
from hydrodss.study.schema.limit_kinds import FLOOR, WATERWAY_MIN
from hydrodss.study.schema.river import WATERWAYS
from hydrodss.study.schema.terms import FLOW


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
            gauges = {FLOW: Gauge("waterway", Q.FLOW, highest(capacity))}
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
