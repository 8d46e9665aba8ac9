"""What a dispatch is given besides its step's figures. A leading axis on the arrays makes a batch of them."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.study.figures import Figures
from hydrodss.study.study import Study


@dataclass(frozen=True, eq=False)
class Start:
    """Start storages, and the turbine segments that their heads give: [plant, segment]."""

    storage: Floats
    segment_flow: Floats
    segment_hk: Floats

    @classmethod
    def at(cls, study: Study, figures: Figures, storage: Floats) -> "Start":
        most = max(plant.curve.segment_count for plant in study.plants)
        flow, hk = np.zeros((2, *storage.shape, most))
        for p, plant in enumerate(study.plants):
            count = plant.curve.segment_count
            flow[..., p, :count], hk[..., p, :count] = plant.curve.segments(
                storage[..., p], figures.availability[p], figures.capacity[p], study.settings.reserve
            )
        return cls(storage, flow, hk)


@dataclass(frozen=True, eq=False)
class Outcome:
    inflow: Floats
    load: Floats  # a factor
    price: Floats  # a factor for each block
    loss: Floats  # m³/s that a negative inflow takes: the most water that can go missing

    @classmethod
    def of(cls, inflow: Floats, load: Floats, price: Floats) -> "Outcome":
        return cls(inflow, load, price, np.maximum(-inflow, 0))

    @classmethod
    def expected(cls, figures: Figures) -> "Outcome":
        return cls.of(figures.inflow, np.ones(()), np.ones(len(figures.hours)))


@dataclass(frozen=True, eq=False)
class ForwardRange:
    """The range left to the forward level, from 0 (Min) to 1 (Max)."""

    least: Floats
    most: Floats

    @classmethod
    def fixed(cls, level: Floats | float) -> "ForwardRange":
        return cls(np.asarray(level), np.asarray(level))


FREE_FORWARD = ForwardRange(np.zeros(()), np.ones(()))


def pick(batch: Any, index: Any) -> Any:
    """Part of a batch of starts, outcomes or levels. An index of None makes a batch of one."""
    return type(batch)(*(np.asarray(getattr(batch, field.name))[index] for field in fields(batch)))
