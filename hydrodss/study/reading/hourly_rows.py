"""Rows whose When has a time of day. Each gives one hour's figures, and wins over all other rows."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, tzinfo
from itertools import pairwise
from typing import Any

import numpy as np

from hydrodss.arrays import Flags, Floats
from hydrodss.cells.problems import Problems
from hydrodss.cells.rows import Row
from hydrodss.cells.units import Basis
from hydrodss.cells.when import Period, When
from hydrodss.study.model.calendar import Step
from hydrodss.study.model.clock import HOUR, midnight, moment_text, times_shown
from hydrodss.study.model.series import Entry

NO_CALENDAR = "Add a Calendar sheet with the columns Block, Days, From hour and To hour."
MOST_GAPS = 3  # that are reported for one series


def is_by_block(row: Row) -> bool:
    """Whether it has a figure under a block's name, and not under All."""
    return any(isinstance(key, tuple) and key[0] == "block" and not row.sources[key].whole for key in row.values)


def split_hourly(rows: Sequence[Row], steps: Sequence[Step], problems: Problems) -> tuple[list[Row], list[Row]]:
    """One series' hourly rows, and its others."""
    hourly: list[Row] = []
    for in_forecast in (False, True):
        dated = [row for row in rows if row["When"].dated and row.start.in_forecast == in_forecast]
        if timed := [row for row in dated if row["When"].minute]:
            hourly += timed + _first_hours(dated, steps, problems)
    taken = set(map(id, hourly))
    return hourly, [row for row in rows if id(row) not in taken]


def _first_hours(dated: list[Row], steps: Sequence[Step], problems: Problems) -> list[Row]:
    """A cell cannot tell midnight from the date alone. A date is an hour if it is one of a run of hourly rows."""
    hours = {_hour(row) for row in dated if row["When"].minute}
    days = {hour // 24 for hour in hours}
    plain = defaultdict(list)
    for n, row in enumerate(dated):
        if not row["When"].minute:
            plain[row["When"].first].append(n)
    apart = plain.keys() - days
    found = []
    for day, positions in plain.items():
        if day not in days:
            closes_run = 24 * day - 1 in hours and apart == {day}
            if closes_run and len(positions) == 1 and date.fromordinal(day) not in [step.start for step in steps]:
                found.append(dated[positions[0]])
        elif hours & {24 * day - 1, 24 * day + 1, 24 * day + 2}:
            in_run = [n for n in positions if _is_beside_hours(dated, n)]
            for n in (in_run or ([] if apart else positions))[-1:]:
                found.append(dated[n])
                if twins := [dated[k] for k in positions if abs(k - n) == 1]:
                    message = f"{dated[n].start} gives the hour from midnight, so this is read as the figure for a"
                    problems.warn(
                        twins[0].place("When"), f"{message} longer period. If it repeats the hour, remove it."
                    )
    return found


def _is_beside_hours(dated: list[Row], n: int) -> bool:
    day = dated[n]["When"].first
    return any(row["When"].minute and row["When"].first == day for row in dated[max(n - 1, 0) : n + 2])


def _hour(row: Row) -> int:
    """Counted as ordinals count days."""
    return int(24 * row["When"].first + row["When"].minute // 60)


def _moment(hour: int) -> datetime:
    return midnight(date.fromordinal(hour // 24)) + hour % 24 * HOUR


def _text(hour: int) -> str:
    return moment_text(_moment(hour))


def hourly_entries(
    rows: Sequence[Row], keys: Sequence[Any], clock: Flags | None, zone: tzinfo | None, problems: Problems
) -> list[Entry]:
    """One for each day that has such rows. `keys` are the rows' figures; `clock` is the study's Calendar."""
    several_blocks = ("block", 1) in keys
    if rows and several_blocks and clock is None:
        message = "This row is for an hour, but the study does not say which clock hours make each block."
        problems.error(min(rows, key=_hour).place("When"), f"{message} {NO_CALENDAR}")
    entries: list[Entry] = []
    for in_forecast in (False, True):
        own = [row for row in rows if row.start.in_forecast == in_forecast and _is_sound(row, several_blocks, problems)]
        both = [_by_hour(own, key, zone, problems) for key in keys]
        cells, seconds = ([each[turn] for each in both] for turn in (0, 1))
        for gap in _gaps(cells)[:MOST_GAPS]:
            _report_gap(*gap, problems)
        days = sorted({_hour(row) // 24 for row in own})
        entries += filter(None, (_entry(day, keys, cells, seconds, in_forecast) for day in days))
    return entries


def _is_sound(row: Row, several_blocks: bool, problems: Problems) -> bool:
    if row["When"].minute % 60:
        message = "This is not on the hour. Give each hour's mean at its start, as `series --hourly` does."
        problems.error(row.place("When"), message)
        return False
    if several_blocks and is_by_block(row):
        key = next(key for key in row.values if isinstance(key, tuple) and not row.sources[key].whole)
        problems.error(row.place(key), "An hour lies in one block, by Calendar. Put its figure under a column All.")
        return False
    return True


def _by_hour(
    rows: Sequence[Row], key: Any, zone: tzinfo | None, problems: Problems
) -> tuple[dict[int, Row], dict[int, Row]]:
    """The row that gives each hour that figure, and the second for one that comes twice."""
    found: dict[int, Row] = {}
    seconds: dict[int, Row] = {}
    for row in (row for row in rows if key in row.values):
        hour = _hour(row)
        first = found.setdefault(hour, row)
        if first is not row and (times_shown(_moment(hour), zone) < 2 or seconds.setdefault(hour, row) is not row):
            advice = "" if zone else " If the clocks go back then, give the study its Time zone."
            message = f"{_text(hour)} is already given in {first.place('When')}. Remove one of the rows.{advice}"
            problems.error(row.place("When"), message)
    # The hour that the clocks skip is no gap. The plan's day of 24 hours takes the one beside it.
    for hour, row in list(found.items()) if zone else ():
        for beside in (each for each in (hour + 1, hour - 1) if each // 24 == hour // 24 and each not in found):
            if not times_shown(_moment(beside), zone):
                found[beside] = row
    return found, seconds


def _gaps(cells: Sequence[dict[int, Row]]) -> list[tuple[int, int, Row]]:
    """The hours on either side of each gap, and the row that follows it."""
    gaps = {
        (before, after): column[after]
        for column in cells
        for before, after in pairwise(sorted(column))
        if after > before + 1
    }
    return [(*hours, gaps[hours]) for hours in sorted(gaps)]


def _report_gap(before: int, after: int, row: Row, problems: Problems) -> None:
    missing = _text(before + 1) if after == before + 2 else f"the {after - before - 1} hours from {_text(before + 1)}"
    problems.warn(
        row.place("When"),
        f"The hourly rows have a gap before this one: there is no figure for {missing}. An hour without one takes "
        "its block's figure. If that is not meant, add the missing rows.",
    )


def _entry(
    day: int, keys: Sequence[Any], cells: Sequence[dict[int, Row]], seconds: Sequence[dict[int, Row]], in_forecast: bool
) -> Entry | None:
    rows = [[column.get(24 * day + hour) for column in cells] for hour in range(24)]
    given = [(hour, row) for hour, own in enumerate(rows) for row in own if row]
    if not given:
        return None
    # The day's cell in a message is the first after any missing hour, or else its last.
    named = next((row for hour, row in given if hour and not any(rows[hour - 1])), given[-1][1])
    by_hour = np.array([[_rate(row, key) for row, key in zip(hour, keys, strict=True)] for hour in rows])
    entry = Entry(When(Period.DAY, day, day), _means(by_hour), lambda column: named.place(keys[column]), in_forecast)
    again = by_hour.copy()
    for n, column in enumerate(seconds):
        for hour in (hour for hour in column if hour // 24 == day):
            again[hour % 24, n] = _rate(column[hour], keys[n])
    return replace(entry, by_hour=by_hour, again=again)


def _rate(row: Row | None, key: Any) -> float:
    """A total, such as MWh, is that of the hour."""
    if row is None:
        return np.nan
    return float(row.values[key] * (1 if row.basis(key) is Basis.DIRECT else 24))


def _means(by_hour: Floats) -> Floats:
    counts = (~np.isnan(by_hour)).sum(axis=0)
    return np.nansum(by_hour, axis=0) / np.where(counts > 0, counts, np.nan)
