"""Which series is meant, where a file has several columns, stations or parameters."""

import re
from collections.abc import Callable, Sequence
from itertools import groupby

from hydrodss.cells.names import plain
from hydrodss.cells.unit_names import units_in
from hydrodss.series.layout.table import Table
from hydrodss.series.numbers import is_number
from hydrodss.series.request import Kind, Source, listing, quoted
from hydrodss.series.timing.times import TimeColumns
from hydrodss.series.words import (
    FLAGS,
    IDENTITIES,
    KIND_WORDS,
    NOT_MEANS,
    OTHER_QUANTITIES,
    PARAMETERS,
    POSITIONS,
    UNITS,
    VALUES,
    words,
)

_UNFIT, _SILENT, _A_VALUE, _IN_ITS_UNIT, _NAMED = range(5)
_MOST_DESCRIBED = 50  # values of a column that are looked up in the text above the table
# The US Geological Survey's parameter code for discharge, which some of its files leave unexplained.
_CODES = {"00060": "discharge, cubic feet per second"}


def _fit(description: str, kind: Kind) -> int:
    own = words(description)
    others = frozenset().union(*(names for other, names in KIND_WORDS.items() if other != kind))
    named, in_unit = own & KIND_WORDS[kind], units_in(description, kind)
    if own & NOT_MEANS or (own & (OTHER_QUANTITIES | others) and not (named or in_unit)):
        return _UNFIT
    return _NAMED if named else _IN_ITS_UNIT if in_unit else _A_VALUE if own & VALUES else _SILENT


def _best(descriptions: Sequence[str], kind: Kind) -> list[int]:
    fits = [_fit(description, kind) for description in descriptions]
    return [n for n, fit in enumerate(fits) if fit == max(fits) and fit != _UNFIT]


def column_description(table: Table, column: int) -> str:
    """The header, with the line above the table that explains it if it is made of codes."""
    name = table.names[column]
    codes = set(name.split("_"))
    if len(codes) < 2 or not all(map(str.isdigit, codes)):
        return " ".join([name, *(_CODES[code] for code in words(name) & _CODES.keys())])
    explained = [line for line in table.preamble if codes <= words(line)]
    return " ".join([name, *(explained[:1] or [_CODES[code] for code in codes & _CODES.keys()])])


def _value_description(table: Table, column: int, value: str) -> str:
    """A value such as 1 in a column PARAM, with what the text above says of `PARAM = 1`."""
    value = re.sub(r"(?<=[0-9])[.,]0+$", "", value)
    legend = re.compile(rf"\(? ?\b{re.escape(table.names[column])} ?= ?{re.escape(value)}\b ?\)?", re.IGNORECASE)
    for line in table.preamble if table.names[column] else ():
        if match := legend.search(line):
            before = re.split(r"= ?\w+ ?\)", line[: match.start()])[-1]
            return before if "(" in match[0] else re.split("[,;]", line[match.end() :])[0]
    return f"{value} {_CODES.get(value, '')}".strip()


def _is_identity(table: Table, column: int) -> bool:
    """Whether the column names stations or parameters. One headed Gauge 2 may as well hold that gauge's flows."""
    own, cells = words(table.names[column]), table.columns[column]
    if not own & IDENTITIES or own & frozenset().union(*KIND_WORDS.values(), VALUES, OTHER_QUANTITIES, {"time"}):
        return False
    if not _holds_figures(table.sample(column)):
        return True
    distinct = set(cells)
    whole = all(re.fullmatch(r"[0-9]*([.,]0+)?", cell) for cell in distinct)
    if own & (PARAMETERS | {"id", "ptid", "no", "number", "code"}):
        return whole or bool(own & PARAMETERS)
    in_runs = sum(1 for _ in groupby(cells)) == len(distinct)
    in_turn = cells[len(distinct) :] == cells[: -len(distinct)]
    return whole and 2 * len(distinct) <= len(cells) and (in_runs or in_turn)


def value_columns(table: Table, times: TimeColumns) -> list[int]:
    """Those that hold figures, and are not flags, station numbers or positions."""
    if table.origins:
        return [len(table.names) - 1]
    figures = [n for n in range(len(table.names)) if n not in times.every and _holds_figures(table.sample(n))]
    first = min(times.every)
    unnamed = [n for n in figures if n < first and not table.names[n]]  # row or station numbers, before the dates
    measured = [n for n in figures if not _is_label(table, n) and n not in unnamed]
    return measured or [n for n in figures if n > first or not (n in unnamed or _is_identity(table, n))]


def _holds_figures(sample: list[str]) -> bool:
    return 2 * sum(map(is_number, sample)) >= max(len(sample), 1)


def _is_label(table: Table, column: int) -> bool:
    own = words(table.names[column])
    if own & FLAGS or (own and own <= POSITIONS):
        return True
    return _is_identity(table, column)


def _named(table: Table, text: str, among: Sequence[int]) -> list[int]:
    """Columns by their header, their number, their header without its unit, or some of its words."""
    wanted = plain(text)
    tests: tuple[Callable[[int], bool], ...] = (
        lambda n: plain(table.names[n]) == wanted,
        lambda n: wanted == f"#{n + 1}",
        lambda n: plain(re.split(r"[(\[]", table.names[n])[0]) == wanted,
        lambda n: bool(words(text)) and words(text) <= words(column_description(table, n)),
        lambda n: wanted == str(n + 1),
    )
    return next(filter(None, ([n for n in among if test(n)] for test in tests)), [])


def pick(names: list[str], line: int, source: Source) -> int:
    """Of series that a file keeps apart, each under its name."""
    table, asked = Table(names, [], [], [], line, ""), source.request.column
    every = range(len(names))
    either = [re.sub("(?i)forecast(ed)?", "", name) for name in names]  # these files are mostly of forecasts
    found = _named(table, asked, every) if asked else _best(either, source.request.kind)
    if len(found) != 1:
        doubt = f"{quoted(asked)} names no one series." if asked else f"Which series is the mean {source.request.kind}?"
        raise source.question(line, doubt, "column", [table.label(n) for n in every])
    return found[0]


def choose(table: Table, times: TimeColumns, source: Source) -> tuple[Table, int, list[str]]:
    """The rows and the column of one series, and all that describes it."""
    request = source.request
    table, column = _asked_rows(table, times, source)
    candidates = value_columns(table, times)
    if not candidates:
        raise source.refusal(table.lines[0], "No column holds figures beside the dates. Check the file's separators.")
    if column is None:
        best = _best([column_description(table, n) for n in candidates], request.kind)
        if len(best) != 1:
            labels = [table.label(n) for n in candidates]
            raise source.question(table.header_line, f"Which column holds the mean {request.kind}?", "column", labels)
        column = candidates[best[0]]
    if table.names[column] or len(candidates) > 1:
        others = listing(quoted(table.label(n)) for n in candidates if n != column)
        source.note(f"The column is {quoted(table.label(column))}{f', and not {others}' if others else ''}.")
    table, described = _one_series(table, times, column, source)
    return table, column, [column_description(table, column), *described]


def _asked_rows(table: Table, times: TimeColumns, source: Source) -> tuple[Table, int | None]:
    """Applies `where`, and `column`, which may also name a station or a parameter in the rows."""
    request, every = source.request, range(len(table.names))
    for condition in request.where:
        name, _, value = condition.partition("=")
        found = _named(table, name, every)
        if len(found) != 1 or "=" not in condition:
            known = listing(quoted(table.label(n)) for n in every if table.names[n])
            message = f"{request.flag('where')} {quoted(condition)} is not COLUMN=VALUE. The columns are {known}."
            raise source.refusal(table.header_line, message)
        rows = _rows_with(table.columns[found[0]], value)
        if not rows:
            known = listing(map(quoted, dict.fromkeys(table.columns[found[0]])))
            raise source.refusal(table.header_line, f"No row has {quoted(condition)}. That column has {known}.")
        table = table.only(rows)
        source.note(f"Only rows with {condition} are read.")
    if not request.column:
        return table, None
    free = [n for n in every if n not in times.used.values()]
    figures = [n for n in free if not table.origins or n == len(table.names) - 1]
    found = _named(table, request.column, figures)
    found = [n for n in found if len(found) == 1 or n in value_columns(table, times)]
    if len(found) == 1:
        return table, found[0]
    for n in [n for n in free if not found and n not in value_columns(table, times)]:
        if rows := _rows_with(table.columns[n], request.column):
            source.note(f"Only rows with {table.label(n)}={request.column} are read.")
            return table.only(rows), None
    labels = [table.label(n) for n in found or value_columns(table, times)]
    doubt = f"{'Several columns are' if found else 'No column is'} named {quoted(request.column)}."
    raise source.question(table.header_line, doubt, "column", labels)


def _rows_with(cells: Sequence[str], value: str) -> list[int]:
    matching = {cell for cell in set(cells) if plain(cell) == plain(value)}
    return [n for n, cell in enumerate(cells) if cell in matching]


def _one_series(table: Table, times: TimeColumns, column: int, source: Source) -> tuple[Table, list[str]]:
    """Narrows the rows to one station and parameter: by what they are said to be, or else by asking."""
    others = [n for n in range(len(table.names)) if n != column and n not in times.every]
    while (key := _key_column(table, times, others)) is not None:
        values = list(dict.fromkeys(table.columns[key]))
        descriptions = [_value_description(table, key, value) for value in values[:_MOST_DESCRIBED]]
        best = _best(descriptions, source.request.kind) if len(values) <= _MOST_DESCRIBED else []
        # A station's name may hold a word such as Flow or Price by chance, so the others must be something else.
        is_parameter = words(table.names[key]) & PARAMETERS
        if len(best) != 1 or not (
            is_parameter or sum(_fit(d, source.request.kind) > _UNFIT for d in descriptions) == 1
        ):
            line = table.lines[table.columns[key].index(values[1])]
            doubt = f"The file holds several series, which {quoted(table.label(key))} tells apart."
            raise source.question(line, doubt, "where", [f"{table.label(key)}={value}" for value in values], key)
        source.note(f"Only rows with {table.label(key)}={values[best[0]]} are read.")
        table = table.only([n for n, cell in enumerate(table.columns[key]) if cell == values[best[0]]])
    described = []
    for n in others:
        own, stated = words(table.names[n]), set(table.columns[n]) - {""}
        if len(stated) == 1 and own & (UNITS | PARAMETERS):
            described.append(_value_description(table, n, stated.pop()))
            if own & UNITS or _fit(described[-1], source.request.kind) != _UNFIT:
                continue
            if not source.request.where and not source.request.column:
                doubt = f"The records are of {quoted(described[-1].strip())}, and not of mean {source.request.kind}."
                raise source.question(table.lines[0], doubt, "where", [f"{table.label(n)}={table.columns[n][0]}"], n)
    return table, described


def _key_column(table: Table, times: TimeColumns, others: list[int]) -> int | None:
    """A column that names stations or parameters, or without which the same times would come again and again."""
    count = len(table.lines)
    distinct = {n: set(table.columns[n]) for n in others}
    few = [
        n for n in others if len(distinct[n]) > 1 and (2 * len(distinct[n]) <= count or words(table.names[n]) & UNITS)
    ]
    for n in few:
        if _is_identity(table, n) and len(distinct[n] - {""}) > 1:
            return n
    stamps = list(zip(*(table.columns[n] for n in times.used.values()), strict=True))
    once = len(set(stamps))
    if once > 0.9 * count:
        return None
    gains = {n: len(set(zip(stamps, table.columns[n], strict=True))) - once for n in few}
    useful = [n for n in few if gains[n] and 2 * gains[n] >= max(gains.values())]
    return min(useful, key=lambda n: len(distinct[n]), default=None)
