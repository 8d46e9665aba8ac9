"""What each scenario means for each step: inflows, a load factor and price factors."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.scenarios.generate import YEARS, ScenarioSet, as_usual
from hydrodss.scenarios.statistics import recorded_plants
from hydrodss.study.model.basins import lowest_flows, split
from hydrodss.study.model.calendar import Step, run_means
from hydrodss.study.model.listed import LOAD_FACTOR, PRICE_FACTORS, PROBABILITY, REGIME
from hydrodss.study.model.series import Span, View
from hydrodss.study.model.study import Study
from hydrodss.study.model.uncertainty import LOAD, PRICE, plants_of


@dataclass(frozen=True, eq=False)
class Draws:
    """Arrays over [scenario, step]. A scenario with no row for a step has a probability of zero there."""

    probability: Floats
    regime: Ints  # as listed
    load: Floats
    price: Floats  # [scenario, step, block]
    inflow: Floats  # [scenario, step, plant]

    @property
    def mean_inflow(self) -> Floats:
        """[step, plant]"""
        weight = np.maximum(self.probability, 1e-100)  # a step may have no scenario
        return np.einsum("kt,ktp->tp", weight / weight.sum(axis=0), self.inflow)

    def only(self, chosen: Ints) -> "Draws":
        return Draws(*(getattr(self, each.name)[chosen] for each in fields(self)))


def energy_inflow(study: Study, inflow: Floats, steps: Sequence[Step]) -> Floats:
    """GWh, from local inflows [..., step, plant]."""
    return inflow @ study.full_cascade_hk * np.array([24 * step.days for step in steps]) / 1000


def draws_of(study: Study, scenarios: ScenarioSet, span: Span) -> Draws:
    """Under a forecast, inflows are moved from the mean that they were made for to the forecast's."""
    if span.view is not View.FORECAST:
        study, scenarios = as_usual(study, scenarios)
    expected = study.inflows.daily(span.days, View.STUDY if span.view is View.FORECAST else span.view)
    forecast = span.daily(study.inflows)
    expected = np.where(np.isnan(expected), forecast, expected)
    if study.listed.scenarios:
        draws, was = _listed(study, map(span.daily, study.listed.scenarios), expected, span), span.mean(expected)
    else:
        draws, was = _generated(study, scenarios, expected, span)
    load, price = expected_factors(study, span)
    inflow = moved(draws.inflow, was, span.mean(forecast))
    return replace(draws, inflow=inflow, load=draws.load * load, price=draws.price * price)


def moved(inflow: Floats, was: Floats, now: Floats) -> Floats:
    """Inflows [scenario, step, plant] that had the mean `was`, with the mean `now`.

    They are scaled about zero or, if some are negative, about the lowest, which thus gets no lower. Where that means
    nothing, they are shifted.
    """
    if np.array_equal(was, now, equal_nan=True):
        return inflow
    low = inflow.min(axis=0, initial=0)
    scaled = (was > low) & (now >= low)
    factor = (now - low) / np.where(scaled, was - low, 1)
    return np.where(scaled, inflow * factor + low * (1 - factor), inflow + (now - was))


def expected_factors(study: Study, span: Span) -> tuple[Floats, Floats]:
    """On load [step] and on prices [step, block]: 1 or, where the forecast has an ensemble, its mean."""
    load = np.ones(len(span.steps))
    price = np.ones((len(span.steps), len(study.blocks.names)))
    if study.listed.ensemble and span.view is View.FORECAST:
        draws = ensemble_draws(study, span)
        for t in np.flatnonzero(draws.probability.any(axis=0)):
            weight = draws.probability[:, t] / draws.probability[:, t].sum()
            load[t] = weight @ draws.load[:, t]
            price[t] = weight @ draws.price[:, t]
    return load, price


def linked_factors(study: Study, inflow: Floats, drawn: dict[str, Floats]) -> Floats:
    """Price link's factors [period, block], from inflows [period, plant] and from other variables' draws."""
    factors = np.ones((len(inflow), len(study.blocks.names)))
    for link in study.uncertainty.price_links:
        members = plants_of(link.variable, study.plants)
        value = inflow[:, members].sum(axis=1) if members else drawn.get(link.variable, np.full(len(inflow), np.nan))
        factors *= np.nan_to_num([np.interp(value, link.values, column) for column in link.factors.T], nan=1).T
    return factors


def ensemble_draws(study: Study, span: Span) -> Draws:
    """The forecast's traces, as they are."""
    return _listed(study, map(span.daily, study.listed.ensemble), span.daily(study.inflows), span)


def _listed(study: Study, daily: Iterable[Floats], expected: Floats, span: Span) -> Draws:
    certain = np.hstack([np.ones((len(expected), PRICE_FACTORS + len(study.blocks.names))), expected])
    table = np.array([_by_step(days, certain, span) for days in daily])
    return Draws(
        probability=table[..., PROBABILITY],
        regime=table[..., REGIME].astype(np.int64),
        load=table[..., LOAD_FACTOR],
        price=table[..., PRICE_FACTORS : -len(study.plants)],
        inflow=table[..., -len(study.plants) :],
    )


def _by_step(daily: Floats, certain: Floats, span: Span) -> Floats:
    has_row = ~np.isnan(daily[:, PROBABILITY])
    means = span.mean(np.where(np.isnan(daily), certain, daily))
    share = span.mean(has_row * 1.0)
    means[:, PROBABILITY] = span.mean(np.nan_to_num(daily[:, PROBABILITY])) / np.where(share > 0, share, 1)
    # A step that spans two regimes of a scenario takes that of its last day with a row.
    latest = np.maximum.accumulate(np.arange(len(daily)) * has_row)[span.last_days]
    means[:, REGIME] = np.nan_to_num(daily[latest, REGIME])
    return means


def _generated(study: Study, scenarios: ScenarioSet, expected: Floats, span: Span) -> tuple[Draws, Floats]:
    """With the mean inflow [step, plant] that they were made for. `expected` runs over days."""
    days = span.days
    names = list(dict.fromkeys(variable.name for variable in scenarios.variables))
    columns = np.full((len(days), len(names)), -1)  # the variable that applies on each day; -1 for none
    for v, variable in sorted(enumerate(scenarios.variables), key=lambda pair: pair[1].when.rank):
        columns[days.covered(variable.when), names.index(variable.name)] = v
    recorded = {study.plants[p].name: [p] for p in recorded_plants(study)} if scenarios.source == YEARS else {}
    rivers = [recorded.get(name) or plants_of(name, study.plants) for name in names]

    # Days come in runs that are alike, so each run is worked out once.
    alike = np.column_stack([columns, np.nan_to_num(expected), days.month, np.repeat(span.last_days, span.counts)])
    firsts = np.flatnonzero(np.r_[True, (alike[1:] != alike[:-1]).any(axis=1)])
    lengths = np.diff([*firsts, len(days)])[:, None]
    runs = np.bincount(np.searchsorted(span.last_days, firsts))
    columns, expected = columns[firsts], expected[firsts]
    inflow_of = split(rivers, expected, lowest_flows(study.history, expected, days.month[firsts]))

    def by_step(figures: Floats) -> Floats:
        return run_means(figures * lengths, runs) / run_means(lengths * 1.0, runs)

    def by_run(values: Iterable[float]) -> Floats:
        return np.array([*values, np.nan])[columns]

    means = {target.variable: target.mean for target in study.uncertainty.targets}
    mean = by_run(means.get(variable, np.nan) for variable in scenarios.variables)
    rows = []
    for values in scenarios.values:
        drawn = by_run(values.tolist())
        inflow = inflow_of(drawn)
        load, price = (
            np.nan_to_num(drawn[:, n] / mean[:, n], nan=1) if n >= 0 and not rivers[n] else np.ones(len(drawn))
            for n in (names.index(name) if name in names else -1 for name in (LOAD, PRICE))
        )
        factors = price[:, None] * linked_factors(study, inflow, dict(zip(names, drawn.T, strict=True)))
        rows.append(by_step(np.column_stack([load, factors, inflow])))
    table, plants = np.array(rows), len(study.plants)
    probability = np.repeat(scenarios.probabilities[:, None], len(span.steps), axis=1)
    regime = np.zeros(probability.shape, np.int64)
    foretold = {t.variable: t.mean for t in study.uncertainty.moved_targets if t.variable.name not in recorded}
    was = inflow_of(by_run(foretold.get(variable, np.nan) for variable in scenarios.variables))
    return Draws(probability, regime, table[..., 0], table[..., 1:-plants], table[..., -plants:]), by_step(was)
