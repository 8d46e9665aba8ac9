"""Pumps, which lift water and add to their area's load."""

from collections.abc import Iterator
from typing import Any

import pyomo.core as pyo

from hydrodss.dispatch.given import Given, Model
from hydrodss.dispatch.measures import FLOW
from hydrodss.dispatch.moves import (
    Account,
    Balance,
    Link,
    Move,
    Option,
    Part,
    Power,
    Solution,
    Water,
)
from hydrodss.dispatch.parts.waterways import DIVERTED
from hydrodss.study.model.plants import cascade
from hydrodss.study.model.study import Study
from hydrodss.study.parts.pumps import PUMPS as EQUIPMENT

PUMPING = Account(Balance.POWER, "pumping", "Pumping", order=80, drawn=True)


def define(m: Model, study: Study, given: Given) -> None:
    """0 ≤ pumped ≤ the Max flow that is in service.

    A pump and the station whose water it lifts back take turns: pumped / Max flow + turbine / its most ≤ 1.
    In an hourly schedule's period only one of them runs.
    """
    most = EQUIPMENT.in_service(study, given.figures)
    m.pumped = pyo.Var(range(len(most)), m.blocks, bounds=lambda _, n, b: (0, most[n]), doc=FLOW)
    pumps = enumerate(EQUIPMENT.machines(study))
    stations = {n: pump.target for n, pump in pumps if pump.source in cascade(study.plants, pump.target)}

    def in_turns(_: Model, n: int, b: int) -> Any:
        full_flow = m.most_turbine[stations[n]]
        return full_flow * m.pumped[n, b] + most[n] * m.turbine[stations[n], b] <= most[n] * full_flow

    m.in_turns = pyo.Constraint(list(stations), m.blocks, rule=in_turns)
    for n, p in stations.items() if study.in_order else ():
        turbines = (Option(m.segment[p, 0, j], 0) for j in range(study.plants[p].curve.segment_count))
        m.choices.append([*turbines, Option(m.pumped[n, 0], 2)])


def moves(study: Study, d: Solution, b: int) -> Iterator[Move]:
    for n, pump in enumerate(EQUIPMENT.machines(study)):
        yield Water(d.pumped[n, b], pump.source, DIVERTED, pump.target, DIVERTED)
        yield Power(PUMPING, study.power.area_of(pump.area), -pump.power * d.pumped[n, b])


LINK = Link("Pump", "pumped", FLOW, EQUIPMENT.names, EQUIPMENT.in_service)
PUMPS = Part(define, (DIVERTED, PUMPING), moves, reported=("pumped",), links=(LINK,), avoided={"pumped": 0.1})
