"""Columns that only spaces set apart: by counting words where that is safe, and else by their position."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from hydrodss.arrays import Ints
from hydrodss.cells.dates import is_date
from hydrodss.series.layout.text import Row, check_size
from hydrodss.series.numbers import is_number
from hydrodss.series.request import Source

_UNIT_WITH_NAME = re.compile(r"\S+(?: ?[(\[][^()\[\]]{0,40}[)\]])?")


def lined_up(heads: list[Row], body: list[Row], source: Source) -> tuple[list[Row], list[Row]]:
    """The header's rows and the records, with each cell in its column."""
    for rows in (body, with_times_joined(body)):
        width = max(len(row.cells) for row in rows)
        if _can_count(rows):
            named = [_header_cells(head, width) for head in heads]
            if all(named):
                return [head._replace(cells=cells) for head, cells in zip(heads, named, strict=True)], rows
    return _by_position(heads, body, source)


def with_times_joined(rows: list[Row]) -> list[Row]:
    """A date and its time are one cell, though a space parts them."""
    return [row._replace(cells=_joined(row.cells)) if ":" in row.text else row for row in rows]


def _joined(cells: Sequence[str]) -> list[str]:
    joined: list[str] = []
    for cell in cells:
        if joined and (":" in cell or cell.upper() in ("AM", "PM")) and is_date(f"{joined[-1]} {cell}"):
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined


def _can_count(rows: list[Row]) -> bool:
    """A short row hides which of its figures is blank, unless all that rows lack is a flag at the end."""
    least = min(len(row.cells) for row in rows)
    return not any(is_number(cell) or set(cell) == {"-"} for row in rows for cell in row.cells[least:])


def _header_cells(head: Row, width: int) -> list[str]:
    text = head.text.strip()
    ways = ([*filter(None, head.cells)], _UNIT_WITH_NAME.findall(text), re.split(r"\s{2,}", text))
    return next((cells for cells in ways if len(cells) == width), [])


def _by_position(heads: list[Row], body: list[Row], source: Source) -> tuple[list[Row], list[Row]]:
    texts = [row.text.expandtabs().rstrip() for row in body]
    used = np.zeros(max(map(len, texts)) + 2, bool)
    for shape in {re.sub(r"\S", "x", text) for text in texts}:
        used[1 : len(shape) + 1] |= np.array([letter == "x" for letter in shape])
    spans = [(start, end) for start, end in np.flatnonzero(np.diff(used)).reshape(-1, 2).tolist()]
    spans = sorted([*spans, *(_blank_columns(heads[0], spans) if heads else [])])
    check_size(len(spans), len(spans) * len(body), body[0].line, source)
    rows = [
        row._replace(cells=[text[start:end].strip() for start, end in spans])
        for row, text in zip(body, texts, strict=True)
    ]
    for row in rows:
        if any(" " in cell and any(map(is_number, cell.split()[1:])) and not is_date(cell) for cell in row.cells):
            usual = Counter(len(each.cells) for each in body).most_common(1)[0][0]
            odd = next((each for each in body if len(each.cells) != usual), row)
            message = "The columns do not line up, so it is not clear which figure is which. Save the file as CSV."
            raise source.refusal(odd.line, message)
    return [head._replace(cells=_over(head, spans)) for head in heads], rows


def _overlaps(span: tuple[int, int], spans: list[tuple[int, int]]) -> Ints:
    """Negative: the distance between them."""
    starts, ends = np.array(spans).T
    return np.minimum(ends, span[1]) - np.maximum(starts, span[0])


def _headings(head: Row, spans: list[tuple[int, int]]) -> list[re.Match[str]]:
    """Words with one space between them belong together, unless they stand over several columns."""
    text = head.text.expandtabs()
    found: list[re.Match[str]] = []
    for phrase in re.finditer(r"\S+(?: \S+)*", text):
        several = (_overlaps(phrase.span(), spans) > 0).sum() > 1
        found += _UNIT_WITH_NAME.finditer(text, *phrase.span()) if several else [phrase]
    return found


def _blank_columns(head: Row, spans: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """Headings with nothing under them, beside columns that have their own."""
    overlaps = {heading.span(): _overlaps(heading.span(), spans) for heading in _headings(head, spans)}
    headed = {int(overlap.argmax()) for overlap in overlaps.values() if overlap.max() > 0}
    return [span for span, overlap in overlaps.items() if overlap.max() <= 0 and overlap.argmax() in headed]


def _over(head: Row, spans: list[tuple[int, int]]) -> list[str]:
    """Each heading goes to the column that it overlaps most, or that is nearest."""
    cells: list[list[str]] = [[] for _ in spans]
    for heading in _headings(head, spans):
        cells[int(_overlaps(heading.span(), spans).argmax())].append(heading[0])
    return [" ".join(words) for words in cells]
