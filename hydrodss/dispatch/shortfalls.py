"""By how much a dispatch falls on the wrong side of a soft limit; negative if it keeps to it.

The same expressions serve the LP's variables and a result's numbers. A limit's side is +1 for a floor and −1 for a
ceiling, so a shortfall is side × (limit − what is measured).
"""

from hydrodss.dispatch.moves import Amount, Solution
from hydrodss.dispatch.parts.markets import net_sale
from hydrodss.study.model.limits import Limit, Term
from hydrodss.study.model.study import Study
from hydrodss.study.schema.limit_kinds import THERMAL_MIN, Measure


def shortfall(study: Study, d: Solution, n: int, b: int) -> Amount:
    """Of soft limit n, in block b if it holds in each."""
    limit = study.soft_limits[n]
    f = d.figures
    value = f.thermal_min[limit.owner] if limit.kind is THERMAL_MIN else f.limit[n]  # an outage lowers that
    if limit.kind.measure in (Measure.DRAWDOWN, Measure.RISE) or limit.kind.measure.as_mean:
        value = f.days * value
    if limit.kind.measure.as_mean:
        measured = sum(hours / 24 * _measured(study, d, limit, block) for block, hours in enumerate(f.hours))
    else:
        measured = _measured(study, d, limit, b)
    return limit.side * (value - measured)


def _measured(study: Study, d: Solution, limit: Limit, b: int) -> Amount:
    p = limit.owner
    measure = limit.kind.measure
    match measure:
        case Measure.OUTFLOW | Measure.RELEASE:
            return d.turbine[p, b] + d.spill[p, b]
        case Measure.SPILL:
            return d.spill[p, b]
        case Measure.WATERWAY:
            return d.waterway[p, b]
        case Measure.GENERATION:
            return d.generation[p, b]
        case Measure.THERMAL:
            return d.thermal[p, b]
        case Measure.STORAGE:
            return d.end[p]
        case Measure.DRAWDOWN:
            return d.start[p] - d.end[p]
        case Measure.RISE:
            return d.end[p] - d.start[p]
        case (
            Measure.RULE_FLOW
            | Measure.RULE_MEAN_FLOW
            | Measure.RULE_POWER
            | Measure.RULE_MEAN_POWER
            | Measure.RULE_STORAGE
            | Measure.RULE_STOCK
        ):
            return sum(term.factor * _term(study, d, term, b) for term in limit.terms)
        case Measure.AVAILABILITY | Measure.RAMP_UP | Measure.RAMP_DOWN:
            raise ValueError(f"{limit.kind.name} is not a soft limit of a step")


def _term(study: Study, d: Solution, term: Term, b: int) -> Amount:
    k = term.item.index
    match term.gauge.variable:
        case "outflow":
            return d.turbine[k, b] + d.spill[k, b]
        case "net_sale":
            return net_sale(d, k, b)
        case "stock":
            return term.item.stock_mwh * d.end_stocks[study.stock_named(term.item.name)]
        case "inflow" | "end":
            return getattr(d, term.gauge.variable)[k]
        case by_block:
            return getattr(d, by_block)[k, b]
