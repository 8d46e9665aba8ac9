"""Records as a series. Those of a day, a week or a month show their length by their spacing."""

from dataclasses import replace
from datetime import date

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.cells.unit_names import StatedUnit
from hydrodss.cells.when import DAY, Period
from hydrodss.series.request import Source
from hydrodss.series.series import ADJECTIVES, Series, daily_series
from hydrodss.series.timing.clocks import Times, counted_from_midnight
from hydrodss.series.timing.hours import by_hour
from hydrodss.series.timing.latest import latest_reading
from hydrodss.series.timing.lengths import until_next
from hydrodss.series.timing.records import Records, are_readings, ranks, without_repeats, written
from hydrodss.series.timing.spans import by_span
from hydrodss.series.timing.zones import asked_offsets
from hydrodss.study.model.calendar import begins_numbered_week, next_month, run_of_steps

NOON = DAY // 2
ABOUT_A_DAY = (20 * 60, 28 * 60)


def laid_out(times: Times, values: Floats, lines: Ints, unit: StatedUnit, source: Source) -> Series:
    """`values` are in the file's unit, and NaN where it has none."""
    records = dated(times, values, lines, source)
    if source.request.latest:
        return latest_reading(records, times, unit, source)
    if times.ends is not None:
        return by_span(records, unit, source)
    ending = (source.request.stamps or times.stamps) == "end"
    return (by_hour if _are_under_a_day(records, ending) else _by_day)(records, times, unit, source)


def dated(times: Times, values: Floats, lines: Ints, source: Source) -> Records:
    for n in np.flatnonzero((times.days == 0) & ~np.isnan(values))[:1]:
        doubt = f"There is a figure, {values[n]:g}, for a day that does not exist. Does it stand for no value?"
        raise source.question(lines[n], doubt, "missing", [f"{values[n]:.15g}"])
    if np.isnan(values).all():
        raise source.refusal(lines[0], "There are no figures in this series: all are blank or missing.")
    zero = np.zeros(len(values), int)
    minutes, offsets, lengths = (zero if x is None else x for x in (times.minutes, times.offsets, times.lengths))
    if times.ends is not None:
        lengths = (times.ends - times.days) * DAY
    if times.counted:
        # A wide table's blank 24th and 25th hours are no part of a day that does not have them.
        known = ~np.isnan(values)
        minutes = minutes.copy()
        minutes[known] = counted_from_midnight(times.days[known], minutes[known], lengths[known])
        for n in np.flatnonzero(known & (minutes >= DAY))[:1]:
            raise source.refusal(lines[n], "This period lies past the end of a day on which clocks do not change.")
    real = (times.days > 0) & ~(times.counted & np.isnan(values))
    return Records(times.days * DAY + minutes, offsets, lengths, values, lines).only(real)


def _are_under_a_day(records: Records, ending: bool) -> bool:
    """A daily record stays daily with extra readings, unless they take most of its time, or are means up to theirs."""
    if records.lengths.all() and records.lengths.max() < DAY - 60:
        return True
    gaps = np.diff(np.unique(records.starts))
    short, daily = gaps[gaps < ABOUT_A_DAY[0]], gaps[(gaps >= ABOUT_A_DAY[0]) & (gaps <= ABOUT_A_DAY[1])]
    if ending and len(short) and len(daily):
        return True
    return 2 * len(short) > len(gaps) and bool(short.sum() >= daily.sum())


def _days_meant(records: Records, times: Times, stamps: str, source: Source) -> Ints:
    """A mean that starts or ends at a time of day belongs to the day that holds most of it."""
    starts, request = records.starts, source.request
    if times.offsets is not None and not records.offsets.any() and not request.time_zone:
        time = starts % DAY
        if (np.abs(time - NOON) <= 60).all() if stamps else time.any() and ((time > NOON) | (time == 0)).all():
            doubt = f"{written(starts[0])} UTC may be of either day. What is the time zone, such as Europe/Oslo?"
            raise source.question(records.lines[0], doubt, "time_zone")
    if not stamps or times.minutes is None:
        return starts // DAY
    days = (starts + NOON - 1) // DAY - (stamps == "end")
    if (days != starts // DAY).any():
        source.note(f"Each time is its period's {stamps}, and its middle dates it; see {request.flag('stamps')}.")
    return days


def _with_days_means(records: Records, source: Source) -> Records:
    """Of several readings on a day, each lasts until the next, and the first from midnight."""
    days = records.starts // DAY
    if not ((np.diff(days) == 0) & (np.diff(records.starts) != 0)).any():
        return records
    records = without_repeats(replace(records, lengths=np.ones_like(days)), source)
    days, firsts, day = np.unique(records.starts // DAY, return_index=True, return_inverse=True)
    starts = records.starts.copy()
    starts[firsts] = days * DAY
    weights = np.minimum(until_next(starts), DAY - starts % DAY) / DAY
    source.note("Where a day has several readings, each is weighed by the time until the next.")
    return replace(records.only(firsts), values=np.bincount(day, weights * records.values).astype(float))


def _by_day(records: Records, times: Times, unit: StatedUnit, source: Source) -> Series:
    request = source.request
    stamps = request.stamps or times.stamps
    ending = stamps == "end"
    if times.offsets is not None and request.time_zone:
        offsets = asked_offsets(source)(records.moments)
        records = replace(records, starts=records.moments + offsets, offsets=offsets)
    days = _days_meant(records, times, stamps, source)
    period = times.period or _period_of(np.unique(days), records, source)
    if period is Period.MONTH:
        firsts = {day: date.fromordinal(day).replace(day=1) for day in set(days.tolist())}
        if ending and not times.period and all(first.toordinal() == day for day, first in firsts.items()):
            firsts = {day: date.fromordinal(day - 1).replace(day=1) for day in firsts}
            source.warn(None, f"Each date is read as the end of the month before it; see {request.flag('stamps')}.")
        ends = np.array([next_month(firsts[day]).toordinal() for day in days.tolist()])
        days = np.array([firsts[day].toordinal() for day in days.tolist()])
    elif period is Period.WEEK:
        if not times.period:
            days = days - 6 * ending
            source.note(f"Each date is its week's {'last' if ending else 'first'} day; see {request.flag('stamps')}.")
        ends = _week_ends(days)
    else:
        if are_readings(unit, source) and (days == records.starts // DAY).all():
            records = _with_days_means(records.filled(), source)
            days = records.starts // DAY
        ends = days + 1
    records = Records(days * DAY, np.zeros_like(days), (ends - days) * DAY, records.values, records.lines)
    records = without_repeats(records.filled(), source)
    first, counts = records.starts // DAY, records.lengths // DAY
    means = np.full(first[-1] + counts[-1] - first[0], np.nan)
    means[np.repeat(first - first[0], counts) + ranks(counts)] = np.repeat(records.rates(unit), counts)
    return daily_series(int(first[0]), means, period, ADJECTIVES[period])


def _period_of(days: Ints, records: Records, source: Source) -> Period:
    gaps = np.diff(days)
    if len(gaps) and 2 * (gaps == 1).sum() >= len(gaps):
        return Period.DAY
    if len(gaps) and 28 <= gaps.min() <= 31:
        numbers = {date.fromordinal(day).day for day in days.tolist()}
        if numbers == {1} or numbers <= {14, 15, 16} or all(date.fromordinal(d + 1).day == 1 for d in days.tolist()):
            return Period.MONTH
    if len(gaps) and gaps.min() == 7 and 2 * (gaps == 7).sum() >= len(gaps):
        return Period.WEEK
    dated = " and ".join(written(day * DAY) for day in days[:2])
    message = f"It is not clear how long the records of {dated} last. They must be hourly, daily, weekly or monthly."
    raise source.refusal(records.lines[0], message)


def _week_ends(days: Ints) -> Ints:
    dates = [date.fromordinal(day) for day in days.tolist()]
    if all(map(begins_numbered_week, dates)):
        return np.array([run_of_steps(day, 1, Period.WEEK)[0].end.toordinal() for day in dates])
    return days + 7
