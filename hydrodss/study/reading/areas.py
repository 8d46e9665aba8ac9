"""Areas, with their load and fixed supply. A study defines an area by naming it."""

from collections.abc import Sequence
from dataclasses import replace

from hydrodss.cells.problems import Place, suggestion
from hydrodss.cells.rows import Row
from hydrodss.study.model.power import Area
from hydrodss.study.model.series import Series
from hydrodss.study.reading.reading import Reading
from hydrodss.study.schema.power import LOAD, OTHER_SUPPLY
from hydrodss.study.schema.units import DOWN, RESERVES, UP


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
    reserves = reading.rows(RESERVES)
    for row in reserves:
        if len(names) > 1 and (row["Area"] or "") not in names:
            reading.problems.error(
                row.place("Area"), f"Name one of the study's areas. {suggestion(row['Area'] or '', names)}"
            )

    def reserve(name: str, direction: str) -> Series:
        rows = [row for row in in_area(reserves, name, names) if row["Direction"] == direction]
        return replace(reading.by_block(rows, RESERVES, f"{name} {direction}".strip(), absent=0.0), fallback=0.0)

    return tuple(
        Area(
            name,
            reading.by_block(in_area(load, name, names), LOAD, name, absent=0.0),
            reading.by_block(in_area(other, name, names), OTHER_SUPPLY, name, absent=0.0),
            (reserve(name, UP), reserve(name, DOWN)) if in_area(reserves, name, names) else (),
        )
        for name in names
    )


def _check_connected(mentions: dict[str, list[tuple[str, Place]]], reading: Reading) -> None:
    """A misspelt area would otherwise become an island, with load that nothing serves or power with no use."""
    for name, uses in mentions.items():
        roles = {role for role, _ in uses}
        if len(roles) == 1:
            others = [other for other in mentions if other != name]
            start = f"Nothing else is in area '{name}'" if name else "This Area is blank, though the study has several"
            report = reading.problems.error if roles <= {"load", "supply"} else reading.problems.warn
            report(uses[0][1], f"{start}, so no energy can pass through it. {suggestion(name, others)}")
