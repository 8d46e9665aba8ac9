"""Reading an agency's file as one series, or as an ensemble's traces."""

from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise

import numpy as np

from hydrodss.cells.problems import Place, Problem, refusal
from hydrodss.cells.unit_names import StatedUnit, units_in
from hydrodss.series.choice import choose, pick, value_columns
from hydrodss.series.containers import datacard
from hydrodss.series.containers.exchange import Stream
from hydrodss.series.containers.opening import Streams, opened
from hydrodss.series.layout.table import Table
from hydrodss.series.layout.wide import made_long
from hydrodss.series.numbers import read_figures
from hydrodss.series.request import Request, Source, quoted
from hydrodss.series.series import Series
from hydrodss.series.timing.spacing import laid_out
from hydrodss.series.timing.times import TimeColumns, read_times, time_columns
from hydrodss.series.units import OFFERED, unit_of
from hydrodss.series.words import FLAGS, NOT_MEANS, words

MOST_TRACES = 500
_SUMMARIES = NOT_MEANS | {"mean", "average", "median"}


@dataclass(frozen=True, eq=False)
class Traces:
    members: dict[str, Series]  # by name, each on the dates that the file gives it
    issued: date | None
    notes: tuple[str, ...]
    warnings: tuple[Problem, ...]


def read_series(request: Request, upstream: Request | None = None) -> Series:
    """The file's series times its scale, less the upstream gauge's. Raises InputError, or its kind Question."""
    source = Source(request)
    content = opened(source)
    if isinstance(content, Table):
        table = made_long(content, source)
        series = _table_series(table, time_columns(table, source), source)
    elif isinstance(content, Streams):
        names = [stream.name for stream in content.streams]
        stream = content.streams[pick(names, content.streams[0].lines[0], source)]
        series = replace(_stream_series(stream, source), columns=tuple(names))
    else:
        series = _card_series(datacard.read_cards(content, source), source)
    series = _finished(series, source)
    if upstream is not None:
        if request.kind != "flow":
            raise refusal("--subtract", "Only a flow can have an upstream gauge. Leave it out.")
        series = series.less(read_series(upstream))
    negative = [month.label for month in series.months() if (month.mean or 0) < 0]
    if negative and request.kind != "price":
        message = f"The mean is negative in {len(negative):,} months, first in {negative[0]}. Check that it can be."
        series = replace(series, warnings=(*series.warnings, Problem("warning", Place(request.path.name), message)))
    return series


def read_traces(request: Request) -> Traces:
    """From an ESP file, from an ensemble in PI-XML, or from a table with a column for each trace."""
    source = Source(request)
    content = opened(source)
    members, issued = {}, None
    if isinstance(content, Table):
        if request.column:
            raise refusal(request.flag("column"), "Every column of this table is a trace. Leave the option out.")
        times = time_columns(content, source)
        columns = [n for n in value_columns(content, times) if not words(content.names[n]) & _SUMMARIES]
        _check_count(len(columns), source)
        for n in columns:
            members[content.label(n)] = _column_series(content, times, n, source)
    elif isinstance(content, Streams):
        streams = [stream for stream in content.streams if stream.member]
        subjects = list(dict.fromkeys(stream.subject for stream in streams))
        subject = subjects[pick(subjects, streams[0].lines[0], source)] if streams else ""
        streams = [stream for stream in streams if stream.subject == subject]
        _check_count(len(streams), source)
        for stream in streams:
            if stream.member in members:
                raise source.refusal(stream.lines[0], f"Member {stream.member} is given twice. Keep one forecast's.")
            members[stream.member] = _stream_series(stream, source)
    else:
        cards, issued = datacard.read_cards(content, source), datacard.issued(content)
        _check_count(len(cards), source)
        for card in cards:
            if str(card.first.year) in members:
                raise source.refusal(card.line, f"A second trace begins in {card.first.year}. Keep one station's.")
            members[str(card.first.year)] = datacard.card_series([card], source)
    members = {name: _finished(member, source) for name, member in members.items()}
    starts = {member.start for member in members.values()}
    issued = issued or (starts.pop() if len(starts) == 1 else None)
    return Traces(members, issued, tuple(source.notes), tuple(dict.fromkeys(source.warnings)))


def _column_series(table: Table, times: TimeColumns, column: int, source: Source) -> Series:
    own = Source(replace(source.request, column=f"#{column + 1}"))
    own.sheet = source.sheet
    series = _table_series(table, times, own)
    source.warnings += own.warnings
    for note in own.notes:
        if not note.startswith("The column is"):
            source.note(note)
    return series


def _stream_series(stream: Stream, source: Source) -> Series:
    source.note(f"The series is {quoted(stream.subject)}.")
    return _column_series(stream.table(), TimeColumns({"date": 0}, frozenset([0])), 1, source)


def _check_count(count: int, source: Source) -> None:
    if not 2 <= count <= MOST_TRACES:
        message = f"An ensemble has 2 to {MOST_TRACES} traces, and this file has {count}."
        raise source.refusal(
            None, f"{message} Give an ESP file, PI-XML with members, or a table with a column for each trace."
        )


def _table_series(table: Table, times: TimeColumns, source: Source) -> Series:
    columns = tuple(table.label(n) for n in value_columns(table, times) if not table.origins)
    table, column, described = choose(table, times, source)
    unit = unit_of(described, table.preamble, table.header_line, source)
    nearby = (cell for n in range(len(table.names)) if n not in times.every for cell in table.columns[n][:300])

    def at(row: int) -> tuple[int, int]:
        return table.lines[row], table.origins[row] if table.origins else column

    cells = _unless_flagged_missing(table, column, source)
    values = read_figures(cells, at, nearby, table.preamble, table.separator == ";", source)
    when = read_times(table, times.used, unit.american, source)
    series = laid_out(when, values, np.array(table.lines), unit, source)
    if unit.span not in ("", series.records):
        doubt = f"The unit is {unit.name}, but the records are {series.records}."
        raise source.question(table.header_line, doubt, "unit", OFFERED[source.request.kind])
    return replace(series, columns=columns, unit=_money_unit(unit, described))


def _unless_flagged_missing(table: Table, column: int, source: Source) -> list[str]:
    """Flags leave a figure as it is, unless they say that it only fills a gap."""
    cells, beside = list(table.columns[column]), column + 1
    if beside < len(table.names) and (words(table.names[beside]) & FLAGS or not table.names[beside]):
        marks = {"m", "missing", *(code.casefold() for code in source.request.missing if code.isalpha())}
        rows = [n for n, flag in enumerate(table.columns[beside]) if flag.casefold() in marks and cells[n]]
        for n in rows:
            cells[n] = ""
        if rows:
            source.note(f"{len(rows):,} figures are flagged as missing, and are not used.")
    return cells


def _money_unit(unit: StatedUnit, described: list[str]) -> str:
    money = unit.money or next((found.money for text in described for found in units_in(text, "price")), "")
    return f"{money or 'money'}/MWh"


def _card_series(cards: list[datacard.Card], source: Source) -> Series:
    asked, years = source.request.column, tuple(str(card.first.year) for card in cards)
    chosen = [card for card, year in zip(cards, years, strict=True) if asked in ("", year)]
    ordered = sorted(chosen, key=lambda card: card.first)
    if not chosen or any(a.starts[-1] >= b.starts[0] for a, b in pairwise(ordered)):
        doubt = (
            "The traces overlap, so they make no single series." if chosen else f"There is no trace {quoted(asked)}."
        )
        raise source.question(cards[-1].line, doubt, "column", dict.fromkeys(years))
    if len(chosen) > 1:
        source.warn(None, f"These are {len(chosen)} traces of a forecast, on their weather years' dates: not a record.")
    return replace(datacard.card_series(chosen, source), columns=years if len(years) > 1 else ())


def _finished(series: Series, source: Source) -> Series:
    request = source.request
    if request.scale != 1:
        source.note(f"Every figure is multiplied by {request.scale:g}.")
    return replace(
        series,
        means=series.means * request.scale,
        name=request.path.name,
        kind=request.kind,
        unit={"flow": "m3/s", "load": "MW", "level": "m", "storage": "cms-d"}.get(request.kind, series.unit),
        notes=tuple(source.notes),
        warnings=tuple(dict.fromkeys(source.warnings)),
    )
