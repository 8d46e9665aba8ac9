"""Spillways, as training sees them.

What a lake can spill is not concave in its storage, so an LP cannot hold it. Here spill is bounded by a figure of the
start alone. A wetter outcome may still fill the lake, so there is also an overflow, which is made useless: it reaches
no plant below and meets no minimum. Results that are shown have none: see dispatch/crests.py.
"""

from collections.abc import Iterator

import numpy as np
import pyomo.core as pyo

from hydrodss.dispatch.given import Given, Model
from hydrodss.dispatch.measures import FLOW
from hydrodss.dispatch.moves import Binding, Duals, Money, Move, Part, Solution, Water
from hydrodss.dispatch.parts.stations import SPILL, SPILL_COST, UPSTREAM
from hydrodss.study.parts.limit_kinds import CEILING, Measure
from hydrodss.study.study import Study


def define(m: Model, study: Study, given: Given) -> None:
    """spill ≤ the start's most spill, and overflow ≥ 0.

    Overflow costs as much as keeping the water above a ceiling on storage would, so it is no way to meet one.
    """
    f = given.figures
    m.overflow = pyo.Var([(p, b) for p in study.spillways for b in m.blocks], bounds=(0, None), doc=FLOW)
    for p, b in m.overflow:
        m.spill[p, b].setub(given.start.most_spill[p])
        price = sum(f.penalty[n] * f.limit_share[n] for n in _storage_ceilings(study, p))
        m.earned.append(-price * f.hours[b] / 24 * m.overflow[p, b])


def _storage_ceilings(study: Study, p: int) -> Iterator[int]:
    for n, limit in enumerate(study.soft_limits):
        if limit.side == CEILING and p in limit.plants:
            below_full = any(entry.values[0] < study.plants[p].max_storage for entry in limit.series.entries)
            if limit.kind.measure in (Measure.RISE, Measure.RULE_STORAGE) or (
                limit.kind.measure is Measure.STORAGE and below_full
            ):
                yield n


def moves(study: Study, d: Solution, b: int) -> Iterator[Move]:
    for p in study.spillways:
        yield Water(d.overflow[p, b], p, SPILL, None, UPSTREAM)
        yield Money(SPILL_COST, -study.plants[p].spill_cost / 24 * d.overflow[p, b])


def binding(study: Study, d: Solution, duals: Duals) -> Iterator[Binding]:
    for p, spillway in study.spillways.items():
        gain = np.maximum(duals["spill"][p], 0).sum() + np.maximum(duals["spillway"][p], 0).sum()
        yield Binding(study.plants[p].name, "Spillway", float(spillway.allows(d.start[p, 0], d.end[p, 0])), FLOW, gain)


SPILLWAYS = Part(define, (SPILL, SPILL_COST), moves, reported=("overflow",), binding=binding, avoided={"overflow": 2})
