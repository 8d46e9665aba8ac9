"""Plants that run for a cost."""

from collections.abc import Iterator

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

GENERATED = Account(Balance.POWER, "thermal", "Thermal", order=20)
THERMAL_COST = Account(Balance.MONEY, "thermal_cost", "Thermal cost", order=30)


def define(m: Model, study: Study, given: Given) -> None:
    """Min ≤ thermal ≤ Max. Where its fuel can run out, its Min is among the soft limits instead."""
    f = given.figures
    least = [0 if unit.minimum else f.thermal_min[n] for n, unit in enumerate(study.power.thermals)]
    m.thermal = pyo.Var(range(len(least)), m.blocks, bounds=lambda _, n, b: (least[n], f.thermal_max[n]), doc=POWER)


def moves(study: Study, d: Solution, b: int) -> Iterator[Move]:
    for n, unit in enumerate(study.power.thermals):
        yield Power(GENERATED, study.power.area_of(unit.area), d.thermal[n, b])
        yield Money(THERMAL_COST, -d.figures.thermal_cost[n] * d.thermal[n, b])


LINK = Link("Thermal", "thermal", POWER, lambda study: [unit.name for unit in study.power.thermals])
THERMAL = Part(define, (GENERATED, THERMAL_COST), moves, reported=("thermal",), links=(LINK,))
