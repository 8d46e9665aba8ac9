"""A row of audited steps, and the plan that it makes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.audit.ledger import Ledger, Worth
from hydrodss.cells.problems import Place, Problem, Problems
from hydrodss.dispatch.conditions import Outcome
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.dispatch.given import Given
from hydrodss.dispatch.result import Shadows
from hydrodss.planning.schedule_tables import schedule_tables
from hydrodss.project.results import Plan
from hydrodss.scenarios.draws import expected_factors
from hydrodss.study.figures.figures import Figures
from hydrodss.study.model.series import Span, View
from hydrodss.study.model.study import Study

SEARCH = Place("Search")


@dataclass(frozen=True, eq=False)
class Schedule:
    dispatcher: Dispatcher
    givens: list[Given]
    ledgers: list[Ledger]
    shadows: list[Shadows]

    @property
    def worth(self) -> Worth:
        return Worth.of(self.ledgers)

    @property
    def starts(self) -> Floats:
        return np.array([ledger.dispatch.start_stocks[:, 0] for ledger in self.ledgers])

    def as_plan(self, study: Study) -> Plan:
        worth = self.worth
        plan = Plan(
            inputs=study.book,
            forecast=study.forecast,
            made=datetime.now().replace(microsecond=0),
            value=float(worth.value[0]),
            cash=float(worth.cash[0]),
            penalties=float(worth.penalties[0]),
            end_value=float(worth.end_value[0]),
            tables=schedule_tables(self.ledgers, self.shadows),
            warnings=(*study.warnings, *self._left_at_a_limit(study)),
        )
        return plan.changed(study)

    def _left_at_a_limit(self, study: Study) -> list[Problem]:
        weights = np.cumprod([ledger.dispatch.figures.discount for ledger in self.ledgers])
        if not (gap := float(weights @ [shadows.gap for shadows in self.shadows])):
            return []
        message = (
            "The search for the best use of spillways and curves ended at its limit. The plan can be run, but the "
            f"best may be worth up to {np.ceil(gap):,.0f} {study.settings.currency} more."
        )
        return [Problem("warning", SEARCH, message)]


def expected_outcomes(study: Study, figures: Sequence[Figures]) -> list[Outcome]:
    load, price = expected_factors(study, Span(study.steps, View.FORECAST, Problems()))
    return [replace(Outcome.expected(f), load=load[t], price=price[t]) for t, f in enumerate(figures)]
