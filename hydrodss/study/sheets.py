"""The workbook's sheets, in order. The reader, the template, the window's tables and the manual all come from here."""

from hydrodss.study.catalogue import EQUIPMENT
from hydrodss.study.parts.actuals_sheet import ACTUALS as ACTUALS
from hydrodss.study.parts.areas import LOAD as LOAD
from hydrodss.study.parts.areas import OTHER_SUPPLY as OTHER_SUPPLY
from hydrodss.study.parts.columns import WHEN as WHEN
from hydrodss.study.parts.end_values import END_ENERGY as END_ENERGY
from hydrodss.study.parts.end_values import END_VALUES as END_VALUES
from hydrodss.study.parts.evaporation import EVAPORATION as EVAPORATION
from hydrodss.study.parts.inflow_sheets import CORRELATIONS as CORRELATIONS
from hydrodss.study.parts.inflow_sheets import HISTORY as HISTORY
from hydrodss.study.parts.inflow_sheets import INFLOWS as INFLOWS
from hydrodss.study.parts.inflow_sheets import PRICE_LINK as PRICE_LINK
from hydrodss.study.parts.inflow_sheets import REGIMES as REGIMES
from hydrodss.study.parts.inflow_sheets import SCENARIOS as SCENARIOS
from hydrodss.study.parts.inflow_sheets import STATISTICS as STATISTICS
from hydrodss.study.parts.inflow_sheets import TRACES as TRACES
from hydrodss.study.parts.limits import LIMITS as LIMITS
from hydrodss.study.parts.lines import LINES as LINES
from hydrodss.study.parts.markets import FORWARD as FORWARD
from hydrodss.study.parts.markets import MARKETS as MARKETS
from hydrodss.study.parts.markets import PRICES as PRICES
from hydrodss.study.parts.markets import TIES as TIES
from hydrodss.study.parts.outages import OUTAGES as OUTAGES
from hydrodss.study.parts.plant_tables import CURVES as CURVES
from hydrodss.study.parts.plant_tables import LEVELS as LEVELS
from hydrodss.study.parts.plants import PLANTS as PLANTS
from hydrodss.study.parts.rules import RULE_TERMS as RULE_TERMS
from hydrodss.study.parts.rules import RULES as RULES
from hydrodss.study.parts.shortage import SHORTAGE as SHORTAGE
from hydrodss.study.parts.spillways import SPILLWAYS as SPILLWAYS
from hydrodss.study.parts.start import START as START
from hydrodss.study.parts.study_sheet import FROM_STATISTICS as FROM_STATISTICS
from hydrodss.study.parts.study_sheet import FROM_YEARS as FROM_YEARS
from hydrodss.study.parts.study_sheet import SETTINGS as SETTINGS
from hydrodss.study.parts.study_sheet import STUDY as STUDY
from hydrodss.study.parts.thermal import THERMAL as THERMAL
from hydrodss.study.parts.time_sheets import CALENDAR as CALENDAR
from hydrodss.study.parts.time_sheets import HOURS as HOURS
from hydrodss.study.parts.waterways import WATERWAYS as WATERWAYS

OF_EQUIPMENT = tuple(each.sheet for each in EQUIPMENT)

# fmt: off
SHEETS = (
    STUDY, HOURS, CALENDAR, PLANTS, CURVES, LEVELS, SPILLWAYS, LIMITS, RULES, RULE_TERMS, OUTAGES, INFLOWS, HISTORY,
    EVAPORATION, LOAD, OTHER_SUPPLY, THERMAL, LINES, MARKETS, PRICES, TIES, FORWARD, STATISTICS, CORRELATIONS,
    PRICE_LINK, SCENARIOS, REGIMES, WATERWAYS, *OF_EQUIPMENT, SHORTAGE, END_VALUES, END_ENERGY, START, ACTUALS,
    TRACES,
)
# fmt: on
