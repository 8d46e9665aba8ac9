"""Training a project, and checking what it learned."""

from hydrodss.operation.project import Project
from hydrodss.policy.policy import Options
from hydrodss.policy.problem import training_problem
from hydrodss.policy.train import train
from hydrodss.policy.verify import Verdict, verify
from hydrodss.progress import Monitor


def train_project(
    project: Project, options: Options, monitor: Monitor, resume: bool = False, warm: bool = False
) -> Project:
    """With `warm`, the end surface starts from the project's last one. `monitor.keeper` is handed whole projects."""
    project = project.with_scenarios(monitor)
    assert project.scenarios
    problem, keeper = training_problem(project.study, project.scenarios), monitor.keeper
    monitor.keeper = keeper and (lambda policy: keeper(project.changed(policy=policy)))
    try:
        return project.changed(
            policy=train(problem, options, monitor, project.policy if resume or warm else None, resume)
        )
    finally:
        monitor.keeper = keeper


def verify_project(project: Project, monitor: Monitor) -> Verdict:
    policy, project = project.trained_policy(), project.with_scenarios(monitor)
    assert project.scenarios
    return verify(training_problem(project.study, project.scenarios), policy, Options(), monitor)
