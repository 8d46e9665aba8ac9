"""What the rest of a study knows of a pump or any other machine. Each kind is a file in `study/parts/`."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar

from hydrodss.arrays import Floats
from hydrodss.study.model.series import Span
from hydrodss.study.model.stocks import Stock


@dataclass(frozen=True, eq=False)
class Machine(ABC):
    FIGURE_COUNT: ClassVar[int] = 1

    name: str
    stock: Stock | None = field(default=None, kw_only=True)  # that it holds

    @abstractmethod
    def daily(self, span: Span, mw_out: Floats) -> Floats:
        """[day, figure]: its numbers that change with time. The first is its capacity, less outages."""
