"""What the water left at a step's end is worth. Storages here are those of the storage reservoirs."""

from dataclasses import dataclass, field

import numpy as np

from hydrodss.arrays import Floats


@dataclass(frozen=True, eq=False)
class Surface:
    """The concave envelope of values at points."""

    points: Floats  # [point, reservoir]
    values: Floats  # less `base`, which keeps the LP's costs small
    base: float

    @classmethod
    def through(cls, points: Floats, values: Floats) -> "Surface":
        return cls(points, values - np.max(values), float(np.max(values)))


@dataclass(frozen=True, eq=False)
class Cuts:
    """For each of some regimes, the least of its cuts, at the best forward level for the next step.

    A cut is a row: its intercept, a slope for each reservoir, and one for the level. Cuts come and go in their
    thousands, so they join the compiled LP as rows of numbers and are not parameters of the model.
    """

    chances: Floats  # [regime]
    base: float  # taken out of the intercepts, to keep the LP's numbers small
    cuts: tuple[Floats, ...] = field(default=(), compare=False)

    @classmethod
    def of(cls, chances: Floats, cuts: list[Floats], near: Floats) -> "Cuts":
        """`near` is any storage in range."""
        base = float((cuts[0][:, 0] + cuts[0][:, 1:-1] @ near).min())
        return cls(chances, base, tuple(cuts))


@dataclass(frozen=True)
class EndValues:
    """The study's own End values."""


@dataclass(frozen=True)
class Nothing:
    """For a step whose end storage is the next one's start in the same LP."""


ValueToGo = Surface | Cuts | EndValues | Nothing
