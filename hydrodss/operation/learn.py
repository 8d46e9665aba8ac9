"""Training a project, and checking what it learned."""

import time
from dataclasses import replace

from hydrodss.operation.project import Project
from hydrodss.policy.findings import Verdict
from hydrodss.policy.policy import Options
from hydrodss.policy.problem import training_problem
from hydrodss.policy.train import train
from hydrodss.policy.verify import verify
from hydrodss.progress import Monitor


def train_project(
    project: Project, options: Options, monitor: Monitor, resume: bool = False, warm: bool = False, anew: bool = False
) -> Project:
    """With `warm`, the end surface starts from the project's last one. `monitor.keeper` is handed whole projects.

    Either keeps the regimes and scenarios of the last training, so that the two can be compared. With `anew` as well,
    only a count above 1 is kept: values must not move because Auto has changed its mind, but 1 may be an old default.
    """
    began = time.monotonic()
    earlier = project.policy if resume or warm else None
    project = project.with_scenarios(monitor, anew or not earlier)
    assert project.scenarios
    count = len(earlier.regimes) if earlier else None
    problem = training_problem(project.study, project.scenarios, None if anew and count == 1 else count)
    options = options.less(time.monotonic() - began)
    keeper = monitor.keeper
    monitor.keeper = keeper and (lambda policy: keeper(project.changed(policy=policy)))
    try:
        return project.changed(policy=train(problem, options, monitor, earlier, resume))
    finally:
        monitor.keeper = keeper


def verify_project(project: Project, monitor: Monitor) -> Verdict:
    policy, project = project.trained_policy(), project.with_scenarios(monitor)
    assert project.scenarios
    return verify(training_problem(project.study, project.scenarios, len(policy.regimes)), policy, Options(), monitor)


def refined(project: Project, options: Options, monitor: Monitor) -> Project:
    """The project as it is or, if its cuts were not made near today's storages, with them learned from there.

    Water values that are out of date are left alone: the user chose to plan with them.
    """
    policy, study = project.trained_policy(), project.study
    trained_here = (policy.inputs, policy.forecast) == study.fingerprints
    if trained_here or project.policy_status != "done":
        return project
    if policy.known(policy.first_step_of(study), study.start_storage[None, study.reservoirs])[0]:
        return project
    same_method = replace(options, method=policy.training.method, grid=policy.values.grid.shape)
    return train_project(project, same_method, monitor, warm=True)
