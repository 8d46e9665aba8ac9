"""Each plant's storage, and its local inflow."""

from collections.abc import Iterator
from typing import Any

import pyomo.core as pyo

from hydrodss.dispatch.given import Given, Model
from hydrodss.dispatch.measures import VOLUME
from hydrodss.dispatch.moves import (
    Account,
    Balance,
    Binding,
    Duals,
    Part,
    Solution,
    Volume,
)
from hydrodss.study.study import Study

INFLOW = Account(Balance.WATER, "inflow", "Local inflow", order=10)
MISSING_WATER = Account(Balance.WATER, "missing_water", "Missing water", order=40)


def define(m: Model, study: Study, given: Given) -> None:
    """Min storage ≤ end ≤ Max storage, and 0 ≤ missing water ≤ what a negative inflow and evaporation take.

    The start is a fixed variable, so that its reduced cost is the whole worth of one more cms-d.
    """
    plants = study.plants
    start = given.start.storage
    f = given.figures
    m.start = pyo.Var(m.plants, bounds=lambda _, p: (start[p], start[p]), doc=VOLUME)

    def storage_range(_: Model, p: int) -> tuple[Any, float]:
        least = given.start.least_end[p] if p in study.spillways else plants[p].min_storage
        return least, plants[p].max_storage

    def can_go_missing(_: Model, p: int) -> tuple[float, Any]:
        return 0, f.days * (given.outcome.loss[p] + f.most_evaporation[p])

    m.end = pyo.Var(m.plants, bounds=storage_range, doc=VOLUME)
    m.missing_water = pyo.Var(m.plants, bounds=can_go_missing, doc=VOLUME)
    m.earned += [-f.missing_water_price * m.missing_water[p] for p in m.plants]


def volumes(study: Study, d: Solution) -> Iterator[Volume]:
    for p in range(len(study.plants)):
        yield Volume(INFLOW, p, d.figures.days * d.inflow[p])
        yield Volume(MISSING_WATER, p, d.missing_water[p])


def binding(study: Study, _: Solution, duals: Duals) -> Iterator[Binding]:
    for p, plant in enumerate(study.plants):
        if plant.min_storage < plant.max_storage:
            yield Binding(plant.name, "Full", plant.max_storage, VOLUME, duals["end"][p])
            yield Binding(plant.name, "Empty", plant.min_storage, VOLUME, -duals["end"][p])


RESERVOIRS = Part(define, (INFLOW, MISSING_WATER), volumes=volumes, binding=binding)
