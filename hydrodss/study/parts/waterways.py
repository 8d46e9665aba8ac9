"""The Waterways and Pumps sheets: water that moves other than through a station or over a spillway."""

from dataclasses import dataclass

import numpy as np

from hydrodss.cells.problems import Place
from hydrodss.study import sheets
from hydrodss.study.parts.limit_kinds import FLOOR, WATERWAY_MIN
from hydrodss.study.parts.limits import Limit
from hydrodss.study.reading import Reading
from hydrodss.study.series import Series


@dataclass(frozen=True, eq=False)
class Waterway:
    name: str
    source: int
    target: int | None
    capacity: Series
    minimum: Limit
    place: Place


@dataclass(frozen=True)
class Pump:
    name: str
    area: str | None
    source: int
    target: int
    max_flow: float
    power: float  # MW per m³/s
    place: Place


def read_waterways(reading: Reading) -> tuple[Waterway, ...]:
    plants = reading.reader.names["plant"]
    waterways: list[Waterway] = []
    for (name,), rows in reading.groups(sheets.WATERWAYS).items():
        source, target = (reading.constant(rows, column) for column in ("From", "To"))
        if rows[0].start.in_forecast:
            reading.not_in_study(rows[0], [waterway.name for waterway in waterways])
        elif source is None:
            reading.problems.error(rows[0].place("From"), f"{name} has no From. Name the plant that it draws on.")
        else:
            capacity = reading.series(rows, sheets.WATERWAYS, {"Max": "Max"}, name)
            entries = reading.entries(rows, sheets.WATERWAYS, {"Min": "Min", "Penalty": "Penalty"}, blank=np.inf)
            units = tuple(sheets.WATERWAYS.column(each).unit for each in ("Min", "Penalty"))
            floor = Series("Waterways", name, ("Min", "Penalty"), tuple(entries), repeats=False, units=units)
            minimum = Limit(WATERWAY_MIN, len(waterways), name, FLOOR, reading.checked(floor))
            to = None if target is None else plants.index(target)
            waterways.append(Waterway(name, plants.index(source), to, capacity, minimum, rows[0].place("To")))
    return tuple(waterways)


def read_pumps(reading: Reading) -> tuple[Pump, ...]:
    plants = reading.reader.names["plant"]
    pumps = []
    for row in reading.rows(sheets.PUMPS):
        if row["From"] == row["To"]:
            reading.problems.error(row.place("To"), "From and To are the same plant. Correct either.")
        source, target, flow = plants.index(row["From"]), plants.index(row["To"]), reading.direct(row, "Max flow")
        pumps.append(Pump(row["Name"], row["Area"], source, target, flow, row["Power"], row.place("Power")))
    return tuple(pumps)
