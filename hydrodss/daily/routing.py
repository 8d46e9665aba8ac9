"""One step of some futures, followed down the river day by day.

Each plant lets out what was planned for the step. What its lake has no room for goes on down the river, and a lake
that is empty lets out less. The step's other days make up for either, so that it ends where it was planned to.

A lake that was to end the step full, and to spill, spills only once it is full: nobody knows on which day the flood
will come. But under a Max outflow or a Max spill, that spill is let out evenly, as planned.
"""

from dataclasses import dataclass

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.audit.ledger import NOTICEABLE, Ledger
from hydrodss.study.model.plants import Plant, from_the_sea
from hydrodss.study.schema.limit_kinds import CEILING, FLOOR, Measure


@dataclass(frozen=True, eq=False)
class River:
    """Arrays [day, plant, path]."""

    outflow: Floats
    spill: Floats
    storage: Floats  # at each day's start, and at the last one's end


def as_planned(ledger: Ledger) -> River:
    """With the same flows on every day of a piece."""
    pieces, days = _pieces(ledger)
    turbine, spill = (
        np.repeat([each.volume(getattr(each.dispatch, name)) / each.dispatch.figures.days for each in pieces], days, 0)
        for name in ("turbine", "spill")
    )
    rises = [(each.dispatch.end - each.dispatch.start) / count for each, count in zip(pieces, days, strict=True)]
    risen = np.cumsum(np.repeat([np.zeros_like(rises[0]), *rises], [1, *days], axis=0), axis=0)
    return River(turbine + spill, spill, ledger.dispatch.start + risen)


def _pieces(ledger: Ledger) -> tuple[list[Ledger], list[int]]:
    """Those that are cut at times of day do not run in the order of the calendar, so the step is then taken whole."""
    cut = [ledger.dispatch] if ledger.study.has_times_of_day else ledger.dispatch.cut
    return [Ledger(ledger.study, ledger.step, each) for each in cut], [round(each.figures.days) for each in cut]


def routed(ledger: Ledger, inflow: Floats) -> River:
    """With those local inflows [day, plant, path], whose means are the step's."""
    study, planned = ledger.study, as_planned(ledger)
    river = River(planned.outflow.copy(), planned.spill.copy(), planned.storage.copy())
    unplanned = inflow - ledger.dispatch.inflow
    for p in reversed(from_the_sea(study.plants)):
        plant, release = study.plants[p], planned.outflow[:, p]
        least_spill = _limit(ledger, p, Measure.SPILL, FLOOR)
        steady = release - _overflow(ledger, p, release, planned.spill[:, p], least_spill)
        arriving = np.diff(planned.storage[:, p], axis=0) + release + unplanned[:, p]
        river.outflow[:, p], river.storage[:, p] = _through_lake(
            plant, planned.storage[0, p], arriving, steady, (release - steady).sum(axis=0)
        )
        turbine = _turbined(ledger, p, river.outflow[:, p], release - planned.spill[:, p], least_spill)
        river.spill[:, p] = river.outflow[:, p] - turbine
        more_spill = river.spill[:, p] - planned.spill[:, p]
        for below, more in (
            (plant.spills_to, more_spill),
            (plant.flows_to, river.outflow[:, p] - release - more_spill),
        ):
            if below is not None:
                unplanned[:, below] += more
    return river


def _limit(ledger: Ledger, p: int, measure: Measure, side: int) -> Floats:
    """[day, 1]: the tightest of that kind at a plant. With none, a floor is 0 and a ceiling is infinite."""
    limits = enumerate(ledger.study.soft_limits)
    own = [n for n, limit in limits if (limit.owner, limit.kind.measure, limit.side) == (p, measure, side)]
    pieces, days = _pieces(ledger)
    values = np.repeat([each.dispatch.figures.limit[own] for each in pieces], days, axis=0)
    return (values.max(axis=1, initial=0) if side == FLOOR else values.min(axis=1, initial=np.inf))[:, None]


def _overflow(ledger: Ledger, p: int, release: Floats, spill: Floats, least_spill: Floats) -> Floats:
    """[day, path]: the planned spill that is only for want of room."""
    plant = ledger.study.plants[p]
    ends_full = ledger.dispatch.end[p] >= plant.max_storage - NOTICEABLE * (plant.max_storage - plant.min_storage)
    capped = np.isfinite([_limit(ledger, p, each, CEILING) for each in (Measure.OUTFLOW, Measure.SPILL)]).any(axis=0)
    spare = np.minimum(spill - least_spill, release - _limit(ledger, p, Measure.OUTFLOW, FLOOR))
    return np.where(ends_full & ~capped, np.minimum(spare, ledger.spilled[p]).clip(min=0), 0.0)


def _through_lake(
    plant: Plant, start: Floats, arriving: Floats, steady: Floats, overflow: Floats
) -> tuple[Floats, Floats]:
    """Outflows and storages. `overflow` is the volume that was planned to go over, besides the `steady` release."""
    outflow, storage = np.empty(arriving.shape), np.tile(start, (len(arriving) + 1, 1))
    owed = np.zeros(len(start))  # cms-d: less has been let out so far than was planned
    for day, left in enumerate(range(len(arriving), 0, -1)):
        wanted = (steady[day] + owed / left).clip(min=0)
        at_hand = storage[day] + arriving[day]
        storage[day + 1] = (at_hand - wanted).clip(plant.min_storage, plant.max_storage)
        outflow[day] = (at_hand - storage[day + 1]).clip(min=0)
        foreseen = (outflow[day] - wanted).clip(0, overflow)
        overflow = overflow - foreseen
        owed += steady[day] + foreseen - outflow[day]
    return outflow, storage


def _turbined(ledger: Ledger, p: int, outflow: Floats, planned: Floats, least_spill: Floats) -> Floats:
    """The turbines take what they can. But where they stood idle beside spill, there was no use for more."""
    pieces, days = _pieces(ledger)
    most = np.repeat([each.dispatch.most_turbine[p] for each in pieces], days, axis=0)
    stood_idle = ledger.spilling[p] & (planned < most * (1 - NOTICEABLE))
    return (outflow - least_spill).clip(0, np.where(stood_idle, planned, most))
