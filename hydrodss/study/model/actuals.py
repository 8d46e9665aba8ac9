"""What really happened."""

from dataclasses import dataclass
from datetime import date

from hydrodss.cells.problems import Place

STORAGE, TURBINE, SPILL, GENERATION, INFLOW = "End storage", "Turbine flow", "Spill", "Generation", "Inflow"
LOAD, PRICE = "Load", "Price"
OWNERS = dict.fromkeys((STORAGE, TURBINE, SPILL, GENERATION, INFLOW), "Plant") | {LOAD: "Area", PRICE: "Market"}
FLOWS = TURBINE, SPILL, GENERATION  # what a plant releases


@dataclass(frozen=True)
class Actual:
    """One figure in the program's units: a mean from `start` up to `end`, or the storage at `end`."""

    column: str  # one of OWNERS
    owner: str
    start: date
    end: date
    figure: float
    place: Place

    @property
    def days(self) -> int:
        return (self.end - self.start).days
