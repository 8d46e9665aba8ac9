"""What the tables, curves and maps of water values share."""

from dataclasses import dataclass

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.planning.schedule_tables import level_of
from hydrodss.planning.stored_energy import by_stored_energy
from hydrodss.planning.water_values import Marginals, ValueReading
from hydrodss.reports.display import ENERGY_PRICE, GWH, LEVEL, Display
from hydrodss.reports.model import Field, digits_for
from hydrodss.reports.plan.charts import height_of
from hydrodss.study.model.plants import Plant
from hydrodss.study.model.study import Study


def ranked(study: Study) -> list[int]:
    """The carried stocks' own numbers: the reservoirs, from the one that holds most energy, and then the others."""
    return [
        *(study.carried.index(p) for p in by_stored_energy(study)),
        *range(len(study.reservoirs), len(study.carried)),
    ]


def partner(study: Study, r: int) -> int | None:
    """The stock to show another against: the first of the rest."""
    return next((other for other in ranked(study) if other != r), None)


def gwh_texts(stored: Floats) -> list[str]:
    field = Field("", digits=digits_for(float(stored.max()), 3))
    return [f"{field.text(float(gwh))} {GWH}" for gwh in stored]


@dataclass(frozen=True, eq=False)
class Views:
    """`r` is a carried stock, by its number among them."""

    reading: ValueReading
    display: Display
    per_mwh: bool = True  # or by volume

    def name(self, r: int) -> str:
        return self.reading.stock(r).name

    def plant(self, r: int) -> Plant | None:
        study = self.reading.study
        return study.plants[study.reservoirs[r]] if r < len(study.reservoirs) else None

    def unit(self, r: int) -> str:
        """Of its marginal values. Water that makes no energy is always valued by volume."""
        stock = self.reading.stock(r)
        return ENERGY_PRICE if self.per_mwh and stock.mwh > 0 else stock.price_unit

    def figures(self, r: int, marginals: Marginals) -> Floats:
        return marginals.per_mwh if self.unit(r) == ENERGY_PRICE else marginals.per_volume

    def today(self, r: int) -> float:
        """The plan's water value, in the units on display."""
        reading = self.reading
        value = reading.planned[r]
        if self.unit(r) == ENERGY_PRICE:
            value = value / reading.mwh_per_volume(0, reading.today[None])[0, r]
        return float(self.display.convert(value, self.unit(r)))

    def amounts(self, r: int, storages: Floats | float) -> Floats:
        """In the units on display."""
        return self.display.convert(storages, self.reading.stock(r).unit)

    def height(self, r: int, storages: Floats) -> tuple[str, str, Floats]:
        """What a stock is shown as, its unit, and those storages as such: levels, where a reservoir has them."""
        plant = self.plant(r)
        if plant is None:
            return "Stock", self.reading.stock(r).unit, storages
        _, name, unit = height_of(plant)
        return name, unit, level_of(plant, storages) if unit == LEVEL else storages

    def height_label(self, r: int) -> str:
        name, unit, _ = self.height(r, np.zeros(0))
        return self.display.label(f"{self.name(r)} {name.lower()}", unit)

    def heights(self, r: int, storages: Floats) -> Floats:
        """In the units on display."""
        _, unit, heights = self.height(r, storages)
        return self.display.convert(heights, unit)

    @property
    def monthly_steps(self) -> list[int]:
        """The first step of each of the next twelve months."""
        months = [12 * step.start.year + step.start.month for step in self.reading.study.steps]
        return np.unique(months, return_index=True)[1][:12].tolist()

    @property
    def year_of_steps(self) -> range:
        """Those that begin within a year."""
        steps = self.reading.study.steps
        return range(sum((step.start - steps[0].start).days < 365 for step in steps))
