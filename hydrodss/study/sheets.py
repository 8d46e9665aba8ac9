"""The workbook, declared once. The reader, the template, the window's tables and the manual all come from here."""

from dataclasses import replace

from hydrodss.cells.declaration import Column, Kind, Overlay, Sheet, Spread
from hydrodss.cells.units import Quantity as Q
from hydrodss.study.parts.limit_kinds import LIMIT_KINDS
from hydrodss.study.parts.study_sheet import FROM_STATISTICS as FROM_STATISTICS
from hydrodss.study.parts.study_sheet import FROM_YEARS as FROM_YEARS
from hydrodss.study.parts.study_sheet import SETTINGS as SETTINGS
from hydrodss.study.parts.study_sheet import STUDY as STUDY

# fmt: off
WHEN = Column("When", "Blank (always), a month or a week such as W07 (every year), or the date on which a period starts.", Kind.WHEN)
AREA = Column("Area", "Leave blank in a study with one area.", Kind.TEXT, refers="area")
PLANT = Column("Plant", "A plant of the Plants sheet.", Kind.TEXT, required=True, refers="plant")
MARKET = Column("Market", "A market of the Markets sheet.", Kind.TEXT, required=True, refers="market")
STORAGE = Column("Storage", "The storage at this point.", quantity=Q.STORAGE, required=True)
VARIABLE = Column("Variable", "A variable of Statistics.", Kind.TEXT, required=True, refers="variable", matched_later=True)
STATISTIC_WHEN = replace(WHEN, help="A month or a week. Blank: one draw for the whole scenario-year.")


def _blocks(what: str, quantity: Q, least: float = float("-inf")) -> tuple[Spread]:
    return (Spread("block", Column("one per block", what, quantity=quantity, least=least), whole="All"),)


def _plants(what: str) -> Spread:
    return Spread("plant", Column("one per plant", what, quantity=Q.FLOW))


HOURS = Sheet("Hours", "How a step's hours divide among blocks. The headers name the blocks. Without this sheet or Calendar there is one block, All.", (WHEN,),
    (Spread("block", Column("one per block", "Hours in the block. They are scaled to the step's true length.", quantity=Q.HOURS, least=0)),))

CALENDAR = Sheet("Calendar", "Which clock hours make each block; the first row that fits wins. Stands for Hours where that is absent.", (
    Column("Block", "The block's name.", Kind.TEXT, required=True),
    Column("Days", "Such as Mon-Sat. Blank: every day.", Kind.WEEKDAYS),
    Column("From hour", "The clock time at which the block begins.", Kind.COUNT, default=0, least=0, most=24),
    Column("To hour", "The clock time at which it ends: 6 to 22 is sixteen hours.", Kind.COUNT, default=24, least=0, most=24),
), overlay=Overlay.STUDY_ONLY, told_apart_by=("Block",), ordered=True)

PLANTS = Sheet("Plants", "Each reservoir with its station. Storages may be given as levels, with [m] or [ft] in the header.", (
    Column("Plant", "The plant's name.", Kind.TEXT, required=True),
    AREA,
    Column("Basin", "Plants of one basin share one inflow variable in Statistics.", Kind.TEXT),
    Column("Flows to", "The plant that receives the turbine flow. Blank: out of the system.", Kind.TEXT, refers="plant", matched_later=True),
    Column("Spills to", "The plant that receives the spill. Blank: as Flows to.", Kind.TEXT, refers="plant", matched_later=True),
    Column("Min storage", "The physical minimum. Equal to Max storage for a run-of-river plant.", quantity=Q.STORAGE, required=True),
    Column("Max storage", "The physical maximum.", quantity=Q.STORAGE, required=True),
    Column("Start storage", "On the Start date. May be blank where Min and Max storage are equal.", quantity=Q.STORAGE),
    Column("Max turbine flow", "For a plant without Curves. 0 for a lake with no station.", quantity=Q.FLOW, least=0),
    Column("HK", "Generation per flow, for a plant without Curves.", quantity=Q.POWER_PER_FLOW, least=0),
    Column("Max generation", "Blank: the top of the curve.", quantity=Q.POWER, least=0),
    Column("Spill cost", "Charged on all spill.", quantity=Q.WATER_PRICE, default=0, least=0),
    Column("End value", "What water is worth after the last step; for all storage reservoirs or none. Blank: learned from a normal year that repeats.", quantity=Q.WATER_PRICE),
    Column("Grid points", "At how many storages the value of water is learned. Blank: chosen for you.", Kind.COUNT, least=2, most=10_000),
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

LIMITS = Sheet("Limits", "Operating limits. Each miss costs its Penalty and is reported. The most specific row wins.", (
    PLANT,
    Column("Limit", "The kind of limit.", Kind.TEXT, required=True, choices=tuple(LIMIT_KINDS)),
    Column("From", "A month, a week or a date. Blank: always.", Kind.WHEN),
    Column("To", "Included. Blank: the month or week of From, or the step that holds its date.", Kind.WHEN),
    Column("Value", "In m3/s, cms-d, MW, % (Availability) or cms-d per day (drawdown and rise), unless Unit says otherwise.", quantity=None, required=True),
    Column("Unit", "The unit of Value, such as cfs, Mm3 or m.", Kind.TEXT),
    Column("Penalty", "Per cms-d missed, or per MWh for Min generation. Blank ranks the limit above the load.", quantity=None, least=0),
), key=("Plant", "Limit"), told_apart_by=("From", "To"))

OUTAGES = Sheet("Outages", "Units out of service. Each counts by its days, and overlapping outages add up.", (
    PLANT,
    Column("From", "The first day out.", Kind.DATE, required=True),
    Column("To", "The last day out.", Kind.DATE, required=True),
    Column("MW out", "Lowers Availability by MW out / Max generation.", quantity=Q.POWER, required=True, least=0),
    Column("Reason", "Printed in the plan.", Kind.TEXT, default=""),
), key=("Plant",), overlay=Overlay.ADDS, told_apart_by=("From",))

INFLOWS = Sheet("Inflows", "Expected local inflow.", (WHEN,), (_plants("Local inflow; may be negative."),))

HISTORY = Sheet("Inflow history", "Daily, weekly or monthly records. They give expected inflows and Statistics where those are absent.", (
    Column("Date", "The first day of the record's period.", Kind.DATE, required=True),
), (_plants("Local inflow. Blank: no record."),), overlay=Overlay.STUDY_ONLY)

LOAD = Sheet("Load", "The load to serve.", (WHEN, AREA), _blocks("Mean load.", Q.POWER), key=("Area",))

OTHER_SUPPLY = Sheet("Other supply", "Fixed generation outside the model.", (WHEN, AREA), _blocks("Mean generation.", Q.POWER), key=("Area",))

THERMAL = Sheet("Thermal", "Plants that run for a cost.", (
    WHEN,
    Column("Plant", "The thermal plant's name.", Kind.TEXT, required=True),
    AREA,
    Column("Min", "It always runs at least this.", quantity=Q.POWER, default=0, least=0),
    Column("Max", "Its capacity.", quantity=Q.POWER, least=0),
    Column("Cost", "Its running cost.", quantity=Q.ENERGY_PRICE),
), key=("Plant",))

LINES = Sheet("Lines", "One-way lines between areas. An area may be only a junction.", (
    WHEN,
    Column("From", "The sending area.", Kind.TEXT, required=True, refers="area"),
    Column("To", "The receiving area.", Kind.TEXT, required=True, refers="area"),
    Column("Max", "The most that can be sent.", quantity=Q.POWER, least=0),
    Column("Cost", "Charged on what is sent.", quantity=Q.ENERGY_PRICE, default=0),
    Column("Loss", "The share of what is sent that does not arrive.", quantity=Q.PERCENT, default=0, least=0, most=100),
), key=("From", "To"))

MARKETS = Sheet("Markets", "Where energy is bought and sold.", (
    Column("Market", "The market's name.", Kind.TEXT, required=True),
    AREA,
    Column("Fee", "Charged on spot sales and purchases.", quantity=Q.ENERGY_PRICE, default=0, least=0),
), key=("Market",), overlay=Overlay.CELLS)

PRICES = Sheet("Prices", "Expected spot prices. Forward trade is settled at these.", (WHEN, MARKET), _blocks("May be negative.", Q.ENERGY_PRICE), key=("Market",))

TIES = Sheet("Ties", "Limits on forward and spot trade together. A market with no rows has no limit.", (
    WHEN, MARKET,
    Column("Direction", "Import is buying; Export is selling.", Kind.TEXT, required=True, choices=("Import", "Export")),
), _blocks("The most that can flow.", Q.POWER, least=0), key=("Market", "Direction"))

FORWARD = Sheet("Forward", "The range of the forward sale that is fixed before a step's outcome is known.", (
    WHEN, MARKET,
    Column("Bound", "Which end of the range.", Kind.TEXT, required=True, choices=("Min", "Max")),
), _blocks("Positive is a sale, negative a purchase.", Q.POWER), key=("Market", "Bound"))

STATISTICS = Sheet("Statistics", "What generated scenarios must match. Give Mean and SD, or the three percentiles.", (
    replace(VARIABLE, help="A basin or a plant (its inflow), Load or Price (the factor is draw / mean), or a name used in Price link."),
    STATISTIC_WHEN,
    Column("Mean", "For inflow, in m3/s unless the header says otherwise.", quantity=None),
    Column("SD", "Standard deviation.", quantity=None, least=0),
    Column("Skewness", "0 is symmetric.", default=0),
    Column("Kurtosis", "Not excess: a normal distribution has 3.", default=3),
    Column("P5", "The value that 5% of years fall below.", quantity=None),
    Column("P50", "The median.", quantity=None),
    Column("P95", "The value that 95% of years fall below.", quantity=None),
), key=("Variable", "When"), overlay=Overlay.CELLS)

CORRELATIONS = Sheet("Correlations", "Between variables of Statistics. Pairs not listed are 0, or the history's.", (
    VARIABLE, STATISTIC_WHEN,
    replace(VARIABLE, name="Other"), replace(STATISTIC_WHEN, name="Other when"),
    Column("Correlation", "From -1 to 1.", required=True, least=-1, most=1),
), key=("Variable", "When", "Other", "Other when"), overlay=Overlay.CELLS)

PRICE_LINK = Sheet("Price link", "Price factors at listed values of a variable: linear between them, flat beyond.", (
    VARIABLE,
    Column("Value", "A value of the variable; for inflow, in m3/s.", required=True),
), _blocks("The price factor.", Q.PLAIN), key=("Variable",), overlay=Overlay.GROUPS, told_apart_by=("Value",))

SCENARIOS = Sheet("Scenarios", "Listed scenarios, used as they are; none are then generated. A step's outcomes are the scenarios that have a row for it. In a forecast, dated rows make an ensemble.", (
    Column("Scenario", "The scenario's name.", Kind.TEXT, required=True),
    Column("Regime", "The regime that this outcome belongs to, if Regimes are listed.", Kind.TEXT),
    Column("Probability", "Blank in every row: all are equal.", least=0, most=1),
    WHEN,
    Column("Load factor", "Multiplies every load.", default=1, least=0),
), (
    _plants("Local inflow. A plant with no column keeps its expected inflow."),
    Spread("block", Column("Price factor, or Price factor and a block's name", "Multiplies spot prices.", default=1), "Price factor ", "Price factor"),
), key=("Scenario",), overlay=Overlay.OWN, most=5000)

TRACES = Sheet("Traces", "In a forecast: an ensemble with one column per trace, in place of a Scenarios sheet.", (WHEN, PLANT),
    (Spread("trace", Column("one per trace", "Local inflow. The header names the trace.", quantity=Q.FLOW)),), key=("Plant",), overlay=Overlay.FORECAST_PERIODS)

REGIMES = Sheet("Regimes", "The chance of each regime, given the previous step's. Pairs not listed are 0.", (
    replace(WHEN, help="The step being entered. Blank: every step."),
    Column("From", "The previous step's regime.", Kind.TEXT, required=True, refers="regime"),
    Column("To", "This step's regime.", Kind.TEXT, required=True, refers="regime"),
    Column("Probability", "Those from one regime add up to 1.", required=True, least=0, most=1),
), key=("From", "To"))

WATERWAYS = Sheet("Waterways", "Canals, tunnels, bypasses and withdrawals.", (
    WHEN,
    Column("Name", "The waterway's name.", Kind.TEXT, required=True),
    Column("From", "The plant whose reservoir it draws on.", Kind.TEXT, refers="plant"),
    Column("To", "The plant that receives it. Blank: out of the system.", Kind.TEXT, refers="plant"),
    Column("Min", "A soft minimum, like Min outflow.", quantity=Q.FLOW, default=0, least=0),
    Column("Max", "Its capacity.", quantity=Q.FLOW, least=0),
    Column("Penalty", "For missing Min. Blank ranks it above the load.", quantity=Q.WATER_PRICE, least=0),
), key=("Name",))

PUMPS = Sheet("Pumps", "Pumps that lift water from one plant to another.", (
    Column("Name", "The pump's name.", Kind.TEXT, required=True),
    AREA,
    replace(PLANT, name="From", help="The plant whose reservoir it draws on."),
    replace(PLANT, name="To", help="The plant that it fills."),
    Column("Max flow", "Its capacity.", quantity=Q.FLOW, required=True, least=0),
    Column("Power", "The load that it adds, per flow.", quantity=Q.POWER_PER_FLOW, required=True, least=0),
), key=("Name",), overlay=Overlay.CELLS)

SHORTAGE = Sheet("Shortage", "Tranches of load that are shed before the Imbalance cost applies.", (
    AREA,
    Column("Share", "Of the area's load.", quantity=Q.PERCENT, required=True, least=0, most=100),
    Column("Cost", "Of shedding this tranche.", quantity=Q.ENERGY_PRICE, required=True, least=0),
), key=("Area",), overlay=Overlay.GROUPS)

END_VALUES = Sheet("End values", "Marginal End values that fall with storage, in place of one End value in Plants.", (
    PLANT,
    replace(STORAGE, help="Value holds from here up to the next Storage."),
    Column("Value", "What one more unit of water is worth.", quantity=Q.WATER_PRICE, required=True),
), key=("Plant",), overlay=Overlay.GROUPS, told_apart_by=("Storage",))

START = Sheet("Start", "In a forecast: the day on which the plan begins, and that day's storage in every storage reservoir.", (
    Column("Date", "The same in every row.", Kind.DATE, required=True),
    PLANT,
    replace(STORAGE, help="Give this or Level.", required=False),
    Column("Level", "Give this or Storage.", quantity=Q.LEVEL),
), key=("Plant",), overlay=Overlay.FORECAST_ONLY)

SHEETS = (
    STUDY, HOURS, CALENDAR, PLANTS, CURVES, LEVELS, LIMITS, OUTAGES, INFLOWS, HISTORY, LOAD, OTHER_SUPPLY, THERMAL, LINES,
    MARKETS, PRICES, TIES, FORWARD, STATISTICS, CORRELATIONS, PRICE_LINK, SCENARIOS, REGIMES, WATERWAYS, PUMPS, SHORTAGE,
    END_VALUES, START, TRACES,
)
# fmt: on
