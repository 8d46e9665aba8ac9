"""The answers to what follows a plan. docs/python.md lists their tables' columns."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING

from hydrodss.cells.problems import Problem
from hydrodss.project.case import Case, Gain
from hydrodss.project.project import Project, Status
from hydrodss.project.results import Plan
from hydrodss.study.model.study import Study

if TYPE_CHECKING:
    from pandas import DataFrame

POLICY, MEAN_ONLY, FORESIGHT, ACTUAL = "policy", "mean_only", "foresight", "actual"
FLOWS_ALONE = "without_indicators"
RECORD, ACTUAL_YEARS = "record", "actual years"


@dataclass(frozen=True, eq=False)
class OutageCosts:
    """What one outage costs, for each day that it could start on."""

    study: Study = field(repr=False)
    plant: str
    mw: float
    days: int
    starts: DataFrame = field(repr=False)
    warnings: tuple[Problem, ...] = ()
    moves: str = ""  # the Reason of the planned outage that it takes the place of. A cost below zero is then a saving


@dataclass(frozen=True)
class WantedOutage:
    """So many MW for so many days, starting on some day from `first` to `last`."""

    plant: str
    mw: float
    days: int
    first: date
    last: date
    crew: str = ""  # no two outages of one crew overlap
    moves: str = ""  # the Reason of the planned outage that it takes the place of


@dataclass(frozen=True, eq=False)
class OutagePlan:
    """Several outages, at the starts that cost least in all."""

    study: Study = field(repr=False)
    outages: DataFrame = field(repr=False)  # in the order that they were wanted
    starts: DataFrame = field(repr=False)  # each one's costs by itself
    gain: Gain  # of all together; a cost is negative
    case: Case = field(repr=False)  # with those outages; not yet run
    warnings: tuple[Problem, ...] = ()


@dataclass(frozen=True, eq=False)
class Review:
    """A plan beside what happened, from its first day up to `end`."""

    plan: Plan = field(repr=False)
    start: date
    end: date
    tables: dict[str, DataFrame] = field(repr=False)
    warnings: tuple[Problem, ...] = ()
    revisions: tuple[Plan, ...] = field(default=(), repr=False)  # each takes over on its own first day


@dataclass(frozen=True, eq=False)
class Backtest:
    """The record run from end to end, by the water values and by their rivals."""

    study: Study = field(repr=False)
    tables: dict[str, DataFrame] = field(repr=False)
    trained_on_record: bool  # whether the scenarios come from the years that are tested
    held_out: int = 0  # how many parts of the record were held out in turn
    actuals: str = ""  # a fingerprint of the project's gathered actuals
    warnings: tuple[Problem, ...] = ()
    years_foreseen: int = 0  # at a time, by perfect foresight; 0 if it saw the whole record

    @property
    def years(self) -> list[int]:
        """The calendar year in which each tested year begins."""
        return self.years_of(RECORD)

    @property
    def yearly_value(self) -> dict[str, float | None]:
        """Mean cash less penalties, with the change in stored water. `actual` is over the years that Actuals has."""
        return {**self.yearly_value_of(RECORD), ACTUAL: self.yearly_value_of(self.actual_run).get(ACTUAL)}

    @property
    def actual_run(self) -> str:
        """Actuals that cover only a part of the record have a run of their own, from the real storages."""
        return ACTUAL_YEARS if self.years_of(ACTUAL_YEARS) else RECORD

    def rows(self, table: str, run: str, strategy: str = POLICY) -> DataFrame:
        rows = self.tables[table]
        return rows[(rows["run"] == run) & (rows["strategy"] == strategy)]

    def years_of(self, run: str) -> list[int]:
        return [day.year for day in self.rows("years", run)["start"]]

    def yearly_value_of(self, run: str) -> dict[str, float]:
        rows = self.tables["years"]
        means = rows[rows["run"] == run].groupby("strategy", sort=False)["value"].mean()
        return {strategy: float(value) for strategy, value in means.items()}


def backtest_status(project: Project) -> Status:
    """It rests on the actuals too."""
    status = project.result_status(Backtest)
    backtest = project.result(Backtest) if status == "done" else None
    if backtest and backtest.actuals != (project.actuals.fingerprint if project.actuals else ""):
        return "out of date"
    return status


def cases_status(project: Project) -> Status:
    statuses = set(map(project.case_status, project.cases))
    if statuses <= {"not done"}:
        return "not done"
    return "done" if statuses == {"done"} else "out of date"


def actuals_status(project: Project) -> Status:
    """Raises InputError."""
    return "done" if project.actuals or project.study.actuals else "not done"
