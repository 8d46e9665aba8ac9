"""The state: what one step hands on to the next, as an ordered list of named coordinates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.study.model.study import Study


@dataclass(frozen=True)
class Coordinate:
    name: str
    least: float
    most: float
    start: str  # the LP's variable that holds it when the step starts
    end: str  # and when the step ends
    stock: int | None = None  # among the study's


# Chosen at the end of one step for the next, before that step's outcome is known.
FORWARD = Coordinate("Forward level", 0.0, 1.0, start="level", end="next_level")


def guided_plants(study: Study) -> list[int]:
    """Plants that follow a guide but could leave it. A grid has no room for them; cuts carry their true storage."""
    storages = study.stocks[: len(study.plants)]
    return [p for p, stock in enumerate(storages) if not stock.carried and stock.least < stock.most]


@dataclass(frozen=True, eq=False)
class State:
    """The carried stocks, then any guided plants, then the forward level. A point has a figure for each."""

    coordinates: tuple[Coordinate, ...]
    carried: int  # how many of them are the carried stocks
    start: Floats  # every stock, today. One that is no coordinate stays there

    @classmethod
    def of(cls, study: Study, guided: Sequence[str] | None = None) -> "State":
        """`guided` names the guided plants that are part of it, if not all are."""
        others = guided_plants(study) if guided is None else [study.plant_named(name, "Training") for name in guided]
        stocks = ((k, study.stocks[k]) for k in [*study.carried, *others])
        storages = (Coordinate(stock.name, stock.least, stock.most, "start", "end", k) for k, stock in stocks)
        return cls((*storages, FORWARD), len(study.carried), study.start_stocks)

    def __len__(self) -> int:
        return len(self.coordinates)

    @cached_property
    def stocks(self) -> list[int]:
        return [each.stock for each in self.coordinates if each.stock is not None]

    @cached_property
    def least(self) -> Floats:
        return np.array([each.least for each in self.coordinates])

    @cached_property
    def most(self) -> Floats:
        return np.array([each.most for each in self.coordinates])

    def points(self, storage: Floats, forward: Floats) -> Floats:
        """[case, coordinate], from all the stocks [case, stock] and the forward level [case]."""
        return np.column_stack([storage[:, self.stocks], forward])

    def split(self, points: Floats) -> tuple[Floats, Floats]:
        """The reverse of `points`."""
        storage = np.tile(self.start, (len(points), 1))
        storage[:, self.stocks] = points[:, : len(self.stocks)]
        return storage, points[:, self.coordinates.index(FORWARD)]

    def start_columns(self, positions: Mapping[str, Ints]) -> Ints:
        """Each coordinate's variable at a compiled step's start."""
        return np.array(
            [
                positions[each.start] if each.stock is None else positions[each.start][each.stock]
                for each in self.coordinates
            ]
        )

    def end_columns(self, positions: Mapping[str, Ints], regime: int = 0) -> Ints:
        """And at its end. Each of the regimes that may follow has a forward level of its own."""
        return np.array(
            [positions[each.end][regime if each.stock is None else each.stock] for each in self.coordinates]
        )
