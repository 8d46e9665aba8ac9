"""Tranches of load that are shed at a cost of their own."""

from collections.abc import Iterator
from typing import Any

import pyomo.core as pyo

from hydrodss.dispatch.given import Given, Model
from hydrodss.dispatch.measures import POWER
from hydrodss.dispatch.moves import (
    Account,
    Balance,
    Link,
    Money,
    Move,
    Part,
    Power,
    Solution,
)
from hydrodss.study.model.study import Study

SHED = Account(Balance.POWER, "shortage", "Shortage", order=50)
SHORTAGE_COST = Account(Balance.MONEY, "shortage_cost", "Shortage cost", order=60)


def define(m: Model, study: Study, given: Given) -> None:
    """0 ≤ shed ≤ the tranche's share × its area's load."""
    tranches = study.power.tranches

    def size(_: Model, n: int, b: int) -> tuple[float, Any]:
        area = study.power.area_of(tranches[n].area)
        return 0, tranches[n].share * given.figures.load[area, b] * given.outcome.load

    m.shed = pyo.Var(range(len(tranches)), m.blocks, bounds=size, doc=POWER)


def moves(study: Study, d: Solution, b: int) -> Iterator[Move]:
    for n, tranche in enumerate(study.power.tranches):
        yield Power(SHED, study.power.area_of(tranche.area), d.shed[n, b])
        yield Money(SHORTAGE_COST, -tranche.cost * d.shed[n, b])


def _names(study: Study) -> list[str]:
    return [f"{each.area or 'Load'}, {100 * each.share:g}% at {each.cost:g}" for each in study.power.tranches]


LINK = Link("Shortage", "shed", POWER, _names)
SHORTAGE = Part(define, (SHED, SHORTAGE_COST), moves, reported=("shed",), links=(LINK,))
