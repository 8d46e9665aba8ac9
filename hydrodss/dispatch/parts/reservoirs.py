"""Every stock's start and end, and each plant's local inflow."""

from collections.abc import Iterator
from typing import Any

import pyomo.core as pyo

from hydrodss.dispatch.given import Given, Model
from hydrodss.dispatch.measures import STOCK, VOLUME
from hydrodss.dispatch.moves import (
    Account,
    Balance,
    Binding,
    Duals,
    Part,
    Solution,
    Volume,
)
from hydrodss.study.model.study import Study

INFLOW = Account(Balance.WATER, "inflow", "Local inflow", order=10)
MISSING_WATER = Account(Balance.WATER, "missing_water", "Missing water", order=40)


def define(m: Model, study: Study, given: Given) -> None:
    """least ≤ end ≤ most, and 0 ≤ missing water ≤ what a negative inflow and evaporation take.

    The start is a fixed variable, so that its reduced cost is the whole worth of one more cms-d.
    """
    start = given.start.storage
    f = given.figures
    m.start = pyo.Var(m.stocks, bounds=lambda _, p: (start[p], start[p]), doc=STOCK)

    def can_go_missing(_: Model, p: int) -> tuple[float, Any]:
        return 0, f.days * (given.outcome.loss[p] + f.most_evaporation[p])

    m.end = pyo.Var(m.stocks, bounds=lambda _, k: (study.stocks[k].least, study.stocks[k].most), doc=STOCK)
    m.end_stocks = list(m.end.values())
    m.missing_water = pyo.Var(m.plants, bounds=can_go_missing, doc=VOLUME)
    m.earned += [-f.missing_water_price * m.missing_water[p] for p in m.plants]


def volumes(study: Study, d: Solution) -> Iterator[Volume]:
    for p in range(len(study.plants)):
        yield Volume(INFLOW, p, d.figures.days * d.inflow[p])
        yield Volume(MISSING_WATER, p, d.missing_water[p])


def binding(study: Study, _: Solution, duals: Duals) -> Iterator[Binding]:
    for k, stock in enumerate(study.stocks):
        if stock.least < stock.most and (stock.carried or k not in study.other_stocks):
            yield Binding(stock.name, "Full", stock.most, stock.unit, duals["end"][k])
            yield Binding(stock.name, "Empty", stock.least, stock.unit, -duals["end"][k])


RESERVOIRS = Part(define, (INFLOW, MISSING_WATER), volumes=volumes, binding=binding)
