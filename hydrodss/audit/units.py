"""A schedule's units, from their flows and the reported storages: their power, ranges, times, starts and reserve."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.dispatch.hourly.running import Running
from hydrodss.dispatch.hourly.solve import Solved
from hydrodss.study.hourly.periods import Periods

OWN_HEAD = 1e-4  # of a station's full generation


class Lack(NamedTuple):
    """Of reserve."""

    period: int
    area: int
    way: int
    mw: float
    cost: float


@dataclass(frozen=True, eq=False)
class UnitBooks:
    periods: Periods
    solved: Solved

    def _reported(self, name: str) -> Floats:
        dispatches = self.solved.dispatches[: len(self.periods.figures)]
        return np.array([getattr(each, name).reshape(-1) for each in dispatches])

    @cached_property
    def runs(self) -> list[Running]:
        return [run.at(self.periods, self._reported("start"), self._reported("spill")) for run in self.solved.runs]

    @cached_property
    def start_costs(self) -> Floats:
        return sum((run.start_costs for run in self.runs), np.zeros(len(self.periods.figures)))

    @cached_property
    def reserves(self) -> Floats:
        """[period, area, up and down]: what the running units hold."""
        study, held = self.periods.study, np.zeros(self.periods.fleet.reserves.shape)
        for run in (run for run in self.runs if not run.house.pumps):
            (least, most), mw = run.ends, run.mw.sum(axis=0)
            room = np.column_stack([np.minimum(most, run.capacity(self.periods)) - mw, mw - least])
            held[:, study.power.area_of(study.plants[run.house.owner].area)] += np.maximum(room, 0)
        return held

    @cached_property
    def lacks(self) -> list[Lack]:
        price = self.periods.fleet.reserve_penalty * self.periods.timetable.hours
        return [Lack(*key, mw, mw * price[key[0]]) for key, mw in self.solved.lacking.items() if mw > 1e-7]

    def gaps(self) -> Iterator[tuple[str, float, float]]:
        """What is checked, by how much it is out, and by how much it may be."""
        for run in self.runs:
            units, p = run.house.units, run.house.owner
            name, full = units[0].row["Plant"], sum(unit.full_flow for unit in units)
            flow = self._reported("pumped" if run.house.pumps else "turbine")[:, p]
            yield f"flow through {name}'s units", np.abs(flow - run.flows.sum(axis=0)).max(), 1e-6 * full
            yield f"range of {name}'s units", run.astray, OWN_HEAD
            yield f"least time of {name}'s units", self._too_short(run), 1e-6
            if not run.house.pumps:
                mw, made = run.mw.sum(axis=0), self._reported("generation")[:, p]
                out = np.maximum(np.abs(made - mw), mw - run.most_generation(self.periods))
                yield f"generation of {name}", out.max(), OWN_HEAD * sum(unit.most for unit in units)
        lacking = np.maximum(self.periods.fleet.reserves - self.reserves, 0)
        for lack in self.lacks:
            lacking[lack.period, lack.area, lack.way] -= lack.mw
        yield "reserve", np.abs(lacking).max(), OWN_HEAD * sum(unit.most for unit in self.periods.study.units)

    def _too_short(self, run: Running) -> float:
        """Hours, of any spell that begins and ends within the schedule."""
        hours, worst = self.periods.timetable.hours, 0.0
        for unit, own in zip(run.house.units, run.is_on, strict=True):
            spells = [(on, hours[list(ts)].sum()) for on, ts in groupby(range(len(own)), key=own.__getitem__)]
            for on, lasts in spells[unit.running in (None, own[0]) : -1]:
                worst = max(worst, (unit.min_up if on else unit.min_down) - lasts)
        return worst
