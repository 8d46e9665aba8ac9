"""The Thermal sheet."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from hydrodss.arrays import Floats
from hydrodss.cells.declaration import Column, Kind, Sheet
from hydrodss.cells.units import Quantity as Q
from hydrodss.study.parts.columns import AREA, WHEN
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
    thermals = []
    for rows in reading.own_groups(THERMAL):
        name = rows[0]["Plant"]
        series = reading.series(rows, THERMAL, {column: column for column in ("Min", "Max", "Cost")}, name)
        thermals.append(Thermal(name, reading.constant(rows, "Area"), series))
        reading.uses_area(rows[0], "Area", "supply")
    return tuple(thermals)


def thermal_figures(study: Study, span: Span) -> dict[str, Floats]:
    means = stacked((span.means(unit.series) for unit in study.power.thermals), span, 3)
    return {"thermal_min": means[..., MIN], "thermal_max": means[..., MAX], "thermal_cost": means[..., COST]}
