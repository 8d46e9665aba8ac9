"""What really happened, day by day, with the blanks that the water balance and the curves can fill."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from itertools import pairwise

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.problems import Problem
from hydrodss.study.calendar import Days, Step
from hydrodss.study.parts.actuals import (
    GENERATION,
    INFLOW,
    LOAD,
    LONGEST_MONTH,
    OWNERS,
    PRICE,
    SPILL,
    STORAGE,
    TURBINE,
    Actual,
)
from hydrodss.study.parts.evaporation import CMS_DAYS_PER_MM_KM2
from hydrodss.study.study import Study

Anchors = Mapping[date, Mapping[str, float]]  # storages that plans began from, by day and plant

GAUGED_WITHIN = 0.05  # of the water that passes: a balance that closes this well is taken to agree
LEVEL_WITHIN = 0.001  # of a reservoir's range
CURVE_WITHIN = 0.25  # of the generation that the turbine flow should give


def diverting_plants(study: Study) -> set[int]:
    """Those whose balance has a term that Actuals does not record."""
    routes = [(each.source, each.target) for each in study.waterways]
    routes += [(each.source, each.target) for each in study.lifts]
    return {p for route in routes for p in route if p is not None}


def owner_names(study: Study) -> dict[str, list[str]]:
    """For each column of Actuals, what its figures may be of."""
    return {column: [plant.name for plant in study.plants] for column in OWNERS} | {
        LOAD: [area.name for area in study.power.areas],
        PRICE: [market.name for market in study.power.markets],
    }


class Happened:
    """Of two figures for the same day, the later among `actuals` wins. NaN is unknown."""

    def __init__(self, study: Study, actuals: Sequence[Actual], anchors: Anchors) -> None:
        self.study = study
        self.warnings: list[Problem] = []
        self.start = min((each.start for each in actuals), default=study.steps[0].start)
        self.end = max((each.end for each in actuals), default=self.start)
        days = (self.end - self.start).days
        plants = [plant.name for plant in study.plants]
        self._names = owner_names(study)
        self._actuals = [each for each in actuals if each.owner in self._names[each.column]]
        self._daily = {name: np.full((days, len(self._names[name])), np.nan) for name in OWNERS if name != STORAGE}
        self._storage = np.full((days + 1, len(plants)), np.nan)  # at the start of each day, where measured
        for day, storages in anchors.items():
            if self.start <= day <= self.end:
                self._storage[self._at(day)] = [storages.get(name, np.nan) for name in plants]
        for actual in self._actuals:
            self._enter(actual)
        heads = self._heads()
        self._evaporated = self._evaporation(heads)
        self._complete_stations(heads)
        for p in set(range(len(plants))) - diverting_plants(study):
            self._balance(p)

    def mean(self, column: str, start: date, end: date) -> Floats:
        """By plant, area or market; unknown unless every day is known."""
        if start < self.start or end > self.end:
            return np.full(len(self._names[column]), np.nan)
        return self._daily[column][self._at(start) : self._at(end)].mean(axis=0)

    def means(self, column: str, steps: Sequence[Step]) -> Floats:
        return np.array([self.mean(column, step.start, step.end) for step in steps])

    def storages(self, days: Sequence[date]) -> Floats:
        """[day, plant], at the start of each day: on a straight line between measurements up to a month apart."""
        wanted = np.array([self._at(day) for day in days])
        storages = np.full((len(days), len(self.study.plants)), np.nan)
        for p, column in enumerate(self._storage.T):
            known = np.flatnonzero(~np.isnan(column))
            if len(known):
                before = known[(np.searchsorted(known, wanted, "right") - 1).clip(min=0)]
                after = known[np.searchsorted(known, wanted).clip(max=len(known) - 1)]
                between = np.interp(wanted, known, column[known], left=np.nan, right=np.nan)
                storages[:, p] = np.where(after - before <= LONGEST_MONTH, between, np.nan)
        return storages

    def reach(self, start: date, end: date) -> date | None:
        """The day up to which every figure that is given for those days goes on; None if none is."""
        ends: dict[tuple[str, str], date] = {}
        for each in self._actuals:
            if each.start < end and start < each.end:
                ends[each.column, each.owner] = max(each.end, ends.get((each.column, each.owner), start))
        return min(end, *ends.values()) if ends else None

    def net_release(self, p: int, start: date, end: date) -> float:
        """A plant's mean outflow and evaporation, less what the plants above sent it."""
        if start < self.start or end > self.end:
            return np.nan
        return float(self._net_release(p)[self._at(start) : self._at(end)].mean())

    def _at(self, day: date) -> int:
        return (day - self.start).days

    def _enter(self, actual: Actual) -> None:
        n, first, end = self._names[actual.column].index(actual.owner), self._at(actual.start), self._at(actual.end)
        if actual.column == STORAGE:
            self._storage[end, n] = actual.figure
            return
        self._daily[actual.column][first:end, n] = actual.figure
        if OWNERS[actual.column] == "Plant" and (plant := self.study.plants[n]).min_storage == plant.max_storage:
            self._storage[[first, end], n] = plant.min_storage

    def _heads(self) -> Floats:
        """[day, plant]: each day's storage or, where that is unknown, the study's first."""
        storages = self.storages([self.start + timedelta(n) for n in range(self._at(self.end))])
        return np.where(np.isnan(storages), self.study.start_storage, storages)

    def _evaporation(self, heads: Floats) -> Floats:
        """[day, plant], in m³/s, at the study's rates. The model takes it off, so inflow must not be net of it."""
        lost = np.zeros(heads.shape)
        if any(plant.surface for plant in self.study.plants):
            rates = CMS_DAYS_PER_MM_KM2 * np.nan_to_num(self.study.evaporation.daily(Days(self.start, self.end)))
            for p, plant in enumerate(self.study.plants):
                if plant.surface:
                    lost[:, p] = rates[:, p] * np.interp(heads[:, p], plant.surface.storages, plant.surface.areas)
        return lost

    def _complete_stations(self, heads: Floats) -> None:
        """Turbine flow and generation stand for each other, by the curve at the day's head."""
        turbine, spill, generation = (self._daily[name] for name in (TURBINE, SPILL, GENERATION))
        for p, plant in enumerate(self.study.plants):
            flows, outputs = plant.curve.at(heads[:, p])
            if not flows.any():
                turbine[np.isnan(turbine[:, p]) & ~np.isnan(spill[:, p]), p] = 0
            by_curve = np.full(len(turbine), np.nan)
            for n in np.flatnonzero(~np.isnan(turbine[:, p]) | ~np.isnan(generation[:, p])):
                if np.isnan(turbine[n, p]):
                    turbine[n, p] = np.interp(generation[n, p], np.maximum.accumulate(outputs[n]), flows[n])
                by_curve[n] = np.interp(turbine[n, p], flows[n], outputs[n])
            both = ~np.isnan(generation[:, p])
            given, due = generation[both, p].sum(), by_curve[both].sum()
            if abs(given - due) > CURVE_WITHIN * max(given, due):
                message = f"{plant.name} generated {given / both.sum():,.4g} MW on average, but its curve gives "
                self._warn(GENERATION, p, f"{message}{due / both.sum():,.4g} MW. For totals, put [GWh] in the header.")
            generation[~both, p] = by_curve[~both]
        spill[np.isnan(spill) & ~np.isnan(turbine)] = 0

    def _net_release(self, p: int) -> Floats:
        turbine, spill, plants = self._daily[TURBINE], self._daily[SPILL], self.study.plants
        arriving = turbine[:, [plant.flows_to == p for plant in plants]].sum(axis=1)
        arriving += spill[:, [plant.spills_to == p for plant in plants]].sum(axis=1)
        return turbine[:, p] + spill[:, p] + self._evaporated[:, p] - arriving

    def _balance(self, p: int) -> None:
        """Between two measured storages: inflow = change in storage / days + outflow + evaporation − arrivals."""
        plant, storage, inflow = self.study.plants[p], self._storage[:, p], self._daily[INFLOW][:, p]
        net, known = self._net_release(p), np.flatnonzero(~np.isnan(storage))
        outflow = self._daily[TURBINE][:, p] + self._daily[SPILL][:, p]
        disagreements = []
        for a, b in pairwise(known.tolist()):
            balanced = (storage[b] - storage[a]) / (b - a) + net[a:b].mean()
            blank = np.isnan(inflow[a:b])
            if np.isnan(balanced) or b - a > LONGEST_MONTH:
                continue
            if blank.any():
                inflow[a:b][blank] = (balanced * (b - a) - np.nansum(inflow[a:b])) / blank.sum()
            given = inflow[a:b].mean()
            allowed = GAUGED_WITHIN * max(abs(given), outflow[a:b].mean())
            if abs(given - balanced) > allowed + LEVEL_WITHIN * (plant.max_storage - plant.min_storage) / (b - a):
                disagreements.append((self.start + timedelta(a), given, balanced))
        if disagreements:
            day, given, balanced = disagreements[-1]
            more = f" So do {len(disagreements) - 1} earlier ones." if len(disagreements) > 1 else ""
            message = f"{plant.name}'s inflow from {day}, {given:,.4g} m³/s, disagrees with the water balance, which "
            self._warn(INFLOW, p, f"{message}gives {balanced:,.4g}.{more} The typed figure is used.", day)
        if len(known):  # past the last measurement, the balance gives the storage
            storage[known[-1] + 1 :] = storage[known[-1]] + np.cumsum((inflow - net)[known[-1] :])

    def _warn(self, column: str, p: int, message: str, day: date = date.min) -> None:
        name = self.study.plants[p].name
        actual = next(each for each in self._actuals if (each.column, each.owner) == (column, name) and each.end > day)
        self.warnings.append(Problem("warning", actual.place, message))
