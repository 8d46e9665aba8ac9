"""The answers about risk. docs/python.md lists their tables' columns."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING

from hydrodss.cells.problems import Problem
from hydrodss.project.case import Case, Gain
from hydrodss.study.model.study import Study

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False)
class OnFutures:
    """An error, here and in the tables, is half the 95% interval."""

    study: Study = field(repr=False)
    source: str  # what its futures are
    futures: int
    tables: dict[str, DataFrame] = field(repr=False)
    warnings: tuple[Problem, ...]


@dataclass(frozen=True, eq=False)
class Alerts(OnFutures):
    """Each alert's chance, each plant's outflow and its peaks, and each reservoir's refill."""


@dataclass(frozen=True, eq=False)
class Position(OnFutures):
    """By month, generation against load and contracts."""


@dataclass(frozen=True, eq=False)
class Budget(OnFutures):
    """The cash of this fiscal year, and of later ones that have a budget."""


@dataclass(frozen=True, eq=False)
class Hedge(OnFutures):
    """The further flat sale that makes a period's cash vary least. A purchase is negative."""

    market: str
    first: date
    last: date
    price: float
    mw: float
    mw_error: float
    mw_with_water: float  # the same, if the water that is drawn or stored counts as cash
    mw_with_water_error: float
    case: Case = field(repr=False)  # with that sale as a contract; not yet run


@dataclass(frozen=True, eq=False)
class Drawdown(OnFutures):
    """The storages to keep to by a day, so that an alert's chance falls to a target."""

    alert: str
    by: date  # they hold when that day begins
    target: float
    base_chance: float
    chance: float
    gain: Gain  # a cost is negative
    case: Case = field(repr=False)  # with those limits; it has been run
