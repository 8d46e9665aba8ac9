"""Areas, with their load and fixed supply. A study defines an area by naming it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from hydrodss.arrays import Floats
from hydrodss.cells.declaration import Sheet
from hydrodss.cells.problems import Place, suggestion
from hydrodss.cells.rows import Row
from hydrodss.cells.units import Quantity as Q
from hydrodss.study.parts.columns import AREA, WHEN_OR_HOUR, per_block
from hydrodss.study.parts.step_means import ByBlock
from hydrodss.study.series import Series

if TYPE_CHECKING:
    from hydrodss.study.reading import Reading
    from hydrodss.study.study import Study

# fmt: off
LOAD = Sheet("Load", "The load to serve.", (WHEN_OR_HOUR, AREA), per_block("Mean load.", Q.POWER), key=("Area",))

OTHER_SUPPLY = Sheet("Other supply", "Fixed generation outside the model.", (WHEN_OR_HOUR, AREA), per_block("Mean generation.", Q.POWER), key=("Area",))
# fmt: on


@dataclass(frozen=True, eq=False)
class Area:
    name: str
    load: Series
    other_supply: Series


def area_names(reading: Reading) -> list[str]:
    """Once every part has said which areas it uses. A blank Area is the only area or, among several, one of its own."""
    uses = reading.area_uses
    names = [name for name in uses if name]
    if not names or ("" in uses and len(names) > 1):
        names.append("")
    if len(names) > 1:
        _check_connected(uses, reading)
    return names


def in_area(rows: Sequence[Row], name: str, names: Sequence[str]) -> list[Row]:
    return [row for row in rows if len(names) == 1 or (row["Area"] or "") == name]


def read_areas(reading: Reading, names: Sequence[str], load: list[Row], other: list[Row]) -> tuple[Area, ...]:
    return tuple(
        Area(
            name,
            reading.by_block(in_area(load, name, names), LOAD, name, absent=0.0),
            reading.by_block(in_area(other, name, names), OTHER_SUPPLY, name, absent=0.0),
        )
        for name in names
    )


def area_figures(study: Study, by_block: ByBlock) -> dict[str, Floats]:
    areas = study.power.areas
    return {
        "load": by_block(area.load for area in areas),
        "other_supply": by_block(area.other_supply for area in areas),
    }


def _check_connected(mentions: dict[str, list[tuple[str, Place]]], reading: Reading) -> None:
    """A misspelt area would otherwise become an island, with load that nothing serves or power with no use."""
    for name, uses in mentions.items():
        roles = {role for role, _ in uses}
        if len(roles) == 1:
            others = [other for other in mentions if other != name]
            start = f"Nothing else is in area '{name}'" if name else "This Area is blank, though the study has several"
            report = reading.problems.error if roles <= {"load", "supply"} else reading.problems.warn
            report(uses[0][1], f"{start}, so no energy can pass through it. {suggestion(name, others)}")
