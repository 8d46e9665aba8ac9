"""Wind and solar farms. What is available and is not used is curtailed."""

from collections.abc import Iterator
from typing import Any

import pyomo.core as pyo

from hydrodss.dispatch.given import Given, Model
from hydrodss.dispatch.measures import POWER
from hydrodss.dispatch.moves import Account, Balance, Link, Move, Part, Power, Solution
from hydrodss.study.model.study import Study
from hydrodss.study.parts.wind import WIND as EQUIPMENT

GENERATED = Account(Balance.POWER, "wind", "Wind and solar", order=22)


def define(m: Model, study: Study, given: Given) -> None:
    """wind + curtailed = the power that is expected × the outcome's factor × the share in service."""
    f = given.figures
    in_service = EQUIPMENT.in_service(study, f)
    farms = range(len(in_service))
    m.wind = pyo.Var(farms, m.blocks, bounds=(0, None), doc=POWER)
    m.curtailed = pyo.Var(farms, m.blocks, bounds=(0, None), doc=POWER)

    def available(_: Model, n: int, b: int) -> Any:
        return m.wind[n, b] + m.curtailed[n, b] == f.available[n, b] * given.outcome.wind[n] * in_service[n]

    m.available = pyo.Constraint(farms, m.blocks, rule=available)


def moves(study: Study, d: Solution, b: int) -> Iterator[Move]:
    for n, farm in enumerate(EQUIPMENT.machines(study)):
        yield Power(GENERATED, study.power.area_of(farm.area), d.wind[n, b])


WIND = Part(
    define,
    (GENERATED,),
    moves,
    reported=("wind", "curtailed"),
    links=(
        Link("Wind and solar", "wind", POWER, EQUIPMENT.names),
        Link("Curtailed", "curtailed", POWER, EQUIPMENT.names),
    ),
    avoided={"curtailed": 0.01},
)
