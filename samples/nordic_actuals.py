"""Invented actuals for nordic.xlsx: an imagined operator who follows rule curves through the synthetic history."""

from datetime import date, timedelta
from itertools import pairwise
from typing import Any

import numpy as np

YEARS = 5
MM3_PER_DAY = 0.0864  # at 1 m3/s
NOTE = "Actuals is invented too: five years of an imagined operator who steers each lake toward a rule curve."
# The share full that the operator aims for at the end of each month, and the share of a miss mended in a week.
RULE_CURVE = [0.56, 0.42, 0.29, 0.18, 0.26, 0.52, 0.72, 0.82, 0.86, 0.86, 0.80, 0.69]
MENDED = 0.3
HOMING = 3  # the last weeks, in which the aim moves over to the study's Start storage
TUNNEL, WATERWORKS = 14, 1.2
LEAST_RELEASE = {"Langvatn": 6, "Sætervatn": 6, "Øyvatn": 5}
SALMON_SPILL, SALMON_MONTHS = 4, (6, 7, 8, 9)


def _aim(day: date) -> float:
    return float(np.interp(day.timetuple().tm_yday, 365 / 12 * np.arange(1, 13), RULE_CURVE, period=365))


def _homing(day: date, end: date) -> float:
    return max(1 - (end - day).days / (7 * HOMING), 0)


def _outflows(name: str, wanted: float, most: float, overflow: float, day: date) -> tuple[float, float]:
    """Turbine flow and spill. Isvatn's tunnel counts as its turbines here."""
    spill = SALMON_SPILL if name == "Storfoss" and day.month in SALMON_MONTHS else 0
    turbine = min(max(wanted - spill, 0), most)
    return turbine, max(min(spill, wanted), overflow - turbine, 0)


def actuals(plants: list[list[Any]], history: list[list[Any]], end: date) -> list[list[Any]]:
    """From the rows of Plants, upstream first, and of Inflow history, which runs up to `end`. Headers included."""
    weeks = history[-52 * YEARS - 1 :]
    storage = {row[0]: row[6] * _aim(weeks[0][0]) for row in plants[1:]}
    rows: list[list[Any]] = [["Date", "Plant", "End storage [Mm3]", "Turbine flow [m3/s]", "Spill [m3/s]"]]
    for (day, *inflows), (following, *_) in pairwise([*weeks, [end]]):
        volume = MM3_PER_DAY * (following - day).days
        arriving = dict(zip(storage, inflows, strict=True))
        arriving["Øyvatn"] -= WATERWORKS
        for name, _, _, flows_to, spills_to, _, size, start, most, _ in plants[1:]:
            there = storage[name] / volume + arriving[name]
            now, then = (
                size * _aim(each) + _homing(each, end) * (start - size * _aim(end)) for each in (day, following)
            )
            mended = max(MENDED, _homing(following, end))
            drawn = (now - then + mended * (storage[name] - now)) / volume
            wanted = max(min(max(arriving[name] + drawn, LEAST_RELEASE.get(name, 0)), there), 0)
            flows = _outflows(name, wanted, most or TUNNEL, there - size / volume, day + timedelta(3))
            turbine, spill = (round(flow, 2) for flow in flows)
            storage[name] = min(max((there - turbine - spill) * volume, 0), size)
            for below, flow in ((flows_to, turbine), (spills_to or flows_to, spill)):
                if below:
                    arriving[below] += flow
            rows.append([day, name, round(storage[name], 2) if size else None, turbine if most else None, spill])
    return rows
