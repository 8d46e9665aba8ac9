"""What one step hands on to the next: water in a lake, fuel in a store, charge in a battery."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Stock:
    kind: str  # as its `Item` has it, such as "plant"
    name: str
    unit: str
    least: float
    most: float
    start: float
    mwh: float  # that one unit of it can make
    # A stock that is not carried is back at its start when each step ends, and moves only by the hour.
    carried: bool
