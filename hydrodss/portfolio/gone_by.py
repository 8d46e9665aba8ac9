"""The cash of the fiscal year's days that have gone by: as booked in Budget, or else worked out from Actuals.

Each month is dispatched again, held to the actual releases, at the actual prices and loads. Within it the blocks are
used as well as can be. What Actuals lacks of those, and the forward trade, are taken from that month's plan.
"""

from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats
from hydrodss.cells.problems import InputError
from hydrodss.cells.when import Period
from hydrodss.dispatch.conditions import Outcome
from hydrodss.inputs.actuals import happened_in
from hydrodss.inputs.happened import Happened
from hydrodss.inputs.rates import dearest_price, ranked_above
from hydrodss.inputs.spreading import scaled
from hydrodss.lookback.held import Operation
from hydrodss.lookback.replay import Replay
from hydrodss.lookback.review_plan import plans_in_force
from hydrodss.planning.periods import rows_within, stocks_on
from hydrodss.planning.trial import Trial
from hydrodss.progress import Monitor
from hydrodss.project.results import Plan
from hydrodss.study.figures.steps import step_figures
from hydrodss.study.model.actuals import INFLOW, LOAD, PRICE, SPILL, TURBINE
from hydrodss.study.model.calendar import Step, next_month
from hydrodss.study.model.study import Study
from hydrodss.subtasks import silent

BOOKED, ACTUALS, PARTLY, UNKNOWN = "Booked", "Actuals", "Actuals, at expected prices or loads", "Not known"


def cash_gone_by(trial: Trial, start: date, monitor: Monitor) -> pd.DataFrame:
    """From that day up to the horizon: `start`, `end`, `cash`, which may be NaN, and its `source`."""
    project = trial.project
    today, booked = project.study.steps[0].start, project.study.targets.booked
    happened = happened_in(project) if start < today else None
    plans = plans_in_force(project, happened) if happened else []
    edges = {start, today, *(day for row in booked for day in (row.start, row.end)), *(each.start for each in plans)}
    edges |= {next_month(start + timedelta(n)) for n in range(0, (today - start).days, 28)}
    rows = []
    for first, end in pairwise(sorted(day for day in edges if start <= day <= today)):
        monitor.advance("Months gone by", (first - start) / (today - start))
        cash, source = np.nan, UNKNOWN
        if row := next((each for each in booked if each.days_within(first, end)), None):
            cash, source = row.cash * (end - first).days / (min(row.end, today) - row.start).days, BOOKED
        elif happened:
            plan = next((each.plan for each in plans if each.start <= first < end <= each.end), None)
            cash, source = _from_actuals(trial, happened, Step(first, end, Period.MONTH), plan, monitor)
        rows.append((first, end, cash, source))
    return pd.DataFrame(rows, columns=["start", "end", "cash", "source"])


def _from_actuals(
    trial: Trial, happened: Happened, step: Step, plan: Plan | None, monitor: Monitor
) -> tuple[float, str]:
    now = trial.project.study
    plan = plan if plan and _names(plan.study) == _names(now) else None
    means = {column: happened.mean(column, step.start, step.end) for column in (TURBINE, SPILL, INFLOW, PRICE, LOAD)}
    if np.isnan((means[TURBINE] + means[SPILL])[now.reservoirs]).any() or np.isnan(means[TURBINE]).all():
        return np.nan, UNKNOWN
    stocks, measured = stocks_on(plan, step.start) if plan else now.start_stocks, happened.storages([step.start])[0]
    stocks = now.within_range(now.as_stocks(np.where(np.isnan(measured), stocks[: len(measured)], measured), stocks))
    study = replace((plan.study if plan else now).starting_from(stocks), steps=(step,), contracts=now.contracts)
    try:
        (f,) = step_figures(study, [step])
    except InputError:  # the sheets no longer cover those days
        return np.nan, UNKNOWN
    expected = {PRICE: f.price @ f.hours / f.hours.sum(), LOAD: f.load @ f.hours / f.hours.sum(), INFLOW: f.inflow}
    met = {column: np.where(np.isnan(means[column]), each, means[column]) for column, each in expected.items()}
    price, load = (scaled(own, met[c][:, None], expected[c][:, None]) for c, own in ((PRICE, f.price), (LOAD, f.load)))
    forward = _forward_sales(plan, step, f.price.shape)
    figures = {"price": price, "load": load, "forward_min": forward, "forward_max": forward}
    outcome = Outcome.expected(f).with_inflow(met[INFLOW])
    study = ranked_above(study, dearest_price([replace(f, price=price)], [outcome.price]))
    plants = len(study.plants)
    operation = Operation.of(happened, [step], met[INFLOW][None], stocks[:plants], np.ones((1, plants), bool))
    replay = Replay(study, [outcome], [trial.course.to_go(0, trial.course.chances[1])], [figures])
    (ledger,), _ = replay.held_to(operation, silent(monitor))
    cash = float(ledger.cash[0] + (forward * (f.price - price) * f.hours).sum())  # those were fixed at expected prices
    is_whole = not np.isnan(means[PRICE]).any() and not np.isnan(means[LOAD][expected[LOAD] != 0]).any()
    return cash, ACTUALS if is_whole else PARTLY


def _names(study: Study) -> list[object]:
    parts = (study.stocks, study.power.markets, study.power.areas)
    return [study.blocks.names, study.carried_names, *([each.name for each in part] for part in parts)]


def _forward_sales(plan: Plan | None, step: Step, shape: tuple[int, ...]) -> Floats:
    """MW, by market and block."""
    mwh, hours = np.zeros((2, *shape))
    if plan:
        markets, blocks = [market.name for market in plan.study.power.markets], plan.study.blocks.names
        for row in rows_within(plan, "trade", step.start, step.end).to_dict("records"):
            at = markets.index(row["market"]), blocks.index(row["block"])
            mwh[at] += row["forward_mw"] * row["hours"] * row["share"]
            hours[at] += row["hours"] * row["share"]
    return mwh / np.where(hours > 0, hours, 1)
