"""What the water left at a step's end is worth. Storages here are the carried stocks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.dispatch.planes import Planes


@dataclass(frozen=True, eq=False)
class Surface:
    """The concave envelope of values at points or, with a `shape`, that of each cell of their grid by itself."""

    points: Floats  # [point, reservoir]
    values: Floats  # less `base`, which keeps the LP's costs small
    base: float
    shape: tuple[int, ...] = field(default=(), compare=False)  # of the points' grid, if the surface is followed truly

    @classmethod
    def through(cls, points: Floats, values: Floats, shape: tuple[int, ...] = ()) -> "Surface":
        return cls(points, values - np.max(values), float(np.max(values)), shape)


@dataclass(frozen=True, eq=False)
class Cuts:
    """For each of some regimes, the least of its cuts, at the best forward level for the next step.

    Cuts come and go in their thousands, so they join the compiled LP as rows of numbers and are not parameters of
    the model.
    """

    chances: Floats  # [regime]
    base: float  # taken out of the intercepts, to keep the LP's numbers small
    planes: tuple[Planes, ...] = field(default=(), compare=False)  # [regime]
    guides: Mapping[str, float] = field(default_factory=dict, compare=False)  # of the guided plants in their state
    gap: float = field(default=0.0, compare=False)  # the money by which training left them in doubt

    @classmethod
    def of(cls, chances: Floats, planes: Sequence[Planes], near: Floats, guides: Mapping[str, float]) -> "Cuts":
        """`near` is any storage of the reservoirs that is in range."""
        point = np.array([[*near, *guides.values(), 0.5]])
        return cls(chances, float(planes[0].heights(point).min()), tuple(planes), guides)

    def touching(self, storages: Floats, target: Floats) -> Floats:
        """Rows of an intercept and a slope for each reservoir: the plane that gives the worth at each storage.

        Guided plants are held on their guides, and the forward level at the best for the `target` storage.
        """
        reservoirs = len(target)
        rows = np.zeros((len(storages), 1 + len(target)))
        for chance, planes in zip(self.chances, self.planes, strict=True):
            held = planes.at_best_forward(np.array([[*target, *self.guides.values()]]))[0, reservoirs:]
            lowest = planes[planes.lowest(np.column_stack([storages, np.tile(held, (len(storages), 1))]))]
            intercept = lowest.intercept + lowest.slopes[:, reservoirs:] @ held
            rows += chance * np.column_stack([intercept, lowest.slopes[:, :reservoirs]])
        return rows


@dataclass(frozen=True)
class EndValues:
    """The study's own End values."""


@dataclass(frozen=True)
class Nothing:
    """For a step whose end storage is the next one's start in the same LP."""


ValueToGo = Surface | Cuts | EndValues | Nothing
