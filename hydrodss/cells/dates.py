"""Dates and clock times as people and agencies write them, in workbooks, at the keyboard and in agencies' files."""

import re
from datetime import date
from functools import lru_cache
from itertools import permutations
from typing import NamedTuple

from hydrodss.cells.names import month_number
from hydrodss.cells.when import DAY, FIRST_YEAR, LAST_YEAR

_NAME = r"[^\W\d_]{3,10}?(?:(?![^\W\d_])|(?=t[0-9]{2}:))\.?"
YEAR = r"(?:1[89]|2[0-4])[0-9]{2}"
_GAP = r"[-/.,\ ]{0,3}"
_DAY = r"(?<![0-9])[0-9]{1,2}(?![0-9:])(?:st|nd|rd|th)?"
_IN_WORDS = "|".join(_GAP.join(order) for order in permutations((_DAY, _NAME, "[0-9]{4}(?![0-9])")))
_DATE = re.compile(
    rf"""(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[-/.,\ ]{{1,3}})?(
        [0-9]{{4}}[-/.][0-9]{{1,2}}[-/.][0-9]{{1,2}}
      | [0-9]{{1,2}}\ ?[-/.]\ ?[0-9]{{1,2}}\ ?[-/.]\ ?(?:[0-9]{{4}}|[0-9]{{2}})(?![0-9])
      | {_IN_WORDS}
      | {_DAY}{_GAP}{_NAME}{_GAP}[0-9]{{2}}(?![0-9])
      | {YEAR}(?:0[1-9]|1[0-2])[0-3][0-9](?![.,][0-9])
      | (?: {YEAR}[-/m][0-9]{{1,2}} | [0-9]{{1,2}}[-/]{YEAR} | [0-9]{{4}}[-/.,\ ]{{1,3}}{_NAME}
          | {_NAME}[-/.,\ ]{{1,4}}(?:[0-9]{{4}}|[0-9]{{2}}) )(?=$|[t,\ ]+[0-9]{{1,2}}:)  # a whole month
    )(.*)""",
    re.VERBOSE | re.IGNORECASE,
)
_CLOCK = re.compile(
    r"(?:he? ?)?([0-9]{1,2})(?:[:.h]?([0-9]{2}))?(?::?([0-9]{2}(?:[.,][0-9]+)?))?"
    r" ?(?:([ap])\.?m\.?)?[*xab]? ?(?:\(?(z|[a-z]{2,5})\)?)? ?(?:([-+])([0-9]{2}):?([0-9]{2})?)?",
)


class Clock(NamedTuple):
    minute: int = 0  # of the day; 1440 for 24:00
    offset: int | None = None  # minutes ahead of UTC, where written
    length: int = 0  # of a range such as 00:00 - 01:00
    bare: bool = False  # an hour's number, without minutes


def split_date(text: str) -> tuple[str, str] | None:
    """The date with which a cell begins, and what follows it."""
    match = _DATE.fullmatch(text) if len(text) < 90 else None
    return (match[1], match[2]) if match and date_fields(match[1]) else None


def is_date(text: str) -> bool:
    parts = split_date(text)
    return parts is not None and (not parts[1] or clock_after_date(parts[1]) is not None)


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
def date_fields(text: str) -> tuple[str, ...]:
    """Year, month and day (blank for a whole month), or three numbers and a mark that their order is open."""
    if text.isdigit():
        return text[:4], text[4:6], text[6:]
    numbers = re.findall(r"[0-9]+", text)
    if name := re.search(r"[^\W\d_]{3,}", re.sub(r"(?<=[0-9])(st|nd|rd|th)\b", "", text)):
        month = month_number(name[0])
        year = max(reversed(numbers), key=len)  # of two short ones, the last
        numbers.remove(year)
        return (year, str(month), "".join(numbers)) if month else ()
    if len(numbers) == 2:
        return (*sorted(numbers, key=len, reverse=True), "")
    return tuple(numbers) if len(numbers[0]) == 4 else (*numbers, "?")


def open_date(text: str) -> tuple[int, int, int] | None:
    """The three numbers of a text that begins like 03/04/2026: day and month in either order, and the year."""
    parts = split_date(text.strip())
    fields = date_fields(parts[0]) if parts else ()
    if len(fields) < 4 or len(fields[2]) < 4:
        return None
    return int(fields[0]), int(fields[1]), int(fields[2])


def is_whole_month(text: str) -> bool:
    return not date_fields(text)[2]


def day_number(year: int, month: int, day: int) -> int:
    """The date's ordinal; 0 if there is no such date."""
    try:
        return date(year, month, day).toordinal() if FIRST_YEAR <= year <= LAST_YEAR else 0
    except ValueError:
        return 0
