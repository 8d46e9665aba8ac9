"""The difference in money between a plan and what happened, cause by cause.

An operator who follows the plan's water values meets first the actual inflows, then the prices too, then the loads too.
Each surprise costs what its turn changes. Operation is what the real releases lose against that operator, less what the
plan's own did under the planned conditions, as where they were fixed by hand. So the causes add up.

Every operation is valued from as much of it as Actuals tells of the real one, so that none gains by being better known.
A result is cash less penalties, plus the change in the worth of stored water, and is not discounted.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats
from hydrodss.audit.ledger import Worth
from hydrodss.inputs.happened import Happened
from hydrodss.inputs.rates import dearest_price, ranked_above
from hydrodss.inputs.spreading import scaled
from hydrodss.lookback.held import Operation, lifted
from hydrodss.lookback.planned import Planned
from hydrodss.lookback.replay import Replay, end_storage, mean_flows
from hydrodss.planning.money import stored_worth
from hydrodss.planning.periods import stocks_on, system_over
from hydrodss.policy.course import Course
from hydrodss.progress import Monitor
from hydrodss.study.model.actuals import INFLOW, LOAD, PRICE, SPILL, STORAGE, TURBINE
from hydrodss.study.schema.limit_kinds import GUIDE
from hydrodss.subtasks import part_of
from hydrodss.whatif.normal_year import from_storages

START, OPERATION, UNACCOUNTED = "Start storage", "Operation", "Unaccounted water"
TASK = "Setting the plan beside what happened"
STEADY_WITHIN = 0.01  # of the money at stake


@dataclass(frozen=True)
class _Result:
    cash: float
    penalties: float
    stored_change: float

    @property
    def net(self) -> float:
        return self.cash + self.penalties + self.stored_change


@dataclass(frozen=True, eq=False)
class _Conditions:
    """The plan's, but for some actual means [step, owner] by column. NaN leaves the plan's figure."""

    planned: Planned
    course: Course
    start: Floats  # stocks
    actual: dict[str, Floats]
    monitor: Monitor

    def _mean(self, column: str, t: int) -> Floats:
        planned = self.planned.means[column][t]
        actual = self.actual[column][t] if column in self.actual and t < self.planned.count else planned
        return np.where(np.isnan(actual), planned, actual)

    @cached_property
    def replay(self) -> Replay:
        """The blocks keep their shape, and forward trade is the plan's."""
        planned, others, outcomes, to_go = self.planned, [], [], []
        count = planned.count + planned.is_cut
        for t, (f, outcome) in enumerate(zip(planned.figures[:count], planned.outcomes, strict=False)):
            own, was = planned.own_steps[t], planned.means
            forward = f.forward_min + (f.forward_max - f.forward_min) * planned.forward_levels[own]
            others.append(
                {
                    "price": scaled(f.price, self._mean(PRICE, t)[:, None], was[PRICE][t][:, None]),
                    "load": scaled(f.load, self._mean(LOAD, t)[:, None], was[LOAD][t][:, None]),
                    "forward_min": forward,
                    "forward_max": forward,
                    "discount": 1.0,
                }
            )
            outcomes.append(outcome.with_inflow(self._mean(INFLOW, t)))
            waits = planned.is_cut and t == planned.count - 1
            to_go.append(None if waits else self.course.to_go(own, self.course.chances[own + 1]))
        study = from_storages(planned.plan.study, planned.steps[:count], self.start)
        if planned.is_cut:  # the plan keeps to a limit on storage when its step ends, and not before
            cut = study.steps[-2:-1]
            limits = (lifted(x, cut if x.kind.measure.of_storage and x.kind is not GUIDE else ()) for x in study.limits)
            study = replace(study, limits=tuple(limits))
        figures = (replace(f, **other) for f, other in zip(planned.figures, others, strict=False))
        study = ranked_above(study, dearest_price(figures, (each.price for each in outcomes)))
        return Replay(study, outcomes, to_go, others)

    def worth(self, storage: Floats) -> float:
        """Of those storages when the period ends. Within a step, that is the best that its other days make of them."""
        planned, study = self.planned, self.replay.study
        if planned.is_cut:
            rest = self.replay.after(planned.count, study.within_range(storage))
            return float(Worth.of(rest.free(self.monitor)).value[0])
        return self.worth_after(planned.count - 1, study.within_range(storage))

    def worth_after(self, t: int, storage: Floats) -> float:
        """At the end of the plan's own step t."""
        study, chances = self.planned.plan.study, self.course.chances[t + 1]
        return float(stored_worth(study, self.course, t, chances, storage[None, study.carried])[0])

    def result(self, operation: Operation) -> tuple[_Result, Floats]:
        """Also the storages that it ends on."""
        ledgers, penalties = self.replay.held_to(operation, self.monitor)
        del ledgers[self.planned.count :], penalties[self.planned.count :]
        cash = sum(float(ledger.cash[0]) for ledger in ledgers)
        for f, other in zip(self.planned.figures[: len(ledgers)], self.replay.other_figures, strict=False):
            # Forward trade was settled at the expected prices, whatever the spot price came to.
            cash += float((other["forward_min"] * (f.price - other["price"]) * f.hours).sum())
        end = end_storage(ledgers[-1])
        return _Result(cash, sum(penalties), self.worth(end) - self.worth(self.planned.plan.study.start_stocks)), end

    def best(self, known: Operation) -> _Result:
        ledgers = self.replay.free(self.monitor)[: self.planned.count]
        turbine, spill = mean_flows(ledgers)
        return self.result(
            known.like(turbine + spill, np.array([end_storage(x) for x in ledgers])[:, : spill.shape[1]], spill)
        )[0]


def money_by_cause(
    planned: Planned, course: Course, happened: Happened, inflow: Floats, monitor: Monitor
) -> dict[str, pd.DataFrame]:
    """The tables "causes" and "money". `inflow` [step, plant] is the actual one."""
    steps, study, start = planned.steps[: planned.count], planned.plan.study, happened.first_storages()
    means = {column: each[: planned.count] for column, each in planned.means.items()}
    met = np.where(np.isnan(inflow), means[INFLOW], inflow)
    real = Operation.of(happened, steps, met, start, happened.closes([INFLOW], steps) & ~np.isnan(inflow))
    expected = conditions = _Conditions(planned, course, study.start_stocks, {}, part_of(monitor, TASK))
    best = unsurprised = expected.best(real)
    own_flows = real.like(means[TURBINE] + means[SPILL], means[STORAGE], means[SPILL])
    as_planned = _as_planned(expected, own_flows) or unsurprised
    causes = {}
    if not np.array_equal(start, study.start_storage):  # the plan began from an estimate
        conditions = replace(conditions, start=study.as_stocks(start, study.start_stocks))
        best = conditions.best(real)
        causes[START] = best.net - unsurprised.net
    for column in (INFLOW, PRICE, LOAD):
        actual = inflow if column == INFLOW else happened.means(column, steps)
        before = best
        if not np.isnan(actual).all():
            conditions = replace(conditions, actual=conditions.actual | {column: actual})
            best = conditions.best(real)
        causes[column] = best.net - before.net
    done, led = conditions.result(real)
    causes[OPERATION] = done.net - best.net + unsurprised.net - as_planned.net
    measured = study.as_stocks(happened.storages([steps[-1].end])[0], led)
    causes[UNACCOUNTED] = conditions.worth(np.where(np.isnan(measured), led, measured)) - conditions.worth(led)
    sides = {"planned": as_planned, "actual": replace(done, stored_change=done.stored_change + causes[UNACCOUNTED])}
    return {
        "causes": pd.DataFrame({"cause": list(causes), "change": list(causes.values())}),
        "money": pd.DataFrame({"side": side} | vars(each) | {"net": each.net} for side, each in sides.items()),
    }


def _as_planned(expected: _Conditions, operation: Operation) -> _Result | None:
    """Part of a step is taken at the step's mean flows. None if the plan cannot have meant that, as in an outage."""
    result, planned = expected.result(operation)[0], expected.planned
    if not planned.is_cut:
        return result
    plan, study, t = planned.plan, planned.plan.study, planned.count - 1
    whole = system_over(plan, study.steps[0].start, study.steps[t].end)
    promised = whole["cash"] + whole["penalties"] + expected.worth_after(t, stocks_on(plan, study.steps[t].end))
    rows = plan.tables["plants"][plan.tables["plants"]["start"] == study.steps[t].start]
    at_stake = study.steps[t].days * (rows["turbine"] * rows["water_value"].abs()).sum()
    at_stake += abs(plan.tables["steps"]["cash"].iloc[t])
    lost = promised - result.net - expected.worth(study.start_stocks)
    return None if lost > STEADY_WITHIN * at_stake else result
