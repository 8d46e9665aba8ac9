"""The terms in which a workbook's sheets are declared."""

import math
from dataclasses import dataclass
from enum import Enum

from hydrodss.cells.units import Quantity


class Kind(Enum):
    NUMBER = "number"
    COUNT = "whole number"
    TEXT = "text"
    DATE = "date"
    WHEN = "blank, month, week or date"
    WEEKDAYS = "days of the week"


class Overlay(Enum):
    """How a forecast's rows meet the study's."""

    PERIODS = "replaces figures for its periods"
    CELLS = "replaces cells of the row with the same key"
    GROUPS = "replaces all rows with the same key"
    ADDS = "adds its rows"
    DATES = "adds its dates, and replaces cells on those that the study has"
    COLUMNS = "replaces whole columns"
    OWN = "is an ensemble of its own"
    FORECAST_PERIODS = "belongs in a forecast only, and gives figures for its periods"
    FORECAST_ONLY = "belongs in a forecast only"
    STUDY_ONLY = "cannot be in a forecast"


@dataclass(frozen=True)
class Column:
    """A column of a sheet, or a setting of the Study sheet."""

    name: str
    help: str
    kind: Kind = Kind.NUMBER
    quantity: Quantity | None = Quantity.PLAIN  # None: the row decides what is measured
    required: bool = False
    default: float | str | None = None
    least: float = -math.inf
    most: float = math.inf
    choices: tuple[str, ...] = ()
    refers: str = ""  # the kind of name it must match: "plant", "market"…
    matched_later: bool = False  # those names are known only once every row has been read
    words: tuple[str, ...] = ()  # that may stand in place of a number, such as Auto
    timed: bool = False  # its dates may have a time of day
    open_ended: bool = False  # a date such as 9999-12-31 is read as the last that there can be
    constant: bool = False  # on a sheet with periods, it holds in all of them, and a forecast may replace it

    @property
    def unit(self) -> str:
        """The program's own, which applies where a header names none."""
        return self.quantity.value if self.quantity else ""

    @property
    def header(self) -> str:
        return f"{self.name} [{self.unit}]" if self.unit else self.name


@dataclass(frozen=True)
class Spread:
    """One column for each plant or each block, headed `prefix` and its name."""

    over: str
    column: Column
    prefix: str = ""
    whole: str = ""  # the header that serves all of them at once


@dataclass(frozen=True)
class Sheet:
    name: str
    help: str
    columns: tuple[Column, ...]
    spreads: tuple[Spread, ...] = ()
    key: tuple[str, ...] = ()  # the columns that say what a row is about
    overlay: Overlay = Overlay.PERIODS
    most: int = 0  # different keys, such as plants or scenarios; 0 for no limit
    settings: tuple[Column, ...] = ()  # for a sheet of Setting and Value: what its rows may name
    defines: str = ""  # the kind of name that its key gives, and that heads other sheets' columns
    told_apart_by: tuple[str, ...] = ()  # with the key and When or Date, these match a row with its earlier self
    ordered: bool = False  # the order of its rows matters
    grows: bool = False  # a forecast that replaces cells may add whole rows too

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)

    @property
    def name_makes_a_row(self) -> bool:
        """Whether a row may hold its name and nothing else."""
        return self.overlay is Overlay.CELLS and self.key == tuple(each.name for each in self.columns if each.required)

    def is_allowed(self, in_forecast: bool) -> bool:
        barred = (Overlay.STUDY_ONLY,) if in_forecast else (Overlay.FORECAST_ONLY, Overlay.FORECAST_PERIODS)
        return self.overlay not in barred
