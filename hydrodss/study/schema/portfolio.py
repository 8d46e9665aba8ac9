"""The sheets that ask about the futures. They leave the water alone, but for contracts under a Risk weight."""

from hydrodss.cells.declaration import Column, Kind, Overlay, Sheet
from hydrodss.cells.units import Quantity as Q
from hydrodss.study.schema.columns import MARKET, PLANT
from hydrodss.study.schema.terms import LEVEL, OUTFLOW, SPILL, STORED

# fmt: off
CONTRACTS = Sheet("Contracts", "Sales and purchases at a fixed price, each settled against its market's spot price. They move the cash and its risk, and the water only under a Risk weight.", (
    Column("Name", "The contract's name.", Kind.TEXT, required=True),
    MARKET,
    Column("From", "Its first day.", Kind.DATE, required=True),
    Column("To", "Its last day.", Kind.DATE, required=True, open_ended=True),
    Column("MW", "Positive is a sale, negative a purchase.", quantity=Q.POWER, required=True),
    Column("Price", "The fixed price.", quantity=Q.ENERGY_PRICE, required=True),
    Column("Block", "The block in which it runs. Blank: all hours.", Kind.TEXT, refers="block"),
), key=("Name",), overlay=Overlay.CELLS, grows=True)

BUDGET = Sheet("Budget", "The cash that each fiscal year should bring, in one row or in several. Cash is sales and contracts less purchases and running costs, as in a plan.", (
    Column("From", "The first day of the row's period.", Kind.DATE, required=True),
    Column("To", "Its last day, in the same fiscal year.", Kind.DATE, required=True),
    Column("Budget", "The cash that is budgeted for those days. Negative for a net cost.", quantity=Q.MONEY),
    Column("Booked", "The cash of days gone by, from the accounts. Blank: worked out from Actuals.", quantity=Q.MONEY),
), key=("From", "To"), overlay=Overlay.CELLS, grows=True)

ALERTS = Sheet("Alerts", "Questions, such as whether outflow will pass a flood flow or a lake will refill. Each gets the chance that it happens on some day, and steers nothing.", (
    Column("Name", "The alert's name, as it should be printed.", Kind.TEXT, required=True),
    PLANT,
    Column("Quantity", "Outflow is turbine flow and spill, as a day's mean.", Kind.TEXT, required=True, choices=(OUTFLOW, SPILL, STORED, LEVEL)),
    Column("Above", "In m3/s, cms-d or m, unless Unit says otherwise. Give this, Below or both. A lake that fills is above its Max storage.", quantity=None),
    Column("Below", "Likewise.", quantity=None),
    Column("From", "A month, a week or a date. Blank: always or, with a date under To, from today.", Kind.WHEN),
    Column("To", "Included. Blank: the month or week of From or, after a date, the horizon's end.", Kind.WHEN, open_ended=True),
    Column("Unit", "The unit of Above and Below, such as cfs, Mm3 or ft.", Kind.TEXT),
), key=("Name",), overlay=Overlay.CELLS, grows=True)
# fmt: on
