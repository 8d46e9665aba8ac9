"""The Start sheet."""

from dataclasses import replace

from hydrodss.cells.declaration import Column, Kind, Overlay, Sheet
from hydrodss.cells.units import Quantity as Q
from hydrodss.study.schema.columns import PLANT, STORAGE

# fmt: off
START = Sheet("Start", "In a forecast: the day on which the plan begins, and that day's storage in every storage reservoir, with any other stocks.", (
    Column("Date", "The same in every row. With a time of day, the hourly schedule begins then.", Kind.DATE, required=True, timed=True),
    replace(PLANT, help="A plant, or equipment that holds a stock.", refers="stock", matched_later=True),
    replace(STORAGE, help="Give this or Level.", required=False),
    Column("Level", "Give this or Storage.", quantity=Q.LEVEL),
    Column("Outflow", "The release before the hourly schedule's first hour, in place of Plants' Start outflow.", quantity=Q.FLOW, least=0),
    Column("Running", "The units of this plant or pump that run before the first hour: their names with commas between, All or None.", Kind.TEXT),
    Column("Stock", "Of equipment, such as fuel in store or a charge, in its own unit.", quantity=None, least=0),
    Column("Expected", "The storage that the last plan expected, as a template writes it. A Storage or Level that equals it counts as assumed, and not as read.", quantity=Q.STORAGE),
), key=("Plant",), overlay=Overlay.FORECAST_ONLY)
# fmt: on
