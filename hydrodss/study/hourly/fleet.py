"""The units over an hourly schedule's periods: which are alike, what is in service, and what is asked of them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.study.figures.capacity import capacity_figures, daily_availability
from hydrodss.study.figures.outages import units_out
from hydrodss.study.model.series import Span
from hydrodss.study.model.study import Study
from hydrodss.study.model.units import UNIT_KIND, Unit

UNDER_THE_LOAD = 0.9  # a MW of reserve that is lacking for an hour costs this share of the Imbalance cost


@dataclass(frozen=True, eq=False)
class Group:
    """Units that are alike in every period, so that only the number which run matters."""

    members: list[int]  # among their house's
    unit: Unit
    most: Floats  # MW that each may give in each period
    before: int | None  # how many run before the first

    def band(self, k: int) -> Floats:
        """[least and most, period], in MW. Where the unit cannot run in it, the most is the lower."""
        least, most = self.unit.bands[k]
        return np.array([np.full(len(self.most), least), np.where(self.most > 0, np.minimum(most, self.most), -1)])


class House(NamedTuple):
    """A plant's units, or a pump's."""

    owner: int
    pumps: bool
    units: tuple[Unit, ...]
    groups: list[Group]


@dataclass(frozen=True, eq=False)
class Fleet:
    houses: list[House]
    availability: Floats  # these two are [period, plant], and leave out the outages of single units
    capacity: Floats
    reserves: Floats  # [period, area, up and down]
    reserve_penalty: float  # per MW and hour

    @property
    def plants(self) -> list[int]:
        return [house.owner for house in self.houses if not house.pumps]


def fleet_of(study: Study, span: Span, own: Ints) -> Fleet:
    """`own` is each period's step of the span. A unit is out for all of any period that its outage touches."""
    out = np.maximum.reduceat(units_out(study, span, whole_rows=True), span.last_days + 1 - span.counts)[own]
    most = {unit.name: unit.most - mw for unit, mw in zip(study.units, out.T, strict=True)}
    houses = []
    for (owner, pumps), members in groupby(study.units, key=lambda unit: (unit.owner, unit.pumps)):
        units = tuple(members)
        houses.append(House(owner, pumps, units, list(_groups(units, most))))
    whole = replace(study, other_outages=tuple(each for each in study.other_outages if each.kind != UNIT_KIND))
    figures = capacity_figures(whole, span, daily_availability(whole, span))
    reserves = np.zeros((len(own), len(study.power.areas), 2))
    for a, area in enumerate(study.power.areas):
        for way, series in enumerate(area.reserves):
            by_hour = np.take_along_axis(span.daily(series), study.blocks.of_hours(span.days)[:, None], 1)  # type: ignore[arg-type]
            reserves[:, a, way] = np.maximum.reduceat(by_hour[:, 0], span.last_days + 1 - span.counts)[own]
    penalty = UNDER_THE_LOAD * study.imbalance_cost
    return Fleet(houses, figures["availability"][own], figures["capacity"][own], reserves, penalty)


def _groups(units: tuple[Unit, ...], most: dict[str, Floats]) -> Iterator[Group]:
    alike = defaultdict(list)
    for u, unit in enumerate(units):
        alike[unit, unit.running is None, most[unit.name].tobytes()].append(u)
    for (unit, is_unknown, _), members in alike.items():
        before = None if is_unknown else sum(bool(units[u].running) for u in members)
        yield Group(members, unit, most[unit.name], before)
