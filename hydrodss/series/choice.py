"""Which column, or which of a file's series, is meant."""

import re
from collections.abc import Callable, Sequence
from itertools import groupby

from hydrodss.cells.dates import split_date
from hydrodss.cells.names import plain
from hydrodss.cells.unit_names import units_in
from hydrodss.series.layout.table import Table
from hydrodss.series.numbers import is_number
from hydrodss.series.request import Kind, Source, listing, quoted
from hydrodss.series.timing.columns import TimeColumns
from hydrodss.series.words import (
    FLAGS,
    IDENTITIES,
    KIND_WORDS,
    NOT_MEANS,
    OTHER_QUANTITIES,
    PARAMETERS,
    POSITIONS,
    VALUES,
    words,
)

UNFIT, _SILENT, _A_VALUE, _IN_ITS_UNIT, _NAMED = range(5)
# The US Geological Survey's parameter code for discharge, which some of its files leave unexplained.
CODES = {"00060": "discharge, cubic feet per second"}


def fit(description: str, kind: Kind) -> int:
    own = words(re.sub("(?i)[0-9][ _-]?min(?![a-z])", "", description))  # 15 min is no minimum
    others = frozenset().union(*(names for other, names in KIND_WORDS.items() if other != kind))
    says_so, in_unit = own & KIND_WORDS[kind], units_in(description, kind)
    if own & NOT_MEANS or (own & (OTHER_QUANTITIES | others) and not (says_so or in_unit)):
        return UNFIT
    return _NAMED if says_so else _IN_ITS_UNIT if in_unit else _A_VALUE if own & VALUES else _SILENT


def _as_forecast(description: str) -> str:
    return re.sub("(?i)forecast(ed)?", "", description)


def may_be(description: str, kind: Kind) -> bool:
    """Whether it may be a forecast of the mean, and is not of another quantity."""
    return fit(_as_forecast(description), kind) != UNFIT


def best(descriptions: Sequence[str], kind: Kind) -> list[int]:
    fits = [fit(description, kind) for description in descriptions]
    return [n for n, own in enumerate(fits) if own == max(fits) and own != UNFIT]


def column_description(table: Table, column: int) -> str:
    """The header, with the line above the table that explains it if it is made of codes."""
    name = table.names[column]
    codes = set(name.split("_"))
    if len(codes) < 2 or not all(map(str.isdigit, codes)):
        return " ".join([name, *(CODES[code] for code in words(name) & CODES.keys())])
    explained = [line for line in table.preamble if codes <= words(line)]
    return " ".join([name, *(explained[:1] or [CODES[code] for code in codes & CODES.keys()])])


def is_identity(table: Table, column: int) -> bool:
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
    return measured or [n for n in figures if n > first or not (n in unnamed or is_identity(table, n))]


def _holds_figures(sample: list[str]) -> bool:
    return 2 * sum(map(is_number, sample)) >= max(len(sample), 1)


def _is_label(table: Table, column: int) -> bool:
    own = words(table.names[column])
    if own & FLAGS or (own and own <= POSITIONS):
        return True
    return is_identity(table, column)


def named(table: Table, text: str, among: Sequence[int]) -> list[int]:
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


def pick(names: list[str], line: int, source: Source, asked: str | None = None) -> int:
    """Of series that a file keeps apart, each under its name. They are mostly forecasts."""
    table, asked = Table(names, [], [], [], line, ""), source.request.column if asked is None else asked
    every = range(len(names))
    found = named(table, asked, every) if asked else best([*map(_as_forecast, names)], source.request.kind)
    if len(found) != 1:
        doubt = f"{quoted(asked)} names no one series." if asked else f"Which series is the {sought(source)}?"
        raise source.question(line, doubt, "column", [table.label(n) for n in every])
    return found[0]


def sought(source: Source) -> str:
    return "indicator" if source.request.kind == "indicator" else f"mean {source.request.kind}"


def rows_with(cells: Sequence[str], value: str) -> list[int]:
    """A date takes any time on its day."""
    matching = {cell for cell in set(cells) if plain(value) in (plain(cell), plain((split_date(cell) or [cell])[0]))}
    return [n for n, cell in enumerate(cells) if cell in matching]


def with_column_chosen(table: Table, times: TimeColumns, source: Source) -> tuple[Table, int]:
    """Applies `column`, which may also name a station or a parameter in the rows."""
    asked, candidates = source.request.column, value_columns(table, times)
    free = [n for n in range(len(table.names)) if n not in times.used.values()]
    found = named(table, asked, [n for n in free if not table.origins or n == len(table.names) - 1]) if asked else []
    found = [n for n in found if len(found) == 1 or n in candidates]
    for n in [n for n in free if asked and not found and n not in candidates]:
        if rows := rows_with(table.columns[n], asked):
            source.note(f"Only rows with {table.label(n)}={asked} are read.")
            table, asked = table.only(rows), ""
            candidates = value_columns(table, times)
            break
    if asked and len(found) != 1:
        doubt = f"{'Several columns are' if found else 'No column is'} named {quoted(asked)}."
        raise source.question(table.header_line, doubt, "column", [table.label(n) for n in found or candidates])
    if not candidates:
        raise source.refusal(table.lines[0], "No column holds figures beside the dates. Check the file's separators.")
    found = found or [
        candidates[n] for n in best([column_description(table, n) for n in candidates], source.request.kind)
    ]
    if len(found) != 1:
        labels = [table.label(n) for n in candidates]
        raise source.question(table.header_line, f"Which column holds the {sought(source)}?", "column", labels)
    if table.names[found[0]] or len(candidates) > 1:
        others = listing(quoted(table.label(n)) for n in candidates if n != found[0])
        source.note(f"The column is {quoted(table.label(found[0]))}{f', and not {others}' if others else ''}.")
    return table, found[0]
