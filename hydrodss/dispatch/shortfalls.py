"""By how much a dispatch falls on the wrong side of a soft limit; negative if it keeps to it.

The same expressions serve the LP's variables and a result's numbers. A limit's side is +1 for a floor and −1 for a
ceiling, so a shortfall is side × (limit − what is measured).
"""

from collections.abc import Callable

from hydrodss.dispatch.moves import Amount, Solution
from hydrodss.dispatch.parts.markets import net_sale
from hydrodss.study.parts.inner_limits import Form
from hydrodss.study.parts.items import OUTFLOW, SPILL, STEADY
from hydrodss.study.parts.limit_kinds import CEILING, Measure
from hydrodss.study.parts.limits import Limit, Term
from hydrodss.study.study import Study


def shortfall(study: Study, d: Solution, n: int, b: int) -> Amount:
    """Of soft limit n, in block b if it holds in each."""
    limit = study.soft_limits[n]
    f = d.figures
    value = f.limit[n]
    if limit.kind.measure in (Measure.DRAWDOWN, Measure.RISE) or limit.kind.measure.as_mean:
        value = f.days * value
    measured = _summed(d, limit, b, lambda block: _measured(study, d, limit, block))
    return limit.side * (value - measured) - f.limit_slack[n]


def _summed(d: Solution, limit: Limit, b: int, in_block: Callable[[int], Amount]) -> Amount:
    """A limit that holds as a mean is measured over the step's days."""
    return _over_days(d, in_block) if limit.kind.measure.as_mean else in_block(b)


def _over_days(d: Solution, in_block: Callable[[int], Amount]) -> Amount:
    return sum(hours / 24 * in_block(b) for b, hours in enumerate(d.figures.hours))


def _measured(study: Study, d: Solution, limit: Limit, b: int) -> Amount:
    p = limit.owner
    measure = limit.kind.measure
    match measure:
        case Measure.OUTFLOW | Measure.RELEASE:
            return d.turbine[p, b] + _spill(study, d, p, b, limit.side == CEILING)
        case Measure.SPILL:
            return _spill(study, d, p, b, limit.side == CEILING)
        case Measure.WATERWAY:
            return d.waterway[p, b]
        case Measure.GENERATION:
            return d.generation[p, b]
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
        ):
            return sum(term.factor * _term(study, d, limit, term, b) for term in limit.terms)
        case Measure.AVAILABILITY | Measure.RAMP_UP | Measure.RAMP_DOWN:
            raise ValueError(f"{limit.kind.name} is not a soft limit of a step")


def _spill(study: Study, d: Solution, p: int, b: int, held_down: bool) -> Amount:
    """Training's overflow counts against a ceiling, and not toward a floor, so that it never helps."""
    if held_down and p in study.spillways:
        return d.spill[p, b] + d.overflow[p, b]
    return d.spill[p, b]


def _held_down(limit: Limit, term: Term) -> bool:
    return limit.side * term.factor < 0


def _term(study: Study, d: Solution, limit: Limit, term: Term, b: int) -> Amount:
    k = term.item.index
    match term.gauge.variable:
        case "outflow":
            return d.turbine[k, b] + _spill(study, d, k, b, _held_down(limit, term))
        case "spill":
            return _spill(study, d, k, b, _held_down(limit, term))
        case "net_sale":
            return net_sale(d, k, b)
        case "inflow" | "end":
            return getattr(d, term.gauge.variable)[k]
        case by_block:
            return getattr(d, by_block)[k, b]


def inner_shortfall(study: Study, d: Solution, k: int, b: int) -> Amount:
    """Of inner slot k, in the same unit as its limit's own shortfall. Below, s is its share and L its limit."""
    slot = study.inner_slots[k]
    limit = study.soft_limits[slot.limit]
    f = d.figures
    share = f.inner_share[k]
    value = f.inner_limit[k]
    p = limit.owner
    match slot.form:
        case Form.DAY:  # on the straight line, s of the way from the start to the end
            on_the_day = (1 - share) * _storage(limit, d.start) + share * _storage(limit, d.end)
            return limit.side * (value - on_the_day)
        case Form.HELD_BACK:  # past L the lake has no more room, and the limit is missed on s of the days
            return share * limit.side * (value - _measured(study, d, limit, b))
        case Form.TURBINES:  # turbine ≤ s × what the turbines can pass + L
            return d.turbine[p, b] - share * d.most_turbine[p] - value
        case Form.FLUSH:  # spill ≥ L − s × what the turbines can pass
            return value - share * d.most_turbine[p] - d.spill[p, b]
        case Form.DRAWDOWN:  # turbine ≤ (1 − s) × what the turbines can pass + s × (supply + L)
            turbined = _over_days(d, lambda block: d.turbine[p, block])
            return turbined - (1 - share) * f.days * d.most_turbine[p] - share * (_supply(d, p) + f.days * value)
        case Form.RISE:  # outflow ≥ s × (supply − L)
            return share * (_supply(d, p) - f.days * value) - _outflow(d, p)
        case Form.TERMS:
            measured = _summed(d, limit, b, lambda block: _on_own_days(study, d, limit, share, block))
            return limit.side * ((f.days * value if limit.kind.measure.as_mean else value) - measured)


def _storage(limit: Limit, storages: Amount) -> Amount:
    if limit.terms:
        return sum(term.factor * storages[term.item.index] for term in limit.terms)
    return storages[limit.owner]


def _outflow(d: Solution, p: int) -> Amount:
    return _over_days(d, lambda b: d.turbine[p, b] + d.spill[p, b])


def _supply(d: Solution, p: int) -> Amount:
    """The cms-d that reach a plant in the step, net of all that leaves other than as its outflow."""
    return _outflow(d, p) + d.end[p] - d.start[p]


def _on_own_days(study: Study, d: Solution, limit: Limit, share: Amount, b: int) -> Amount:
    """Inflow and storage count for the rule's share of the days. Spill that it holds down can wait for the others."""
    total: Amount = 0
    for term in limit.terms:
        if term.word in STEADY:
            total = total + term.factor * share * _term(study, d, limit, term, b)
        elif term.word == OUTFLOW and _held_down(limit, term):
            total = total + term.factor * d.turbine[term.item.index, b]
        elif term.word != SPILL or not _held_down(limit, term):
            total = total + term.factor * _term(study, d, limit, term, b)
    return total
