"""What a kind of equipment, such as the pump, declares. `study/catalogue.py` lists the kinds."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Generic, Protocol, TypeVar

from hydrodss.arrays import Floats
from hydrodss.cells.declaration import Sheet
from hydrodss.cells.problems import Problems
from hydrodss.study.series import Span
from hydrodss.study.stocks import Stock

if TYPE_CHECKING:
    from hydrodss.study.figures import Figures
    from hydrodss.study.reading import Reading
    from hydrodss.study.study import Study


class Named(Protocol):
    @property
    def name(self) -> str: ...


Machine = TypeVar("Machine", bound=Named)
Rating = tuple[str, str, float]  # what a figure is, its unit, and the figure


@dataclass(frozen=True, eq=False)
class Equipment(Generic[Machine]):
    """Named machines with a sheet of their own, each with a capacity that an outage can lower."""

    kind: str  # as its `Item`s have it
    sheet: Sheet  # whose key is a machine's name
    read: Callable[[Reading], tuple[Machine, ...]]  # after the plants; it lists each machine as an `Item` too
    capacity: Callable[[Study, Span], Floats]  # [step, machine], less outages
    unit: str  # of the capacity
    ratings: Callable[[Machine], Iterable[Rating]]  # its other figures, by which two plans' inputs are compared
    check: Callable[[Study, Sequence[Figures], Problems], None]
    stocks: Callable[[Study], Iterable[Stock]] = lambda _: ()  # that its machines hold

    def machines(self, study: Study) -> tuple[Machine, ...]:
        return study.equipment[self.kind]

    def names(self, study: Study) -> list[str]:
        return [machine.name for machine in self.machines(study)]

    def in_service(self, study: Study, figures: Figures) -> Floats:
        """Each machine's capacity in that step."""
        kinds = [kind for kind, machines in study.equipment.items() for _ in machines]
        return figures.equipment_max[[n for n, kind in enumerate(kinds) if kind == self.kind]]
