"""The hourly schedule and the bids as they are handed to users. docs/hourly.md lists their tables' columns."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import TYPE_CHECKING

from hydrodss.cells.problems import Problem
from hydrodss.policy.policy import Training
from hydrodss.study.model.study import Study

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class HourlyFix:
    """A plant's release (m³/s) or its generation (MW), fixed by hand in every period from `start` to `end`."""

    plant: str
    start: datetime
    end: datetime
    release: float | None = None
    generation_mw: float | None = None

    def outside(self, other: HourlyFix) -> list[HourlyFix]:
        """What is left of this one when the other takes its place in the other's hours."""
        if self.plant != other.plant:
            return [self]
        parts = replace(self, end=min(self.end, other.start)), replace(self, start=max(self.start, other.end))
        return [part for part in parts if part.start < part.end]


@dataclass(frozen=True, eq=False)
class HourlySchedule:
    """`cash` and `penalties` are those of its own periods; `end_value` is all that follows them."""

    study: Study
    training: Training
    made: datetime
    start: datetime
    end: datetime
    days: int  # as asked for
    period: int  # hours
    value: float
    cash: float
    penalties: float
    end_value: float
    tables: dict[str, DataFrame] = field(repr=False)
    fixes: tuple[HourlyFix, ...] = ()
    fix_cost: float = 0.0  # the value that they give up together
    warnings: tuple[Problem, ...] = ()
    gap: float = 0.0  # the most by which the best schedule may be worth more
    gap_share: float = 0.0  # of what the units' energy is worth


@dataclass(frozen=True)
class BidRules:
    """What a market takes. With none given, the floor is 0 or the forecast's lowest, and the cap the Imbalance cost."""

    points: int = 20  # the most in one hour
    tick: float = 0.01
    floor: float | None = None
    cap: float | None = None


@dataclass(frozen=True, eq=False)
class Bids:
    study: Study
    training: Training
    made: datetime
    day: date
    rules: BidRules  # as asked for
    floor: float
    cap: float
    tables: dict[str, DataFrame] = field(repr=False)
    warnings: tuple[Problem, ...] = ()
    fixes: tuple[HourlyFix, ...] = ()  # of the project's schedule; those up to the day's end hold at every price

    def keeps_to(self, schedule: HourlySchedule | None) -> bool:
        """Whether they were made with that schedule's fixes."""
        return self.fixes == (schedule.fixes if schedule else ())
