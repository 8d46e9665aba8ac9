"""What is wrong with a sheet's headers, and with what stands around its table."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

from hydrodss.cells.book import Cell, SheetCells, cell_at
from hydrodss.cells.declaration import Kind
from hydrodss.cells.headers import Heading, Layout, is_footnote
from hydrodss.cells.problems import Place, Problems, fold, suggestion
from hydrodss.cells.reading import is_blank, is_figure, shown
from hydrodss.cells.units import Basis, Quantity, find_unit, is_unit


def column_cells(grid: SheetCells, layout: Layout, heading: Heading) -> list[Cell]:
    column = heading.position
    return [row[column] for row in grid[layout.first : layout.end] if column < len(row) and not is_blank(row[column])]


def is_side_note(grid: SheetCells, layout: Layout, heading: Heading) -> bool:
    """Text that an empty column sets apart from the table, with no figures under it."""
    before = layout.headings[: heading.position]
    apart = any(each.name for each in before) and not before[-1].name
    return (apart or is_footnote(heading.name)) and not any(map(is_figure, column_cells(grid, layout, heading)))


def report_unknown(
    grid: SheetCells, layout: Layout, heading: Heading, known: Iterable[str], at: Place, problems: Problems
) -> None:
    body = column_cells(grid, layout, heading)
    if heading.is_users or not (heading.name or body):
        return
    if not heading.name and any(is_figure(cell) or not isinstance(cell, str) for cell in body):
        problems.error(at, "This column has figures but no header. Name it; a column named Note is your own.")
    elif not heading.name or is_side_note(grid, layout, heading):
        names = bool(body) and all(len(shown(cell).split()) <= 3 for cell in body)
        report = problems.error if names and _is_inside(layout, heading) else problems.warn
        report(at, "The text in this column is not read. Give it its header, or head it Note if it is your own.")
    else:
        problems.error(at, f"'{heading.name}' is not a column of this sheet. {suggestion(heading.name, known)}")


def _is_inside(layout: Layout, heading: Heading) -> bool:
    """Short text with the table's columns to its right may be a When or an Area that lost its header."""
    return any(each.meaning for each in layout.headings[heading.position :])


def check_surroundings(grid: SheetCells, layout: Layout, sheet: Place, problems: Problems) -> None:
    """Titles and footnotes are not read, so nothing that matters may be in them unremarked."""
    numeric = [h for h in layout.headings if h.meaning and h.meaning.column.kind is Kind.NUMBER]
    for number in [*range(layout.top), *range(layout.end, len(grid))]:
        filled = [(column, cell) for column, cell in enumerate(grid[number]) if not is_blank(cell)]
        if not filled:
            continue
        place = replace(sheet, row=number, column=filled[0][0])
        if number >= layout.end and not is_footnote(filled[0][1]):
            problems.warn(place, "This row is taken for a note or a total under the table, and is not read.")
        elif number < layout.top and any(is_figure(cell_at(grid[number], each.position)) for each in numeric):
            problems.warn(place, f"This row has figures, but lies above the headers in row {layout.top + 1}: not read.")
        for column, cell in filled:
            if isinstance(cell, str):
                _check_units(cell, replace(place, column=column), layout.top, numeric, problems)


def _check_units(title: str, at: Place, top: int, numeric: Sequence[Heading], problems: Problems) -> None:
    """A title such as `Inflows in cfs` over headers that name no unit."""
    words = (word.strip(".:") for word in re.split(r"[\s,;()\[\]]+", shown(title)[:1000]))
    for word in [word for word in words if len(word) > 1 and is_unit(word)]:
        for heading in [each for each in numeric if not each.unit and _would_differ(word, each)][:1]:
            assert heading.meaning and heading.meaning.column.quantity
            problems.error(
                replace(at, row=top, column=heading.position),
                f"{at} speaks of {word}, but a header with no unit means {heading.meaning.column.quantity.value}. "
                f"Put the unit in each header, like {heading.name} [{word}].",
            )


def _would_differ(word: str, heading: Heading) -> bool:
    assert heading.meaning
    quantity = heading.meaning.column.quantity or (Quantity.FLOW if fold(heading.name) == "mean" else None)
    with suppress(ValueError):
        unit = find_unit(word, quantity or Quantity.PLAIN)
        return unit.factor != 1 if unit.basis is Basis.DIRECT else heading.meaning.spread is not None
    return False
