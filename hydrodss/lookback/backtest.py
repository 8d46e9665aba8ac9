"""The backtest: the whole record from end to end, by the water values and by their rivals, all valued alike.

A year's value is its cash less its penalties, plus S(end storages) - S(start storages), where S is the worth of water
on that day of a normal year. Over a run of years the middle terms cancel. Nothing is discounted.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats
from hydrodss.cells.problems import InputError, Place, Problem, refusal
from hydrodss.inputs.actuals import happened_in
from hydrodss.inputs.happened import Happened
from hydrodss.lookback.ranges import COLUMNS, ranges_met
from hydrodss.lookback.record import (
    Stretch,
    expects_from_record,
    parts_to_hold_out,
    trains_on_record,
    whole_record,
    whole_years,
    without_history,
    without_record,
)
from hydrodss.lookback.strategies import Stepped, followed, foreseen, operated, years_foreseen
from hydrodss.planning.stored_energy import stored_energy
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor
from hydrodss.project.answers import ACTUAL, ACTUAL_YEARS, FLOWS_ALONE, FORESIGHT, MEAN_ONLY, POLICY, RECORD, Backtest
from hydrodss.project.project import Project
from hydrodss.study import sheets
from hydrodss.study.model.actuals import SPILL, TURBINE
from hydrodss.study.model.study import Study
from hydrodss.subtasks import part_of
from hydrodss.whatif.alternatives import as_trained
from hydrodss.whatif.normal_year import Steady, every_year, steady_problem

DRIFT = 0.05  # of the stored energy when full
WHOLE = date.min, date.max
BACKTEST = Place("Backtest")


@dataclass(frozen=True, eq=False)
class _Learned:
    """Water values for the years from `start` up to `end`."""

    start: date
    end: date
    values: dict[str, Steady]  # by strategy


def backtest(project: Project, options: Options, monitor: Monitor, hold_out: bool = True) -> Backtest:
    """With `hold_out`, each part of the record is run by water values that were learned without it."""
    policy, alone = project.trained_policy(), project.without_forecast()
    study = every_year(alone.study)
    record, per_year = whole_record(study), len(study.steps)
    stretches = whole_years(record, per_year)
    if not stretches:
        raise refusal(sheets.HISTORY.name, "The record has no whole year. A backtest needs at least one.")
    happened = happened_in(project, study)
    from_record = trains_on_record(alone.study) or expects_from_record(alone)
    if not hold_out:
        sources = {WHOLE: alone.with_scenarios(monitor)}
    elif from_record:
        sources = {part: _blind(alone, *part, monitor) for part in parts_to_hold_out(alone.study, stretches, per_year)}
    else:  # Auto would still choose the regime count by the record
        sources = {WHOLE: without_history(alone).changed(scenarios=alone.scenarios).with_scenarios(monitor)}

    options, learned = as_trained(project, options), []
    for n, (part, source) in enumerate(sources.items()):
        task = part_of(monitor, "Learning the normal year", n, len(sources))
        assert source.scenarios
        count = None if hold_out else policy.classes
        problem = steady_problem(every_year(source.study), source.scenarios, count)
        # A source that is held out has no water values. Those that end on End values are a worse start than none.
        steady = Steady.learn(problem, options, task, None if source.study.has_end_values else source.policy)
        values = {POLICY: steady, MEAN_ONLY: Steady.on_the_mean(problem, options, task)}
        if study.outlook:
            blind = steady_problem(replace(problem.study, outlook=None, today=None), source.scenarios, None)
            values[FLOWS_ALONE] = Steady.learn(blind, options, task, None) if problem.study.outlook else steady
        learned.append(_Learned(*part, values))
    common = replace(learned[-1].values[POLICY], study=study)  # the same prices and worth of stored water for all

    real_years = _operated_years(happened, record, study) if happened else []
    runs = {RECORD: stretches}
    if real_years and [each.steps for each in real_years] != [each.steps for each in stretches]:
        runs[ACTUAL_YEARS] = real_years
    results = {}
    for name, years in runs.items():
        with_actual = happened if real_years and name == list(runs)[-1] else None
        results[name] = _run(years, common, learned, happened, with_actual, monitor)
    sees_all = max(len(stretch.steps) for stretch in stretches) <= years_foreseen(study) * per_year
    warnings = _warnings(stretches, learned)
    if happened:
        warnings += happened.warnings + _about_actuals(happened, results[list(runs)[-1]].get(ACTUAL, []), study)
    return Backtest(
        alone.study,
        _tables(results, common) | {"ranges": _ranges(stretches, learned)},
        trained_on_record=from_record,
        held_out=len(sources) if hold_out and from_record else 0,
        actuals=project.actuals.fingerprint if project.actuals else "",
        warnings=tuple(warnings),
        years_foreseen=0 if sees_all else years_foreseen(study),
    )


def _blind(project: Project, start: date, end: date, monitor: Monitor) -> Project:
    """Read again without those days of the record, so that nothing that is fitted to it has seen them."""
    try:
        return Project(without_record(project.inputs, start, end), project.forecast).with_scenarios(monitor)
    except InputError as refused:
        message = (
            f"The record is too short to hold any of it out. With one part left out: {refused.problems[0].message} "
            "To test on the years that were learned from, untick Hold out, or add --no-hold-out."
        )
        raise refusal(sheets.HISTORY.name, message) from None


def _operated_years(happened: Happened, record: Stretch, study: Study) -> list[Stretch]:
    """Those in which every storage reservoir's releases or storages are known throughout."""
    release = happened.means(TURBINE, record.steps) + happened.means(SPILL, record.steps)
    unknown = np.isnan(release) & np.isnan(happened.storages([step.end for step in record.steps]))
    known = np.asarray(~unknown[:, study.reservoirs].any(axis=1))
    return whole_years(record, len(study.steps), known) if study.reservoirs else []


def _real_storages(happened: Happened | None, stretch: Stretch, otherwise: Floats) -> Floats:
    """On the stretch's first day: as measured, or worked back from its first step's end. Other stocks go on."""
    if happened is None:
        return otherwise
    step = stretch.steps[0]
    start, end = happened.storages([step.start, step.end])
    released = happened.net_releases(step.start, step.end)
    for guess in (end - step.days * (stretch.inflow[0] - released), end, otherwise[: len(end)]):
        start = np.where(np.isnan(start), guess, start)
    return happened.study.as_stocks(happened.study.within_range(start), otherwise)


def _run(
    stretches: list[Stretch],
    steady: Steady,
    learned: list[_Learned],
    happened: Happened | None,
    real: Happened | None,
    monitor: Monitor,
) -> dict[str, list[Stepped]]:
    """Storages carry over a gap in the record, except where the real ones are known: all then start from those."""
    results: dict[str, list[Stepped]] = {}

    def carry(strategy: str, run: Callable[[Stretch, Floats], list[Stepped]]) -> None:
        rows = results[strategy] = []
        for stretch in stretches:
            storage = rows[-1].end_storage if rows else steady.study.start_stocks
            rows += run(stretch, _real_storages(happened, stretch, storage))

    def by_values(stretch: Stretch, storage: Floats, strategy: str, task: str) -> list[Stepped]:
        rows: list[Stepped] = []
        for each in learned:
            if (part := stretch.within(each.start, each.end)).steps:
                values = each.values[strategy]
                start = rows[-1].end_storage if rows else storage
                rows += followed(values, part, part.paths(steady.study), start, part_of(monitor, task))
        return rows

    def by_foresight(stretch: Stretch, storage: Floats) -> list[Stepped]:
        heads = np.array([row.storage for row in results[POLICY] if row.start >= stretch.steps[0].start])
        heads[0] = storage
        return foreseen(steady, stretch, storage, heads[: len(stretch.steps)], monitor)

    carry(POLICY, lambda stretch, storage: by_values(stretch, storage, POLICY, "By the water values"))
    carry(MEAN_ONLY, lambda stretch, storage: by_values(stretch, storage, MEAN_ONLY, "Planning on the mean"))
    if FLOWS_ALONE in learned[0].values:
        carry(FLOWS_ALONE, lambda stretch, storage: by_values(stretch, storage, FLOWS_ALONE, "Without indicators"))
    carry(FORESIGHT, by_foresight)
    if real:
        task = part_of(monitor, "The real operation")
        carry(ACTUAL, lambda part, storage: operated(steady, part, storage, real, task))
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


def _ranges(stretches: list[Stretch], learned: list[_Learned]) -> pd.DataFrame:
    parts = ((each.values[POLICY], stretch.within(each.start, each.end)) for stretch in stretches for each in learned)
    return pd.DataFrame(
        [row for steady, part in parts if part.steps for row in ranges_met(steady, part)], columns=COLUMNS
    )


def _warnings(stretches: list[Stretch], learned: list[_Learned]) -> list[Problem]:
    messages = []
    if unsettled := [s for each in learned for s in each.values.values() if not s.policy.training.converged]:
        messages.append(f"The normal year's water values did not settle: {unsettled[0].policy.training.stopped}.")
    for earlier, later in pairwise(stretches):
        messages.append(f"The record has gaps from {earlier.steps[-1].end} to {later.steps[0].start}: left out.")
    if filled := sum(int((stretch.missing > 0).sum()) for stretch in stretches):
        messages.append(f"In {filled:,} steps a river has no record, and its normal inflow stands in.")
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
