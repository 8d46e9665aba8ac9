"""What more water in store earns by raising the head of units with Efficiency rows, or costs as their tailwater."""

from collections.abc import Sequence

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.dispatch.additions import Terms
from hydrodss.dispatch.chain import Chain
from hydrodss.dispatch.hourly.running import Running
from hydrodss.study.hourly.periods import Periods

NUDGE = 0.005  # of a lake's range
MATTERS = 0.01  # of what a station's water earns


def head_costs(chain: Chain, periods: Periods, runs: Sequence[Running], storages: Floats, prices: Floats) -> Terms:
    """Costs that add up to zero at those `storages` [period, plant]. `prices` are [period, area], per MW in it.

    The rest of a step does not see its own heads fall. So before one, a small effect is left out: it would only put
    off the plan's releases.
    """
    study, costs = periods.study, np.zeros(storages.shape)
    for run in (run for run in runs if any(unit.efficiency for unit in run.house.units)):
        plant = study.plants[run.house.owner]
        price, spills = (
            prices[:, study.power.area_of(plant.area)].clip(min=0),
            np.tile(run.station.spill, (len(study.plants), 1)).T,
        )
        for q in {run.house.owner, plant.flows_to} - {None}:
            assert q is not None
            lake = study.plants[q]
            if step := NUDGE * (lake.max_storage - lake.min_storage or lake.pond):
                moved = step * (np.arange(len(study.plants)) == q)
                low, high = (run.at(periods, storages + way * moved, spills).mw.sum(axis=0) for way in (-1, 1))
                gains = price * (high - low) / (2 * step)
                earns = price.sum() / periods.timetable.hours.sum() * 24 * plant.curve.hk(plant.max_storage)
                if not periods.rest or abs(gains.sum()) > MATTERS * earns:
                    costs[:, q] -= gains
    terms: Terms = {}
    for step_of, own, storage in zip(chain.steps, costs, storages, strict=False):
        terms.update(zip(step_of.positions["start"].tolist(), own.tolist(), strict=False))
        terms[int(step_of.positions["one"])] = -float(own @ storage)
    return terms
