"""Periods that are named as exchanges name their contracts, such as Q1-27, Cal 27 or Base Jan-27."""

import re
from collections.abc import Callable, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from hydrodss.cells.dates import is_date, is_whole_month, split_date
from hydrodss.cells.names import month_number
from hydrodss.series.dates import months_from
from hydrodss.series.layout.table import cell_in
from hydrodss.series.layout.text import Row
from hydrodss.series.numbers import is_number
from hydrodss.series.request import Source
from hydrodss.series.words import BEGINNING, DELIVERY, ENDING, time_part, words

_HEADERS = ("Delivery start", "Delivery end")
_SAMPLED_ROWS, _LONGEST = 300, 60
_YEAR = r"[-/. '\u2019]{0,2}(?P<year>(19|20)[0-9]{2}|[0-9]{2})(?![0-9])"
_YEAR_FIRST = r"(?<![0-9])(?P<year>(19|20)[0-9]{2})[-/ ]?"
_A_DAY = re.compile(
    r"(?i)((?<![0-9]{3})[0-9]|\b[0-9]{1,2}[-. ])(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
)  # We16Dec-26


class Contract(NamedTuple):
    product: str  # the rest of its name
    first: date
    last: date


def _quarter(year: int, number: str) -> tuple[date, date]:
    return months_from(year, 3 * int(number) - 2, 3)


def _month(year: int, name: str) -> tuple[date, date]:
    return months_from(year, int(name) if name.isdigit() else month_number(name) or 0, 1)


def _week(year: int, number: str) -> tuple[date, date]:
    monday = date.fromisocalendar(year, int(number), 1)
    return monday, monday + timedelta(7)


_QUARTERS = (rf"q0?(?P<n>[1-4]){_YEAR}", rf"(?<![0-9])(?P<n>[1-4])q{_YEAR}", rf"{_YEAR_FIRST}q0?(?P<n>[1-4])(?![0-9])")
_NAMES: dict[str, Callable[[int, str], tuple[date, date]]] = {
    **dict.fromkeys(_QUARTERS, _quarter),
    rf"(?P<n>\b(cal|cy|y|year)|yr){_YEAR}": lambda year, _: months_from(year, 1, 12),
    rf"w(k|eek)? ?(?P<n>[0-9]{{1,2}})(?![0-9]){_YEAR}": _week,
    rf"\bm(?P<n>[0-9]{{1,2}})(?![0-9]){_YEAR}": _month,
    rf"(?P<n>[^\W\d_]{{3,10}}){_YEAR}": _month,
    rf"(?-i:M?(?P<n>[A-Z]{{3}})){_YEAR}": _month,  # ENOMJAN-27
    rf"^{_YEAR_FIRST}(?<![0-9])(?P<n>[01][0-9])$": _month,
    r"^(?P<n>)(?P<year>20[0-9]{2})$": lambda year, _: months_from(year, 1, 12),
}


def contract(text: str) -> Contract | None:
    parts = split_date(text)
    if len(text) > _LONGEST or _A_DAY.search(text) or (parts and not is_whole_month(parts[0])):
        return None
    for pattern, span in _NAMES.items():
        for match in re.finditer(pattern, text, re.IGNORECASE):
            try:
                first, after = span(int(match["year"]) + 2000 * (len(match["year"]) == 2), match["n"])
            except ValueError:
                continue
            before = re.sub(r"\b[WMQY] $", "", text[: match.start()])  # says the length again
            rest = f"{before} {text[match.end() :]}"
            return Contract(" ".join(rest.strip(" -_").split()), first, after - timedelta(1))
    return None


def with_deliveries(rows: list[Row], source: Source) -> list[Row]:
    """Each contract's name is cut to its product, and its days go into two new columns, unless the table has them."""
    sample = [row for row in rows[:_SAMPLED_ROWS] if not row.comment and any(map(is_number, row.cells[:_LONGEST]))]
    widest = min(max((len(row.cells) for row in sample), default=0), _LONGEST)
    for column in range(widest):
        named = [row for row in sample if contract(cell_in(row, column))]
        if 2 * len(named) <= len(sample):
            continue
        top = rows.index(named[0])
        while top > 1 and contract(cell_in(rows[top - 1], column)):
            top -= 1  # with no price yet
        head = rows[top - 1] if top and len(rows[top - 1].cells) > max(column, 1) else None
        labels = [cell_in(row, column) for row in named]
        if _are_contracts(labels, head.cells if head else [], column, source):
            source.note(f"Names such as '{labels[0]}' give each record's period.")
            return [*rows[: top - bool(head)], *_dated(head or _header_for(named[0], column), rows[top:], column)]
    return rows


def _are_contracts(labels: list[str], heads: Sequence[str], column: int, source: Source) -> bool:
    """Plain months and years are read as any other dates are, unless the header calls them deliveries."""
    if {"day", "hour"} & set(map(time_part, heads)):
        return False
    if source.request.kind != "price":
        return any(re.fullmatch(pattern, labels[0], re.IGNORECASE) for pattern in _QUARTERS)
    plain = [label for label in labels if is_date(label) or label.isdigit()]
    return len(plain) < len(labels) or (
        not all(map(str.isdigit, labels)) and bool(heads and words(heads[column]) & DELIVERY)
    )


def _header_for(row: Row, column: int) -> Row:
    cells = ["Product" if n == column else "Value" for n in range(len(row.cells))]
    return Row(row.line, cells, "  ".join(cells))


def _dated(head: Row, rows: list[Row], column: int) -> list[Row]:
    has_own = sum(map(is_date, rows[0].cells)) > 1 and all(words(head.text) & marks for marks in (BEGINNING, ENDING))
    width = len(head.cells)

    def longer(row: Row, cells: list[str], more: Sequence[str]) -> Row:
        more = () if has_own else more
        return row._replace(cells=[*cells, *[""] * (width - len(cells)), *more], text="  ".join([row.text, *more]))

    dated = [longer(head, list(head.cells), _HEADERS)]
    for row in rows:
        if found := not row.comment and contract(cell_in(row, column)):
            cells = [*row.cells[:column], found.product, *row.cells[column + 1 :]]
            dated.append(longer(row, cells, (str(found.first), str(found.last))))
        else:
            dated.append(row)
    return dated
