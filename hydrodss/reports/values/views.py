"""What the tables, curves and maps of water values share."""

from dataclasses import dataclass

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.planning.stored_energy import by_stored_energy
from hydrodss.planning.water_values import Marginals, ValueReading
from hydrodss.reports.display import ENERGY_PRICE, GWH, WATER_PRICE, Display
from hydrodss.reports.model import Field, digits_for
from hydrodss.reports.plan.charts import height_of
from hydrodss.study.model.plants import Plant
from hydrodss.study.model.study import Study


def ranked(study: Study) -> list[int]:
    """The storage reservoirs' own numbers, from the one that holds most energy."""
    return [study.reservoirs.index(p) for p in by_stored_energy(study)]


def partner(study: Study, r: int) -> int | None:
    """The reservoir to show another against: the largest of the rest."""
    return next((other for other in ranked(study) if other != r), None)


def gwh_texts(stored: Floats) -> list[str]:
    field = Field("", digits=digits_for(float(stored.max()), 3))
    return [f"{field.text(float(gwh))} {GWH}" for gwh in stored]


@dataclass(frozen=True, eq=False)
class Views:
    """`r` is a storage reservoir, by its number among them."""

    reading: ValueReading
    display: Display
    per_mwh: bool = True  # or by volume

    def plant(self, r: int) -> Plant:
        return self.reading.study.plants[self.reading.study.reservoirs[r]]

    def unit(self, r: int) -> str:
        """Of its marginal values. Water that makes no energy is always valued by volume."""
        study = self.reading.study
        return ENERGY_PRICE if self.per_mwh and study.full_cascade_hk[study.reservoirs[r]] > 0 else WATER_PRICE

    def figures(self, r: int, marginals: Marginals) -> Floats:
        return marginals.per_mwh if self.unit(r) == ENERGY_PRICE else marginals.per_volume

    def today(self, r: int) -> float:
        """The plan's water value, in the units on display."""
        reading = self.reading
        value = reading.planned[r]
        if self.unit(r) == ENERGY_PRICE:
            value = value / reading.mwh_per_volume(0, reading.today[None])[0, r]
        return float(self.display.convert(value, self.unit(r)))

    def height_label(self, r: int) -> str:
        kind, _, unit = height_of(self.plant(r))
        return self.display.label(f"{self.plant(r).name} {kind}", unit)

    def heights(self, r: int, storages: Floats) -> Floats:
        """Levels where the reservoir has them, and else storages, in the units on display."""
        plant = self.plant(r)
        kind, _, unit = height_of(plant)
        if plant.levels and kind == "level":
            return self.display.convert(plant.levels.level(storages), unit)
        return self.display.convert(storages, unit)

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
