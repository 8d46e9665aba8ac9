"""The fiscal year's cash: months gone by as they were, and the rest from the futures."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats
from hydrodss.cells.problems import Place, Problem
from hydrodss.planning.periods import months_of
from hydrodss.planning.trial import Futures, Trial, trial_of
from hydrodss.policy.policy import Options
from hydrodss.portfolio.accounts import Account, accounts_over
from hydrodss.portfolio.gone_by import UNKNOWN, cash_gone_by
from hydrodss.portfolio.sample import doubts_of, effective_count, large_trial, quantile, spread, summed_up, with_range
from hydrodss.progress import Monitor
from hydrodss.project.project import Project
from hydrodss.project.risks import Budget
from hydrodss.study.model.study import Study
from hydrodss.study.schema.portfolio import BUDGET
from hydrodss.subtasks import part_of

FUTURES = "Futures"
WATER, PRICE, LOAD, TOGETHER = "Water", "Price", "Load", "All together"
SPLIT_FUTURES = 2000  # a share of the spread needs fewer than a tail does
SHARES = np.arange(1, 100) / 100
Period = tuple[date, date]


def budget_of(project: Project, count: int | None, options: Options, monitor: Monitor) -> Budget:
    study = project.study
    years = _years(study)
    trial = large_trial(project, years[-1][1], count, options, monitor)
    gone, probability = cash_gone_by(trial, years[0][0], monitor), trial.paths.probability
    months = [month for month in months_of(study, 12 * len(study.steps)) if month[0] < years[-1][1]]
    accounts = accounts_over(trial, months, options, part_of(monitor, "Simulating", 0, 2))
    missing = gone[gone["source"] == UNKNOWN]
    rows, curves, totals = [], [], []
    for n, (start, end) in enumerate(years):
        own = [each for each in accounts if start <= each.start < end]
        before = 0.0 if n else float(gone["cash"].sum())
        totals.append(before + np.sum([each.cash for each in own], axis=0))
        is_whole = own[-1].end == end and bool(n or missing.empty)
        rows.append(_year(study, (start, end), totals[-1], probability, is_whole) | {"gone_by": before})
        curves += [(start, share, quantile(totals[-1], probability, share)) for share in SHARES]
    this_year = [each for each in accounts if each.start < years[0][1]]
    tables = {
        "years": pd.DataFrame(rows),
        "months": _months(gone, this_year, probability),
        "curve": pd.DataFrame(curves, columns=["start", "share", "cash"]),
        "spread": _spread(trial, (study.steps[0].start, years[0][1]), options, part_of(monitor, "Simulating", 1, 2)),
    }
    warnings = (*doubts_of(trial), *_gaps(study, missing, years[0]))
    return Budget(study, trial.source, effective_count(probability), tables, warnings)


def _years(study: Study) -> list[Period]:
    """This one, and the later ones that have a budget and lie within the horizon."""
    this = study.targets.year_of(study.steps[0].start)
    budgeted = {study.targets.year_of(row.start) for row in study.targets.budgeted}
    return [this, *sorted(year for year in budgeted if this[1] < year[1] <= study.steps[-1].end)]


def _year(study: Study, year: Period, cash: Floats, probability: Floats, is_whole: bool) -> dict[str, object]:
    """A part of a year cannot be held against the whole year's budget."""
    budget = study.targets.budget(*year)
    met = min(float(probability @ (cash >= budget - 1e-9 * abs(budget))), 1.0)
    row = {"start": year[0], "end": year[1], "whole": is_whole} | summed_up(cash, probability)
    return row | {"budget": budget, "chance": met if is_whole and np.isfinite(budget) else np.nan}


def _months(gone: pd.DataFrame, accounts: list[Account], probability: Floats) -> pd.DataFrame:
    """Each month's cash, and the year's up to its end."""
    parts = [(start, end, source, np.full(len(probability), cash)) for start, end, cash, source in gone.to_numpy()]
    parts += [(each.start, each.end, FUTURES, each.cash) for each in accounts]
    rows, so_far = [], np.zeros(len(probability))
    for start, end, source, cash in parts:
        so_far = so_far + np.nan_to_num(cash)
        row = {"start": start, "end": end, "source": source}
        rows.append(row | with_range("cash", cash, probability) | with_range("so_far", so_far, probability))
    return pd.DataFrame(rows)


def _spread(trial: Trial, period: Period, options: Options, monitor: Monitor) -> pd.DataFrame:
    """The same futures are run with their inflows alone, then with their loads too, and then with their prices.

    Each part is what its turn adds to a future's cash, and its share is of the sum of the parts' variances.
    """
    if len(trial.paths.names) > SPLIT_FUTURES:
        trial = trial_of(trial.project, Futures(usual_count=SPLIT_FUTURES), monitor)
    paths, probability = trial.paths, trial.paths.probability

    def mean(part: Floats) -> Floats:
        return np.broadcast_to(np.tensordot(probability, part, 1), part.shape)

    at_mean_prices = replace(paths, price=mean(paths.price), price_level=mean(paths.price_level))
    turns = {WATER: replace(at_mean_prices, load=mean(paths.load)), LOAD: at_mean_prices, PRICE: paths}
    if np.allclose(paths.load, mean(paths.load)):
        del turns[LOAD]
    cash = [
        accounts_over(replace(trial, paths=each), [period], options, part_of(monitor, "Simulating", n, len(turns)))[
            0
        ].cash
        for n, each in enumerate(turns.values())
    ]
    parts = np.array([spread(part, probability) for part in np.diff(cash, axis=0, prepend=0)])
    parts[parts < 1e-7 * np.abs(cash).max()] = 0
    shares = parts**2 / (parts @ parts) if parts.any() else np.full(len(parts), np.nan)
    return pd.DataFrame(
        {"cause": [*turns, TOGETHER], "sd": [*parts, spread(cash[-1], probability)], "share": [*shares, np.nan]}
    )


def _gaps(study: Study, missing: pd.DataFrame, year: Period) -> list[Problem]:
    messages = []
    if not missing.empty:
        days = f"{missing['start'].min()} and {missing['end'].max() - timedelta(1)}"
        messages.append(
            f"Cash is not known for days between {days}, so the year's figures leave those out. Give the releases in "
            "Actuals, or the cash under Booked in Budget."
        )
    if study.steps[-1].end < year[1]:
        last = study.steps[-1].end - timedelta(1)
        messages.append(f"The horizon ends on {last}, before the fiscal year does. Lengthen it for the whole year.")
    return [Problem("warning", Place(BUDGET.name), message) for message in messages]
