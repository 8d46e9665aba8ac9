"""Each step's outcomes, with their regimes and chances."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.cells.problems import Place, Problems
from hydrodss.scenarios.draws import Draws, draws_of, energy_inflow, expected_factors, moved
from hydrodss.scenarios.generate import ScenarioSet
from hydrodss.scenarios.regime_kinds import FittedRegimes, Regimes
from hydrodss.study.model.calendar import Step
from hydrodss.study.model.series import Span, View
from hydrodss.study.model.study import Study

UNEDITED = 0.01  # a forecast this near to the usual inflow is taken for the template's own figure


PARTS = "inflow", "load", "price", "price_level"


@dataclass(frozen=True, eq=False)
class Outcomes:
    """What may happen in one step. Arrays run over outcomes; scenarios that agree are one outcome."""

    inflow: Floats  # [outcome, plant]
    load: Floats
    price: Floats  # [outcome, block]
    price_level: Floats  # [outcome, market]
    regime: Ints  # that it leads to
    weights: Floats  # [previous regime, outcome]: its chance

    @property
    def parts(self) -> tuple[Floats, Floats, Floats, Floats]:
        return self.inflow, self.load, self.price, self.price_level

    @cached_property
    def transition(self) -> Floats:
        """[previous regime, regime]"""
        return self.weights @ np.eye(len(self.weights))[self.regime]

    @cached_property
    def chance(self) -> Floats:
        """Within its regime, on the whole. Which outcome of a regime comes may also depend on the previous one."""
        weight = self.weights.sum(axis=0) + 1e-300
        return weight / np.bincount(self.regime, weight)[self.regime]

    @cached_property
    def leaning(self) -> Floats:
        """[previous regime, outcome]: how far its chance is from that of its regime times `chance`."""
        apart = self.weights - self.transition[:, self.regime] * self.chance
        return apart * (np.abs(apart).max() > 1e-12)

    @property
    def spot_factors(self) -> Floats:
        """[market, outcome, block]"""
        return self.price_level.T[..., None] * self.price

    def energy(self, study: Study, step: Step) -> Floats:
        """Each outcome's energy inflow, in GWh."""
        return energy_inflow(study, self.inflow[:, None], [step])[:, 0]

    def means(self) -> "Outcomes":
        """One outcome for each regime that has any: the mean of its own."""
        regimes = np.unique(self.regime)
        shares = (regimes[:, None] == self.regime) * self.chance
        inflow, load, price, level = (shares @ part for part in self.parts)
        return Outcomes(inflow, load, price, level, regimes, self.transition[:, regimes])


def step_outcomes(
    study: Study, scenarios: ScenarioSet, regimes: Regimes, steps: Sequence[Step], view: View, problems: Problems
) -> list[Outcomes]:
    span = Span(steps, view, problems)
    return outcomes_of(study, draws_of(study, scenarios, span), regimes, span)


def outcomes_of(study: Study, draws: Draws, regimes: Regimes, span: Span) -> list[Outcomes]:
    steps = span.steps
    problems = span.problems
    regime, transitions = regimes.assign(draws, span)
    if isinstance(regimes, FittedRegimes) and span.view is View.FORECAST:
        draws = _centred(draws, _foretold(study, span), regime, transitions, regimes.start)
    expected = np.column_stack([span.mean(span.daily(study.inflows)), *expected_factors(study, span)])
    outcomes = []
    for t, step in enumerate(steps):
        each = _outcomes(draws, t, regime[:, t], transitions[t], expected[t], len(study.power.markets))
        for empty in set(np.flatnonzero(transitions[t].any(axis=0))) - set(each.regime):
            message = f"Regime {regimes.names[empty]} can occur in {step.label} but has no scenario then. Add one."
            problems.error(Place("Scenarios"), message)
        outcomes.append(each)
    _check_probabilities(study, draws, steps, problems)
    return outcomes


def _foretold(study: Study, span: Span) -> Floats:
    """[step, plant]: the share of its days for which a forecast's dated rows say something new of the inflow."""
    inflows = study.unscaled_inflows or study.inflows
    dated = tuple(entry for entry in inflows.entries if entry.in_forecast and entry.when.dated)
    given = ~np.isnan(span.daily(replace(inflows, entries=dated, fallback=np.nan)))
    usual = inflows.daily(span.days, View.STUDY)
    return span.mean(given * 1.0) * ~np.isclose(span.mean(span.daily(inflows)), span.mean(usual), rtol=UNEDITED)


def _centred(draws: Draws, foretold: Floats, regime: Ints, transitions: Floats, start: int) -> Draws:
    """A forecast already allows for today's drought, so it is the mean from the Start regime, and not over all."""
    if not foretold.any():
        return draws
    usual = np.maximum(draws.probability, 1e-100)  # a step may have no scenario
    usual /= usual.sum(axis=0)
    today, chance = usual.copy(), np.eye(transitions.shape[1])[start]
    for t, transition in enumerate(transitions):
        chance = chance @ transition
        today[:, t] *= chance[regime[:, t]] / np.bincount(regime[:, t], usual[:, t])[regime[:, t]]
    was, now = (np.einsum("kt,ktp->tp", weight, draws.inflow) for weight in (today, usual))
    return replace(draws, inflow=moved(draws.inflow, was, was + foretold * (now - was)))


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
