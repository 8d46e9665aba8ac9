"""Expected inflows that follow from indicators or a volume forecast, and give way to any that were typed."""

from dataclasses import replace
from datetime import date

import numpy as np

from hydrodss.arrays import Flags, Floats
from hydrodss.cells.problems import Place
from hydrodss.cells.when import When
from hydrodss.study.model.calendar import Days, step_means
from hydrodss.study.model.series import Entry, Series, View
from hydrodss.study.model.study import Study

INDICATORS, VOLUMES = "Indicators", "Volume forecasts"
UNEDITED = 1e-4  # a forecast this near to the usual inflow is the template's own figure


def without(inflows: Series, *sources: str) -> Series:
    return replace(inflows, entries=tuple(entry for entry in inflows.entries if entry.source not in sources))


def typed_days(study: Study) -> Flags:
    """[day of the horizon, plant]: where a forecast has its own figure for the inflow, or an ensemble."""
    days, inflows = Days.of(study.steps), without(study.inflows, INDICATORS, VOLUMES)
    now, usual = (step_means(inflows.daily(days, view), study.steps) for view in (View.FORECAST, View.STUDY))
    given = replace(inflows, entries=tuple(each for each in inflows.entries if each.in_forecast), fallback=np.nan)
    typed = np.repeat(~np.isclose(now, usual, UNEDITED, 0), [step.days for step in study.steps], axis=0)
    typed &= ~np.isnan(given.daily(days))
    for trace in study.listed.ensemble[:1]:
        typed |= ~np.isnan(trace.daily(days)[:, -len(study.plants) :])
    return typed


def scaled_by(study: Study, days: Days, shares: Floats, source: str, place: Place) -> Series:
    """The study's inflows, with those shares [day, plant] of the usual ones. NaN leaves a day as it is."""
    horizon = Days.of(study.steps)
    offsets = horizon.ordinal - days.ordinal[0]
    inside = (offsets >= 0) & (offsets < len(days))
    flows = shares[offsets * inside] * study.inflows.daily(horizon, View.STUDY)
    flows[typed_days(study) | ~inside[:, None]] = np.nan
    changes = ~np.isclose(flows[1:], flows[:-1], 0, 0, equal_nan=True).all(axis=1)
    edges = [0, *(1 + np.flatnonzero(changes)).tolist(), len(flows)]
    dates = [date.fromordinal(horizon.start.toordinal() + n) for n in edges]
    entries = (
        Entry(When.between(dates[n], dates[n + 1]), flows[first], lambda _: place, True, source=source)
        for n, first in enumerate(edges[:-1])
        if not np.isnan(flows[first]).all()
    )
    return replace(study.inflows, entries=(*study.inflows.entries, *entries))
