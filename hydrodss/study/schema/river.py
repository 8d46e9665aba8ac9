"""The sheets of the river: its plants, their tables, and the worth of the water that is left."""

from dataclasses import replace

from hydrodss.cells.declaration import Column, Kind, Overlay, Sheet, Spread
from hydrodss.cells.units import Quantity as Q
from hydrodss.study.schema.columns import AREA, MOST_TRAVEL_HOURS, PLANT, STORAGE, WHEN
from hydrodss.study.schema.units import LAKE_BELOW

# fmt: off
PLANTS = Sheet("Plants", "Each reservoir with its station. Storages may be given as levels, with [m] or [ft] in the header.", (
    Column("Plant", "The plant's name.", Kind.TEXT, required=True),
    AREA,
    Column("Basin", "Plants of one basin share one inflow variable in Statistics.", Kind.TEXT),
    Column("Flows to", "The plant that receives the turbine flow. Blank: out of the system.", Kind.TEXT, refers="plant", matched_later=True),
    Column("Spills to", "The plant that receives the spill. Blank: as Flows to.", Kind.TEXT, refers="plant", matched_later=True),
    Column("Min storage", "The physical minimum. Equal to Max storage for a run-of-river plant.", quantity=Q.STORAGE, required=True),
    Column("Max storage", "The physical maximum.", quantity=Q.STORAGE, required=True),
    Column("Start storage", "On the Start date. May be blank where Min and Max storage are equal.", quantity=Q.STORAGE),
    Column("Max turbine flow", "For a plant without Curves. 0 for a lake with no station. Blank: it follows from its Units.", quantity=Q.FLOW, least=0),
    Column("HK", "Generation per flow, for a plant without Curves.", quantity=Q.POWER_PER_FLOW, least=0),
    Column("Max generation", "Blank: the top of the curve, or all its Units together if that is less.", quantity=Q.POWER, least=0),
    Column("Tailwater", f"The level below the station, or the words {LAKE_BELOW}. Only units with Efficiency rows need it.", quantity=Q.LEVEL, words=(LAKE_BELOW,)),
    Column("Spill cost", "Charged on all spill.", quantity=Q.WATER_PRICE, default=0, least=0),
    Column("End value", "What water is worth after the last step; for all storage reservoirs or none. Blank: learned from a normal year that repeats.", quantity=Q.WATER_PRICE),
    Column("Grid points", "At how many storages the value of water is learned. Blank: chosen for you.", Kind.COUNT, least=2, most=10_000),
    Column("Pond", "The most that the plant can hold back in a day, from some blocks for others. Blank: Max storage less Min storage.", quantity=Q.STORAGE, least=0),
    Column("Surface", "For Evaporation. Blank: it follows from Levels.", quantity=Q.SURFACE, least=0),
    Column("Travel time", "Until its outflow reaches the plant below. Only the hourly schedule counts it.", quantity=Q.HOURS, default=0, least=0, most=MOST_TRAVEL_HOURS),
    Column("Start outflow", "The release before the hourly schedule's first hour. Blank: the plan's mean for the first step.", quantity=Q.FLOW, least=0),
), key=("Plant",), overlay=Overlay.CELLS, most=500, defines="plant")

CURVES = Sheet("Curves", "Generation against turbine flow, from (0, 0) to the most that the turbines pass. A curve that is not concave is replaced by its envelope.", (
    PLANT,
    replace(STORAGE, help="The storage at which this curve holds. Blank: one curve for every head.", required=False),
    Column("Flow", "Turbine flow.", quantity=Q.FLOW, required=True, least=0),
    Column("Generation", "Generation at that flow.", quantity=Q.POWER, required=True, least=0),
), key=("Plant",), overlay=Overlay.GROUPS, told_apart_by=("Storage", "Flow"))

LEVELS = Sheet("Levels", "Level against storage, linear between points. Plans then show levels too.", (
    PLANT, STORAGE,
    Column("Level", "The level at that storage.", quantity=Q.LEVEL, required=True),
), key=("Plant",), overlay=Overlay.GROUPS, told_apart_by=("Storage",))

SPILLWAYS = Sheet("Spillways", "What can be spilled at each level: nothing below the first row, and linear between rows. A lake that ends a step at Max storage overflows freely. A plant with no rows can spill at any level.", (
    PLANT,
    replace(STORAGE, help="The storage at this point or, with [m] or [ft] in the header, the level. Give this or Level.", required=False),
    Column("Level", "Give this or Storage.", quantity=Q.LEVEL),
    Column("Max spill", "With all gates open.", quantity=Q.FLOW, required=True, least=0),
), key=("Plant",), overlay=Overlay.GROUPS, told_apart_by=("Storage", "Level"))

EVAPORATION = Sheet("Evaporation", "Net loss from each lake's surface, at the step's start storage. A plant with no column loses nothing.", (WHEN,),
    (Spread("plant", Column("one per plant", "Negative is rain. With [mm] in the header, the total for the row's period.", quantity=Q.EVAPORATION)),))

WATERWAYS = Sheet("Waterways", "Canals, tunnels, bypasses and withdrawals.", (
    WHEN,
    Column("Name", "The waterway's name.", Kind.TEXT, required=True),
    Column("From", "The plant whose reservoir it draws on.", Kind.TEXT, refers="plant"),
    Column("To", "The plant that receives it. Blank: out of the system.", Kind.TEXT, refers="plant"),
    Column("Min", "A soft minimum, like Min outflow.", quantity=Q.FLOW, default=0, least=0),
    Column("Max", "Its capacity.", quantity=Q.FLOW, least=0),
    Column("Penalty", "For missing Min. Blank ranks it above the load.", quantity=Q.WATER_PRICE, least=0),
    Column("Travel time", "Until its water arrives. Only the hourly schedule counts it. Blank: 0.", quantity=Q.HOURS, least=0, most=MOST_TRAVEL_HOURS),
), key=("Name",))

END_VALUES = Sheet("End values", "Marginal End values that fall with storage, in place of one End value in Plants.", (
    PLANT,
    replace(STORAGE, help="Value holds from here up to the next Storage."),
    Column("Value", "What one more unit of water is worth.", quantity=Q.WATER_PRICE, required=True),
), key=("Plant",), overlay=Overlay.GROUPS, told_apart_by=("Storage",))

END_ENERGY = Sheet("End energy", "End values for the energy stored in all storage reservoirs together, in place of each lake's. It is counted above Min storage, at the cascade HK when full.", (
    Column("Stored", "Value holds from here up to the next Stored.", quantity=Q.ENERGY, required=True, least=0),
    Column("Value", "What one more MWh in store is worth.", quantity=Q.ENERGY_PRICE, required=True),
), overlay=Overlay.GROUPS, told_apart_by=("Stored",))
# fmt: on
