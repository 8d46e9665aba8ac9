"""The Thermal sheet."""

from hydrodss.cells.units import Quantity as Q
from hydrodss.study.model.items import Gauge, Item, highest
from hydrodss.study.model.thermal import MAX, Thermal
from hydrodss.study.reading.reading import Reading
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
        thermals.append(Thermal(name, reading.constant(rows, "Area"), series))
        reading.uses_area(rows[0], "Area", "supply")
    return tuple(thermals)
