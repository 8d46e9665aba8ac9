"""Training a project, and checking what it learned."""

import time
from dataclasses import replace

from hydrodss.inputs.in_force import outgoing_of
from hydrodss.policy.check.findings import Verdict
from hydrodss.policy.check.verify import verify
from hydrodss.policy.policy import Options
from hydrodss.policy.problem import training_problem
from hydrodss.policy.sizing import grid_points
from hydrodss.policy.train import train
from hydrodss.progress import Monitor
from hydrodss.project.project import Project


def train_project(
    project: Project,
    options: Options,
    monitor: Monitor,
    resume: bool = False,
    warm: bool = False,
    anew: bool = False,
    shown: bool = True,
) -> Project:
    """With `warm`, the end surface starts from the project's last one. `monitor.keeper` is handed whole projects.

    Either keeps the regimes and scenarios of the last training, so that the two can be compared. With `anew` as well,
    only a count above 1 is kept: values must not move because Auto has changed its mind, but 1 may be an old default.
    """
    began = time.monotonic()
    earlier = project.policy if resume or warm else None
    project = project.changed(outgoing=outgoing_of(project)).with_scenarios(monitor, anew or not earlier)
    assert project.scenarios
    count = earlier.classes if earlier else None
    if anew and (count == 1 or not project.study.settings.regimes_auto):
        count = None
    problem = training_problem(project.study, project.scenarios, count)
    options = options.less(time.monotonic() - began)
    keeper = monitor.keeper
    monitor.keeper = keeper and (lambda policy: keeper(project.changed(policy=policy)))
    try:
        return project.changed(policy=train(problem, options, monitor, earlier, resume, shown=shown))
    finally:
        monitor.keeper = keeper


def verify_project(project: Project, options: Options, monitor: Monitor) -> Verdict:
    policy, project = project.trained_policy(), project.with_scenarios(monitor)
    assert project.scenarios
    return verify(training_problem(project.study, project.scenarios, policy.classes), policy, options, monitor)


def knowing_forecast(project: Project, options: Options, monitor: Monitor) -> Project:
    """The project, with its water values learned anew if they were for another forecast."""
    project.trained_policy()
    if project.policy_knows_forecast:
        return project
    trained = train_project(project, retraining_options(project, options), monitor, warm=True, anew=True)
    monitor.advance("Training", 1)
    return trained


def retraining_options(project: Project, options: Options) -> Options:
    """The last training's method and, where Grid points are blank, its grid: values must not move for those reasons."""
    policy, study = project.policy, project.study
    if (
        policy is None
        or policy.reservoirs != study.carried_names
        or options.method not in ("auto", policy.training.method)
    ):
        return options
    if study.settings.risk_weight and policy.training.method in ("rl", "qtable"):
        return options
    grid = tuple(typed or count for typed, count in zip(grid_points(study), policy.values.grid.shape, strict=True))
    return replace(options, method=policy.training.method, grid=options.grid or grid)
