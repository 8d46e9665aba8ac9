"""Everything that one step's LP is built from."""

from dataclasses import dataclass
from typing import Any

from hydrodss.dispatch.conditions import ForwardRange, Outcome, Start
from hydrodss.dispatch.value_to_go import ValueToGo
from hydrodss.study.figures import Figures

Model = Any  # a Pyomo ConcreteModel, whose attributes are made as it is built


@dataclass(frozen=True, eq=False)
class Given:
    figures: Figures
    start: Start
    outcome: Outcome
    level: ForwardRange
    to_go: ValueToGo
