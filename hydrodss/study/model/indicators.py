"""Readings that may foretell inflow, such as the snow on the ground."""

from dataclasses import dataclass, replace

import numpy as np

from hydrodss.arrays import Flags, Floats, Ints
from hydrodss.cells.problems import Place
from hydrodss.study.model.calendar import Days, days_in_year

OLDEST = 183  # days, past which a reading says nothing
BRIDGED, NEAR = 45, 10  # days: between two readings, and from one, for a day to count toward the normal


@dataclass(frozen=True, eq=False)
class Indicator:
    name: str
    unit: str  # as in the study's header
    days: Ints  # ordinals, rising. A reading is known from its day on
    readings: Floats
    place: Place  # of its header

    def before(self, days: Ints) -> Floats:
        """The latest reading before each day; NaN with none that is recent."""
        latest = np.searchsorted(self.days, days) - 1
        return np.where(days - np.r_[self.days, 0][latest] <= OLDEST, np.r_[self.readings, 0][latest], np.nan)

    def normals(self, days: Days, counted: Flags) -> Floats:
        """[day of the year], from the readings on those of the days that are counted."""
        own = np.isin(self.days, days.ordinal[counted])
        if not own.any():
            return days.normals(np.full(len(days), np.nan))
        edges = np.r_[-np.inf, self.days[own], np.inf]
        after = np.searchsorted(edges, days.ordinal)
        ahead, behind = edges[after] - days.ordinal, days.ordinal - edges[after - 1]
        is_known = (ahead + behind <= BRIDGED) | (np.minimum(ahead, behind) <= NEAR)
        nearest = np.where(ahead <= behind, edges[after], edges[after - 1])
        daily = np.interp(np.where(ahead + behind <= BRIDGED, days.ordinal, nearest), edges[1:-1], self.readings[own])
        return days.normals(np.where(is_known, daily, np.nan))

    def departures(self, normals: Floats) -> "Indicator":
        """Each reading less the normal for its own day. One in a season that the record lacks is left out."""
        apart = self.readings - normals[days_in_year(self.days)]
        return replace(self, days=self.days[~np.isnan(apart)], readings=apart[~np.isnan(apart)])
