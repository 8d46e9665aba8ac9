"""Reading an agency's file as one series, or as an ensemble's traces."""

import math
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise

import numpy as np

from hydrodss.cells.names import plain
from hydrodss.cells.problems import Place, Problem, refusal
from hydrodss.cells.unit_names import StatedUnit, units_in
from hydrodss.files.disk import read_bytes
from hydrodss.files.workbook import read_workbook
from hydrodss.series import datacard
from hydrodss.series.choice import choose, value_columns
from hydrodss.series.numbers import read_figures
from hydrodss.series.request import Request, Source, quoted
from hydrodss.series.series import Series
from hydrodss.series.spacing import laid_out
from hydrodss.series.table import Table, find_table, time_column
from hydrodss.series.text import MOST_BYTES, separator_of, sheet_rows, text_lines, text_rows
from hydrodss.series.times import TimeColumns, read_times, time_columns
from hydrodss.series.units import OFFERED, unit_of
from hydrodss.series.wide import made_long
from hydrodss.series.words import FLAGS, NOT_MEANS, words

MOST_TRACES = 500
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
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
    content = _opened(source)
    if isinstance(content, Table):
        table = made_long(content, source)
        series = _table_series(table, time_columns(table, source), source)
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
    """From an ESP file, or from a table with a column for each trace."""
    source = Source(request)
    content = _opened(source)
    members, issued = {}, None
    if isinstance(content, Table):
        times = time_columns(content, source)
        columns = [n for n in value_columns(content, times) if not words(content.names[n]) & _SUMMARIES]
        _check_count(len(columns), source)
        for n in columns:
            own = Source(replace(request, column=f"#{n + 1}"))
            own.sheet = source.sheet
            members[content.label(n)] = _table_series(content, times, own)
            source.warnings += own.warnings
            for note in own.notes:
                if not note.startswith("The column is"):
                    source.note(note)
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


def _check_count(count: int, source: Source) -> None:
    if not 2 <= count <= MOST_TRACES:
        message = f"An ensemble has 2 to {MOST_TRACES} traces, and this file has {count}."
        raise source.refusal(None, f"{message} Give an ESP file, or a table with a column for each trace.")


def _opened(source: Source) -> Table | list[str]:
    """The file's table or, of a DATACARD file, its lines."""
    request = source.request
    if not (math.isfinite(request.scale) and 1e-9 <= request.scale <= 1e9):
        raise refusal(request.flag("scale"), f"The scale must be a positive factor, and not {request.scale:g}.")
    if request.path.is_file() and request.path.stat().st_size > MOST_BYTES:
        raise source.refusal(None, f"A series file has at most {MOST_BYTES // 10**6} MB. Split it by station or year.")
    content = read_bytes(request.path)
    if content.startswith(_WORKBOOKS):
        return _sheet_table(source)
    lines = text_lines(content, source)
    if datacard.is_datacard(lines):
        return lines
    separator = separator_of(lines)
    return find_table(text_rows(lines, separator, source), separator, source)


def _sheet_table(source: Source) -> Table:
    grids, asked = read_workbook(source.request.path).sheets, source.request.sheet
    titles = [title for title in grids if not asked or plain(title) == plain(asked)]
    if not titles:
        raise source.question(None, f"There is no sheet {quoted(asked)}.", "sheet", grids)
    rows = {title: sheet_rows(grids[title], source) for title in titles}
    dated = [title for title in titles if time_column(rows[title]) is not None]
    dated = [title for title in dated if len(rows[title]) > 3] or dated
    if len(dated) > 1:
        raise source.question(None, "Several sheets hold dated records. Which is wanted?", "sheet", dated)
    source.sheet = (dated or titles)[0]
    source.note(f"The sheet is {quoted(source.sheet)}.")
    return find_table(rows[source.sheet], "", source)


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
        unit={"flow": "m3/s", "load": "MW"}.get(request.kind, series.unit),
        notes=tuple(source.notes),
        warnings=tuple(dict.fromkeys(source.warnings)),
    )
