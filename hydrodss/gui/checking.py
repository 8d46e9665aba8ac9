"""What the window needs to know of a project. Finding it out is slow, so it is done in the background."""

from dataclasses import dataclass, field, replace
from typing import Literal

from hydrodss.cells.problems import InputError, Problem
from hydrodss.gui.stages import STAGES
from hydrodss.project.project import Project, Status
from hydrodss.reports.display import Display
from hydrodss.study.model.study import Study

NextStep = Literal["mend", "train", "resume", "update", "plan", "read"]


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
    statuses: dict[str, str] = field(default_factory=dict)  # for the rail, by stage

    @property
    def needs_update(self) -> bool:
        """Whether there is a forecast that the water values were not trained with."""
        return self.project is not None and self.project.forecast is not None and not self.knows_forecast

    @property
    def next_step(self) -> NextStep:
        """What brings the user nearest to a plan that can be signed. Its button is the blue one."""
        if self.project is None or self.study is None:
            return "mend"
        if self.needs_update:
            return "update"
        if self.project.training is None or self.policy != "done" or not self.knows_forecast:
            return "train"
        if not self.project.training.converged:
            return "resume"
        return "read" if self.plan == "done" else "plan"


def fingerprints_of(project: Project) -> tuple[str, str]:
    return project.inputs.fingerprint, project.forecast.fingerprint if project.forecast else ""


def standing_of(project: Project) -> Standing:
    try:
        study = project.study
        display, problems = Display.of(study, project.units), study.warnings
    except InputError as refused:
        study, display, problems = None, None, tuple(refused.problems)
    standing = Standing(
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
    return replace(standing, statuses=_statuses(project, standing))


def _statuses(project: Project, standing: Standing) -> dict[str, str]:
    values: str = standing.policy
    if values == "done" and project.training:
        if not standing.knows_forecast:
            values = "needs Update" if standing.needs_update else "out of date"
        elif not project.training.converged:
            values = "not settled"
        elif project.training.doubts:
            values = "doubtful"
    # A plan is no better than the water values that it stands on.
    plan = values if standing.plan == "done" and values != "not done" else standing.plan
    statuses = {"Scenarios": standing.scenarios, "Training": values, "Water values": values, "Plan": plan}
    for name, stage in STAGES.items():
        if stage.status:
            try:
                statuses[name] = stage.status(project)
            except InputError:
                statuses[name] = "out of date"
    return statuses
