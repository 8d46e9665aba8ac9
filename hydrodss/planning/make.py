"""Making a plan, with whatever must come first: a move to the forecast's Start, scenarios and training."""

import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from hydrodss.cells.problems import InputError
from hydrodss.inputs.roll import rolled, shifted_rows
from hydrodss.planning.learn import retraining_options, train_project
from hydrodss.planning.plan import with_plan
from hydrodss.policy.policy import ACCURACIES, Options
from hydrodss.progress import Cancelled, Monitor
from hydrodss.project.project import Project
from hydrodss.project.results import Fix

Need = Literal["", "train", "retrain", "resume"]

WORK: dict[Need, str] = {
    "": "Makes the plan from the water values as they are.",
    "train": "Learns the water values, and makes the plan.",
    "retrain": "Retrains from the last water values, and makes the plan.",
    "resume": "Finishes the training, and makes the plan.",
}


def made_plan(project: Project, monitor: Monitor, options: Options | None = None, fixes: Sequence[Fix] = ()) -> Project:
    """Without `options`, at the last training's accuracy. Raises InputError, and Cancelled if there is nothing to keep.

    `monitor.keeper` is handed projects as training goes on. After a stop, the result has what was learned and no plan.
    """
    began, options = time.monotonic(), options or usual_options(project)
    moved = rolled(project, project.forecast) if project.forecast and _must_move(project) else project
    trained, need = moved, _need(moved, options)
    if need == "resume":
        trained = train_project(moved, options, monitor, resume=True)
    elif need:
        again = retraining_options(moved, options).less(time.monotonic() - began)
        trained = train_project(moved, again, monitor, warm=need == "retrain", anew=True)
    if need and monitor.keeper:
        monitor.keeper(trained)  # planning may yet fail
    try:
        planned = with_plan(trained, monitor, fixes, options.less(time.monotonic() - began))
    except Cancelled:
        if need:
            return trained
        raise
    if moved is project:
        return planned
    plan = planned.plans[-1]
    plan = plan.changed(warnings=(*plan.warnings, *shifted_rows(project, moved)))
    return planned.changed(plans=(*project.plans, plan))


def plan_work(project: Project, options: Options | None = None) -> str:
    """What `made_plan` would do."""
    if _must_move(project):
        work = WORK["retrain" if project.policy else "train"]
        return f"Moves the study to the forecast's Start, {work[0].lower()}{work[1:]}"
    return WORK[_need(project, options or usual_options(project))]


def usual_options(project: Project, options: Options | None = None) -> Options:
    return replace(options or Options(), accuracy=project.training.accuracy if project.training else "standard")


def _must_move(project: Project) -> bool:
    """A forecast that does not fit the study where it is may yet fit once that has moved."""
    try:
        return project.study.steps[0].start != project.study.settings.steps[0].start
    except InputError:
        return project.forecast is not None


def _need(project: Project, options: Options) -> Need:
    policy = project.policy
    if policy is None:
        return "train"
    training = policy.training
    is_other = options.method not in ("auto", training.method) or options.grid not in (None, policy.values.grid.shape)
    is_finer = ACCURACIES[options.accuracy] < ACCURACIES[training.accuracy]
    if project.policy_status != "done" or not project.policy_knows_forecast or is_other or is_finer:
        return "retrain"
    return "" if training.converged else "resume"
