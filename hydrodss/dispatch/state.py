"""The state: what one step hands on to the next, as an ordered list of named coordinates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.study.study import Study


@dataclass(frozen=True)
class Coordinate:
    name: str
    least: float
    most: float
    start: str  # the LP's variable that holds it when the step starts
    end: str  # and when the step ends
    plant: int | None = None  # whose storage it is


# Chosen at the end of one step for the next, before that step's outcome is known.
FORWARD = Coordinate("Forward level", 0.0, 1.0, start="level", end="next_level")


def guided_plants(study: Study) -> list[int]:
    """Plants that follow a guide but could leave it. A grid has no room for them; cuts carry their true storage."""
    return [
        p for p, plant in enumerate(study.plants) if p not in study.reservoirs and plant.min_storage < plant.max_storage
    ]


@dataclass(frozen=True, eq=False)
class State:
    """The storage reservoirs, then any guided plants, then the forward level. A point has a figure for each."""

    coordinates: tuple[Coordinate, ...]

    @classmethod
    def of(cls, study: Study, guided: Sequence[str] = ()) -> "State":
        """`guided` names the guided plants whose storage is carried."""
        storages = []
        for p in [*study.reservoirs, *(study.plant_named(name, "Training") for name in guided)]:
            plant = study.plants[p]
            storages.append(Coordinate(plant.name, plant.min_storage, plant.max_storage, "start", "end", p))
        return cls((*storages, FORWARD))

    def __len__(self) -> int:
        return len(self.coordinates)

    @cached_property
    def plants(self) -> list[int]:
        return [each.plant for each in self.coordinates if each.plant is not None]

    @cached_property
    def least(self) -> Floats:
        return np.array([each.least for each in self.coordinates])

    @cached_property
    def most(self) -> Floats:
        return np.array([each.most for each in self.coordinates])

    def points(self, storage: Floats, forward: Floats) -> Floats:
        """[case, coordinate], from every plant's storage [case, plant] and the forward level [case]."""
        return np.column_stack([storage[:, self.plants], forward])

    def split(self, points: Floats, others: Floats) -> tuple[Floats, Floats]:
        """The reverse of `points`. Plants that are no part of the state take their storage from `others` [plant]."""
        storage = np.tile(others, (len(points), 1))
        storage[:, self.plants] = points[:, : len(self.plants)]
        return storage, points[:, self.coordinates.index(FORWARD)]

    def start_columns(self, positions: Mapping[str, Ints]) -> Ints:
        """Each coordinate's variable at a compiled step's start."""
        return np.array(
            [
                positions[each.start] if each.plant is None else positions[each.start][each.plant]
                for each in self.coordinates
            ]
        )

    def end_columns(self, positions: Mapping[str, Ints], regime: int = 0) -> Ints:
        """And at its end. Each of the regimes that may follow has a forward level of its own."""
        return np.array(
            [positions[each.end][regime if each.plant is None else each.plant] for each in self.coordinates]
        )
