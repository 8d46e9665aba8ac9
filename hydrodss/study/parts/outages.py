"""The Outages sheet."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from hydrodss.cells.declaration import Column, Kind, Overlay, Sheet
from hydrodss.cells.problems import Place
from hydrodss.cells.units import Quantity as Q
from hydrodss.cells.when import When
from hydrodss.study.parts.columns import PLANT
from hydrodss.study.parts.plants import Plant

if TYPE_CHECKING:
    from hydrodss.study.reading import Reading

# fmt: off
OUTAGES = Sheet("Outages", "Units out of service. Each counts by its days, and overlapping outages add up.", (
    PLANT,
    Column("From", "The first day out.", Kind.DATE, required=True),
    Column("To", "The last day out. For no end, give a far date such as 9999-12-31.", Kind.DATE, required=True, open_ended=True),
    Column("MW out", "Lowers Availability by MW out / Max generation.", quantity=Q.POWER, required=True, least=0),
    Column("Reason", "Printed in the plan.", Kind.TEXT, default=""),
), key=("Plant",), overlay=Overlay.ADDS, told_apart_by=("From",))
# fmt: on


@dataclass(frozen=True)
class Outage:
    plant: int
    when: When
    mw: float
    reason: str
    place: Place


def read_outages(reading: Reading, plants: Sequence[Plant]) -> tuple[Outage, ...]:
    outages = []
    for row in reading.rows(OUTAGES):
        p, mw = reading.reader.names["plant"].index(row["Plant"]), reading.direct(row, "MW out")
        if row["To"] < row["From"]:
            reading.problems.error(row.place("To"), "To comes before From. Correct either.")
        if mw > plants[p].max_generation * (1 + 1e-9):
            message = f"This is more than {row['Plant']}'s {plants[p].max_generation:g} MW. Correct it."
            reading.problems.error(row.place("MW out"), message)
        when = replace(When.between(row["From"], row["To"]), last=row["To"].toordinal())
        outages.append(Outage(p, when, mw, row["Reason"], row.start))
    return tuple(outages)
