"""The Thermal sheet."""

from dataclasses import replace

import numpy as np

from hydrodss.cells.units import Basis
from hydrodss.cells.units import Quantity as Q
from hydrodss.study.model.items import Gauge, Item, highest
from hydrodss.study.model.limits import Limit
from hydrodss.study.model.series import Series
from hydrodss.study.model.thermal import MAX, MIN, Thermal
from hydrodss.study.reading.reading import Reading
from hydrodss.study.schema.limit_kinds import FLOOR, THERMAL_MIN
from hydrodss.study.schema.power import THERMAL
from hydrodss.study.schema.terms import GENERATION


def read_thermals(reading: Reading) -> tuple[Thermal, ...]:
    thermals: list[Thermal] = []
    for rows in reading.own_groups(THERMAL):
        name = rows[0]["Plant"]
        series = reading.series(rows, THERMAL, {column: column for column in ("Min", "Max", "Cost")}, name)
        most = highest(series, MAX)
        gauges = {GENERATION: Gauge("thermal", Q.POWER, most)}
        reading.items.append(Item("thermal plant", name, len(thermals), gauges, most))
        can_run_out = any(row["Fuel"] for row in rows) and bool(reading.reader.names.get(THERMAL.column("Fuel").refers))
        minimum = _soft_minimum(series, len(thermals)) if can_run_out and highest(series, MIN) > 0 else None
        thermals.append(Thermal(name, reading.constant(rows, "Area"), series, minimum))
        reading.uses_area(rows[0], "Area", "supply")
    return tuple(thermals)


def _soft_minimum(series: Series, n: int) -> Limit:
    """At a blank Penalty."""
    entries = tuple(
        replace(
            entry, values=np.array([entry.values[MIN], np.inf]), bases=entry.bases and (entry.bases[MIN], Basis.DIRECT)
        )
        for entry in series.entries
    )
    floor = replace(series, columns=("Min", "Penalty"), entries=entries, units=(Q.POWER.value, Q.ENERGY_PRICE.value))
    return Limit(THERMAL_MIN, n, series.about, FLOOR, floor)
