"""Where a guide puts a plant's storage at the end of each day."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.when import Period, When
from hydrodss.study.model.calendar import Days, next_month
from hydrodss.study.model.series import Series, View

EVERY_DAY, WEEK_ENDS, MONTH_ENDS = 1.0, 2.0, 3.0  # the days for which a row gives the storage
REACH = timedelta(32)  # no such day lies further than this from the next


def guide_line(series: Series, days: Days, view: View, today: date, storage: float) -> Floats:
    """A guide for a month or a week is the storage on its last day.

    It runs straight from one such day to the next, and to the first from `storage`, with which `today` begins.
    """
    from_today = view is not View.NORMAL and today <= days.start
    around = Days(today if from_today else days.start - REACH, days.end + REACH)
    given = series.daily(around, view)[:, 0]
    holds = _when_it_holds(series).daily(around, view)[:, 0]
    month_ends = np.diff(around.month, append=around.month[-1]) != 0
    week_ends = np.diff(around.week, append=around.week[-1]) != 0
    fixed = (holds == EVERY_DAY) | ((holds == WEEK_ENDS) & week_ends) | ((holds == MONTH_ENDS) & month_ends)
    fixed &= ~np.isnan(given)
    if not fixed.any():
        return given[np.searchsorted(around.ordinal, days.ordinal)]
    ordinals = around.ordinal[fixed]
    storages = given[fixed]
    if from_today:
        ordinals = np.append(today.toordinal() - 1, ordinals)
        storages = np.append(storage, storages)
    return np.interp(days.ordinal, ordinals, storages)


def _when_it_holds(series: Series) -> Series:
    """The same rows, each giving the days on which it holds. An undated row stands in for other months or weeks."""
    periods = {entry.when.period for entry in series.entries}

    def holds(when: When) -> float:
        match when.period:
            case Period.MONTH:
                return MONTH_ENDS
            case Period.WEEK:
                return WEEK_ENDS
            case Period.DAY:
                first = date.fromordinal(when.first)
                return MONTH_ENDS if first.day == 1 and when == When.between(first, next_month(first)) else EVERY_DAY
            case Period.ALWAYS:
                if Period.WEEK in periods:
                    return WEEK_ENDS
                return MONTH_ENDS if Period.MONTH in periods else EVERY_DAY

    entries = (replace(entry, values=np.array([holds(entry.when), 0]), bases=()) for entry in series.entries)
    return replace(series, entries=tuple(entries))
