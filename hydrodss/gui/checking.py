"""What the window needs to know of a project. Finding it out is slow, so it is done in the background."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from hydrodss.cells.problems import InputError, Problem
from hydrodss.project.hourly import Bids, HourlySchedule
from hydrodss.project.project import Project, Status
from hydrodss.project.signoff import PREPARED
from hydrodss.reports.display import Display
from hydrodss.study.model.study import Study

if TYPE_CHECKING:
    from hydrodss.lookback.checklist import Item


@dataclass(frozen=True, eq=False)
class Standing:
    project: Project | None = None
    study: Study | None = None  # None if the inputs have errors
    display: Display | None = None
    problems: tuple[Problem, ...] = ()
    policy: Status = "not done"
    plan: Status = "not done"
    knows_forecast: bool = False
    checklist: tuple["Item", ...] = ()
    today: Study | None = None  # under the day's readings
    can_schedule: bool = False  # a day before a plan that was made ahead goes by the plan before it
    of_today: frozenset[type] = frozenset()  # the kinds of kept result that are from those readings

    @property
    def has_values(self) -> bool:
        """Whether the water values are those of the inputs and the forecast as they are now."""
        return self.study is not None and self.policy == "done" and self.knows_forecast

    @property
    def status(self) -> str:
        """The plan's, in a word or two. It is no better than the water values that it stands on."""
        project = self.project
        if project is None:
            return ""
        if self.study is None:
            return "inputs have errors"
        if self.plan != "done":
            return "not made" if self.plan == "not done" else "out of date"
        if project.approval_of(project.plans[-1]):
            return "approved"
        if any(each.key == "checked" and each.state == "attention" for each in self.checklist):
            return "sent back"
        if project.training and not project.training.sound:
            return "doubtful" if project.training.converged else "not settled"
        signoffs = project.signoffs_of(project.plans[-1])
        return "to be checked" if signoffs and signoffs[-1].step == PREPARED else "to be approved"


def standing_of(project: Project) -> Standing:
    from hydrodss.inputs.in_force import in_force
    from hydrodss.inputs.readings import as_of_today
    from hydrodss.lookback.checklist import checklist

    try:
        study = project.study
        display, problems = Display.of(study, project.units), study.warnings
    except InputError as refused:
        study, display, problems = None, None, tuple(refused.problems)
    plan = project.plan_status(project.plans[-1] if project.plans else None)
    standing = Standing(project, study, display, problems, project.policy_status, plan, project.policy_knows_forecast)
    with suppress(InputError):  # Today says what is wrong with the readings
        standing = replace(standing, today=(today := as_of_today(project).study))
        steering = in_force(project)
        standing = replace(standing, can_schedule=steering.policy_status == "done" and steering.policy_knows_forecast)
        kept: list[Any] = [
            project.result(kind) for kind in (HourlySchedule, Bids) if project.result_status(kind) == "done"
        ]
        current = {type(each) for each in kept if each and each.study.fingerprints == today.fingerprints}
        if (bids := project.result(Bids)) and not bids.keeps_to(project.result(HourlySchedule)):
            current.discard(Bids)
        standing = replace(standing, of_today=frozenset(current))
    return replace(standing, checklist=tuple(checklist(project)))
