"""The Pumps sheet."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.declaration import Column, Kind, Overlay, Sheet
from hydrodss.cells.problems import Place, Problems, fold
from hydrodss.cells.units import Quantity as Q
from hydrodss.study.figures.figures import Figures
from hydrodss.study.model.curves import Curve
from hydrodss.study.model.equipment import Machine
from hydrodss.study.model.items import Gauge, Item, Lift
from hydrodss.study.model.plants import cascade
from hydrodss.study.model.series import Span
from hydrodss.study.model.study import Study
from hydrodss.study.model.units import Unit
from hydrodss.study.parts.equipment import Equipment, Rating
from hydrodss.study.reading.reading import Reading
from hydrodss.study.schema.columns import AREA, PLANT
from hydrodss.study.schema.terms import FLOW

# fmt: off
SHEET = Sheet("Pumps", "Pumps that lift water from one plant to another.", (
    Column("Name", "The pump's name.", Kind.TEXT, required=True),
    AREA,
    replace(PLANT, name="From", help="The plant whose reservoir it draws on."),
    replace(PLANT, name="To", help="The plant that it fills."),
    Column("Max flow", "Its capacity.", quantity=Q.FLOW, required=True, least=0),
    Column("Power", "The load that it adds, per flow.", quantity=Q.POWER_PER_FLOW, required=True, least=0),
), key=("Name",), overlay=Overlay.CELLS, grows=True)
# fmt: on


@dataclass(frozen=True, eq=False)
class Pump(Machine):
    source: int
    target: int
    max_flow: float
    power: float  # MW per m³/s
    place: Place

    @property
    def figure_names(self) -> tuple[tuple[str, str], ...]:
        return (("max", "m3/s"),)

    def daily(self, span: Span, mw_out: Floats) -> Floats:
        """An outage takes MW out / Power off the Max flow."""
        return np.maximum(self.max_flow - mw_out / (self.power or np.inf), 0)[:, None]


def read_pumps(reading: Reading) -> tuple[Pump, ...]:
    plants = reading.reader.names["plant"]
    pumps: list[Pump] = []
    for row in reading.rows(SHEET):
        if row["From"] == row["To"]:
            reading.problems.error(row.place("To"), "From and To are the same plant. Correct either.")
        source = plants.index(row["From"])
        target = plants.index(row["To"])
        flow = reading.direct(row, "Max flow")
        reading.uses_area(row, "Area", "supply")
        gauges = {FLOW: Gauge("pumped", Q.FLOW, flow)}
        lift = Lift(source, target, flow)
        reading.items.append(Item(PUMPS.kind, row["Name"], len(pumps), gauges, flow * row["Power"], lift))
        pump = Pump(row["Name"], row["Area"], source, target, flow, row["Power"], row.place("Power"))
        pumps.append(replace(pump, units=tuple(_units(pump, len(pumps), reading))))
    return tuple(pumps)


def _units(pump: Pump, n: int, reading: Reading) -> Iterator[Unit]:
    for unit in reading.units.pop(fold(pump.name), []):
        if unit.efficiency or not pump.power:
            message = f"{unit.name} is a pump's, so its flow is its MW over the pump's Power."
            reading.problems.error(unit.row.start, f"{message} Give a Power above 0, and no Efficiency rows.")
        curve = Curve.straight(unit.most / (pump.power or 1), pump.power)
        yield replace(unit, owner=n, pumps=True, efficiency=None, curve=curve)


def ratings(pump: Pump) -> list[Rating]:
    return [("power", "MW/(m3/s)", pump.power)]


def check_pumps(study: Study, _: Sequence[Figures], problems: Problems) -> None:
    """Water that a pump lifts may come straight back to it."""
    for pump in PUMPS.machines(study):
        path = list(cascade(study.plants, pump.target))
        if pump.source in path:
            curves = [study.plants[p].curve for p in path[: path.index(pump.source)]]
            gain = sum(float((c.generations[:, 1] / np.maximum(c.flows[:, 1], 1e-300)).max()) for c in curves)
            if gain > pump.power:
                problems.warn(
                    pump.place,
                    f"{pump.name} uses {pump.power:.3g} MW per m3/s, and the same water yields {gain:.3g} on its way "
                    "back down: together they make energy from nothing. Check Power and HK.",
                )


PUMPS: Equipment[Pump] = Equipment("pump", SHEET, read_pumps, ratings, check_pumps, sizes=("Max flow",))
