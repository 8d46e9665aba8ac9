"""Reading an ensemble's traces. Its file may also hold levels, percentiles, observations and other sites."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from datetime import date

from hydrodss.cells.problems import Problem
from hydrodss.series.choice import may_be, pick, value_columns, with_column_chosen
from hydrodss.series.containers import datacard
from hydrodss.series.containers.opening import Cards, opened
from hydrodss.series.dates import year_label
from hydrodss.series.layout.table import Table
from hydrodss.series.reader import figure_columns, finished, table_series
from hydrodss.series.request import Request, Source, listing, quoted
from hydrodss.series.rows import with_rows_asked
from hydrodss.series.series import Series
from hydrodss.series.timing.columns import TimeColumns, time_columns
from hydrodss.series.words import MEMBERS, TIME_QUALIFIERS, time_part, words

MOST_TRACES = 500
_SPREADS = {"percentile", "pct", "quantile", "quartile", "exceedance", "perc", "std", "sd", "stdev", "spread"}
_NOT_MEMBERS = {"mean", "average", "avg", "median", "total", "observed", "obs", "measured"} | _SPREADS
_CONTROLS = {"control", "ctrl", "cf"}
_PERCENTILES = {1, 2, 33, 67, 98, 99, *range(5, 100, 5)}
_PERCENTILE = re.compile(r"(?i)%|(?<![a-z])[pq]_?[0-9][05](?![0-9])")

Members = dict[str, Series]
Family = dict[int, str]  # columns that are traces of one thing, each with its number among them


@dataclass(frozen=True, eq=False)
class Traces:
    members: Members  # by name, each on the dates that the file gives it
    issued: date | None
    notes: tuple[str, ...]
    warnings: tuple[Problem, ...]


def read_traces(request: Request) -> Traces:
    """From an ESP file, from series that are marked as members, or from a table's columns or rows."""
    source = Source(request)
    content, issued = opened(source), None
    if isinstance(content, Cards):
        members, issued = _of_cards(content, source), datacard.issued(content.lines)
    elif marked := [table for table in content if table.member]:
        members = _of_series(marked, source)
    elif len(content) > 1:
        table = content[pick([each.title for each in content], content[0].header_line, source)]
        members = _of_table(table, "", source)
    else:
        members = _of_table(content[0], request.column, source)
    members = {name: finished(member, source) for name, member in members.items()}
    starts = {member.start for member in members.values()}
    issued = issued or (starts.pop() if len(starts) == 1 else None)
    return Traces(members, issued, tuple(source.notes), tuple(dict.fromkeys(source.warnings)))


def _check_count(count: int, source: Source) -> None:
    if not 2 <= count <= MOST_TRACES:
        message = f"An ensemble has 2 to {MOST_TRACES} traces, and this file has {count}."
        advice = "Give an ESP file, PI-XML with members, or a table with a column for each trace or one headed Member."
        raise source.refusal(None, f"{message} {advice}")


def _of_cards(content: Cards, source: Source) -> Members:
    cards, members = datacard.read_cards(content.lines, source), {}
    _check_count(len(cards), source)
    for card in cards:
        if str(card.first.year) in members:
            raise source.refusal(card.line, f"A second trace begins in {card.first.year}. Keep one station's.")
        members[str(card.first.year)] = datacard.card_series([card], source)
    return members


def _of_series(tables: list[Table], source: Source) -> Members:
    titles = list(dict.fromkeys(table.title for table in tables))
    title = titles[pick(titles, tables[0].header_line, source)]
    source.note(f"The series is {quoted(title)}.")
    tables, members = [table for table in tables if table.title == title], {}
    _check_count(len(tables), source)
    for table in tables:
        if table.member in members:
            raise source.refusal(table.header_line, f"Member {table.member} is given twice. Keep one forecast's.")
        columns = figure_columns(table, source)
        column = columns[pick([table.names[n] for n in columns], table.header_line, source, "")]
        members[table.member] = table_series(table, time_columns(table, source), column, source)
    return members


def _of_table(table: Table, asked: str, source: Source) -> Members:
    times = time_columns(table, source)
    table = with_rows_asked(table, source)
    if (column := _member_column(table, times)) is not None:
        return _of_rows(table, times, column, source)
    columns = value_columns(table, times)
    families = _families(table.names, columns)
    _check_count(max(map(len, families.values()), default=0), source)
    family = families[list(families)[pick(list(families), table.header_line, source, asked)]]
    _check_count(len(family), source)
    if others := dict.fromkeys(table.names[n] or table.label(n) for n in columns if n not in family):
        source.note(f"These columns are not read as traces: {listing(map(quoted, others))}.")
    members = {}
    for n, number in family.items():
        # By their numbers, each site's traces get the same names, and can all go into one forecast.
        by_number = number and (len(families) > 1 or table.label(n) != table.names[n])
        members[number if by_number else table.label(n)] = table_series(table, times, n, source)
    return members


def _member_column(table: Table, times: TimeColumns) -> int | None:
    """One that names each row's member or, where the same dates come again, its weather year."""
    half = len(table.lines) / 2
    for n, name in enumerate(table.names):
        own = words(name) - {"id", "index", "weather", "met"}
        is_member = own == {"number"} or (own & MEMBERS and own <= MEMBERS | TIME_QUALIFIERS)
        if time_part(" ".join(own)) == "year" and "date" in times.used:
            stamps = zip(*(table.columns[k] for k in times.used.values() if k != n), strict=True)
            is_member = len(set(stamps)) <= half
        if is_member and 1 < len(set(table.columns[n])) <= half:
            return n
    return None


def _of_rows(table: Table, times: TimeColumns, column: int, source: Source) -> Members:
    times = replace(times, every=times.every | {column})
    table, figures = with_column_chosen(table, times, source)
    rows = defaultdict(list)
    for n, name in enumerate(table.columns[column]):
        rows[name].append(n)
    labels = list(rows)
    families = _families(labels, [n for n, label in enumerate(labels) if label])
    names = [labels[n] for n in sorted(n for family in families.values() for n in family)]
    _check_count(len(names), source)
    source.note(f"{quoted(table.label(column))} names each row's trace.")
    if others := listing(quoted(name) for name in rows if name not in names):
        source.note(f"These are not read as traces: {others}.")
    return {name: table_series(table.only(rows[name]), times, figures, source) for name in names}


def _is_summary(name: str) -> bool:
    """Or anything else that is no trace, such as what was observed."""
    return bool(words(name) & _NOT_MEMBERS or _PERCENTILE.search(name))


def _families(names: list[str], columns: list[int]) -> dict[str, Family]:
    """Headers that are alike but for a number, by that header with * for the number. Else, those that are left."""
    alike: dict[str, list[int]] = defaultdict(list)
    for n in [n for n in columns if may_be(names[n], "flow")]:
        alike[re.sub("[0-9]+", "0", _header(names, n))].append(n)
    families: dict[str, Family] = {}
    for group in alike.values():
        families |= _numbered({n: _header(names, n) for n in group})
    spreads = [name for name, family in families.items() if _are_percentiles(name, family)]
    alone = [n for name, family in families.items() for n in family if len(family) == 1 and name not in spreads]
    alone = [n for n in alone if not _is_summary(names[n])]
    families = {name: family for name, family in families.items() if len(family) > 1 and name not in spreads}
    if len(families) == 1:
        next(iter(families.values())).update({n: "" for n in alone if words(names[n]) & _CONTROLS})
    return families or {"": dict.fromkeys(alone, "")}


def _header(names: list[str], column: int) -> str:
    """Without the .1 and .2 by which programs keep equal headers apart."""
    stem = re.sub(r"\.[0-9]+$", "", names[column])
    return stem if stem in names else names[column]


def _numbered(headers: dict[int, str]) -> dict[str, Family]:
    """A year counts the traces, or else the number that takes most values. Any other that varies is a site's."""
    families: dict[str, Family] = defaultdict(dict)
    pieces = {n: re.split("([0-9]+)", header) for n, header in headers.items()}
    counts = {k: len({each[k] for each in pieces.values()}) for k in range(1, len(pieces[min(pieces)]), 2)}
    if not counts or max(Counter(headers.values()).values()) > 1 or len(headers) == 1:
        for n, header in headers.items():
            families[header][n] = str(len(families[header]) + 1)
        return families
    years = [k for k, count in counts.items() if count > 1 and all(year_label(each[k]) for each in pieces.values())]
    counting = max(years or reversed(counts), key=counts.__getitem__)
    starred = [k for k, count in counts.items() if k == counting or (counts[counting] == len(headers) and count > 1)]
    for n, each in pieces.items():
        families["".join("*" if k in starred else piece for k, piece in enumerate(each))][n] = each[counting]
    return families


def _are_percentiles(name: str, family: Family) -> bool:
    numbers = {int(number) for number in family.values()}
    return "%" in name or bool(words(name) & _SPREADS) or (numbers <= _PERCENTILES and max(numbers) >= 50)
