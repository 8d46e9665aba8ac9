"""Making the hourly schedule for a project's forecast."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

import numpy as np

from hydrodss.audit.hourly import Books
from hydrodss.audit.ledger import Ledger
from hydrodss.cells.problems import Place, Problem, Problems
from hydrodss.dispatch.conditions import ForwardRange, Outcome
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.dispatch.hourly.problem import Flows, HourlyProblem, Kept
from hydrodss.dispatch.hourly.solve import FixesUnmet, HourlySolver
from hydrodss.dispatch.hourly.with_units import UnitSolver
from hydrodss.hours.beside_plan import beside_plan
from hydrodss.hours.fixes import held_by, unmet
from hydrodss.hours.onward import passages
from hydrodss.hours.tables import hourly_tables
from hydrodss.inputs.in_force import in_force
from hydrodss.inputs.readings import as_of_today
from hydrodss.planning.control import follow
from hydrodss.planning.learn import knowing_forecast
from hydrodss.planning.plan import policy_warnings
from hydrodss.planning.schedule import expected_outcomes
from hydrodss.planning.today import fixes_ahead, forward_level_sold
from hydrodss.planning.trial import Futures, trial_of
from hydrodss.policy.course import Course
from hydrodss.policy.policy import Options, Training
from hydrodss.progress import Monitor
from hydrodss.project.hourly import HourlyFix, HourlySchedule
from hydrodss.project.project import Project
from hydrodss.project.results import Fix
from hydrodss.study.figures.checks import check_bounded
from hydrodss.study.hourly.periods import Periods, periods_of
from hydrodss.study.hourly.timetable import USUAL_DAYS, Timetable, timetable_of
from hydrodss.study.model.calendar import Step
from hydrodss.study.model.clock import moment_text
from hydrodss.study.model.study import Study
from hydrodss.study.schema.limit_kinds import FIXED


class Ready(NamedTuple):
    problem: HourlyProblem
    solver: HourlySolver
    planned: list[Ledger]  # the plan's steps that the periods lie in
    training: Training
    warnings: tuple[Problem, ...]


def todays_study(project: Project) -> Study:
    return as_of_today(in_force(project)).study


def prepared(project: Project, monitor: Monitor, timetable: Timetable) -> Ready:
    """Raises InputError."""
    study, project = todays_study(project), in_force(project)
    project = knowing_forecast(project, Options(), monitor)
    trial = trial_of(as_of_today(project), Futures(count=1), monitor)
    course = trial.course
    dispatcher = trial.dispatcher
    steps = _steps_to_plan(study, timetable)
    outcomes = expected_outcomes(study, trial.figures)
    figures, plan_fixes = trial.figures[: len(steps)], _plan_fixes(project, steps)
    planned, _ = follow(dispatcher, course, steps, figures, outcomes, study.start_stocks, monitor, plan_fixes)
    problem = _problem(dispatcher, course, periods_of(study, timetable), planned.ledgers)
    if (sold := forward_level_sold(project)) is not None:
        numbers = [*timetable.step_numbers, len(timetable.steps) - 1]
        levels = [each if n else ForwardRange.fixed(sold) for n, each in zip(numbers, problem.levels, strict=False)]
        problem = replace(problem, levels=levels)
    _check_bounded(problem)
    solver = (UnitSolver if study.units else HourlySolver)(problem, monitor)
    warnings = (*policy_warnings(project), *(project.forecast.warnings if project.forecast else ()))
    return Ready(problem, solver, planned.ledgers[: len(timetable.steps)], course.policy.training, warnings)


def make_hourly(
    project: Project, monitor: Monitor, days: int = USUAL_DAYS, period: int = 1, fixes: Sequence[HourlyFix] = ()
) -> HourlySchedule:
    """Raises InputError."""
    study = todays_study(project)
    timetable = timetable_of(study, days, period)
    held = [held_by(fix, study, timetable) for fix in fixes]
    ready = prepared(project, monitor, timetable)
    problem, solver = ready.problem, ready.solver
    books = free = Books(problem, solver.solve(problem)).audited()
    if held:
        problem = replace(problem, held=held)
        try:
            books = Books(problem, solver.solve(problem)).audited()
        except FixesUnmet as refused:
            raise unmet(fixes, refused.gaps) from None
    shown = slice(timetable.shown)
    cash = float(books.weights[shown] @ books.cash[shown])
    penalties = float(books.weights[shown] @ books.penalties[shown])
    return HourlySchedule(
        study=study,
        training=ready.training,
        made=datetime.now().replace(microsecond=0),
        start=timetable.start,
        end=timetable.end,
        days=int(days),
        period=int(period),
        value=books.value,
        cash=cash,
        penalties=penalties,
        end_value=books.value - cash - penalties,
        tables=hourly_tables(books) | beside_plan(books, ready.planned),
        gap=float(books.weights[0]) * books.solved.gap,
        gap_share=books.solved.gap / books.solved.worth if books.solved.worth else 0.0,
        fixes=tuple(fixes),
        fix_cost=max(float(books.weights[0]) * (free.solved.at_planned_heads - books.solved.at_planned_heads), 0.0),
        warnings=(*ready.warnings, *_warnings(study, timetable, days)),
    )


def _steps_to_plan(study: Study, timetable: Timetable) -> Sequence[Step]:
    """The schedule's own, and the next if water that is on its way at the end arrives in that."""
    travels = any(each.travel_hours for each in study.plants) or any(each.travel_hours for each in study.waterways)
    return study.steps[: len(timetable.steps) + (travels and not timetable.rest)]


def _plan_fixes(project: Project, steps: Sequence[Step]) -> list[Fix]:
    """Those of the current plan that fall in those steps."""
    plan = project.plans[-1] if project.plans else None
    if plan is None or project.plan_status(plan) != "done":
        return []
    return fixes_ahead(plan, steps)


def _problem(dispatcher: Dispatcher, course: Course, periods: Periods, planned: Sequence[Ledger]) -> HourlyProblem:
    """Each period has its step's forward position, and its factors on load and price."""
    steps = [planned[number].dispatch for number in periods.timetable.step_numbers]
    wind = np.ones(len(periods.study.farms))
    outcomes = [
        Outcome.of(
            f.inflow, step.load_factor[0], np.array([shares @ step.price_factor[:, 0]]), step.price_level[:, 0], wind
        )
        for f, step, shares in zip(periods.figures, steps, periods.block_shares, strict=True)
    ]
    if periods.rest:
        steps.append(steps[-1])
        last = steps[-1]
        factors = last.load_factor[0], last.price_factor[:, 0], last.price_level[:, 0]
        outcomes.append(Outcome.of(periods.rest.inflow, *factors, wind))
    levels = [ForwardRange.fixed(step.level[0]) for step in steps]
    count = len(periods.timetable.steps)
    to_go = course.to_go(count - 1, course.chances[count])
    starts = np.array([step.start_stocks[:, 0] for step in steps])
    before = _flows_before(dispatcher.study, planned[0])
    onward = passages(dispatcher.study, periods.timetable, before, [ledger.dispatch for ledger in planned])
    kept = list(_kept(periods.timetable, planned[:count]))
    return HourlyProblem(dispatcher, periods, outcomes, levels, starts, to_go, before, onward, kept)


def _kept(timetable: Timetable, planned: Sequence[Ledger]) -> Iterator[Kept]:
    numbers = [*timetable.step_numbers, *([len(planned) - 1] if timetable.rest else [])]
    for number, ledger in enumerate(planned):
        f = ledger.dispatch.figures
        for n, limit in enumerate(ledger.study.soft_limits):
            if limit.kind in FIXED:
                yield Kept(limit, [t for t, each in enumerate(numbers) if each == number], f.limit[n], f.penalty[n])


def _check_bounded(problem: HourlyProblem) -> None:
    """An hour's prices can allow a trade without limit, where their means do not."""
    periods = problem.periods
    problems = Problems()
    factors = [outcome.price[None] for outcome in problem.outcomes[: len(periods.figures)]]
    check_bounded(periods.study, periods.figures, factors, problems)
    problems.raise_errors()


def _flows_before(study: Study, first: Ledger) -> Flows:
    """The plan's means. A Start outflow takes their place, and goes through the turbines as far as they allow."""
    d = first.dispatch
    turbine, spill, waterway = (first.volume(flow) / d.figures.days for flow in (d.turbine, d.spill, d.waterway))
    for p, plant in enumerate(study.plants):
        if plant.start_outflow is not None:
            turbine[p] = min(plant.start_outflow, d.most_turbine[p, 0])
            spill[p] = plant.start_outflow - turbine[p]
    return Flows(turbine, spill, waterway)


def _warnings(study: Study, timetable: Timetable, days: int) -> list[Problem]:
    if (timetable.end - timetable.start.replace(minute=0)).days >= days:
        return []
    message = f"The study's horizon ends at {moment_text(timetable.end)}, and so does this."
    return [Problem("warning", Place("days"), message)]
