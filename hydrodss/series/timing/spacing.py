"""How long each record lasts, and so which days are complete."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.cells.unit_names import StatedUnit
from hydrodss.cells.when import DAY, Period
from hydrodss.series.request import Source
from hydrodss.series.series import ADJECTIVES, Series
from hydrodss.series.timing.clocks import Times, counted_from_midnight, may_change_clocks, zone_offsets
from hydrodss.study.model.calendar import begins_numbered_week, next_month, run_of_steps

MOST_HOURLY_YEARS = 150
RARE = 0.01  # the share of records that may clash


@dataclass(frozen=True, eq=False)
class Records:
    starts: Ints  # minutes: the day's ordinal × 1440, and the time on the clock
    lengths: Ints
    values: Floats
    lines: Ints

    def only(self, rows: np.ndarray) -> "Records":
        return Records(self.starts[rows], self.lengths[rows], self.values[rows], self.lines[rows])


def laid_out(times: Times, values: Floats, lines: Ints, unit: StatedUnit, source: Source) -> Series:
    """`values` are in the file's unit, and NaN where it has none."""
    for n in np.flatnonzero((times.days == 0) & ~np.isnan(values))[:1]:
        doubt = f"There is a figure, {values[n]:g}, for a day that does not exist. Does it stand for no value?"
        raise source.question(lines[n], doubt, "missing", [f"{values[n]:.15g}"])
    if np.isnan(values).all():
        raise source.refusal(lines[0], "There are no figures in this series: all are blank or missing.")
    zero = np.zeros(len(values), int)
    minutes, lengths = (zero if each is None else each for each in (times.minutes, times.lengths))
    if times.counted:
        # A wide table's blank 24th and 25th hours are no part of a day that does not have them.
        known = ~np.isnan(values)
        minutes = minutes.copy()
        minutes[known] = counted_from_midnight(times.days[known], minutes[known], lengths[known])
        for n in np.flatnonzero(known & (minutes >= DAY))[:1]:
            raise source.refusal(lines[n], "This period lies past the end of a day on which clocks do not change.")
    real = (times.days > 0) & ~(times.counted & np.isnan(values))
    records = Records(times.days * DAY + minutes, lengths, values, lines).only(real)
    offsets = None if times.offsets is None else times.offsets[real]
    gaps = np.diff(np.unique(records.starts))
    if (len(gaps) and np.median(gaps) < 20 * 60) or (lengths.all() and lengths.max() < DAY - 60):
        return _by_hour(records, offsets, times.stamps, unit, source)
    return _by_day(records, offsets, times, unit, source)


def _moment(minute: int) -> str:
    day, rest = divmod(int(minute), DAY)
    return f"{date.fromordinal(day)}" + (f" {rest // 60:02}:{rest % 60:02}" if rest else "")


def _by_day(records: Records, offsets: Ints | None, times: Times, unit: StatedUnit, source: Source) -> Series:
    starts, request = records.starts, source.request
    if offsets is not None and request.time_zone:
        starts = starts - offsets + zone_offsets(starts - offsets, source)
    elif offsets is not None and not offsets.any() and (starts % DAY > 12 * 60).all():
        doubt = f"{_moment(starts[0])} UTC may be the next day's midnight. What is the time zone, such as Europe/Oslo?"
        raise source.question(records.lines[0], doubt, "time_zone")
    ending = (request.stamps or times.stamps) == "end"
    days = (starts - (ending and times.minutes is not None)) // DAY
    if (days != starts // DAY).any():
        source.note(f"A time of midnight ends the day before it; see {request.flag('stamps')}.")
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
        ends = days + 1
    records = replace(records, starts=days * DAY, lengths=(ends - days) * DAY)
    records = _without_repeats(_in_order(records.only(~np.isnan(records.values))), source)
    first, counts = records.starts // DAY, records.lengths // DAY
    means = np.full((first[-1] + counts[-1] - first[0], 1), np.nan)
    means[np.repeat(first - first[0], counts) + _ranks(counts), 0] = np.repeat(_rates(records, unit), counts)
    start = date.fromordinal(first[0])
    week_start = start if period is Period.WEEK else None
    return Series(start, means, np.full(means.shape, 24.0), period, ADJECTIVES[period], week_start)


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
    dated = " and ".join(_moment(day * DAY) for day in days[:2])
    message = f"It is not clear how long the records of {dated} last. They must be hourly, daily, weekly or monthly."
    raise source.refusal(records.lines[0], message)


def _week_ends(days: Ints) -> Ints:
    dates = [date.fromordinal(day) for day in days.tolist()]
    if all(map(begins_numbered_week, dates)):
        return np.array([run_of_steps(day, 1, Period.WEEK)[0].end.toordinal() for day in dates])
    return days + 7


def _ranks(counts: Ints) -> Ints:
    """0, 1, 2… up to each count in turn."""
    return np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)


def _rates(records: Records, unit: StatedUnit) -> Floats:
    return records.values * unit.factor / (records.lengths / DAY if unit.total else 1)


def _in_order(records: Records) -> Records:
    return records.only(np.argsort(records.starts, kind="stable"))


def _without_repeats(records: Records, source: Source, allowed: np.ndarray | None = None) -> Records:
    """A record that is given twice counts once. Two that differ are refused, unless that is a rare slip."""
    overlap = np.r_[False, records.starts[1:] < (records.starts + records.lengths)[:-1]]
    overlap &= True if allowed is None else ~allowed
    same = np.r_[False, (np.diff(records.starts) == 0) & (np.diff(records.values) == 0)]
    if (overlap & same).any():
        source.note(f"{(overlap & same).sum():,} records are given twice, with the same figure, and count once.")
    clashes = np.flatnonzero(overlap & ~same)
    if not len(clashes):
        return records.only(~overlap)
    n = clashes[0]
    figures = f"{records.values[n]:g} here, and {records.values[n - 1]:g} on line {records.lines[n - 1]}"
    clash = f"{_moment(records.starts[n])} has two figures: {figures}."
    if len(clashes) > RARE * len(overlap):
        advice = f"Remove one, or choose a station or a parameter with {source.request.flag('where')} COLUMN=VALUE."
        raise source.refusal(records.lines[n], f"{clash} {advice}")
    record = np.cumsum(~overlap) - 1
    means = np.bincount(record, records.values) / np.bincount(record)
    # A day's mean can bear a doubtful hour. A doubtful day or month is no figure at all.
    brief = records.lengths[n] < DAY
    if not brief:
        means[record[clashes]] = np.nan
    more = f" So do {len(clashes) - 1:,} more times." if len(clashes) > 1 else ""
    source.warn(records.lines[n], f"{clash}{more} {'Their mean is' if brief else 'Neither is'} used.")
    return replace(records.only(~overlap), values=means)


def _by_hour(records: Records, offsets: Ints | None, stamps: str, unit: StatedUnit, source: Source) -> Series:
    request, ranged = source.request, records.lengths.all()
    moments = records.starts if offsets is None else records.starts - offsets
    step, filled = _usual_step(moments), ~np.isnan(records.values)
    if not ranged and not unit.total and _skips_stamps(moments[filled], step):
        records, moments = records.only(filled), moments[filled]
        offsets, step = None if offsets is None else offsets[filled], _usual_step(moments)
        source.note("Figures stand only at some of the times, at even steps. Each lasts until the next.")
    ending = not ranged and (request.stamps or stamps or _stamps_shown(records, step, source)) == "end"
    if ending:
        source.note(f"Each time is the end of its period; see {request.flag('stamps')}.")
    if ranged:
        # A range that spans the change of the clocks seems longer than any other.
        lengths = np.minimum(records.lengths, max(Counter(records.lengths.tolist()).most_common(1)[0][0], 60))
        lengths = np.minimum(lengths, _lengths(moments, DAY, by_day=False))
    else:
        lengths = _lengths(-moments if ending else moments, step, by_day=True)
    starts = records.starts - lengths * ending
    if offsets is not None and request.time_zone:
        starts, offsets = starts - offsets, zone_offsets(starts - offsets, source)
        starts = starts + offsets
        source.note(f"Times are moved to the clock of {request.time_zone}.")
    elif request.time_zone:
        source.warn(None, f"The times have no offset from UTC, so {request.flag('time_zone')} is not used.")
    elif offsets is not None and np.ptp(offsets) > 60:
        doubt = "The times have several offsets from UTC. In which time zone, such as Europe/Oslo, are they wanted?"
        raise source.question(records.lines[int(np.argmax(offsets != offsets[0]))], doubt, "time_zone")
    in_utc = offsets is not None and not offsets.any() and not request.time_zone
    if in_utc:
        source.note(f"Times are in UTC, and so are days and months; see {request.flag('time_zone')}.")
    records = _in_order(replace(records, starts=starts, lengths=lengths).only(~np.isnan(records.values)))
    if records.starts[-1] - records.starts[0] > MOST_HOURLY_YEARS * 366 * DAY:
        raise source.refusal(
            records.lines[-1], f"Hourly records span at most {MOST_HOURLY_YEARS} years. Check the year."
        )
    steady = offsets is not None and not np.ptp(offsets)
    repeated, changes = (None, {}) if steady else _clock_changes(records)
    if changes:
        source.note(f"Clocks change on {len(changes)} days, which count with their 23 or 25 hours.")
    length = int(np.median(records.lengths))
    series = _hourly(_without_repeats(records, source, repeated), changes, unit)
    return replace(series, records="hourly" if length == 60 else f"{length}-minute", in_utc=in_utc)


def _usual_step(moments: Ints) -> int:
    return Counter(np.diff(np.unique(moments)).tolist() or [60]).most_common(1)[0][0]


def _skips_stamps(filled: Ints, step: int) -> bool:
    """Whether the figures keep, for a week or from end to end, a longer step than the rows do."""
    gaps = np.diff(np.unique(filled))
    changes = np.flatnonzero(np.r_[True, np.diff(gaps) != 0, True])
    runs = zip(gaps[changes[:-1]].tolist(), np.diff(changes).tolist(), strict=True) if len(gaps) > 2 else ()
    return any(step < gap < DAY and (count == len(gaps) or count * gap >= 7 * DAY) for gap, count in runs)


def _stamps_shown(records: Records, step: int, source: Source) -> str:
    """A file of whole days runs from 00:00 if its times are starts, and up to 00:00 if they are ends."""
    first, last, flag = records.starts.min(), records.starts.max(), source.request.flag("stamps")
    if first % DAY == step and last % DAY == 0:
        source.warn(
            None, f"Times run from {_moment(first)} to midnight, so each is read as its period's end; see {flag}."
        )
        return "end"
    if first % DAY and source.request.kind != "flow" and (first % DAY == step or last % DAY == 0):
        doubt = f"Is {_moment(first)} the start of its period, or the end?"
        raise source.question(records.lines[int(records.starts.argmin())], doubt, "stamps", ["start", "end"])
    source.note(f"Each time is the start of its period; see {flag}.")
    return "start"


def _lengths(moments: Ints, step: int, by_day: bool) -> Ints:
    """Up to the next record, but no longer than is usual: on that day, since loggers and markets change their step."""
    distinct, position = np.unique(moments, return_inverse=True)
    gaps = np.r_[np.diff(distinct), DAY]
    usual = np.full(len(distinct), step)
    if by_day:
        days, day = np.unique(distinct // DAY, return_inverse=True)
        steps = np.full(len(days), step)
        pairs, counts = np.unique((day * 61 + gaps)[gaps <= 60], return_counts=True)
        regular = pairs[counts * (pairs % 61) > DAY // 2]
        steps[regular // 61] = regular % 61
        usual = steps[day]
    return np.minimum(gaps, usual)[position]


def _clock_changes(records: Records) -> tuple[np.ndarray, dict[int, int]]:
    """The records of a repeated hour, and the minutes that each day gains or loses.

    Clocks change by one hour, once a year each way, in the small hours of a Sunday in spring or autumn.
    """
    starts, ends = records.starts, records.starts + records.lengths

    def night_of(minute: int) -> int:
        day, time = divmod(minute + 60, DAY)
        return day if time <= 4 * 60 and may_change_clocks(day) else 0

    twice: dict[int, list[int]] = {}
    for n in (np.flatnonzero(np.diff(starts) == 0) + 1).tolist():
        twice.setdefault(night_of(int(starts[n])), []).append(n)
    gained = [rows for night, rows in twice.items() if night and records.lengths[rows].sum() == 60]
    lost = [[n] for n in np.flatnonzero(starts[1:] - ends[:-1] == 60).tolist() if night_of(int(ends[n]))]
    repeated, changes = np.zeros(len(starts), bool), {}
    for groups, moments, change in ((gained, starts, 60), (lost, ends, -60)):
        days = [int(moments[rows[0]]) // DAY for rows in groups]
        years = Counter(date.fromordinal(day).year for day in days)
        for rows, day in zip(groups, days, strict=True):
            if years[date.fromordinal(day).year] == 1:
                changes[day] = change
                repeated[rows] = change > 0
    return repeated, changes


def _hourly(records: Records, changes: dict[int, int], unit: StatedUnit) -> Series:
    ends = records.starts + records.lengths
    counts = (ends - 1) // 60 - records.starts // 60 + 1
    hour = np.repeat(records.starts // 60, counts) + _ranks(counts)
    minutes = np.minimum(np.repeat(ends, counts), 60 * hour + 60) - np.maximum(
        np.repeat(records.starts, counts), 60 * hour
    )
    first, days = int(hour.min()) // 24, int(hour.max()) // 24 - int(hour.min()) // 24 + 1
    covered, sums = (
        np.bincount(hour - 24 * first, weights, 24 * days).reshape(days, 24)
        for weights in (minutes, minutes * np.repeat(_rates(records, unit), counts))
    )
    complete = covered.sum(axis=1) == [DAY + changes.get(first + n, 0) for n in range(days)]
    means = np.where(complete[:, None], sums / np.maximum(covered, 1), np.nan)
    return Series(date.fromordinal(first), means, np.where(complete[:, None], covered / 60, 1.0), Period.DAY, "")
