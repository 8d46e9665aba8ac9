"""The names of a report's tables and figures, by which a user's own workbook asks for them.

A name is `{{Table | Row | Column [unit]}}`. Dates change from month to month, so they are named by position: #1, #2.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

from hydrodss.cells.problems import fold, suggestion
from hydrodss.reports.model import OUT_OF_DATE, Chart, Field, Item, Report, Section, Table, Text, Value

NAME = re.compile(r"\{\{([^{}]*)\}\}")
ALL = "*"
_MONTH = r"(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]*"
_DATED = re.compile(rf"\b\d{{1,2}} {_MONTH}\b|\b{_MONTH} \d{{4}}\b|\b\d{{4}}-\d\d")
_SCALES = {"million ": 1e6, "thousand ": 1e3}


class Unknown(LookupError):
    """With a sentence. `depth` counts the parts of the name that were found."""

    def __init__(self, message: str, depth: int = 0) -> None:
        self.message, self.depth = message, depth


@dataclass(frozen=True)
class Found:
    """Rows of figures, with a field for each column. A whole table's first row is its header."""

    fields: tuple[Field, ...]
    rows: Sequence[tuple[Value, ...]]
    has_header: bool = False


def name_of(report: Report, item: Item, row: int | None = None, column: int | None = None) -> str:
    """Of an item, or of a column or a figure of a table. `row` and `column` count as the table shows them."""
    title = next((name for name, each in _titled(report) if each is item), _plain(item.title))
    if isinstance(item, Text) and not item.title:
        title = "Headline"
    if not isinstance(item, Table) or column is None:
        return f"{{{{{title}}}}}"
    whole = _whole(item)
    n = whole.fields.index(item.fields[column])
    header = f"#{n - whole.keys + 1}" if _DATED.search(whole.fields[n].title) else _safe(whole.fields[n].header)
    if row is None:
        return f"{{{{{title} | {ALL} | {header}}}}}"
    kept = [whole.fields.index(field) for field in item.fields]
    number = next(k for k, cells in enumerate(whole.rows) if tuple(cells[c] for c in kept) == tuple(item.rows[row]))
    labels = _labels(whole, by_position=True)
    label = labels[number] if labels[number] and labels.count(labels[number]) == 1 else f"Row {number + 1}"
    return f"{{{{{title} | {label} | {header}}}}}"


def look_up(reports: Sequence[Report], name: str) -> Found:
    """In the first report that has it. A name that ends in ? gives a blank if none does. Raises Unknown."""
    parts, misses = [part.strip() for part in name.strip().removesuffix("?").split("|")], []
    if len(parts) not in (1, 3):
        raise Unknown("A name is like {{Reservoirs}} or {{Reservoirs | Lake | Level planned [m]}}.")
    for report in reports:
        try:
            return _found(report, *parts)
        except Unknown as miss:
            misses.append(miss)
    if name.strip().endswith("?"):
        return Found((Field(""),), [(None,)])
    raise max(misses, key=lambda miss: miss.depth)


def _found(report: Report, title: str, row: str | None = None, column: str = "") -> Found:
    words = {fold(name): text for name, text in _words(report).items()}
    if row is None and fold(title) in words:
        return Found((Field(""),), [(words[fold(title)],)])
    titled = [(name, item) for name, item in _titled(report) if row is None or not isinstance(item, Text)]
    item = next((item for name, item in titled if _is_named(name, title)), None)
    if item is None:
        raise Unknown(f"There is no table '{title}'. {suggestion(title, [name for name, _ in titled])}")
    if isinstance(item, Text):
        return Found((Field(""),), [("\n".join(item.paragraphs),)])
    table = _whole(item if isinstance(item, Table) else item.table())
    wanted = [(n, "") for n in range(len(table.fields))] if row is None or column == ALL else _column(table, column)
    rows = list(table.rows) if row in (None, ALL) else [table.rows[_row(table, row or "")]]
    if not wanted:
        return Found((Field(""),), [(None,)] * len(rows))
    if column == ALL:
        wanted = wanted[table.keys :]
    scaled = [(n, *_in_unit(table.fields[n], unit, table.title)) for n, unit in wanted]
    fields = tuple(field for _, field, _ in scaled)
    figures = [tuple(_times(cells[n], factor) for n, _, factor in scaled) for cells in rows]
    if row is None:
        headers = (
            replace(own, unit=field.unit if own.unit else "").header
            for own, field in zip(table.fields, fields, strict=True)
        )
        return Found(fields, [tuple(headers), *figures], has_header=True)
    return Found(fields, figures)


def _words(report: Report) -> dict[str, str]:
    texts = [item for section in report.sections[:1] for item in section.items if isinstance(item, Text)]
    signed = {"Prepared by": report.prepared, "Checked by": report.checked, "Approved by": report.approved}
    return {role: ", ".join(filled or ()) for role, filled in signed.items()} | {
        "Title": report.title,
        "Subtitle": report.subtitle,
        "Status": OUT_OF_DATE if report.out_of_date else "Approved" if report.approved else "Not approved",
        "Notices": "\n".join(
            [*report.notices, *(line for text in texts if text.tone == "doubt" for line in text.paragraphs)]
        ),
        "Headline": "\n".join(line for text in texts if text.tone == "headline" for line in text.paragraphs),
        "Comments": "\n".join(line for text in texts if text.title == "Comments" for line in text.paragraphs),
    }


def _titled(report: Report) -> Iterator[tuple[str, Item]]:
    """A title that comes again takes its section's before it, or a number. Tables have the first choice of names."""
    listed = [(section, item) for section in report.sections for item in (*section.items, *section.unshown)]
    taken: set[str] = set()
    for section, item in sorted(listed, key=lambda pair: (not isinstance(pair[1], Table), isinstance(pair[1], Chart))):
        if item.title:
            name = next(name for name in _choices(section, item) if fold(name) not in taken)
            taken.add(fold(name))
            yield name, item


def _choices(section: Section, item: Item) -> Iterator[str]:
    title = _plain(item.title)
    yield title
    if not _DATED.search(section.title) and fold(section.title) != fold(title):
        yield (title := f"{_safe(section.title)} / {title}")
    yield from (f"{title} #{number}" for number in range(2, 10**6))


def _plain(title: str) -> str:
    """Without any dates after its comma."""
    head, comma, tail = title.partition(", ")
    return _safe(head if comma and _DATED.search(tail) else title)


def _safe(text: str) -> str:
    return re.sub(r"[|{}]", " ", text).rstrip("?").strip()


def _key(text: str) -> str:
    return fold(_safe(text)).replace("³", "3")


def _split(text: str) -> tuple[str, str]:
    found = re.fullmatch(r"(.*?)\s*\[([^\[\]]*)\]", text)
    return (found[1], found[2].strip()) if found else (text, "")


def _is_named(name: str, asked: str) -> bool:
    return _key(asked) in (_key(name), _key(_split(name)[0]))


def _whole(table: Table) -> Table:
    return table.unabridged or table


def _labels(table: Table, by_position: bool) -> list[str]:
    columns = []
    for n, field in enumerate(table.fields[: table.keys]):
        cells = [row[n] for row in table.rows]
        texts = [_safe(field.text(cell)) for cell in cells]
        if any(isinstance(cell, int | float) for cell in cells) and n:
            continue
        if by_position and any(isinstance(cell, date) or _DATED.search(str(cell)) for cell in cells):
            numbers = {text: k for k, text in enumerate(dict.fromkeys(texts), 1)}
            texts = [f"#{numbers[text]}" for text in texts]
        columns.append(texts)
    return [", ".join(filter(None, parts)) for parts in zip(*columns, strict=True)] or [""] * len(table.rows)


def _row(table: Table, asked: str) -> int:
    labels = _labels(table, by_position=True)
    for each in (_labels(table, by_position=False), labels):
        found = [n for n, label in enumerate(each) if _key(label) == _key(asked)]
        if len(found) > 1:
            raise Unknown(f"'{table.title}' has several rows for '{asked}'. Name one like Row {found[0] + 1}.", 2)
        if found:
            return found[0]
    number = re.fullmatch(r"(?:row |#)(\d{1,9})", fold(asked))
    if number and 1 <= int(number[1]) <= len(table.rows):
        return int(number[1]) - 1
    advice = suggestion(asked, labels) if labels else "It is empty."
    raise Unknown(f"'{table.title}' has no row '{asked}'. {advice} For a blank instead, end the name with ?.", 2)


def _column(table: Table, asked: str) -> list[tuple[int, str]]:
    """With the unit that is asked for. There is none for the previous plan's figure, if there is no such plan."""
    title, unit = _split(asked)
    if (number := re.fullmatch(r"#(\d{1,9})", title)) and 1 <= int(number[1]) <= len(table.fields) - table.keys:
        return [(table.keys + int(number[1]) - 1, unit)]
    named = [n for n, field in enumerate(table.fields) if _key(field.title) == _key(title)]
    for n in named:
        if not unit or _key(_unscaled(table.fields[n].unit)[0]) == _key(_unscaled(unit)[0]):
            return [(n, unit)]
    if named:
        shown = table.fields[named[0]].unit or "no unit"
        raise Unknown(f"'{title}' is in {shown}, and not in {unit}. Change the name, or the report's units.", 1)
    if title.endswith(", previous") and _column(table, title.removesuffix(", previous")):
        return []
    raise Unknown(f"'{table.title}' has no column '{title}'. {suggestion(title, [f.title for f in table.fields])}", 1)


def _unscaled(unit: str) -> tuple[str, float]:
    return next(((unit.removeprefix(word), x) for word, x in _SCALES.items() if unit.startswith(word)), (unit, 1.0))


def _in_unit(field: Field, asked: str, title: str) -> tuple[Field, float]:
    """Reports turn to millions when money is large. A template gets them only by asking."""
    (unit, own), (_, wanted) = _unscaled(field.unit or _split(title)[1]), _unscaled(asked)
    return replace(field, unit=asked or unit, digits=field.digits if own == wanted else None), own / wanted


def _times(value: Value, factor: float) -> Value:
    return value * factor if isinstance(value, int | float) else value
