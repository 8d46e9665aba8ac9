"""What the window needs to know of a project. Finding it out is slow, so it is done in the background."""

from dataclasses import dataclass

from hydrodss.cells.problems import InputError, Problem
from hydrodss.operation.project import Project, Status
from hydrodss.reports.display import Display
from hydrodss.study.study import Study


@dataclass(frozen=True, eq=False)
class Standing:
    project: Project | None = None
    study: Study | None = None  # None if the inputs have errors
    display: Display | None = None
    problems: tuple[Problem, ...] = ()
    fingerprints: tuple[str, str] = ("", "")  # of the inputs and the forecast
    scenarios: Status = "not done"
    policy: Status = "not done"
    plan: Status = "not done"
    knows_forecast: bool = False


def fingerprints_of(project: Project) -> tuple[str, str]:
    return project.inputs.fingerprint, project.forecast.fingerprint if project.forecast else ""


def standing_of(project: Project) -> Standing:
    try:
        study = project.study
        display, problems = Display.of(study, project.units), study.warnings
    except InputError as refused:
        study, display, problems = None, None, tuple(refused.problems)
    return Standing(
        project,
        study,
        display,
        problems,
        fingerprints_of(project),
        project.scenarios_status if study or not project.scenarios else "out of date",
        project.policy_status,
        project.plan_status(project.plans[-1] if project.plans else None),
        project.policy_knows_forecast,
    )
