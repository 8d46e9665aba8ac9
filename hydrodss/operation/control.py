"""Control mode: step by step, the policy's forward level, then the dispatch against its water values."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.problems import refusal
from hydrodss.dispatch.conditions import ForwardRange, Outcome, Start
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.dispatch.given import Given
from hydrodss.dispatch.schedule import solve_steps
from hydrodss.dispatch.value_to_go import ValueToGo
from hydrodss.operation.ledger import Ledger
from hydrodss.operation.results import Fix
from hydrodss.operation.schedule import Schedule
from hydrodss.policy.policy import Policy
from hydrodss.progress import Monitor
from hydrodss.study.calendar import Step, step_of
from hydrodss.study.figures import Figures, step_figures
from hydrodss.study.parts.limit_kinds import FIXED_RELEASE, FIXED_STORAGE
from hydrodss.study.study import Study


@dataclass(frozen=True, eq=False)
class Course:
    """The policy over the steps of a study that may begin part-way through its horizon."""

    policy: Policy
    first: int
    regime: int  # before that step

    @property
    def chances(self) -> Floats:
        """Along the expected outcome no regime is seen, so each step weighs the surfaces by their chances."""
        return self.policy.chances(self.first, self.regime)

    def level(self, t: int, chances: Floats, storages: Floats) -> Floats:
        return self.policy.values.level(self.first + t, chances, storages)

    def to_go(self, t: int, chances: Floats) -> ValueToGo:
        """At the end of step t."""
        return self.policy.to_go_after(self.first + t, chances)


@dataclass(frozen=True)
class FixCost:
    step: Step
    fixes: tuple[Fix, ...]
    cost: float  # the step's reward and water value that the fixes give up


def follow(
    dispatcher: Dispatcher,
    course: Course,
    steps: Sequence[Step],
    figures: Sequence[Figures],
    outcomes: Sequence[Outcome],
    storage: Floats,
    monitor: Monitor,
    fixes: Sequence[Fix] = (),
) -> tuple[Schedule, list[FixCost]]:
    study = dispatcher.study
    chances = course.chances
    schedule = Schedule(dispatcher, [], [], [])
    costs = []
    by_step = _by_step(fixes, steps)
    for t, (step, f) in enumerate(zip(steps, figures, strict=True)):
        monitor.advance("Planning", t / len(steps))
        level = ForwardRange.fixed(course.level(t, chances[t], storage[None, study.reservoirs])[0])
        given = Given(f, Start.at(study, f, storage), outcomes[t], level, course.to_go(t, chances[t + 1]))
        schedule.givens.append(given)
        dispatch, shadows = solve_steps(dispatcher, [given])[0]
        ledger = Ledger(study, step, dispatch).audited()
        if step in by_step:
            held = _with_fixes(study, step, by_step[step])
            given = replace(given, figures=step_figures(held, [step])[0])
            fixed, shadows = solve_steps(Dispatcher(held, figures), [given])[0]
            ledger = _kept(Ledger(held, step, fixed).audited())
            costs.append(
                FixCost(step, tuple(by_step[step]), max(float(dispatch.objective[0] - fixed.objective[0]), 0.0))
            )
        schedule.ledgers.append(ledger)
        schedule.shadows.append(shadows)
        storage = ledger.dispatch.end[:, 0]
    return schedule, costs


def _by_step(fixes: Sequence[Fix], steps: Sequence[Step]) -> dict[Step, list[Fix]]:
    by_step: dict[Step, list[Fix]] = {}
    for fix in fixes:
        step = step_of(fix.day, steps)
        if step is None:
            raise refusal("Fixed by hand", f"{fix.day} lies outside the plan. Choose a day from {steps[0].start} on.")
        by_step.setdefault(step, []).append(fix)
    return by_step


def _with_fixes(study: Study, step: Step, fixes: Sequence[Fix]) -> Study:
    for fix in fixes:
        p = study.plant_named(fix.plant, "Fixed by hand")
        given = {
            kind: value
            for kind, value in ((FIXED_RELEASE, fix.release), (FIXED_STORAGE, fix.end_storage))
            if value is not None
        }
        if not given or not np.isfinite(list(given.values())).all():
            raise refusal("Fixed by hand", f"Give {fix.plant} a release or an end storage within its range.")
        for kind, value in given.items():
            study = study.with_limit(kind, p, step, value)
    return study


def _kept(ledger: Ledger) -> Ledger:
    for limit, miss in zip(ledger.study.soft_limits, ledger.misses[:, 0], strict=True):
        if miss and limit.kind in (FIXED_RELEASE, FIXED_STORAGE):
            raise refusal(
                "Fixed by hand",
                f"{limit.owner_name}'s {limit.kind.name.lower()} in {ledger.step.label} cannot be met: the nearest "
                f"that the water allows is {miss:,.6g} cms-d away. Change the figure.",
            )
    return ledger
