"""A table whose columns have no usable header: each has a role, which the user points out or its counting shows."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

from hydrodss.cells.dates import clock, day_number, is_date
from hydrodss.cells.names import LONGEST, month_number
from hydrodss.cells.problems import refusal
from hydrodss.cells.when import MONTHS
from hydrodss.series.dates import full_year, is_time
from hydrodss.series.layout.fixed_width import lined_up, with_times_joined
from hydrodss.series.layout.table import MOST_PREAMBLE, Table, cell_in, is_rule, records
from hydrodss.series.layout.text import SPACES, Row, check_size
from hydrodss.series.numbers import is_no_value, is_number
from hydrodss.series.request import Source, listing, quoted
from hydrodss.series.words import DATES, time_part, words

FIGURE, STATION, MEMBER, SKIP = "figure", "station", "member", "skip"
# The header that each role stands for. The last two hold digits such as 1119 and 201911.
_TIMES = {
    **{name: name.capitalize() for name in ("date", "time", "year", "month", "day", "hour", "minute", "week")},
    "day-of-year": "Day of year",
    "month-year": "Date",
    "year-month": "Date",
}
_PACKED = {"month-year", "year-month"}
# These begin in the column that has the role, and run on to its right.
_ACROSS = {"months": MONTHS, "days": [str(n) for n in range(1, 32)], "hours": [f"{n:02}:00" for n in range(24)]}
ROLES = (FIGURE, *_TIMES, *_ACROSS, STATION, MEMBER, SKIP)

_ORDERS = (("year", "month", "day"), ("day", "month", "year"), ("month", "day", "year"))
_DAYS = (*_ORDERS, ("year-month", "day"), ("month-year", "day"), ("year", "day-of-year"))
# Finest first: the ways that neighbouring columns may count, and the steps by which the last part may then advance.
_COUNTINGS: tuple[tuple[Sequence[tuple[str, ...]], set[int]], ...] = (
    ([(*order, "hour", "minute") for order in _ORDERS], {5, 10, 15, 30}),
    ([(*order, "hour") for order in _ORDERS], {1, 2, 3, 4, 6, 12}),
    (_DAYS, {1}),
    ([("year", "week")], {1}),
    ([("year", "month"), ("month", "year"), ("year-month",), ("month-year",)], {1}),
    ([("year",)], {1}),
)
# What the finest part must reach, or it might be counting something coarser.
_REACHES = {"minute": 30, "hour": 12, "day": 13, "day-of-year": 54, "week": 52, "month": 2, "year": 0}
_EVEN_SHARE = 0.7
_LEAST_STEPS = 11
_SAMPLED_ROWS, _SEARCHED_COLUMNS = 1000, 4


def roles_asked(source: Source) -> list[str]:
    request = source.request
    roles = [role.strip().casefold() for role in request.roles.split(",")] if request.roles else []
    for role in [role for role in roles if role and role not in ROLES][:1]:
        raise refusal(request.flag("roles"), f"{quoted(role)} is not a role. Use: {', '.join(ROLES)}.")
    if roles and not set(roles) & {"date", "year", *_PACKED}:
        raise refusal(request.flag("roles"), "Say which column holds the date, or the year.")
    return roles


def counted_roles(rows: list[Row], source: Source) -> list[str]:
    """The roles under which the records follow each other evenly. None if a header or a date says more."""
    head = [row for row in rows[:_SAMPLED_ROWS] if not row.comment and row.line >= source.request.first_line]
    sample = [row.cells for row in head if 2 * sum(map(is_number, row.cells[:8])) > len(row.cells[:8])]
    if len(sample) < 2 or any(map(is_date, sample[-1][:8])):
        return []
    widest = max(map(len, sample))
    headers = [row for row in rows[:_SAMPLED_ROWS] if len(row.cells) <= widest + 2]  # and not prose
    if any(map(_names_the_time, headers)):
        return []
    for patterns, steps in _COUNTINGS:
        fits = [(at, each) for each in patterns for at in range(_SEARCHED_COLUMNS) if _counts(sample, at, each, steps)]
        if len(fits) > 1:
            return []
        if fits:
            return _with_the_rest(sample, *fits[0], source)
    return []


def _names_the_time(row: Row) -> bool:
    cells = [cell for cell in row.cells[:60] if cell and not cell[0].isdigit()]
    named = any(time_part(cell) == "year" or words(cell) & DATES for cell in cells if not cell.endswith(":"))
    return len(row.cells) > 1 and (named or sum(bool(month_number(cell)) for cell in cells) > 2)


def _counts(sample: list[Sequence[str]], at: int, pattern: tuple[str, ...], steps: set[int]) -> bool:
    end = at + len(pattern)
    whole = [cells[at:end] for cells in sample if len(cells) > end and all(map(_is_count, cells[at:end]))]
    if pattern[0] in _PACKED:
        whole = [cells for cells in whole if len(cells[0]) > 2]
    parts = [_parts(pattern, cells) for cells in whole]
    moments = [moment for each in parts if (moment := _moment(each)) is not None]
    if len(moments) < _EVEN_SHARE * len(sample):
        return False
    finest = next(part for part in _REACHES if part in parts[0])
    short_year = len(pattern) < 3 and "year" in pattern and len(whole[-1][pattern.index("year")]) < 4
    taken = Counter(abs(b - a) for a, b in pairwise(moments) if a != b)
    few = taken.total() < (1 if pattern == ("year",) else _LEAST_STEPS)
    if few or short_year or max(each[finest] for each in parts) < _REACHES[finest]:
        return False
    step, count = taken.most_common(1)[0]
    return step in steps and count >= _EVEN_SHARE * taken.total()


def _is_count(cell: str) -> bool:
    return cell.isascii() and cell.isdigit() and len(cell) <= 6


def _split(role: str, cell: str) -> tuple[str, str]:
    """The year and the month of digits that hold both."""
    digits = 4 if len(cell) > 4 else 2
    return (cell[-digits:], cell[:-digits]) if role == "month-year" else (cell[:-2].zfill(2), cell[-2:])


def _parts(pattern: tuple[str, ...], cells: Sequence[str]) -> dict[str, int]:
    parts = dict(zip(pattern, cells, strict=True))
    for role in _PACKED & parts.keys():
        parts["year"], parts["month"] = _split(role, parts[role])
    numbers = {part: int(cell or 0) for part, cell in parts.items()}
    return numbers | {"year": numbers["year"] + (2000 if len(parts["year"]) <= 2 else 0)}


def _moment(parts: dict[str, int]) -> int | None:
    """Counted in the finest part."""
    moment = day_number(parts["year"], parts.get("month", 1), parts.get("day", 1))
    if not moment or parts.get("hour", 0) > 25 or parts.get("minute", 0) > 59:
        return None
    if "week" in parts:
        return 52 * parts["year"] + parts["week"] if 1 <= parts["week"] <= 53 else None
    if "day-of-year" in parts:
        return moment + parts["day-of-year"] if 1 <= parts["day-of-year"] <= 366 else None
    if "day" not in parts:
        return 12 * parts["year"] + parts["month"] if "month" in parts else parts["year"]
    if "hour" in parts:
        moment = 24 * moment + parts["hour"]
    return 60 * moment + parts["minute"] if "minute" in parts else moment


def _with_the_rest(sample: list[Sequence[str]], at: int, pattern: tuple[str, ...], source: Source) -> list[str]:
    before = [STATION if 2 * len({cells[n] for cells in sample}) <= len(sample) else SKIP for n in range(at)]
    roles = [*before, *pattern]
    after = max(sum(1 for cell in cells[len(roles) :] if is_number(cell) or is_no_value(cell)) for cells in sample)
    if pattern == ("year",):
        if after not in (12, 13) or not all(_ends_in_summary(cells[at + 1 :]) for cells in sample):
            return []
        source.warn(
            None, "No header names the months. The twelve figures of each year are read as January to December."
        )
        return [*roles, "months"]
    by_month = "day" not in pattern and any("month" in role for role in pattern)
    if by_month and after == 31:
        roles.append("days")
    source.note(f"No header names the times. From how they count, the first columns are: {', '.join(roles)}.")
    return roles


def _ends_in_summary(cells: Sequence[str]) -> bool:
    """Whether a 13th figure, if there is one, is about the sum or the mean of the twelve."""
    try:
        *months, last = (float(cell.replace(",", ".")) for cell in cells[:13])
    except ValueError:
        return True
    return (
        len(months) < 12 or min(months) < 0 or any(abs(last - x) <= 0.03 * x for x in (sum(months), sum(months) / 12))
    )


def table_with(roles: list[str], rows: list[Row], separator: str, source: Source) -> Table:
    timed = [n for n, role in enumerate(roles) if role in _TIMES]

    def is_record(row: Row) -> bool:
        cells = [cell_in(row, n) for n in timed]
        return not row.comment and row.line >= source.request.first_line and all(map(_is_part_of_time, cells))

    joined = with_times_joined(rows) if separator == SPACES else rows
    dated = list(map(is_record, joined))
    if not any(dated):
        where = listing(f"column {n + 1} as the {roles[n]}" for n in timed)
        raise source.refusal(source.request.first_line or None, f"No line can be read with {where}.")
    first = dated.index(True)
    body, others = records(joined[first:], dated[first:], [], timed[0], source)
    if separator == SPACES:
        body = lined_up([], body, source)[1]
    width = max(len(roles), *(len(row.cells) for row in body))
    check_size(width, width * len(body), body[0].line, source)
    head = next((row for row in reversed(rows[:first]) if not is_rule(row)), body[0])
    names = list(head.cells) if head is not body[0] and len(head.cells) == width else [""] * width
    columns: list[Sequence[str]] = [[cell_in(row, n) for row in body] for n in range(width)]
    around = [row.text[:LONGEST] for row in [*rows[:first], *others][-MOST_PREAMBLE:]]
    table = Table(names, columns, [row.line for row in body], around, head.line, separator)
    return _headed(table, roles + [""] * (width - len(roles)), source)


def _is_part_of_time(cell: str) -> bool:
    return _is_count(cell) or is_time(cell) or clock(cell) is not None


def _headed(table: Table, roles: list[str], source: Source) -> Table:
    """With the headers that the roles stand for. Once a figure is pointed out, columns with no role are blanked."""
    names, columns = list(table.names), list(table.columns)
    across = {n + k: name for n, role in enumerate(roles) for k, name in enumerate(_ACROSS.get(role, ()))}
    for n, role in enumerate(roles):
        if n in across:
            names[n] = across[n]
        elif role in _TIMES:
            names[n], columns[n] = _TIMES[role], _in_full(role, columns[n], table.lines, source)
        elif role in (STATION, MEMBER):
            names[n] = role.capitalize()
        elif role == SKIP or (not role and (across or FIGURE in roles)):
            names[n], columns[n] = "", [""] * len(table.lines)
    if roles.count(FIGURE) == 1 and not source.request.column:
        source.request = replace(source.request, column=f"#{roles.index(FIGURE) + 1}")
    return replace(table, names=names, columns=columns)


def _in_full(role: str, cells: Sequence[str], lines: Sequence[int], source: Source) -> Sequence[str]:
    def year(cell: str) -> str:
        return str(full_year(cell.zfill(2), lines[0], source)) if _is_count(cell) else cell

    def year_and_month(cell: str) -> str:
        digits, month = _split(role, cell)
        return f"{year(digits)}-{month}" if _is_count(cell) else cell

    written: dict[str, Callable[[str], str]] = {
        "year": year,
        "month-year": year_and_month,
        "year-month": year_and_month,
    }
    known = {cell: written.get(role, str)(cell) for cell in set(cells)}
    return [known[cell] for cell in cells]
