"""Why a plant's water is worth what it is. docs/python.md lists the tables' columns."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pandas import DataFrame


class Kind(StrEnum):
    """What can become of water."""

    SOLD = "Sold"
    THERMAL = "Thermal"
    SHORTAGE = "Shortage"
    LIMIT = "Limits"
    HEAD = "Head"
    SPILLED = "Spilled"
    KEPT = "Kept"
    OTHER = "Other"
    REMAINDER = "Remainder"


@dataclass(frozen=True, eq=False)
class Explanation:
    """Values are per cms-d, in the money of the first step. Those of `tables["uses"]` add up to `water_value`."""

    plant: str
    start: date
    water_value: float  # as the plan gives it
    mwh: float  # that a cms-d makes at the plant and below it
    futures: int
    error: float  # half the 95% interval of the uses' sum, without the remainder
    spill_chance: float  # that most of the water is spilled
    known: bool  # whether the water values are known to be accurate at today's storages
    tables: dict[str, DataFrame] = field(repr=False)
