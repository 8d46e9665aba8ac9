"""Spillways. A lake may spill what its spillway passes at its start or at its end, and anything if it ends full."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.core as pyo

from hydrodss.dispatch.given import Given, Model
from hydrodss.dispatch.measures import FLOW, SHARE
from hydrodss.dispatch.moves import Binding, Duals, Option, Part, Solution
from hydrodss.study.model.study import Study

START, END = range(2)


def define(m: Model, study: Study, given: Given) -> None:
    """One point on the spillway's curve is chosen, as a mix of two neighbouring corners; or none; or a full lake.

    shut + full + Σ corner = 1
    start ≥ Min storage + Σ corner[START] × (its storage − Min storage)
    end   ≥ likewise, + full × (Max storage − Min storage)
    spill[b] ≤ shut × the flow when empty + Σ corner × its flow + overflow, which needs `full`
    """
    corners = {p: spillway.corners for p, spillway in study.spillways.items()}
    index = [(p, side, c) for p in corners for side in (START, END) for c in range(len(corners[p]))]
    m.corner = pyo.Var(index, bounds=(0, None), doc=SHARE)
    m.shut = pyo.Var(list(corners), bounds=(0, None), doc=SHARE)
    m.full = pyo.Var(list(corners), bounds=(0, None), doc=SHARE)
    m.overflow = pyo.Var(list(corners), bounds=(0, None), doc=FLOW)

    def mixed(p: int, side: int, figures: list[float]) -> Any:
        return sum(figure * m.corner[p, side, c] for c, figure in enumerate(figures))

    def one_point(_: Model, p: int) -> Any:
        return m.shut[p] + m.full[p] + sum(mixed(p, side, [1.0] * len(corners[p])) for side in (START, END)) == 1

    def reached(_: Model, p: int, side: int) -> Any:
        plant = study.plants[p]
        above = mixed(p, side, [storage - plant.min_storage for storage, _ in corners[p]])
        if side == START:
            return above - m.start[p] <= -plant.min_storage
        return above + (plant.max_storage - plant.min_storage) * m.full[p] - m.end[p] <= -plant.min_storage

    def passes(_: Model, p: int, b: int) -> Any:
        gates = sum(mixed(p, side, [flow for _, flow in corners[p]]) for side in (START, END))
        return m.spill[p, b] - float(study.spillways[p].flows[0]) * m.shut[p] - gates - m.overflow[p] <= 0

    m.one_point = pyo.Constraint(list(corners), rule=one_point)
    m.reached = pyo.Constraint(list(corners), (START, END), rule=reached)
    m.spillway = pyo.Constraint(list(corners), m.blocks, rule=passes)
    for p, own in corners.items():
        # A rank is left out between what must not be mixed.
        options = [Option(m.overflow[p], 0), Option(m.full[p], 1)]
        for side, first in ((END, 3), (START, 4 + len(own))):
            options += [Option(m.corner[p, side, c], first + len(own) - 1 - c) for c in range(len(own))]
        m.choices.append([*options, Option(m.shut[p], 5 + 2 * len(own))])


def binding(study: Study, d: Solution, duals: Duals) -> Iterator[Binding]:
    for p, spillway in study.spillways.items():
        gain = np.maximum(duals["spillway"][p], 0).sum()
        yield Binding(study.plants[p].name, "Spillway", float(spillway.allows(d.start[p, 0], d.end[p, 0])), FLOW, gain)


SPILLWAYS = Part(define, binding=binding, needless=("corner", "full", "overflow"))
