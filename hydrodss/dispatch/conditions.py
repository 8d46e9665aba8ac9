"""What a dispatch is given besides its step's figures. A leading axis on the arrays makes a batch of them."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.study.figures import Figures
from hydrodss.study.parts.plants import cascade
from hydrodss.study.study import Study


@dataclass(frozen=True, eq=False)
class Start:
    """Start storages, and all that follows from them. Arrays are [plant] or [plant, segment]."""

    storage: Floats
    segment_flow: Floats
    segment_hk: Floats
    # The cms-d that evaporate in the step are intercept + slope × start storage, near this start.
    evaporation_intercept: Floats
    evaporation_slope: Floats
    # These two are used only for plants with a spillway.
    most_spill: Floats
    least_end: Floats

    @classmethod
    def at(cls, study: Study, figures: Figures, storage: Floats) -> "Start":
        most = max(plant.curve.segment_count for plant in study.plants)
        flow, hk = np.zeros((2, *storage.shape, most))
        intercept, slope, most_spill, least_end = np.zeros((4, *storage.shape))
        for p, plant in enumerate(study.plants):
            count = plant.curve.segment_count
            flow[..., p, :count], hk[..., p, :count] = plant.curve.segments(
                storage[..., p], figures.availability[p], figures.capacity[p], study.settings.reserve
            )
            if plant.surface:
                area = np.array(plant.surface.tangent(storage[..., p]))
                intercept[..., p], slope[..., p] = figures.days * figures.evaporation[p] * area
        for p in study.spillways:
            most_spill[..., p] = _expected_spill(study, figures, p, storage[..., p], flow[..., p, :].sum(axis=-1))
            least_end[..., p] = study.plants[p].min_storage
        return cls(storage, flow, hk, intercept, slope, most_spill, least_end)


def _expected_spill(study: Study, figures: Figures, p: int, storage: Floats, turbines: Floats) -> Floats:
    """What training lets a spillway pass: its flow at the start or, if more, at the level that the lake would reach.

    That is with the expected natural inflow, the turbines full and the spillway open.
    """
    spillway = study.spillways[p]
    natural = sum(inflow for k, inflow in enumerate(figures.inflow) if p in cascade(study.plants, k))
    water = storage + figures.days * (natural - turbines)
    return np.maximum(spillway.most_spill(storage), (water - spillway.settles_at(water, figures.days)) / figures.days)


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
