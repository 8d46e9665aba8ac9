"""The Alerts sheet."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from hydrodss.cells.rows import Percentage, Row
from hydrodss.cells.units import Basis
from hydrodss.cells.units import Quantity as Q
from hydrodss.cells.when import ALWAYS, LAST_YEAR, Period, When
from hydrodss.study.model.calendar import Days, Step
from hydrodss.study.model.plants import Plant
from hydrodss.study.model.portfolio import Alert
from hydrodss.study.reading.contracts import warn_outside
from hydrodss.study.reading.limits import period_of
from hydrodss.study.reading.plant_tables import storage_at
from hydrodss.study.reading.reading import Reading
from hydrodss.study.schema.portfolio import ALERTS
from hydrodss.study.schema.terms import LEVEL, OUTFLOW, SPILL, STORED

MEASURED_IN = {OUTFLOW: Q.FLOW, SPILL: Q.FLOW, STORED: Q.STORAGE, LEVEL: Q.LEVEL}
NO_CHANCE = "it gets no chance"


def read_alerts(reading: Reading, plants: Sequence[Plant], steps: Sequence[Step]) -> tuple[Alert, ...]:
    alerts = []
    for row in reading.rows(ALERTS):
        p = reading.reader.names["plant"].index(row["Plant"])
        above, below = (_bound(row, column, plants[p], reading) for column in ("Above", "Below"))
        if above is None and below is None:
            reading.problems.error(row.place("Above"), f"{row['Name']} has neither Above nor Below. Fill in one.")
        elif above is not None and below is not None and above <= below:
            message = "Every figure is above the one or below the other. Make Above the larger, or clear one."
            reading.problems.error(row.place("Below"), message)
        elif when := _period(row, steps, reading):
            bounds = np.inf if above is None else above, -np.inf if below is None else below
            alerts.append(Alert(row["Name"], p, row["Quantity"], *bounds, when))
    return tuple(alerts)


def _bound(row: Row, column: str, plant: Plant, reading: Reading) -> float | None:
    """In m³/s or cms-d."""
    if row[column] is None:
        return None
    place, quantity, problems = row.place(column), MEASURED_IN[row["Quantity"]], reading.problems
    unit_place = row.place("Unit") if row["Unit"] else place
    unit = reading.reader.unit(
        row["Unit"] or row.sources[column].unit_text, ALERTS.column(column), unit_place, quantity
    )
    figure = float(row[column] * unit.factor)
    if isinstance(row[column], Percentage):
        problems.error(place, f"{row['Quantity']} is not a percentage. Give it in {quantity.value}.")
    elif unit.basis is Basis.VOLUME:
        problems.error(unit_place, f"{row['Quantity']} is a flow here. Use a unit like m3/s or cfs.")
    elif quantity is Q.FLOW and figure < 0:
        problems.error(place, f"{row['Quantity']} cannot be negative. Correct it.")
    elif quantity is Q.LEVEL or unit.basis is Basis.LEVEL:
        figure = storage_at(figure, plant.levels, place, problems)
    if quantity is not Q.FLOW and not plant.holds(figure):
        problems.warn(place, f"This lies outside {plant.range_text}, so the answer is certain. Check it, and its unit.")
    return figure


def _period(row: Row, steps: Sequence[Step], reading: Reading) -> When | None:
    """None if the row is at fault."""
    first, last = row["From"], row["To"]
    if first.dated and last == ALWAYS:
        when: When | None = When(Period.DAY, first.first, date(LAST_YEAR, 12, 31).toordinal())
    elif last.dated and first == ALWAYS:
        when = When(Period.DAY, 1, last.last)
    else:
        when = period_of(row, reading)
    if when and when.dated:
        warn_outside(row, when, steps, reading, NO_CHANCE)
    elif when and steps and not len(Days.of(steps).covered(when)):
        message = f"The horizon has no day in {when}, so {row['Name']} gets no chance. Lengthen the Horizon."
        reading.problems.warn(row.place("From"), message)
    return when
