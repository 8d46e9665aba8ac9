"""How a soft limit is measured. The same expressions serve the LP's variables and a result's numbers."""

from typing import Any

from hydrodss.study.figures import Figures
from hydrodss.study.parts.limit_kinds import Measure
from hydrodss.study.parts.limits import Limit
from hydrodss.study.study import Study

FLOW, VOLUME, POWER, MONEY, SHARE = "m3/s", "cms-d", "MW", "money", "share"


def limit_blocks(study: Study, limit: Limit) -> range:
    """Flow and generation limits hold in each block; the others once, at the step's end."""
    return range(len(study.blocks.names) if limit.kind.measure.by_block else 1)


def shortfall_of(dispatch: Any, limit: Limit, value: Any, figures: Figures, b: int) -> Any:
    """By how much the dispatch falls on the wrong side of the limit; negative if it keeps to it."""
    n, days = limit.owner, figures.days
    match limit.kind.measure:
        case Measure.OUTFLOW:
            measured = dispatch.turbine[n, b] + dispatch.spill[n, b]
        case Measure.RELEASE:
            outflows = (
                hours / 24 * (dispatch.turbine[n, k] + dispatch.spill[n, k]) for k, hours in enumerate(figures.hours)
            )
            measured, value = sum(outflows), value * days
        case Measure.SPILL:
            measured = dispatch.spill[n, b]
        case Measure.WATERWAY:
            measured = dispatch.waterway[n, b]
        case Measure.GENERATION:
            measured = dispatch.generation[n, b]
        case Measure.DRAWDOWN:
            measured, value = dispatch.start[n] - dispatch.end[n], value * days
        case Measure.RISE:
            measured, value = dispatch.end[n] - dispatch.start[n], value * days
        case _:
            measured = dispatch.end[n]
    return limit.side * (value - measured)


def exposure(limit: Limit, hours: Any) -> Any:
    """Turns a shortfall into what the penalty is per: MWh for generation, cms-d for the rest."""
    if limit.kind.measure is Measure.GENERATION:
        return hours
    return hours / 24 if limit.kind.measure.by_block else 1
