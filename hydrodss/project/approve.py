"""Approving a plan."""

from dataclasses import replace
from datetime import datetime

from hydrodss.cells.problems import refusal
from hydrodss.project.approval import Approval
from hydrodss.project.project import Project
from hydrodss.project.results import Plan
from hydrodss.project.signoff import SENT_BACK


def approved(project: Project, by: str, comment: str | None = None, plan: Plan | None = None) -> Project:
    """Freezes a plan, by default the last. With no comment given, it takes the project's `comments`."""
    plan = plan or project.last_plan()
    if not by.strip():
        raise refusal("Approval", "Say who approves the plan.")
    if plan.training is None or plan not in project.plans:
        raise refusal(
            "Approval", "Only a plan that was made from water values, and is in the project, can be approved."
        )
    if project.plan_status(plan) != "done":
        raise refusal(
            "Approval",
            "This plan is out of date: the inputs or the water values have changed. Make the plan again, then approve.",
        )
    signoffs = project.signoffs_of(plan)
    if signoffs and signoffs[-1].step == SENT_BACK:
        raise refusal("Approval", f"This plan must first be made, prepared or checked again. {signoffs[-1]}")
    previous = project.previous_plan(plan)
    if project.approval_of(plan):  # the earlier approval keeps its own pages
        plan = replace(plan)
        signed = (replace(each, plan=plan) for each in signoffs)
        project = project.changed(plans=(*project.plans, plan), signoffs=(*project.signoffs, *signed))
    approval = Approval(
        plan,
        by.strip(),
        datetime.now().replace(microsecond=0),
        (project.comments if comment is None else comment).strip(),
        revision=sum(project.term_of(each.plan) == project.term_of(plan) for each in project.approvals),
        previous=previous,
        units=project.units,
        logo=project.logo,
    )
    return project.changed(approvals=(*project.approvals, approval), comments="")
