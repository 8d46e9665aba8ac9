"""The Lines sheet."""

from collections import defaultdict

from hydrodss.cells.rows import Row
from hydrodss.cells.units import Quantity as Q
from hydrodss.study.model.items import Gauge, Item, highest
from hydrodss.study.model.lines import MAX, Line
from hydrodss.study.reading.reading import Reading
from hydrodss.study.schema.power import LINES
from hydrodss.study.schema.terms import FLOW


def read_lines(reading: Reading) -> tuple[Line, ...]:
    lines: list[Line] = []
    for rows in reading.own_groups(LINES, _with_names(reading.rows(LINES))):
        first = rows[0]
        if first["From"] == first["To"]:
            reading.problems.error(first.place("To"), "From and To are the same area. Correct either.")
        name = first["Name"] or f"{first['From']} to {first['To']}"
        series = reading.series(rows, LINES, {column: column for column in ("Max", "Cost", "Loss")}, name)
        most = highest(series, MAX)
        reading.items.append(Item("line", name, len(lines), {FLOW: Gauge("sent", Q.POWER, most)}, most))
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
