"""The operating plan for a project's forecast."""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from hydrodss.cells.problems import Place, Problem, Problems, refusal
from hydrodss.planning.control import FixCost, follow
from hydrodss.planning.desk import desk_tables
from hydrodss.planning.gain import Ends
from hydrodss.planning.learn import knowing_forecast
from hydrodss.planning.money import EXPECTED_PATH, money_rows, on_expected_path
from hydrodss.planning.periods import reported_periods
from hydrodss.planning.review import all_problems, dropped_outages
from hydrodss.planning.schedule import SEARCH, Schedule, expected_outcomes
from hydrodss.planning.schedule_tables import frame, release_costs
from hydrodss.planning.trial import Futures, Trial, trial_of
from hydrodss.policy.compiling import compile_solver
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor
from hydrodss.project.project import Project
from hydrodss.project.results import Fix, Plan
from hydrodss.subtasks import meanwhile

TRAINING = Place("Training")
NOT_CONVERGED = "Training did not converge"


def with_plan(project: Project, monitor: Monitor, fixes: Sequence[Fix] = (), options: Options | None = None) -> Project:
    project = knowing_forecast(project.with_scenarios(monitor), options or Options(), monitor)
    return project.changed(plans=(*project.plans, make_plan(project, monitor, fixes, options)))


def make_plan(project: Project, monitor: Monitor, fixes: Sequence[Fix] = (), options: Options | None = None) -> Plan:
    """Uses the water values as they are. Its ranges follow the policy, without the fixes."""
    trial = trial_of(project, Futures(), monitor)
    study, policy = project.study, trial.course.policy
    for fix in fixes:
        _check_fix(fix, trial)
    options = options or Options()
    compile_solver(options, monitor)
    futures = partial(trial.run, options=options, days=bool(study.alerts))
    # The expected path keeps only one core busy.
    beside = meanwhile(futures, monitor) if options.workers != 1 else nullcontext(partial(futures, monitor))
    with threadpool_limits(1), beside as tallied:  # on matrices this small, NumPy's threads only wait for each other
        schedule, plan = _expected_path(trial, fixes, options, monitor)
        tally = tallied()
    simulated, tables = trial.tables(tally), dict(plan.tables)
    tables |= {name: simulated[name] for name in ("ranges", "chances", "totals", "alerts", "days") if name in simulated}
    tables["money"] = pd.concat([simulated["money"], _money_on_path(trial, schedule)], ignore_index=True)
    tables["ends"] = Ends.of(study, tally).table()
    warnings = [*plan.warnings, *_warnings(trial.project, monitor)]
    return plan.changed(
        tables=tables,
        training=policy.training,
        trained_on=(policy.inputs, policy.forecast),
        futures=trial.source,
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _expected_path(trial: Trial, fixes: Sequence[Fix], options: Options, monitor: Monitor) -> tuple[Schedule, Plan]:
    study = trial.project.study
    outcomes = expected_outcomes(study, trial.figures)
    schedule, costs = follow(
        trial.dispatcher, trial.course, study.steps, trial.figures, outcomes, study.start_stocks, monitor, fixes
    )
    on_path = [release_costs(each, shadows) for each, shadows in zip(schedule.ledgers, schedule.shadows, strict=True)]
    values = zip(schedule.shadows, trial.stock_values(schedule.starts, monitor, options), strict=True)
    schedule = replace(schedule, shadows=[replace(shadows, stocks=worth) for shadows, worth in values])
    plan = schedule.as_plan(study)
    tables = plan.tables | desk_tables(study, trial.course, schedule, monitor)
    tables["plants"] = tables["plants"].assign(path_release_cost=np.concatenate(on_path))
    tables["fixes"] = _fixes_table(costs)
    return schedule, plan.changed(tables=tables)


def _check_fix(fix: Fix, trial: Trial) -> None:
    """Refuses a figure that no dispatch could come near, before it can upset the solver."""
    study = trial.project.study
    plant = study.plants[study.plant_named(fix.plant, "Fixed by hand")]
    if fix.end_storage is not None and not plant.holds(fix.end_storage):
        raise refusal("Fixed by hand", f"{fix.end_storage:,.8g} lies outside {plant.range_text}. Change the figure.")
    # Every lake emptied in a day, on top of the highest inflows and all that pumps can bring.
    most = sum(each.max_storage - each.min_storage for each in study.plants)
    most += max(np.abs(step.inflow).sum() for step in trial.figures) + sum(lift.most for lift in study.lifts)
    if fix.release is not None and not 0 <= fix.release <= most:
        raise refusal(
            "Fixed by hand",
            f"{plant.name} cannot release {fix.release:,.8g} m3/s. Give a flow of 0 or more that the river can supply.",
        )


def _money_on_path(trial: Trial, schedule: Schedule) -> pd.DataFrame:
    study = trial.project.study
    earnings = {
        period: on_expected_path(study, trial.course, schedule.ledgers[:steps], study.start_stocks)
        for period, steps in reported_periods(study).items()
    }
    return money_rows(study, EXPECTED_PATH, earnings, np.ones(1))


def _fixes_table(costs: Sequence[FixCost]) -> pd.DataFrame:
    """A step's cost is for all of its fixes together, and stands beside the first."""
    rows = [
        {
            "start": each.step.start,
            "plant": fix.plant,
            "release": fix.release,
            "end_storage": fix.end_storage,
            "cost": each.cost if n == 0 else None,
        }
        for each in costs
        for n, fix in enumerate(each.fixes)
    ]
    figures = ["release", "end_storage", "cost"]
    return frame(rows, "start", "plant", *figures).astype(dict.fromkeys(figures, float))


def _warnings(project: Project, monitor: Monitor) -> list[Problem]:
    """All that `check` says, and all that is known against the water values."""
    found = [problem for problem in all_problems(project, monitor) if problem.severity == "warning"]
    # An update warns of rows that it moved, which holds for later plans from the same inputs too.
    last = project.plans[-1] if project.plans else None
    if last and last.fingerprints == project.study.fingerprints:
        found += [warning for warning in last.warnings if warning.place not in (TRAINING, SEARCH)]
    found += dropped_outages(project)
    return [*Problems(found).sorted(), *policy_warnings(project)]


def policy_warnings(project: Project) -> list[Problem]:
    training = project.trained_policy().training
    messages = []
    if project.policy_status != "done":
        messages.append("The study has changed since training, so the water values are OUT OF DATE. Train again.")
    if not training.converged and not training.doubts:  # else the doubts say so
        messages.append(f"{NOT_CONVERGED}: {training.stopped}. Resume it before relying on these figures.")
    messages += training.doubts
    return [Problem("warning", TRAINING, message) for message in messages]
