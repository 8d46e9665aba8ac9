"""How a house's units run in each period, and the rows that tie them to its plant or its pump."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from hydrodss.arrays import Flags, Floats, Ints
from hydrodss.dispatch.additions import Additions, Terms
from hydrodss.dispatch.hourly.problem import generation, summed
from hydrodss.study.hourly.fleet import Group, House
from hydrodss.study.hourly.periods import Periods
from hydrodss.study.model.stations import Station

OFF = -1


@dataclass(frozen=True, eq=False)
class Running:
    """Arrays are [unit, period]."""

    house: House
    station: Station
    flows: Floats
    bands: Ints  # the range that each runs in, or OFF

    @classmethod
    def standing(cls, house: House, periods: Periods, storages: Floats) -> "Running":
        shape = len(house.units), len(storages)
        still = np.zeros(len(storages))
        return cls(house, Station(house.units, still, still, still), np.zeros(shape), np.full(shape, OFF)).at(
            periods, storages, np.zeros(storages.shape)
        )

    def at(self, periods: Periods, storages: Floats, spills: Floats) -> "Running":
        """The same flows, with other storages and spills [period, plant]."""
        p = self.house.owner
        if self.house.pumps:
            return self
        return replace(self, station=Station.of(periods.study.plants, p, storages, spills[:, p]))

    @cached_property
    def mw(self) -> Floats:
        return self.station.power(self.flows)

    @property
    def is_on(self) -> Flags:
        return self.bands != OFF

    @property
    def starts(self) -> Flags:
        firsts = zip(self.house.units, self.is_on[:, 0], strict=True)
        before = [on if unit.running is None else unit.running for unit, on in firsts]
        return self.is_on & ~np.column_stack([before, self.is_on[:, :-1]])

    @property
    def start_costs(self) -> Floats:
        """[period]"""
        return np.array([unit.start_cost for unit in self.house.units]) @ self.starts

    def reach(self, group: Group, head: Floats) -> Floats:
        """[least and most, period]: the MW to which a running unit could go at that head."""
        unit, storage = group.unit, self.station.storage
        least, most = (unit.power(flow, head, storage) for flow in unit.flow_range(head, storage))
        least, most = np.maximum(least, unit.least), np.minimum(most, group.most)
        low, high = unit.rough or (0, 0)
        return np.array(
            [np.where((low < least) & (least < high), high, least), np.where((low < most) & (most < high), low, most)]
        )

    @property
    def ends(self) -> Floats:
        """[least and most, period]: the MW to which the running units could go together."""
        return np.sum(
            [
                self.is_on[u] * self.reach(group, self.station.head(u, self.flows))
                for group in self.house.groups
                for u in group.members
            ],
            axis=0,
        )

    @property
    def astray(self) -> float:
        """The furthest that a unit lies outside its range of power or of flow, as a share of its most."""
        furthest = 0.0
        for group in self.house.groups:
            ranges = np.array([group.band(k) for k in range(len(group.unit.bands))])
            for u in group.members:
                on, mw, flow = self.is_on[u], self.mw[u], self.flows[u]
                least, most = ranges[self.bands[u], :, np.arange(len(on))].T
                low, high = group.unit.flow_range(self.station.head(u, self.flows), self.station.storage)
                by_mw = np.maximum(least - mw, mw - most) / group.unit.most
                by_flow = np.where(on, np.maximum(low - flow, flow - high), np.abs(flow)) / group.unit.full_flow
                furthest = max(furthest, by_mw[on].max(initial=0), by_flow.max())
        return float(furthest)

    def capacity(self, periods: Periods) -> Floats:
        """[period]: the MW that the plant's own capacity, outages and limits allow."""
        p, fleet = self.house.owner, periods.fleet
        plant = periods.study.plants[p]
        top = plant.curve.at(self.station.storage)[1].max(axis=1) if plant.curve_is_typed else np.inf
        rated = min(plant.max_generation, plant.curve.generations.max())
        is_limited = fleet.capacity[:, p] < rated * (1 - 1e-9)
        whole = plant.row["Max generation"] or sum(unit.most for unit in self.house.units)
        own = np.where(is_limited, fleet.capacity[:, p], whole if plant.max_generation else 0)
        return np.asarray(fleet.availability[:, p] * np.minimum(own, top))

    def most_generation(self, periods: Periods) -> Floats:
        """[period]: with the study's Reserve held back from all that is in service."""
        reserve, plant = periods.study.settings.reserve, periods.study.plants[self.house.owner]
        if not reserve:
            return self.capacity(periods)
        share = sum(len(g.members) * g.most for g in self.house.groups) / sum(unit.most for unit in self.house.units)
        top = np.minimum(plant.curve.at(self.station.storage)[1].max(axis=1), plant.max_generation)
        return np.asarray(np.minimum(self.capacity(periods), share * top) / (1 + reserve))


@dataclass
class Sums:
    """What a house's units add up to in one period."""

    flow: Terms = field(default_factory=dict)
    mw: Terms = field(default_factory=dict)
    least: Terms = field(default_factory=dict)  # the MW to which those that run could go
    most: Terms = field(default_factory=dict)


def less(terms: Terms, others: Terms) -> Terms:
    return terms | {column: terms.get(column, 0.0) - entry for column, entry in others.items()}


def add_houses(
    more: Additions, periods: Periods, runs: Sequence[Running], sums: Sequence[Sequence[Sums]]
) -> dict[tuple[int, int, int], int]:
    """A plant's turbine flow and generation are its units'. Returns the columns for lacking reserve, as in `reserves`.

    Up:     Σ_plants min(what the running units could give, the plant's capacity) − generation + lack ≥ the reserve
    Down:   Σ_plants generation − the least that the running units give + lack ≥ the reserve
    """
    steps, fleet = more.chain.steps, periods.fleet
    held: dict[tuple[int, int, int], Terms] = {(t, a, way): {} for t, a, way in np.argwhere(fleet.reserves).tolist()}
    size = max(unit.most for unit in periods.study.units)
    for run, own in zip(runs, sums, strict=True):
        p = run.house.owner
        if run.house.pumps:
            for step, each in zip(steps, own, strict=False):
                more.row(less(each.flow, summed(step.positions["pumped"][p])), 0, 0)
            continue
        a = periods.study.power.area_of(periods.study.plants[p].area)
        capacities, mosts = run.capacity(periods), run.most_generation(periods)
        for t, (step, each) in enumerate(zip(steps, own, strict=False)):
            made = generation(step, p)
            more.row(less(each.flow, summed(step.positions["segment"][p])), 0, 0)
            more.row(less(each.mw, made), 0, 0)
            more.row(made, most=mosts[t])
            if (t, a, 0) in held:
                room = more.column(np.inf, size)
                more.row(less(made | {room: 1}, each.most), most=0)
                more.row(made | {room: 1}, most=capacities[t])
                held[t, a, 0][room] = 1
            if (t, a, 1) in held:
                room = more.column(np.inf, size)
                more.row(less(each.least | {room: 1}, made), most=0)
                held[t, a, 1][room] = 1
    lacking = {}
    for key, terms in held.items():
        step = steps[key[0]]
        lacking[key] = more.column(np.inf, size, step.weight * fleet.reserve_penalty * step.given.figures.hours[0])
        more.row(terms | {lacking[key]: 1}, least=fleet.reserves[key])
    return lacking
