"""The Lines sheet."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from hydrodss.arrays import Floats
from hydrodss.cells.declaration import Column, Kind, Sheet
from hydrodss.cells.units import Quantity as Q
from hydrodss.study.parts.columns import WHEN
from hydrodss.study.parts.step_means import stacked
from hydrodss.study.series import Series, Span

if TYPE_CHECKING:
    from hydrodss.study.reading import Reading
    from hydrodss.study.study import Study

# fmt: off
LINES = Sheet("Lines", "One-way lines between areas. An area may be only a junction.", (
    WHEN,
    Column("From", "The sending area.", Kind.TEXT, required=True, refers="area"),
    Column("To", "The receiving area.", Kind.TEXT, required=True, refers="area"),
    Column("Max", "The most that can be sent.", quantity=Q.POWER, least=0),
    Column("Cost", "Charged on what is sent.", quantity=Q.ENERGY_PRICE, default=0),
    Column("Loss", "The share of what is sent that does not arrive.", quantity=Q.PERCENT, default=0, least=0, most=100),
    Column("Name", "Lines with different names may run side by side, so that losses can rise with the flow.", Kind.TEXT),
), key=("From", "To", "Name"))
# fmt: on

MAX, COST, LOSS = range(3)  # the columns of a line's series


@dataclass(frozen=True, eq=False)
class Line:
    name: str  # its Name or, without one, its two ends
    source: str
    target: str
    series: Series  # Max, Cost, Loss


def read_lines(reading: Reading) -> tuple[Line, ...]:
    lines = []
    for rows in reading.own_groups(LINES):
        first = rows[0]
        if first["From"] == first["To"]:
            reading.problems.error(first.place("To"), "From and To are the same area. Correct either.")
        name = first["Name"] or f"{first['From']} to {first['To']}"
        series = reading.series(rows, LINES, {column: column for column in ("Max", "Cost", "Loss")}, name)
        lines.append(Line(name, first["From"], first["To"], series))
        reading.uses_area(first, "From", "line out")
        reading.uses_area(first, "To", "line in")
    return tuple(lines)


def line_figures(study: Study, span: Span) -> dict[str, Floats]:
    means = stacked((span.means(line.series) for line in study.power.lines), span, 3)
    return {"line_max": means[..., MAX], "line_cost": means[..., COST], "line_loss": means[..., LOSS] / 100}
