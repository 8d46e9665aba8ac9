"""The workbook's sheets, in order. The reader, the template, the window's tables and the manual all come from here."""

from hydrodss.study.catalogue import EQUIPMENT
from hydrodss.study.schema.actuals import ACTUALS as ACTUALS
from hydrodss.study.schema.blocks import CALENDAR as CALENDAR
from hydrodss.study.schema.blocks import HOURS as HOURS
from hydrodss.study.schema.columns import WHEN as WHEN
from hydrodss.study.schema.inflows import CORRELATIONS as CORRELATIONS
from hydrodss.study.schema.inflows import HISTORY as HISTORY
from hydrodss.study.schema.inflows import INDICATORS as INDICATORS
from hydrodss.study.schema.inflows import INFLOWS as INFLOWS
from hydrodss.study.schema.inflows import PRICE_LINK as PRICE_LINK
from hydrodss.study.schema.inflows import REGIMES as REGIMES
from hydrodss.study.schema.inflows import SCENARIOS as SCENARIOS
from hydrodss.study.schema.inflows import STATISTICS as STATISTICS
from hydrodss.study.schema.inflows import TRACES as TRACES
from hydrodss.study.schema.inflows import VOLUME_FORECASTS as VOLUME_FORECASTS
from hydrodss.study.schema.limits import LIMITS as LIMITS
from hydrodss.study.schema.limits import OUTAGES as OUTAGES
from hydrodss.study.schema.limits import RULE_TERMS as RULE_TERMS
from hydrodss.study.schema.limits import RULES as RULES
from hydrodss.study.schema.portfolio import ALERTS as ALERTS
from hydrodss.study.schema.portfolio import BUDGET as BUDGET
from hydrodss.study.schema.portfolio import CONTRACTS as CONTRACTS
from hydrodss.study.schema.power import FORWARD as FORWARD
from hydrodss.study.schema.power import LINES as LINES
from hydrodss.study.schema.power import LOAD as LOAD
from hydrodss.study.schema.power import MARKETS as MARKETS
from hydrodss.study.schema.power import OTHER_SUPPLY as OTHER_SUPPLY
from hydrodss.study.schema.power import PRICE_HISTORY as PRICE_HISTORY
from hydrodss.study.schema.power import PRICES as PRICES
from hydrodss.study.schema.power import SHORTAGE as SHORTAGE
from hydrodss.study.schema.power import THERMAL as THERMAL
from hydrodss.study.schema.power import TIES as TIES
from hydrodss.study.schema.river import CURVES as CURVES
from hydrodss.study.schema.river import END_ENERGY as END_ENERGY
from hydrodss.study.schema.river import END_VALUES as END_VALUES
from hydrodss.study.schema.river import EVAPORATION as EVAPORATION
from hydrodss.study.schema.river import LEVELS as LEVELS
from hydrodss.study.schema.river import PLANTS as PLANTS
from hydrodss.study.schema.river import SPILLWAYS as SPILLWAYS
from hydrodss.study.schema.river import WATERWAYS as WATERWAYS
from hydrodss.study.schema.settings import FROM_STATISTICS as FROM_STATISTICS
from hydrodss.study.schema.settings import FROM_YEARS as FROM_YEARS
from hydrodss.study.schema.settings import SETTINGS as SETTINGS
from hydrodss.study.schema.settings import STUDY as STUDY
from hydrodss.study.schema.start import START as START
from hydrodss.study.schema.units import EFFICIENCY as EFFICIENCY
from hydrodss.study.schema.units import PENSTOCKS as PENSTOCKS
from hydrodss.study.schema.units import RESERVES as RESERVES
from hydrodss.study.schema.units import SOLD as SOLD
from hydrodss.study.schema.units import TAILWATER as TAILWATER
from hydrodss.study.schema.units import UNITS as UNITS

OF_EQUIPMENT = tuple(sheet for each in EQUIPMENT for sheet in each.sheets)

# fmt: off
SHEETS = (
    STUDY, HOURS, CALENDAR, PLANTS, CURVES, LEVELS, SPILLWAYS, LIMITS, RULES, RULE_TERMS, OUTAGES, INFLOWS, HISTORY,
    INDICATORS, EVAPORATION, LOAD, OTHER_SUPPLY, THERMAL, LINES, MARKETS, PRICES, PRICE_HISTORY, TIES, FORWARD,
    STATISTICS, CORRELATIONS, PRICE_LINK, SCENARIOS, REGIMES, WATERWAYS, *OF_EQUIPMENT, SHORTAGE, END_VALUES,
    END_ENERGY, START, ACTUALS, TRACES, VOLUME_FORECASTS, CONTRACTS, BUDGET, ALERTS, UNITS, EFFICIENCY, PENSTOCKS,
    TAILWATER, RESERVES, SOLD,
)
# fmt: on
