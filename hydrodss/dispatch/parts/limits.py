"""Soft limits. Each may be missed at its penalty, so that a step always has a solution."""

from collections.abc import Iterator

import numpy as np
import pyomo.core as pyo

from hydrodss.dispatch.given import Given, Model
from hydrodss.dispatch.measures import FLOW, exposure, limit_blocks, shortfall_of
from hydrodss.dispatch.moves import (
    Binding,
    Duals,
    Part,
    Solution,
)
from hydrodss.study.parts.limit_kinds import FLOOR, GUIDE, Measure
from hydrodss.study.study import Study


def define(m: Model, study: Study, given: Given) -> None:
    """miss ≥ 0 and miss ≥ shortfall, at a cost of penalty × exposure × miss."""
    f = given.figures
    limits = study.soft_limits
    index = [(n, b) for n, limit in enumerate(limits) for b in limit_blocks(study, limit)]
    m.miss = pyo.Var(index, bounds=(0, None), doc=FLOW)
    m.limit = pyo.Constraint(index, rule=lambda _, n, b: shortfall_of(m, limits[n], f.limit[n], f, b) <= m.miss[n, b])
    m.earned += [-f.penalty[n] * f.limit_share[n] * exposure(limits[n], f.hours[b]) * m.miss[n, b] for n, b in index]


def binding(study: Study, d: Solution, duals: Duals) -> Iterator[Binding]:
    f = d.figures
    for n, limit in enumerate(study.soft_limits):
        # A guide always binds, and its dual leaves out the refill in the next step. A floor of zero cannot be eased.
        if limit.kind is GUIDE or (limit.side == FLOOR and f.limit[n] == 0):
            continue
        measure = limit.kind.measure
        gain = np.maximum(duals["limit"][n], 0).sum()
        if measure in (Measure.DRAWDOWN, Measure.RISE, Measure.RELEASE):
            gain *= f.days
        yield Binding(limit.owner_name, limit.kind.name, f.limit[n], measure.quantity.value, gain)


LIMITS = Part(define, binding=binding)
