"""An hourly schedule's tables as the arrays that its pages read."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.project.hourly import HourlySchedule
from hydrodss.reports.display import STORAGE, Display
from hydrodss.reports.plan.charts import height_of
from hydrodss.study.model.plants import Plant


def day_name(day: date) -> str:
    return f"{day:%a} {day.day} {day:%b}"


def moment_name(moment: datetime) -> str:
    return f"{day_name(moment)} {moment:%H:%M}"


@dataclass(frozen=True, eq=False)
class Shown:
    schedule: HourlySchedule
    display: Display

    @property
    def plants(self) -> tuple[Plant, ...]:
        return self.schedule.study.plants

    @cached_property
    def edges(self) -> list[datetime]:
        """Each period's start, and the last one's end."""
        return [*(start.to_pydatetime() for start in self.schedule.tables["periods"]["start"]), self.schedule.end]

    @cached_property
    def hours(self) -> Floats:
        return np.asarray(self.schedule.tables["periods"]["hours"], float)

    @cached_property
    def days(self) -> list[date]:
        return sorted({start.date() for start in self.edges[:-1]})

    def periods_on(self, day: date) -> list[int]:
        return [t for t, start in enumerate(self.edges[:-1]) if start.date() == day]

    def hours_text(self, t: int) -> str:
        """The hour that comes again when the clocks go back is marked."""
        start = self.edges[t]
        end = start + timedelta(hours=self.hours[t])
        again = " again" if t and self.edges[t - 1] >= start else ""
        return f"{start:%H:%M}{again}–{f'{end:%H:%M}' if end.date() == start.date() else '24:00'}"

    def by_period(self, table: str, column: str) -> Floats:
        """[period, item]."""
        return np.asarray(self.schedule.tables[table][column], float).reshape(len(self.hours), -1)

    def by_day(self, column: str) -> Floats:
        """[day, plant]."""
        return np.asarray(self.schedule.tables["days"][column], float).reshape(len(self.days), -1)

    @cached_property
    def stations(self) -> list[int]:
        return [p for p, plant in enumerate(self.plants) if plant.max_generation > 0]

    @cached_property
    def storing(self) -> list[int]:
        """The plants whose storage can move."""
        return [p for p, plant in enumerate(self.plants) if plant.min_storage < plant.max_storage or plant.pond > 0]

    def heights(self, p: int, storages: Floats) -> tuple[str, str, Floats]:
        """A plant's storages as they are shown: their name, their unit and their figures."""
        plant = self.plants[p]
        kind, name, unit = height_of(plant)
        if plant.min_storage == plant.max_storage:
            return "Pond", STORAGE, storages - plant.min_storage
        return name, unit, plant.levels.level(storages) if kind == "level" and plant.levels else storages

    @cached_property
    def prices(self) -> dict[str, Floats]:
        """By period: each market's price or, with no market, the marginal cost in each area that has load."""
        power = self.schedule.study.power
        if power.markets:
            prices = self.by_period("trade", "price")
            return {f"{market.name} price": prices[:, k] for k, market in enumerate(power.markets)}
        costs = self.by_period("balance", "marginal_cost")
        loaded = np.abs(self.by_period("balance", "load_mw")).sum(axis=0)
        return {f"{area.name} marginal cost".strip(): costs[:, a] for a, area in enumerate(power.areas) if loaded[a]}
