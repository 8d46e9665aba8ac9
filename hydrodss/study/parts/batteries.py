"""The Batteries sheet."""

from dataclasses import dataclass

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.declaration import Column, Kind, Overlay, Sheet
from hydrodss.cells.units import Quantity as Q
from hydrodss.study.model.equipment import Machine
from hydrodss.study.model.items import Gauge, Item
from hydrodss.study.model.series import Span
from hydrodss.study.model.stocks import Stock
from hydrodss.study.parts.equipment import Equipment, Rating
from hydrodss.study.reading.reading import Reading
from hydrodss.study.reading.stocks import MWH, starting_at
from hydrodss.study.schema.columns import AREA
from hydrodss.study.schema.terms import CHARGING, GENERATION

# fmt: off
SHEET = Sheet("Batteries", "In a step with blocks, a battery cycles up to once a day. In the hourly schedule it carries its charge from hour to hour.", (
    Column("Name", "The battery's name.", Kind.TEXT, required=True),
    AREA,
    Column("Power", "The most that it can deliver, or draw.", quantity=Q.POWER, required=True, least=0),
    Column("Energy", "What it can deliver when full.", quantity=Q.STOCK, required=True, least=0),
    Column("Efficiency", "Of the round trip. The loss is paid on charging.", quantity=Q.PERCENT, required=True, least=0, most=100),
    Column("Start charge", "What it can deliver when the hourly schedule begins. It is back there when that ends.", quantity=Q.STOCK, default=0, least=0),
), key=("Name",), overlay=Overlay.CELLS, grows=True)
# fmt: on


@dataclass(frozen=True, eq=False)
class Battery(Machine):
    power: float
    efficiency: float  # a share

    @property
    def energy(self) -> float:
        assert self.stock
        return self.stock.most

    @property
    def figure_names(self) -> tuple[tuple[str, str], ...]:
        return (("max", "MW"),)

    def daily(self, span: Span, mw_out: Floats) -> Floats:
        """An outage lowers its Power, and leaves its Energy."""
        return np.maximum(self.power - mw_out, 0)[:, None]


def read_batteries(reading: Reading) -> tuple[Battery, ...]:
    batteries: list[Battery] = []
    for row in reading.rows(SHEET):
        name, power = row["Name"], reading.direct(row, "Power")
        if row["Efficiency"] <= 1:
            message = f"This is read as {row['Efficiency']:g}%, which no battery has. For 85%, enter 85."
            reading.problems.error(row.place("Efficiency"), message)
        empty = Stock(BATTERIES.kind, name, MWH, 0.0, row["Energy"], 0.0, 1.0, False, row, "Start charge")
        stock = starting_at(empty, float(row["Start charge"]), row.place("Start charge"), reading)
        reading.uses_area(row, "Area", "supply")
        gauges = {GENERATION: Gauge("discharged", Q.POWER, power), CHARGING: Gauge("charged", Q.POWER, power)}
        reading.items.append(Item(BATTERIES.kind, name, len(batteries), gauges, power))
        batteries.append(Battery(name, row["Area"], power, row["Efficiency"] / 100, stock=stock))
    return tuple(batteries)


def ratings(battery: Battery) -> list[Rating]:
    return [("energy", MWH, battery.energy), ("efficiency", "share", battery.efficiency)]


BATTERIES: Equipment[Battery] = Equipment(
    "battery",
    SHEET,
    read_batteries,
    ratings,
    holds_stock=True,
    sizes=("Power", "Energy"),
    within_size=("Start charge",),
)
