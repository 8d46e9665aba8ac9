"""The kinds of operating limit that the Limits sheet may name."""

from dataclasses import dataclass
from enum import Enum

from hydrodss.study.units import Quantity


class Measure(Enum):
    OUTFLOW = "outflow"
    SPILL = "spill"
    WATERWAY = "waterway"
    GENERATION = "generation"
    STORAGE = "storage"
    DRAWDOWN = "drawdown"
    RISE = "rise"
    AVAILABILITY = "availability"

    @property
    def quantity(self) -> Quantity:
        return {
            Measure.GENERATION: Quantity.POWER,
            Measure.STORAGE: Quantity.STORAGE,
            Measure.DRAWDOWN: Quantity.DAILY_STORAGE,
            Measure.RISE: Quantity.DAILY_STORAGE,
            Measure.AVAILABILITY: Quantity.PERCENT,
        }.get(self, Quantity.FLOW)

    @property
    def by_block(self) -> bool:
        return self.quantity in (Quantity.FLOW, Quantity.POWER)


FLOOR, CEILING = 1, -1


@dataclass(frozen=True)
class LimitKind:
    name: str
    measure: Measure
    sides: tuple[int, ...]  # none: the limit is hard


MIN_OUTFLOW = LimitKind("Min outflow", Measure.OUTFLOW, (FLOOR,))
GUIDE = LimitKind("Guide storage", Measure.STORAGE, (FLOOR, CEILING))
MAX_GENERATION = LimitKind("Max generation", Measure.GENERATION, ())
AVAILABILITY = LimitKind("Availability", Measure.AVAILABILITY, ())

LIMIT_KINDS = {
    kind.name: kind
    for kind in (
        MIN_OUTFLOW,
        LimitKind("Max outflow", Measure.OUTFLOW, (CEILING,)),
        LimitKind("Min storage", Measure.STORAGE, (FLOOR,)),
        LimitKind("Max storage", Measure.STORAGE, (CEILING,)),
        GUIDE,
        LimitKind("Min generation", Measure.GENERATION, (FLOOR,)),
        MAX_GENERATION,
        AVAILABILITY,
        LimitKind("Min spill", Measure.SPILL, (FLOOR,)),
        LimitKind("Max spill", Measure.SPILL, (CEILING,)),
        LimitKind("Max drawdown", Measure.DRAWDOWN, (CEILING,)),
        LimitKind("Max rise", Measure.RISE, (CEILING,)),
    )
}

# These two are not typed in Limits: the first comes from Waterways, the second closes an optimized horizon.
WATERWAY_MIN = LimitKind("Min flow", Measure.WATERWAY, (FLOOR,))
REFILL = LimitKind("End storage", Measure.STORAGE, (FLOOR,))
