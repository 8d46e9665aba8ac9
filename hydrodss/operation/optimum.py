"""The best schedule with perfect foresight: one LP over the horizon, repeated until the heads settle."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.dispatch.conditions import FREE_LEVEL, Outcome, Start
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.dispatch.formulation import Given
from hydrodss.dispatch.futures import EndValues, Future, Nothing
from hydrodss.dispatch.result import Shadows
from hydrodss.dispatch.schedule import solve_steps
from hydrodss.operation.ledger import Ledger, Worth
from hydrodss.operation.results import Plan
from hydrodss.operation.schedule_tables import schedule_tables
from hydrodss.progress import Monitor
from hydrodss.scenarios.draws import ensemble_draws
from hydrodss.study.figures import Figures, step_figures
from hydrodss.study.limit_kinds import REFILL
from hydrodss.study.problems import Place, Problem, Problems
from hydrodss.study.series import Span, View
from hydrodss.study.study import Study

HEADS_SETTLED = 1e-6  # of a reservoir's range
MOST_ROUNDS = 25


@dataclass(frozen=True, eq=False)
class Schedule:
    ledgers: list[Ledger]
    shadows: list[Shadows]

    @property
    def worth(self) -> Worth:
        return Worth.of(self.ledgers)

    @property
    def starts(self) -> Floats:
        return np.array([ledger.dispatch.start[:, 0] for ledger in self.ledgers])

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
            warnings=study.warnings,
        )
        return plan.changed(study)


def expected_outcomes(study: Study, figures: Sequence[Figures]) -> list[Outcome]:
    """The expected inflows with factors of 1 or, under an ensemble, its mean factors."""
    outcomes = [Outcome.expected(step) for step in figures]
    if study.listed.ensemble:
        draws = ensemble_draws(study, Span(study.steps[: len(figures)], View.FORECAST, Problems()))
        for t in np.flatnonzero(draws.probability.any(axis=0)):
            weight = draws.probability[:, t] / draws.probability[:, t].sum()
            outcomes[t] = replace(outcomes[t], load=weight @ draws.load[:, t], price=weight @ draws.price[:, t])
    return outcomes


def optimize(study: Study, monitor: Monitor) -> Plan:
    bound = study
    for p in [] if study.has_end_values else study.reservoirs:
        bound = bound.with_limit(REFILL, p, study.steps[-1], study.plants[p].start_storage)
    figures = step_figures(bound, study.steps)
    heads = np.tile(study.start_storage, (len(figures), 1))
    future = EndValues() if study.has_end_values else Nothing()
    schedule, settled = foresee(
        Dispatcher(bound, figures), figures, expected_outcomes(study, figures), future, heads, monitor
    )
    plan = schedule.as_plan(study)
    if settled:
        return plan
    message = "The heads did not settle. This is the best schedule found, with its generation at its true heads."
    return plan.changed(warnings=(*plan.warnings, Problem("warning", Place("Curves"), message)))


def foresee(
    dispatcher: Dispatcher,
    figures: Sequence[Figures],
    outcomes: Sequence[Outcome],
    future: Future,
    heads: Floats,
    monitor: Monitor,
    rounds: int = MOST_ROUNDS,
) -> tuple[Schedule, bool]:
    """The best schedule, from a first guess at each step's start storages, and whether its heads settled."""
    study = dispatcher.study
    span = np.array([(p.max_storage - p.min_storage) * p.curve.depends_on_head or np.inf for p in study.plants])

    def solve(heads: Floats, pinned: bool = False) -> Schedule:
        futures = [*[Nothing()] * (len(figures) - 1), future]
        steps = zip(figures, heads, outcomes, futures, strict=True)
        givens = [Given(f, Start.at(study, f, head), outcome, FREE_LEVEL, after) for f, head, outcome, after in steps]
        dispatches, shadows = zip(*solve_steps(dispatcher, givens, np.isfinite(span) & pinned), strict=True)
        return Schedule(
            [Ledger(study, step, d).audited() for step, d in zip(study.steps, dispatches, strict=True)], list(shadows)
        )

    tried = []
    for n in range(rounds):
        monitor.advance("Optimizing", n / rounds)
        schedule = solve(heads)
        if (np.abs(schedule.starts - heads) <= HEADS_SETTLED * span).all():
            return schedule, True
        tried.append(schedule)
        heads = heads + (1 if n < 8 else 0.5) * (schedule.starts - heads)  # damped, once it looks like a cycle
    # No schedule agrees with the heads that it assumed. Holding the storages makes one that does.
    held = [(solve(each.starts, pinned=True), each) for each in tried[-4:]]
    best, free = max(held, key=lambda pair: pair[0].worth.value[0])
    return Schedule(best.ledgers, free.shadows), False
