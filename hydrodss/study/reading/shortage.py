"""The Shortage sheet."""

from collections.abc import Sequence

from hydrodss.cells.rows import Row
from hydrodss.study.model.power import Tranche
from hydrodss.study.reading.areas import in_area
from hydrodss.study.reading.reading import Reading


def read_tranches(reading: Reading, rows: list[Row], areas: Sequence[str]) -> tuple[Tranche, ...]:
    if len(areas) == 1:  # a forecast's tranches replace the study's, whichever of the two names the only area
        rows = [row for row in rows if row.start.in_forecast] or rows
    for area in areas:
        own = in_area(rows, area, areas)
        if sum(row["Share"] for row in own) > 100 + 1e-9:
            reading.problems.error(own[-1].place("Share"), "This area's Shares add up to over 100%. Lower them.")
    return tuple(Tranche(row["Area"], row["Share"] / 100, row["Cost"]) for row in rows)
