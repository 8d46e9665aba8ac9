"""What really happened, day by day, with the blanks that the water balance and the curves can fill."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from itertools import pairwise

import numpy as np

from hydrodss.arrays import Flags, Floats, Ints
from hydrodss.cells.problems import Problem
from hydrodss.inputs.spreading import levelled, scaled
from hydrodss.study.figures.evaporation import CMS_DAYS_PER_MM_KM2
from hydrodss.study.model.actuals import FLOWS, GENERATION, INFLOW, LOAD, OWNERS, PRICE, SPILL, STORAGE, TURBINE, Actual
from hydrodss.study.model.calendar import Days, Step
from hydrodss.study.model.study import Study
from hydrodss.study.reading.actuals import LONGEST_MONTH, SAME_STORAGE
from hydrodss.study.reading.actuals_checks import agree, possible_figures

Anchors = Mapping[date, Mapping[str, float]]  # storages that plans began from, by day and plant
Shapes = Mapping[str, tuple[date, Floats]]  # by column: a first day, and figures [day, owner] from then on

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
    """Of two figures for the same day, the later among `actuals` wins. NaN is unknown.

    A mean is the same on all its days, unless `like` has a shape for its column.
    """

    def __init__(self, study: Study, actuals: Sequence[Actual], anchors: Anchors, like: Shapes | None = None) -> None:
        self.study = study
        self.warnings: list[Problem] = []
        self.replacing: list[Actual] = []  # those that take the place of other figures
        self.impossible: list[Problem] = []  # storages and flows that no inflow can lead to
        self.start = min((each.start for each in actuals), default=study.steps[0].start)
        self.end = max((each.end for each in actuals), default=self.start)
        days = (self.end - self.start).days
        plants = [plant.name for plant in study.plants]
        self._names = owner_names(study)
        self._actuals = [each for each in actuals if each.owner in self._names[each.column]]
        self._daily = {name: np.full((days, len(self._names[name])), np.nan) for name in OWNERS if name != STORAGE}
        self._storage = np.full((days + 1, len(plants)), np.nan)  # at the start of each day, where measured
        # Whether the start of each day lies within a row's period.
        self._inside = {name: np.zeros((days + 1, each.shape[1]), bool) for name, each in self._daily.items()}
        self._read: dict[tuple[int, int], float] = {}  # the storages that rows give
        self._like = {name: self._on_own_days(*shape) for name, shape in (like or {}).items()}
        for day, storages in anchors.items():
            if self.start <= day <= self.end:
                self._storage[self._at(day)] = [storages.get(name, np.nan) for name in plants]
        for actual in self._actuals:
            self._enter(actual)
        self._inside[STORAGE] = np.isnan(self._storage)
        self._possible = possible_figures(study)
        heads = self._heads()
        self._evaporated = self._evaporation(heads)
        self._complete_stations(heads)
        self._net = np.column_stack([self._net_release(p) for p in range(len(plants))])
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
        """[day, plant], at the start of each day: in step with the days between measurements up to a month apart."""
        wanted = np.array([self._at(day) for day in days])
        storages = np.full((len(days), len(self.study.plants)), np.nan)
        shape = self._like.get(STORAGE, np.zeros(self._storage.shape))
        for p, column in enumerate((self._storage - shape).T):
            known = np.flatnonzero(~np.isnan(column))
            if len(known):
                before = known[(np.searchsorted(known, wanted, "right") - 1).clip(min=0)]
                after = known[np.searchsorted(known, wanted).clip(max=len(known) - 1)]
                between = np.interp(wanted, known, column[known], left=np.nan, right=np.nan)
                between += shape[wanted.clip(0, len(shape) - 1), p]
                storages[:, p] = np.where(after - before <= LONGEST_MONTH, between, np.nan)
        return storages

    def first_storages(self) -> Floats:
        """Those that the study starts from, unless rows say otherwise."""
        study, day = self.study, self._at(self.study.steps[0].start)
        read = [self._read.get((day, p), plant.start_storage) for p, plant in enumerate(study.plants)]
        apart = np.abs(read - study.start_storage) > [
            SAME_STORAGE * (p.max_storage - p.min_storage) for p in study.plants
        ]
        return study.within_range(np.where(apart, read, study.start_storage))

    def closes(self, columns: Sequence[str], steps: Sequence[Step]) -> Flags:
        """[step, plant]: whether rows of those columns end with the step, or nearer to its end than to any other's."""
        edges = np.array([self._at(steps[0].start), *(self._at(step.end) for step in steps)])
        closes = np.zeros((len(edges), len(self.study.plants)), bool)
        days, plants = np.nonzero(~np.any([self._inside[column] for column in columns], axis=0))
        closes[np.searchsorted((edges[1:] + edges[:-1]) / 2, days), plants] = True
        return closes[1:]

    def reach(self, start: date, end: date) -> date | None:
        """The day up to which every figure that is given for those days goes on; None if none is.

        Storages that are read on the way do not hold back the flows, if it is known where the lakes then stood.
        """
        ends: dict[tuple[str, str], date] = {}
        for each in self._actuals:
            if each.start < end and start < each.end:
                ends[each.column, each.owner] = max(each.end, ends.get((each.column, each.owner), start))
        if not ends:
            return None
        reach = min([end, *(day for (column, _), day in ends.items() if column != STORAGE)])
        unknown = np.isnan(self.storages([reach])[0]) | (not self.has_flows(start, end))
        lakes = [name for name, lacks in zip(self._names[STORAGE], unknown, strict=True) if lacks]
        return min([reach, *(ends.get((STORAGE, name), reach) for name in lakes)])

    def has_flows(self, start: date, end: date) -> bool:
        """Whether anything but storages is given for those days."""
        return any(each.column != STORAGE and each.start < end and start < each.end for each in self._actuals)

    def net_releases(self, start: date, end: date) -> Floats:
        """Each plant's mean outflow and evaporation, less what the plants above sent it."""
        if start < self.start or end > self.end:
            return np.full(len(self.study.plants), np.nan)
        return self._net[self._at(start) : self._at(end)].mean(axis=0)

    def _at(self, day: date) -> int:
        return (day - self.start).days

    def _on_own_days(self, first: date, shape: Floats) -> Floats:
        """Days before and after the shape's are like its first and its last."""
        days = np.arange(len(self._storage)) - self._at(first)
        return shape[days.clip(0, len(shape) - 1)]

    def _spread(self, column: str, n: int, days: Ints, mean: float) -> Floats | float:
        if column not in self._like or len(days) == 1:
            return mean
        shape = self._like[column][days, n]
        return levelled(shape, mean) if column in FLOWS else scaled(shape, mean, shape.mean())

    def _enter(self, actual: Actual) -> None:
        n, first, end = self._names[actual.column].index(actual.owner), self._at(actual.start), self._at(actual.end)
        if actual.column == STORAGE:
            if not agree(self._read.get((end, n), actual.figure), actual.figure):
                self.replacing.append(actual)
            self._storage[end, n] = self._read[end, n] = actual.figure
            return
        daily, inside = self._daily[actual.column][first:end, n], self._inside[actual.column][first : end + 1, n]
        if not np.isnan(daily).all() and not agree(np.nanmean(daily), actual.figure):
            self.replacing.append(actual)
        daily[:] = self._spread(actual.column, n, np.arange(first, end), actual.figure)
        inside[:] = True
        inside[[0, -1]] = False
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
        net, known = self._net[:, p], np.flatnonzero(~np.isnan(storage))
        outflow = self._daily[TURBINE][:, p] + self._daily[SPILL][:, p]
        disagreements = []
        for a, b in pairwise(self._ends_of_rows(p, known).tolist()):
            balanced = (storage[b] - storage[a]) / (b - a) + net[a:b].mean()
            blank = np.isnan(inflow[a:b])
            if np.isnan(balanced) or np.diff(known[slice(*np.searchsorted(known, [a, b + 1]))]).max() > LONGEST_MONTH:
                continue
            if blank.any():
                rest = (balanced * (b - a) - np.nansum(inflow[a:b])) / blank.sum()
                if not self._can_be(p, a, b, balanced):
                    continue
                inflow[a:b][blank] = self._spread(INFLOW, p, a + np.flatnonzero(blank), rest)
                self._inside[INFLOW][a + 1 : b, p] |= blank[1:] & blank[:-1]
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

    def _ends_of_rows(self, p: int, days: Ints) -> Ints:
        """Of those days, the nearest to the ends of the rows in a plant's balance, which is unknown within one."""
        involved = [k for k, plant in enumerate(self.study.plants) if p in (k, plant.flows_to, plant.spills_to)]
        insides = [np.any([self._inside[column][:, k] for column in FLOWS], axis=0) for k in involved]
        for inside in [*insides, self._inside[INFLOW][:, p]] if len(days) else []:
            nearest = np.searchsorted((days[1:] + days[:-1]) / 2, np.flatnonzero(~inside))
            days = days[np.unique(nearest)]
        return days

    def _can_be(self, p: int, a: int, b: int, inflow: float) -> bool:
        """A flood that comes from above may be gauged a day late here."""
        name, start = self.study.plants[p].name, self.start + timedelta(a)
        outflow = self._daily[TURBINE][a:b, p] + self._daily[SPILL][a:b, p]
        arriving = (outflow - self._net[a:b, p]).mean().clip(min=0)
        if self._possible[INFLOW, name].allows(max(inflow, min(inflow + arriving, 0)), b - a):
            return True
        own = [each for each in self._actuals if each.owner == name and OWNERS[each.column] == "Plant"]
        own = [each for each in own if start < each.end and self._at(each.start) < b]
        place = max(reversed(own), key=lambda each: each.column == STORAGE).place
        message = (
            f"With its flows, {name}'s storage of {self._storage[a, p]:,.6g} cms-d on {start} and of "
            f"{self._storage[b, p]:,.6g} on {self.start + timedelta(b)} takes an inflow of {inflow:,.4g} m³/s, which "
            f"cannot be: {self._possible[INFLOW, name].why}. Correct a storage or a flow."
        )
        # A plan's start may be an estimate, whose error a few days cannot absorb.
        is_certain = b - a > 7 or {(a, p), (b, p)} <= self._read.keys()
        (self.impossible if is_certain else self.warnings).append(Problem("warning", place, message))
        return False

    def _warn(self, column: str, p: int, message: str, day: date = date.min) -> None:
        name = self.study.plants[p].name
        actual = next(each for each in self._actuals if (each.column, each.owner) == (column, name) and each.end > day)
        self.warnings.append(Problem("warning", actual.place, message))
