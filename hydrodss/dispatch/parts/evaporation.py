"""What lakes lose from their surfaces."""

from collections.abc import Iterator

import pyomo.core as pyo

from hydrodss.dispatch.given import Given, Model
from hydrodss.dispatch.measures import VOLUME
from hydrodss.dispatch.moves import Account, Balance, Part, Solution, Volume
from hydrodss.study.model.study import Study

EVAPORATED = Account(Balance.WATER, "evaporation", "Evaporation", order=70, drawn=True)


def define(m: Model, study: Study, given: Given) -> None:
    """evaporated = intercept + slope × start, on the straight piece of the surface that the start lies on.

    The intercept is a fixed variable, since the water balance's bound already varies with the outcome.
    """
    start = given.start
    lakes = {p: plant.surface for p, plant in enumerate(study.plants) if plant.surface}
    intercept = start.evaporation_intercept
    m.evaporation_intercept = pyo.Var(list(lakes), bounds=lambda _, p: (intercept[p], intercept[p]), doc=VOLUME)
    m.evaporated = {p: m.evaporation_intercept[p] for p in lakes}
    for p, surface in lakes.items():
        if surface.varies:
            m.evaporated[p] = m.evaporated[p] + start.evaporation_slope[p] * m.start[p]


def volumes(study: Study, d: Solution) -> Iterator[Volume]:
    for p, plant in enumerate(study.plants):
        if plant.surface:
            yield Volume(EVAPORATED, p, -d.evaporated[p])


EVAPORATION = Part(define, (EVAPORATED,), volumes=volumes)
