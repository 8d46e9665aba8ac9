"""An hourly schedule's balances, missed limits and worth, from its reported flows and not from the LP."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.audit.ledger import CLOSES, ROUNDING, AuditFailed, Ledger
from hydrodss.audit.units import OWN_HEAD, UnitBooks
from hydrodss.dispatch.hourly.limits import price_of, short_today
from hydrodss.dispatch.hourly.problem import HourlyProblem
from hydrodss.dispatch.hourly.solve import Solved
from hydrodss.dispatch.hourly.travel import delayed, lands_at, on_the_way
from hydrodss.dispatch.measures import FLOW, exposure
from hydrodss.dispatch.shortfalls import shortfall
from hydrodss.study.hourly.periods import Joint, JointLimit
from hydrodss.study.model.limits import Limit

ON_THE_WAY = "on_the_way"


class Miss(NamedTuple):
    period: int
    limit: Limit
    size: float  # in `unit`: how far the figure lies beyond the limit
    unit: str
    amount: float  # in cms-d or MWh
    cost: float


@dataclass(frozen=True, eq=False)
class PeriodLedger(Ledger):
    late: Floats  # by plant: the cms-d that reach it, less those that set out for it

    @property
    def water(self) -> dict[str, Floats]:
        return super().water | {ON_THE_WAY: self.late[:, None]}


@dataclass(frozen=True, eq=False)
class Books:
    problem: HourlyProblem
    solved: Solved

    @cached_property
    def ledgers(self) -> list[PeriodLedger]:
        """Of the periods, and then of the rest."""
        periods = self.problem.periods
        owners = [(periods.study, period) for period in periods.timetable.periods]
        rest = [(self.problem.dispatcher.study, step) for step in filter(None, [periods.timetable.rest])]
        parts = zip([*owners, *rest], self.solved.dispatches, [*self._late[:-1], self._landing], strict=False)
        return [PeriodLedger(*owner, dispatch, late) for owner, dispatch, late in parts]

    def by_period(self, name: str) -> Floats:
        """[period, item], of one of a dispatch's figures."""
        dispatches = self.solved.dispatches[: len(self.problem.periods.figures)]
        return np.array([getattr(each, name).reshape(-1) for each in dispatches])

    @cached_property
    def units(self) -> UnitBooks:
        return UnitBooks(self.problem.periods, self.solved)

    @cached_property
    def outflows(self) -> Floats:
        return self.by_period("turbine") + self.by_period("spill")

    @cached_property
    def _late(self) -> Floats:
        """[period, plant], with one more row for what is on its way at the end.

        With V(x) all that has set out along a route by hour x, V(x − travel time) has arrived by then.
        """
        study = self.problem.periods.study
        hours = self.problem.periods.timetable.hours
        edges = np.append(0, np.cumsum(hours))
        routes = [delayed(study, dispatch) for dispatch in self.solved.dispatches[: len(hours)]]
        late = np.zeros((len(edges), len(study.plants)))
        for n, before in enumerate(delayed(study, self.problem.before)):
            set_out = np.append(0, np.cumsum([own[n].flow[0] for own in routes] * hours)) / 24
            then = edges - before.travel_hours
            on_its_way = set_out - np.where(then < 0, then * before.flow / 24, np.interp(then, edges, set_out))
            late[:, before.target] -= np.diff(on_its_way, append=0)
        return late

    @cached_property
    def _landing(self) -> Floats:
        """By plant: what is on its way at the end, at the lake that it runs to."""
        landing = np.zeros(len(self._late[-1]))
        for p, volume in enumerate(self._late[-1]):
            if (reservoir := lands_at(self.problem.periods.study, p, bool(self.problem.periods.rest))) is not None:
                landing[reservoir] += volume
        return landing

    @property
    def _onward(self) -> float:
        """What it earns before it gets there."""
        study, rest, earned = self.problem.periods.study, bool(self.problem.periods.rest), 0.0
        for plant, volumes, worths in self.problem.passages:
            passing = sum(volume for p, volume in enumerate(self._late[-1]) if plant in on_the_way(study, p, rest))
            earned += float(worths @ np.clip(passing - (np.cumsum(volumes) - volumes), 0, volumes))
        return earned

    @cached_property
    def _rounding(self) -> float:
        flows = [plant.curve.flows.max() for plant in self.problem.periods.study.plants]
        return ROUNDING * float(max(*flows, self.outflows.max()))

    def own_misses(self) -> Iterator[Miss]:
        """Those that each period's ledger has paid for."""
        study = self.problem.periods.study
        for t, ledger in enumerate(self.ledgers[: len(self.outflows)]):
            f = ledger.dispatch.figures
            for n in np.flatnonzero(ledger.misses[:, 0]).tolist():
                limit = study.soft_limits[n]
                amount = float(ledger.misses[n, 0])
                size = amount if limit.kind.measure.of_storage else amount / _per_unit(limit, f.days)
                yield Miss(t, limit, size, limit.kind.measure.quantity.value, amount, amount * f.penalty[n])

    @cached_property
    def joint_misses(self) -> list[Miss]:
        """Of ramps, and of the limits that reach over several periods."""
        joint = (miss for each in self.problem.periods.joint_limits for miss in self._of_joint_limit(each))
        return [*self._of_ramps(), *joint, *self._of_plan_fixes()]

    def _of_plan_fixes(self) -> Iterator[Miss]:
        """Each is reported in the last of its step's periods that is shown."""
        for limit, members, figure, penalty in self.problem.kept:
            p, own = limit.owner, [self.ledgers[t] for t in members]
            if limit.kind.measure.of_storage:
                days, reached = 1.0, own[-1].dispatch.end[p, 0]
            else:
                days = sum(each.dispatch.figures.days for each in own)
                reached = sum(each.volume(each.dispatch.turbine + each.dispatch.spill)[p, 0] for each in own)
            amount = limit.side * (figure * days - reached)
            if amount > days * (self._rounding + ROUNDING * abs(figure)):
                t = min(members[-1], self.problem.periods.timetable.shown - 1)
                yield Miss(t, limit, amount / days, limit.kind.measure.quantity.value, amount, amount * penalty)

    def _of_ramps(self) -> Iterator[Miss]:
        changes = np.diff(self.outflows, axis=0, prepend=self.problem.start_outflow[None])
        for ramp in self.problem.periods.ramps:
            excess = ramp.sign * changes[:, ramp.limit.owner] - ramp.allowed
            for t in np.flatnonzero(excess > self._rounding).tolist():
                amount = excess[t] * self.problem.periods.figures[t].days
                yield Miss(t, ramp.limit, excess[t], FLOW, amount, amount * ramp.penalty[t])

    def _of_joint_limit(self, joint: JointLimit) -> Iterator[Miss]:
        """A day's mean is reported in the last of its periods that is shown; a step's payment, where it is deepest."""
        periods = self.problem.periods
        limit = periods.study.soft_limits[joint.limit]
        unit = limit.kind.measure.quantity.value
        members = joint.periods.tolist()
        short = np.array([shortfall(periods.study, self.solved.dispatches[t], joint.limit, 0)[0] for t in members])
        rounding = self._rounding + ROUNDING * abs(periods.figures[members[0]].limit[joint.limit])
        if joint.form is Joint.MEAN:
            if short.sum() > rounding:
                t = max(min(members[-1], periods.timetable.shown - 1), members[0])
                size = short.sum() / (periods.timetable.hours[members].sum() / 24)
                amount = short.sum() * exposure(limit, None)
                yield Miss(t, limit, size, unit, amount, amount * joint.penalty)
            return
        unpaid = short - [short_today(periods, joint.limit, t) for t in members]
        if joint.paid_at is not None:
            unpaid -= self.ledgers[joint.paid_at].misses[joint.limit, 0]
        for k in np.flatnonzero(short > rounding).tolist():
            cost = max(unpaid[k], 0) * price_of(periods, joint) if k == unpaid.argmax() else 0.0
            yield Miss(members[k], limit, short[k], unit, short[k], cost)

    @cached_property
    def cash(self) -> Floats:
        """These two run over the periods and the rest, and are not discounted."""
        cash = np.array([ledger.cash[0] for ledger in self.ledgers])
        cash[: len(self.outflows)] -= self.units.start_costs
        return cash

    @cached_property
    def penalties(self) -> Floats:
        penalties = np.array([ledger.penalties[0] for ledger in self.ledgers])
        for miss in self.joint_misses:
            penalties[miss.period] -= miss.cost
        for lack in self.units.lacks:
            penalties[lack.period] -= lack.cost
        return penalties

    @cached_property
    def weights(self) -> Floats:
        return np.cumprod([dispatch.figures.discount for dispatch in self.solved.dispatches], dtype=float)

    @property
    def value(self) -> float:
        to_go = self.solved.dispatches[-1].to_go[0] + self._onward
        return float(self.weights @ (self.cash + self.penalties) + self.weights[-1] * to_go)

    def audited(self) -> "Books":
        """Raises AuditFailed unless each period adds up, the periods join, and the whole agrees with the LP."""
        for ledger in self.ledgers:
            ledger.audited()
        study = self.problem.periods.study
        dispatches = self.solved.dispatches
        starts = np.array([each.start_stocks[:, 0] for each in dispatches])
        ends = np.array([study.start_stocks, *(each.end_stocks[:, 0] for each in dispatches[:-1])])
        _check("storage", np.abs(starts - ends).max(), CLOSES * (np.abs(ends).max() + self.outflows.max()))
        self._check_heads()
        self._check_credit()
        for what, gap, allowed in self.units.gaps():
            _check(what, gap, allowed)
        turnover = sum(np.abs(list(ledger.money.values())).sum() for ledger in self.ledgers)
        sizes = turnover + np.abs(self.penalties).sum() + study.imbalance_cost * self.by_period("generation").sum()
        unseen = self._rounding * sum(ramp.penalty.sum() for ramp in self.problem.periods.ramps)
        gap = abs(self.value - self.weights[0] * self.solved.objective)
        _check("money", gap, CLOSES * (sizes + abs(self.value) + 1) + unseen)
        return self

    def _check_heads(self) -> None:
        """Generation must be what the turbine flow gives at the period's own start storage."""
        study = self.problem.periods.study
        turbine, generation, start = (self.by_period(name) for name in ("turbine", "generation", "start"))
        in_service = np.array([f.availability for f in self.problem.periods.figures])
        for p, plant in ((p, plant) for p, plant in enumerate(study.plants) if not plant.units):
            flows, generations = (corners * in_service[:, [p]] for corners in plant.curve.at(start[:, p]))
            expected = [np.interp(*each) for each in zip(turbine[:, p], flows, generations, strict=True)]
            gap = np.abs(generation[:, p] - expected).max()
            _check(f"generation of {plant.name}", gap, OWN_HEAD * plant.curve.generations.max())

    def _check_credit(self) -> None:
        most = 0 if self.problem.periods.rest else self._landing
        _check("water on its way", (self.solved.credited - most).max(), CLOSES * (1 + self.outflows.max()))


def _per_unit(limit: Limit, days: float) -> float:
    """The cms-d or MWh that one m³/s, MW or cms-d a day comes to."""
    return 24 * days if limit.kind.measure.of_energy else days


def _check(what: str, gap: float, allowed: float) -> None:
    if not gap <= allowed:
        raise AuditFailed(
            f"The hourly schedule's {what} is out by {gap:.6g}, so the result is not shown. Look for figures that are "
            "out of proportion, and report this with the workbook."
        )
