"""The position: by month, generation against load and contracts; and what each contract is expected to bring."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats
from hydrodss.cells.problems import Problems
from hydrodss.planning.periods import months_of
from hydrodss.planning.trial import Trial
from hydrodss.policy.policy import Options
from hydrodss.portfolio.accounts import Account, accounts_over
from hydrodss.portfolio.sample import doubts_of, effective_count, large_trial, with_range
from hydrodss.progress import Monitor
from hydrodss.project.project import Project
from hydrodss.project.risks import Position
from hydrodss.study.figures.contracts import contract_figures
from hydrodss.study.model.series import Span, View

MONTHS = 24
ROUNDING = 1e-6  # of the load and the contracts: a system that generates just its load is not short
CONTRACT_COLUMNS = ["name", "market", "first", "last", "block", "mw", "price", "gwh", "spot_price", "settlement"]


def position_of(project: Project, count: int | None, options: Options, monitor: Monitor) -> Position:
    months = months_of(project.study, MONTHS)
    trial = large_trial(project, months[-1][1], count, options, monitor)
    probability = trial.paths.probability
    rows = [_month(account, probability) for account in accounts_over(trial, months, options, monitor)]
    tables = {"months": pd.DataFrame(rows), "contracts": _contracts(trial)}
    return Position(project.study, trial.source, effective_count(probability), tables, doubts_of(trial))


def _month(account: Account, probability: Floats) -> dict[str, object]:
    """In MW, as means over the month's hours. What is open is long if it is positive."""
    hours = 24 * (account.end - account.start).days
    generation, load, contracted = account.generation / hours, account.load / hours, account.contracted / hours
    left = generation - load - contracted
    row: dict[str, object] = {"start": account.start, "end": account.end}
    row |= with_range("generation_mw", generation, probability) | with_range("open_mw", left, probability)
    short = left < -ROUNDING * (np.abs(load) + abs(contracted) + 1)
    return row | {
        "load_mw": float(probability @ load),
        "contracts_mw": contracted,
        "short_chance": min(float(probability @ short), 1.0),
    }


def _contracts(trial: Trial) -> pd.DataFrame:
    """Over the horizon. `spot_price` is the mean that is expected in the contract's own hours."""
    study = trial.project.study
    span, rows = Span(study.steps, View.FORECAST, Problems()), []
    hours = np.array([f.hours for f in trial.figures])[:, None]
    paths = trial.paths
    factors = np.einsum("n,ntk,ntb->tkb", paths.probability, paths.price_level, paths.price)
    spot = np.array([f.price for f in trial.figures]).reshape(factors.shape) * factors
    for each in study.contracts:
        figures = contract_figures(replace(study, contracts=(each,)), span)
        mwh = float((hours * figures["contract_mw"]).sum())
        settlement = float((hours * (figures["contract_revenue"] - figures["contract_mw"] * spot)).sum())
        days = map(date.fromordinal, (each.when.first, each.when.last))
        terms = each.name, study.power.markets[each.market].name, *days, each.block, each.mw, each.price
        rows.append((*terms, mwh / 1000, each.price - settlement / mwh if mwh else np.nan, settlement))
    return pd.DataFrame(rows, columns=CONTRACT_COLUMNS)
