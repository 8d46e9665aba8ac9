"""Which indicators foretell anything, and what they make of the expected inflows."""

from dataclasses import replace
from datetime import date

import numpy as np

from hydrodss.cells.problems import Problems
from hydrodss.cells.when import Period
from hydrodss.study.model.basins import rivers_of
from hydrodss.study.model.calendar import Days, run_of_steps
from hydrodss.study.model.foretold import INDICATORS, scaled_by
from hydrodss.study.model.indicators import Indicator
from hydrodss.study.model.outlook import FEWEST_YEARS, LEAST_GAIN, Outlook
from hydrodss.study.model.study import Study
from hydrodss.study.model.today import Today

MONTHS_AHEAD = 12
STALE = 62  # days


def with_outlook(study: Study, problems: Problems) -> Study:
    if not study.indicators:
        return study
    history, today = study.history, study.steps[0].start
    if history is None or not history.plants:
        for each in study.indicators[:1]:
            problems.warn(
                each.place, "Indicators are fitted to Inflow history, so without it they are not used. Add it."
            )
        return study
    flows = Outlook(history, study.full_cascade_hk, ())
    days = Days(history.start, history.end)
    departures = [each.departures(each.normals(days, flows.recorded)) for each in study.indicators]
    kept = [each for each in departures if _foretells(flows.with_indicators([each]), each, problems)]
    if not kept:
        return study
    outlook = flows.with_indicators(kept)
    study = replace(study, outlook=outlook, today=Today.of(outlook, today))
    for each in kept:
        _check_latest(each, today, problems)
    if study.today is None or not study.today.has_readings:
        return study
    months = run_of_steps(today.replace(day=1), MONTHS_AHEAD, Period.MONTH)
    shares, rivers = np.ones((len(months), len(study.plants))), rivers_of(study.plants, history.plants)
    for members in rivers.values():
        worth = np.isin(np.arange(len(study.plants)), members).astype(float)
        own = Outlook(history, worth, outlook.indicators)
        if now := Today.of(own, today):
            shares[:, members] = now.shares(own, months)[:, members]
    daily = np.repeat(np.where(shares == 1, np.nan, shares), [month.days for month in months], axis=0)
    return replace(study, inflows=scaled_by(study, Days.of(months), daily, INDICATORS, kept[0].place))


def _foretells(outlook: Outlook, indicator: Indicator, problems: Problems) -> bool:
    recorded = outlook.history.start.toordinal() + np.flatnonzero(outlook.recorded)
    years = len({date.fromordinal(day).year for day in np.intersect1d(indicator.days, recorded).tolist()})
    if years <= FEWEST_YEARS:
        problems.warn(
            indicator.place,
            f"{indicator.name} has readings in {years} of Inflow history's years, too few to tell what it foretells. "
            f"It is not used. Give {FEWEST_YEARS + 1} years or more, or a row in Volume forecasts.",
        )
    elif outlook.gain() < LEAST_GAIN:
        problems.warn(
            indicator.place,
            f"In years left out of the fit, {indicator.name} foretells no more than the flow so far does. It is not "
            "used. Check its dates, or remove it.",
        )
    return years > FEWEST_YEARS and outlook.gain() >= LEAST_GAIN


def _check_latest(indicator: Indicator, today: date, problems: Problems) -> None:
    """Snow courses pause in summer, so a reading is missed only where the record mostly has one."""
    days = indicator.days[indicator.days <= today.toordinal()]
    years = np.unique([date.fromordinal(day).year for day in indicator.days.tolist()])
    if len(days) and today.toordinal() - days[-1] > STALE:
        same = np.array([date(year, today.month, min(today.day, 28)).toordinal() for year in years.tolist()])
        ages = same - np.r_[indicator.days, 0][np.searchsorted(indicator.days, same, "right") - 1]
        if np.median(ages) <= STALE / 2:
            problems.warn(
                indicator.place,
                f"The latest reading of {indicator.name} is from {date.fromordinal(days[-1])}, so it says little or "
                "nothing of this season. Add the latest, here or in the forecast.",
            )
