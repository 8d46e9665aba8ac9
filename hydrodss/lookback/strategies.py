"""The ways of running the reservoirs through a stretch of the record. Each gives a row for every step."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.audit.ledger import Ledger
from hydrodss.dispatch.conditions import Outcome
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.inputs.happened import Happened
from hydrodss.lookback.held import Operation
from hydrodss.lookback.record import Stretch
from hydrodss.lookback.replay import Replay, end_storage
from hydrodss.planning.foresight import Foresight
from hydrodss.planning.schedule_tables import system_energy
from hydrodss.planning.simulate import run_paths
from hydrodss.policy.policy import Options
from hydrodss.policy.workers import Workers
from hydrodss.progress import Monitor
from hydrodss.scenarios.paths import Paths, with_judged_regimes
from hydrodss.study.figures.steps import step_figures
from hydrodss.study.model.study import Study
from hydrodss.whatif.normal_year import Steady, from_storages

# Foresight is one LP for as many years as have about this many plant-steps; a longer record is taken in turns.
LARGEST_LP = 8_000  # its time grows with the square
FAR_ENOUGH = 10  # years, at the least
YEARS_BEYOND = 5  # that each turn looks past those that it keeps
HEAD_ROUNDS = 3


@dataclass(frozen=True, eq=False)
class Stepped:
    """One step of one strategy."""

    start: date
    end: date
    storage: Floats  # at its start, by stock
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
        plain = {name: float(figure) for name, figure in totals.items()}
        return cls(ledger.step.start, ledger.step.end, d.start_stocks[:, 0], end_storage(ledger), plain)


def followed(steady: Steady, stretch: Stretch, paths: Paths, storage: Floats, monitor: Monitor) -> list[Stepped]:
    """By the water values, knowing nothing past the step."""
    study = from_storages(steady.study, stretch.steps, storage)
    middle = len(steady.policy.regimes) // 2
    paths = with_judged_regimes(paths, study, steady.outcomes_over(stretch.steps), middle)
    figures = step_figures(study, stretch.steps)
    course = steady.course(stretch.steps[0].start, middle)
    with Workers(Options(workers=1), monitor) as workers:
        return list(
            map(Stepped.of, run_paths(Dispatcher(study, figures), course, figures, paths, workers.submit, monitor))
        )


def operated(steady: Steady, stretch: Stretch, storage: Floats, happened: Happened, monitor: Monitor) -> list[Stepped]:
    """As the real operation was."""
    study, count = from_storages(steady.study, stretch.steps, storage), len(stretch.steps)
    course = steady.course(stretch.steps[0].start, 0)
    # The fuel values count on a hydro that follows the water values. So fuel is burnt as best suits the real releases.
    reach = len(steady.study.steps) * years_foreseen(steady.study) if len(study.carried) > len(study.reservoirs) else 1
    to_go = [course.to_go(t, steady.any_regime) if (count - 1 - t) % reach == 0 else None for t in range(count)]
    lakes = study.start_storage
    operation = Operation.of(happened, stretch.steps, stretch.inflow, lakes, np.ones(stretch.inflow.shape, bool))
    ledgers, penalties = Replay(study, _outcomes(stretch, study), to_go, [{}] * count).held_to(operation, monitor)
    return list(map(Stepped.of, ledgers, penalties))


def _outcomes(stretch: Stretch, study: Study) -> list[Outcome]:
    paths = stretch.paths(study)
    return [Outcome.among(paths, (0, t)) for t in range(len(stretch.steps))]


def years_foreseen(study: Study) -> int:
    """Of a study from `every_year`."""
    return max(LARGEST_LP // (len(study.steps) * len(study.plants)), FAR_ENOUGH)


def foreseen(steady: Steady, stretch: Stretch, storage: Floats, heads: Floats, monitor: Monitor) -> list[Stepped]:
    """The best schedule for the known inflows, undiscounted as the yearly values are. `heads` are the policy's."""
    per_year, count = len(steady.study.steps), len(stretch.steps)
    reach = per_year * years_foreseen(steady.study)
    rows: list[Stepped] = []
    while len(rows) < count:
        monitor.advance("Perfect foresight", len(rows) / count)
        part, near = stretch.part(len(rows), len(rows) + reach), heads[len(rows) : len(rows) + reach]
        study = from_storages(steady.study, part.steps, rows[-1].end_storage if rows else storage)
        figures = [replace(f, discount=1.0) for f in step_figures(study, study.steps)]
        to_go = steady.course(part.steps[0].start, 0).to_go(len(figures) - 1, steady.any_regime)
        outcomes = _outcomes(part, study)
        foresight = Foresight(Dispatcher(study, figures), figures, outcomes, to_go, surfaces_at=near, smooth=False)
        ledgers = foresight.best(monitor, None if rows else near, HEAD_ROUNDS).ledgers
        is_last = len(rows) + reach >= count
        rows += map(Stepped.of, ledgers if is_last else ledgers[: -YEARS_BEYOND * per_year])
    return rows
