"""Readings that may foretell inflow, such as the snow on the ground."""

from dataclasses import dataclass

from hydrodss.arrays import Floats, Ints
from hydrodss.cells.problems import Place


@dataclass(frozen=True, eq=False)
class Indicator:
    name: str
    unit: str  # as in the study's header
    days: Ints  # ordinals, rising. A reading is known from its day on
    readings: Floats
    place: Place  # of its header
