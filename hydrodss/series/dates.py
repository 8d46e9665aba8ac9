"""A column of dates, of which one order must fit all, and agencies' labels for years and weeks."""

import re
from collections.abc import Callable, Mapping
from datetime import date
from itertools import pairwise

from hydrodss.cells.dates import YEAR, date_fields, day_number, is_date, split_date
from hydrodss.cells.names import month_number
from hydrodss.series.request import Source, quoted

ORDERS = ("dmy", "mdy", "ymd")

_YEARS = re.compile(rf"(?:wy ?)?({YEAR})(?:\.0+)?(?: ?[-/–] ?([0-9]{{2}}|[0-9]{{4}}))?\*?", re.IGNORECASE)
_YEAR_AND_MONTH = re.compile(rf"{YEAR}(?:0[1-9]|1[0-2])")
_WEEK = re.compile(rf"({YEAR})[- ]?W([0-9]{{1,2}})", re.IGNORECASE)


def year_label(text: str) -> tuple[int, bool] | None:
    """A year, and whether it is written as the first of two, like 1990/91."""
    match = _YEARS.fullmatch(text)
    if not match or (match[2] and int(match[2]) not in (int(match[1]) + 1, (int(match[1]) + 1) % 100)):
        return None
    return int(match[1]), bool(match[2])


def week_label(text: str) -> tuple[int, int] | None:
    match = _WEEK.fullmatch(text)
    return (int(match[1]), int(match[2])) if match else None


def is_year_and_month(text: str) -> bool:
    """Six digits, which are a date only under a header that says so."""
    return _YEAR_AND_MONTH.fullmatch(text) is not None


def range_of_days(text: str) -> tuple[str, str] | None:
    """The two dates of a cell such as 2027-01-01 - 2027-03-31."""
    parts = split_date(text)
    last = re.fullmatch(r"(?: [-–] | to |/)(.+)", parts[1]) if parts else None
    return (parts[0], last[1]) if parts and last and split_date(last[1]) == (last[1], "") else None


def months_from(year: int, month: int, count: int) -> tuple[date, date]:
    """Their first day, and the day after their last."""
    years, later = divmod(month - 1 + count, 12)
    return date(year, month, 1), date(year + years, later + 1, 1)


def is_time(text: str) -> bool:
    return bool(year_label(text) or is_date(text) or week_label(text) or month_number(text) or is_year_and_month(text))


def full_year(text: str, line: int, source: Source) -> int:
    if len(text) > 2:
        return int(text)
    first = source.request.first_year
    if not re.fullmatch(YEAR, first):
        doubt = f"The year {quoted(text)} has no century. In which year, such as 1950, does the record begin?"
        raise source.question(line, doubt, "first_year")
    return int(first) + (int(text) - int(first)) % 100


def read_dates(lines: Mapping[str, int], source: Source) -> dict[str, int]:
    """The ordinal of each date, given with the line on which it first stands. One order must fit them all."""
    fields = {text: date_fields(text) for text in lines}
    unordered = [text for text in lines if len(fields[text]) == 4]

    def ordinal(text: str, order: str) -> int:
        parts = dict(zip(order if len(fields[text]) == 4 else "ymd", fields[text], strict=False))
        if len(parts["d"]) > 2:
            return 0
        return day_number(full_year(parts["y"], lines[text], source), int(parts["m"]), int(parts["d"] or 1))

    order = source.request.date_order or (_order(unordered, ordinal, lines, source) if unordered else "ymd")
    days = {text: ordinal(text, order) for text in lines}
    for text in [text for text, day in days.items() if not day][:1]:
        how = f" in the order {order}" if text in unordered else ""
        raise source.refusal(lines[text], f"There is no date {quoted(text)}{how}. Correct it.")
    return days


def _order(texts: list[str], ordinal: Callable[[str, str], int], lines: Mapping[str, int], source: Source) -> str:
    readings = {order: [ordinal(text, order) for text in texts] for order in ORDERS}
    possible = [order for order, days in readings.items() if all(days)]
    if not possible:
        return min(ORDERS, key=lambda order: readings[order].count(0))
    differing = [text for n, text in enumerate(texts) if len({readings[order][n] for order in possible}) > 1]
    if not differing:
        return possible[0]
    even = [order for order in possible if _is_unbroken(sorted(readings[order]))]
    if len(even) == 1 and len(texts) > 12:
        source.note(f"Dates are in the order {even[0]}, the only one in which they follow each other evenly.")
        return even[0]
    doubt = f"The date {quoted(differing[0])} can be read in more than one order of day, month and year."
    raise source.question(lines[differing[0]], doubt, "date_order", possible)


def _is_unbroken(days: list[int]) -> bool:
    gaps = {later - earlier for earlier, later in pairwise(days)}
    return gaps in ({1}, {7}) or gaps <= {28, 29, 30, 31}
