"""The kinds of operating limit that the Limits sheet may name."""

from dataclasses import dataclass
from enum import Enum

from hydrodss.cells.units import Quantity


class Measure(Enum):
    OUTFLOW = "outflow"
    RELEASE = "mean outflow over the step"
    SPILL = "spill"
    WATERWAY = "waterway"
    GENERATION = "generation"
    THERMAL = "a thermal plant's generation"
    STORAGE = "storage"
    DRAWDOWN = "drawdown"
    RISE = "rise"
    AVAILABILITY = "availability"
    RAMP_UP = "rise in outflow from one hour to the next"
    RAMP_DOWN = "fall in outflow from one hour to the next"
    RULE_FLOW = "a rule's flow in each block"
    RULE_MEAN_FLOW = "a rule's mean flow"
    RULE_POWER = "a rule's power in each block"
    RULE_MEAN_POWER = "a rule's mean power"
    RULE_STORAGE = "a rule's storage"
    RULE_STOCK = "a rule's stock, as the energy that it can make"

    @property
    def quantity(self) -> Quantity:
        match self:
            case Measure.OUTFLOW | Measure.RELEASE | Measure.SPILL | Measure.WATERWAY:
                return Quantity.FLOW
            case Measure.RULE_FLOW | Measure.RULE_MEAN_FLOW:
                return Quantity.FLOW
            case Measure.GENERATION | Measure.THERMAL | Measure.RULE_POWER | Measure.RULE_MEAN_POWER:
                return Quantity.POWER
            case Measure.STORAGE | Measure.RULE_STORAGE:
                return Quantity.STORAGE
            case Measure.RULE_STOCK:
                return Quantity.STOCK
            case Measure.DRAWDOWN | Measure.RISE:
                return Quantity.DAILY_STORAGE
            case Measure.AVAILABILITY:
                return Quantity.PERCENT
            case Measure.RAMP_UP | Measure.RAMP_DOWN:
                return Quantity.RAMP

    @property
    def as_mean(self) -> bool:
        """Whether a flow or a power holds as the mean over a step's blocks."""
        return self in (Measure.RELEASE, Measure.RULE_MEAN_FLOW, Measure.RULE_MEAN_POWER)

    @property
    def by_block(self) -> bool:
        return self.quantity in (Quantity.FLOW, Quantity.POWER) and not self.as_mean

    @property
    def of_energy(self) -> bool:
        """Whether a miss is in MWh. All others are in cms-d."""
        return self.quantity in (Quantity.POWER, Quantity.STOCK)

    @property
    def of_storage(self) -> bool:
        """Whether it is measured when a step ends."""
        return self.quantity in (Quantity.STORAGE, Quantity.STOCK)

    @property
    def penalty_quantity(self) -> Quantity:
        return Quantity.ENERGY_PRICE if self.of_energy else Quantity.WATER_PRICE


FLOOR, CEILING = 1, -1


@dataclass(frozen=True)
class LimitKind:
    name: str
    measure: Measure
    sides: tuple[int, ...]  # none: the limit is hard


MIN_OUTFLOW = LimitKind("Min outflow", Measure.OUTFLOW, (FLOOR,))
MIN_STORAGE = LimitKind("Min storage", Measure.STORAGE, (FLOOR,))
MAX_STORAGE = LimitKind("Max storage", Measure.STORAGE, (CEILING,))
MIN_SPILL = LimitKind("Min spill", Measure.SPILL, (FLOOR,))
GUIDE = LimitKind("Guide storage", Measure.STORAGE, (FLOOR, CEILING))
MAX_GENERATION = LimitKind("Max generation", Measure.GENERATION, ())
AVAILABILITY = LimitKind("Availability", Measure.AVAILABILITY, ())
MAX_RAMP_UP = LimitKind("Max ramp up", Measure.RAMP_UP, (CEILING,))
MAX_RAMP_DOWN = LimitKind("Max ramp down", Measure.RAMP_DOWN, (CEILING,))
RAMPS = (MAX_RAMP_UP, MAX_RAMP_DOWN)  # only the hourly schedule keeps these

LIMIT_KINDS = {
    kind.name: kind
    for kind in (
        MIN_OUTFLOW,
        LimitKind("Max outflow", Measure.OUTFLOW, (CEILING,)),
        MIN_STORAGE,
        MAX_STORAGE,
        GUIDE,
        LimitKind("Min generation", Measure.GENERATION, (FLOOR,)),
        MAX_GENERATION,
        AVAILABILITY,
        MIN_SPILL,
        LimitKind("Max spill", Measure.SPILL, (CEILING,)),
        LimitKind("Max drawdown", Measure.DRAWDOWN, (CEILING,)),
        LimitKind("Max rise", Measure.RISE, (CEILING,)),
        *RAMPS,
    )
}

# These are not typed in Limits. They come from other sheets, close an optimized horizon, or are fixed by hand.
WATERWAY_MIN = LimitKind("Min flow", Measure.WATERWAY, (FLOOR,))
THERMAL_MIN = LimitKind("Min", Measure.THERMAL, (FLOOR,))
REFILL = LimitKind("End storage", Measure.STORAGE, (FLOOR,))
RESTOCK = LimitKind("End stock", Measure.RULE_STOCK, (FLOOR,))
FIXED_RELEASE = LimitKind("Fixed release", Measure.RELEASE, (FLOOR, CEILING))
FIXED_STORAGE = LimitKind("Fixed end storage", Measure.STORAGE, (FLOOR, CEILING))
FIXED = (FIXED_RELEASE, FIXED_STORAGE)
