"""A study that has been read and checked."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.study.blocks import Blocks
from hydrodss.study.book import Book
from hydrodss.study.calendar import Step, When, year_of_steps
from hydrodss.study.history import History
from hydrodss.study.limit_kinds import FLOOR, GUIDE, REFILL
from hydrodss.study.limits import Limit, Outage
from hydrodss.study.plants import Plant, cascade_hk
from hydrodss.study.power import PowerSystem
from hydrodss.study.problems import Problem
from hydrodss.study.reading import Change
from hydrodss.study.series import Entry, Series
from hydrodss.study.settings import Settings
from hydrodss.study.uncertainty import Uncertainty
from hydrodss.study.waterways import Pump, Waterway


@dataclass(frozen=True, eq=False)
class Study:
    book: Book
    forecast: Book | None
    settings: Settings
    steps: tuple[Step, ...]  # from the forecast's Start, if it has one
    blocks: Blocks
    plants: tuple[Plant, ...]
    waterways: tuple[Waterway, ...]
    pumps: tuple[Pump, ...]
    limits: tuple[Limit, ...]
    outages: tuple[Outage, ...]
    inflows: Series
    history: History | None
    power: PowerSystem
    uncertainty: Uncertainty
    changes: tuple[Change, ...]
    imbalance_cost: float = np.nan
    warnings: tuple[Problem, ...] = ()

    @cached_property
    def soft_limits(self) -> tuple[Limit, ...]:
        return (*(limit for limit in self.limits if limit.side), *(waterway.minimum for waterway in self.waterways))

    @cached_property
    def reservoirs(self) -> list[int]:
        """The storage reservoirs: plants whose storage is free to choose, and so is the state."""
        guided = {limit.owner for limit in self.limits if limit.kind is GUIDE}
        return [p for p, plant in enumerate(self.plants) if p not in guided and plant.min_storage < plant.max_storage]

    @property
    def reservoir_names(self) -> tuple[str, ...]:
        return tuple(self.plants[p].name for p in self.reservoirs)

    @property
    def has_end_values(self) -> bool:
        return all(self.plants[p].end_value for p in self.reservoirs)

    @property
    def normal_steps(self) -> tuple[Step, ...]:
        """The year that repeats for ever after the horizon."""
        return year_of_steps(self.steps[-1].end, self.steps[-1].period)

    @property
    def start_storage(self) -> Floats:
        return np.array([plant.start_storage for plant in self.plants])

    @cached_property
    def full_cascade_hk(self) -> Floats:
        return cascade_hk(self.plants, np.array([plant.max_storage for plant in self.plants]))

    @property
    def forward_levels(self) -> Floats:
        """From 0 (Min) to 1 (Max). A single level lies midway."""
        count = self.settings.forward_levels if self.power.trades_forward else 1
        return np.linspace(0, 1, count) if count > 1 else np.array([0.5])

    def ending_as_it_starts(self) -> "Study":
        """The study with a soft limit that each storage reservoir ends at or above its start."""
        last = When.between(self.steps[-1].start, self.steps[-1].end)

        def refill(p: int) -> Limit:
            plant = self.plants[p]
            entry = Entry(last, np.array([plant.start_storage, np.inf]), lambda _: plant.row.start)
            return Limit(REFILL, p, plant.name, FLOOR, Series("Plants", plant.name, ("Value", "Penalty"), (entry,)))

        return replace(self, limits=(*self.limits, *map(refill, self.reservoirs)))
