"""Each area's load and fixed supply, and the imbalance that is left when all else fails."""

from collections.abc import Iterator

import pyomo.core as pyo

from hydrodss.dispatch.given import Given, Model
from hydrodss.dispatch.measures import POWER
from hydrodss.dispatch.moves import (
    Account,
    Balance,
    Money,
    Move,
    Part,
    Power,
    Solution,
)
from hydrodss.study.model.study import Study

OTHER = Account(Balance.POWER, "other", "Other supply", order=30)
IMBALANCE = Account(Balance.POWER, "imbalance", "Imbalance", order=60)
LOAD = Account(Balance.POWER, "load", "Load", order=70, drawn=True)
IMBALANCE_COST = Account(Balance.MONEY, "imbalance_cost", "Imbalance cost", order=70)


def define(m: Model, study: Study, given: Given) -> None:
    """Shortfall and surplus have no upper bound, so that energy can always be balanced."""
    m.shortfall = pyo.Var(m.areas, m.blocks, bounds=(0, None), doc=POWER)
    m.surplus = pyo.Var(m.areas, m.blocks, bounds=(0, None), doc=POWER)


def moves(study: Study, d: Solution, b: int) -> Iterator[Move]:
    f = d.figures
    for a in range(len(study.power.areas)):
        yield Power(OTHER, a, f.other_supply[a, b])
        yield Power(LOAD, a, -f.load[a, b] * d.load_factor)
        yield Power(IMBALANCE, a, d.shortfall[a, b] - d.surplus[a, b])
        yield Money(IMBALANCE_COST, -study.imbalance_cost * (d.shortfall[a, b] + d.surplus[a, b]))


AREAS = Part(define, (OTHER, IMBALANCE, LOAD, IMBALANCE_COST), moves, reported=("shortfall", "surplus"))
