"""Forecasts of a period's total inflow, with their error."""

from dataclasses import dataclass

import numpy as np

from hydrodss.arrays import Flags
from hydrodss.cells.problems import Place
from hydrodss.cells.when import When
from hydrodss.study.model.calendar import Days


@dataclass(frozen=True)
class VolumeForecast:
    """Volumes are in cms-d, and for the whole period."""

    river: str
    plants: tuple[int, ...]
    when: When
    normal: float
    mean: float
    sd: float
    share: float  # of the usual inflow, that is expected on the days still to come
    error: float  # the SD of what is still to come, as a share of its mean
    place: Place

    def within(self, days: Days, plants: int) -> Flags:
        """[day, plant]"""
        return np.isin(np.arange(len(days)), days.covered(self.when))[:, None] & np.isin(np.arange(plants), self.plants)

    def __str__(self) -> str:
        return f"{self.river}, {self.when}: {self.mean / self.normal:.0%} of normal ± {self.sd / self.normal:.0%}"
