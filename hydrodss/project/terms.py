"""The month or the week that a plan is for. Plans of one term are revisions of each other."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta

from hydrodss.project.results import Plan
from hydrodss.study.model.calendar import next_month

WEEK, LONGEST_WEEK, SHORTEST_MONTH = 7, 9, 28  # days. The year's last numbered week takes up what is left


@dataclass(frozen=True)
class Term:
    start: date
    end: date  # the next one's start

    def __contains__(self, day: date) -> bool:
        return self.start <= day < self.end

    @property
    def word(self) -> str:
        return "month" if (self.end - self.start).days >= SHORTEST_MONTH else "week"

    def __str__(self) -> str:
        return f"{self.start:%B %Y}" if self.word == "month" else f"the week from {self.start.day} {self.start:%B %Y}"


def first_day(plan: Plan) -> date:
    """Without reading its study, which a list of sixty plans cannot afford."""
    return plan.tables["steps"]["start"].iloc[0]


def terms_of(plans: Iterable[Plan]) -> dict[Plan, Term]:
    """Given oldest first. Weeks may begin on any day, so a plan that starts within an earlier week belongs to it."""
    terms: dict[Plan, Term] = {}
    for plan in plans:
        own = _own_term(plan)
        begun = (term for term in reversed(terms.values()) if term.word == "week" and own.start in term)
        terms[plan] = own if own.word == "month" else next(begun, own)
    return terms


def _own_term(plan: Plan) -> Term:
    start, lengths = first_day(plan), plan.tables["steps"]["days"][:WEEK].astype(int).tolist()
    ends_month = start + timedelta(lengths[0]) == next_month(start)
    if lengths[0] > LONGEST_WEEK or (ends_month and all(days >= SHORTEST_MONTH for days in lengths[1:2])):
        return Term(start.replace(day=1), next_month(start))
    is_daily = all(days == 1 for days in lengths[:2])
    return Term(start, start + timedelta(WEEK if is_daily else lengths[0]))
