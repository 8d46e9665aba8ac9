"""Canals, tunnels, bypasses and withdrawals. Their minimum flows are among the soft limits."""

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
    Solution,
    Water,
)
from hydrodss.study.model.study import Study

DIVERTED = Account(Balance.WATER, "diverted", "Waterways and pumps", order=30)


def define(m: Model, study: Study, given: Given) -> None:
    """0 ≤ waterway ≤ its Max."""
    most = given.figures.waterway_max
    m.waterway = pyo.Var(range(len(study.waterways)), m.blocks, bounds=lambda _, w, b: (0, most[w]), doc=FLOW)


def moves(study: Study, d: Solution, b: int) -> Iterator[Move]:
    for w, waterway in enumerate(study.waterways):
        yield Water(d.waterway[w, b], waterway.source, DIVERTED, waterway.target, DIVERTED, waterway.travel_hours)


LINK = Link(
    "Waterway", "waterway", FLOW, lambda study: [each.name for each in study.waterways], lambda _, f: f.waterway_max
)
WATERWAYS = Part(define, (DIVERTED,), moves, reported=("waterway",), links=(LINK,))
