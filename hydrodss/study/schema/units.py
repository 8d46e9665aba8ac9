"""The sheets of a station's units, and of what only the hourly schedule is asked for."""

from hydrodss.cells.declaration import Column, Kind, Overlay, Sheet
from hydrodss.cells.units import Quantity as Q
from hydrodss.study.schema.columns import AREA, MARKET, PLANT, WHEN_OR_HOUR, per_block

YES, NO = "Yes", "No"
UP, DOWN = "Up", "Down"
LAKE_BELOW = "Lake below"

# fmt: off
UNITS = Sheet("Units", "The units that the hourly schedule starts and stops. A plant's curve, Max generation and Max turbine flow follow from them where those are blank.", (
    Column("Plant", "A plant, or a pump. A pump's units give the MW that they draw.", Kind.TEXT, required=True, refers="unit", matched_later=True),
    Column("Unit", "A name that no other unit, plant or pump has.", Kind.TEXT, required=True),
    Column("Count", "For that many identical units. G3 with a Count of 2 is G3 and G4.", Kind.COUNT, default=1, least=1, most=100),
    Column("Min generation", "The least at which it runs.", quantity=Q.POWER, default=0, least=0),
    Column("Max generation", "The most.", quantity=Q.POWER, required=True, least=0),
    Column("Rough from", "It never stays between this and Rough to.", quantity=Q.POWER, least=0),
    Column("Rough to", "The top of its rough zone.", quantity=Q.POWER, least=0),
    Column("Start cost", "For each start.", quantity=Q.MONEY, default=0, least=0),
    Column("Running", "Before the first hour. Blank: the first hour has no start cost.", Kind.TEXT, choices=(YES, NO)),
    Column("Penstock", "One of the Penstocks sheet. Units of a plant may share one.", Kind.TEXT),
    Column("Min up time", "Once started, it runs at least this long.", quantity=Q.HOURS, default=0, least=0, most=168),
    Column("Min down time", "Once stopped, it stands at least this long.", quantity=Q.HOURS, default=0, least=0, most=168),
), key=("Unit",), overlay=Overlay.CELLS, most=1000, grows=True)

EFFICIENCY = Sheet("Efficiency", "Of turbine and generator together: linear between flows and between heads, and flat beyond the heads. A unit's flow stays within its rows. A unit with none has its plant's HK or curve.", (
    Column("Unit", "As in Units. Its plant needs Levels and a Tailwater.", Kind.TEXT, required=True),
    Column("Head", "Net of the penstock's loss. Blank: one curve for every head.", quantity=Q.LEVEL, least=0),
    Column("Flow", "Through this one unit.", quantity=Q.FLOW, required=True, least=0),
    Column("Efficiency", "At that head and flow.", quantity=Q.PERCENT, required=True, least=0, most=100),
), key=("Unit",), overlay=Overlay.GROUPS, told_apart_by=("Head", "Flow"))

PENSTOCKS = Sheet("Penstocks", "The head that units with Efficiency rows lose on the way to them.", (
    Column("Penstock", "The penstock's name.", Kind.TEXT, required=True),
    Column("Loss factor", "The metres lost are this times the square of all its flow in m3/s.", required=True, least=0),
), key=("Penstock",), overlay=Overlay.CELLS, grows=True)

TAILWATER = Sheet("Tailwater", "The level below a station against its outflow, for units with Efficiency rows: linear between points, and flat beyond them. If Plants gives a Tailwater too, the higher holds.", (
    PLANT,
    Column("Outflow", "Turbine flow and spill together.", quantity=Q.FLOW, required=True, least=0),
    Column("Level", "At that outflow.", quantity=Q.LEVEL, required=True),
), key=("Plant",), overlay=Overlay.GROUPS, told_apart_by=("Outflow",))

RESERVES = Sheet("Reserves", "Room that running units must keep, to generate more or less. Only the hourly schedule keeps it. Where no row applies, none is asked for.", (
    WHEN_OR_HOUR, AREA,
    Column("Direction", "Up is room to generate more; Down, to generate less.", Kind.TEXT, required=True, choices=(UP, DOWN)),
), per_block("The reserve.", Q.POWER, least=0), key=("Area", "Direction"))

SOLD = Sheet("Sold", "What a market has cleared. In those hours the hourly schedule meets it as it would a load, and trades no more there.", (
    WHEN_OR_HOUR, MARKET,
), per_block("The spot sale; negative for a purchase.", Q.POWER), key=("Market",))
# fmt: on
