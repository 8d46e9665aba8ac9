"""What a result is worth, in figures that someone will receive: cash, and the change in the worth of stored water.

Over the first n steps of one future, with d[t] the discount from the end of step t to the first day, S the water
values at the end of step n, and x the storages:

    stored_change = S(x[n]) - S(x[0])
    net = sum of d[t] (cash[t] + penalties[t]) + d[n] stored_change

Both storages are valued on one surface, so whatever that surface counts from drops out. Over the whole horizon,
a result's `value` is net + d[n] S(x[0]).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats, Ints
from hydrodss.audit.ledger import Ledger
from hydrodss.dispatch.value_to_go import EndValues
from hydrodss.planning.periods import reported_periods
from hydrodss.planning.simulate import percentiles
from hydrodss.policy.course import Course
from hydrodss.project.results import Plan
from hydrodss.study.model.study import Study

FUTURES, EXPECTED_PATH = "futures", "expected path"


def stored_worth(study: Study, course: Course, t: int, chances: Floats, storages: Floats) -> Floats:
    """Of storages [case, reservoir] at the end of step t, as that step's dispatch values them."""
    if isinstance(course.to_go(t, chances), EndValues):
        return study.end_worth(storages)
    return np.array([course.policy.values.value(course.first + t + 1, chances, each) for each in storages])


@dataclass(frozen=True, eq=False)
class Takings:
    """One step's money on each path, not discounted."""

    discount: float  # over this step alone
    cash: Floats
    penalties: Floats
    to_go: Floats  # what the water left is worth

    @classmethod
    def of(cls, ledger: Ledger) -> "Takings":
        return cls(ledger.dispatch.figures.discount, ledger.cash, ledger.penalties, ledger.dispatch.to_go)


@dataclass(frozen=True, eq=False)
class Earnings:
    """Each path's money over some steps from the first. Only `net` is discounted."""

    cash: Floats
    penalties: Floats
    stored_change: Floats
    net: Floats

    @classmethod
    def of(cls, takings: Sequence[Takings], start_worth: Floats) -> "Earnings":
        """`start_worth` is today's storages' on the last step's surface."""
        discounts = np.cumprod([step.discount for step in takings])
        cash = np.array([step.cash for step in takings])
        penalties = np.array([step.penalties for step in takings])
        stored_change = takings[-1].to_go - start_worth
        net = discounts @ (cash + penalties) + discounts[-1] * stored_change
        return cls(cash.sum(axis=0), penalties.sum(axis=0), stored_change, net)

    def summary(self, probability: Floats) -> dict[str, float]:
        """Means, which add up to `net`, and the ranges of cash and of net."""
        means = {name: float(probability @ getattr(self, name)) for name in ("cash", "penalties", "stored_change")}
        (_, net), (cash_p10, net_p10), _, (cash_p90, net_p90) = percentiles(
            np.array([self.cash, self.net]), probability
        )
        ranges = {"cash_p10": cash_p10, "cash_p90": cash_p90, "net_p10": net_p10, "net_p90": net_p90}
        return means | {"discounting": net - sum(means.values()), "net": net} | ranges


def on_futures(study: Study, course: Course, takings: Sequence[Takings], regimes: Ints) -> Earnings:
    """`regimes` are each path's in the last of the steps."""
    today, last = study.start_stocks[None, study.carried], len(takings) - 1
    start_worth = np.zeros(len(regimes))
    for regime in np.unique(regimes):
        certain = np.eye(len(course.policy.regimes))[regime]
        start_worth[regimes == regime] = stored_worth(study, course, last, certain, today)[0]
    return Earnings.of(takings, start_worth)


def on_expected_path(study: Study, course: Course, ledgers: Sequence[Ledger], start: Floats) -> Earnings:
    """`start` are all the stocks that the change is counted from."""
    last = len(ledgers) - 1
    start_worth = stored_worth(study, course, last, course.chances[last + 1], start[None, study.carried])
    return Earnings.of([Takings.of(ledger) for ledger in ledgers], start_worth)


def money_rows(study: Study, basis: str, earnings: dict[str, Earnings], probability: Floats) -> pd.DataFrame:
    """A row for each of the `reported_periods`. `end` is the day after its last."""
    return pd.DataFrame(
        {"basis": basis, "period": period, "start": study.steps[0].start, "end": study.steps[count - 1].end}
        | earnings[period].summary(probability)
        for period, count in reported_periods(study).items()
    )


def optimum_money(plan: Plan) -> pd.DataFrame:
    """The table "money" of a schedule that has no water values, as far as its steps can tell."""
    study, steps = plan.study, plan.tables["steps"]
    columns = steps[["discount", "cash", "penalties"]].to_numpy(float)
    earnings = {}
    for period, count in reported_periods(study).items():
        change = _change_over_horizon(plan) if count == len(steps) else np.nan
        takings = [Takings(row[0], row[1:2], row[2:3], np.array([change])) for row in columns[:count]]
        earnings[period] = Earnings.of(takings, np.zeros(1))
    return money_rows(study, EXPECTED_PATH, earnings, np.ones(1))


def _change_over_horizon(plan: Plan) -> float:
    """What has no End value counts for nothing, since an optimized schedule must leave it as it found it."""
    study = plan.study
    today = study.end_worth(study.start_stocks[study.carried])
    return float(plan.end_value / plan.tables["steps"]["discount"].prod() - today)
