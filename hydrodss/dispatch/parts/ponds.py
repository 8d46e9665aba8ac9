"""How much water a plant can hold back in a day, from some blocks for others.

With n[b] a plant's arrivals less its outflow in block b, and n their mean over the hours:

    Σ_b H[b]/24 × max(0, n[b] − n) ≤ days × Pond

Training's speed depends on the LP's size, so each case takes the form with fewest rows and columns.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.core as pyo

from hydrodss.dispatch.given import Given, Model
from hydrodss.dispatch.measures import FLOW, VOLUME
from hydrodss.dispatch.moves import (
    Binding,
    Duals,
    Part,
    Solution,
)
from hydrodss.study.model.study import Study

FEW_BLOCKS = 3  # up to here, the blocks that hold back are one alone or all but one


def define(m: Model, study: Study, given: Given) -> None:
    _define_no_pond(m, [p for p in study.small_ponds if study.plants[p].pond == 0])
    ponds = {p: study.plants[p].pond for p in study.small_ponds if study.plants[p].pond > 0}
    if len(m.blocks) <= FEW_BLOCKS:
        _define_for_few_blocks(m, ponds)
    else:
        _define_for_many_blocks(m, ponds)


def _define_no_pond(m: Model, plants: list[int]) -> None:
    """n[b] = n[b + 1]: the plant passes in each block what reaches it."""

    def passes(_: Model, p: int, b: int) -> Any:
        return sum(m.arriving[p, b]) - sum(m.arriving[p, b + 1]) == 0

    m.no_pond = pyo.Constraint([(p, b) for p in plants for b in m.blocks[:-1]], rule=passes)


def _above_mean(m: Model, p: int, b: int) -> Any:
    """days × (n[b] − n). The LP's numbers cannot be divided by a parameter, so all is multiplied by days."""
    f = m.figures
    return f.days * sum(m.arriving[p, b]) - sum(f.hours[k] / 24 * sum(m.arriving[p, k]) for k in m.blocks)


def _define_for_few_blocks(m: Model, ponds: dict[int, float]) -> None:
    """|H[b]/24 × (n[b] − n)| ≤ days × Pond: what one block holds back or draws, the others draw or hold back."""
    f = m.figures
    blocks = m.blocks if len(m.blocks) == FEW_BLOCKS else m.blocks[:1]

    def within(_: Model, p: int, b: int) -> Any:
        most = f.days * f.days * ponds[p]
        return -most, f.hours[b] / 24 * _above_mean(m, p, b), most

    m.pond = pyo.Constraint([(p, b) for p in ponds for b in blocks], rule=within)


def _define_for_many_blocks(m: Model, ponds: dict[int, float]) -> None:
    """held_back[b] ≥ max(0, n[b] − n), and Σ_b H[b]/24 × held_back[b] ≤ days × Pond."""
    f = m.figures
    index = [(p, b) for p in ponds for b in m.blocks]
    m.held_back = pyo.Var(index, bounds=(0, None), doc=FLOW)
    m.holds_back = pyo.Constraint(index, rule=lambda _, p, b: _above_mean(m, p, b) <= f.days * m.held_back[p, b])

    def within(_: Model, p: int) -> Any:
        return f.days * sum(f.hours[b] / 24 * m.held_back[p, b] for b in m.blocks) <= f.days * f.days * ponds[p]

    m.pond = pyo.Constraint(list(ponds), rule=within)


def binding(study: Study, d: Solution, duals: Duals) -> Iterator[Binding]:
    f = d.figures
    for p in study.small_ponds:
        plant = study.plants[p]
        if plant.pond > 0:
            gain = f.days**2 * np.abs(duals["pond"][p]).sum()
        else:
            # A first cms-d of pond would move water each day from the block where it is worth least to the best one.
            per_flow = np.diff(duals["no_pond"][p], prepend=0, append=0)
            occurs = f.hours > 0
            gain = f.days * np.ptp(per_flow[occurs] / (f.hours[occurs] / 24))
        yield Binding(plant.name, "Pond", plant.pond, VOLUME, gain)


PONDS = Part(define, binding=binding)
