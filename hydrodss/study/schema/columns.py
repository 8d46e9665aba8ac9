"""Columns that several sheets share."""

from dataclasses import replace

from hydrodss.cells.declaration import Column, Kind, Spread
from hydrodss.cells.units import Quantity as Q

# fmt: off
MOST_TRAVEL_HOURS = 30 * 24

WHEN = Column("When", "Blank (always), a month or a week such as W07 (every year), or the date on which a period starts.", Kind.WHEN)
WHEN_OR_HOUR = replace(WHEN, help=f"{WHEN.help} With a time of day, the hour that starts then.", timed=True)
AREA = Column("Area", "Leave blank in a study with one area.", Kind.TEXT, refers="area")
PLANT = Column("Plant", "A plant of the Plants sheet.", Kind.TEXT, required=True, refers="plant")
MARKET = Column("Market", "A market of the Markets sheet.", Kind.TEXT, required=True, refers="market")
STORAGE = Column("Storage", "The storage at this point.", quantity=Q.STORAGE, required=True)

def per_block(what: str, quantity: Q, least: float = float("-inf")) -> tuple[Spread]:
    return (Spread("block", Column("one per block", what, quantity=quantity, least=least), whole="All"),)

def per_plant(what: str) -> Spread:
    return Spread("plant", Column("one per plant", what, quantity=Q.FLOW))
# fmt: on
