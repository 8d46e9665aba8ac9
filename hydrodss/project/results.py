"""The results that are handed to users. docs/python.md lists their tables' columns."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any

from hydrodss.cells.book import Book
from hydrodss.cells.problems import Problem
from hydrodss.policy.policy import Training
from hydrodss.study.assemble import read_study
from hydrodss.study.model.study import Study
from hydrodss.study.steering import steering_fingerprints

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class Fix:
    """A plant's mean release (m³/s) or its end storage (cms-d), fixed by hand in the step that holds `day`."""

    plant: str
    day: date
    release: float | None = None
    end_storage: float | None = None


@dataclass(frozen=True, eq=False)
class Plan:
    """A schedule, with the inputs that it was made from. Money is discounted to its first day."""

    inputs: Book
    forecast: Book | None
    made: datetime
    value: float
    cash: float
    penalties: float
    end_value: float
    tables: dict[str, DataFrame] = field(repr=False)
    training: Training | None = None  # None for a schedule with perfect foresight
    trained_on: tuple[str, str] = ("", "")  # fingerprints of the study and the forecast
    futures: str = ""  # what its ranges were simulated on
    warnings: tuple[Problem, ...] = ()

    @cached_property
    def study(self) -> Study:
        return read_study(self.inputs, self.forecast)

    def changed(self, study: Study | None = None, **parts: Any) -> Plan:
        """A copy with other parts, which does not read the same inputs again."""
        plan = replace(self, **parts)
        vars(plan)["study"] = study or self.study
        return plan

    @property
    def fingerprints(self) -> tuple[str, str]:
        """Its study's, without reading that."""
        return self.inputs.fingerprint, self.forecast.fingerprint if self.forecast else ""

    @property
    def fixes(self) -> tuple[Fix, ...]:
        rows = (
            self.tables["fixes"][["plant", "start", "release", "end_storage"]].values if "fixes" in self.tables else ()
        )
        return tuple(Fix(plant, day, *(None if math.isnan(x) else x for x in given)) for plant, day, *given in rows)

    @property
    def values_out_of_date(self) -> bool:
        """Whether the study had been edited since its water values were learned."""
        return self.training is not None and self.trained_on[0] != steering_fingerprints(self.inputs, self.forecast)[0]


@dataclass(frozen=True, eq=False)
class Simulation:
    """A policy followed through many futures. `value` is their mean, by their probabilities."""

    study: Study
    source: str
    what_if: str
    value: float
    values: tuple[float, ...]
    tables: dict[str, DataFrame] = field(repr=False)
    out_of_date: bool = False
    one_path_until: date | None = None  # before that day, all the futures are the same drought


@dataclass(frozen=True, eq=False)
class Comparison:
    """Two plans over the dates that they share, valued with the same water values."""

    earlier: Plan
    later: Plan
    start: date
    end: date
    earlier_value: float
    later_value: float
    tables: dict[str, DataFrame] = field(repr=False)
