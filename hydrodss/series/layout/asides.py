"""What stands among a file's records but is not one: small dated tables in its header, and years on their own lines."""

import re
from itertools import pairwise

from hydrodss.cells.dates import date_fields, day_number, is_date, split_date
from hydrodss.cells.names import month_number
from hydrodss.cells.unit_names import units_in
from hydrodss.series.dates import ORDERS, year_label
from hydrodss.series.layout.table import cell_in, is_header, is_record, is_rule, time_column
from hydrodss.series.layout.text import Row
from hydrodss.series.numbers import is_number
from hydrodss.series.request import Source, listing
from hydrodss.series.words import KIND_WORDS, time_part, words

LONGEST_ASIDE = 30  # lines
_YEAR_LINE = re.compile(r"([^0-9]{0,30}?)((?:1[89]|2[0-4])[0-9]{2}(?: ?[-/–] ?[0-9]{2,4})?)[^0-9a-zA-Z]*")


def masked(text: str) -> str:
    """Its form, whatever its figures."""
    return re.sub(r"[0-9]+", "9", " ".join(text.split()))


def without_asides(rows: list[Row], source: Source) -> list[Row]:
    """Dated lines that are not records, such as the history of a gauge's datum, become comments."""
    anchor = time_column(rows)
    if anchor is None:
        return rows
    dated = [is_record(row, anchor) for row in rows]
    if source.request.first_line:
        aside = [n for n, row in enumerate(rows) if dated[n] and row.line < source.request.first_line]
    else:
        aside = [] if source.request.table else _Runs(rows, dated, anchor, source).apart_from_records()
    rows = list(rows)
    for n in aside:
        rows[n] = rows[n]._replace(comment=True)
    return rows


class _Runs:
    """The runs of dated lines, as lists of rows' numbers. The longest is taken for records."""

    def __init__(self, rows: list[Row], dated: list[bool], anchor: int, source: Source) -> None:
        self._rows, self._anchor, self._source = rows, anchor, source
        self._runs: list[list[int]] = []
        for n in [n for n, is_dated in enumerate(dated) if is_dated]:
            if n and dated[n - 1] and rows[n].line == rows[n - 1].line + 1:
                self._runs[-1].append(n)
            else:
                self._runs.append([n])
        self._main = max(reversed(self._runs), key=len, default=[])

    def apart_from_records(self) -> list[int]:
        """Going outwards from the longest, the short runs that do not carry it on, with their headers."""
        if len(self._runs) < 2:
            return []
        position, forms = self._runs.index(self._main), self._forms(self._main[:1000])
        aside, headers = [], []
        for side in (self._runs[:position][::-1], self._runs[position + 1 :]):
            kept = self._main
            for nearer, run in pairwise([self._main, *side]):
                if self._is_apart(run, nearer, kept, forms):
                    aside += run
                    headers += [n for n in self._lead(run) if is_header(self._rows[n])]
                else:
                    kept = run
        if aside:
            lines = listing(str(self._rows[n].line) for n in sorted(aside))
            advice = f"If they are records, see {self._source.request.flag('first_line')}."
            self._source.note(f"Dated lines that stand apart from the records are not read: {lines}. {advice}")
        return aside + headers

    def _is_apart(self, run: list[int], nearer: list[int], kept: list[int], forms: set[str]) -> bool:
        """`nearer` is the next run towards the longest, and `kept` the next that holds records."""
        if len(run) > LONGEST_ASIDE or len(run) >= len(self._main):
            return False
        leads = [self._rows[n] for n in self._lead(run) + self._lead(self._main)]
        if len(leads) == 2 and masked(leads[0].text) == masked(leads[1].text):
            return False  # another page, or another year
        if len(leads) == 2 and all(map(is_header, leads)):
            return not _names_the_kind(leads[0], self._source) and _names_the_kind(leads[1], self._source)
        if not forms & self._forms(run):
            return True
        weight = _weight(_text(self._rows[min(run[-1], nearer[-1]) + 1 : max(run[0], nearer[0])]))
        if self._follow([run[-1], kept[0]] if run[0] < kept[0] else [kept[-1], run[0]]):
            return weight > 2
        return weight > 1 or len(run) == 1 or not self._follow(run)

    def _forms(self, run: list[int]) -> set[str]:
        return {re.sub(r"[^\W\d]+", "a", masked(cell_in(self._rows[n], self._anchor))) for n in run}

    def _follow(self, numbers: list[int]) -> bool:
        return all(_are_neighbours(*pair) for pair in pairwise(cell_in(self._rows[n], self._anchor) for n in numbers))

    def _lead(self, run: list[int]) -> list[int]:
        """The line of text above a run, if there is one."""
        above = [n for n in range(max(run[0] - 5, 0), run[0]) if _text([self._rows[n]])][-1:]
        return [n for n in above if not is_record(self._rows[n], self._anchor)]


def _text(rows: list[Row]) -> list[Row]:
    return [row for row in rows if not row.comment and not is_rule(row)]


def _weight(between: list[Row]) -> int:
    """How far these lines part two runs. A remark counts one, and a label such as `Values:` or a header two."""
    return sum(2 if re.match(r"[^0-9]+[:=]", row.text) or is_header(row) else 1 for row in between)


def _names_the_kind(header: Row, source: Source) -> bool:
    kind = source.request.kind
    return bool(words(header.text) & KIND_WORDS[kind] or units_in(header.text, kind))


def _are_neighbours(one: str, other: str) -> bool:
    """Whether two dates are at most a month apart, in some order of day and month."""

    def day(text: str, order: str) -> int:
        parts = split_date(text)
        fields = date_fields(parts[0]) if parts else ()
        named = dict(zip(order if len(fields) == 4 else "ymd", fields, strict=False))
        year = int(named["y"]) + (2000 if len(named["y"]) <= 2 else 0) if named else 0
        return day_number(year, int(named["m"]), int(named["d"] or 1)) if named else 0

    if not (is_date(one) and is_date(other)):
        return True
    return any(a and b and abs(a - b) <= 31 for a, b in ((day(one, order), day(other, order)) for order in ORDERS))


def with_years_carried(rows: list[Row], source: Source) -> list[Row]:
    """A year on a line of its own goes into a new first column of the rows below it."""
    years = {n: found for n, row in enumerate(rows) if len(row.text) < 200 and (found := _year_alone(row))}
    if not years:
        return rows
    below = [row for n, row in enumerate(rows) if n > min(years) and _begins_within_a_year(row)]
    if not below or any(year_label(_first(row)) or is_date(_first(row)) for row in below) or _has_years(rows, below):
        return rows
    header = "Water year" if any("water" in words(label) for label, _ in years.values()) else "Year"
    carried, year = [], ""
    for n, row in enumerate(rows):
        if n in years:
            year = years[n][1]
            continue
        is_head = _counts_across(row) or (is_header(row) and not _begins_within_a_year(row))
        cell = header if is_head else year if _begins_within_a_year(row) else ""
        carried.append(row._replace(cells=[cell, *row.cells], text=f"{cell:<12}{row.text}") if cell else row)
    source.note("Each year stands on a line of its own, above its records.")
    return carried


def _year_alone(row: Row) -> tuple[str, str] | None:
    match = _YEAR_LINE.fullmatch(row.text.strip())
    if not match or not year_label(match[2]) or (words(match[1]) and time_part(match[1]) != "year"):
        return None
    return match[1], match[2]


def _first(row: Row) -> str:
    return next(filter(None, row.cells))


def _begins_within_a_year(row: Row) -> bool:
    """With a month or a day, and then figures."""
    begins = _first(row)[0].isdigit() or month_number(_first(row)) is not None
    return begins and not row.comment and any(map(is_number, row.cells[1:])) and not _counts_across(row)


def _counts_across(row: Row) -> bool:
    """A header such as 1 to 31, which may have nothing over its first column."""
    numbers = [int(match[1]) for cell in row.cells[:200] if (match := re.fullmatch(r"\D*([0-9]{1,2})\D*", cell))]
    return len(numbers) >= 12 and numbers == list(range(1, len(numbers) + 1))


def _has_years(rows: list[Row], below: list[Row]) -> bool:
    named = any(
        time_part(cell) == "year" for row in rows[:300] if is_header(row) and not _year_alone(row) for cell in row.cells
    )
    return named or any(map(is_date, below[0].cells[:60]))
