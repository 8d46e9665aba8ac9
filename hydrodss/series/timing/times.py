"""When each record is: from a column of dates, or from columns for the year, month, day and hour."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise
from typing import TypeVar

import numpy as np

from hydrodss.arrays import Ints
from hydrodss.cells.dates import Clock, clock_after_date, day_number, is_whole_month, split_date
from hydrodss.cells.names import month_number, plain
from hydrodss.cells.when import DAY, MONTH_NAMES, Period
from hydrodss.series import dates
from hydrodss.series.layout.table import Table
from hydrodss.series.request import Source, quoted
from hydrodss.series.timing.clocks import Times, with_clocks
from hydrodss.series.timing.spans import days_after
from hydrodss.series.words import time_part, words
from hydrodss.study.model.calendar import next_month

T = TypeVar("T")


def read_times(table: Table, used: dict[str, int], us_units: bool, source: Source) -> Times:
    """A day that does not exist, such as a wide table's 30 February, is 0."""
    rests: Sequence[str] = ()
    period = None
    if "date" in used and (spans := _from_spans(table, used, source)):
        return spans
    if not used.keys() & {"date", "year week", "month", "week", "day of year"}:
        return _from_quarters(table, used, source)
    if "date" in used:
        days, rests, period = _from_dates(table, used, source)
        if source.request.kind == "price" and not period and (ends := _quarter_ends(days)) is not None:
            return Times(days, ends=ends)
    elif "year week" in used:
        labels = _each(table, used["year week"], dates.week_label, "a week such as 2026-W07", source)
        days, period = _from_weeks(labels, table, source), Period.WEEK
    else:
        days, period = _from_parts(table, used, us_units, source)
    return with_clocks(Times(days, period), rests, table, used, source)


def _each(table: Table, column: int, read: Callable[[str], T | None], what: str, source: Source) -> list[T]:
    cells = table.columns[column]
    known = {}
    for cell in dict.fromkeys(cells):
        if (value := read(cell)) is None:
            raise source.refusal(table.lines[cells.index(cell)], f"{quoted(cell)} is not {what}. Correct it.", column)
        known[cell] = value
    return [known[cell] for cell in cells]


def _counts(table: Table, column: int, most: int, what: str, source: Source) -> list[int]:
    def read(cell: str) -> int | None:
        match = re.fullmatch(r"(?i)(?:[wdmq]|week )?([0-9]{1,3})(?:[.,]0*)?", cell)
        number = int(match[1]) if match else month_number(cell) if most == 12 else None
        return number if number and number <= most else None

    return _each(table, column, read, what, source)


def _from_spans(table: Table, used: dict[str, int], source: Source) -> Times | None:
    """A start and an end, in two columns or in one cell. Each is taken to its nearest midnight."""
    firsts = table.columns[used["date"]]
    if "end" in used:
        lasts = table.columns[used["end"]]
    elif all(map(dates.range_of_days, table.sample(used["date"]))):
        ranges = _each(table, used["date"], dates.range_of_days, "a range of days", source)
        firsts, lasts = [first for first, _ in ranges], [last for _, last in ranges]
    else:
        return None
    both = replace(table, columns=[[*firsts, *lasts]], lines=[*table.lines, *table.lines])
    days, rests, period = _from_dates(both, {"date": 0}, source)
    days = days + [bool(rest) and (clock_after_date(rest) or Clock()).minute > DAY // 2 for rest in rests]
    starts, ends = np.split(days, 2)
    if period is Period.MONTH:
        return Times(starts, ends=np.array([next_month(date.fromordinal(day)).toordinal() for day in ends.tolist()]))
    ends = days_after(starts, ends)
    return Times(starts, Period.DAY) if (ends - starts == 1).all() else Times(starts, ends=ends)


def _quarter_ends(days: Ints) -> Ints | None:
    """If the days are the first of one quarter after another."""
    distinct, position = np.unique(days, return_inverse=True)
    firsts = [date.fromordinal(day) for day in distinct.tolist()]
    if len(firsts) < 3 or np.diff(distinct).min() > 92 or any(day.day > 1 or day.month % 3 != 1 for day in firsts):
        return None
    return np.array([dates.months_from(day.year, day.month, 3)[1].toordinal() for day in firsts])[position]


def _from_quarters(table: Table, used: dict[str, int], source: Source) -> Times:
    """Or from whole years."""
    labels = _each(table, used["year"], dates.year_label, "a year in four digits", source)
    if _named_water_year(table.names[used["year"]]) or any(double for _, double in labels):
        raise source.refusal(table.header_line, "It is not clear when these years begin. Add a column of dates.")
    length = 3 if "quarter" in used else 12
    numbers = _counts(table, used["quarter"], 4, "a quarter", source) if "quarter" in used else [1] * len(labels)
    spans = [dates.months_from(year, 3 * n - 2, length) for (year, _), n in zip(labels, numbers, strict=True)]
    starts, ends = np.array([[day.toordinal() for day in span] for span in spans]).T
    return Times(starts, ends=ends)


def _from_dates(table: Table, used: dict[str, int], source: Source) -> tuple[Ints, list[str], Period | None]:
    def split(cell: str) -> tuple[str, str] | None:
        return (f"{cell[:4]}-{cell[4:]}", "") if dates.is_year_and_month(cell) else split_date(cell)

    parts = _each(table, used["date"], split, "a date", source)
    lines: dict[str, int] = {}
    for (text, _), line in zip(parts, table.lines, strict=True):
        lines.setdefault(text, line)
    known = dates.read_dates(lines, source)
    days = np.array([known[text] for text, _ in parts])
    months = [text for text in lines if is_whole_month(text)]
    if months and len(months) < len(lines):
        raise source.refusal(lines[months[0]], f"{quoted(months[0])} has no day, as other dates have. Correct it.")
    if "day" in used and (months or (table.origins and used["day"] == len(table.names) - 2)):
        numbers = _counts(table, used["day"], 31, "a day of the month", source)
        firsts = map(date.fromordinal, days.tolist())
        return (
            np.array([day_number(x.year, x.month, n) for x, n in zip(firsts, numbers, strict=True)]),
            [],
            Period.DAY,
        )
    return days, [rest for _, rest in parts], Period.MONTH if months else None


def _from_parts(table: Table, used: dict[str, int], us_units: bool, source: Source) -> tuple[Ints, Period]:
    labels = _each(table, used["year"], dates.year_label, "a year in four digits", source)
    years = [year for year, _ in labels]
    if "month" in used and ("day" in used or not used.keys() & {"week", "day of year"}):
        months = _counts(table, used["month"], 12, "a month", source)
        years = _calendar_years(labels, months, table, used["year"], us_units, source)
        days = _counts(table, used["day"], 31, "a day of the month", source) if "day" in used else [1] * len(years)
        return np.array(list(map(day_number, years, months, days))), Period.DAY if "day" in used else Period.MONTH
    if _named_water_year(table.names[used["year"]]) or any(double for _, double in labels):
        raise source.refusal(table.header_line, "Weeks or days of a water year cannot be dated. Add a column of dates.")
    if "day of year" in used:
        numbers = _counts(table, used["day of year"], 366, "a day of the year", source)
        ordinals = np.array([day_number(year, 1, 1) for year in years]) + numbers - 1
        return np.where(ordinals <= [day_number(year, 12, 31) for year in years], ordinals, 0), Period.DAY
    weeks = _counts(table, used["week"], 53, "a week's number", source)
    return _from_weeks(list(zip(years, weeks, strict=True)), table, source), Period.WEEK


def _named_water_year(header: str) -> bool:
    return bool(words(header) & {"water", "wy", "wateryear", "hydrological", "hydrologic"})


def _calendar_years(
    labels: list[tuple[int, bool]], months: list[int], table: Table, column: int, us_units: bool, source: Source
) -> list[int]:
    """A water year spans two calendar years, and countries differ on which of them names it."""
    years = [year for year, _ in labels]
    steps = list(pairwise(zip(years, months, strict=True)))
    wraps = any(year == later and (month, following) == (12, 1) for (year, month), (later, following) in steps)
    named, double = _named_water_year(table.names[column]), all(double for _, double in labels)
    if table.origins and time_part(table.names[-2]) == "year":
        firsts = {months[0]}
    elif table.origins and time_part(table.names[-2]) == "month":
        firsts, wraps = {months[0]}, (12, 1) in pairwise(months[: len(set(table.origins))])
    else:
        firsts = {b for (year, a), (later, b) in steps if later == year + 1 and b == a % 12 + 1} or {months[0]}
    if table.origins and time_part(table.names[-2]) == "year":
        wraps = (12, 1) in pairwise(months) and months[0] != 1
    first = min(firsts)
    if not (named or double or (wraps and first != 1)):
        return years
    if named and us_units and max(months) < 10:  # as a snow course's, which lie in the year that ends the water year
        return years
    if first == 1 or len(firsts) > 1 or not wraps:
        message = "These are water years, but the order of the months does not show when they begin. Add dates."
        raise source.refusal(table.header_line, message, column)
    american = first == 10 and us_units and (named or any("water year" in plain(line) for line in table.preamble))
    by = "start" if double else source.request.water_year or ("end" if american else "")
    if not by:
        doubt = f"Does the year {years[0]} start or end in {years[0]}? Its months begin with {MONTH_NAMES[first - 1]}."
        raise source.question(table.lines[0], doubt, "water_year", ["start", "end"], column)
    source.note(f"Water years begin in {MONTH_NAMES[first - 1]}, and are named for the year in which they {by}.")
    return [year + (month < first) - (by == "end") for year, month in zip(years, months, strict=True)]


def _from_weeks(labels: list[tuple[int, int]], table: Table, source: Source) -> Ints:
    """ISO weeks begin on Mondays; numbered weeks count from 1 January, and the 52nd takes the leftover days."""
    long_years = {year for year, week in labels if week == 53}
    iso = long_years and not table.origins and all(date(year, 12, 28).isocalendar().week == 53 for year in long_years)
    system = source.request.weeks or ("iso" if iso else "")
    if not system:
        doubt = f"Is week {labels[0][1]} of {labels[0][0]} an ISO week, from Monday, or numbered from 1 January?"
        raise source.question(table.lines[0], doubt, "weeks", ["iso", "numbered"])

    def start(year: int, week: int) -> int:
        if system == "numbered":
            return date(year, 1, 1).toordinal() + 7 * (week - 1) if 1 <= week <= 52 else 0
        exists = 1 <= week <= date(year, 12, 28).isocalendar().week
        return date.fromisocalendar(year, week, 1).toordinal() if exists else 0

    return np.array([start(*label) for label in labels])
