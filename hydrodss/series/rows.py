"""Which rows are meant, where a table has several stations, parameters, products or trade days."""

import re

from hydrodss.cells.dates import Clock, clock_after_date, split_date
from hydrodss.series.choice import CODES, UNFIT, best, column_description, fit, is_identity, named, rows_with, sought
from hydrodss.series.dates import read_dates
from hydrodss.series.layout.table import Table
from hydrodss.series.request import Source, listing, quoted
from hydrodss.series.timing.columns import TimeColumns
from hydrodss.series.words import DELIVERY, PARAMETERS, UNITS, words

LATEST = "latest"  # stands for a column's last date
_MOST_DESCRIBED = 50  # values of a column that are looked up in the text above the table


def with_rows_asked(table: Table, source: Source) -> Table:
    """Applies `where`. Several values for one column take the rows of each."""
    request, every = source.request, range(len(table.names))
    asked: dict[int, list[str]] = {}
    for condition in request.where:
        name, _, value = condition.partition("=")
        found = named(table, name, every)
        if len(found) != 1 or "=" not in condition:
            known = listing(quoted(table.label(n)) for n in every if table.names[n])
            message = f"{request.flag('where')} {quoted(condition)} is not COLUMN=VALUE. The columns are {known}."
            raise source.refusal(table.header_line, message)
        asked.setdefault(found[0], []).append(value)
    for column, given in sorted(asked.items(), key=lambda each: LATEST in each[1]):
        rows: list[int] = []
        values = [(each == LATEST and _latest(table, column, source)) or each for each in given]
        conditions = [f"{table.label(column)}={value}" for value in values]
        for value, condition in zip(values, conditions, strict=True):
            if not (own := rows_with(table.columns[column], value)):
                known = listing(map(quoted, dict.fromkeys(table.columns[column])))
                raise source.refusal(table.header_line, f"No row has {quoted(condition)}. That column has {known}.")
            rows += own
        source.note(f"Only rows with {listing(conditions, ' or ')} are read.")
        table = table.only(sorted(set(rows)))
        if len(values) > 1:  # they are one series now
            table.columns[column] = [" and ".join(values)] * len(table.lines)
    return table


def _latest(table: Table, column: int, source: Source) -> str:
    """The last of the column's dates, if it has any."""
    parts = {cell: found for cell in dict.fromkeys(table.columns[column]) if (found := split_date(cell))}
    days = read_dates({day: table.header_line for day, _ in parts.values()}, source)
    moments = {cell: (days[day], (clock_after_date(rest) or Clock()).minute) for cell, (day, rest) in parts.items()}
    return max(moments, key=moments.__getitem__, default="")


def _value_description(table: Table, column: int, value: str) -> str:
    """A value such as 1 in a column PARAM, with what the text above says of `PARAM = 1`."""
    value = re.sub(r"(?<=[0-9])[.,]0+$", "", value)
    legend = re.compile(rf"\(? ?\b{re.escape(table.names[column])} ?= ?{re.escape(value)}\b ?\)?", re.IGNORECASE)
    for line in table.preamble if table.names[column] else ():
        if match := legend.search(line):
            before = re.split(r"= ?\w+ ?\)", line[: match.start()])[-1]
            return before if "(" in match[0] else re.split("[,;]", line[match.end() :])[0]
    return f"{value} {CODES.get(value, '')}".strip()


def one_series(table: Table, times: TimeColumns, column: int, source: Source) -> tuple[Table, list[str]]:
    """Narrows the rows to one station and parameter: by what they are said to be, or else by asking.

    With them comes all that describes the series.
    """
    others = [n for n in range(len(table.names)) if n != column and n not in times.every]
    dates = [n for n in times.every - {*times.used.values()} if split_date(table.columns[n][0])]  # as of a quote
    while (key := _key_column(table, times, [*others, *dates])) is not None:
        values = list(dict.fromkeys(table.columns[key]))
        descriptions = [_value_description(table, key, value) for value in values[:_MOST_DESCRIBED]]
        fittest = best(descriptions, source.request.kind) if len(values) <= _MOST_DESCRIBED else []
        # A station's name may hold a word such as Flow or Price by chance, so the others must be something else.
        own = words(table.names[key])
        is_only_fit = sum(fit(each, source.request.kind) > UNFIT for each in descriptions) == 1 and not own & DELIVERY
        if len(fittest) != 1 or not (own & PARAMETERS or is_only_fit):
            line = table.lines[table.columns[key].index(values[1])]
            doubt = f"The file holds several series, which {quoted(table.label(key))} tells apart."
            values = [LATEST, *values] if key in dates else values
            raise source.question(line, doubt, "where", [f"{table.label(key)}={value}" for value in values], key)
        source.note(f"Only rows with {table.label(key)}={values[fittest[0]]} are read.")
        table = table.only([n for n, cell in enumerate(table.columns[key]) if cell == values[fittest[0]]])
    described = [column_description(table, column), *filter(None, [table.title])]
    for n in others:
        own, stated = words(table.names[n]), set(table.columns[n]) - {""}
        if len(stated) == 1 and own & (UNITS | PARAMETERS | {"measure"}):
            described.append(_value_description(table, n, stated.pop()))
            if own & UNITS or fit(described[-1], source.request.kind) != UNFIT:
                continue
            if not source.request.where and not source.request.column:
                doubt = f"The records are of {quoted(described[-1].strip())}, and not the {sought(source)}."
                raise source.question(table.lines[0], doubt, "where", [f"{table.label(n)}={table.columns[n][0]}"], n)
    return table, described


def _key_column(table: Table, times: TimeColumns, others: list[int]) -> int | None:
    """A column that names stations or parameters, or without which the same times would come again and again."""
    count = len(table.lines)
    distinct = {n: set(table.columns[n]) for n in others}
    telling = [
        n
        for n in others
        if words(table.names[n]) & UNITS or (words(table.names[n]) & DELIVERY and len(distinct[n]) < count)
    ]
    few = [n for n in others if len(distinct[n]) > 1 and (2 * len(distinct[n]) <= count or n in telling)]
    for n in few:
        if n not in times.every and is_identity(table, n) and len(distinct[n] - {""}) > 1:
            return n
    stamps = list(zip(*(table.columns[n] for n in times.used.values()), strict=True))
    once = len(set(stamps))
    if once > 0.9 * count:
        return None
    gains = {n: len(set(zip(stamps, table.columns[n], strict=True))) - once for n in few}
    useful = [n for n in few if gains[n] and 2 * gains[n] >= max(gains.values())]
    return min(useful, key=lambda n: len(distinct[n]), default=None)
