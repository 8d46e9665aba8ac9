"""Following a policy through many futures."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.audit.ledger import Ledger
from hydrodss.cells.problems import refusal
from hydrodss.cells.when import Period, When
from hydrodss.dispatch.conditions import Outcome
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.dispatch.paths import submit_paths
from hydrodss.dispatch.result import Dispatch
from hydrodss.dispatch.state import State
from hydrodss.lp.highs import heeding
from hydrodss.lp.program import Submit
from hydrodss.policy.course import Course
from hydrodss.policy.stepping import Cases, take_step, today
from hydrodss.progress import Monitor
from hydrodss.scenarios.paths import Paths
from hydrodss.study.figures.figures import Figures
from hydrodss.study.model.study import Study

PERCENTILES = {"p10": 0.1, "p50": 0.5, "p90": 0.9}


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
        return self.text()

    def text(self, dryness: float = np.nan) -> str:
        """`dryness` is the drought's share of the expected energy inflow."""
        factors = {"inflow": self.inflow, "price": self.price, "load": self.load}
        parts = [f"{name} × {factor:g}" for name, factor in factors.items() if factor != 1]
        if self.drought_years:
            years = "1 year" if self.drought_years == 1 else f"{self.drought_years} years"
            share = f" with {dryness:.0%} of the expected energy inflow" if np.isfinite(dryness) else ""
            parts.append(f"a drought of {years}{share}")
        if self.outage:
            parts.append("{} {} to {}, {:g} MW out".format(*self.outage))
        return ", ".join(parts)

    def with_outage(self, study: Study) -> Study:
        if self.outage is None:
            return study
        name, first, last, mw = self.outage
        if last < first or not mw > 0 or last < study.steps[0].start or first >= study.steps[-1].end:
            raise refusal("What if", "An outage needs MW above 0 and its first and last day, in order, in the horizon.")
        return study.with_outage(name, When(Period.DAY, first.toordinal(), last.toordinal()), mw, "What if", "What if")


def run_paths(
    dispatcher: Dispatcher,
    course: Course,
    figures: Sequence[Figures],
    paths: Paths,
    submit: Submit,
    monitor: Monitor,
) -> Iterator[Ledger]:
    """One audited ledger for each step, over all the paths."""
    study = dispatcher.study
    state = State.of(study)
    position = today(state, course, [course.regime] * len(paths.names))
    for t, (step, f) in enumerate(zip(study.steps, figures, strict=True)):
        monitor.advance("Simulating", t / len(figures))
        outcome = Outcome.among(paths, np.s_[:, t])
        dispatch = partial(dispatch_paths, dispatcher, f, submit)
        with heeding(lambda: monitor.stopping):
            regime, shares = paths.regime[:, t], paths.shares_at(t)
            position, result = take_step(state, course, t, position, outcome, regime, dispatch, shares)
        yield Ledger(study, step, result).audited()


def dispatch_paths(
    dispatcher: Dispatcher, figures: Figures, submit: Submit, cases: Cases, break_ties: bool = True
) -> Dispatch:
    parts = [submit_paths(dispatcher, given, submit, break_ties) for given in cases.givens(dispatcher.study, figures)]
    return Dispatch.joined([wait() for wait in parts], cases.back)


def percentiles(values: Floats, probability: Floats) -> Floats:
    """[mean and PERCENTILES, row], from values [row, path]. Each is the least value that reaches its share."""
    order = np.argsort(values, axis=1)
    reached = np.cumsum(probability[order], axis=1)
    ranked = np.take_along_axis(values, order, axis=1)
    summary = [values @ probability]
    for share in PERCENTILES.values():
        rank = (reached < share - 1e-12).sum(axis=1).clip(max=len(probability) - 1)
        summary.append(ranked[np.arange(len(values)), rank])
    return np.array(summary)
