"""The model of the future: each step's outcomes, with their regimes and chances.

The scenarios give the usual outcomes. A forecast's spread takes their place in the steps that it speaks of, and its
means move them. Last, each gets its wind, and is crossed with the price levels.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from hydrodss.arrays import Flags, Floats, Ints
from hydrodss.cells.problems import Place, Problems
from hydrodss.scenarios.coupling import spread_over
from hydrodss.scenarios.draws import Draws, draws_of, ensemble_draws, expected_factors
from hydrodss.scenarios.generate import ScenarioSet
from hydrodss.scenarios.members import ensemble_members
from hydrodss.scenarios.outlook_regimes import OutlookRegimes
from hydrodss.scenarios.regime_kinds import FittedRegimes, ListedRegimes, Regimes
from hydrodss.scenarios.shaping import in_listed_regimes, shaped
from hydrodss.scenarios.step import PARTS as PARTS
from hydrodss.scenarios.step import Outcomes as Outcomes
from hydrodss.scenarios.step import centred, inflow_sds, mean_inflows, settled_chances, widened
from hydrodss.scenarios.volumes import stretched, volumes_given, with_volumes
from hydrodss.scenarios.wind import with_wind
from hydrodss.study.model.calendar import Step
from hydrodss.study.model.series import Span, View
from hydrodss.study.model.study import Study

UNEDITED = 0.01  # a forecast this near to the usual inflow is taken for the template's own figure


def step_outcomes(
    study: Study,
    scenarios: ScenarioSet,
    regimes: Regimes,
    steps: Sequence[Step],
    view: View,
    problems: Problems,
    for_ever: bool = False,
) -> list[Outcomes]:
    """With `for_ever`, the steps are a year that follows itself, as the normal year does, and today is forgotten."""
    span = Span(steps, view, problems)
    draws, for_ever = draws_of(study, scenarios, span), for_ever or view is View.NORMAL
    outcomes, regime = usual_outcomes(study, draws, regimes, span, for_ever)
    if view is View.FORECAST and not for_ever:
        outcomes = _under_forecast(study, draws, regimes, span, outcomes, regime)
    first = None if for_ever else np.eye(regimes.classes)[regimes.start_class]
    outcomes = with_wind(study, outcomes, steps, settled_chances(outcomes) if first is None else first)
    if regimes.prices is None:
        return outcomes
    given: Flags = np.zeros(len(steps), bool)
    if study.listed.traces and view is View.FORECAST:
        given = np.asarray(~np.isclose(ensemble_draws(study, span).price, 1).all(axis=(0, 2)))
    return regimes.prices.crossed(outcomes, steps, first, given)


def usual_outcomes(
    study: Study, draws: Draws, regimes: Regimes, span: Span, for_ever: bool
) -> tuple[list[Outcomes], Ints]:
    """From the scenarios alone. Also each [scenario, step]'s regime."""
    usual, count = regimes.usual, len(regimes.usual.names)
    if isinstance(usual, OutlookRegimes):
        own, regime = usual.outcomes(draws, span, for_ever)
    else:
        own, regime = _by_transitions(study, draws, usual, span, for_ever)
    if count == regimes.classes:
        return own, regime
    rows = spread_over(np.arange(regimes.classes), regimes.classes, count)
    spread = partial(spread_over, among=count, count=regimes.classes)
    outcomes = [
        replace(
            each,
            regime=spread(each.regime),
            weights=each.weights[rows],
            signal=each.signal and replace(each.signal, regimes=spread(each.signal.regimes)),
        )
        for each in own
    ]
    return outcomes, spread(regime)


def _by_transitions(
    study: Study, draws: Draws, regimes: ListedRegimes | FittedRegimes, span: Span, for_ever: bool
) -> tuple[list[Outcomes], Ints]:
    problems, names = span.problems, regimes.names
    regime, transitions = regimes.assign(draws, span, for_ever)
    expected = np.column_stack([span.mean(span.daily(study.inflows)), *expected_factors(study, span)])
    outcomes = []
    for t, step in enumerate(span.steps):
        each = _outcomes(draws, t, regime[:, t], transitions[t], expected[t], len(study.power.markets))
        for empty in set(np.flatnonzero(transitions[t].any(axis=0))) - set(each.regime):
            message = f"Regime {names[empty]} can occur in {step.label} but has no scenario then. Add one."
            problems.error(Place("Scenarios"), message)
        outcomes.append(each)
    _check_probabilities(study, draws, span.steps, problems)
    return outcomes, regime


def _under_forecast(
    study: Study, draws: Draws, regimes: Regimes, span: Span, usual: list[Outcomes], regime: Ints
) -> list[Outcomes]:
    """A forecast already allows for today's drought, so it is the mean from the Start regime, and not over all."""
    first = np.eye(regimes.classes)[regimes.start_class]
    if isinstance(regimes.usual, ListedRegimes) and not (study.listed.traces or study.volumes):
        return usual
    if study.listed.regimes:
        draws = _from_today(draws, usual, first)
    members = ensemble_members(study, draws, span)
    if given := volumes_given(study, span, members):
        members = with_volumes(study, draws, span, members, given)
    foretold, expected = _foretold(study, span) * (not isinstance(regimes.usual, ListedRegimes)), draws.mean_inflow
    if members is None:
        return centred(usual, first, expected, foretold)
    if study.listed.regimes:
        outcomes = in_listed_regimes(study, usual, members)
    else:
        outcomes = shaped(study, span, usual, regime, regimes.start_class, members)
    # Members are any year's, so the rivers that the forecast does not speak of get back what today tells of them.
    spoken = members.spoken + sum(own for _, own in given)
    expected = np.where(spoken > members.spoken, span.mean(span.daily(study.inflows)), expected)
    usual = centred(usual, first, expected, np.maximum(foretold, spoken))
    share = np.maximum(foretold, members.covered[:, None]) * (members.spoken < 1)
    outcomes = centred(outcomes, first, mean_inflows(usual, first), share)
    was, now = inflow_sds(usual, first), inflow_sds(outcomes, first)
    others = members.covered[:, None] & (spoken == 0) & (now > 1e-9)
    outcomes = widened(outcomes, first, np.divide(was, now, out=np.ones(now.shape), where=others))
    return stretched(outcomes, first, span, given)


def _from_today(draws: Draws, outcomes: list[Outcomes], chances: Floats) -> Draws:
    """With each listed scenario's chance from the Start regime. None that has a row is quite out of the question."""
    probability = draws.probability.copy()
    for t, each in enumerate(outcomes):
        chances, regime = chances @ each.transition, draws.regime[:, t]
        probability[:, t] *= (chances[regime] + 1e-6) / (np.bincount(regime, probability[:, t])[regime] + 1e-300)
    return replace(draws, probability=probability)


def _foretold(study: Study, span: Span) -> Floats:
    """[step, plant]: the share of its days for which a forecast's dated rows say something new of the inflow."""
    inflows = study.unscaled_inflows or study.inflows
    dated = tuple(entry for entry in inflows.entries if entry.in_forecast and entry.when.dated)
    given = ~np.isnan(span.daily(replace(inflows, entries=dated, fallback=np.nan)))
    usual = inflows.daily(span.days, View.STUDY)
    return span.mean(given * 1.0) * ~np.isclose(span.mean(span.daily(inflows)), span.mean(usual), rtol=UNEDITED)


def _outcomes(draws: Draws, t: int, regime: Ints, transition: Floats, expected: Floats, markets: int) -> Outcomes:
    plants = draws.inflow.shape[2]
    count = len(transition)
    weight = draws.probability[:, t]
    table = np.column_stack([regime, draws.inflow[:, t], draws.load[:, t], draws.price[:, t]])[weight > 0]
    if not len(table):
        table = np.column_stack([np.arange(count), np.tile(expected, (count, 1))])
        weight = np.ones(count)
    table, same = np.unique(table, axis=0, return_inverse=True)
    chance = np.bincount(same.ravel(), weight[weight > 0]).astype(float)
    regime = table[:, 0].astype(np.int64)
    chance /= np.bincount(regime, chance)[regime]
    parts = table[:, 1 : 1 + plants], table[:, 1 + plants], table[:, 2 + plants :], np.ones((len(table), markets))
    return Outcomes(*parts, regime, transition[:, regime] * chance)


def _check_probabilities(study: Study, draws: Draws, steps: Sequence[Step], problems: Problems) -> None:
    if study.listed.weighted and not study.listed.regimes:
        total = draws.probability.sum(axis=0)
        faulty = np.flatnonzero((total > 0) & (np.abs(total - 1) > 0.011))
        if len(faulty):
            t = faulty[0]
            message = f"The probabilities in {steps[t].label} add up to {total[t]:.3g}. They are scaled to 1."
            problems.warn(Place("Scenarios"), message)
