"""A study's scenario-years: listed, taken from the history, or generated."""

import hashlib
from dataclasses import dataclass

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.problems import Problems
from hydrodss.progress import Monitor
from hydrodss.scenarios.moments import correlations_of, match, moments_of
from hydrodss.scenarios.statistics import Statistics, statistics_of
from hydrodss.study.listed import LOAD_FACTOR, PRICE_FACTORS, PROBABILITY
from hydrodss.study.study import Study
from hydrodss.study.uncertainty import Variable

LISTED, MATCHED, YEARS, CERTAIN = "listed", "moment matching", "historical years", "certain"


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


def _digest(words: object, *arrays: Floats) -> str:
    # Rounded, so that another machine's last digits do not put the scenarios out of date.
    return hashlib.sha256(str(words).encode() + b"".join(a.astype("<f4").tobytes() for a in arrays)).hexdigest()


def _basis(study: Study, statistics: Statistics) -> str:
    record = statistics.record
    variables = [*(record.variables if record else ()), *(target.variable for target in statistics.targets)]
    words = [study.settings.scenario_count, study.settings.seed, *map(str, variables)]
    return _digest(
        words, statistics.moments, statistics.correlation.round(6) + 0.0, record.values if record else np.zeros(0)
    )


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


@dataclass(frozen=True, eq=False)
class Fit:
    """How well the scenarios meet their statistics."""

    variables: tuple[Variable, ...]
    wanted: Floats  # rows of mean, SD, skewness and kurtosis
    achieved: Floats
    wanted_correlation: Floats
    achieved_correlation: Floats

    @property
    def moment_misses(self) -> Floats:
        """Mean, SD and kurtosis as shares of their targets; skewness as it is, since it may be zero."""
        mean, sd, _, kurtosis = self.wanted
        sizes = np.array([np.maximum(np.abs(mean), sd), sd, np.ones_like(sd), kurtosis])
        return np.nan_to_num(np.abs(self.achieved - self.wanted) / np.where(sizes > 0, sizes, np.inf))

    @property
    def correlation_miss(self) -> float:
        varies = np.outer(self.wanted[1] > 0, self.wanted[1] > 0)
        return float((np.abs(self.achieved_correlation - self.wanted_correlation) * varies).max(initial=0))


def fit_of(study: Study, scenarios: ScenarioSet, problems: Problems) -> Fit | None:
    """None where nothing was matched. Warns of what could not be."""
    statistics = None if study.listed.scenarios else statistics_of(study, problems)
    if statistics is None or not statistics.targets:
        return None
    variables = tuple(target.variable for target in statistics.targets)
    values = scenarios.values[:, -len(variables) :]
    p = scenarios.probabilities
    fit = Fit(variables, statistics.moments, moments_of(values, p), statistics.correlation, correlations_of(values, p))
    place = study.settings.place("Scenario count")
    varying = int((fit.wanted[1] > 0).sum())
    if len(p) <= varying:
        message = f"{len(p)} scenarios are too few to meet the correlations of {varying} variables."
        problems.warn(place, f"{message} Raise the Scenario count above {varying}.")
    elif fit.correlation_miss > 0.01:
        problems.warn(place, f"A correlation is missed by {fit.correlation_miss:.2f}. Raise the Scenario count.")
    misses = fit.moment_misses.max(axis=0)
    if misses.max() > 0.005:
        worst = statistics.targets[int(misses.argmax())]
        problems.warn(
            worst.place,
            f"The moments of {worst.variable} are missed by {misses.max():.1%}. Raise the Scenario count, or check "
            "that values at or above zero can have such moments.",
        )
    return fit
