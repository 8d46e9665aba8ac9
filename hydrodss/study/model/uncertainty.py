"""What is not known in advance: variables, their moments, and prices that follow them."""

from collections.abc import Sequence
from dataclasses import dataclass

from hydrodss.arrays import Floats
from hydrodss.cells.problems import Place, fold
from hydrodss.cells.when import ALWAYS, When
from hydrodss.study.model.plants import Plant

LOAD, PRICE = "Load", "Price"
MONTH_DAYS = (31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


@dataclass(frozen=True)
class Variable:
    name: str
    when: When

    def __str__(self) -> str:
        return f"{self.name} {self.when}".strip()


@dataclass(frozen=True)
class Target:
    """The moments that a variable's draws must have."""

    variable: Variable
    mean: float
    sd: float
    skewness: float
    kurtosis: float
    floor: float  # the record's lowest; with no record 0, or minus infinity for what may be negative
    place: Place


@dataclass(frozen=True, eq=False)
class PriceLink:
    variable: str
    values: Floats
    factors: Floats  # [value, block]


@dataclass(frozen=True, eq=False)
class Uncertainty:
    targets: tuple[Target, ...]
    correlations: dict[frozenset[Variable], float]
    price_links: tuple[PriceLink, ...]
    usual: "Uncertainty | None" = None  # the study's own, where a forecast has changed it

    @property
    def moved_targets(self) -> list[Target]:
        """Those whose mean the forecast changed and, under a changed row with a blank When, those that win over it."""
        was = {target.variable: target.mean for target in (self.usual or self).targets}
        moved = {target.variable for target in self.targets if target.mean != was.get(target.variable)}
        return [each for each in self.targets if {each.variable, Variable(each.variable.name, ALWAYS)} & moved]


def plants_of(name: str, plants: Sequence[Plant]) -> list[int]:
    """The plants whose inflow a variable is: a basin's, or one plant."""
    in_basin = [p for p, plant in enumerate(plants) if fold(plant.basin or "") == fold(name)]
    return in_basin or [p for p, plant in enumerate(plants) if fold(plant.name) == fold(name)]
