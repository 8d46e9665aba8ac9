"""The backtest: the whole record from end to end, by the water values and by their rivals, all valued alike.

A year's value is its cash less its penalties, plus S(end storages) - S(start storages), where S is the worth of water
on that day of a normal year. Over a run of years the middle terms cancel. Nothing is discounted.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats
from hydrodss.cells.problems import Place, Problem, refusal
from hydrodss.operation.actuals import happened_in
from hydrodss.operation.alternatives import as_trained
from hydrodss.operation.answers import ACTUAL, ACTUAL_YEARS, FORESIGHT, MEAN_ONLY, POLICY, RECORD, Backtest
from hydrodss.operation.happened import Happened
from hydrodss.operation.held import Operation
from hydrodss.operation.normal_year import Steady, every_year, steady_problem
from hydrodss.operation.project import Project
from hydrodss.operation.record import Stretch, trains_on_record, whole_record, whole_years, without_record
from hydrodss.operation.stored_energy import stored_energy
from hydrodss.operation.strategies import Stepped, followed, foreseen, years_foreseen
from hydrodss.operation.subtasks import part_of
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor
from hydrodss.study import sheets
from hydrodss.study.study import Study

HELD_OUT_PARTS = 4
FEWEST_TO_HOLD_OUT = 8  # years: what is left must still make scenarios
FAR_ENOUGH = 10  # years of foresight, beyond which little is left to see
DRIFT = 0.05  # of the stored energy when full
BACKTEST = Place("Backtest")


@dataclass(frozen=True, eq=False)
class _Learned:
    """Water values for the years from `start` up to `end`."""

    start: date
    end: date
    policy: Steady
    mean_only: Steady


def backtest(project: Project, options: Options, monitor: Monitor, hold_out: bool = False) -> Backtest:
    """With `hold_out`, each part of the record is run by water values that were learned without it."""
    policy, alone = project.trained_policy(), project.without_forecast().with_scenarios(monitor)
    study = every_year(alone.study)
    record, per_year = whole_record(study), len(study.steps)
    stretches = whole_years(record, per_year)
    if not stretches:
        raise refusal(sheets.HISTORY.name, "The record has no whole year. A backtest needs at least one.")
    parts = _parts(alone.study, stretches, per_year) if hold_out else []
    options = as_trained(project, options)

    def learn(source: Project, monitor: Monitor) -> tuple[Steady, Steady]:
        assert source.scenarios
        problem = steady_problem(every_year(source.study), source.scenarios, len(policy.regimes))
        steady = Steady.learn(problem, options, monitor, source.policy)
        return steady, Steady.on_the_mean(problem, options, monitor)

    whole = _Learned(date.min, date.max, *learn(alone, part_of(monitor, "Learning the normal year")))
    learned = []
    for n, (start, end) in enumerate(parts):
        task = part_of(monitor, f"Holding out part {n + 1} of {len(parts)}")
        blind = Project(without_record(alone.inputs, start, end), alone.forecast).with_scenarios(task)
        learned.append(_Learned(start, end, *learn(blind, task)))

    happened = happened_in(project, study)
    operated = _operated_years(happened, record, study) if happened else []
    runs = {RECORD: stretches}
    if operated and [each.steps for each in operated] != [each.steps for each in stretches]:
        runs[ACTUAL_YEARS] = operated
    results = {}
    for name, years in runs.items():
        with_actual = happened if operated and name == list(runs)[-1] else None
        results[name] = _run(years, whole.policy, learned or [whole], happened, with_actual, monitor)
    sees_all = max(len(stretch.steps) for stretch in stretches) <= years_foreseen(study) * per_year
    reach = 0 if sees_all else years_foreseen(study)
    warnings = _warnings(stretches, [whole, *learned], reach)
    if happened:
        warnings += happened.warnings + _about_actuals(happened, results[list(runs)[-1]].get(ACTUAL, []), study)
    tables = _tables(results, whole.policy)
    fingerprint = project.actuals.fingerprint if project.actuals else ""
    return Backtest(alone.study, tables, trains_on_record(alone.study), len(parts), fingerprint, tuple(warnings), reach)


def _parts(study: Study, stretches: list[Stretch], per_year: int) -> list[tuple[date, date]]:
    if not trains_on_record(study):
        raise refusal(BACKTEST, "The scenarios do not come from Inflow history, so there is nothing to hold out.")
    starts = [step.start for stretch in stretches for step in stretch.steps[::per_year]]
    if len(starts) < FEWEST_TO_HOLD_OUT:
        raise refusal(BACKTEST, f"Holding out needs {FEWEST_TO_HOLD_OUT} whole years; the record has {len(starts)}.")
    inner = [starts[n * len(starts) // HELD_OUT_PARTS] for n in range(1, HELD_OUT_PARTS)]
    return list(pairwise([date.min, *inner, date.max]))


def _operated_years(happened: Happened, record: Stretch, study: Study) -> list[Stretch]:
    """Those in which every storage reservoir's releases or storages are known throughout."""
    known = np.asarray(Operation.of(happened, record.steps).known[:, study.reservoirs].all(axis=1))
    return whole_years(record, len(study.steps), known) if study.reservoirs else []


def _real_storages(happened: Happened | None, stretch: Stretch, otherwise: Floats) -> Floats:
    """On the stretch's first day: as measured, or worked back from the end of its first step."""
    if happened is None:
        return otherwise
    step, plants = stretch.steps[0], happened.study.plants
    start, end = happened.storages([step.start, step.end])
    released = np.array([happened.net_release(p, step.start, step.end) for p in range(len(plants))])
    for guess in (end - step.days * (stretch.inflow[0] - released), end, otherwise):
        start = np.where(np.isnan(start), guess, start)
    return start.clip([plant.min_storage for plant in plants], [plant.max_storage for plant in plants])


def _run(
    stretches: list[Stretch],
    steady: Steady,
    learned: list[_Learned],
    happened: Happened | None,
    operated: Happened | None,
    monitor: Monitor,
) -> dict[str, list[Stepped]]:
    """Storages carry over a gap in the record, except where the real ones are known: all then start from those."""
    results: dict[str, list[Stepped]] = {}

    def carry(strategy: str, run: Callable[[Stretch, Floats], list[Stepped]]) -> None:
        rows = results[strategy] = []
        for stretch in stretches:
            storage = rows[-1].end_storage if rows else steady.study.start_storage
            rows += run(stretch, _real_storages(happened, stretch, storage))

    def by_values(stretch: Stretch, storage: Floats, strategy: str, task: str) -> list[Stepped]:
        rows: list[Stepped] = []
        for each in learned:
            if (part := stretch.within(each.start, each.end)).steps:
                values = each.policy if strategy == POLICY else each.mean_only
                rows += followed(values, part, rows[-1].end_storage if rows else storage, part_of(monitor, task))
        return rows

    def by_foresight(stretch: Stretch, storage: Floats) -> list[Stepped]:
        heads = np.array([row.storage for row in results[POLICY] if row.start >= stretch.steps[0].start])
        heads[0] = storage
        return foreseen(steady, stretch, storage, heads[: len(stretch.steps)], monitor)

    carry(POLICY, lambda stretch, storage: by_values(stretch, storage, POLICY, "By the water values"))
    carry(MEAN_ONLY, lambda stretch, storage: by_values(stretch, storage, MEAN_ONLY, "Planning on the mean"))
    carry(FORESIGHT, by_foresight)
    if real := operated:
        task = part_of(monitor, "The real operation")
        carry(ACTUAL, lambda part, storage: followed(steady, part, storage, task, Operation.of(real, part.steps)))
    return results


def _tables(results: dict[str, dict[str, list[Stepped]]], steady: Steady) -> dict[str, pd.DataFrame]:
    study, per_year = steady.study, len(steady.study.steps)
    steps, years = [], []
    for run, strategies in results.items():
        for strategy, rows in strategies.items():
            stored = stored_energy(study, np.array([row.end_storage for row in rows])).sum(axis=1)
            for row, energy in zip(rows, stored, strict=True):
                storages = {f"storage {study.plants[p].name}": row.end_storage[p] for p in study.reservoirs}
                about = {"run": run, "strategy": strategy, "start": row.start, "end": row.end}
                steps.append(about | {"stored_gwh": energy} | storages)
            for t in range(0, len(rows), per_year):
                year = rows[t : t + per_year]
                totals = {name: sum(row.totals[name] for row in year) for name in year[0].totals}
                change = steady.worth(year[-1].end, year[-1].end_storage) - steady.worth(year[0].start, year[0].storage)
                value = totals["cash"] + totals["penalties"] + change
                about = {"run": run, "strategy": strategy, "start": year[0].start, "end": year[-1].end}
                more = {"stored_change": change, "value": value, "lowest_gwh": stored[t : t + per_year].min()}
                years.append(about | totals | more)
    return {"years": pd.DataFrame(years), "steps": pd.DataFrame(steps)}


def _warnings(stretches: list[Stretch], learned: list[_Learned], foreseen_years: int) -> list[Problem]:
    messages = []
    if unsettled := [s for each in learned for s in (each.policy, each.mean_only) if not s.policy.training.converged]:
        messages.append(f"The normal year's water values did not settle: {unsettled[0].policy.training.stopped}.")
    for earlier, later in pairwise(stretches):
        messages.append(f"The record has gaps from {earlier.steps[-1].end} to {later.steps[0].start}: left out.")
    if filled := sum(int((stretch.missing > 0).sum()) for stretch in stretches):
        messages.append(f"In {filled:,} steps a river has no record, and its normal inflow stands in.")
    if 0 < foreseen_years < FAR_ENOUGH:
        messages.append(
            f"Perfect foresight sees up to {foreseen_years} years ahead, and not the whole record at once. "
            "With large reservoirs, seeing further could earn more."
        )
    return [Problem("warning", BACKTEST, message) for message in messages]


def _about_actuals(happened: Happened, rows: list[Stepped], study: Study) -> list[Problem]:
    if not rows:
        message = "Actuals has no whole year of the record with every storage reservoir, so it is not in the backtest."
        return [Problem("warning", BACKTEST, message)]
    measured, replayed = happened.storages([row.end for row in rows]), np.array([row.end_storage for row in rows])
    apart = np.nansum(np.abs(stored_energy(study, measured) - stored_energy(study, replayed)), axis=1)
    full = stored_energy(study, np.array([plant.max_storage for plant in study.plants])).sum()
    if apart.max() <= DRIFT * full:
        return []
    message = (
        f"With the history's inflows, the actual releases lead to storages up to {apart.max() / full:.0%} of full away "
        f"from the measured ones, most on {rows[int(apart.argmax())].end}. The two sheets disagree, so the real "
        "operation's value is in doubt."
    )
    return [Problem("warning", BACKTEST, message)]
