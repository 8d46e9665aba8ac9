"""Wind and sun in a step's outcomes: each takes that of a year on record whose inflow ranked as its own does."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.scenarios.step import Outcomes, outcome_chances
from hydrodss.study.model.calendar import Step, add_years
from hydrodss.study.model.study import Study

FEWEST_OUTCOMES = 12  # with fewer, and more years than outcomes, each outcome comes with several years' wind


def with_wind(study: Study, outcomes: Sequence[Outcomes], steps: Sequence[Step], first: Floats) -> list[Outcomes]:
    """`first` are the chances of the regime before the first step. Each farm's factor has a mean of 1."""
    if not any(farm.record for farm in study.farms):
        return [replace(each, wind=np.ones((len(each.regime), len(study.farms)))) for each in outcomes]
    chances = outcome_chances(outcomes, first)
    return [_windy(study, *parts) for parts in zip(outcomes, steps, chances, strict=True)]


def _windy(study: Study, outcomes: Outcomes, step: Step, chance: Floats) -> Outcomes:
    factors, wetness = _on_record(study, step)
    copies = -(-min(len(factors), FEWEST_OUTCOMES) // len(chance))
    k = np.repeat(np.arange(len(chance)), copies)
    chance = chance[k] / copies
    if np.isnan(wetness).any() or not np.ptp(wetness):  # the record shows no link
        order = np.random.default_rng([study.settings.seed, step.start.month, step.start.day]).permutation(len(k))
    else:
        order = np.argsort(outcomes.energy(study, step)[k], kind="stable")
    share = np.zeros(len(k))
    share[order] = np.cumsum(chance[order]) - chance[order] / 2
    wind = factors[np.argsort(wetness, kind="stable")][(share * len(factors)).astype(int).clip(max=len(factors) - 1)]
    mean = chance @ wind
    inflow, load, price, level, _ = (part[k] for part in outcomes.parts)
    return replace(
        outcomes,
        inflow=inflow,
        load=load,
        price=price,
        price_level=level,
        wind=np.divide(wind, mean, out=np.ones(wind.shape), where=mean > 0),
        regime=outcomes.regime[k],
        weights=outcomes.weights[:, k] / copies,
        follows=None if outcomes.follows is None else outcomes.follows[:, k] / copies,
    )


def _on_record(study: Study, step: Step) -> tuple[Floats, Floats]:
    """On the step's days in each year that has any: the farms' power over its mean [year, farm], and the inflow."""
    records = [farm.record for farm in study.farms if farm.record]
    years = range(min(each.start.year for each in records), max(each.end.year for each in records) + 1)
    starts = [add_years(step.start, year - step.start.year) for year in years]
    then = [replace(step, start=start, end=start + timedelta(step.days)) for start in starts]
    power = np.array(
        [[farm.record.means([days])[0, 0] if farm.record else np.nan for farm in study.farms] for days in then]
    )
    known = ~np.isnan(power)
    usual = np.nansum(power, axis=0) / np.maximum(known.sum(axis=0), 1)
    factors = np.divide(power, usual, out=np.ones(power.shape), where=known & (usual > 0))
    wetness = np.full(len(then), np.nan)
    if history := study.history:
        flows = np.vstack([history.means([days]) for days in then])[:, history.plants]
        wetness = flows @ study.full_cascade_hk[history.plants]
    kept = known.any(axis=1) if known.any() else np.arange(len(then)) == 0
    joint = kept & ~np.isnan(wetness)
    kept = joint if 2 * joint.sum() > kept.sum() else kept
    return factors[kept], wetness[kept]
