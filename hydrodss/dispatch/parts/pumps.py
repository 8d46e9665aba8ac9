"""Pumps, which lift water and add to their area's load."""

from collections.abc import Iterator

import pyomo.core as pyo

from hydrodss.dispatch.given import Given, Model
from hydrodss.dispatch.measures import FLOW
from hydrodss.dispatch.moves import (
    Account,
    Balance,
    Link,
    Move,
    Part,
    Power,
    Solution,
    Water,
)
from hydrodss.dispatch.parts.waterways import DIVERTED
from hydrodss.study.parts.pumps import PUMPS as EQUIPMENT
from hydrodss.study.study import Study

PUMPING = Account(Balance.POWER, "pumping", "Pumping", order=80, drawn=True)


def define(m: Model, study: Study, given: Given) -> None:
    """0 ≤ pumped ≤ the Max flow that is in service."""
    most = EQUIPMENT.in_service(study, given.figures)
    m.pumped = pyo.Var(range(len(most)), m.blocks, bounds=lambda _, n, b: (0, most[n]), doc=FLOW)


def moves(study: Study, d: Solution, b: int) -> Iterator[Move]:
    for n, pump in enumerate(EQUIPMENT.machines(study)):
        yield Water(d.pumped[n, b], pump.source, DIVERTED, pump.target, DIVERTED)
        yield Power(PUMPING, study.power.area_of(pump.area), -pump.power * d.pumped[n, b])


LINK = Link("Pump", "pumped", FLOW, EQUIPMENT.names, EQUIPMENT.in_service)
PUMPS = Part(define, (DIVERTED, PUMPING), moves, reported=("pumped",), link=LINK, avoided={"pumped": 0.1})
