"""What each scenario means for each step: inflows, a load factor and price factors."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.scenarios.generate import YEARS, ScenarioSet
from hydrodss.study.calendar import Days
from hydrodss.study.listed import LOAD_FACTOR, PRICE_FACTORS, PROBABILITY, REGIME
from hydrodss.study.series import Span, View
from hydrodss.study.study import Study
from hydrodss.study.uncertainty import LOAD, PRICE, plants_of


@dataclass(frozen=True, eq=False)
class Draws:
    """Arrays over [scenario, step]. A scenario with no row for a step has a probability of zero there."""

    probability: Floats
    regime: Ints  # as listed
    load: Floats
    price: Floats  # [scenario, step, block]
    inflow: Floats  # [scenario, step, plant]


def draws_of(study: Study, scenarios: ScenarioSet, span: Span) -> Draws:
    """Under a forecast, inflows are scaled by forecast / expected. Where that means nothing, they are shifted.

    A shift is left only where the expected inflow is not positive or the forecast is negative, so it cannot make
    an inflow negative that never is in the data.
    """
    expected = study.inflows.daily(span.days, View.STUDY if span.view is View.FORECAST else span.view)
    forecast = span.daily(study.inflows)
    expected = np.where(np.isnan(expected), forecast, expected)
    listed = study.listed.scenarios
    draws = _draws(
        study, map(span.daily, listed) if listed else _generated(study, scenarios, span.days, expected), expected, span
    )
    was = span.mean(expected)
    now = span.mean(forecast)
    scaled = (was > 0) & (now >= 0)
    inflow = np.where(scaled, draws.inflow * (now / np.where(scaled, was, 1)), draws.inflow + (now - was))
    load, price = expected_factors(study, span)
    return replace(draws, inflow=inflow, load=draws.load * load, price=draws.price * price)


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
    return _draws(study, map(span.daily, study.listed.ensemble), span.daily(study.inflows), span)


def _draws(study: Study, daily: Iterable[Floats], expected: Floats, span: Span) -> Draws:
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


def _generated(study: Study, scenarios: ScenarioSet, days: Days, expected: Floats) -> Iterator[Floats]:
    """Day by day, in the columns of a listed scenario."""
    means = {target.variable: target.mean for target in study.uncertainty.targets}
    mean = np.array([*(means.get(variable, np.nan) for variable in scenarios.variables), np.nan])
    columns: dict[str, Ints] = {}  # the variable that applies on each day; -1 for none
    for v, variable in sorted(enumerate(scenarios.variables), key=lambda pair: pair[1].when.rank):
        columns.setdefault(variable.name, np.full(len(days), -1))[days.covered(variable.when)] = v
    recorded = (
        {study.plants[p].name: [p] for p in study.history.plants} if study.history and scenarios.source == YEARS else {}
    )
    rivers = {name: recorded.get(name) or plants_of(name, study.plants) for name in columns}
    for probability, values in zip(scenarios.probabilities, scenarios.values, strict=True):
        drawn = {name: np.append(values, np.nan)[column] for name, column in columns.items()}
        inflow = expected.copy()
        for name, members in rivers.items():
            if members:
                inflow[:, members] = _split(drawn[name], expected[:, members])
        load, price = (
            np.nan_to_num(drawn[name] / mean[columns[name]], nan=1)
            if name in drawn and not rivers[name]
            else np.ones(len(days))
            for name in (LOAD, PRICE)
        )
        factors = price[:, None] * linked_factors(study, inflow, drawn)
        yield np.column_stack([np.full(len(days), probability), np.zeros(len(days)), load, factors, inflow])


def _split(draw: Floats, expected: Floats) -> Floats:
    """A basin's draw, shared as its plants' expected inflows are. Sizes are used, so that mixed signs stay tame."""
    size = np.abs(expected)
    size[size.sum(axis=1) == 0] = 1
    surplus = np.nan_to_num(draw - expected.sum(axis=1))
    return expected + surplus[:, None] * size / size.sum(axis=1, keepdims=True)
