"""Records under a day, as the mean of each hour that passes. A day has the hours that its clock has."""

from dataclasses import replace
from datetime import date

import numpy as np

from hydrodss.arrays import Ints
from hydrodss.cells.unit_names import StatedUnit
from hydrodss.cells.when import DAY, Period
from hydrodss.series.request import Source
from hydrodss.series.series import Hours, Series
from hydrodss.series.timing.clocks import Times
from hydrodss.series.timing.lengths import lengths_of, main_length, skips_stamps, until_next, usual_step
from hydrodss.series.timing.records import Records, are_readings, ranks, without_repeats, written
from hydrodss.series.timing.zones import Offsets, asked_offsets, own_offsets, with_changes_found

MOST_YEARS = 150
_MARGIN = 26  # hours: more than any day has


def by_hour(records: Records, times: Times, unit: StatedUnit, source: Source) -> Series:
    request, has_offsets = source.request, times.offsets is not None
    if records.moments[0] > records.moments[-1]:  # newest first, and so is a repeated hour
        records = records.only(np.arange(len(records.starts))[::-1])
    periods = _with_lengths(records, times.stamps, unit, source).filled()
    if periods.starts[-1] - periods.starts[0] > MOST_YEARS * 366 * DAY:
        raise source.refusal(periods.lines[-1], f"Hourly records span at most {MOST_YEARS} years. Check the year.")
    if has_offsets:
        offsets = _clock_wanted(records, source)
    else:
        if request.time_zone:
            source.warn(None, f"The times have no offset from UTC, so {request.flag('time_zone')} is not used.")
        periods = with_changes_found(periods).filled()
        offsets = own_offsets(periods)
    in_utc = has_offsets and not records.offsets.any() and not request.time_zone
    if in_utc:
        source.note(f"Times are in UTC, and so are days and months; see {request.flag('time_zone')}.")
    series = _hourly(without_repeats(periods, source), offsets, has_offsets, unit)
    if changes := (series.hours.sum(axis=1) != 24).sum():
        source.note(f"Clocks change on {changes} days, which count with their 23 or 25 hours.")
    length = main_length(periods.lengths)
    return replace(series, records="hourly" if length == 60 else f"{length}-minute", in_utc=in_utc)


def _clock_wanted(records: Records, source: Source) -> Offsets:
    if source.request.time_zone:
        source.note(f"Times are moved to the clock of {source.request.time_zone}.")
        return asked_offsets(source)
    if np.ptp(records.offsets) > 60:
        doubt = "The times have several offsets from UTC. In which time zone, such as Europe/Oslo, are they wanted?"
        raise source.question(records.lines[int(np.argmax(records.offsets != records.offsets[0]))], doubt, "time_zone")
    return own_offsets(records)


def _with_lengths(records: Records, stamps: str, unit: StatedUnit, source: Source) -> Records:
    """And with the start of each period, where its time is the end."""
    if records.lengths.all():
        return replace(records, lengths=_true_lengths(records))
    filled = ~np.isnan(records.values)
    if not (unit.total or filled.all()) and skips_stamps(records.moments[filled], usual_step(records.moments)):
        records = records.only(filled)
        source.note("Figures stand only at some of the times, at even steps. Each lasts until the next.")
    ending = (source.request.stamps or stamps or _stamps_shown(records, source)) == "end"
    if ending:
        source.note(f"Each time is the end of its period; see {source.request.flag('stamps')}.")
    lengths = lengths_of(-records.moments if ending else records.moments, are_readings(unit, source), source)
    return replace(records, starts=records.starts - lengths * ending, lengths=lengths)


def _true_lengths(records: Records) -> Ints:
    """A range that spans the change of the clocks is not as long as it seems."""
    stated = np.minimum(records.lengths, max(int(np.bincount(records.lengths).argmax()), 60))
    gaps = until_next(records.moments)
    runs_on = (stated > 60) & (until_next(records.starts) == stated)
    return np.where(runs_on, gaps, np.minimum(stated, gaps))


def _stamps_shown(records: Records, source: Source) -> str:
    """A file of whole days runs from 00:00 if its times are starts, and up to 00:00 if they are ends."""
    first, last, flag = records.starts.min(), records.starts.max(), source.request.flag("stamps")
    step = usual_step(records.moments)
    if first % DAY == step and last % DAY == 0:
        source.warn(
            None, f"Times run from {written(first)} to midnight, so each is read as its period's end; see {flag}."
        )
        return "end"
    if first % DAY and source.request.kind != "flow" and (first % DAY == step or last % DAY == 0):
        doubt = f"Is {written(first)} the start of its period, or the end?"
        raise source.question(records.lines[int(records.starts.argmin())], doubt, "stamps", ["start", "end"])
    source.note(f"Each time is the start of its period; see {flag}.")
    return "start"


def _hourly(records: Records, offsets_at: Offsets, from_utc: bool, unit: StatedUnit) -> Series:
    """`from_utc` says whether the offsets are true ones, or only show the changes."""
    first = records.moments[:1]
    origin = int((first - (first + offsets_at(first)) % 60)[0]) - 60 * _MARGIN
    starts, ends = records.moments - origin, records.moments - origin + records.lengths
    counts = (ends - 1) // 60 - starts // 60 + 1
    hour = np.repeat(starts // 60, counts) + ranks(counts)
    minutes = np.minimum(np.repeat(ends, counts), 60 * hour + 60) - np.maximum(np.repeat(starts, counts), 60 * hour)
    covered = np.bincount(hour, minutes, hour.max() + _MARGIN)
    means = np.bincount(hour, minutes * np.repeat(records.rates(unit), counts), len(covered)) / 60
    moments = origin + 60 * np.arange(len(covered))
    offsets = offsets_at(moments)
    days = (moments + offsets) // DAY
    whole = ~np.isin(days, days[covered < 60])
    hours = Hours((moments + offsets)[whole], offsets[whole] if from_utc else None, means[whole])
    start, end = days[covered > 0].min(), days[covered > 0].max() + 1
    return _on_the_clock(hours, int(start), int(end - start))


def _on_the_clock(hours: Hours, first: int, days: int) -> Series:
    """A repeated hour has the mean of its two, and a skipped one has no weight."""
    lasting, sums = (
        np.bincount(hours.starts // 60 - 24 * first, weights, 24 * days).reshape(days, 24)
        for weights in (None, hours.means)
    )
    complete = lasting.any(axis=1, keepdims=True)
    means = np.where(complete, sums / np.maximum(lasting, 1), np.nan)
    return Series(date.fromordinal(first), means, np.where(complete, lasting, 1.0), Period.DAY, "", each_hour=hours)
