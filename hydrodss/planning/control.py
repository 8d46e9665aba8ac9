"""Control mode: step by step, the policy's forward level, then the dispatch against its water values."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.audit.ledger import Ledger
from hydrodss.cells.problems import refusal
from hydrodss.dispatch.conditions import ForwardRange, Outcome, Start, pick
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.dispatch.given import Given
from hydrodss.dispatch.result import Dispatch
from hydrodss.dispatch.schedule import solve_steps
from hydrodss.dispatch.state import State
from hydrodss.planning.schedule import Schedule
from hydrodss.policy.course import Course
from hydrodss.policy.stepping import UNSEEN, Cases, standing, take_step
from hydrodss.progress import Monitor
from hydrodss.project.results import Fix
from hydrodss.study.figures.figures import Figures
from hydrodss.study.figures.steps import step_figures
from hydrodss.study.model.calendar import Step, step_of
from hydrodss.study.model.study import Study
from hydrodss.study.schema.limit_kinds import FIXED_RELEASE, FIXED_STORAGE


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
    """One path with no regime, from those stocks. Water values here are the duals for its own outcomes."""
    study = dispatcher.study
    state, unseen = State.of(study), np.array([UNSEEN])
    schedule = Schedule(dispatcher, [], [], [])
    costs = []
    by_step = _by_step(fixes, steps)

    def dispatch(step: Step, f: Figures, cases: Cases) -> Dispatch:
        ((_, to_go),) = cases.groups
        start = Start.at(study, f, cases.stocks[0])
        given = Given(f, start, pick(cases.outcome, 0), ForwardRange.fixed(cases.forward[0]), to_go)
        free, shadows = solve_steps(dispatcher, [given])[0]
        ledger = Ledger(study, step, free).audited()
        if step in by_step:
            held = _with_fixes(study, step, by_step[step])
            fixed, shadows = solve_steps(
                Dispatcher(held, figures), [replace(given, figures=step_figures(held, [step])[0])]
            )[0]
            ledger = _kept(Ledger(held, step, fixed).audited())
            costs.append(FixCost(step, tuple(by_step[step]), max(float(free.objective[0] - fixed.objective[0]), 0.0)))
        schedule.givens.append(given)
        schedule.ledgers.append(ledger)
        schedule.shadows.append(shadows)
        return ledger.dispatch

    position = standing(state, course, 0, storage[None], unseen)
    for t, (step, f) in enumerate(zip(steps, figures, strict=True)):
        monitor.advance("Planning", t / len(steps))
        position, _ = take_step(state, course, t, position, pick(outcomes[t], None), unseen, partial(dispatch, step, f))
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
