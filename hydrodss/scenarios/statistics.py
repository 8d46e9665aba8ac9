"""The moments and correlations to match: those typed in Statistics, and those estimated from the history."""

from dataclasses import dataclass

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.problems import Place, Problems, refusal
from hydrodss.cells.when import Period, When
from hydrodss.scenarios.moments import correlations_of, moments_of, nearest_correlation
from hydrodss.study.model.study import Study
from hydrodss.study.model.uncertainty import Target, Variable, plants_of
from hydrodss.study.sheets import FROM_YEARS, HISTORY

FEWEST_YEARS = 3


@dataclass(frozen=True, eq=False)
class Record:
    """The complete years of the history, each beginning in Start's month."""

    years: list[int]
    variables: list[Variable]
    values: Floats  # [year, variable]


@dataclass(frozen=True, eq=False)
class Statistics:
    targets: tuple[Target, ...]
    correlation: Floats
    record: Record | None  # years to use as they are, beside the matched variables

    @property
    def moments(self) -> Floats:
        return np.array([[t.mean, t.sd, t.skewness, t.kurtosis] for t in self.targets]).reshape(-1, 4).T


def statistics_of(study: Study, problems: Problems) -> Statistics:
    targets = list(study.uncertainty.targets)
    if study.settings.history_use == FROM_YEARS:
        if study.history is None:
            raise refusal(study.settings.place("History use"), "There is no Inflow history. Add it, or clear this.")
        weekly = any(step.period is not Period.MONTH for step in study.steps)
        if recorded := recorded_plants(study):
            rivers = {study.plants[p].name: [p] for p in recorded}
            years = _record(study, rivers, study.history.period if weekly else Period.MONTH, problems)
            targets = [t for t in targets if not set(plants_of(t.variable.name, study.plants)) & set(recorded)]
            return Statistics(tuple(targets), _correlation(study, targets, None, problems), years)
    rivers = _rivers_without_statistics(study)
    record = _record(study, rivers, Period.MONTH, problems) if rivers else None
    if record:
        moments = moments_of(record.values, _equal(record)).T
        for variable, values, (mean, sd, skewness, kurtosis) in zip(
            record.variables, record.values.T, moments, strict=True
        ):
            shape: tuple[float, float] = (skewness, kurtosis) if sd > 0 else (0.0, 3.0)
            targets.append(Target(variable, mean, sd, *shape, values.min(), Place(HISTORY.name)))
    return Statistics(tuple(targets), _correlation(study, targets, record, problems), None)


def recorded_plants(study: Study) -> list[int]:
    """Those whose years of record can be scenarios. A plant's Statistics win, unless History use was typed."""
    typed = set() if "History use" in study.settings.places else _with_statistics(study)
    return [p for p in (study.history.plants if study.history else ()) if p not in typed]


def _with_statistics(study: Study) -> set[int]:
    return {p for target in study.uncertainty.targets for p in plants_of(target.variable.name, study.plants)}


def _equal(record: Record) -> Floats:
    return np.full(len(record.years), 1 / len(record.years))


def _rivers_without_statistics(study: Study) -> dict[str, list[int]]:
    """By basin where the history has all of a basin's plants, else by plant."""
    left = set(study.history.plants if study.history else ()) - _with_statistics(study)
    dry = {p for p in range(len(study.plants)) if all(np.isnan(entry.values[p]) for entry in study.inflows.entries)}
    rivers: dict[str, list[int]] = {}
    for p in sorted(left):
        basin = study.plants[p].basin
        whole = basin and set(plants_of(basin, study.plants)) <= left | dry
        name = study.plants[plants_of(basin, study.plants)[0]].basin if basin and whole else None
        rivers.setdefault(name or study.plants[p].name, []).append(p)
    return rivers


def _record(study: Study, rivers: dict[str, list[int]], period: Period, problems: Problems) -> Record:
    assert study.history
    years, numbers, means = study.history.years(study.steps[0].start.month, period)
    values = np.concatenate([means[:, :, members].sum(axis=2) for members in rivers.values()], axis=1)
    complete = np.flatnonzero(~np.isnan(values).any(axis=1))
    if len(complete) < FEWEST_YEARS:
        raise refusal(
            Place(HISTORY.name),
            f"Counted from Start's month, {len(complete)} of the history's years have no gap at any plant. Scenarios "
            f"need {FEWEST_YEARS} at the least: fill the gaps, or give Statistics.",
        )
    if gaps := [str(years[n]) for n in range(complete[0], complete[-1]) if n not in complete]:
        problems.warn(Place(HISTORY.name), f"The years that begin in {', '.join(gaps)} have gaps, and are left out.")
    variables = [Variable(name, When(period, number, number)) for name in rivers for number in numbers]
    return Record([years[n] for n in complete], variables, values[complete])


def _correlation(study: Study, targets: list[Target], record: Record | None, problems: Problems) -> Floats:
    matrix = np.eye(len(targets))
    if record:
        matrix[-len(record.variables) :, -len(record.variables) :] = correlations_of(record.values, _equal(record))
    position = {target.variable: n for n, target in enumerate(targets)}
    for (one, other), correlation in study.uncertainty.correlations.items():
        if one in position and other in position:
            matrix[position[one], position[other]] = matrix[position[other], position[one]] = correlation
    if len(targets) and np.linalg.eigvalsh(matrix)[0] < -1e-9:
        repaired = nearest_correlation(matrix)
        a, b = np.unravel_index(np.abs(repaired - matrix).argmax(), matrix.shape)
        problems.warn(
            Place("Correlations"),
            "These correlations cannot all hold at once (the matrix is not positive definite), so they were repaired. "
            f"The largest change is {targets[a].variable} with {targets[b].variable}: {matrix[a, b]:.2f} became "
            f"{repaired[a, b]:.2f}.",
        )
        return repaired
    return matrix
