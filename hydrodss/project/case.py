"""A case: named changes over the study and its live forecast, and what came of running them."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import date

from hydrodss.cells.book import Book
from hydrodss.cells.problems import Problem
from hydrodss.policy.policy import Policy
from hydrodss.project.results import Plan

SCALED = ("inflow", "price", "load")
CAPACITY, WITHOUT = "capacity", "without"  # of an asset, and for good


@dataclass(frozen=True)
class QuickChange:
    """A factor on whatever the live forecast says, such as inflow × 0.75 from November to March."""

    what: str  # one of SCALED, or CAPACITY or WITHOUT
    factor: float
    first: date | None = None  # with no days, the whole horizon
    last: date | None = None
    where: str = ""  # a plant or a basin, a market or an area; blank for all. Or the asset

    def __str__(self) -> str:
        if self.what == WITHOUT:
            return f"{WITHOUT} {self.where}"
        where = f" at {self.where}" if self.where else ""
        first, last = f" from {self.first}" if self.first else "", f" to {self.last}" if self.last else ""
        return f"{self.what}{where} × {self.factor:g}{first}{last}"


@dataclass(frozen=True)
class Gain:
    """A difference in money on the same futures: its mean, and half its 95% interval."""

    mean: float
    error: float


@dataclass(frozen=True, eq=False)
class CaseResult:
    plan: Plan = field(repr=False)
    policy: Policy = field(repr=False)
    base: Plan = field(repr=False)  # the base's plan that it is set beside
    gain: Gain
    spread: tuple[float, float]  # the gain in one future of ten is below the first, and in one above the second
    causes: dict[str, float]  # they add up to the gain
    yearly_gain: Gain | None = None  # in a normal year, of the changes that last
    warnings: tuple[Problem, ...] = ()


@dataclass(frozen=True, eq=False)
class Case:
    """`changes` is a workbook like a forecast. The quick changes follow it, in order."""

    name: str
    changes: Book = field(default_factory=Book, repr=False)
    quick: tuple[QuickChange, ...] = ()
    result: CaseResult | None = field(default=None, repr=False)
    failure: str = ""  # why its last run gave no result
    ran_on: str = field(default="", repr=False)  # what `Project.case_basis` gave then
