"""The inflows to come, as the model of the future has them, and what each input did to them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.problems import Problems
from hydrodss.planning.review import ScenarioReview
from hydrodss.scenarios.outcomes import step_outcomes
from hydrodss.scenarios.paths import drawn_paths
from hydrodss.scenarios.regimes import regimes_of
from hydrodss.scenarios.step import mean_inflows, settled_chances
from hydrodss.study.model.basins import rivers_of
from hydrodss.study.model.calendar import Step, add_years
from hydrodss.study.model.foretold import INDICATORS, VOLUMES, typed_days, with_volume, without
from hydrodss.study.model.series import Series, Span, View
from hydrodss.study.model.study import Study
from hydrodss.study.reading.outlook import with_outlook

FUTURES = 2000
SEASON = 183  # days, where no volume forecast names the period
MOST_RIVERS = 6
ALL = "All rivers"


@dataclass(frozen=True, eq=False)
class River:
    name: str
    worth: Floats  # [plant]: 1 for its own; for all the rivers together, MW for each m³/s
    season: tuple[date, date]  # its first day, and the one after its last


@dataclass(frozen=True, eq=False)
class Knowing:
    """The futures [future, step, plant] with one input more than the last had."""

    name: str
    inflow: Floats
    mean: Floats


@dataclass(frozen=True, eq=False)
class InflowOutlook:
    steps: tuple[Step, ...]
    rivers: list[River]
    normal: Floats  # [step, plant]
    stages: list[Knowing]  # from any year to all that is known

    def shares(self, river: River, inflow: Floats) -> Floats:
        """Of the season's normal volume, from inflows [..., step, plant]."""
        first, end = river.season
        days = np.array([max((min(step.end, end) - max(step.start, first)).days, 0) for step in self.steps])
        normal = self.normal @ river.worth @ days
        return inflow @ river.worth @ days / (normal if normal > 0 else np.nan)


def inflow_outlook(review: ScenarioReview) -> InflowOutlook | None:
    """For a year, or the horizon if that is shorter. None if the study has no usual inflows to set it beside."""
    study = review.study
    steps = tuple(step for step in study.steps if step.start < add_years(study.steps[0].start, 1))
    normal = Span(steps, View.STUDY, Problems())
    if np.isnan(usual := normal.mean(normal.daily(study.inflows))).any():
        return None
    stages: list[Knowing] = []
    for name, knowing in _inputs(study):
        regimes = replace(regimes_of(knowing, review.scenarios, review.regimes.classes), prices=None)
        outcomes = step_outcomes(knowing, review.scenarios, regimes, steps, View.FORECAST, Problems(), not stages)
        first = np.eye(regimes.classes)[regimes.start]
        if not stages:
            first = settled_chances(outcomes)
            outcomes[0] = replace(outcomes[0], weights=np.tile(first @ outcomes[0].weights, (len(first), 1)))
        paths = drawn_paths(outcomes, regimes.start, FUTURES, study.settings.seed)
        stages.append(Knowing(name, paths.inflow, mean_inflows(outcomes, first)))
    return InflowOutlook(steps, _rivers(study, steps, usual), usual, stages)


def _inputs(study: Study) -> Iterator[tuple[str, Study]]:
    """The study with each input added to those that it wins over."""
    typed = without(study.inflows, INDICATORS, VOLUMES)
    ensemble = {entry.place(0).sheet for entry in typed.entries if entry.in_forecast} - {"Inflows", "Statistics"}

    def knowing(inflows: Series) -> Study:
        return replace(study, inflows=inflows, listed=replace(study.listed, ensemble=()), volumes=())

    bare = knowing(replace(typed, entries=tuple(entry for entry in typed.entries if not entry.in_forecast)))
    yield "Nothing: any year", bare
    names = [each.name for each in study.outlook.indicators] if study.outlook else []
    yield " and ".join(["The inflow so far", *names]), with_outlook(bare, Problems())
    own = tuple(each for each in typed.entries if not (each.in_forecast and each.place(0).sheet in ensemble))
    now = with_outlook(knowing(replace(typed, entries=own)), Problems())
    if typed_days(now).any():
        yield "The forecast's inflows", now
    for each in study.volumes:
        now = with_volume(now, each)
    if study.volumes:
        yield "Volume forecasts", now
    if study.listed.ensemble:
        yield "The ensemble", study


def _rivers(study: Study, steps: tuple[Step, ...], usual: Floats) -> list[River]:
    """Those that a volume forecast names, and the basins with most energy."""
    start, end, plants = steps[0].start, steps[-1].end, np.arange(len(study.plants))
    season = start, next((step.end for step in steps if (step.end - start).days >= SEASON - 3), end)
    named = [
        River(each.river, np.isin(plants, each.plants).astype(float), (max(first, start), min(after, end)))
        for each in study.volumes
        for first, after in [(date.fromordinal(each.when.first), date.fromordinal(each.when.last + 1))]
        if first < end
    ]
    energy = np.abs(usual).sum(axis=0) * study.full_cascade_hk
    basins = rivers_of(study.plants, np.flatnonzero(usual.any(axis=0)))
    largest = sorted(basins, key=lambda name: -energy[basins[name]].sum())[:MOST_RIVERS]
    others = [
        River(name, np.isin(plants, basins[name]).astype(float), season)
        for name in largest
        if name not in [each.name for each in named]
    ]
    return [River(ALL, study.full_cascade_hk, season)] * (len(basins) > 1) + named + others
