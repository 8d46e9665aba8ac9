"""A study as it is in a normal year that repeats, and the water values that follow such years round for ever."""

from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass, replace
from datetime import date, timedelta
from typing import Any

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.book import Book
from hydrodss.cells.problems import InputError, Problem, Problems
from hydrodss.cells.rows import Row
from hydrodss.cells.when import Period
from hydrodss.dispatch.value_to_go import ValueToGo
from hydrodss.policy.course import Course
from hydrodss.policy.policy import Options, Policy
from hydrodss.policy.problem import TrainingProblem, on_the_mean, stages_of
from hydrodss.policy.sizing import method_for
from hydrodss.policy.train import train
from hydrodss.progress import Monitor
from hydrodss.scenarios.generate import ScenarioSet
from hydrodss.scenarios.outcomes import Outcomes, step_outcomes
from hydrodss.scenarios.regimes import regimes_of
from hydrodss.study.model.calendar import Days, Step, year_of_steps
from hydrodss.study.model.series import Series, Span, View
from hydrodss.study.model.study import Study


@dataclass(frozen=True, eq=False)
class _EveryYear(Series):
    """The normal year's figures on any day, under those rows of the forecast that name no date."""

    def daily(self, days: Days, view: View = View.FORECAST) -> Floats:
        normal = Series.daily(self, days, View.NORMAL)
        lasting = tuple(entry for entry in self.entries if entry.in_forecast and not entry.when.dated)
        if view is View.STUDY or not lasting:
            return normal
        over = Series.daily(replace(self, entries=lasting, fallback=np.nan), days)
        return np.where(np.isnan(over), normal, over)


def _with_each_series(part: Any, change: Callable[[Series], Series]) -> Any:
    if isinstance(part, Series):
        return change(part)
    if isinstance(part, tuple):
        changed = tuple(_with_each_series(each, change) for each in part)
        return part if all(new is old for new, old in zip(changed, part, strict=True)) else changed
    if isinstance(part, dict):
        values = tuple(part.values())
        changed = _with_each_series(values, change)
        return part if changed is values else dict(zip(part, changed, strict=True))
    if is_dataclass(part) and not isinstance(part, type | Book | Row):
        parts = {f.name: _with_each_series(getattr(part, f.name), change) for f in fields(part)}
        differing = {name: new for name, new in parts.items() if new is not getattr(part, name)}
        return replace(part, **differing) if differing else part
    return part


def every_year(study: Study) -> Study:
    """One year of the study with nothing dated in it, and no End values: the years that follow give those."""
    year = Span(_year_from(study), View.NORMAL, Problems())
    bare = replace(
        study,
        steps=tuple(year.steps),
        equipment={kind: tuple(each.for_ever(year) for each in machines) for kind, machines in study.equipment.items()},
        plants=tuple(replace(plant, end_value=None) for plant in study.plants),
        end_energy=None,
        outages=(),
        other_outages=(),
        listed=replace(study.listed, ensemble=()),
        volumes=(),
        changes=(),
        actuals=(),
        contracts=(),
        alerts=(),
    )
    return _with_each_series(
        bare, lambda series: _EveryYear(**{f.name: getattr(series, f.name) for f in fields(Series)})
    )


def _year_from(study: Study) -> tuple[Step, ...]:
    """Calendar months or numbered weeks from Start's month, in years that have no 29 February."""
    start = study.steps[0].start
    first = date(start.year + (1 - start.year) % 4, start.month, 1)
    if study.steps[-1].period is Period.MONTH:
        return year_of_steps(first, Period.MONTH)
    return year_of_steps(first + timedelta(-(first.timetuple().tm_yday - 1) % 7), Period.WEEK)


def from_storages(study: Study, steps: tuple[Step, ...], storages: Floats) -> Study:
    """`storages` run over all stocks."""
    return replace(study.starting_from(storages), steps=steps)


def steady_problem(study: Study, scenarios: ScenarioSet, regime_count: int | None) -> TrainingProblem:
    """Of a study from `every_year`. Raises InputError if its sheets leave a normal year uncovered."""
    problems, regimes = Problems(), regimes_of(study, scenarios, regime_count)
    try:
        year = stages_of(study, scenarios, regimes, study.steps, View.NORMAL, problems)
        problems.raise_errors()
    except InputError as refused:
        raise InputError(map(_about_every_year, refused.problems)) from None
    # Only the forecast's view scales the outcomes to a lasting change of inflow.
    scaled = step_outcomes(study, scenarios, regimes, study.steps, View.FORECAST, Problems(), for_ever=True)
    year = [replace(stage, outcomes=each) for stage, each in zip(year, scaled, strict=True)]
    following = [replace(stage, step=step) for stage, step in zip(year, study.normal_steps, strict=True)]
    return TrainingProblem(study, scenarios, regimes, [replace(stage, normal=False) for stage in year], following)


def _about_every_year(problem: Problem) -> Problem:
    gap, found, _ = problem.message.partition(" in the normal year")
    advice = f"{gap} in a normal year, which this needs. Add rows by month or with a blank When."
    return replace(problem, message=advice) if found else problem


@dataclass(frozen=True, eq=False)
class Yearly(Course):
    """Steps `first` to `first + count` of a policy, over and over. Step 0 is the year's step `phase`."""

    count: int = 1
    phase: int = 0

    def level(self, t: int, chances: Floats, storages: Floats) -> Floats:
        return super().level((self.phase + t) % self.count, chances, storages)

    def to_go(self, t: int, chances: Floats) -> ValueToGo:
        return super().to_go((self.phase + t + 1) % self.count - 1, chances)


@dataclass(frozen=True, eq=False)
class Steady:
    """Water values for each step of a year that repeats."""

    study: Study
    outcomes: list[Outcomes]
    policy: Policy
    first: int  # the policy's step in which the year begins

    @classmethod
    def learn(cls, problem: TrainingProblem, options: Options, monitor: Monitor, earlier: Policy | None) -> "Steady":
        """`earlier` only gives a head start.

        Cuts are good where trajectories went. Those of a first year all leave from one storage, so with cuts the
        second year of two is used, by which time they have spread as the years do.
        """
        study, outcomes = problem.study, [stage.outcomes for stage in problem.horizon]
        first = 0
        if method_for(study, options) == "sddp":
            first = len(study.steps)
            steps = (*study.steps, *study.normal_steps)
            stages = [replace(stage, step=step) for stage, step in zip(problem.horizon * 2, steps, strict=True)]
            problem = replace(problem, study=replace(study, steps=steps), horizon=stages)
        policy = train(problem, options, monitor, earlier)
        monitor.advance("Learning the normal year", 1)
        return cls(study, outcomes, policy, first)

    @classmethod
    def on_the_mean(cls, problem: TrainingProblem, options: Options, monitor: Monitor) -> "Steady":
        method = "sddp" if method_for(problem.study, options) == "sddp" else "sdp"
        return cls.learn(on_the_mean(problem), replace(options, method=method), monitor, None)

    def phase(self, day: date) -> int:
        """Which of the year's steps begins on that day of any year."""
        steps, days = self.study.steps, Days(day, day + timedelta(1))
        own = Days(steps[0].start, steps[0].end)
        monthly = steps[0].period is Period.MONTH
        return int((days.month[0] - own.month[0]) if monthly else (days.week[0] - own.week[0])) % len(steps)

    def course(self, day: date, regime: int) -> Yearly:
        return Yearly(self.policy, self.first, regime, len(self.study.steps), self.phase(day))

    def outcomes_over(self, steps: tuple[Step, ...]) -> list[Outcomes]:
        phase = self.phase(steps[0].start)
        return [self.outcomes[(phase + t) % len(self.outcomes)] for t in range(len(steps))]

    @property
    def any_regime(self) -> Floats:
        count = len(self.policy.regimes)
        return np.full(count, 1 / count)

    def worth(self, day: date, storages: Floats) -> float:
        """Of all stocks at the start of that day, in no particular regime. Only differences mean anything."""
        return self.policy.values.value(self.first + self.phase(day), self.any_regime, storages[self.study.carried])
