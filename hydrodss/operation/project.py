"""A project: a study's inputs with everything made from them, and which of those are out of date."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

from hydrodss.cells.book import Book
from hydrodss.cells.problems import InputError, refusal
from hydrodss.operation.results import Plan
from hydrodss.policy.policy import Policy, Training
from hydrodss.progress import Monitor
from hydrodss.scenarios.generate import ScenarioSet, generate, scenario_basis
from hydrodss.study.assemble import read_study
from hydrodss.study.settings import with_setting
from hydrodss.study.study import Study

Status = Literal["not done", "done", "out of date"]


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

    def with_settings(self, settings: dict[str, int | None]) -> "Project":
        """The settings go into the Study sheet, so that the inputs always say what was used."""
        inputs = self.inputs
        for name, value in settings.items():
            inputs = inputs if value is None else with_setting(inputs, name, float(value))
        return self.changed(inputs=inputs)

    def with_scenarios(self, monitor: Monitor) -> "Project":
        if self.scenarios and self.scenarios.basis == scenario_basis(self.study):
            return self
        return self.changed(scenarios=generate(self.study, monitor))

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
            return "not done" if not self.scenarios else _status(self.scenarios.basis == scenario_basis(self.study))
        except InputError:
            return "out of date"

    @property
    def policy_status(self) -> Status:
        """Another forecast leaves water values usable as they are; `policy_knows_forecast` tells of that."""
        return "not done" if not self.policy else _status(self.policy.inputs == self.inputs.fingerprint)

    @property
    def policy_knows_forecast(self) -> bool:
        return self.policy is not None and self.policy.forecast == _fingerprint(self.forecast)

    def plan_status(self, plan: Plan | None) -> Status:
        if plan is None:
            return "not done"
        same = (plan.inputs.fingerprint, _fingerprint(plan.forecast)) == (
            self.inputs.fingerprint,
            _fingerprint(self.forecast),
        )
        retrained = plan.training is not None and self.policy is not None and plan.training != self.policy.training
        return _status(same and not retrained and not plan.values_out_of_date)


def _fingerprint(book: Book | None) -> str:
    return book.fingerprint if book else ""


def _status(current: bool) -> Status:
    return "done" if current else "out of date"
