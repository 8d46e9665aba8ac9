"""Tables as plain text, for a terminal."""

import textwrap

from hydrodss.reports.model import Report, Table

WIDTH = 110


def table_text(table: Table) -> str:
    if not table.rows:
        return f"{table.title}: {table.empty[0].lower()}{table.empty[1:]}"
    columns = []
    for n, field in enumerate(table.fields):
        cells = [field.text(row[n]) for row in table.rows]
        numeric = table.is_numeric(n)
        width = max(*map(len, [*cells, *field.title.split(), f"[{field.unit}]"]), min(len(field.title), 14))
        head = [*textwrap.wrap(field.title, width), *[f"[{field.unit}]"] * bool(field.unit)]
        columns.append((head, cells, width, str.rjust if numeric else str.ljust))
    height = max(len(head) for head, *_ in columns)
    laid = [
        [pad(text, width) for text in [*[""] * (height - len(head)), *head, "-" * width, *cells]]
        for head, cells, width, pad in columns
    ]
    lines = ["  ".join(line).rstrip() for line in zip(*laid, strict=True)]
    return "\n".join([table.title, *lines, *textwrap.wrap(table.note, WIDTH)])


def report_text(report: Report, *sections: str) -> str:
    """The tables of the named sections."""
    tables = [
        item
        for section in report.sections
        if section.title in sections
        for item in section.items
        if isinstance(item, Table)
    ]
    return "\n\n".join([f"{report.title}\n{report.subtitle}", *map(table_text, tables)])
