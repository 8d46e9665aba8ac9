"""The way to a signed plan, and how far the project has come. It solves nothing."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from hydrodss.cells.problems import InputError
from hydrodss.inputs.actuals import all_actuals
from hydrodss.planning.today import why_a_plan_is_due
from hydrodss.project.answers import Review
from hydrodss.project.project import Project
from hydrodss.project.results import Plan
from hydrodss.project.signoff import CHECKED, PREPARED, SENT_BACK
from hydrodss.project.terms import first_day
from hydrodss.study.model.actuals import STORAGE

State = Literal["done", "to do", "attention", "not needed"]
Standing = tuple[State, str]


@dataclass(frozen=True)
class Item:
    key: str
    title: str
    state: State
    detail: str


def checklist(project: Project) -> list[Item]:
    """For the plan that begins where the live forecast does."""
    last = project.plans[-1] if project.plans else None
    word = project.term_of(last).word if last else "month"
    try:
        start = project.study.steps[0].start
        forecast, review = _forecast(project, start), _review(project, start)
    except InputError as refused:
        start, fault = None, refused.problems[0]
        forecast, review = ("attention", f"{fault.where}: {fault.message}"), ("to do", "Mend the inputs first.")
    plan = last if last and start in (None, first_day(last)) else None
    return [
        Item("forecast", "Forecast in", *forecast),
        Item("review", f"Last {word} reviewed", *review),
        Item("plan", "Plan made", *_made(project, plan)),
        Item("checked", "Checked", *_checked(project, plan)),
        Item("approved", "Approved", *_approved(project, plan)),
    ]


def _forecast(project: Project, start: date) -> Standing:
    is_planned = project.plans and first_day(project.plans[-1]) == start
    if is_planned and project.readings and (due := why_a_plan_is_due(project)):
        return "attention", f"A new plan is due. {' '.join(due)}"
    if project.forecast is None:
        return "not needed" if project.plans else "to do", f"None: the study's own figures, from {start}."
    return "done", f"{project.forecast.name or 'Typed in'}, from {start}."


def _review(project: Project, start: date) -> Standing:
    """Of the last term that had ended when this one began."""
    ended = [plan for plan in project.standing_plans() if project.term_of(plan).end <= start]
    if not ended:
        return "not needed", "There is no earlier plan to look back on."
    term = project.term_of(ended[-1])
    first = min(first_day(plan) for plan in ended if project.term_of(plan) == term)
    given = [each for each in all_actuals(project)[0] if each.start < term.end and first < each.end]
    if not given:
        return "to do", f"There are no actuals for {term}."
    flows = [each.end for each in given if each.column != STORAGE]
    review = project.result(Review)
    if review and review.start >= term.start and review.end >= min(max(flows, default=first), term.end):
        return "done", f"{str(term)[0].upper()}{str(term)[1:]} is set beside its plan."
    return "to do", f"The {'actuals' if flows else 'levels'} for {term} are in."


def _made(project: Project, plan: Plan | None) -> Standing:
    if plan is None or plan.training is None:
        return "to do", "Not yet made."
    if project.plan_status(plan) != "done":
        return "attention", "The inputs or the water values have changed. Make it again."
    if not plan.training.sound:
        return "attention", "Its water values are doubtful: see page one."
    return "done", f"For {project.term_of(plan)}, made {plan.made:%Y-%m-%d %H:%M}."


def _checked(project: Project, plan: Plan | None) -> Standing:
    if plan is None:
        return "to do", ""
    if signoffs := project.signoffs_of(plan):
        states: dict[str, State] = {PREPARED: "to do", CHECKED: "done", SENT_BACK: "attention"}
        if signoffs[-1].step != PREPARED or not project.approval_of(plan):
            is_stale = project.plan_status(plan) != "done" and not project.approval_of(plan)
            return "attention" if is_stale else states[signoffs[-1].step], str(signoffs[-1])
    if project.approval_of(plan):
        return "not needed", "Approved without a second person's check."
    earlier = [each for each in project.signoffs if project.term_of(each.plan) == project.term_of(plan)]
    if earlier and earlier[-1].step == SENT_BACK:
        return "to do", f"Of the plan before this one: {earlier[-1]}"
    return "to do", "By a second person, if you have one."


def _approved(project: Project, plan: Plan | None) -> Standing:
    approval = plan and project.approval_of(plan)
    return ("done", str(approval)) if approval else ("to do", "")
