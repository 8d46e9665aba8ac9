"""What one step hands on to the next, such as the water in a lake."""

from dataclasses import dataclass

from hydrodss.cells.rows import Row


@dataclass(frozen=True, eq=False)
class Stock:
    kind: str  # as its `Item` has it, such as "plant"
    name: str
    unit: str
    least: float
    most: float
    start: float
    mwh: float  # that one unit of it can make
    # Equipment's stock that is not carried is back at its start when each step ends, and moves only by the hour.
    carried: bool
    row: Row
    start_column: str  # of that row
    end_value: float | None = None  # of equipment's, per unit, as typed. A plant has its own
    blank_end_value: float = 0.0  # which serves if there is no normal year to learn one from

    @property
    def price_unit(self) -> str:
        return f"$/{self.unit}"

    def holds(self, amount: float) -> bool:
        """Allows for the rounding of a converted unit. True of NaN, which has been reported already."""
        slack = 1e-9 * abs(self.most)
        return not (amount < self.least - slack or amount > self.most + slack)

    @property
    def range_text(self) -> str:
        return f"what {self.name} can hold, {self.least:,.8g} to {self.most:,.8g} {self.unit}"
