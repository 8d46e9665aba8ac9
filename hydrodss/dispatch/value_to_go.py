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

    def touching(self, storages: Floats, target: Floats) -> Floats:
        """Rows of an intercept and a slope for each reservoir: the plane that gives the worth at each storage."""
        planes = np.zeros((len(storages), 1 + len(target)))
        for chance, cuts in zip(self.chances, self.cuts, strict=True):
            levels = np.linspace(0, 1, 201)
            level = levels[(cuts[:, 0] + cuts[:, 1:-1] @ target + levels[:, None] * cuts[:, -1]).min(axis=1).argmax()]
            at_level = np.column_stack([cuts[:, 0] + level * cuts[:, -1], cuts[:, 1:-1]])
            planes += chance * at_level[(at_level[:, 0] + storages @ at_level[:, 1:].T).argmin(axis=1)]
        return planes


@dataclass(frozen=True)
class EndValues:
    """The study's own End values."""


@dataclass(frozen=True)
class Nothing:
    """For a step whose end storage is the next one's start in the same LP."""


ValueToGo = Surface | Cuts | EndValues | Nothing
