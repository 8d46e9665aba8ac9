"""The sheets of the grid and its markets."""

from hydrodss.cells.declaration import Column, Kind, Overlay, Sheet, Spread
from hydrodss.cells.units import Quantity as Q
from hydrodss.study.schema.columns import AREA, MARKET, WHEN, WHEN_OR_HOUR, per_block

PRICE_SD, HALF_LIFE = "Price SD", "Half-life"

# fmt: off
LOAD = Sheet("Load", "The load to serve.", (WHEN_OR_HOUR, AREA), per_block("Mean load.", Q.POWER), key=("Area",))

OTHER_SUPPLY = Sheet("Other supply", "Fixed generation outside the model.", (WHEN_OR_HOUR, AREA), per_block("Mean generation.", Q.POWER), key=("Area",))

THERMAL = Sheet("Thermal", "Plants that run for a cost.", (
    WHEN,
    Column("Plant", "The thermal plant's name.", Kind.TEXT, required=True),
    AREA,
    Column("Min", "It always runs at least this.", quantity=Q.POWER, default=0, least=0),
    Column("Max", "Its capacity.", quantity=Q.POWER, least=0),
    Column("Cost", "Its running cost. With a Fuel, leave out the fuel's own.", quantity=Q.ENERGY_PRICE),
    Column("Fuel", "The fuel store that it burns from. Its Min then gives way, as a missed limit, if the store runs out. Blank: fuel is always at hand.", Kind.TEXT, refers="fuel store", matched_later=True, constant=True),
    Column("Fuel use", "What it burns for each MWh, in the store's unit. Blank: 1, for a store that is counted in MWh of output.", quantity=None, least=0, constant=True),
), key=("Plant",))

LINES = Sheet("Lines", "One-way lines between areas. An area may be only a junction.", (
    WHEN,
    Column("From", "The sending area.", Kind.TEXT, required=True, refers="area"),
    Column("To", "The receiving area.", Kind.TEXT, required=True, refers="area"),
    Column("Max", "The most that can be sent.", quantity=Q.POWER, least=0),
    Column("Cost", "Charged on what is sent.", quantity=Q.ENERGY_PRICE, default=0),
    Column("Loss", "The share of what is sent that does not arrive.", quantity=Q.PERCENT, default=0, least=0, most=100),
    Column("Name", "Lines with different names may run side by side, so that losses can rise with the flow.", Kind.TEXT),
), key=("From", "To", "Name"))

MARKETS = Sheet("Markets", "Where energy is bought and sold.", (
    Column("Market", "The market's name.", Kind.TEXT, required=True),
    AREA,
    Column("Fee", "Charged on spot sales and purchases.", quantity=Q.ENERGY_PRICE, default=0, least=0),
    Column(PRICE_SD, "Of the price far ahead, as a share of the expected. The price level then wanders, and the water values know it. Blank: from Price history, or else none.", quantity=Q.PERCENT, least=0, most=200),
    Column(HALF_LIFE, "In which half of a surprise in the price level fades. Markets move together, and share one. Blank: from Price history.", quantity=Q.DAYS, least=1, most=36500),
), key=("Market",), overlay=Overlay.CELLS)

PRICE_HISTORY = Sheet("Price history", "Daily, weekly or monthly mean prices, for three years or more. They give a blank Price SD and Half-life, and the price level's link to wetness.", (
    Column("Date", "The first day of the record's period.", Kind.DATE, required=True),
), (Spread("market", Column("one per market", "The mean spot price. Blank: no record.", quantity=Q.ENERGY_PRICE)),), overlay=Overlay.STUDY_ONLY)

PRICES = Sheet("Prices", "Expected spot prices. Forward trade is settled at these.", (WHEN_OR_HOUR, MARKET), per_block("May be negative.", Q.ENERGY_PRICE), key=("Market",))

TIES = Sheet("Ties", "Limits on forward and spot trade together. A market with no rows has no limit.", (
    WHEN_OR_HOUR, MARKET,
    Column("Direction", "Import is buying; Export is selling.", Kind.TEXT, required=True, choices=("Import", "Export")),
), per_block("The most that can flow.", Q.POWER, least=0), key=("Market", "Direction"))

FORWARD = Sheet("Forward", "The range of the forward sale that is fixed before a step's outcome is known.", (
    WHEN, MARKET,
    Column("Bound", "Which end of the range.", Kind.TEXT, required=True, choices=("Min", "Max")),
), per_block("Positive is a sale, negative a purchase.", Q.POWER), key=("Market", "Bound"))

SHORTAGE = Sheet("Shortage", "Tranches of load that are shed before the Imbalance cost applies.", (
    AREA,
    Column("Share", "Of the area's load.", quantity=Q.PERCENT, required=True, least=0, most=100),
    Column("Cost", "Of shedding this tranche.", quantity=Q.ENERGY_PRICE, required=True, least=0),
), key=("Area",), overlay=Overlay.GROUPS)
# fmt: on
