"""The declaration of the Actuals sheet."""

from hydrodss.cells.declaration import Column, Kind, Sheet
from hydrodss.cells.units import Quantity as Q

# fmt: off
ACTUALS = Sheet("Actuals", "What really happened; any figure may be blank. In a forecast, it gives today's storages, lengthens the history and moves the start regime.", (
    Column("Date", "The first day of the row's day, week or month.", Kind.DATE, required=True),
    Column("To", "Its last day. Blank: as the dates' spacing shows.", Kind.DATE),
    Column("Plant", "A plant of the Plants sheet. Blank in a row of Load or Price only.", Kind.TEXT, refers="plant"),
    Column("End storage", "At the end of the last day. Give this or End level.", quantity=Q.STORAGE),
    Column("End level", "At the end of the last day. Give this or End storage.", quantity=Q.LEVEL),
    Column("Turbine flow", "The mean. Blank: worked out from Generation.", quantity=Q.FLOW, least=0),
    Column("Spill", "The mean; all the release of a lake with no station. Blank beside a turbine flow: none.", quantity=Q.FLOW, least=0),
    Column("Generation", "The mean or, with [GWh] in the header, the total.", quantity=Q.POWER, least=0),
    Column("Inflow", "Mean local inflow. Blank: worked out from the water balance.", quantity=Q.FLOW),
    Column("Area", "Of Load. Leave blank in a study with one area.", Kind.TEXT, refers="area", matched_later=True),
    Column("Load", "The mean over all hours.", quantity=Q.POWER),
    Column("Market", "Of Price. Leave blank in a study with one market.", Kind.TEXT, refers="market", matched_later=True),
    Column("Price", "The mean spot price over all hours.", quantity=Q.ENERGY_PRICE),
), key=("Plant",))
# fmt: on
