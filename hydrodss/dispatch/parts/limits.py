"""Soft limits. Each may be missed at its penalty, so that a step always has a solution."""

from collections.abc import Iterator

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
from hydrodss.dispatch.shortfalls import shortfall
from hydrodss.study.model.study import Study
from hydrodss.study.schema.limit_kinds import FLOOR, GUIDE, Measure


def define(m: Model, study: Study, given: Given) -> None:
    """miss ≥ 0 and miss ≥ the limit's shortfall, at a cost of penalty × exposure × miss."""
    f = given.figures
    limits = study.soft_limits
    index = [(n, b) for n, limit in enumerate(limits) for b in limit_blocks(study, limit)]
    m.miss = pyo.Var(index, bounds=(0, None), doc=FLOW)
    m.limit = pyo.Constraint(index, rule=lambda _, n, b: shortfall(study, m, n, b) - m.miss[n, b] <= 0)
    m.earned += [-f.penalty[n] * f.limit_share[n] * exposure(limits[n], f.hours[b]) * m.miss[n, b] for n, b in index]


def binding(study: Study, d: Solution, duals: Duals) -> Iterator[Binding]:
    f = d.figures
    bounds = f.limit
    gains = np.array([np.maximum(row, 0).sum() for row in duals["limit"]])
    for n, limit in enumerate(study.soft_limits):
        # A guide always binds, and its dual leaves out the refill in the next step. A floor of zero cannot be eased.
        if limit.kind is GUIDE or (limit.side == FLOOR and bounds[n] == 0 and not limit.terms):
            continue
        measure = limit.kind.measure
        per_day = measure in (Measure.DRAWDOWN, Measure.RISE) or measure.as_mean
        gain = f.days * gains[n] if per_day else gains[n]
        yield Binding(limit.owner_name, limit.name, bounds[n], measure.quantity.value, gain)


LIMITS = Part(define, binding=binding)
