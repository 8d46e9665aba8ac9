"""The Thermal sheet."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.declaration import Column, Kind, Sheet
from hydrodss.cells.units import Quantity as Q
from hydrodss.study.parts import items
from hydrodss.study.parts.columns import AREA, WHEN
from hydrodss.study.parts.items import Gauge, Item, highest
from hydrodss.study.parts.outages import mw_out
from hydrodss.study.parts.step_means import stacked
from hydrodss.study.series import Series, Span

if TYPE_CHECKING:
    from hydrodss.study.reading import Reading
    from hydrodss.study.study import Study

# fmt: off
THERMAL = Sheet("Thermal", "Plants that run for a cost.", (
    WHEN,
    Column("Plant", "The thermal plant's name.", Kind.TEXT, required=True),
    AREA,
    Column("Min", "It always runs at least this.", quantity=Q.POWER, default=0, least=0),
    Column("Max", "Its capacity.", quantity=Q.POWER, least=0),
    Column("Cost", "Its running cost.", quantity=Q.ENERGY_PRICE),
), key=("Plant",))
# fmt: on

MIN, MAX, COST = range(3)  # the columns of a thermal plant's series


@dataclass(frozen=True, eq=False)
class Thermal:
    name: str
    area: str | None
    series: Series  # Min, Max, Cost


def read_thermals(reading: Reading) -> tuple[Thermal, ...]:
    thermals: list[Thermal] = []
    for rows in reading.own_groups(THERMAL):
        name = rows[0]["Plant"]
        series = reading.series(rows, THERMAL, {column: column for column in ("Min", "Max", "Cost")}, name)
        most = highest(series, MAX)
        gauges = {items.GENERATION: Gauge("thermal", Q.POWER, most)}
        reading.items.append(Item("thermal plant", name, len(thermals), gauges, most))
        thermals.append(Thermal(name, reading.constant(rows, "Area"), series))
        reading.uses_area(rows[0], "Area", "supply")
    return tuple(thermals)


def thermal_figures(study: Study, span: Span) -> dict[str, Floats]:
    """An outage lowers Max, and Min too where less than that is left."""
    units = study.power.thermals
    out = mw_out(study, span, "thermal plant", len(units))
    means = []
    for n, unit in enumerate(units):
        daily = span.covering(unit.series)
        days = out[:, n] > 0
        daily[days, MAX] = np.maximum(daily[days, MAX] - out[days, n], 0)
        daily[days, MIN] = np.minimum(daily[days, MIN], daily[days, MAX])
        means.append(span.mean(daily))
    table = stacked(means, span, 3)
    return {"thermal_min": table[..., MIN], "thermal_max": table[..., MAX], "thermal_cost": table[..., COST]}
