"""A project: a study's inputs with everything made from them, and which of those are out of date."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from typing import Any, Literal, TypeVar

from hydrodss.cells.book import Book
from hydrodss.cells.problems import InputError, fold, refusal, suggestion
from hydrodss.policy.policy import Policy, Training
from hydrodss.progress import Monitor
from hydrodss.project.approval import Approval
from hydrodss.project.case import Case
from hydrodss.project.kept import Kept
from hydrodss.project.outgoing import Outgoing
from hydrodss.project.results import Plan
from hydrodss.project.signoff import Signoff
from hydrodss.project.source import Source
from hydrodss.project.terms import Term, first_day, terms_of
from hydrodss.scenarios.generate import ScenarioSet, format_2_basis, generate, scenario_basis
from hydrodss.study.assemble import read_study
from hydrodss.study.editing.settings import with_setting
from hydrodss.study.model.study import Study
from hydrodss.study.steering import steering_fingerprints

Status = Literal["not done", "done", "out of date"]
Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class Project:
    """Never changed in place: each step of the work returns a new one."""

    inputs: Book = field(repr=False)
    forecast: Book | None = field(default=None, repr=False)
    scenarios: ScenarioSet | None = field(default=None, repr=False)
    policy: Policy | None = field(default=None, repr=False)
    plans: tuple[Plan, ...] = field(default=(), repr=False)  # oldest first
    workbook: str = ""  # where the inputs were imported from
    units: tuple[str, ...] = ()  # the user's choice for display; none: as in the workbook
    approvals: tuple[Approval, ...] = field(default=(), repr=False)  # oldest first
    cases: tuple[Case, ...] = field(default=(), repr=False)
    actuals: Book | None = field(default=None, repr=False)  # one sheet, which gathers those of past forecasts and files
    results: tuple[Kept, ...] = field(default=(), repr=False)
    comments: str = field(default="", repr=False)  # the engineer's, for the plan that is yet to be approved
    logo: bytes | None = field(default=None, repr=False)  # a PNG or JPEG file's content
    readings: Book | None = field(default=None, repr=False)  # the day's, which only the schedule and the bids see
    outgoing: Outgoing | None = field(default=None, repr=False)
    sources: tuple[Source, ...] = field(default=(), repr=False)
    signoffs: tuple[Signoff, ...] = field(default=(), repr=False)  # oldest first

    @cached_property
    def study(self) -> Study:
        """Under the project's forecast. Raises InputError."""
        return read_study(self.inputs, self.forecast)

    def changed(self, **parts: Any) -> "Project":
        """A copy with other parts, which does not read the same inputs again."""
        new = replace(self, **parts)
        if new.inputs is self.inputs and new.forecast is self.forecast and "study" in vars(self):
            vars(new)["study"] = self.study
        return new

    def with_study(self, study: Study) -> "Project":
        """A copy that takes this study for what its cells say."""
        new = replace(self)
        vars(new)["study"] = study
        return new

    def with_settings(self, settings: Mapping[str, int | str | None]) -> "Project":
        """The settings go into the Study sheet, so that the inputs always say what was used."""
        inputs = self.inputs
        for name, value in settings.items():
            if value is not None:
                inputs = with_setting(inputs, name, value if isinstance(value, str) else float(value))
        return self.changed(inputs=inputs)

    def with_scenarios(self, monitor: Monitor, anew: bool = False) -> "Project":
        """`anew` is for a training that does not go on from the project's water values."""
        return self if self._has_scenarios(anew) else self.changed(scenarios=generate(self.study, monitor))

    def _has_scenarios(self, anew: bool = False) -> bool:
        """Those of an earlier release serve for as long as the water values that were learned from them."""
        basis = self.scenarios.basis if self.scenarios else None
        if basis and basis == scenario_basis(self.study):
            return True
        return not anew and self.policy is not None and basis == format_2_basis(self.study)

    def without_forecast(self) -> "Project":
        """The study alone, unless it takes the forecast to complete it."""
        alone = self.changed(forecast=None)
        try:
            _ = alone.study
        except InputError:
            return self
        return alone

    def trained_policy(self) -> Policy:
        if self.policy is None:
            raise refusal("Training", "There are no water values yet. Train first.")
        return self.policy

    def last_plan(self) -> Plan:
        if not self.plans:
            raise refusal("Plan", "There is no plan yet. Make one first.")
        return self.plans[-1]

    @property
    def training(self) -> Training | None:
        return self.policy.training if self.policy else None

    @property
    def scenarios_status(self) -> Status:
        try:
            return "not done" if not self.scenarios else _status(self._has_scenarios())
        except InputError:
            return "out of date"

    @property
    def steering(self) -> tuple[str, str]:
        return steering_fingerprints(self.inputs, self.forecast)

    @property
    def policy_status(self) -> Status:
        """Another forecast leaves water values usable as they are; `policy_knows_forecast` tells of that."""
        return "not done" if not self.policy else _status(self.policy.inputs == self.steering[0])

    @property
    def trained_regime_count(self) -> int | None:
        """Auto must not choose anew under water values that were learned for its last choice."""
        return self.policy.classes if self.policy and self.policy_status == "done" else None

    @property
    def policy_knows_forecast(self) -> bool:
        return self.policy is not None and self.policy.forecast == self.steering[1]

    def plan_status(self, plan: Plan | None) -> Status:
        if plan is None:
            return "not done"
        same = (plan.inputs.fingerprint, _fingerprint(plan.forecast)) == (
            self.inputs.fingerprint,
            _fingerprint(self.forecast),
        )
        retrained = plan.training is not None and self.policy is not None and plan.training != self.policy.training
        return _status(same and not retrained and not plan.values_out_of_date)

    def approval_of(self, plan: Plan) -> Approval | None:
        return next((each for each in reversed(self.approvals) if each.plan is plan), None)

    def signoffs_of(self, plan: Plan) -> list[Signoff]:
        return [each for each in self.signoffs if each.plan is plan]

    @cached_property
    def terms(self) -> dict[Plan, Term]:
        return terms_of(self.plans)

    def term_of(self, plan: Plan) -> Term:
        """The month or the week that it is for."""
        return self.terms.get(plan) or terms_of((*self.plans, plan))[plan]

    def standing_plans(self) -> list[Plan]:
        """Those that were in force, each until the next begins: for each first day, the last approved or else the last.

        A plan that was never approved does not displace one of its term that was.
        """
        approved = {first_day(each.plan): each.plan for each in self.approvals}
        signed = [(day, self.term_of(plan)) for day, plan in approved.items()]
        drafts = {
            first_day(plan): plan
            for plan, term in self.terms.items()
            if not any(term == its_term and day <= first_day(plan) for day, its_term in signed)
        }
        return [plan for _, plan in sorted((drafts | approved).items())]

    def previous_plan(self, plan: Plan) -> Plan | None:
        """What a plan is set beside: the last term's approved plan, else that term's last, else an earlier trial."""
        if approval := self.approval_of(plan):
            return approval.previous
        earlier = self.plans[: self.plans.index(plan)] if plan in self.plans else self.plans
        comparable = [each for each in reversed(earlier) if each.training and plan.training]
        approved = [each.plan for each in reversed(self.approvals) if each.plan in comparable]
        previous = next((each for each in comparable if first_day(each) < first_day(plan)), None)
        if previous:
            began = self.term_of(previous).start
            before = (each for each in approved if began <= first_day(each) < first_day(plan))
            previous = next(before, previous)
        elif comparable:
            previous = (approved or comparable)[0]
        return previous if previous and previous.study.settings.currency == plan.study.settings.currency else None

    def printing(self, plan: Plan) -> "Project":
        """The project as a plan's pages see it. For an approved plan, that is as it stood at the approval."""
        approval = self.approval_of(plan)
        if approval is None:
            return self if plan in self.plans[-1:] else self.changed(comments="")
        return Project(
            plan.inputs,
            plan.forecast,
            plans=(plan,) if approval.previous is None else (approval.previous, plan),
            units=approval.units,
            approvals=(approval,),
            comments=approval.comment,
            logo=approval.logo,
            signoffs=self.signoffs,
        )

    def case_named(self, name: str) -> Case:
        for case in self.cases:
            if fold(case.name) == fold(name):
                return case
        advice = suggestion(name, [case.name for case in self.cases]) if self.cases else "The project has none yet."
        raise refusal("Cases", f"There is no case '{name}'. {advice}")

    def with_case(self, case: Case) -> "Project":
        """In the place of the case of that name, or after the others."""
        return self.changed(cases=tuple(({fold(c.name): c for c in self.cases} | {fold(case.name): case}).values()))

    def with_source(self, source: Source) -> "Project":
        """In the place of any for the same figures."""
        return self.changed(sources=tuple(({each.key: each for each in self.sources} | {source.key: source}).values()))

    def without_source(self, source: Source) -> "Project":
        return self.changed(sources=tuple(each for each in self.sources if each.key != source.key))

    def case_basis(self, case: Case) -> str:
        """Changes whenever the case would have to be run again."""
        books = (self.inputs, self.forecast, case.changes)
        return repr((*map(_fingerprint, books), self._trained, [(str(each), each.factor) for each in case.quick]))

    def case_status(self, case: Case) -> Status:
        """One that failed is not done, so that it is tried again."""
        return "not done" if case.result is None else _status(case.ran_on == self.case_basis(case))

    def keeping(self, result: object, name: str = "", made_from: "Project | None" = None) -> "Project":
        """With a result in place of the last of its class and name. `made_from`: the project when the work began."""
        source, kind = made_from or self, type(result)
        kept = Kept(kind, name, source.inputs, source.forecast, source._trained, datetime.now(), result)
        others = (each for each in self.results if (each.kind, each.name) != (kind, name))
        return self.changed(results=(*others, kept))

    def kept(self, kind: type, name: str = "") -> Kept | None:
        return next((each for each in self.results if (each.kind, each.name) == (kind, name)), None)

    def result(self, kind: type[Result], name: str = "") -> Result | None:
        """The first call after opening may read a study, so the window makes it in the background."""
        kept = self.kept(kind, name)
        return kept.result if kept else None

    def result_status(self, kind: type, name: str = "") -> Status:
        kept = self.kept(kind, name)
        if kept is None:
            return "not done"
        then = (kept.inputs.fingerprint, _fingerprint(kept.forecast), kept.trained)
        now = (self.inputs.fingerprint, _fingerprint(self.forecast), self._trained)
        return _status(then == now and self.policy_status != "out of date")

    @property
    def _trained(self) -> str:
        """Tells one training from another."""
        training = self.training
        return f"{training.finished.isoformat()} {training.lp_solves} {training.seconds}" if training else ""


def _fingerprint(book: Book | None) -> str:
    return book.fingerprint if book else ""


def _status(current: bool) -> Status:
    return "done" if current else "out of date"
