"""Expected inflows that follow from indicators or a volume forecast, and give way to any that were typed."""

from dataclasses import replace
from datetime import date, timedelta
from itertools import zip_longest

import numpy as np

from hydrodss.arrays import Flags, Floats
from hydrodss.cells.problems import Place
from hydrodss.cells.when import When
from hydrodss.study.model.actuals import INFLOW
from hydrodss.study.model.calendar import Days, step_means
from hydrodss.study.model.series import Entry, Series, View
from hydrodss.study.model.study import Study
from hydrodss.study.model.volumes import VolumeForecast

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
    return typed | traced_days(study, days)


def traced_days(study: Study, days: Days) -> Flags:
    """[day, plant]: where an ensemble gives the inflow."""
    traced = np.zeros((len(days), len(study.plants)), bool)
    for trace in study.listed.ensemble:
        traced |= ~np.isnan(trace.daily(days)[:, -len(study.plants) :])
    return traced


def seen_inflows(study: Study, days: Days) -> Floats:
    """[day, plant], from the history and, where that has none, from Actuals. NaN where neither has."""
    daily = np.full((len(days), len(study.plants)), np.nan)
    for actual in study.actuals:
        if actual.column == INFLOW:
            covered = days.covered(When.between(actual.start, actual.end))
            daily[covered, study.plant_named(actual.owner, "Actuals")] = actual.figure
    if study.history:
        recorded = study.history.daily(days)
        daily = np.where(np.isnan(recorded), daily, recorded)
    return daily


def with_volume(study: Study, volume: VolumeForecast) -> Study:
    days = Days.of(study.steps)
    shares = np.where(volume.within(days, len(study.plants)), volume.share, np.nan)
    inflows = scaled_by(study, days, shares, VOLUMES, volume.place)
    return replace(study, inflows=inflows, volumes=(*study.volumes, volume))


def sources_used(study: Study) -> list[str]:
    """What shapes the inflows beyond the usual scenarios, each before those that it wins over."""
    days, used = Days.of(study.steps), []
    traced = traced_days(study, days)
    if study.listed.traces and len(covered := days.ordinal[traced.any(axis=1)]):
        used.append(f"An ensemble of {len(study.listed.traces)} traces, to {date.fromordinal(covered[-1])}")
    for each in study.volumes:
        if not study.listed.traces or not traced[each.within(days, len(study.plants))].all():
            used.append(f"A volume forecast for {each}")
    if study.outlook:
        known = study.today.known[-len(study.outlook.indicators) :] if study.today else ()
        for indicator, day in zip_longest(study.outlook.indicators, known):
            used.append(f"{indicator.name}, " + (f"last read on {day - timedelta(1)}" if day else "as it will be read"))
    return used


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
