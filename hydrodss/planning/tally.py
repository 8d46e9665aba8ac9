"""Summing up a simulation step by step, so that its dispatches need not all be kept."""

from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from hydrodss.arrays import Flags, Floats
from hydrodss.audit.ledger import Ledger
from hydrodss.daily.routing import River
from hydrodss.daily.watch import Watch
from hydrodss.planning.money import Takings
from hydrodss.planning.schedule_tables import MISSING_WATER, energy_values, level_of, system_energy
from hydrodss.planning.simulate import PERCENTILES, percentiles
from hydrodss.planning.stock_figures import drawn
from hydrodss.planning.stored_energy import stored_by_area
from hydrodss.scenarios.paths import Paths

SPILL, SHORTAGE, MISSED = "Spill", "Shortage", "Missed limit"
ANYWHERE = ""
STORED, AREA_STORED, AREA_PRICE = "stored_gwh", "area_stored_gwh", "area_price"
NOTICEABLE = 1e-4  # of the load: less is not counted as a shortage
SUMMARY = ("mean", *PERCENTILES)

Key = tuple[str, str]  # a quantity or an event, and whose it is


class Tally:
    """With `fans`, it also keeps the ranges of the grid and of water values, which only a simulation shows.

    With a `watch`, it follows the futures by the day, and keeps the ranges of outflow.
    """

    def __init__(self, paths: Paths, fans: bool = False, watch: Watch | None = None) -> None:
        self.paths = paths
        self.watch = watch
        self.discount = 1.0  # from the end of the last step added to the first day
        self.takings: list[Takings] = []
        self.totals: dict[str, Floats] = {}
        self.starts: list[Floats] = []  # [step][stock, path]
        self.end = np.zeros(0)  # [stock, path]
        self._fans = fans
        self._ranges: list[tuple[date, list[Key], Floats]] = []
        self._chances: list[tuple[date, list[Key], Floats]] = []
        self._ever: dict[Key, Flags] = {}

    def add(self, ledger: Ledger) -> None:
        dispatch, probability = ledger.dispatch, self.paths.probability
        self.discount *= dispatch.figures.discount
        self.takings.append(Takings.of(ledger))
        self.starts.append(dispatch.start_stocks)
        self.end = dispatch.end_stocks

        system = _system_figures(ledger)
        discounted = {"cash": self.discount * ledger.cash, "penalties": self.discount * ledger.penalties}
        for name, figure in (discounted | system).items():
            self.totals[name] = self.totals.get(name, 0) + figure
        figures = (
            {(name, ""): figure for name, figure in system.items()} | _plant_figures(ledger) | _stock_figures(ledger)
        )
        figures |= _area_figures(ledger)
        if self._fans:
            figures |= _fan_figures(ledger)
        if self.watch:
            figures |= _outflow_figures(ledger, self.watch.add(ledger))
        summary = percentiles(np.array(list(figures.values())), probability)
        self._ranges.append((ledger.step.start, list(figures), summary.T))

        events = _spills(ledger) | _shortages(ledger) | _misses(ledger)
        for key, happens in events.items():
            self._ever[key] = self._ever.get(key, False) | happens
        chances = [(probability @ happens, probability @ self._ever[key]) for key, happens in events.items()]
        self._chances.append((ledger.step.start, list(events), np.array(chances)))

    @property
    def end_value(self) -> Floats:
        return self.discount * self.takings[-1].to_go

    @property
    def values(self) -> Floats:
        return self.totals["cash"] + self.totals["penalties"] + self.end_value

    def ranges(self) -> pd.DataFrame:
        return _by_step(self._ranges, ("quantity", "plant"), SUMMARY)

    def chances(self) -> pd.DataFrame:
        return _by_step(self._chances, ("event", "item"), ("chance", "chance_by_then"))


def _by_step(
    steps: list[tuple[date, list[Key], Floats]], key_names: tuple[str, str], names: tuple[str, ...]
) -> pd.DataFrame:
    keys = pd.DataFrame([(start, *key) for start, keys, _ in steps for key in keys], columns=["start", *key_names])
    figures = np.vstack([figures for *_, figures in steps])
    return keys.assign(**dict(zip(names, figures.T, strict=True)))


def _unserved(ledger: Ledger) -> Floats:
    """MWh, as [area, path]."""
    return ledger.energy(ledger.dispatch.shortfall + ledger.power["shortage"])


def _system_figures(ledger: Ledger) -> dict[str, Floats]:
    energy = system_energy(ledger)
    return {
        "generation_gwh": energy["hydro_gwh"],
        "trade_gwh": energy["spot_gwh"] + energy["forward_gwh"],
        "unserved_gwh": _unserved(ledger).sum(axis=0) / 1000,
        "revenue": ledger.cash,
    }


def _plant_figures(ledger: Ledger) -> dict[Key, Floats]:
    dispatch, figures = ledger.dispatch, {}
    generation = ledger.energy(dispatch.generation) / 1000
    for p, plant in enumerate(ledger.study.plants):
        figures["end_storage", plant.name] = dispatch.end[p]
        figures["generation_gwh", plant.name] = generation[p]
        if plant.levels:
            figures["end_level", plant.name] = level_of(plant, dispatch.end[p])
    return figures


def _outflow_figures(ledger: Ledger, river: River) -> dict[Key, Floats]:
    by_plant = {"outflow": river.outflow.mean(axis=0), "peak_outflow": river.outflow.max(axis=0)}
    plants = ledger.study.plants
    return {(name, plant.name): flows[p] for name, flows in by_plant.items() for p, plant in enumerate(plants)}


def _stock_figures(ledger: Ledger) -> dict[Key, Floats]:
    dispatch, figures = ledger.dispatch, {}
    for k, stock in ledger.study.other_stocks.items():
        figures["stock_drawn", stock.name] = drawn(ledger)[k]
        if stock.carried:
            figures["end_stock", stock.name] = dispatch.end_stocks[k]
            figures["stock_value", stock.name] = dispatch.stock_value[k]
    return figures


def _area_figures(ledger: Ledger) -> dict[Key, Floats]:
    study, dispatch = ledger.study, ledger.dispatch
    stored = stored_by_area(study, dispatch.end.T).T
    prices = ledger.energy(np.nan_to_num(dispatch.marginal_cost)) / (24 * dispatch.figures.days)
    figures = {(STORED, ""): stored.sum(axis=0)}
    for area, gwh, price in zip(study.power.areas, stored, prices, strict=True):
        figures[AREA_PRICE, area.name] = price
        if len(stored) > 1:
            figures[AREA_STORED, area.name] = gwh
    return figures


def _fan_figures(ledger: Ledger) -> dict[Key, Floats]:
    study, dispatch = ledger.study, ledger.dispatch
    hours = 24 * dispatch.figures.days
    figures = {("inflow_gwh", ""): study.full_cascade_hk @ dispatch.inflow * hours / 1000}
    energy_value, _ = energy_values(study, dispatch.start.T, dispatch.water_value.T)
    for p in study.reservoirs:
        if np.isfinite(energy_value[:, p]).all():
            figures["energy_value", study.plants[p].name] = energy_value[:, p]
    if study.power.thermals:
        thermal = ledger.energy(dispatch.thermal) / 1000
        figures["thermal_gwh", ""] = thermal.sum(axis=0)
        for unit, gwh in zip(study.power.thermals, thermal, strict=True):
            figures["thermal_gwh", unit.name] = gwh
    for line, mwh in zip(study.power.lines, ledger.energy(dispatch.sent), strict=True):
        key = "line_mw", f"{line.source} to {line.target}"
        figures[key] = figures.get(key, 0) + mwh / hours  # lines that run side by side count as one
    return figures


def _spills(ledger: Ledger) -> dict[Key, Flags]:
    study = ledger.study
    events: dict[Key, Any] = {(SPILL, ANYWHERE): ledger.spilling[study.reservoirs].any(axis=0)}
    for plant, spilling in zip(study.plants, ledger.spilling, strict=True):
        if plant.max_generation > 0 or plant.min_storage < plant.max_storage:
            events[SPILL, plant.name] = spilling
    return events


def _shortages(ledger: Ledger) -> dict[Key, Flags]:
    unserved = _unserved(ledger)
    noticeable = NOTICEABLE * ledger.energy(-ledger.power["load"]).sum(axis=0) + 1e-6
    events = {(SHORTAGE, ANYWHERE): unserved.sum(axis=0) > noticeable}
    areas = ledger.study.power.areas
    if len(areas) > 1:
        for area, mwh in zip(areas, unserved, strict=True):
            events[SHORTAGE, area.name] = events[SHORTAGE, ANYWHERE] & (mwh > noticeable / len(areas))
    return events


def _misses(ledger: Ledger) -> dict[Key, Flags]:
    study = ledger.study
    events: dict[Key, Any] = {}
    dry = ledger.dispatch.missing_water > 1e-9
    events[MISSED, ANYWHERE] = ledger.misses.any(axis=0) | dry.any(axis=0)
    for limit, misses in zip(study.soft_limits, ledger.misses, strict=True):
        key = MISSED, f"{limit.owner_name}, {limit.name}"
        events[key] = events.get(key, False) | (misses > 0)
    for p in np.flatnonzero(dry.any(axis=1)):
        events[MISSED, f"{study.plants[p].name}, {MISSING_WATER}"] = dry[p]
    return events
