"""A study's scenario-years: listed, taken from the history, or generated."""

import hashlib
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.problems import Problems
from hydrodss.progress import Monitor
from hydrodss.scenarios.moments import match
from hydrodss.scenarios.statistics import Statistics, statistics_of
from hydrodss.study.model.listed import LOAD_FACTOR, PRICE_FACTORS, PROBABILITY
from hydrodss.study.model.settings import USUAL_COUNT
from hydrodss.study.model.study import Study
from hydrodss.study.model.uncertainty import Variable
from hydrodss.study.sheets import FROM_STATISTICS

LISTED, MATCHED, YEARS, CERTAIN = "listed", "moment matching", "historical years", "certain"
FLOORED = " above the record's lowest"


@dataclass(frozen=True, eq=False)
class ScenarioSet:
    """One value per scenario for each variable."""

    source: str
    names: tuple[str, ...]
    probabilities: Floats
    variables: tuple[Variable, ...]
    values: Floats  # [scenario, variable]; NaN where a listed scenario has no row
    basis: str  # a fingerprint of what they were made from


def scenario_basis(study: Study) -> str:
    """Changes only with what the scenarios depend on, so that a new price or outage leaves them as they are."""
    if study.listed.scenarios:
        return _listed(study).basis
    return _basis(study, statistics_of(study, Problems()))


def format_2_basis(study: Study) -> str:
    """That of scenarios stored in formats 1 and 2, when blanks meant Statistics and 30, and flows had no floor."""
    settings, typed = study.settings, study.settings.places
    settings = replace(
        settings,
        history_use=settings.history_use if "History use" in typed else FROM_STATISTICS,
        scenario_count=settings.scenario_count if "Scenario count" in typed else USUAL_COUNT,
    )
    return scenario_basis(replace(study, settings=settings)).removesuffix(FLOORED)


@lru_cache(maxsize=4)
def as_usual(study: Study, scenarios: ScenarioSet) -> tuple[Study, ScenarioSet]:
    """Without a forecast's Statistics, Correlations and Price link, which hold for the horizon alone."""
    usual, now = study.uncertainty.usual, study.uncertainty
    if usual is None:
        return study, scenarios
    alone = replace(study, uncertainty=usual)
    same = (usual.targets, usual.correlations) == (now.targets, now.correlations)
    return alone, scenarios if same else generate(alone, Monitor())


def _digest(words: object, *arrays: Floats) -> str:
    # Rounded, so that another machine's last digits do not put the scenarios out of date.
    return hashlib.sha256(str(words).encode() + b"".join(a.astype("<f4").tobytes() for a in arrays)).hexdigest()


def _basis(study: Study, statistics: Statistics) -> str:
    record = statistics.record
    variables = [*(record.variables if record else ()), *(target.variable for target in statistics.targets)]
    words = [study.settings.scenario_count, study.settings.seed, *map(str, variables)]
    years = record.values if record else np.zeros(0)
    digest = _digest(words, statistics.moments, statistics.correlation.round(6) + 0.0, years)
    return digest + FLOORED * any(target.floor not in (0, -np.inf) for target in statistics.targets)


def generate(study: Study, monitor: Monitor) -> ScenarioSet:
    if study.listed.scenarios:
        return _listed(study)
    statistics = statistics_of(study, Problems())
    record = statistics.record
    basis = _basis(study, statistics)
    count = len(record.years) if record else study.settings.scenario_count if statistics.targets else 1
    mean, sd, *shape = statistics.moments
    values = np.tile(mean, (count, 1))
    varies = np.flatnonzero(sd > 0)
    if len(varies):
        floors = np.array([target.floor for target in statistics.targets])[varies]
        correlation = statistics.correlation[np.ix_(varies, varies)]
        z = match(
            np.array(shape)[:, varies],
            (floors - mean[varies]) / sd[varies],
            correlation,
            count,
            study.settings.seed,
            monitor,
            estimated=not set(statistics.targets) & set(study.uncertainty.targets),
        )
        values[:, varies] = np.maximum(mean[varies] + sd[varies] * z, floors)
    variables = tuple(target.variable for target in statistics.targets)
    equal = np.full(count, 1 / count)
    if record:
        names = tuple(map(str, record.years))
        return ScenarioSet(
            YEARS, names, equal, (*record.variables, *variables), np.hstack([record.values, values]), basis
        )
    names = tuple(str(n + 1) for n in range(count))
    return ScenarioSet(MATCHED if variables else CERTAIN, names, equal, variables, values, basis)


def _listed(study: Study) -> ScenarioSet:
    listed = study.listed.scenarios
    labels = list(listed[0].columns)
    for b, block in enumerate(study.blocks.names):
        labels[PRICE_FACTORS + b] = f"Price factor {block}" if len(study.blocks.names) > 1 else "Price factor"
    whens = {when: n for n, when in enumerate(dict.fromkeys(e.when for each in listed for e in each.entries))}
    table = np.full((len(listed), len(labels), len(whens)), np.nan)
    for k, scenario in enumerate(listed):
        for entry in scenario.entries:
            table[k, :, whens[entry.when]] = entry.typical_rates()
    weights = np.nanmax(table[:, PROBABILITY], axis=1, initial=0)
    shown = [c for c in range(LOAD_FACTOR, len(labels)) if (~np.isnan(table[:, c]) & (table[:, c] != 1)).any()]
    variables = tuple(Variable(labels[c], when) for c in shown for when in whens)
    names = tuple(scenario.about for scenario in listed)
    values = table[:, shown].reshape(len(listed), -1)
    basis = _digest([*names, *map(str, variables)], np.nan_to_num(table))
    return ScenarioSet(LISTED, names, weights / (weights.sum() or 1), variables, values, basis)
