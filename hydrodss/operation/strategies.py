"""The ways of running the reservoirs through a stretch of the record. Each gives a row for every step."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.dispatch.conditions import Outcome
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.operation.foresight import Foresight
from hydrodss.operation.held import Held, Operation
from hydrodss.operation.ledger import Ledger
from hydrodss.operation.normal_year import Steady, from_storages
from hydrodss.operation.record import Stretch
from hydrodss.operation.schedule_tables import system_energy
from hydrodss.operation.simulate import run_paths
from hydrodss.policy.policy import Options
from hydrodss.policy.workers import Workers
from hydrodss.progress import Monitor
from hydrodss.scenarios.paths import with_judged_regimes
from hydrodss.study.curves import Surface
from hydrodss.study.figures import Figures, step_figures
from hydrodss.study.study import Study

# Foresight is one LP for as many years as have about this many plant-steps; a longer record is taken in turns.
LARGEST_LP = 4_200
YEARS_BEYOND = 1  # that each turn looks past those that it keeps
HEAD_ROUNDS = 3


@dataclass(frozen=True, eq=False)
class Stepped:
    """One step of one strategy."""

    start: date
    end: date
    storage: Floats  # at its start, by plant
    end_storage: Floats
    totals: dict[str, float]

    @classmethod
    def of(cls, ledger: Ledger, penalties: float | None = None) -> "Stepped":
        study, d, energy = ledger.study, ledger.dispatch, system_energy(ledger)
        at_stations = np.array([plant.curve.hk(plant.max_storage) for plant in study.plants])
        totals = {
            "cash": ledger.cash[0],
            "penalties": ledger.penalties[0] if penalties is None else penalties,
            "inflow_gwh": 24 * d.figures.days * study.full_cascade_hk @ d.inflow[:, 0] / 1000,
            "hydro_gwh": energy["hydro_gwh"][0],
            "thermal_gwh": energy["thermal_gwh"][0],
            "spill_gwh": 24 * d.figures.days * at_stations @ ledger.spilled[:, 0] / 1000,
            "unserved_gwh": ledger.energy(d.shortfall).sum() / 1000 + energy["shortage_gwh"][0],
        }
        empty, full = np.array([[plant.min_storage, plant.max_storage] for plant in study.plants]).T
        plain = {name: float(figure) for name, figure in totals.items()}
        return cls(ledger.step.start, ledger.step.end, d.start[:, 0], d.end[:, 0].clip(empty, full), plain)


def followed(
    steady: Steady, stretch: Stretch, storage: Floats, monitor: Monitor, operation: Operation | None = None
) -> list[Stepped]:
    """By the water values, knowing nothing past the step. Reservoirs that are in `operation` do as it says."""
    study = from_storages(steady.study, stretch.steps, storage)
    middle = len(steady.policy.regimes) // 2
    paths = with_judged_regimes(stretch.paths(study), study, steady.outcomes_over(stretch.steps), middle)
    held = Held.to(study, operation) if operation else Held(study, ())
    figures = step_figures(held.study, stretch.steps)
    course = steady.course(stretch.steps[0].start, middle)
    with Workers(Options(workers=1), monitor) as workers:
        ledgers = run_paths(Dispatcher(held.study, figures), course, figures, paths, workers.solve, monitor)
        return [Stepped.of(ledger, held.penalties(ledger)) for ledger in ledgers]


def years_foreseen(study: Study) -> int:
    """Of a study from `every_year`."""
    return max(LARGEST_LP // (len(study.steps) * len(study.plants)), 1 + YEARS_BEYOND)


def _evaporating_as_at(study: Study, storages: Floats) -> tuple[Study, list[Figures]]:
    """Each lake loses what it would at those storages [step, plant]. Finding its own surfaces takes nine solves."""
    shares, plants = np.ones(storages.shape), list(study.plants)
    for p, plant in enumerate(study.plants):
        if plant.surface and plant.surface.varies:
            largest = float(plant.surface.areas.max())
            shares[:, p] = np.interp(storages[:, p], plant.surface.storages, plant.surface.areas) / largest
            plants[p] = replace(plant, surface=Surface.constant(largest))
    steps = zip(step_figures(study, study.steps), shares, strict=True)
    return replace(study, plants=tuple(plants)), [replace(f, evaporation=share * f.evaporation) for f, share in steps]


def foreseen(steady: Steady, stretch: Stretch, storage: Floats, heads: Floats, monitor: Monitor) -> list[Stepped]:
    """The best schedule for the known inflows, undiscounted as the yearly values are. `heads` are the policy's."""
    per_year, count = len(steady.study.steps), len(stretch.steps)
    reach = per_year * years_foreseen(steady.study)
    rows: list[Stepped] = []
    while len(rows) < count:
        monitor.advance("Perfect foresight", len(rows) / count)
        part = stretch.part(len(rows), len(rows) + reach)
        study = from_storages(steady.study, part.steps, rows[-1].end_storage if rows else storage)
        study, figures = _evaporating_as_at(study, heads[len(rows) : len(rows) + reach])
        figures = [replace(f, discount=1.0) for f in figures]
        paths = part.paths(study)
        outcomes = [Outcome.of(*each) for each in zip(paths.inflow[0], paths.load[0], paths.price[0], strict=True)]
        to_go = steady.course(part.steps[0].start, 0).to_go(len(figures) - 1, steady.any_regime)
        foresight = Foresight(Dispatcher(study, figures), figures, outcomes, to_go)
        ledgers = foresight.best(monitor, None if rows else heads[:reach], HEAD_ROUNDS).ledgers
        is_last = len(rows) + reach >= count
        rows += map(Stepped.of, ledgers if is_last else ledgers[: -YEARS_BEYOND * per_year])
    return rows
