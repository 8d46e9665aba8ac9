"""What a limit asks of a step when it covers only some of its days, or changes within it.

A step knows only its means, so such a limit gets more rows, which hold the means to what its own days allow.
dispatch/shortfalls.py states each form's inequality.
"""

from __future__ import annotations

from collections import Counter
from enum import Enum
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.cells.problems import Problems
from hydrodss.cells.when import ALWAYS
from hydrodss.study.curves import concave_envelope
from hydrodss.study.parts.items import OUTFLOW, SPILL, STEADY, TURBINE_FLOW
from hydrodss.study.parts.limit_kinds import CEILING, GUIDE, Measure
from hydrodss.study.parts.limits import Limit
from hydrodss.study.series import Span, View

if TYPE_CHECKING:
    from hydrodss.study.study import Study


class Form(Enum):
    DAY = "a storage on a day within the step"
    HELD_BACK = "an outflow or a spill, which the lake must store or supply on the limit's days"
    TURBINES = "turbines, which cannot make up on other days for a ceiling on outflow"
    FLUSH = "the spill that a floor on outflow needs, on days when it is more than the turbines pass"
    DRAWDOWN = "turbines, likewise, under a Max drawdown"
    RISE = "the outflow that a Max rise needs on its days"
    TERMS = "a rule's sum, with each term free on the other days"


class Inner(NamedTuple):
    form: Form
    share: float
    limit: float
    penalty: float = np.nan  # of a DAY, which may have its own


class Slot(NamedTuple):
    """A row of the LP that is kept for an inner limit, and is idle in steps that have none."""

    limit: int  # among the soft limits
    form: Form


def inner_limits(
    study: Study, limit: Limit, value: Floats, penalty: Floats, availability: Floats, span: Span
) -> list[Inner]:
    """For one step whose days differ. `value` is NaN on those without the limit; `availability` is [day, plant]."""
    measure = limit.kind.measure
    if limit.kind is GUIDE:
        return []
    if measure.of_storage:
        return _last_days(limit.side, value, penalty)
    if limit.terms:
        return [_terms(limit, value)]
    if measure in (Measure.DRAWDOWN, Measure.RISE):
        tight = value == value.min() if np.isfinite(value).all() else np.isfinite(value)
        form = Form.DRAWDOWN if measure is Measure.DRAWDOWN else Form.RISE
        return [Inner(form, tight.mean(), value[tight].mean())]
    if measure not in (Measure.OUTFLOW, Measure.SPILL):
        return []
    plant = study.plants[limit.owner]
    inner = [_held_back(limit.side, value, span.days.per_day * (plant.max_storage - plant.min_storage))]
    if measure is Measure.OUTFLOW:
        beside_turbines = _turbines if limit.side == CEILING else _flush
        inner.append(beside_turbines(value, availability[:, limit.owner], float(plant.curve.flows.max())))
    return inner


def _last_days(side: int, value: Floats, penalty: Floats) -> list[Inner]:
    """A storage limit holds on its last day. Days that a straight line keeps if it keeps the others are left out."""
    changes = (value[:-1] != value[1:]) | (penalty[:-1] != penalty[1:])
    last_days = np.flatnonzero(changes & np.isfinite(value[:-1]))
    inner = []
    for price in np.unique(penalty[last_days]):
        days = last_days[penalty[last_days] == price]
        shares, heights = concave_envelope((days + 1) / len(value), side * value[days])
        inner += [Inner(Form.DAY, share, side * height, price) for share, height in zip(shares, heights, strict=True)]
    return inner


def _held_back(side: int, value: Floats, room: float) -> Inner:
    """The mean flow m at which the days that are tighter than m use all the room: Σ_d max(0, side × (L[d] − m)) = room."""
    tightest_first = np.sort(side * value[np.isfinite(value)])[::-1]
    means = (np.cumsum(tightest_first) - room) / np.arange(1, len(tightest_first) + 1)
    days = np.flatnonzero(means >= means.max() - 1e-12 * abs(means.max()))[-1] + 1
    return Inner(Form.HELD_BACK, days / len(value), side * means.max())


def _turbines(value: Floats, availability: Floats, full_flow: float) -> Inner:
    """The share of the turbines' capacity that falls on days when the ceiling is above it, and the others' ceilings."""
    tight = value < availability * full_flow
    free_share = availability[~tight].sum() / availability.sum() if availability.any() else 1.0
    return Inner(Form.TURBINES, free_share, value[tight].sum() / len(value))


def _flush(value: Floats, availability: Floats, full_flow: float) -> Inner:
    """The share of the turbines' capacity that falls on days when the floor is above it, and those days' floors."""
    above = value > availability * full_flow
    share = availability[above].sum() / availability.sum() if availability.any() else 0.0
    return Inner(Form.FLUSH, share, value[above].sum() / len(value))


def _terms(limit: Limit, value: Floats) -> Inner:
    """Written as a ceiling, Σ c × x ≤ −side × value. On days when it cannot bind, each term may reach its extreme."""
    extreme = 0.0
    for term in limit.terms:
        factor = -limit.side * term.factor
        if factor < 0 and term.word not in STEADY:
            extreme += factor * term.gauge.least
        elif factor > 0 and term.word not in (*STEADY, SPILL):
            extreme += factor * term.item.gauges[TURBINE_FLOW if term.word == OUTFLOW else term.word].most
    ceiling = -limit.side * value
    tight = np.isfinite(value)
    if tight.all() and not any(term.word in STEADY for term in limit.terms):
        tight = ceiling < extreme
    return Inner(Form.TERMS, tight.mean(), -limit.side * np.where(tight, ceiling, extreme).mean())


def idle_limit(study: Study, slot: Slot) -> float:
    """One that cannot bind, with a share of 1. It is finite in rows that move with head, whose slope training takes."""
    limit = study.soft_limits[slot.limit]
    if slot.form in (Form.TURBINES, Form.FLUSH, Form.DRAWDOWN):
        plant = study.plants[limit.owner]
        return -limit.side * (1 + plant.max_storage - plant.min_storage)
    return -limit.side * np.inf


def uneven_steps(daily: Floats, span: Span) -> Ints:
    """The steps in which a limit's [day, value and penalty] is not the same on every day."""
    changes = (np.nan_to_num(daily[1:], nan=-np.inf) != np.nan_to_num(daily[:-1], nan=-np.inf)).any(axis=1)
    changes[span.last_days[:-1]] = False
    return np.unique(np.searchsorted(span.last_days, np.flatnonzero(changes)))


def days_of(span: Span, t: int) -> slice:
    return slice(span.last_days[t] + 1 - span.counts[t], span.last_days[t] + 1)


def daily_limit(limit: Limit, span: Span) -> Floats:
    """[day, value and penalty]. A blank penalty is infinite."""
    daily = span.daily(limit.series)
    daily[np.isnan(daily[:, 1]), 1] = np.inf
    return daily


def inner_slots(study: Study) -> tuple[Slot, ...]:
    """As many of each form as any step needs, so that one LP serves the horizon and the normal year."""
    dated = {
        n: limit for n, limit in enumerate(study.soft_limits) if any(e.when != ALWAYS for e in limit.series.entries)
    }
    if not dated:
        return ()
    spans = [Span(study.steps, View.FORECAST, Problems())]
    if study.forecast:
        spans.append(Span(study.steps, View.STUDY, Problems()))
    if not study.has_end_values:
        spans.append(Span(study.normal_steps, View.NORMAL, Problems()))
    needed: Counter[Slot] = Counter()
    for span in [span.by_hour() for span in spans] if study.has_times_of_day else spans:
        in_service = np.ones((len(span.days), len(study.plants)))  # it changes no count
        for n, limit in dated.items():
            daily = daily_limit(limit, span)
            for t in uneven_steps(daily, span):
                days = days_of(span, t)
                inner = inner_limits(study, limit, daily[days, 0], daily[days, 1], in_service[days], span)
                needed |= Counter(Slot(n, each.form) for each in inner)
    return tuple(needed.elements())
