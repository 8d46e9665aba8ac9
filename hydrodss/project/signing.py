"""A plan is prepared by one person, and checked or sent back by another. Each is about the project's last plan."""

from datetime import datetime

from hydrodss.cells.problems import fold, refusal
from hydrodss.project.project import Project
from hydrodss.project.signoff import CHECKED, PREPARED, SENT_BACK, Signoff

WHERE = "Review"


def prepared(project: Project, by: str, comment: str = "") -> Project:
    """Hands it to the reviewer, for the first time or again."""
    return _signed(project, PREPARED, by, comment)


def checked(project: Project, by: str, comment: str = "") -> Project:
    signoffs = project.signoffs_of(project.last_plan())
    if any(each.step == PREPARED and fold(each.by) == fold(by) for each in signoffs):
        raise refusal(WHERE, f"{by.strip()} prepared this plan. Someone else must check it.")
    return _signed(project, CHECKED, by, comment)


def sent_back(project: Project, by: str, comment: str) -> Project:
    if not comment.strip():
        raise refusal(WHERE, "Say why the plan is sent back, in a comment.")
    return _signed(project, SENT_BACK, by, comment)


def _signed(project: Project, step: str, by: str, comment: str) -> Project:
    plan = project.last_plan()
    if not by.strip():
        raise refusal(WHERE, f"Say by whom the plan is {step}.")
    if approval := project.approval_of(plan):
        raise refusal(WHERE, f"This plan is frozen: {approval}. To revise it, make the plan again.")
    if plan.training is None:
        raise refusal(WHERE, f"Only a plan that was made from water values can be {step}.")
    if step != SENT_BACK and project.plan_status(plan) != "done":
        raise refusal(WHERE, "This plan is out of date: the inputs or the water values have changed. Make it again.")
    signoff = Signoff(plan, step, by.strip(), datetime.now().replace(microsecond=0), comment.strip())
    return project.changed(signoffs=(*project.signoffs, signoff))
