"""Tables as plain text, for a terminal."""

import textwrap

from hydrodss.reports.model import Report, Table, Text

WIDTH = 110


def table_text(table: Table) -> str:
    if not table.rows:
        return f"{table.title}: {table.empty[0].lower()}{table.empty[1:]}"
    columns = []
    for n, field in enumerate(table.fields):
        cells = [field.text(row[n]) for row in table.rows]
        numeric = table.is_numeric(n)
        width = max(*map(len, [*cells, *field.title.split(), f"[{field.unit}]"]), min(len(field.title), 14))
        head = textwrap.wrap(field.title, width)
        if field.unit:
            head.append(f"[{field.unit}]")
        columns.append((head, cells, width, str.rjust if numeric else str.ljust))
    height = max(len(head) for head, *_ in columns)
    laid = [
        [pad(text, width) for text in [*[""] * (height - len(head)), *head, "-" * width, *cells]]
        for head, cells, width, pad in columns
    ]
    lines = ["  ".join(line).rstrip() for line in zip(*laid, strict=True)]
    return "\n".join([table.title, *lines, *textwrap.wrap(table.note, WIDTH)])


def _prose_text(text: Text) -> str:
    paragraphs = [text.title, *text.paragraphs] if text.title else text.paragraphs
    return "\n".join(textwrap.fill(paragraph, WIDTH) for paragraph in paragraphs)


def report_text(report: Report, *sections: str) -> str:
    """The sentences and tables of the named sections."""
    parts = [f"{report.title}\n{report.subtitle}"]
    for item in (item for section in report.sections if section.title in sections for item in section.items):
        if isinstance(item, Table):
            parts.append(table_text(item))
        elif isinstance(item, Text):
            parts.append(_prose_text(item))
    return "\n\n".join(parts)
