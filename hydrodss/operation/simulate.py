"""Following a policy through many futures."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from datetime import date

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats
from hydrodss.cells.problems import Place, refusal
from hydrodss.cells.when import When
from hydrodss.dispatch.conditions import ForwardRange, Outcome, Start
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.dispatch.given import Given
from hydrodss.dispatch.paths import solve_paths
from hydrodss.dispatch.result import Dispatch
from hydrodss.dispatch.solvers.lp import Answers, Batch
from hydrodss.operation.control import Course
from hydrodss.operation.ledger import Ledger
from hydrodss.operation.schedule_tables import Record, frame, level_of, system_energy
from hydrodss.progress import Monitor
from hydrodss.scenarios.paths import Paths
from hydrodss.study.figures import Figures
from hydrodss.study.parts.limit_kinds import MIN_SPILL
from hydrodss.study.parts.limits import Outage
from hydrodss.study.study import Study

PERCENTILES = {"p10": 0.1, "p50": 0.5, "p90": 0.9}
NOTICEABLE = 1e-4  # of a plant's turbine flow or of the load: less is not counted as spill or shortage


@dataclass(frozen=True)
class WhatIf:
    """Changes to the futures that the policy was not trained for. The first three are factors."""

    inflow: float = 1.0
    price: float = 1.0
    load: float = 1.0
    drought_years: int = 0  # the driest scenario-year, that many times over from the start
    outage: tuple[str, date, date, float] | None = None  # plant, first day, last day, MW out

    def __post_init__(self) -> None:
        if not all(0 <= figure < 1000 for figure in (self.inflow, self.price, self.load, self.drought_years)):
            raise refusal("What if", "Give factors and years of 0 or more, such as 0.8 for a fifth less.")

    def __str__(self) -> str:
        parts = [
            f"{name} × {getattr(self, name):g}" for name in ("inflow", "price", "load") if getattr(self, name) != 1
        ]
        parts += [f"a drought of {self.drought_years} years"] * (self.drought_years > 0)
        return ", ".join(parts + (["{} {} to {}, {:g} MW out".format(*self.outage)] if self.outage else []))

    def with_outage(self, study: Study) -> Study:
        if self.outage is None:
            return study
        name, first, last, mw = self.outage
        p = study.plant_named(name, "What if")
        if last < first or not mw > 0 or last < study.steps[0].start or first >= study.steps[-1].end:
            raise refusal("What if", "An outage needs MW above 0 and its first and last day, in order, in the horizon.")
        when = When.between(first, date.fromordinal(last.toordinal() + 1))
        outage = Outage(p, when, mw, "What if", Place("What if"))
        return replace(study, outages=(*study.outages, outage))


def run_paths(
    dispatcher: Dispatcher,
    course: Course,
    figures: Sequence[Figures],
    paths: Paths,
    solve: Callable[[Batch], Answers],
    monitor: Monitor,
) -> Iterator[Ledger]:
    """One audited ledger for each step, over all the paths."""
    study, regimes = dispatcher.study, np.eye(len(course.policy.regimes))
    storage = np.tile(study.start_storage, (len(paths.names), 1))
    previous = np.full(len(storage), course.regime)
    for t, (step, f) in enumerate(zip(study.steps, figures, strict=True)):
        monitor.advance("Simulating", t / len(figures))
        level, parts, members = np.zeros(len(storage)), [], []
        for regime in np.unique(previous):
            level[previous == regime] = course.level(
                t, regimes[regime], storage[previous == regime][:, study.reservoirs]
            )
        for regime in np.unique(paths.regime[:, t]):
            k = np.flatnonzero(paths.regime[:, t] == regime)
            outcome = Outcome.of(paths.inflow[k, t], paths.load[k, t], paths.price[k, t])
            given = Given(
                f,
                Start.at(study, f, storage[k]),
                outcome,
                ForwardRange.fixed(level[k]),
                course.to_go(t, regimes[regime]),
            )
            parts.append(solve_paths(dispatcher, given, solve))
            members.append(k)
        back = np.argsort(np.concatenate(members))
        joined = (
            np.concatenate([getattr(part, field.name) for part in parts], axis=-1)[..., back]
            for field in fields(Dispatch)[1:]
        )
        ledger = Ledger(study, step, Dispatch(f, *joined)).audited()
        yield ledger
        storage = np.clip(ledger.dispatch.end.T, *np.array([[p.min_storage, p.max_storage] for p in study.plants]).T)
        previous = paths.regime[:, t]


def percentiles(values: Floats, probability: Floats) -> Floats:
    """[mean and PERCENTILES, row], from values [row, path]."""
    order = np.argsort(values, axis=1)
    reached, ranked = np.cumsum(probability[order], axis=1), np.take_along_axis(values, order, axis=1)
    at = [(reached < share - 1e-12).sum(axis=1).clip(max=len(probability) - 1) for share in PERCENTILES.values()]
    return np.array([values @ probability, *(ranked[np.arange(len(values)), n] for n in at)])


class Tally:
    """Sums up a simulation step by step, so that its dispatches need not all be kept."""

    def __init__(self, paths: Paths) -> None:
        self.paths, self.discount = paths, 1.0
        self.totals: dict[str, Floats] = {}
        self.starts: list[Floats] = []  # [step][plant, path]
        self.end = self.end_value = np.zeros(0)
        self._ranges: list[Record] = []
        self._chances: list[Record] = []
        self._ever: dict[tuple[str, str], Floats] = {}

    def add(self, ledger: Ledger) -> None:
        study, d, probability = ledger.study, ledger.dispatch, self.paths.probability
        self.discount *= d.figures.discount
        self.starts.append(d.start)
        self.end, self.end_value = d.end, self.discount * d.to_go
        energy, spill = system_energy(ledger), ledger.volume(d.spill) / d.figures.days
        unserved = ledger.energy(d.shortfall).sum(axis=0) / 1000 + energy["shortage_gwh"]
        system = {
            "generation_gwh": energy["hydro_gwh"],
            "trade_gwh": energy["spot_gwh"] + energy["forward_gwh"],
            "unserved_gwh": unserved,
            "revenue": ledger.cash,
        }
        discounted = {"cash": self.discount * ledger.cash, "penalties": self.discount * ledger.penalties}
        for name, figure in (discounted | system).items():
            self.totals[name] = self.totals.get(name, 0) + figure
        rows = {(name, ""): figure for name, figure in system.items()}
        events = {
            ("Spill", ""): np.zeros(len(probability), bool),
            ("Shortage", ""): unserved > NOTICEABLE * energy["load_gwh"] + 1e-9,
        }
        events["Missed limit", ""] = ledger.misses.any(axis=0) | (d.missing_water > 1e-9).any(axis=0)
        for p, plant in enumerate(study.plants):
            rows["end_storage", plant.name] = d.end[p]
            rows["generation_gwh", plant.name] = ledger.energy(d.generation[p]) / 1000
            if plant.levels:
                rows["end_level", plant.name] = level_of(plant, d.end[p])
            if plant.max_generation > 0:  # at a lake with no station, all release is spill
                events["Spill", plant.name] = spill[p] > NOTICEABLE * plant.curve.flows.max() + _least_spill(ledger, p)
                events["Spill", ""] = events["Spill", ""] | (events["Spill", plant.name] & (p in study.reservoirs))
        for limit, misses in zip(study.soft_limits, ledger.misses, strict=True):
            key = "Missed limit", f"{limit.owner_name}, {limit.kind.name}"
            events[key] = events.get(key, False) | (misses > 0)
        start = {"start": ledger.step.start}
        for (quantity, plant_name), figures in zip(
            rows, percentiles(np.array(list(rows.values())), probability).T, strict=True
        ):
            self._ranges.append(
                start
                | {"quantity": quantity, "plant": plant_name}
                | dict(zip(["mean", *PERCENTILES], figures, strict=True))
            )
        for key, happens in events.items():
            self._ever[key] = self._ever.get(key, False) | happens
            self._chances.append(
                start
                | {
                    "event": key[0],
                    "item": key[1],
                    "chance": probability @ happens,
                    "chance_by_then": probability @ self._ever[key],
                }
            )

    @property
    def values(self) -> Floats:
        return self.totals["cash"] + self.totals["penalties"] + self.end_value

    def tables(self) -> dict[str, pd.DataFrame]:
        totals = {"value": self.values, "end_value": self.end_value} | self.totals
        summary = percentiles(np.array(list(totals.values())), self.paths.probability)
        return {
            "ranges": frame(self._ranges),
            "chances": frame(self._chances),
            "paths": pd.DataFrame({"path": self.paths.names, "probability": self.paths.probability} | totals),
            "totals": pd.DataFrame(
                {"quantity": list(totals)} | dict(zip(["mean", *PERCENTILES], summary, strict=True))
            ),
        }


def _least_spill(ledger: Ledger, plant: int) -> float:
    """Spill that a Min spill asks for is no mishap."""
    limits = zip(ledger.study.soft_limits, ledger.dispatch.figures.limit, strict=True)
    return max([0.0, *(value for limit, value in limits if limit.owner == plant and limit.kind is MIN_SPILL)])
