"""Which of a table's columns say when its records are."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from hydrodss.cells.dates import clock, clock_after_date, is_date, split_date
from hydrodss.cells.names import month_number, plain
from hydrodss.series import dates
from hydrodss.series.layout.table import Table
from hydrodss.series.request import Source
from hydrodss.series.words import (
    CLOCKS,
    DELIVERY,
    ENDING,
    FIRST,
    LAST,
    OTHER_DATES,
    TRADE,
    UTC,
    names_time,
    time_part,
    words,
)

_OFFSET = re.compile(r"(UTC|GMT)[-+][0-9:]{1,5}|[-+][0-9]{2}:[0-9]{2}")
_CLOCK_PARTS = ("hour", "minute", "period", "interval")


@dataclass(frozen=True)
class TimeColumns:
    used: dict[str, int]  # by the part of the time that each gives
    every: frozenset[int]  # with those that say the same again, or something else such as when a row was revised


def time_columns(table: Table, source: Source) -> TimeColumns:
    parts: dict[str, list[int]] = {}
    for n, name in enumerate(table.names):
        if part := _part_held(name, table.sample(n), n):
            parts.setdefault(part, []).append(n)
    every = frozenset(n for columns in parts.values() for n in columns)
    used = {
        part: min(columns, key=lambda n: bool(words(table.names[n]) & (UTC | ENDING | {"water", "wy"})))
        for part, columns in parts.items()
    }
    if table.origins:
        used[time_part(table.names[-2])] = len(table.names) - 2
    if "quarter" in used and "hour" in used:
        used.setdefault("interval", used.pop("quarter"))
    own = [n for n in parts.get("date", []) if not words(table.names[n]) & OTHER_DATES]
    if "date" in parts and (own or "year" not in parts):
        columns = own or parts["date"]
        used |= _span_columns(columns, used, table, source) or {"date": _date_column(columns, used, table, source)}
    else:
        used.pop("date", None)
    within_year = used.keys() & {"quarter", "month", "week", "day of year"} or source.request.kind == "price"
    if not (used.keys() & {"date", "year week"} or ("year" in used and within_year)):
        message = "No column gives dates, or years with months. Head them Date, or Year and Month, or Jan to Dec."
        raise source.unreadable(table.header_line, message)
    return TimeColumns(used, every | set(used.values()))


def _part_held(name: str, sample: list[str], position: int) -> str:
    def most(test: Callable[[str], object]) -> bool:
        return 2 * sum(bool(test(cell)) for cell in sample) > len(sample)

    part = time_part(name)
    if part == "year" and most(dates.year_label):
        return part
    if most(is_date) and (names_time(name) or not position or not most(str.isdigit)):
        return "year" if all(map(dates.year_label, sample)) and len(sample) > 1 else "date"
    if sample and all(cell.upper() in CLOCKS or _OFFSET.fullmatch(cell) for cell in sample):
        return "clock"
    if most(dates.week_label):
        return "year week"
    if (names_time(name) or part == "month") and most(dates.is_year_and_month):
        return "date"
    if most(month_number):
        return "month"
    if most(lambda cell: re.search("[0-9]:[0-9]|[0-9] - [0-9]", cell) and clock(cell)):
        return "hour"
    if part and most(lambda cell: re.match("(?i)[a-z]{0,4} ?[0-9]", cell)):
        return part
    return "year" if not position and not part and most(dates.year_label) else ""


def _span_columns(columns: list[int], used: dict[str, int], table: Table, source: Source) -> dict[str, int]:
    """Two such as Delivery start and Delivery end, if they hold days, and no other column dates the records."""
    heads, request = {n: words(table.names[n]) for n in columns}, source.request
    pairs = [
        (start, end)
        for start, first in heads.items()
        for end, last in heads.items()
        if first & FIRST and last & LAST and start != end and not (first | last) & TRADE
    ]
    pairs = [pair for pair in pairs if plain(request.date_column) in ("", plain(table.label(pair[0])))]
    if not pairs or used.keys() & set(_CLOCK_PARTS):
        return {}
    start, end = max(pairs, key=lambda pair: heads[pair[0]] - FIRST == heads[pair[1]] - LAST)
    times = {clock_after_date(parts[1]) for parts in map(split_date, table.sample(start)) if parts and parts[1]}
    minutes = [each.minute for each in times if each]
    if (minutes and 60 < max(minutes) - min(minutes) < 23 * 60) or len(set(minutes)) > 2:  # midnight may move in UTC
        return {}

    def is_finer(column: int) -> bool:
        own, both = set(table.columns[column]), set(zip(table.columns[column], table.columns[start], strict=True))
        quotes_several = request.kind == "price" and len(both) > len(own)
        return 0.9 * len(own) > len(set(table.columns[start])) and not (quotes_several or heads[column] & TRADE)

    finer = not request.date_column and any(is_finer(n) for n in columns if n not in (start, end))
    return {} if finer else {"date": start, "end": end}


def _date_column(columns: list[int], used: dict[str, int], table: Table, source: Source) -> int:
    """The one that tells the records apart best; the local clock before UTC, and a period's start before its end."""
    labels = [table.label(n) for n in columns]
    asked = [n for n, label in zip(columns, labels, strict=True) if plain(label) == plain(source.request.date_column)]
    if asked or (len(columns) == 1 and not source.request.date_column):
        return (asked or columns)[0]
    if any(words(table.names[n]) & DELIVERY for n in columns):
        columns = [n for n in columns if not words(table.names[n]) & TRADE] or columns
    if source.request.kind == "indicator":  # a survey counts for the date that it is published under
        columns = [n for n in columns if not words(table.names[n]) & {"obs", "collection"}] or columns
    finer = [table.columns[used[part]] for part in _CLOCK_PARTS if part in used]
    counts = {n: len(set(zip(table.columns[n], *finer, strict=True))) for n in columns}
    ranks = {
        n: (count < 0.9 * max(counts.values()), *(bool(words(table.names[n]) & kind) for kind in (UTC, ENDING)))
        for n, count in counts.items()
    }
    best = [n for n in columns if ranks[n] == min(ranks.values())]
    if source.request.date_column or any(_days(table, n) != _days(table, best[0]) for n in best[1:]):
        raise source.question(table.header_line, "Which column dates the records?", "date_column", labels)
    return best[0]


def _days(table: Table, column: int) -> list[str]:
    return [(split_date(cell) or [cell])[0] for cell in table.columns[column]]
