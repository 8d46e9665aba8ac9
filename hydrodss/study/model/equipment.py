"""What the rest of a study knows of a pump or any other machine. Each kind is a file in `study/parts/`."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace

from hydrodss.arrays import Floats
from hydrodss.study.model.history import History
from hydrodss.study.model.series import Series, Span
from hydrodss.study.model.stocks import Stock
from hydrodss.study.model.units import Unit


@dataclass(frozen=True, eq=False)
class Machine(ABC):
    name: str
    area: str | None
    stock: Stock | None = field(default=None, kw_only=True)  # that it holds
    available: Series | None = field(default=None, kw_only=True)  # MW by block, where the weather decides that
    record: History | None = field(default=None, kw_only=True)  # of that power, as its one column
    units: tuple[Unit, ...] = field(default=(), kw_only=True)  # that the hourly schedule starts and stops

    @property
    @abstractmethod
    def figure_names(self) -> tuple[tuple[str, str], ...]:
        """What each of its `daily` figures is, and its unit."""

    @abstractmethod
    def daily(self, span: Span, mw_out: Floats) -> Floats:
        """[day, figure]: its numbers that change with time, such as its capacity less outages."""

    def for_ever(self, year: Span) -> "Machine":
        """As it is where that normal year repeats with no end, and so with no End value."""
        return replace(self, stock=self.stock and replace(self.stock, end_value=None))

    @property
    def dearest(self) -> float:
        """The most that it adds to the cost of a MWh. A blank Imbalance cost must lie above that."""
        return 0.0
