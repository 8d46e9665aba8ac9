"""Each future's cash and energy over any run of days.

A step that lies partly inside counts by its days, but its contracts and prices are those of the days themselves.
"""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from datetime import date

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.audit.ledger import Ledger
from hydrodss.dispatch.parts.areas import IMBALANCE, LOAD
from hydrodss.dispatch.parts.contracts import SETTLED
from hydrodss.dispatch.parts.markets import FORWARD, SPOT
from hydrodss.planning.trial import Trial
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor
from hydrodss.study.figures.steps import step_figures

NOT_OWN = (LOAD.name, SPOT.name, FORWARD.name, IMBALANCE.name, "shortage")


class Account:
    """Arrays run over the futures. Money is not discounted, and energy is in MWh."""

    def __init__(self, start: date, end: date, futures: int, markets: int) -> None:
        self.start, self.end = start, end
        self.cash = np.zeros(futures)
        self.stored = np.zeros(futures)  # what the carried stocks gain, at each step's mean values
        self.generation = np.zeros(futures)  # all the system's own, less what pumps, batteries and lines use up
        self.load = np.zeros(futures)
        self.spot = np.zeros((markets, futures))  # what one MW in every hour costs
        self.contracted = 0.0  # sales less purchases

    def add(self, ledger: Ledger, probability: Floats) -> None:
        step, d, carried = ledger.step, ledger.dispatch, ledger.study.carried
        part = replace(step, start=max(step.start, self.start), end=min(step.end, self.end))
        if part.days <= 0:
            return
        share = part.days / step.days
        f = d.figures if part == step else step_figures(ledger.study, [part])[0]
        factor = d.price_level[:, None] * d.price_factor  # [market, block, future]
        paid = np.einsum("kb,kbn->n", f.hours * f.contract_mw * f.price, factor)
        settled = (f.hours * f.contract_revenue).sum() - paid
        self.cash += share * (ledger.cash - ledger.money[SETTLED.name]) + settled
        self.stored += share * (d.stock_value[carried] @ probability) @ (d.end_stocks - d.start_stocks)[carried]
        self.spot += np.einsum("kb,kbn->kn", f.hours * f.price, factor)
        self.contracted += float((f.hours * f.contract_mw).sum())
        own = np.sum([mw for name, mw in ledger.power.items() if name not in NOT_OWN], axis=(0, 1))
        self.generation += share * ledger.energy(own)
        self.load -= share * ledger.energy(ledger.power[LOAD.name]).sum(axis=0)


def accounts_over(
    trial: Trial, periods: Sequence[tuple[date, date]], options: Options, monitor: Monitor
) -> list[Account]:
    """The futures are followed only as far as the periods reach."""
    count, markets = len(trial.paths.names), len(trial.project.study.power.markets)
    accounts = [Account(start, end, count, markets) for start, end in periods]
    with closing(trial.ledgers(monitor, options)) as ledgers:
        for ledger in ledgers:
            for account in accounts:
                account.add(ledger, trial.paths.probability)
            if all(end <= ledger.step.end for _, end in periods):
                break
    return accounts
