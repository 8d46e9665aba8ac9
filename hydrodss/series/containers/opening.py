"""From a file to its tables, whatever kind of file it is."""

import gzip
import io
import math
import zipfile
import zlib
from typing import NamedTuple

from hydrodss.cells.names import plain
from hydrodss.cells.problems import refusal
from hydrodss.files.disk import read_bytes
from hydrodss.files.workbook import is_workbook, read_workbook
from hydrodss.series.containers import datacard
from hydrodss.series.containers.exchange import read_xml
from hydrodss.series.containers.nested import is_json, read_json
from hydrodss.series.containers.streams import Stream
from hydrodss.series.containers.web import is_page, page_text
from hydrodss.series.layout.asides import with_years_carried, without_asides
from hydrodss.series.layout.contracts import with_deliveries
from hydrodss.series.layout.fixed_width import with_times_joined
from hydrodss.series.layout.roles import counted_roles, roles_asked, table_with
from hydrodss.series.layout.table import Table, find_table, time_column
from hydrodss.series.layout.text import SPACES, Row, separator_of, sheet_rows, text_lines, text_rows
from hydrodss.series.layout.wide import with_dates_down
from hydrodss.series.request import Request, Source, quoted

MOST_BYTES = 100_000_000
# With any more to choose from, Shift JIS among them, m³/s and € are often taken for letters of another script.
_DETECTED = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
ENCODINGS = (
    "utf-8",
    "cp1252",
    "shift_jis",
    "cp1250",
    "cp1251",
    "gb18030",
    "euc_kr",
)  # to offer; any of Python's will do


class Cards(NamedTuple):
    lines: list[str]  # of a DATACARD file


class _Lines(NamedTuple):
    rows: list[Row]
    separator: str  # none in a workbook


def opened(source: Source) -> list[Table] | Cards:
    """The file's table, or one for each series of XML or JSON."""
    request = source.request
    if not (math.isfinite(request.scale) and 1e-9 <= request.scale <= 1e9):
        raise refusal(request.flag("scale"), f"The scale must be a positive factor, and not {request.scale:g}.")
    content = _content(source, cards=not request.roles)
    if isinstance(content, _Lines):
        return [_table(*content, source)]
    return content if isinstance(content, Cards) else [stream.table(source) for stream in content]


def first_rows(request: Request, count: int) -> list[Row]:
    """The top of the file, in the columns that `roles` counts, for the user to point at. None for XML and JSON."""
    content = _content(Source(request), cards=False, count=count)
    if not isinstance(content, _Lines):
        return []
    return with_times_joined(content.rows) if content.separator == SPACES else content.rows


def _content(source: Source, cards: bool, count: int | None = None) -> _Lines | Cards | list[Stream]:
    content = _unpacked(source)
    if is_workbook(content):
        return _Lines(_sheet_rows(source)[:count], "")
    start = content[:4000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    is_markup = start.startswith(b"<")
    if is_markup and not is_page(start):
        return read_xml(decoded(content, source) if source.request.encoding else content, source)
    text = decoded(content, source)
    if is_json(text):
        return read_json(text, source)
    if is_markup:
        text, source.counts = page_text(text, source), "row"
    lines = text_lines(text, source)
    if cards and datacard.is_datacard(lines):
        return Cards(lines)
    separator = separator_of(lines)
    return _Lines(text_rows(lines[:count], separator, source), separator)


def _unpacked(source: Source) -> bytes:
    path = source.request.path
    too_large = source.refusal(
        None, f"A series file has at most {MOST_BYTES // 10**6} MB. Split it by station or year."
    )
    if path.is_file() and path.stat().st_size > MOST_BYTES:
        raise too_large
    content = read_bytes(path)
    try:
        if content.startswith(b"\x1f\x8b"):
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MOST_BYTES + 1)
        elif content.startswith(b"PK") and path.suffix.lower() == ".zip":
            archive = zipfile.ZipFile(io.BytesIO(content))
            files = [each for each in archive.infolist() if not each.is_dir() and "__MACOSX" not in each.filename]
            if len(files) != 1:
                raise source.refusal(None, f"This archive holds {len(files):,} files. Unpack it, and choose one.")
            content = archive.open(files[0]).read(MOST_BYTES + 1)
        else:
            return content
    except (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile) as fault:
        raise source.refusal(None, f"This file cannot be unpacked ({fault}). Download it again.") from None
    if len(content) > MOST_BYTES:
        raise too_large
    if is_workbook(content):
        raise source.refusal(None, "This archive holds a workbook. Unpack it, and choose that.")
    return content


def decoded(content: bytes, source: Source) -> str:
    import chardet

    asked = source.request.encoding
    encoding = (
        asked
        or chardet.detect(content.rstrip(b"\x1a\0"), include_encodings=_DETECTED, max_bytes=MOST_BYTES)["encoding"]
    )
    try:
        text = content.decode(encoding, "replace") if encoding else "\0?"
    except (LookupError, ValueError):
        raise source.question(None, f"{quoted(asked)} is not an encoding.", "encoding", ENCODINGS) from None
    text = text.replace("\ufeff", "").replace("ï»¿", "").rstrip("\x1a\0")
    if "\0" in text:
        raise source.refusal(None, "This is neither text nor an Excel workbook. Save it as CSV or .xlsx.")
    if not asked and not content.isascii() and "1252" in (encoding or ""):
        source.guess = (
            f"The text is read as Western. If it is not, give {source.request.flag('encoding')}, such as shift_jis."
        )
        source.note(source.guess)
    return text


def _table(rows: list[Row], separator: str, source: Source) -> Table:
    roles = roles_asked(source)
    if not roles:
        if turned := with_dates_down(rows, separator, source):
            return turned
        rows = with_deliveries(with_years_carried(rows, source), source)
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
    dated = [title for title in titles if time_column(with_deliveries(rows[title], Source(source.request))) is not None]
    dated = [title for title in dated if len(rows[title]) > 3] or dated
    if len(dated) > 1:
        raise source.question(None, "Several sheets hold dated records. Which is wanted?", "sheet", dated)
    source.sheet = dated[0] if dated else max(titles, key=lambda title: len(rows[title]))
    source.note(f"The sheet is {quoted(source.sheet)}.")
    return rows[source.sheet]
