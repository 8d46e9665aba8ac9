"""From a file to its table, whatever kind of file it is."""

import math
from typing import NamedTuple

from hydrodss.cells.names import plain
from hydrodss.cells.problems import refusal
from hydrodss.files.disk import read_bytes
from hydrodss.files.workbook import is_workbook, read_workbook
from hydrodss.series.containers import datacard
from hydrodss.series.containers.exchange import Stream, is_xml, read_streams
from hydrodss.series.layout.asides import with_years_carried, without_asides
from hydrodss.series.layout.fixed_width import with_times_joined
from hydrodss.series.layout.roles import counted_roles, roles_asked, table_with
from hydrodss.series.layout.table import Table, find_table, time_column
from hydrodss.series.layout.text import MOST_BYTES, SPACES, Row, separator_of, sheet_rows, text_lines, text_rows
from hydrodss.series.request import Request, Source, quoted


class Streams(NamedTuple):
    streams: list[Stream]


def opened(source: Source) -> Table | Streams | list[str]:
    """The file's table; or the series of an XML file; or the lines of a DATACARD file."""
    request = source.request
    if not (math.isfinite(request.scale) and 1e-9 <= request.scale <= 1e9):
        raise refusal(request.flag("scale"), f"The scale must be a positive factor, and not {request.scale:g}.")
    content = _content(source)
    if is_workbook(content):
        return _table(_sheet_rows(source), "", source)
    if is_xml(content):
        return Streams(read_streams(content, source))
    lines = text_lines(content, source)
    if datacard.is_datacard(lines) and not request.roles:
        return lines
    separator = separator_of(lines)
    return _table(text_rows(lines, separator, source), separator, source)


def first_rows(request: Request, count: int) -> list[Row]:
    """The top of the file, in the columns that `roles` counts, for the user to point at. None for XML."""
    source = Source(request)
    content = _content(source)
    if is_workbook(content):
        return _sheet_rows(source)[:count]
    if is_xml(content):
        return []
    lines = text_lines(content, source)
    separator = separator_of(lines)
    rows = text_rows(lines[:count], separator, source)
    return with_times_joined(rows) if separator == SPACES else rows


def _content(source: Source) -> bytes:
    path = source.request.path
    if path.is_file() and path.stat().st_size > MOST_BYTES:
        raise source.refusal(None, f"A series file has at most {MOST_BYTES // 10**6} MB. Split it by station or year.")
    return read_bytes(path)


def _table(rows: list[Row], separator: str, source: Source) -> Table:
    roles = roles_asked(source)
    if not roles:
        rows = with_years_carried(rows, source)
        roles = counted_roles(rows, source)
    if roles:
        return table_with(roles, rows, separator, source)
    return find_table(without_asides(rows, source), separator, source)


def _sheet_rows(source: Source) -> list[Row]:
    grids, asked = read_workbook(source.request.path, foreign=True).sheets, source.request.sheet
    titles = [title for title in grids if not asked or plain(title) == plain(asked)]
    if not titles:
        raise source.question(None, f"There is no sheet {quoted(asked)}.", "sheet", grids)
    rows = {title: sheet_rows(grids[title], source) for title in titles}
    dated = [title for title in titles if time_column(rows[title]) is not None]
    dated = [title for title in dated if len(rows[title]) > 3] or dated
    if len(dated) > 1:
        raise source.question(None, "Several sheets hold dated records. Which is wanted?", "sheet", dated)
    source.sheet = dated[0] if dated else max(titles, key=lambda title: len(rows[title]))
    source.note(f"The sheet is {quoted(source.sheet)}.")
    return rows[source.sheet]
