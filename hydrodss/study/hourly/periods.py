"""Each period's figures, and the limits that reach over several periods."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from hydrodss.arrays import Flags, Floats, Ints
from hydrodss.cells.problems import Problems
from hydrodss.study.figures.figures import Figures
from hydrodss.study.figures.limits import ABOVE_THE_LOAD, daily_limit, most_water_is_worth
from hydrodss.study.figures.steps import span_figures, step_figures
from hydrodss.study.hourly.fleet import Fleet, fleet_of
from hydrodss.study.hourly.timetable import Timetable
from hydrodss.study.model.clock import Hours
from hydrodss.study.model.limits import Limit
from hydrodss.study.model.series import Span
from hydrodss.study.model.study import Study
from hydrodss.study.schema.limit_kinds import FLOOR, GUIDE, MAX_RAMP_UP


class Joint(Enum):
    MEAN = "it holds as the mean over a day"
    DEEPEST = "it holds in each period, and is paid for once in a step, on its deepest miss"


@dataclass(frozen=True, eq=False)
class JointLimit:
    """A soft limit whose miss is settled over several periods together. Their own figures charge nothing for it."""

    form: Joint
    limit: int  # among the soft limits
    periods: Ints
    penalty: float
    paid_at: int | None = None  # of DEEPEST: the period, or the rest, that ends the step and pays for its own miss


@dataclass(frozen=True, eq=False)
class Ramp:
    limit: Limit
    allowed: Floats  # m³/s from the period before; infinite where it does not apply
    penalty: Floats  # per cms-d

    @property
    def sign(self) -> int:
        """Of the change that it limits."""
        return 1 if self.limit.kind is MAX_RAMP_UP else -1


@dataclass(frozen=True, eq=False)
class Periods:
    study: Study
    timetable: Timetable
    figures: list[Figures]
    rest: Figures | None  # by blocks
    block_shares: Floats  # [period, block]
    joint_limits: list[JointLimit]
    ramps: list[Ramp]
    fleet: Fleet
    sold: Floats  # [period, market]: NaN where it has not cleared


def periods_of(study: Study, timetable: Timetable) -> Periods:
    """Raises InputError."""
    in_order = replace(study, blocks=study.blocks.in_order())
    span = timetable.span(Problems())
    assert isinstance(span.days, Hours)
    own = timetable.in_span
    figures, fleet, sold = _given(in_order, span, own)
    if (again := timetable.again).any():
        seconds, second_fleet, second_sold = _given(in_order, timetable.span(Problems(), again=True), own)
        for t in np.flatnonzero(again):
            figures[t], fleet.reserves[t], sold[t] = seconds[t], second_fleet.reserves[t], second_sold[t]
    span.problems.raise_errors()
    rest = replace(step_figures(study, [timetable.rest])[0], discount=1.0) if timetable.rest else None
    columns = {name: np.array([getattr(f, name) for f in figures]) for name in ("limit", "penalty", "limit_share")}
    joint_limits = list(_settle_limits(study, timetable, span, own, columns, rest))
    columns |= {
        "days": timetable.hours / 24,
        "hours": timetable.hours[:, None],
        "discount": _discounts(study, timetable),
        "missing_water_price": np.array([f.missing_water_price for f in figures]) + _later_relief(study, columns),
    }
    return Periods(
        in_order,
        timetable,
        [replace(f, **{name: column[t] for name, column in columns.items()}) for t, f in enumerate(figures)],
        rest,
        span.mean(np.eye(len(study.blocks.names))[study.blocks.of_hours(span.days)])[own],
        joint_limits,
        [_ramp(study, limit, timetable, span, own) for limit in study.ramp_limits],
        fleet,
        sold,
    )


def _given(study: Study, span: Span, own: Ints) -> tuple[list[Figures], Fleet, Floats]:
    """The last is what has been sold."""
    figures = span_figures(study, span)
    sold = np.full((len(span.steps), len(study.power.markets)), np.nan)
    for k, market in enumerate(study.power.markets):
        if market.sold:
            sold[:, k] = study.blocks.means(market.sold, span)[:, 0]
    return [figures[n] for n in own], fleet_of(study, span, own), sold[own]


def _discounts(study: Study, timetable: Timetable) -> Floats:
    """As in the plan, all of a step's money counts at its end. So no hour is better than the next for being earlier."""
    days = np.array([step.days for step in timetable.steps])[timetable.step_numbers]
    begins_step = np.diff(timetable.step_numbers, prepend=-1) > 0
    return (1 + study.settings.discount_rate) ** (-np.where(begins_step, days, 0) / 365)


def _tightest(limit: Limit, span: Span) -> Floats:
    """In each period; infinite where it does not apply. A flow is even within a period, so it must suit every hour."""
    tightest = np.fmax.reduceat(limit.side * span.daily(limit.series)[:, 0], span.last_days + 1 - span.counts)
    return limit.side * np.where(np.isnan(tightest), -np.inf, tightest)


def _settle_limits(
    study: Study, timetable: Timetable, span: Span, own: Ints, columns: dict[str, Floats], rest: Figures | None
) -> Iterator[JointLimit]:
    """Change the limits' columns [period, soft limit] from what they ask of a step to what they ask of a period."""
    for n, limit in enumerate(study.soft_limits):
        value, penalty, share = (columns[name][:, n] for name in ("limit", "penalty", "limit_share"))
        if limit.kind is GUIDE:
            value[~timetable.ends_step] = -limit.side * np.inf
            share[~timetable.ends_step] = 0
        elif limit.kind.measure.of_storage:
            has_penalty = np.isfinite(daily_limit(limit, span)[span.last_days, 1])[own]
            within = has_penalty & (share > 0) & ~timetable.ends_step
            share[within] = 0
            for periods in _groups(within, timetable.step_numbers, penalty):
                price = float(penalty[periods[0]])
                yield JointLimit(
                    Joint.DEEPEST, n, periods, price, _paid_at(timetable, periods[0], price, penalty, rest, n)
                )
        else:
            value[:] = _tightest(limit, span)[own]
            share[:] = np.isfinite(value)
            if limit.kind.measure.as_mean:
                for periods in _groups(share > 0, timetable.days):
                    yield JointLimit(Joint.MEAN, n, periods, float(penalty[periods].max()))
                share[:] = 0


def _groups(chosen: Flags, *keys: Floats | Ints) -> list[Ints]:
    """The chosen periods, by the keys that they share."""
    table = np.column_stack(keys)
    return [np.flatnonzero(chosen & (table == key).all(axis=1)) for key in np.unique(table[chosen], axis=0)]


def _paid_at(timetable: Timetable, t: int, price: float, penalty: Floats, rest: Figures | None, n: int) -> int | None:
    """Where the step that holds period t ends, if limit n has that price there."""
    last = t + int(np.append(timetable.ends_step[t:], True).argmax())
    at_end = np.append(penalty, rest.cut[-1].penalty[n] if rest else 0)[last]
    return last if at_end == price else None


def _later_relief(study: Study, columns: dict[str, Floats]) -> Floats:
    """Water that is kept relieves a storage floor in every later period, and must still not be worth inventing."""
    floors = [limit.kind.measure.of_storage and limit.side == FLOOR for limit in study.soft_limits]
    relief = (columns["penalty"] * columns["limit_share"])[:, floors].sum(axis=1)
    return ABOVE_THE_LOAD * np.cumsum(relief[::-1])[::-1]


def _ramp(study: Study, limit: Limit, timetable: Timetable, span: Span, own: Ints) -> Ramp:
    """It acts for the time from the middle of one period to that of the next. The Start outflow is an hour's.

    One jump can be of use in every later period, so a blank penalty must outrank them all.
    """
    hours = timetable.hours
    between = (hours + np.append(1, hours[:-1])) / 2
    typed = daily_limit(limit, span)[:, 1]
    blank = ABOVE_THE_LOAD * most_water_is_worth(study) * len(hours)
    penalty = np.where(np.isnan(span.daily(limit.series)[:, 0]), 0, np.where(np.isfinite(typed), typed, blank))
    highest = np.maximum.reduceat(penalty, span.last_days + 1 - span.counts)
    return Ramp(limit, _tightest(limit, span)[own] * between, highest[own])
