"""Dates and clock times as agencies write them."""

import re
from collections.abc import Callable, Mapping
from datetime import date
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from hydrodss.cells.when import FIRST_YEAR, LAST_YEAR
from hydrodss.series.request import Source, quoted
from hydrodss.series.words import month_number

DAY = 1440  # minutes
ORDERS = ("dmy", "mdy", "ymd")

_NAME = r"[^\W\d_]{3,10}\.?"
_YEAR = r"(?:1[89]|2[0-4])[0-9]{2}"
_DATE = re.compile(
    rf"""(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\ )?(
        [0-9]{{4}}[-/.][0-9]{{1,2}}[-/.][0-9]{{1,2}}
      | [0-9]{{1,2}}[-/.]\ ?[0-9]{{1,2}}[-/.]\ ?(?:[0-9]{{4}}|[0-9]{{2}})(?![0-9])
      | [0-9]{{1,2}}(?:st|nd|rd|th)?[-/.\ ]{{0,2}}{_NAME}[-/,\ ]{{0,2}}(?:[0-9]{{4}}|[0-9]{{2}})(?![0-9])
      | {_NAME}[-/\ ][0-9]{{1,2}}(?:st|nd|rd|th)?[-/,\ ]{{1,2}}[0-9]{{4}}
      | [0-9]{{4}}[-/\ ]{_NAME}(?:[-/\ ][0-9]{{1,2}})?
      | {_YEAR}(?:0[1-9]|1[0-2])[0-3][0-9](?![.,])
      | {_YEAR}[-/m][0-9]{{1,2}}$ | [0-9]{{1,2}}[-/]{_YEAR}$ | {_NAME}[-/,\ ]{{1,2}}(?:[0-9]{{4}}|[0-9]{{2}})$
    )(.*)""",
    re.VERBOSE | re.IGNORECASE,
)
_CLOCK = re.compile(
    r"(?:he? ?)?([0-9]{1,2})(?:[:.h]?([0-9]{2}))?(?::?([0-9]{2}(?:[.,][0-9]+)?))?"
    r" ?(?:([ap])\.?m\.?)?[*xab]? ?(?:\(?(z|[a-z]{2,5})\)?)? ?(?:([-+])([0-9]{2}):?([0-9]{2})?)?",
)
_YEARS = re.compile(rf"(?:wy ?)?({_YEAR})(?:\.0+)?(?: ?[-/–] ?([0-9]{{2}}|[0-9]{{4}}))?\*?", re.IGNORECASE)
_YEAR_AND_MONTH = re.compile(rf"{_YEAR}(?:0[1-9]|1[0-2])")
_WEEK = re.compile(rf"({_YEAR})[- ]?W([0-9]{{1,2}})", re.IGNORECASE)


class Clock(NamedTuple):
    minute: int = 0  # of the day; 1440 for 24:00
    offset: int | None = None  # minutes ahead of UTC, where written
    length: int = 0  # of a range such as 00:00 - 01:00
    bare: bool = False  # an hour's number, without minutes


def split_date(text: str) -> tuple[str, str] | None:
    """The date with which a cell begins, and what follows it."""
    match = _DATE.fullmatch(text) if len(text) < 90 else None
    return (match[1], match[2]) if match and _fields(match[1]) else None


def is_date(text: str) -> bool:
    parts = split_date(text)
    return parts is not None and (not parts[1] or clock_after_date(parts[1]) is not None)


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


def is_time(text: str) -> bool:
    return bool(year_label(text) or is_date(text) or week_label(text) or month_number(text) or is_year_and_month(text))


@lru_cache(maxsize=4096)
def clock(text: str) -> Clock | None:
    """A time of day or a range of them, in a cell of its own."""
    text = " ".join(text.casefold().split()) if len(text) < 80 else ""
    if text in ("1 day, 0:00:00", "1900-01-01"):  # how a workbook holds 24:00
        return Clock(DAY)
    ends = re.split(r" ?(?:-|–|to) ?", text)
    return _range(*ends) if len(ends) == 2 else _single(text)


@lru_cache(maxsize=4096)
def clock_after_date(rest: str) -> Clock | None:
    """Here a dash with no spaces begins an offset from UTC, and not the end of a range."""
    text = " ".join(rest.casefold().split())
    first, *others = re.split(r"(?:^| )(?:-|–|to) |/(?=[0-9]{4}-)", text, maxsplit=1)
    first = first.lstrip("t/_:, ")
    if not others:
        return _single(first) if first != "z" else Clock()
    end = split_date(others[0])
    return _range(first or "0:00", (end[1].lstrip("t ") or "0:00") if end else others[0])


def _range(first: str, last: str) -> Clock | None:
    start, end = _single(first), _single(last)
    return Clock(start.minute, start.offset, (end.minute - start.minute) % DAY or DAY) if start and end else None


def _single(text: str) -> Clock | None:
    match = _CLOCK.fullmatch(text)
    if not match:
        return None
    hour, minute, second, half, zone, sign, zone_hours, zone_minutes = match.groups()
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    # Workbooks keep times as fractions of a day, so that 01:00 may come back as 00:59:59.999.
    minutes = 60 * hours + int(minute or 0) + round(float((second or "0").replace(",", ".")) / 60)
    if minutes > DAY + 60 or int(minute or 0) > 59 or (half and int(hour) > 12):
        return None
    offset = 0 if zone in ("z", "utc", "gmt") else None
    if sign:
        offset = int(f"{sign}1") * (60 * int(zone_hours) + int(zone_minutes or 0))
    return Clock(minutes, offset, bare=minute is None and not half)


@lru_cache(maxsize=4096)
def _fields(text: str) -> tuple[str, ...]:
    """Year, month and day (blank for a whole month), or three numbers and a mark that their order is open."""
    if text.isdigit():
        return text[:4], text[4:6], text[6:]
    numbers = re.findall(r"[0-9]+", text)
    if name := re.search(r"[^\W\d_]{3,}", re.sub(r"(?<=[0-9])(st|nd|rd|th)\b", "", text)):
        month = month_number(name[0])
        year, *day = numbers if len(numbers[0]) == 4 else numbers[::-1]
        return (year, str(month), "".join(day)) if month else ()
    if len(numbers) == 2:
        return (*sorted(numbers, key=len, reverse=True), "")
    return tuple(numbers) if len(numbers[0]) == 4 else (*numbers, "?")


def is_whole_month(text: str) -> bool:
    return not _fields(text)[2]


def day_number(year: int, month: int, day: int) -> int:
    """The date's ordinal; 0 if there is no such date."""
    try:
        return date(year, month, day).toordinal() if FIRST_YEAR <= year <= LAST_YEAR else 0
    except ValueError:
        return 0


def full_year(text: str, line: int, source: Source) -> int:
    if len(text) > 2:
        return int(text)
    first = source.request.first_year
    if not re.fullmatch(_YEAR, first):
        doubt = f"The year {quoted(text)} has no century. In which year, such as 1950, does the record begin?"
        raise source.question(line, doubt, "first_year")
    return int(first) + (int(text) - int(first)) % 100


def read_dates(lines: Mapping[str, int], source: Source) -> dict[str, int]:
    """The ordinal of each date, given with the line on which it first stands. One order must fit them all."""
    fields = {text: _fields(text) for text in lines}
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
