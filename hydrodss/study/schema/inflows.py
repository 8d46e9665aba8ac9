"""The sheets of inflows and their uncertainty."""

from dataclasses import replace

from hydrodss.cells.declaration import Column, Kind, Overlay, Sheet, Spread
from hydrodss.cells.units import Quantity as Q
from hydrodss.study.schema.columns import PLANT, WHEN, WHEN_OR_HOUR, per_block, per_plant

# fmt: off
VARIABLE = Column("Variable", "A variable of Statistics.", Kind.TEXT, required=True, refers="variable", matched_later=True)
STATISTIC_WHEN = replace(WHEN, help="A month or a week. Blank: one draw for the whole scenario-year.")

INFLOWS = Sheet("Inflows", "Expected local inflow.", (WHEN_OR_HOUR,), (per_plant("Local inflow; may be negative."),))

HISTORY = Sheet("Inflow history", "Daily, weekly or monthly records. They give expected inflows and Statistics where those are absent.", (
    Column("Date", "The first day of the record's period.", Kind.DATE, required=True),
), (per_plant("Local inflow. Blank: no record."),), overlay=Overlay.STUDY_ONLY)

INDICATORS = Sheet("Indicators", "Readings that may foretell inflow, such as the snowpack or a climate index. The study has their record, and a forecast the latest.", (
    Column("Date", "The day of the reading, from which it is known.", Kind.DATE, required=True),
), (Spread("indicator", Column("one per indicator", "The header names it, with any unit, like Snowpack [mm]. Blank: no reading.", quantity=None)),), key=("Date",), overlay=Overlay.DATES)

VOLUME_FORECASTS = Sheet("Volume forecasts", "In a forecast: a period's total inflow, with its error. Give Mean and SD, or the three percentiles: in % of the usual inflow, unless a header or Unit names a volume.", (
    Column("Basin", "A basin or a plant, whose local inflows are meant.", Kind.TEXT, required=True),
    Column("From", "The period's first day. If it has passed, what has come since counts toward the total.", Kind.DATE, required=True),
    Column("To", "Its last day.", Kind.DATE, required=True),
    Column("Mean", "The expected total.", quantity=None, least=0),
    Column("SD", "Its standard error.", quantity=None, least=0),
    Column("P10", "The total that 10% of outcomes fall below: an agency's 90% exceedance.", quantity=None, least=0),
    Column("P50", "The median.", quantity=None, least=0),
    Column("P90", "The total that 90% of outcomes fall below.", quantity=None, least=0),
    Column("Unit", "Of this row's figures, such as %, Mm3 or kaf.", Kind.TEXT),
), key=("Basin",), overlay=Overlay.FORECAST_PERIODS, told_apart_by=("From",))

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
), per_block("The price factor.", Q.PLAIN), key=("Variable",), overlay=Overlay.GROUPS, told_apart_by=("Value",))

SCENARIOS = Sheet("Scenarios", "Listed scenarios, used as they are; none are then generated. A step's outcomes are the scenarios that have a row for it. In a forecast, dated rows make an ensemble.", (
    Column("Scenario", "The scenario's name.", Kind.TEXT, required=True),
    Column("Regime", "The regime that this outcome belongs to, if Regimes are listed.", Kind.TEXT),
    Column("Probability", "Blank in every row: all are equal.", least=0, most=1),
    WHEN,
    Column("Load factor", "Multiplies every load.", default=1, least=0),
), (
    per_plant("Local inflow. A plant with no column keeps its expected inflow."),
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
# fmt: on
