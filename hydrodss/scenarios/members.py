"""An ensemble's traces, each joined with a scenario that gives all that the ensemble does not speak of."""

from dataclasses import dataclass

import numpy as np

from hydrodss.arrays import Flags, Floats, Ints
from hydrodss.scenarios.draws import Draws, energy_inflow, ensemble_draws
from hydrodss.study.model.foretold import traced_days
from hydrodss.study.model.series import Span
from hydrodss.study.model.study import Study

MOST_CROSSED = 120  # members, up to which every trace meets every scenario


@dataclass(frozen=True, eq=False)
class Members:
    """Whole futures that a forecast has shaped."""

    draws: Draws
    scenario: Ints  # [member, step]
    trace: Ints  # [member]
    spoken: Floats  # [step, plant]: the share of its days for which the ensemble gives the inflow
    traced: Flags  # [step]: whether the ensemble lasts
    covered: Flags  # and whether the members are the outcomes
    kinds: int  # of member, that differ in what the forecast speaks of

    @property
    def weight(self) -> Floats:
        return self.draws.probability[:, 0]


def ensemble_members(study: Study, usual: Draws, span: Span) -> Members | None:
    """Where the scenarios' inflows vary, the driest trace takes the driest one's loads, prices and other rivers."""
    if not study.listed.traces:
        return None
    traces = ensemble_draws(study, span)
    covered = np.asarray(traces.probability.any(axis=0))
    if not covered.any():
        return None
    spoken = span.mean(traced_days(study, span.days).astype(float))
    totals = [energy_inflow(study, spoken * each.inflow, span.steps).sum(axis=1) for each in (traces, usual)]
    chance, seed = traces.probability.max(axis=1), study.settings.seed
    trace, scenario, weight = paired(chance, usual.probability, totals[0], totals[1], seed)
    at = scenario, np.arange(len(span.steps))
    inflow = traces.inflow[trace] + (1 - spoken) * (usual.inflow[at] - span.mean(span.daily(study.inflows)))
    load, price = (
        np.where(np.isclose(own, 1).all(axis=0), others[at], own[trace])
        for own, others in ((traces.load, usual.load), (traces.price, usual.price))
    )
    probability = np.repeat(weight[:, None], len(span.steps), axis=1)
    draws = Draws(probability, usual.regime[at], load, price, inflow)
    return Members(draws, scenario, trace, spoken, covered, covered, len(chance))


def paired(weight: Floats, probability: Floats, own: Floats, others: Floats, seed: int) -> tuple[Ints, Ints, Floats]:
    """Each member's trace, its scenario [member, step] and its weight, such that both keep their own chances.

    They are matched in the order of `own` and `others`. Where the scenarios have no such order, they meet by chance.
    """
    order = np.argsort(own, kind="stable")
    ends = (weight[order] / weight.sum()).cumsum()
    shuffled = np.random.default_rng([seed, 2]).permutation(len(others))
    is_level = np.ptp(others) <= 1e-9 * np.abs(others).max()
    ranked = shuffled if is_level else shuffled[np.argsort(others[shuffled], kind="stable")]
    chances = np.where(probability.any(axis=0), probability, probability.max(axis=1, keepdims=True) + 1e-300)[ranked]
    reached = (chances / chances.sum(axis=0)).cumsum(axis=0)  # [scenario, step]
    marks, starts = np.unique(reached.round(12)), np.r_[0, ends[:-1]]
    is_crossed = is_level and len(marks) * len(ends) <= MOST_CROSSED
    if is_crossed:
        marks = (starts[:, None] + (ends - starts)[:, None] * marks).ravel()
    bounds = np.unique(np.r_[0, ends, marks].round(10))
    place = (bounds[:-1] + bounds[1:]) / 2
    rank = np.searchsorted(ends, place).clip(max=len(ends) - 1)
    if is_crossed:
        place = (place - starts[rank]) / (ends - starts)[rank]
    chosen = np.column_stack([np.searchsorted(column, place) for column in reached.T]).clip(max=len(ranked) - 1)
    return order[rank], ranked[chosen], np.diff(bounds)
