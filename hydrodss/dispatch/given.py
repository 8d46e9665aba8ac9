"""Everything that one step's LP is built from."""

from dataclasses import dataclass
from typing import Any

from hydrodss.dispatch.conditions import ForwardRange, Outcome, Start
from hydrodss.dispatch.value_to_go import Nothing, ValueToGo
from hydrodss.study.figures.figures import Figures

Model = Any  # a Pyomo ConcreteModel, whose attributes are made as it is built


@dataclass(frozen=True, eq=False)
class Given:
    figures: Figures
    start: Start
    outcome: Outcome
    level: ForwardRange
    to_go: ValueToGo

    @property
    def cut(self) -> list["Given"]:
        """One for each piece of the step."""
        if not self.figures.pieces:
            return [self]
        to_gos = [*[Nothing()] * (len(self.figures.pieces) - 1), self.to_go]
        pieces = zip(self.figures.cut, self.start.cut, to_gos, strict=True)
        return [Given(figures, start, self.outcome, self.level, to_go) for figures, start, to_go in pieces]
