"""What a plan expected, in steps that are cut where the period under review ends, and the water values behind it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from itertools import pairwise
from weakref import WeakKeyDictionary

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.dispatch.conditions import Outcome
from hydrodss.inputs.happened import Shapes, owner_names
from hydrodss.planning.learn import train_project
from hydrodss.planning.periods import storage_on
from hydrodss.planning.schedule import expected_outcomes
from hydrodss.planning.trial import Futures, trial_of
from hydrodss.policy.course import Course
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor
from hydrodss.project.project import Project
from hydrodss.project.results import Plan
from hydrodss.study.figures.figures import Figures
from hydrodss.study.figures.steps import step_figures
from hydrodss.study.model.actuals import GENERATION, INFLOW, LOAD, PRICE, SPILL, STORAGE, TURBINE
from hydrodss.study.model.calendar import Step
from hydrodss.subtasks import part_of
from hydrodss.whatif.alternatives import retrained

_learned_again: WeakKeyDictionary[Plan, Course] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Planned:
    plan: Plan
    end: date

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        """Of the whole horizon."""
        steps: list[Step] = []
        for step in self.plan.study.steps:
            is_cut = step.start < self.end < step.end
            steps += [replace(step, end=self.end), replace(step, start=self.end)] if is_cut else [step]
        return tuple(steps)

    @property
    def count(self) -> int:
        """Of the steps under review."""
        return sum(step.start < self.end for step in self.steps)

    @property
    def is_cut(self) -> bool:
        return len(self.steps) > len(self.plan.study.steps)

    @cached_property
    def own_steps(self) -> list[int]:
        """The plan's step that each is of."""
        return [t - (self.is_cut and t >= self.count) for t in range(len(self.steps))]

    @cached_property
    def figures(self) -> list[Figures]:
        return step_figures(self.plan.study, self.steps)

    @cached_property
    def outcomes(self) -> list[Outcome]:
        return expected_outcomes(replace(self.plan.study, steps=self.steps), self.figures)

    @property
    def forward_levels(self) -> Floats:
        return np.nan_to_num(self.plan.tables["steps"]["forward_level"].to_numpy(float), nan=0.5)

    @cached_property
    def means(self) -> dict[str, Floats]:
        """[step, owner] for each column of Actuals. A storage is that of the step's end."""
        rows, own = self.plan.tables["plants"], self.plan.study.steps

        def by_step(name: str) -> Floats:
            return rows[name].to_numpy(float).reshape(len(own), -1)[self.own_steps]

        days = np.array([own[t].days for t in self.own_steps])[:, None]
        storage = by_step("end_storage")
        storage[self.count - 1] = storage_on(self.plan, self.end)
        pairs = list(zip(self.figures, self.outcomes, strict=True))
        return {
            INFLOW: by_step("inflow"),
            TURBINE: by_step("turbine"),
            SPILL: by_step("spill"),
            GENERATION: by_step("generation_gwh") * 1000 / (24 * days),
            STORAGE: storage,
            PRICE: np.array([(f.price * each.price) @ f.hours / f.hours.sum() for f, each in pairs]),
            LOAD: np.array([(f.load * each.load) @ f.hours / f.hours.sum() for f, each in pairs]),
        }

    @property
    def by_day(self) -> dict[str, Floats]:
        """The same from the plan's first day on. A storage is that of the day's start, and of one more."""
        days = [step.days for step in self.steps]
        daily = {column: np.repeat(means, days, axis=0) for column, means in self.means.items()}
        edges, storages = np.cumsum([0, *days]), np.vstack([self.plan.study.start_storage, self.means[STORAGE]])
        return daily | {STORAGE: np.array([np.interp(range(edges[-1] + 1), edges, each) for each in storages.T]).T}

    def shapes(self, all_in_force: Sequence["Planned"]) -> Shapes:
        """A total for the month takes the shape of each plan that it was run by, on that plan's days."""
        alike = [each for each in all_in_force if owner_names(each.plan.study) == owner_names(self.plan.study)]
        starts, shapes = [each.steps[0].start for each in alike], [each.by_day for each in alike]
        days = [*((later - start).days for start, later in pairwise(starts)), None]
        joined = {
            column: (starts[0], np.vstack([_first(shape[column], n) for shape, n in zip(shapes, days, strict=True)]))
            for column in shapes[0]
        }
        return joined | {STORAGE: (self.steps[0].start, self.by_day[STORAGE])}


def _first(daily: Floats, days: int | None) -> Floats:
    return daily if days is None else daily[np.arange(days).clip(max=len(daily) - 1)]


def course_of(project: Project, plan: Plan, monitor: Monitor) -> Course:
    """A project keeps only its latest water values, so those of an earlier plan are learned again from its inputs."""
    if plan in _learned_again:
        return _learned_again[plan]
    then = Project(plan.inputs, plan.forecast, project.scenarios, project.policy).with_study(plan.study)
    if plan.training and plan.training == project.training:
        return trial_of(then, Futures(count=1), monitor).course
    task = part_of(monitor, "Learning the plan's water values again")
    then = retrained(then, Options(), task) if then.policy else train_project(then, Options(), task)
    monitor.advance("Learning the plan's water values again", 1)  # raises after a stop, which leaves them half learned
    return _learned_again.setdefault(plan, trial_of(then, Futures(count=1), monitor).course)
