"""Soft limits. Each may be missed at its penalty, so that a step always has a solution."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.core as pyo

from hydrodss.dispatch.given import Given, Model
from hydrodss.dispatch.measures import FLOW, exposure, limit_blocks
from hydrodss.dispatch.moves import (
    Binding,
    Duals,
    Part,
    Solution,
)
from hydrodss.dispatch.shortfalls import inner_shortfall, shortfall
from hydrodss.study.parts.inner_limits import Form
from hydrodss.study.parts.limit_kinds import FLOOR, GUIDE, Measure
from hydrodss.study.study import Study


def define(m: Model, study: Study, given: Given) -> None:
    """miss ≥ 0 and miss ≥ each of the limit's shortfalls, at a cost of penalty × exposure × miss."""
    f = given.figures
    limits = study.soft_limits
    slots = study.inner_slots
    index = [(n, b) for n, limit in enumerate(limits) for b in limit_blocks(study, limit)]
    m.miss = pyo.Var(index, bounds=(0, None), doc=FLOW)
    m.limit = pyo.Constraint(index, rule=lambda _, n, b: shortfall(study, m, n, b) - m.miss[n, b] <= 0)

    def inner(_: Model, k: int, b: int) -> Any:
        return f.inner_weight[k] * inner_shortfall(study, m, k, b) - m.miss[slots[k].limit, b] <= 0

    inner_index = [(k, b) for k, slot in enumerate(slots) for b in limit_blocks(study, limits[slot.limit])]
    m.inner_limit = pyo.Constraint(inner_index, rule=inner)
    m.earned += [-f.penalty[n] * f.limit_share[n] * exposure(limits[n], f.hours[b]) * m.miss[n, b] for n, b in index]


def binding(study: Study, d: Solution, duals: Duals) -> Iterator[Binding]:
    f = d.figures
    bounds = f.limit.copy()
    gains = np.array([np.maximum(row, 0).sum() for row in duals["limit"]])
    for k, slot in enumerate(study.inner_slots):
        gain = np.maximum(duals["inner_limit"][k], 0).sum() * _easing(slot.form, f.inner_share[k], f.inner_weight[k])
        if slot.form is Form.DAY and gain > gains[slot.limit]:
            bounds[slot.limit] = f.inner_limit[k]
        gains[slot.limit] += gain
    for n, limit in enumerate(study.soft_limits):
        # A guide always binds, and its dual leaves out the refill in the next step. A floor of zero cannot be eased.
        if limit.kind is GUIDE or (limit.side == FLOOR and bounds[n] == 0 and not limit.terms):
            continue
        measure = limit.kind.measure
        per_day = measure in (Measure.DRAWDOWN, Measure.RISE) or measure.as_mean
        gain = f.days * gains[n] if per_day else gains[n]
        yield Binding(limit.owner_name, limit.name, bounds[n], measure.quantity.value, gain)


def _easing(form: Form, share: float, weight: float) -> float:
    """How far an inner row moves when its limit is eased by one on its own days."""
    match form:
        case Form.DAY:
            return weight
        case Form.TURBINES:
            return 1 - share
        case Form.HELD_BACK | Form.FLUSH | Form.DRAWDOWN | Form.RISE | Form.TERMS:
            return share


LIMITS = Part(define, binding=binding)
