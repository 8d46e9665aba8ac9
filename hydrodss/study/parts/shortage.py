"""The Shortage sheet."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from hydrodss.cells.declaration import Column, Overlay, Sheet
from hydrodss.cells.rows import Row
from hydrodss.cells.units import Quantity as Q
from hydrodss.study.parts.areas import in_area
from hydrodss.study.parts.columns import AREA

if TYPE_CHECKING:
    from hydrodss.study.reading import Reading

# fmt: off
SHORTAGE = Sheet("Shortage", "Tranches of load that are shed before the Imbalance cost applies.", (
    AREA,
    Column("Share", "Of the area's load.", quantity=Q.PERCENT, required=True, least=0, most=100),
    Column("Cost", "Of shedding this tranche.", quantity=Q.ENERGY_PRICE, required=True, least=0),
), key=("Area",), overlay=Overlay.GROUPS)
# fmt: on


@dataclass(frozen=True)
class Tranche:
    area: str | None
    share: float
    cost: float


def read_tranches(reading: Reading, rows: list[Row], areas: Sequence[str]) -> tuple[Tranche, ...]:
    if len(areas) == 1:  # a forecast's tranches replace the study's, whichever of the two names the only area
        rows = [row for row in rows if row.start.in_forecast] or rows
    for area in areas:
        own = in_area(rows, area, areas)
        if sum(row["Share"] for row in own) > 100 + 1e-9:
            reading.problems.error(own[-1].place("Share"), "This area's Shares add up to over 100%. Lower them.")
    return tuple(Tranche(row["Area"], row["Share"] / 100, row["Cost"]) for row in rows)
