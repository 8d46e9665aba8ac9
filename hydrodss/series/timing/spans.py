"""Records that say from which day to which they last, as a forward curve's contracts do."""

from datetime import date

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.cells.unit_names import StatedUnit
from hydrodss.cells.when import DAY, Period
from hydrodss.series.request import Source
from hydrodss.series.series import ADJECTIVES, Series, daily_series
from hydrodss.series.timing.records import Records, how_to_choose, two_figures

LONGER = 1.5  # times another's length, for a span to lie around it and not be its rival
LEAST_REST = 0.2  # of a span. Over fewer days, the rounding of the other prices would be blown up


def days_after(starts: Ints, ends: Ints) -> Ints:
    """The first day after each span. Files give either that, or the last day: whichever meets more of their edges."""

    def edges_met(days: Ints) -> int:
        return int((np.isin(days, starts) | [date.fromordinal(day).day == 1 for day in days.tolist()]).sum())

    are_after = (ends > starts).all() and edges_met(ends) >= max(edges_met(ends + 1), 1)
    return ends if are_after else ends + 1


def by_span(records: Records, unit: StatedUnit, source: Source) -> Series:
    """Shorter spans come first. The rest of a longer one gets the figure that keeps its mean."""
    records = records.filled()
    for n in np.flatnonzero(records.lengths <= 0)[:1]:
        raise source.refusal(records.lines[n], "This period ends before it starts. Correct it.")
    first = int(records.starts[0]) // DAY
    starts, counts, rates = records.starts // DAY - first, records.lengths // DAY, records.rates(unit)
    means: Floats = np.full((starts + counts).max(), np.nan)
    last = np.full(len(means), -1)  # the record that last covered each day
    for n in np.argsort(counts, kind="stable").tolist():
        days = slice(starts[n], starts[n] + counts[n])
        for other in np.unique(last[days][last[days] >= 0]).tolist():
            is_repeat = (starts[n], counts[n], rates[n]) == (starts[other], counts[other], rates[other])
            if counts[n] < LONGER * counts[other] and not is_repeat:
                raise source.refusal(records.lines[n], f"{two_figures(records, n, other)} {how_to_choose(source)}")
        rest = np.isnan(means[days])
        rate = rates[n]
        if LEAST_REST <= rest.mean() < 1:
            rate = (rates[n] * counts[n] - np.nansum(means[days])) / rest.sum()
            source.note("Where periods overlap, the shorter is used, and the rest of the longer keeps its mean.")
        means[days][rest], last[days] = rate, n
    period = _period(records)
    return daily_series(first, means, period or Period.DAY, ADJECTIVES[period] if period else "for spans of days")


def _period(records: Records) -> Period | None:
    counts, edges = records.lengths // DAY, np.r_[records.starts, records.starts + records.lengths] // DAY
    if counts.max() <= 31 and all(date.fromordinal(day).day == 1 for day in edges.tolist()):
        return Period.MONTH
    return Period.WEEK if counts.min() == 7 and counts.max() <= 9 else None
