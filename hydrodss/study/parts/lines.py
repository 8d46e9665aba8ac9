"""The Lines sheet."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.declaration import Column, Kind, Sheet
from hydrodss.cells.rows import Row
from hydrodss.cells.units import Quantity as Q
from hydrodss.study.parts import items
from hydrodss.study.parts.columns import WHEN
from hydrodss.study.parts.items import Gauge, Item, highest
from hydrodss.study.parts.outages import mw_out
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
    given_name: str | None  # both directions of a line may share it
    source: str
    target: str
    series: Series  # Max, Cost, Loss

    @property
    def name(self) -> str:
        return self.given_name or f"{self.source} to {self.target}"


def read_lines(reading: Reading) -> tuple[Line, ...]:
    lines: list[Line] = []
    for rows in reading.own_groups(LINES, _with_names(reading.rows(LINES))):
        first = rows[0]
        if first["From"] == first["To"]:
            reading.problems.error(first.place("To"), "From and To are the same area. Correct either.")
        name = first["Name"] or f"{first['From']} to {first['To']}"
        series = reading.series(rows, LINES, {column: column for column in ("Max", "Cost", "Loss")}, name)
        most = highest(series, MAX)
        reading.items.append(Item("line", name, len(lines), {items.FLOW: Gauge("sent", Q.POWER, most)}, most))
        lines.append(Line(first["Name"], first["From"], first["To"], series))
        reading.uses_area(first, "From", "line out")
        reading.uses_area(first, "To", "line in")
    return tuple(lines)


def _with_names(rows: list[Row]) -> list[Row]:
    """A forecast's row may leave out the Name of the only line between its two areas."""
    names = defaultdict(set)
    for row in rows:
        if not row.start.in_forecast:
            names[row["From"], row["To"]].add(row["Name"])
    for row in rows:
        between = names[row["From"], row["To"]]
        if row["Name"] is None and len(between) == 1 and None not in between:
            row.values["Name"] = next(iter(between))
    return rows


def line_figures(study: Study, span: Span) -> dict[str, Floats]:
    lines = study.power.lines
    out = mw_out(study, span, "line", len(lines))
    means = []
    for n, line in enumerate(lines):
        daily = span.covering(line.series)
        daily[:, MAX] = np.maximum(daily[:, MAX] - out[:, n], 0)
        means.append(span.mean(daily))
    table = stacked(means, span, 3)
    return {"line_max": table[..., MAX], "line_cost": table[..., COST], "line_loss": table[..., LOSS] / 100}
