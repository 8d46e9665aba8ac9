"""Figures so far from the last ones that a gauge, a unit or a file is likely to be wrong."""

from collections.abc import Iterator
from datetime import datetime, timedelta

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.study.hourly.timetable import start_of
from hydrodss.study.model.calendar import Days
from hydrodss.study.model.plants import downstream
from hydrodss.study.model.study import Study

# The least and the most that a mean may be, times the one before. Prices do fall to almost nothing.
PRICE, LOAD, INFLOW = (1 / 30, 8.0), (0.5, 2.0), (1 / 8, 8.0)
FLOOD = 5  # times a lake's usual flow: it neither fills nor drains faster
GAUGE_ERROR = 0.02  # of a lake's range


def slips(before: Study, after: Study) -> list[str]:
    """A sentence for each."""
    if [plant.name for plant in before.plants] != [plant.name for plant in after.plants]:
        return []
    moments = start_of(before), start_of(after)
    changes = after.start_storage - before.start_storage
    read = [p for p in after.reservoirs if not (before.plants[p].start_is_assumed or after.plants[p].start_is_assumed)]
    return [*filter(None, (jump(after, p, changes[p], *moments) for p in read)), *_means(before, after)]


def jump(study: Study, p: int, change: float, then: datetime, now: datetime) -> str:
    """A sentence, if the lake cannot have changed by so much in that time."""
    plant, inflows = study.plants[p], np.abs(study.inflows.daily(Days.of(study.steps[:1]))).max(axis=0)
    natural = sum(inflow for above, inflow in enumerate(inflows) if p in downstream(study.plants, above))
    room, days = plant.max_storage - plant.min_storage, max(abs(now - then) / timedelta(1), 1)
    if not room or abs(change) <= GAUGE_ERROR * room + FLOOD * days * max(natural, plant.curve.flows.max(initial=0)):
        return ""
    moved = f"{'risen' if change > 0 else 'fallen'} by {abs(change) / room:.0%} of its range"
    return f"{plant.name} has {moved} since {then:%Y-%m-%d}, which is more than its flows explain."


def _means(before: Study, after: Study) -> Iterator[str]:
    start, end = max(before.steps[0].start, after.steps[0].start), min(before.steps[-1].end, after.steps[-1].end)
    if end <= start:
        return
    pairs = [("The inflow", before.inflows, after.inflows, INFLOW, "m3/s")]
    markets = {market.name: market for market in before.power.markets}
    areas = {area.name: area for area in before.power.areas}
    for market in (each for each in after.power.markets if each.name in markets):
        pairs.append((f"The price of {market.name}", markets[market.name].price, market.price, PRICE, "per MWh"))
    for area in (each for each in after.power.areas if each.name in areas):
        pairs.append((" of ".join(filter(None, ("The load", area.name))), areas[area.name].load, area.load, LOAD, "MW"))
    for what, old, new, (least, most), unit in pairs:
        was, now = _changed(old.daily(Days(start, end)), new.daily(Days(start, end)))
        if was and not least <= now / was <= most:
            yield f"{what} averages {now:,.4g} {unit}, where it was {was:,.4g}."


def _changed(old: Floats, new: Floats) -> tuple[float, float]:
    """The mean size of the figures that differ, before and after."""
    if old.shape != new.shape or not (differs := np.abs(new - old) > 1e-9 * np.abs(old)).any():
        return 0.0, 0.0
    return float(np.abs(old[differs]).mean()), float(np.abs(new[differs]).mean())
