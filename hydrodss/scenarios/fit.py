"""How well generated scenarios meet their statistics."""

from dataclasses import dataclass

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.problems import Place, Problems
from hydrodss.scenarios.generate import YEARS, ScenarioSet
from hydrodss.scenarios.moments import correlations_of, moments_of
from hydrodss.scenarios.statistics import statistics_of
from hydrodss.study.model.study import Study
from hydrodss.study.model.uncertainty import Target, Variable
from hydrodss.study.reading.scenario_settings import count_needed

MOMENT_MISS, CORRELATION_MISS = 0.005, 0.01  # that are worth a warning


@dataclass(frozen=True, eq=False)
class Fit:
    variables: tuple[Variable, ...]
    wanted: Floats  # rows of mean, SD, skewness and kurtosis
    achieved: Floats
    wanted_correlation: Floats
    achieved_correlation: Floats

    @property
    def moment_misses(self) -> Floats:
        """As shares of their targets. A mean or a skewness may be zero, so it counts as at least the SD, or 1."""
        mean, sd, skewness, kurtosis = self.wanted
        sizes = np.array([np.maximum(np.abs(mean), sd), sd, np.maximum(np.abs(skewness), 1), kurtosis])
        return np.nan_to_num(np.abs(self.achieved - self.wanted) / np.where(sizes > 0, sizes, np.inf))

    @property
    def correlation_misses(self) -> Floats:
        varies = np.outer(self.wanted[1] > 0, self.wanted[1] > 0)
        return np.abs(self.achieved_correlation - self.wanted_correlation) * varies

    @property
    def correlation_miss(self) -> float:
        return float(self.correlation_misses.max(initial=0))


def fit_of(study: Study, scenarios: ScenarioSet, problems: Problems) -> Fit | None:
    """None where nothing was matched. Warns where typed Statistics or Correlations could not be."""
    statistics = None if study.listed.scenarios else statistics_of(study, problems)
    if statistics is None or not statistics.targets:
        return None
    variables = tuple(target.variable for target in statistics.targets)
    column = {variable: n for n, variable in enumerate(scenarios.variables)}
    values = scenarios.values[:, [column[variable] for variable in variables]]
    p = scenarios.probabilities
    fit = Fit(variables, statistics.moments, moments_of(values, p), statistics.correlation, correlations_of(values, p))
    typed = set(study.uncertainty.targets)
    if targets := [target for target in statistics.targets if target in typed]:  # they come first
        _warn_of_misses(study, scenarios, fit, targets, problems)
    return fit


def _warn_of_misses(study: Study, scenarios: ScenarioSet, fit: Fit, targets: list[Target], problems: Problems) -> None:
    count, typed = len(scenarios.names), len(targets)
    moments = fit.moment_misses.max(axis=0)[:typed]
    correlations = fit.correlation_misses[:typed, :typed]
    setting = "History use" if scenarios.source == YEARS else "Scenario count"
    if count < count_needed(targets):
        if setting in study.settings.places and (moments.max() > MOMENT_MISS or correlations.max() > CORRELATION_MISS):
            problems.warn(
                study.settings.place(setting),
                f"{count} scenarios are too few for these Statistics: a moment is missed by {moments.max():.1%}, and a "
                f"correlation by {correlations.max():.2f}. Clear this, and enough are generated.",
            )
        return
    if moments.max() > MOMENT_MISS:
        worst = targets[int(moments.argmax())]
        values = "values at or above zero" if worst.floor == 0 else "values"
        message = f"The moments of {worst.variable} are missed by {moments.max():.1%}."
        problems.warn(worst.place, f"{message} Check that {values} can have them all.")
    listed = correlations * (fit.wanted_correlation[:typed, :typed] != 0)
    if listed.max() > CORRELATION_MISS:
        one, other = (targets[n].variable for n in np.unravel_index(listed.argmax(), listed.shape))
        message = f"The correlation of {one} with {other} is missed by {listed.max():.2f}."
        problems.warn(Place("Correlations"), f"{message} Check that it can go with their skewness and kurtosis.")
