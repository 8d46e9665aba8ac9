"""Reading an agency's file as one series."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from hydrodss.cells.names import plain
from hydrodss.cells.problems import Place, Problem, refusal
from hydrodss.cells.unit_names import StatedUnit, units_in
from hydrodss.series.choice import pick, value_columns, with_column_chosen
from hydrodss.series.containers import datacard
from hydrodss.series.containers.opening import Cards, opened
from hydrodss.series.indicators import indicator_series, indicator_unit
from hydrodss.series.layout.table import Table
from hydrodss.series.layout.wide import made_long
from hydrodss.series.numbers import read_figures
from hydrodss.series.request import Request, Source, quoted
from hydrodss.series.rows import one_series, with_rows_asked
from hydrodss.series.series import Series
from hydrodss.series.timing.columns import TimeColumns, time_columns
from hydrodss.series.timing.spacing import laid_out
from hydrodss.series.timing.times import read_times
from hydrodss.series.units import OFFERED, unit_of
from hydrodss.series.words import FLAGS, words

_UNITS = {"flow": "m3/s", "load": "MW", "level": "m", "storage": "cms-d"}


def read_series(request: Request, upstream: Request | None = None) -> Series:
    """The file's series times its scale, less the upstream gauge's. Raises InputError, or its kind Question."""
    source = Source(request)
    content = opened(source)
    if isinstance(content, Cards):
        series = _card_series(datacard.read_cards(content.lines, source), source)
    elif content[0].title or len(content) > 1:
        series = _titled_series(content, source)
    else:
        series = _only_series(made_long(content[0], source), source)
    series = finished(series, source)
    if upstream is not None:
        if request.kind != "flow":
            raise refusal("--subtract", "Only a flow can have an upstream gauge. Leave it out.")
        series = series.less(read_series(upstream))
    negative = [month.label for month in series.months() if (month.mean or 0) < 0]
    if negative and request.kind not in ("price", "indicator"):
        message = f"The mean is negative in {len(negative):,} months, first in {negative[0]}. Check that it can be."
        series = replace(series, warnings=(*series.warnings, Problem("warning", Place(request.path.name), message)))
    return series


def _only_series(table: Table, source: Source) -> Series:
    times = time_columns(table, source)
    columns = tuple(table.label(n) for n in value_columns(table, times) if not table.origins)
    table, column = with_column_chosen(with_rows_asked(table, source), times, source)
    return replace(table_series(table, times, column, source), columns=columns)


def _titled_series(tables: list[Table], source: Source) -> Series:
    """Each column of figures in each table is a series of its own."""
    options = [(table, n) for table in tables for n in figure_columns(table, source)]
    options = [(table, n) for table, n in options if plain(table.names[n]) == "value"] or options
    if not options:
        raise source.refusal(None, "No figures stand beside the dates. Download the series again.")
    names = [_series_name(table, n) for table, n in options]
    chosen = pick(names, tables[0].header_line, source)
    table, column = options[chosen]
    source.note(f"The series is {quoted(names[chosen])}.")
    series = table_series(with_rows_asked(table, source), time_columns(table, source), column, source)
    return replace(series, columns=tuple(names))


def figure_columns(table: Table, source: Source) -> list[int]:
    """Of a series in XML or JSON."""
    values = [n for n, name in enumerate(table.names) if plain(name) == "value"]
    return values or value_columns(table, time_columns(table, source))


def _series_name(table: Table, column: int) -> str:
    own = table.names[column] if plain(table.names[column]) != "value" else ""
    return " ".join(filter(None, [table.title, own, table.member and f"member {table.member}"]))


def table_series(table: Table, times: TimeColumns, column: int, source: Source) -> Series:
    table, described = one_series(table, times, column, source)
    is_indicator = source.request.kind == "indicator"
    if is_indicator:
        unit = indicator_unit(table, described, source)
    else:
        unit = unit_of(described, table.preamble, table.header_line, source)
    nearby = (cell for n in range(len(table.names)) if n not in times.every for cell in table.columns[n][:300])

    def at(row: int) -> tuple[int, int]:
        return table.lines[row], table.origins[row] if table.origins else column

    cells = _unless_flagged_missing(table, column, source)
    values = read_figures(cells, at, nearby, table.preamble, table.separator == ";", source)
    when = read_times(table, times.used, unit.american, source)
    if is_indicator:
        return indicator_series(table, described, when, values, unit, source)
    series = laid_out(when, values, np.array(table.lines), unit, source)
    if unit.span not in ("", series.records):
        doubt = f"The unit is {unit.name}, but the records are {series.records}."
        raise source.question(table.header_line, doubt, "unit", OFFERED[source.request.kind])
    return replace(series, unit=_money_unit(unit, described))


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
    if source.request.kind == "indicator":
        raise source.refusal(None, "Indicators are not read from DATACARD. Save the readings as CSV.")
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


def finished(series: Series, source: Source) -> Series:
    request = source.request
    if request.scale != 1:
        source.note(f"Every figure is multiplied by {request.scale:g}.")
    return replace(
        series.times(request.scale),
        name=request.path.name,
        kind=request.kind,
        unit=_UNITS.get(request.kind, series.unit),
        notes=tuple(source.notes),
        warnings=tuple(dict.fromkeys(source.warnings)),
    )
