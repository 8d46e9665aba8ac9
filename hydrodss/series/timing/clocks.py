"""The time of day of each record: clock times, hours 1 to 24, trading periods and offsets from UTC."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hydrodss.arrays import Ints
from hydrodss.cells.dates import Clock, clock, clock_after_date
from hydrodss.cells.names import plain
from hydrodss.cells.when import DAY, Period
from hydrodss.series import words as vocabulary
from hydrodss.series.layout.table import Table
from hydrodss.series.request import Source, quoted
from hydrodss.series.timing.zones import CHANGE_MINUTE, local_offsets, may_change_clocks
from hydrodss.series.words import BEGINNING, ENDING, words

_SAYS_UTC = re.compile(r"\btimes?(tamps?| ?zone)\b[^0-9]{0,30}\b(utc|gmt)\b(?! ?[-+] ?0?[1-9])")
# Not followed by a date, as it is in a title such as "Report for the week ending 3 May".
_SAYS_ENDING = re.compile(r"\b(hour|interval|week)[- ]ending\b(?![ :]*([a-z]+,? ){0,2}[0-9])")


@dataclass(frozen=True, eq=False)
class Times:
    days: Ints  # ordinals
    period: Period | None = None  # where the layout settles it
    minutes: Ints | None = None  # from midnight
    lengths: Ints | None = None  # in minutes, where the file gives them
    offsets: Ints | None = None  # minutes ahead of UTC, where the file gives them
    counted: bool = False  # whether the times come from numbering the day's periods
    stamps: str = ""  # whether a time is its period's "start" or "end", where the file says
    ends: Ints | None = None  # the day after each record, where the file says how many days it lasts


def with_clocks(times: Times, rests: Sequence[str], table: Table, used: dict[str, int], source: Source) -> Times:
    """`rests` are what follows each date in its own cell. What the file's format states comes before its headers."""
    times = _as_written(times, rests, table, used, source)
    if table.zone and times.offsets is None and times.minutes is not None:
        times = replace(times, offsets=local_offsets(times.days * DAY + times.minutes, table.zone))
    return replace(times, stamps=table.stamps or times.stamps)


def _as_written(times: Times, rests: Sequence[str], table: Table, used: dict[str, int], source: Source) -> Times:
    heads = words(table.names[used["date"]]) if "date" in used else frozenset()
    varying = {part: n for part, n in used.items() if len(table.sample(n)) > 1}
    clocks = _read(rests, lambda rest: clock_after_date(rest) if rest else Clock(), table, source) if any(rests) else []
    if len({each.minute for each in clocks}) < 2:
        column = varying.get("hour", varying.get("period", varying.get("interval")))
        if column is not None:
            heads |= words(table.names[column])
            if "hour" not in varying and all(map(str.isdigit, table.sample(column))):
                return _in_utc(_from_periods(times, table, column, source), heads, table)
            clocks = _read(_with_minutes(table.columns[column]), clock, table, source)
            return _in_utc(_from_clocks(times, clocks, heads, table, varying, source), heads, table)
    if not clocks:
        return replace(times, stamps=_stated(heads, table, hourly=False))
    return _in_utc(_from_clocks(times, clocks, heads, table, {}, source), heads, table)


def _read(cells: Sequence[str], read: Callable[[str], Clock | None], table: Table, source: Source) -> list[Clock]:
    known = {}
    for cell in dict.fromkeys(cells):
        if (found := read(cell)) is None:
            message = f"{quoted(cell.strip())} is not a time of day. Write it like 13:00."
            raise source.refusal(table.lines[cells.index(cell)], message)
        known[cell] = found
    return [known[cell] for cell in cells]


def _with_minutes(cells: Sequence[str]) -> Sequence[str]:
    """In a column that runs 0, 15, 30, 45, 100…, 15 is a quarter past midnight."""
    if any(cell.isdigit() and len(cell) > 2 for cell in set(cells)):
        return [cell.zfill(4) for cell in cells]
    return [cell.removesuffix(".0") for cell in cells]


def _stated(heads: frozenset[str], table: Table, hourly: bool) -> str:
    if heads & (ENDING | BEGINNING):
        return "start" if heads & BEGINNING else "end"
    said = (match[1] for line in table.preamble for match in _SAYS_ENDING.finditer(plain(line)))
    return "end" if any((period != "week") == hourly for period in said) else ""


def _from_clocks(
    times: Times, clocks: list[Clock], heads: frozenset[str], table: Table, finer: dict[str, int], source: Source
) -> Times:
    minutes, lengths = np.array([each.minute for each in clocks]), np.array([each.length for each in clocks])
    offsets = None
    if any(each.offset is not None for each in clocks):
        for n in [n for n, each in enumerate(clocks) if each.offset is None][:1]:
            raise source.refusal(table.lines[n], "This time has no offset from UTC, as others have. Correct it.")
        offsets = np.array([each.offset for each in clocks])
    times = replace(times, minutes=minutes, offsets=offsets)
    if lengths.all():
        return replace(times, lengths=lengths, stamps="start")
    stamps = "end" if minutes.max() >= DAY and minutes.min() > 0 else _stated(heads, table, bool(np.ptp(minutes)))
    if not all(each.bare for each in clocks) or len(set(minutes)) < 2:
        return replace(times, stamps=stamps)
    if "minute" in finer:
        return replace(times, minutes=minutes + _numbers(table, finer["minute"], 0, 59, source), stamps=stamps)
    stamps = source.request.stamps or stamps or ("start" if minutes.min() == 0 else "")
    if not stamps:
        doubt = f"Does hour {minutes[0] // 60} start or end at {minutes[0] // 60}:00?"
        raise source.question(table.lines[0], doubt, "stamps", ["start", "end"])
    if np.diff(np.unique(minutes)).min() > 60:
        return replace(times, stamps=stamps)
    if stamps == "end":
        source.note("Hours are numbered by their end: hour 1 is 00:00 to 01:00.")
        minutes = minutes - 60
    length = 60
    if "interval" in finer:
        within = _numbers(table, finer["interval"], 1, 12, source)
        length = next(60 // count for count in (2, 4, 6, 12) if within.max() <= count)
        minutes = minutes + length * (within - 1)
    return replace(times, minutes=minutes, lengths=np.full(len(minutes), length), stamps="start", counted=True)


def _numbers(table: Table, column: int, least: int, most: int, source: Source) -> Ints:
    cells = table.columns[column]
    for cell in dict.fromkeys(cells):
        if not (re.fullmatch("[0-9]{1,3}", cell) and least <= int(cell) <= most):
            message = f"{quoted(cell)} is not a whole number from {least} to {most}. Correct it."
            raise source.refusal(table.lines[cells.index(cell)], message, column)
    return np.array([int(cell) for cell in cells])


def _from_periods(times: Times, table: Table, column: int, source: Source) -> Times:
    numbers = _numbers(table, column, 1, 300, source)
    count = next((count for count in (24, 48, 96, 288) if count <= numbers.max() <= count + count // 24), None)
    if count is None:
        message = f"Periods run up to {numbers.max()}, which is not a day of 24, 48, 96 or 288. Give clock times."
        raise source.refusal(table.lines[int(numbers.argmax())], message, column)
    length = DAY // count
    source.note(f"Period 1 is the day's first {length} minutes.")
    minutes = (numbers - 1) * length
    return replace(times, minutes=minutes, lengths=np.full(len(numbers), length), stamps="start", counted=True)


def counted_from_midnight(days: Ints, minutes: Ints, lengths: Ints) -> Ints:
    """Periods that are counted straight through a day of 23 or 25 hours, moved to the clock's time."""
    distinct, position = np.unique(days, return_inverse=True)
    reach, total = np.zeros(len(distinct), int), np.bincount(position, lengths)
    np.maximum.at(reach, position, minutes + lengths)
    changing = np.array([may_change_clocks(day) for day in distinct.tolist()])
    shift = np.where(changing & (total == reach) & (np.abs(reach - DAY) == 60), DAY - reach, 0)[position]
    return minutes + np.where(minutes >= CHANGE_MINUTE, shift, 0)


def _in_utc(times: Times, heads: frozenset[str], table: Table) -> Times:
    said = heads & vocabulary.UTC or any(_SAYS_UTC.search(plain(line)) for line in table.preamble)
    shifted = any(re.search(r"(?i)(utc|gmt) ?[-+] ?0?[1-9]", name) for name in table.names)
    if times.offsets is None and said and not shifted:
        return replace(times, offsets=np.zeros(len(times.days), int))
    return times
