"""Each storage reservoir's chance of filling in its next season, and by when."""

from datetime import date, timedelta

import numpy as np
import pandas as pd

from hydrodss.arrays import Flags, Floats
from hydrodss.daily.alerts import day_at
from hydrodss.daily.routing import River
from hydrodss.study.model.calendar import Days, add_years
from hydrodss.study.model.study import Study
from hydrodss.study.schema.limit_kinds import MAX_STORAGE

NEARLY = 0.01  # of its range: a lake that near the top is full
RISE = 0.02  # of its range: a smaller rise of the mean storage is no season
YEAR = 365


def full_storages(study: Study) -> Floats:
    """By plant: its Max storage or, if limits hold it lower all the year round, the most that they allow."""
    today = study.steps[0].start
    allowed = np.tile([plant.max_storage for plant in study.plants], (YEAR, 1))
    for limit in study.limits:
        if limit.kind is MAX_STORAGE:
            ceiling = limit.series.daily(Days(today, today + timedelta(YEAR)))[:, 0]
            allowed[:, limit.owner] = np.fmin(allowed[:, limit.owner], ceiling)
    return allowed.max(axis=0)


class Refill:
    """The season begins where the mean storage next turns to rise, and lasts a year or up to the horizon's end."""

    def __init__(self, study: Study, probability: Floats) -> None:
        self._study, self._probability = study, probability
        self._empty, self._top = study.stock_ranges[0, study.reservoirs], full_storages(study)[study.reservoirs]
        self._full: list[Flags] = []  # [day][reservoir, path], at its end
        self._means: list[Floats] = [study.start_storage[study.reservoirs]]

    def add(self, river: River) -> None:
        if len(self._full) <= 2 * YEAR + 1:
            storage = river.storage[1:, self._study.reservoirs]
            self._full += list(storage >= (self._top - NEARLY * (self._top - self._empty))[:, None])
            self._means += list(storage @ self._probability)

    def tables(self) -> dict[str, pd.DataFrame]:
        today, probability = self._study.steps[0].start, self._probability
        rows, curves = [], []
        for r, name in enumerate(self._study.reservoir_names):
            first = _season_start(np.array(self._means)[: YEAR + 1, r], RISE * (self._top[r] - self._empty[r]))
            end = (add_years(today + timedelta(first), 1) - today).days
            full = np.array([day[r] for day in self._full[first:end]])
            days = [today + timedelta(first + n) for n in range(len(full))]
            by_then = (np.logical_or.accumulate(full) @ probability).clip(max=1)
            filled, weights = days[0].toordinal() + full.argmax(axis=0), probability * full.any(axis=0)
            dates: list[date | None] = [day_at(share, filled, weights) for share in (0.1, 0.5, 0.9)]
            rows.append((name, self._top[r], days[0], days[-1] + timedelta(1), by_then[-1], *dates))
            curves += [(name, day, chance) for day, chance in zip(days, by_then, strict=True)]
        columns = ["plant", "full_storage", "start", "end", "chance", "early_day", "usual_day", "late_day"]
        return {
            "refill": pd.DataFrame(rows, columns=columns),
            "refill_by_day": pd.DataFrame(curves, columns=["plant", "day", "chance"]),
        }


def _season_start(means: Floats, rise: float) -> int:
    """The last of the lowest days before the first rise of that much; today if there is none."""
    risen = np.flatnonzero(means - np.minimum.accumulate(means) > rise)
    return int(risen[0] - means[risen[0] :: -1].argmin()) if len(risen) else 0
