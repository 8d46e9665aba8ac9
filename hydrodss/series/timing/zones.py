"""How far a clock is ahead at each moment: by a time zone's rules, or as the records themselves show."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo

import numpy as np

from hydrodss.arrays import Ints
from hydrodss.cells.when import DAY
from hydrodss.series.request import Source, quoted
from hydrodss.series.series import on_clock
from hydrodss.series.timing.records import Records
from hydrodss.study.model.clock import zone_named

CHANGE_MONTHS = (2, 3, 4, 9, 10, 11)
CHANGE_MINUTE = 120  # of the day, where the file does not show it

Offsets = Callable[[Ints], Ints]  # from moments, both in minutes


def _ahead(moment: datetime) -> int:
    return (moment.utcoffset() or timedelta()) // timedelta(minutes=1)


def asked_offsets(source: Source) -> Offsets:
    """Of the user's time zone."""
    zone = zone_named(source.request.time_zone)
    if zone is None:
        doubt = f"{quoted(source.request.time_zone)} is not a time zone such as America/Vancouver or UTC-8."
        raise source.question(None, doubt, "time_zone")
    return lambda moments: np.array(
        [_ahead(on_clock(moment).replace(tzinfo=UTC).astimezone(zone)) for moment in moments.tolist()]
    )


def local_offsets(times: Ints, zone: tzinfo) -> Ints:
    """Of times on that zone's clock. Of a time that is repeated, the second comes after the change."""
    if isinstance(zone, timezone):
        return np.full(len(times), _ahead(datetime.now(zone)))
    repeated = np.ones(len(times), int)
    repeated[np.unique(times, return_index=True)[1]] = 0
    pairs = zip(times.tolist(), repeated.tolist(), strict=True)
    return np.array([_ahead(on_clock(time).replace(tzinfo=zone, fold=fold)) for time, fold in pairs])


def own_offsets(records: Records) -> Offsets:
    """As the records have them. A change between two records is put as near to 02:00 as it can be."""
    records = records.only(np.argsort(records.moments, kind="stable"))
    moments, offsets = records.moments, records.offsets
    after = np.flatnonzero(np.diff(offsets)) + 1
    usual = records.starts[after] // DAY * DAY + CHANGE_MINUTE - offsets[after - 1]
    changes = np.clip(usual, moments[after - 1] + 1, moments[after])
    return lambda at: offsets[np.r_[0, after]][np.searchsorted(changes, at, "right")]


def may_change_clocks(day: int) -> bool:
    return day > 0 and day % 7 == 0 and date.fromordinal(day).month in CHANGE_MONTHS


def with_changes_found(records: Records) -> Records:
    """Records in order on a clock that gives no offsets, with those that its skipped and repeated hours show.

    Clocks change by one hour, once a year each way, in the small hours of a Sunday in spring or autumn.
    """
    starts, ends = records.starts, records.starts + records.lengths

    def night_of(minute: int) -> int:
        day, time = divmod(minute + 60, DAY)
        return day if time <= 4 * 60 and may_change_clocks(day) else 0

    def once_a_year(nights: dict[int, list[int]]) -> list[list[int]]:
        years = Counter(date.fromordinal(night).year for night in nights)
        return [rows for night, rows in nights.items() if years[date.fromordinal(night).year] == 1]

    twice: dict[int, list[int]] = {}
    holes: dict[int, list[int]] = {}
    for n in (np.flatnonzero(np.diff(starts) == 0) + 1).tolist():
        twice.setdefault(night_of(int(starts[n])), []).append(n)
    for n in np.flatnonzero(starts[1:] - ends[:-1] == 60).tolist():
        holes.setdefault(night_of(int(ends[n])), []).append(n + 1)
    offsets = np.zeros(len(starts), int)
    for rows in once_a_year({day: rows for day, rows in twice.items() if day and records.lengths[rows].sum() == 60}):
        offsets[rows] -= 60
        offsets[rows[-1] + 1 :] -= 60
    for rows in once_a_year({day: rows for day, rows in holes.items() if day and len(rows) == 1}):
        offsets[rows[0] :] += 60
    return replace(records, offsets=offsets)
