"""The outage planner: what an outage costs for each day that it could start on.

Every start is first costed as a surprise, which is quick. Then the water values are learned again, so that the lakes
make room for the outage or save up for it: for all the starts or, in a large study, for those that matter most.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from math import hypot

import pandas as pd

from hydrodss.cells.problems import Problem, fold
from hydrodss.cells.when import When
from hydrodss.inputs.overlay.moved_outages import movable
from hydrodss.planning.gain import Estimate
from hydrodss.planning.trial import Futures, dispatch_size, trial_of
from hydrodss.policy.policy import Options
from hydrodss.policy.workers import Workers
from hydrodss.progress import Monitor
from hydrodss.project.answers import OutageCosts, WantedOutage
from hydrodss.project.project import Project
from hydrodss.study.model.outages import outage_of, units_named
from hydrodss.subtasks import part_of
from hydrodss.whatif.alternatives import Base, retrained
from hydrodss.whatif.cases import changed_by
from hydrodss.whatif.late_outages import OUTAGE
from hydrodss.whatif.outage_starts import Chosen, base_and_starts, outages_case
from hydrodss.whatif.surprise import Surprise

# Work is dispatches × their size. It comes from counts alone, so that every machine gives the same answer.
WORK, WORK_OF_A_STEP = 50_000_000, 60_000
APART = 21  # days: a start that near to one that was trained for has little new to tell


@dataclass(frozen=True, eq=False)
class Costing:
    base: Base
    surprise: Surprise
    options: Options

    @classmethod
    def of(cls, base: Base, workers: Workers, options: Options, monitor: Monitor) -> "Costing":
        return cls(base, Surprise(trial_of(base.project, Futures(), monitor), workers.submit), options)

    @property
    def trainings(self) -> int:
        """How many can be done while the engineer waits."""
        study, training = self.base.project.study, self.base.project.trained_policy().training
        return max(WORK // (training.lp_solves * dispatch_size(study) + WORK_OF_A_STEP * len(study.steps)), 1)

    def as_surprise(self, chosen: Sequence[Chosen]) -> Estimate:
        study, added, dropped = self.base.project.study, [], []
        for each, start in chosen:
            when = When.between(start, start + timedelta(each.days))
            added.append(outage_of(units_named(study.items, each.plant), when, each.mw, each.moves, OUTAGE))
            dropped += [old for old in movable(study, each.plant) if fold(old.reason) == fold(each.moves)]
        return _possible(self.surprise.cost(added, dropped), chosen)

    def planned_for(self, chosen: Sequence[Chosen], monitor: Monitor) -> tuple[Estimate, bool]:
        """Also whether its training converged."""
        changed = changed_by(self.base.project, outages_case("Outages", chosen).changes).project
        trained = retrained(self.base.beside(changed, monitor), self.options, monitor)
        gain = self.base.gain(trained, monitor)
        cost = Estimate(0.0 - gain.mean, gain.error, 0.0 - gain.p90, 0.0 - gain.p10)
        return _possible(cost, chosen), trained.trained_policy().training.converged

    def by_start(self, wanted: WantedOutage, starts: Sequence[date], trainings: int, monitor: Monitor) -> pd.DataFrame:
        """A start that is not trained for has, in its error, the largest share that training saved at any other."""
        surprises, planned = dict[date, Estimate](), dict[date, tuple[Estimate, bool]]()
        for n, start in enumerate(starts if trainings < len(starts) else ()):
            monitor.advance(f"{wanted.plant}: each start", n / len(starts))
            surprises[start] = self.as_surprise([(wanted, start)])
        for n in range(count := min(trainings, len(starts))):
            start = _next_to_train(surprises, list(planned)) if surprises else starts[n]
            planned[start] = self.planned_for([(wanted, start)], part_of(monitor, f"Outage from {start}", n, count))
        dearer = [(cost, surprises[start]) for start, (cost, _) in planned.items() if start in surprises]
        saved = max((1 - cost.mean / most.mean for cost, most in dearer if 0 <= cost.mean < most.mean), default=0.0)
        rows = []
        for start in starts:
            if start in planned:
                cost, converged = planned[start]
            else:
                most, converged = surprises[start], self.base.project.trained_policy().training.converged
                cost = replace(most, error=hypot(most.error, saved * most.mean))
            rows.append(
                {
                    "start": start,
                    "end": start + timedelta(wanted.days),
                    "cost": cost.mean,
                    "cost_error": cost.error,
                    "cost_p10": cost.p10,
                    "cost_p90": cost.p90,
                    "days_counted": wanted.days,
                    "converged": converged,
                    "planned_for": start in planned,
                }
            )
        return pd.DataFrame(rows)


def _possible(cost: Estimate, chosen: Sequence[Chosen]) -> Estimate:
    """Less capacity cannot earn, so a cost below zero is noise, unless a planned outage is given up for it."""
    if cost.mean >= 0 or any(each.moves for each, _ in chosen):
        return cost
    return replace(cost, mean=0.0, error=max(cost.error, -cost.mean), p10=min(cost.p10, 0.0), p90=max(cost.p90, 0.0))


def _next_to_train(surprises: dict[date, Estimate], done: list[date]) -> date:
    """The cheapest; then the dearest, where making ready can save most; then the cheapest in other weeks."""
    ranked = sorted((start for start in surprises if start not in done), key=lambda start: surprises[start].mean)
    if len(done) == 1:
        return ranked[-1]
    return next((start for start in ranked if all(abs(start - each).days > APART for each in done)), ranked[0])


def outage_costs(
    project: Project, wanted: WantedOutage, options: Options, monitor: Monitor, train_all: bool = False
) -> OutageCosts:
    base, (starts,), left_out = base_and_starts(project, [wanted], options, monitor)
    with Workers(options, monitor) as workers:
        costing = Costing.of(base, workers, options, monitor)
        table = costing.by_start(wanted, starts, len(starts) if train_all else costing.trainings, monitor)
    name, warnings = units_named(project.study.items, wanted.plant)[0].name, (*left_out, *unsettled(table))
    return OutageCosts(project.study, name, float(wanted.mw), wanted.days, table, warnings, wanted.moves)


def unsettled(table: pd.DataFrame) -> list[Problem]:
    days = table["start"][~table["converged"]].tolist()
    message = f"Training did not converge for {len(days)} of the starts, first for {min(days, default='')}."
    return [Problem("warning", OUTAGE, message)] if days else []
