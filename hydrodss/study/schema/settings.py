"""The Study sheet and the settings that it may hold."""

from hydrodss.cells.declaration import Column, Kind, Overlay, Sheet
from hydrodss.cells.units import Quantity as Q

# fmt: off
FROM_STATISTICS, FROM_YEARS = "Statistics", "Years"
FISCAL_YEAR, TIME_ZONE = "Fiscal year start", "Time zone"

SETTINGS = (
    Column("Name", "Shown in the window and on the printed plan.", Kind.TEXT, default="Untitled study"),
    Column("Start", "The first day of the first step.", Kind.DATE, required=True),
    Column("Horizon", "The steps, such as '36 months' or '4 weeks, 11 months'.", Kind.TEXT, required=True),
    Column(TIME_ZONE, "Such as Europe/Oslo. The hourly schedule and the bids then have 23 or 25 hours on the days that its clocks change. Blank: always 24.", Kind.TEXT),
    Column("Currency", "A label for all money. Nothing is converted.", Kind.TEXT, default="$"),
    Column("Discount rate", "Makes later money count for less.", quantity=Q.YEARLY_PERCENT, default=0, least=0, most=100),
    Column("Reserve", "Generation is held to capacity / (1 + reserve).", quantity=Q.PERCENT, default=0, least=0, most=100),
    Column("Imbalance cost", "The cost of load not served, and of power with nowhere to go. Blank: ten times the largest price or cost, or 1000 with none.", quantity=Q.ENERGY_PRICE, least=0),
    Column("Forward levels", "How many forward positions to choose among, from Min to Max.", Kind.COUNT, default=5, least=1, most=50),
    Column("Scenario count", "How many scenario-years to generate. Blank: 30, or more if Statistics need them.", Kind.COUNT, least=2, most=5000),
    Column("Seed", "The same seed gives the same scenarios and the same training.", Kind.COUNT, default=1, least=0, most=2**32),
    Column("History use", "What Inflow history gives: Statistics to generate scenarios from, or its Years as they are. Blank: Years, with twenty whole ones and no Scenario count.", Kind.TEXT, choices=(FROM_STATISTICS, FROM_YEARS)),
    Column("Regime count", "How many classes, from dry to wet, to fit so that droughts last. Auto chooses. 1: steps are independent. Blank: Auto, but 1 for listed Scenarios.", Kind.COUNT, least=1, most=20),
    Column("Start regime", "The regime before the first step. For fitted regimes: Dry, Normal, Wet, a number from 1, the driest, or the like of '2 of 5'. Blank: judged from the latest history and actuals.", Kind.TEXT),
    Column("Risk weight", "The weight on the worst outcomes. 0 plans for the mean.", quantity=Q.PERCENT, default=0, least=0, most=100),
    Column("Risk tail", "The share of outcomes that count as the worst. Needed with a Risk weight.", quantity=Q.PERCENT, least=0, most=100),
    Column(FISCAL_YEAR, "The first month of the fiscal year, such as Apr. Blank: that of the earliest Budget, or else Jan.", Kind.WHEN),
)

STUDY = Sheet("Study", "The study's settings, one to a row.", (
    Column("Setting", "The setting's name, with its unit in brackets if it has one.", Kind.TEXT, required=True),
    Column("Value", "The setting's value.", Kind.TEXT, quantity=None),
), overlay=Overlay.CELLS, settings=SETTINGS, told_apart_by=("Setting",))
# fmt: on
