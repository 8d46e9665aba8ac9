"""What a kind of equipment, such as the pump, declares. `study/catalogue.py` lists the kinds."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar, cast

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.declaration import Sheet
from hydrodss.cells.problems import Problems
from hydrodss.study.figures.equipment import of_kind
from hydrodss.study.figures.figures import Figures
from hydrodss.study.model.equipment import Machine
from hydrodss.study.model.study import Study
from hydrodss.study.reading.reading import Reading

M = TypeVar("M", bound=Machine)
Rating = tuple[str, str, float]  # what a figure is, its unit, and the figure


@dataclass(frozen=True, eq=False)
class Equipment(Generic[M]):
    """Named machines with a sheet of their own."""

    kind: str  # as its `Item`s have it
    sheet: Sheet  # whose key is a machine's name
    read: Callable[[Reading], tuple[M, ...]]  # after the plants; it lists each machine as an `Item` too
    ratings: Callable[[M], Iterable[Rating]]  # its other figures, by which two plans' inputs are compared
    check: Callable[[Study, Sequence[Figures], Problems], None] = lambda *_: None
    more_sheets: tuple[Sheet, ...] = ()  # that give its machines' `daily` figures
    has_outages: bool = True
    holds_stock: bool = False
    sizes: tuple[str, ...] = ()  # the columns that a case scales to resize one, besides any for each block
    within_size: tuple[str, ...] = ()  # and those that it scales only down

    @property
    def sheets(self) -> tuple[Sheet, ...]:
        return self.sheet, *self.more_sheets

    def machines(self, study: Study) -> tuple[M, ...]:
        return cast(tuple[M, ...], study.equipment[self.kind])

    def names(self, study: Study) -> list[str]:
        return [machine.name for machine in self.machines(study)]

    def stocks(self, study: Study) -> list[int]:
        """Each machine's stock, by its number among all."""
        return [k for k, stock in study.other_stocks.items() if stock.kind == self.kind]

    def figures(self, study: Study, step: Figures) -> list[Floats]:
        """Each machine's, as its `daily` lists them."""
        return of_kind(study, step.equipment, self.kind)

    def in_service(self, study: Study, step: Figures) -> Floats:
        """Each machine's first figure in that step, where that is its capacity."""
        return np.array([own[0] for own in self.figures(study, step)], step.equipment.dtype)
