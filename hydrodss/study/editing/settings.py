"""Typing one setting into the Study sheet."""

from dataclasses import replace

from hydrodss.cells.book import Book, Cell, cell_at
from hydrodss.cells.headers import layout_of, split_unit
from hydrodss.cells.problems import fold
from hydrodss.study import sheets


def with_setting(book: Book, name: str, value: Cell) -> Book:
    """The book with one setting typed in, on its own row or a new one."""
    title = book.title_of(sheets.STUDY.name)
    grid = book.sheets[title] if title else ()
    layout = layout_of(sheets.STUDY, grid, {})
    names_at, values_at = (layout.position(each) if layout else None for each in ("Setting", "Value"))
    if title is None or layout is None or names_at is None or values_at is None:
        return book  # reading it will say what is missing
    for row in range(layout.first, layout.end):
        if fold(split_unit(cell_at(grid[row], names_at))[0]) == fold(name):
            return book.with_cell(title, row, values_at, value)
    if value is None:
        return book
    above_footnotes = replace(book, sheets={**book.sheets, title: (*grid[: layout.end], (), *grid[layout.end :])})
    return above_footnotes.with_cell(title, layout.end, names_at, name).with_cell(title, layout.end, values_at, value)
