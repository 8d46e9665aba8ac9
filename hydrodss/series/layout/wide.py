"""Tables with a column for each month, week, day, hour or year, made long: one record to a row."""

import re
from collections import defaultdict
from dataclasses import replace

from hydrodss.cells.dates import clock, is_date
from hydrodss.cells.names import MONTH_NUMBERS, month_number, plain
from hydrodss.series.dates import year_label
from hydrodss.series.layout.table import Table, cell_in, is_header
from hydrodss.series.layout.text import Row, check_size
from hydrodss.series.numbers import is_number
from hydrodss.series.request import Source, quoted
from hydrodss.series.words import FLAGS, IDENTITIES, KIND_WORDS, NOT_MEANS, names_time, time_part, words

Across = dict[int, str]  # by column: which month, day… it holds

_NUMBERED = re.compile(r"([^0-9]*)([0-9]{1,3})([^0-9]*)")


def made_long(table: Table, source: Source) -> Table:
    """The part of the time that ran across becomes the last column but one, and the figures the last."""
    found = _months(table, source) or _quarters(table) or _years(table) or _clocks(table) or _numbered(table, source)
    if found is None:
        return table
    part, across, name = found
    source.note(f"The table has a column for each {part.removesuffix(' ending')}.")
    kept = [n for n in range(len(table.names)) if n not in across and _describes_row(table, n, min(across))]
    # Other columns are blanked and not removed, so that the rest keep their numbers.
    blank = [""] * (len(table.lines) * len(across))
    columns = [
        [cell for cell in table.columns[n] for _ in across] if n in kept else blank
        for n in range(max(kept, default=0) + 1)
    ]
    names = [table.names[n] if n in kept else "" for n in range(len(columns))]
    figures = [cell for row in zip(*(table.columns[n] for n in across), strict=True) for cell in row]
    return replace(
        table,
        names=[*names, part, name],
        columns=[*columns, [*across.values()] * len(table.lines), figures],
        lines=[line for line in table.lines for _ in across],
        origins=[*across] * len(table.lines),
    )


def _describes_row(table: Table, column: int, first: int) -> bool:
    name = table.names[column]
    if _is_months_date(name):
        return False
    return column < first or bool(time_part(name) or (words(name) & IDENTITIES and not words(name) & FLAGS))


def _is_months_date(name: str) -> bool:
    return "date" in words(name) and not words(name).isdisjoint(MONTH_NUMBERS)


def _has_dates(table: Table) -> bool:
    """Those of a month's peak or of its survey do not date the row."""
    heads = [n for n, name in enumerate(table.names) if not words(name) & NOT_MEANS and not _is_months_date(name)]
    return any(is_date(cell) and not year_label(cell) for n in heads for cell in table.columns[n][:3])


def _months(table: Table, source: Source) -> tuple[str, Across, str] | None:
    groups: dict[str, Across] = defaultdict(dict)
    for n, name in enumerate(table.names):
        named = [word for word in words(name) if word in MONTH_NUMBERS]
        if not named and month_number(name):
            groups[""][n] = str(month_number(name))
        elif len(named) == 1 and not words(name) & FLAGS and not _is_months_date(name):
            rest = re.sub(rf"{named[0]}\.?", "", plain(name), count=1).strip(" _-")
            groups[rest][n] = str(MONTH_NUMBERS[named[0]])
    groups = {rest: across for rest, across in groups.items() if len(across) > 2}
    if not groups and "".join(plain(name) for name in table.names[1:13]) == "jfmamjjasond":
        groups = {"": {n: str(n) for n in range(1, 13)}}
    if not groups or _has_dates(table):
        return None
    name = _one_group(groups, table, source)
    return "month", groups[name], name


def _quarters(table: Table) -> tuple[str, Across, str] | None:
    across = {n: name[1] for n, name in enumerate(table.names) if re.fullmatch("Q[1-4]", name)}
    by_year = {*map(time_part, table.names)} == {"year", ""} and not _has_dates(table)
    once = by_year and len(set(table.columns[0])) == len(table.lines)  # or they are four gauges
    return ("quarter", across, "") if len(across) == 4 and once else None


def _years(table: Table) -> tuple[str, Across, str] | None:
    across = {n: name for n, name in enumerate(table.names) if year_label(name)}
    by_month = any(month_number(column[0]) for column in table.columns) or "month" in map(time_part, table.names)
    return ("year", across, "") if across and by_month and not _has_dates(table) else None


def _clocks(table: Table) -> tuple[str, Across, str] | None:
    across = {n: name for n, name in enumerate(table.names) if re.search("[0-9] ?[-:] ?[0-9]", name) and clock(name)}
    return ("hour", across, "") if len(across) >= 23 else None


def _numbered(table: Table, source: Source) -> tuple[str, Across, str] | None:
    """Headers such as 1 to 12, FLOW1 to FLOW31, HE1 to HE24 or TP1 to TP50."""
    groups: dict[str, Across] = defaultdict(dict)
    for n, name in enumerate(table.names):
        if (match := _NUMBERED.fullmatch(name)) and not words(name) & FLAGS:
            groups[f"{match[1]} {match[3]}".strip(" _")][n] = str(int(match[2]))
        elif (match := re.fullmatch(r"([0-9]{1,2}) (.+)", name)) and not words(name) & FLAGS:
            groups[match[2]][n] = str(int(match[1]))
    groups = {name: across for name, across in groups.items() if _part_counted(name, across, table)}
    if not groups:
        return None
    name = _one_group(groups, table, source)
    return _part_counted(name, groups[name], table), groups[name], "" if names_time(name) else name


def _part_counted(name: str, across: Across, table: Table) -> str:
    """What the columns count, as the rows' own times show. Nothing if they may as well be stations or traces."""
    numbers = sorted(set(map(int, across.values())))
    if len(numbers) < 12 or numbers[0] > 1 or numbers[-1] - numbers[0] != len(numbers) - 1:
        return ""
    parts, dated, last = set(map(time_part, table.names)), _has_dates(table), numbers[-1]
    if any(month_number(column[0]) for column in table.columns):
        parts.add("month")
    if not dated and not parts & {"month", "week", "day of year"}:
        return {12: "month", 52: "week", 53: "week"}.get(last, "")
    if last == 31 and "day" not in parts and (not dated or _dates_are_months(table)):
        return "day"
    if (not name or time_part(name) or plain(name) in ("h", "p", "時")) and last in (23, 24, 25, 48, 50, 96, 100):
        return "hour" if last <= 25 else "period"
    return ""


def _dates_are_months(table: Table) -> bool:
    """Rows of days would have far more dates than twelve a year."""
    column = next(column for column in table.columns if any(map(is_date, column[:3])))
    dates = set(column)
    years = {year for text in dates for year in re.findall("[0-9]{4}", text)[:1]}
    return len(dates) <= 12 * len(years)


def _one_group(groups: dict[str, Across], table: Table, source: Source) -> str:
    asked = plain(source.request.column)
    names = [name for name in groups if len(groups) == 1 or plain(name) == asked]
    if not asked and source.request.kind == "indicator":
        names = names or [name for name in groups if words(name) & KIND_WORDS["indicator"]]
    if len(names) != 1:
        doubt = f"There are several sets of columns, such as {quoted(table.names[min(next(iter(groups.values())))])}."
        raise source.question(table.header_line, f"{doubt} Which is wanted?", "column", groups)
    return names[0]


def with_dates_down(rows: list[Row], separator: str, source: Source) -> Table | None:
    """A table whose header is dates, turned so that each of its rows is a column."""
    lines = [row for row in rows if not row.comment]
    top = next((n for n, row in enumerate(lines[:50]) if len({*filter(is_date, row.cells[:60])}) > 3), None)
    if top is None:
        return None
    head = lines[top]
    first = next(n for n, cell in enumerate(head.cells) if is_date(cell))
    body = [row for row in lines[top + 1 :] if any(map(is_number, row.cells[first:]))]
    if not body or any(is_header(row) or any(map(is_date, row.cells[:60])) for row in lines[top + 1 : top + 50]):
        return None
    dated = [n for n, cell in enumerate(head.cells) if is_date(cell)]
    check_size(len(body), len(body) * len(dated), head.line, source)
    source.note("The table has a column for each date.")
    return Table(
        ["Date", *(" ".join(filter(None, row.cells[:first])) for row in body)],
        [[cell_in(row, n) for n in dated] for row in [head, *body]],
        [head.line] * len(dated),
        [*(row.text for row in rows if row.line < head.line), *head.cells[:first]],
        head.line,
        separator,
    )
