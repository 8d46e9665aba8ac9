"""Finding the table among a file's rows: its header, its records, and the text around them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import tzinfo

from hydrodss.cells.dates import is_date
from hydrodss.cells.names import LONGEST, month_number, plain
from hydrodss.series.dates import is_time, year_label
from hydrodss.series.layout.fixed_width import lined_up
from hydrodss.series.layout.text import SPACES, Row, check_size
from hydrodss.series.numbers import is_no_value, is_number
from hydrodss.series.request import Source, quoted
from hydrodss.series.words import DATES, names_time, time_part

MOST_PREAMBLE = 2_000  # lines that are searched for units and codes
_SAMPLED_ROWS = 300
_HEADER_ROWS = 5


@dataclass(frozen=True, eq=False)
class Table:
    """Cells by column. A column with no header has a blank name."""

    names: list[str]
    columns: list[Sequence[str]]
    lines: Sequence[int]
    preamble: list[str]
    header_line: int
    separator: str
    origins: Sequence[int] = ()  # once a wide table is made long: the column that each value came from
    # What a format such as PI-XML states:
    title: str = ""  # the place, the quantity and the unit
    member: str = ""  # of an ensemble
    stamps: str = ""  # whether a time is its period's "start" or "end"
    zone: tzinfo | None = None  # of times that have no offset

    def label(self, column: int) -> str:
        """How the user names the column: by its header or, if that does not tell it apart, by its number."""
        name = self.names[column]
        return name if name and self.names.count(name) == 1 else f"#{column + 1}"

    def only(self, rows: Sequence[int]) -> "Table":
        return replace(
            self,
            columns=[[column[n] for n in rows] for column in self.columns],
            lines=[self.lines[n] for n in rows],
            origins=[self.origins[n] for n in rows] if self.origins else (),
        )

    def sample(self, column: int) -> list[str]:
        """Cells from all along the column that hold something."""
        filled = [cell for cell in dict.fromkeys(self.columns[column]) if not is_no_value(cell)]
        return filled[:: len(filled) // _SAMPLED_ROWS + 1]


def cell_in(row: Row, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""


def time_column(rows: list[Row]) -> int | None:
    """The column whose dates, years or months tell records from other lines."""
    rows = [row for row in rows if not row.comment]
    counts: Counter[int] = Counter()
    for row in rows[:: len(rows) // _SAMPLED_ROWS + 1]:
        if len(row.cells) > 1:
            for n, cell in enumerate(row.cells[:60]):
                counts[n] += 3 if is_date(cell) else 2 * is_time(cell)
    most = max(counts.values(), default=0)
    named = _named_year(rows)
    has_dates = any(map(is_date, rows[len(rows) // 2].cells[:60])) if rows else False
    if named is not None and (counts[named] or not most) and (not has_dates or any(map(_has_months, rows[:9]))):
        return named
    return min(n for n, count in counts.items() if count >= 0.8 * most) if most else None


def _has_months(row: Row) -> bool:
    return sum(bool(month_number(cell)) for cell in row.cells) > 2


def _named_year(rows: list[Row]) -> int | None:
    """Years may be written only where they change, or in two digits, while flows look like years."""
    for row in rows[:_SAMPLED_ROWS]:
        parts = [time_part(cell) for cell in row.cells[:60]]
        if "year" in parts and ("month" in parts or _has_months(row)):
            return parts.index("year")
    return None


def find_table(rows: list[Row], separator: str, source: Source) -> Table:
    _check_serial_dates(rows, source)
    anchor = time_column(rows)
    dated = [anchor is not None and is_record(row, anchor) for row in rows]
    if anchor is None or not any(dated):
        message = "No dated records were found. Each row needs a date, or a year in four digits, beside its figures."
        raise source.unreadable(next((row.line for row in rows if not row.comment), None), message)
    starts = _table_starts(rows, dated)
    number = _chosen(starts, rows, source)
    top, first = starts[number]
    end = starts[number + 1][0] if number + 1 < len(starts) else len(rows)
    since = max((n + 1 for n in range(top) if dated[n]), default=0) if number else 0
    heads = [row for row in rows[top:first] if not is_rule(row) and (row is rows[top] or not row.comment)]
    heads = [_uncommented(row) for row in heads]
    body, others = records(rows[first:end], dated[first:end], heads, anchor, source)
    if separator == SPACES:
        heads, body = lined_up(heads, body, source)
    names = _names(heads, body, separator, source)
    columns: list[Sequence[str]] = [[cell_in(row, n) for row in body] for n in range(len(names))]
    around = [row.text[:LONGEST] for row in [*rows[since:top], *rows[top + 1 : first], *others][-MOST_PREAMBLE:]]
    return Table(names, columns, [row.line for row in body], around, rows[top].line, separator)


def _check_serial_dates(rows: list[Row], source: Source) -> None:
    """A spreadsheet's count of days, which starts from 1900 in some and 1904 in others."""
    for n, head in enumerate(rows[:_SAMPLED_ROWS]):
        below = rows[n + 2 : n + 5]
        for column in [k for k, cell in enumerate(head.cells[:60]) if plain(cell) in DATES and below]:
            if all(re.fullmatch(r"[0-9]{5}([.,][0-9]+)?", cell_in(row, column)) for row in below):
                message = (
                    f"{quoted(cell_in(below[0], column))} is a spreadsheet's day number. Format the column as dates."
                )
                raise source.refusal(below[0].line, message, column)


def is_record(row: Row, anchor: int) -> bool:
    return not row.comment and is_time(cell_in(row, anchor)) and not _heads_years(row, anchor)


def _heads_years(row: Row, anchor: int) -> bool:
    """A header whose months or years happen to stand over the column of dates."""
    cell = row.cells[anchor]
    return bool(month_number(cell) and month_number(cell_in(row, anchor + 1)))


def is_rule(row: Row) -> bool:
    """A line of dashes, or the row of an RDB file that gives each column's width and type."""
    return all(re.fullmatch(r"[-=_+:# ]*|[0-9]{1,3}[sdn]", cell[:200]) for cell in row.cells)


def _uncommented(row: Row) -> Row:
    if not row.comment:
        return row
    text = re.sub(r"^[\s#/\\%!$*]+", lambda marks: " " * len(marks[0]), row.text)
    cells = [row.cells[0].lstrip("#/\\%!$* "), *row.cells[1:]]
    return Row(row.line, cells, text)


def is_header(row: Row) -> bool:
    cells = [cell for cell in _uncommented(row).cells if cell]
    if len(cells) < 2 or any(map(is_date, cells[:60])) or cells[0].endswith((":", "=")):
        return False
    return any(len(cell) < 60 and names_time(cell) for cell in cells) or sum(map(bool, map(month_number, cells))) > 5


def _table_starts(rows: list[Row], dated: list[bool]) -> list[tuple[int, int]]:
    """Each table's header row and first record. A header that is repeated, as on each page, starts none."""
    firsts = [n for n in range(len(rows)) if dated[n] and not (n and dated[n - 1])]
    starts: list[tuple[int, int]] = []
    for first in firsts:
        top = _header_above(rows, dated, first, strict=bool(starts))
        if top is not None and not (starts and rows[top].cells == rows[starts[-1][0]].cells):
            starts.append((top, first))
    # A title may hold a date or a year, but a run of them with no header is a table.
    if not starts or sum(dated[: starts[0][0]]) > 3:
        first = next((n for n in firsts if _begins_records(rows, dated, n)), firsts[0])
        above = [n for n in range(max(first - 2, 0), first) if _could_head(rows[n], rows[first])]
        starts = [(above[0] if above else first, first), *(start for start in starts if start[0] > first)]
    return starts


def _begins_records(rows: list[Row], dated: list[bool], n: int) -> bool:
    return all(dated[n : n + 2]) and len(rows[n].cells) > 1


def _could_head(row: Row, record: Row) -> bool:
    fits = len(row.cells) >= len([*filter(None, record.cells)]) and not any(map(is_date, row.cells[:60]))
    return fits and not row.comment and not is_rule(row) and len(row.cells) <= len(record.cells) + 2


def _header_above(rows: list[Row], dated: list[bool], first: int, strict: bool) -> int | None:
    """`strict` passes over remarks between records."""
    width = len([*filter(None, rows[first].cells)])
    passed = 0
    for n in range(first - 1, max(first - 40, -1), -1):
        row = rows[n]
        if dated[n] or passed >= _HEADER_ROWS:
            break
        if row.comment:
            if not passed and not strict and is_header(row) and _heads_in_comment(row, rows[first]):
                # It is the header only if no plain line above claims to be.
                above = [m for m in range(max(n - 40, 0), n) if not rows[m].comment]
                if not (above and is_header(rows[above[-1]]) and len(rows[above[-1]].cells) >= width):
                    return n
        elif is_header(row) and 2 * len(row.cells) > width:
            is_second = n and not row.cells[0] and not dated[n - 1] and len(rows[n - 1].cells) == len(row.cells)
            return n - 1 if is_second and is_header(rows[n - 1]) else n
        elif any(map(is_date, row.cells[:60])):
            break
        else:
            passed += 1
    return None


def _heads_in_comment(row: Row, record: Row) -> bool:
    cells = [*filter(None, _uncommented(row).cells)]
    return len(record.cells) - 1 <= len(cells) <= len(record.cells) + 1 and names_time(cells[0])


def _chosen(starts: list[tuple[int, int]], rows: list[Row], source: Source) -> int:
    numbers = [str(n) for n in range(1, len(starts) + 1)]
    asked = source.request.table
    if asked in numbers or (not asked and len(starts) == 1):
        return int(asked or 1) - 1
    where = ", ".join(str(rows[top].line) for top, _ in starts[:12])
    doubt = f"The file's tables begin on lines {where}. Which is wanted?"
    raise source.question(rows[starts[-1][0]].line, doubt, "table", numbers)


def records(
    rows: list[Row], dated: list[bool], heads: list[Row], anchor: int, source: Source
) -> tuple[list[Row], list[Row]]:
    """The records, and the remarks among and below them."""
    last = max(n for n, is_dated in enumerate(dated) if is_dated)
    finer = bool(heads) and bool(time_part(cell_in(heads[0], anchor + 1)))
    repeated = [head.cells for head in heads]
    body: list[Row] = []
    others, skipped = [], []
    for n, row in enumerate(rows):
        cell = cell_in(row, anchor)
        if dated[n]:
            body.append(row)
        elif row.comment or is_rule(row) or row.cells in repeated:
            others.append(row)
        elif finer and not cell and _continues(cell_in(row, anchor + 1)):
            cells = [*row.cells[:anchor], body[-1].cells[anchor], *row.cells[anchor + 1 :]]
            body.append(row._replace(cells=cells))
        elif n < last and cell[:1].isdigit() and any(map(is_number, row.cells[anchor + 1 :])):
            raise source.refusal(row.line, f"{quoted(cell)} is not a date or a year. Correct it.", anchor)
        else:
            others.append(row)
            skipped.append(row)
    if skipped:
        more = f" Nor are {len(skipped) - 1:,} more such lines." if len(skipped) > 1 else ""
        source.warn(skipped[0].line, f"{quoted(skipped[0].text.strip())} has no date, and is not read.{more}")
    return body, others


def _continues(cell: str) -> bool:
    """Whether a row with a blank date or year goes on from the row above."""
    return cell[:1].isdigit() or month_number(cell) is not None


def _names(heads: list[Row], body: list[Row], separator: str, source: Source) -> list[str]:
    """Headers of several rows, such as a name over its unit, are joined."""
    width = max(len(row.cells) for row in [*heads, *body])
    check_size(width, width * len(body), body[0].line, source)
    if heads and separator == ",":
        named = max(len(row.cells) for row in heads)
        for row in [row for row in body if any(row.cells[named:])][:1]:
            message = f"This line has more cells than the header's {named}. Is a comma within a number? Correct it."
            raise source.refusal(row.line, message)
    # A lone remark under the header belongs to no column, unless it is a unit over figures.
    heads = [row for n, row in enumerate(heads) if not n or any(row.cells[1:])]
    names = [" ".join(filter(None, (cell_in(row, n) for row in heads)))[:LONGEST] for n in range(width)]
    return [str(year[0]) if (year := year_label(name)) and not year[1] else name for name in names]
