"""Limits that hold some lakes down, or up, on one day; and what they do to an alert's chance."""

from contextlib import closing
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.book import Book, Cell
from hydrodss.cells.when import When
from hydrodss.daily.routing import as_planned
from hydrodss.planning.trial import USUAL_COUNT, Futures, trial_of
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor
from hydrodss.project.case import Case
from hydrodss.project.project import Project
from hydrodss.study.model.portfolio import Alert
from hydrodss.study.schema.limit_kinds import MAX_STORAGE, MIN_STORAGE
from hydrodss.study.schema.limits import LIMITS
from hydrodss.whatif.alternatives import Base
from hydrodss.whatif.cases import changed_by

BELOW_THE_LOAD = 0.5  # of the cheapest shortage: no load is shed to keep a lake up


@dataclass(frozen=True, eq=False)
class Tried:
    """What some futures came to."""

    source: str
    probability: Floats
    chance: float
    storages: Floats  # [lake, future], when the day begins
    own_penalties: float  # discounted, for missing the limits that are being tried


@dataclass(frozen=True, eq=False)
class Holding:
    base: Base
    alert: Alert
    days: tuple[date, date]  # the alert's coming ones
    lakes: list[int]
    by: date
    count: int
    options: Options

    @property
    def lowers(self) -> bool:
        return bool(np.isfinite(self.alert.above))

    def storages(self, usual: Tried, share: float) -> Floats:
        """That share of the way from where they bind no future, to empty or to full."""
        least, most = self.base.project.study.stock_ranges[:, self.lakes]
        start, end = (usual.storages.max(axis=1), least) if self.lowers else (usual.storages.min(axis=1), most)
        return np.clip([float(f"{each:.5g}") for each in start + share * (end - start)], least, most)

    def case(self, name: str, storages: Floats) -> Case:
        study, eve = self.base.project.study, self.by - timedelta(1)
        shortage = min(study.imbalance_cost, *(each.cost for each in study.power.tranches), np.inf)
        rows: list[tuple[Cell, ...]] = [("Plant", "Limit", "From", "To", "Value", "Penalty", "Tier")]
        for p, storage in zip(self.lakes, storages.tolist(), strict=True):
            penalty = None if self.lowers else BELOW_THE_LOAD * shortage * float(study.stock_mwh[p]) or None
            kind = MAX_STORAGE if self.lowers else MIN_STORAGE
            rows.append((study.plants[p].name, kind.name, eve, eve, storage, penalty, name))
        return Case(name, Book(name, {LIMITS.name: tuple(rows)}))

    def tried(self, case: Case | None, since: date, monitor: Monitor, count: int | None = None) -> Tried:
        """By the case's own water values if it has been run, and else by the base's. Earlier days do not count."""
        project = self.base.project if case is None else self._under(case, monitor)
        watched = replace(self.alert, when=When.between(max(since, self.days[0]), self.days[1]))
        project = project.with_study(replace(project.study, alerts=(watched,)))
        trial = trial_of(project, Futures(usual_count=count or self.count), monitor)
        own = [bool(case and limit.tier == case.name) for limit in project.study.soft_limits]
        watch, probability, discount, penalties = trial.watch(), trial.paths.probability, 1.0, 0.0
        with closing(trial.ledgers(monitor, self.options)) as ledgers:
            for ledger in ledgers:
                step, discount = ledger.step, discount * ledger.dispatch.figures.discount
                if step.end > since:
                    watch.add(ledger)
                if step.start < self.by <= step.end:
                    storages = as_planned(ledger).storage[(self.by - step.start).days, self.lakes]
                    penalties = discount * float(ledger.miss_costs[np.array(own, bool)].sum(axis=0) @ probability)
                if step.end >= self.days[1]:
                    break
        return Tried(trial.source, probability, float(watch.alerts()["coming_chance"].iloc[0]), storages, penalties)

    def own_penalties(self, case: Case, monitor: Monitor) -> float:
        """On the futures that a case's gain is found on. They only steer, so they are no part of its cost."""
        return self.tried(case, self.by, monitor, USUAL_COUNT).own_penalties

    def _under(self, case: Case, monitor: Monitor) -> Project:
        project = self.base.beside(changed_by(self.base.project, case.changes).project, monitor)
        return project.changed(policy=case.result.policy) if case.result else project
