"""Filling the cells of a user's own workbook that name a report's figures."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hydrodss.cells.problems import Place, Problem, Problems, refusal
from hydrodss.files.disk import write_atomically
from hydrodss.files.own_workbook import OwnWorkbook
from hydrodss.reports.model import Report
from hydrodss.reports.names import NAME, Found, Unknown, look_up


def fill_template(reports: Report | Sequence[Report], template: Path, output: Path) -> list[Problem]:
    """Returns the warnings. Raises InputError with every name that is wrong, and then writes nothing."""
    reports = [reports] if isinstance(reports, Report) else reports
    book, problems = opened_template(template, output), Problems()
    named = list(book.texts("{{"))
    for place, text in named:
        try:
            if "{{" in NAME.sub("", text):
                raise Unknown("This name has no end. Close it with }}.")
            if alone := NAME.fullmatch(text.strip()):
                _fill(book, place, look_up(reports, alone[1]))
            else:
                book.put(place, NAME.sub(lambda name: _in_words(reports, name), text), place)
        except Unknown as unknown:
            problems.error(place, unknown.message)
    problems.raise_errors()
    asked = {name.strip(" ?").casefold() for _, text in named for name in NAME.findall(text)}
    if "notices" not in asked:
        for notice in (notice for report in reports for notice in report.notices):
            problems.warn(Place(template.name), f"The template has no cell {{{{Notices}}}} for this: {notice}")
    write_atomically(output, book.content())
    return list(problems.sorted())


def opened_template(template: Path, output: Path) -> OwnWorkbook:
    """Call it before long work too. Raises InputError."""
    if output.suffix.lower() != ".xlsx":
        raise refusal(str(output), "A template makes a workbook. Give a name that ends in .xlsx.")
    book = OwnWorkbook(template)
    if output.exists() and output.samefile(template):
        raise refusal(str(output), "The output would overwrite the template. Choose another name.")
    if not any(book.texts("{{")):
        raise refusal(template.name, "No cell names a figure. Type a name such as {{Headline}} or {{Reservoirs}}.")
    return book


def _fill(book: OwnWorkbook, corner: Place, found: Found) -> None:
    """A table runs down and to the right. Each cell that has no format takes that of the figure above it."""
    top, left = corner.row or 0, corner.column or 0
    places = [
        [replace(corner, row=top + r, column=left + c) for c in range(len(row))] for r, row in enumerate(found.rows)
    ]
    if taken := next((place for row in places for place in row if place != corner and not book.is_free(place)), None):
        size = f"{len(places):,} rows and {len(found.fields):,} columns"
        raise Unknown(f"This needs {size}, and {taken} is in the way. Make room, or name fewer figures.")
    book.put(corner, None, corner)
    for r, row in enumerate(found.rows):
        for c, (field, value) in enumerate(zip(found.fields, row, strict=True)):
            like = corner if r == 0 else places[r if found.has_header and r == 1 else r - 1][c]
            book.put(places[r][c], value, like, is_percent=field.unit == "%")


def _in_words(reports: Sequence[Report], name: re.Match[str]) -> str:
    found = look_up(reports, name[1])
    if len(found.rows) != 1 or len(found.fields) != 1:
        raise Unknown(f"{name[0]} is several figures, so it needs a cell to itself.")
    return found.fields[0].text(found.rows[0][0])
