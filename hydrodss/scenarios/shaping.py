"""The steps that a forecast speaks of: its members become the outcomes, in classes of how wet they have been."""

from dataclasses import replace
from functools import cache

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.scenarios.coupling import balanced, centres_of, coupled, edges_of, spread_over
from hydrodss.scenarios.draws import energy_inflow
from hydrodss.scenarios.judging import wetness_places
from hydrodss.scenarios.members import Members
from hydrodss.scenarios.step import Outcomes, Signal, sd_of_total
from hydrodss.study.model.series import Span, View
from hydrodss.study.model.study import Study

MOST_CLASSES, MEMBERS_EACH = 7, 4
MEMORIES = (0.0, 0.2, 0.5, 0.8, 1.0)  # the share of a running total that is left after a month
AHEAD = 0.85  # what a month's inflow counts for, against that of the month before
BOOSTS, HALVINGS = (0.0, 1.4), 6


def classes_for(traces: int) -> int:
    """Never so many that a class tells the trace."""
    return int(np.clip(max(traces // MEMBERS_EACH, min(traces // 2, 2)), 1, MOST_CLASSES))


def shaped(
    study: Study, span: Span, usual: list[Outcomes], regime: Ints, start: int, members: Members
) -> list[Outcomes]:
    """`regime` [scenario, step] are the usual ones. Where the members end, each is in the one that its inflows show."""
    steps = span.steps
    count, covered, weight = len(usual[0].weights), members.covered, members.weight
    energy = energy_inflow(study, members.draws.inflow, steps)
    surplus = (energy - weight @ energy) * covered
    months = np.array([step.days / 30.4 for step in steps])
    memory, signal = _running(surplus, weight, months)
    classes = np.take_along_axis(regime, members.scenario, axis=0)
    used = min(classes_for(members.kinds), count)
    judged = _usual_regimes(study, span, usual, start, energy)
    signals, regimes = {}, spread_over(np.arange(used), used, count)
    for t in np.flatnonzero(covered).tolist():
        classes[:, t] = judged[:, t]
        if covered[t + 1 : t + 2].any():
            classes[:, t] = regimes[edges_of(signal[:, t], weight, used).searchsorted(signal[:, t])]
            centres = centres_of(signal[:, t], weight, classes[:, t])
            signals[t] = Signal(float(weight @ energy[:, t]), memory ** months[[t]], np.ones(1), np.ones(1), *centres)
    first = np.eye(count)[start]

    @cache
    def chain(boost: float) -> list[Outcomes]:
        outcomes, chances = list(usual), first
        for t in range(np.flatnonzero(covered)[-1] + 1):
            if covered[t]:
                weights = np.tile(weight, (count, 1))
                if t:
                    figures = np.column_stack([signal[:, t], surplus[:, t]])
                    weights = balanced(coupled(classes[:, t - 1], weight, figures, count, boost), chances, weight)
                outcomes[t] = replace(_outcomes(study, members, t, classes[:, t], weights), signal=signals.get(t))
            chances = chances @ outcomes[t].transition
        return outcomes

    def spread(boost: float) -> float:
        outcomes = chain(boost)
        figures = [covered[t] * each.energy(study, steps[t]) for t, each in enumerate(outcomes)]
        return sd_of_total(outcomes, figures, first)

    # Classes forget a little, so their covariances are raised until the total varies as the members' does.
    (low, high), wanted = BOOSTS, np.sqrt(weight @ surplus.sum(axis=1) ** 2)
    for _ in range(HALVINGS * (used > 1)):
        middle = (low + high) / 2
        is_short = (spread(middle) < wanted) == (spread(middle) ** 2 > weight @ (surplus**2).sum(axis=1))
        low, high = (middle, high) if is_short else (low, middle)
    return chain((low + high) / 2)


def in_listed_regimes(study: Study, usual: list[Outcomes], members: Members) -> list[Outcomes]:
    """Listed regimes keep their own chances, and a member is in its scenario's."""
    outcomes = list(usual)
    for t in np.flatnonzero(members.covered).tolist():
        regime, weight = members.draws.regime[:, t], members.weight
        draws, trace = members.draws, members.trace
        if set(regime) != set(usual[t].regime):  # no scenario has a row, so any trace may come in any regime
            again = np.tile(np.arange(len(trace)), len(usual[t].weights))
            regime, weight, trace = np.repeat(np.arange(len(usual[t].weights)), len(trace)), weight[again], trace[again]
            draws = draws.only(again)
        weights = usual[t].transition[:, regime] * weight / np.bincount(regime, weight)[regime]
        outcomes[t] = _outcomes(study, replace(members, draws=draws, trace=trace), t, regime, weights)
    return outcomes


def _usual_regimes(study: Study, span: Span, usual: list[Outcomes], start: int, energy: Floats) -> Ints:
    """[member, step]. The usual outcomes have been moved to the forecast's mean, so that is undone."""
    was, now = (
        energy_inflow(study, span.mean(study.inflows.daily(span.days, view)), span.steps)
        for view in (View.STUDY, View.FORECAST)
    )
    back = np.divide(was, now, out=np.ones(len(now)), where=(was > 0) & (now > 0))
    energies = [back[t] * each.energy(study, span.steps[t]) for t, each in enumerate(usual)]
    return wetness_places(energy, usual, energies, start).round().astype(np.int64)


def _outcomes(study: Study, members: Members, t: int, classes: Ints, weights: Floats) -> Outcomes:
    outcomes, became = Outcomes.merged(members.draws, t, classes, weights, len(study.power.markets))
    if not members.traced[t]:
        return outcomes
    follows = np.zeros((len(study.listed.traces), len(outcomes.regime)))
    np.add.at(follows, (members.trace, became), members.weight)
    return replace(outcomes, follows=follows)


def _running(surplus: Floats, weight: Floats, months: Floats) -> tuple[float, Floats]:
    """The memory and the running total [member, step] of the surplus that best foretell what is still to come."""
    age = months.cumsum() - months.cumsum()[:, None]  # [earlier, later]
    coming = surplus @ np.where(age > 0, AHEAD ** np.abs(age), 0).T
    signals = [surplus @ np.where(age >= 0, memory ** np.abs(age), 0) for memory in MEMORIES]
    best = np.argmax([((weight @ (x * coming)) ** 2 / (weight @ x**2 + 1e-300)).sum() for x in signals])
    return MEMORIES[best], signals[best]
