"""What a dispatch is given besides its step's figures. A leading axis on the arrays makes a batch of them."""

from dataclasses import dataclass, field, fields, replace
from typing import Any, Protocol

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.study.figures.figures import Figures
from hydrodss.study.model.study import Study


@dataclass(frozen=True, eq=False)
class Start:
    """The stocks at a step's start, and all that follows from them. The other arrays run over plants."""

    storage: Floats  # [stock]
    segment_flow: Floats  # [plant, segment]
    segment_hk: Floats
    # The cms-d that evaporate in the step are intercept + slope × start storage, near this start.
    evaporation_intercept: Floats
    evaporation_slope: Floats
    pieces: tuple["Start", ...] = field(default=(), compare=False)  # of a step that is cut: all have its heads

    @classmethod
    def at(
        cls,
        study: Study,
        figures: Figures,
        storage: Floats,
        heads: Floats | None = None,
        surfaces: Floats | None = None,
    ) -> "Start":
        """`heads` and `surfaces` are other storages, at which to read the plants' curves and the lakes' areas."""
        heads = storage if heads is None else heads
        surfaces = storage if surfaces is None else surfaces
        shape = *storage.shape[:-1], len(study.plants)
        flow, hk = np.zeros((2, *shape, max(plant.curve.segment_count for plant in study.plants)))
        intercept, slope = np.zeros((2, *shape))
        for p, plant in enumerate(study.plants):
            count = plant.curve.segment_count
            head = heads[..., p] if plant.curve.depends_on_head else np.array(plant.max_storage)
            flow[..., p, :count], hk[..., p, :count] = plant.curve.segments(
                head, figures.availability[p], figures.capacity[p], study.settings.reserve
            )
            if plant.surface:
                area = np.array(plant.surface.tangent(surfaces[..., p]))
                intercept[..., p], slope[..., p] = figures.days * figures.evaporation[p] * area
        pieces = (cls.at(study, piece, storage, heads, surfaces) for piece in figures.cut if figures.pieces)
        return cls(storage, flow, hk, intercept, slope, tuple(pieces))

    @property
    def cut(self) -> list["Start"]:
        return [replace(piece, storage=self.storage) for piece in self.pieces] or [self]


class Drawn(Protocol):
    """A step's outcomes, or whole paths."""

    @property
    def parts(self) -> tuple[Floats, ...]:
        """The arguments of `Outcome.of`, with the same leading axes."""


@dataclass(frozen=True, eq=False)
class Outcome:
    inflow: Floats
    load: Floats  # a factor
    price: Floats  # a factor on spot prices, for each block
    price_level: Floats  # a factor on spot and forward prices alike, for each market
    wind: Floats  # a factor on each farm's available power
    loss: Floats  # m³/s that a negative inflow takes: the most water that can go missing

    @classmethod
    def of(cls, inflow: Floats, load: Floats, price: Floats, price_level: Floats, wind: Floats) -> "Outcome":
        return cls(inflow, load, price, price_level, wind, np.maximum(-inflow, 0))

    @classmethod
    def among(cls, drawn: Drawn, index: Any = ...) -> "Outcome":
        return cls.of(*(part[index] for part in drawn.parts))

    def with_inflow(self, inflow: Floats) -> "Outcome":
        return self.of(inflow, self.load, self.price, self.price_level, self.wind)

    @classmethod
    def expected(cls, figures: Figures) -> "Outcome":
        factors = (np.ones(len(each)) for each in (figures.hours, figures.price, figures.available))
        return cls.of(figures.inflow, np.ones(()), *factors)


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
    picked = type(batch)(*(np.asarray(getattr(batch, each.name))[index] for each in fields(batch) if each.compare))
    if isinstance(batch, Start) and batch.pieces:
        return replace(picked, pieces=tuple(pick(piece, index) for piece in batch.pieces))
    return picked
