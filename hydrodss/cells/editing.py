"""Edits of a workbook's cells. Each returns a new Book, which shares the rows that it left alone."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain

from hydrodss.cells.book import Book, Cell, trimmed_row
from hydrodss.cells.problems import column_letters
from hydrodss.cells.typed_text import Region, reading_of
from hydrodss.cells.view import View

Changes = Mapping[int, Mapping[int, Cell]]  # by row, then by column


@dataclass(frozen=True)
class Block:
    """A rectangle of cells."""

    rows: range
    columns: range

    def __str__(self) -> str:
        corners = [f"{column_letters(self.columns[n])}{self.rows[n] + 1}" for n in (0, -1)]
        return ":".join(dict.fromkeys(corners))


@dataclass(frozen=True)
class Entered:
    book: Book
    block: Block
    remark: str = ""  # how text with two readings was read


def with_rows(view: View, rows: Iterable[tuple[Cell, ...]]) -> Book:
    kept = list(rows)
    while kept and not kept[-1]:
        kept.pop()
    grid = tuple(kept)
    return view.book if grid == view.grid else replace(view.book, sheets={**view.book.sheets, view.title: grid})


def with_cells(view: View, changes: Changes) -> Book:
    rows = [*view.grid, *[()] * (max(changes, default=0) + 1 - len(view.grid))]
    for row, changed in changes.items():
        cells = [*rows[row], *[None] * (max(changed, default=0) + 1 - len(rows[row]))]
        for column, cell in changed.items():
            cells[column] = cell
        rows[row] = trimmed_row(cells)
    return with_rows(view, rows)


def _taking_offers(view: View, changes: Changes) -> Book:
    """A cell filled under a header on offer, or beside a setting on offer, writes that header or setting too."""
    filled = {row: [n for n, cell in cells.items() if cell is not None] for row, cells in changes.items()}
    filled = {row: columns for row, columns in filled.items() if columns and row >= view.first}
    used, added = set(chain.from_iterable(filled.values())), dict[int, dict[int, Cell]]()
    # Offers before the one taken are written as well, so that nothing moves under the cursor.
    last = max(filled.keys() & view.offered_settings.keys(), default=-1)
    for row in [row for row in view.offered_settings if row <= last]:
        added[row] = {view.position("Setting") or 0: view.header(view.offered_settings[row])}
    last = max(used & view.offered.keys(), default=-1)
    added[view.top] = {
        column: view.header(meaning.column, meaning.name)
        for column, meaning in view.offered.items()
        if column in used or (column < last and not meaning.spread)
    }
    return with_cells(view, {**changes, **{row: {**cells, **changes.get(row, {})} for row, cells in added.items()}})


def enter(view: View, texts: Sequence[Sequence[str]], at: Block, region: Region) -> Entered:
    """Typed or pasted text, from the block's first cell on. The sheet grows to take it; one text fills the block."""
    if len(texts) == 1 and len(texts[0]) == 1:
        texts = [[texts[0][0]] * len(at.columns)] * len(at.rows)
    top, left = at.rows[0], at.columns[0]
    region = region.unless_contradicted(chain.from_iterable(texts))
    # Headers and settings' names in the block itself say what its other cells hold.
    guide = view
    if top <= view.top or (view.sheet and view.sheet.settings):
        head = {top + r: dict(enumerate(row, left)) for r, row in enumerate(texts[:100])}
        guide = view.showing(with_cells(view, head))
    changes: dict[int, dict[int, Cell]] = {}
    readings: dict[type, str] = {}
    for row, line in enumerate(texts, top):
        cells = changes[row] = {}
        for column, text in enumerate(line, left):
            held = (view if row in view.offered_settings and len(line) == 1 else guide).column(row, column)
            cell = cells[column] = region.cell(text, held)
            if type(cell) not in readings and (reading := reading_of(text, cell, region)):
                readings[type(cell)] = reading
    remark = f"Read {' and '.join(readings.values())}. Undo if that is not what was meant." if readings else ""
    block = Block(range(top, top + len(texts)), range(left, left + max(map(len, texts))))
    return Entered(_taking_offers(view, changes), block, remark)


def cells_of(view: View, blocks: Sequence[Block]) -> list[list[Cell]]:
    """Blocks that lie apart close up, as they do in Excel."""
    rows = sorted({row for block in blocks for row in block.rows})
    columns = sorted({column for block in blocks for column in block.columns})
    return [[view.cell(row, column) for column in columns] for row in rows]


def clear(view: View, blocks: Iterable[Block]) -> Book:
    rows = list(view.grid)
    for block in blocks:
        left, right = block.columns.start, block.columns.stop
        for n in range(block.rows.start, min(block.rows.stop, len(rows))):
            row = rows[n]
            rows[n] = (
                row[:left] + (None,) * (right - left) + row[right:] if len(row) > right else trimmed_row(row[:left])
            )
    return with_rows(view, rows)


def insert_rows(view: View, before: int, number: int) -> Book:
    return with_rows(view, (*view.grid[:before], *[()] * number, *view.grid[before:]))


def remove_rows(view: View, rows: Collection[int]) -> Book:
    return with_rows(view, (cells for row, cells in enumerate(view.grid) if row not in rows))


def insert_columns(view: View, before: int, number: int) -> Book:
    gap = (None,) * number
    return with_rows(view, (row[:before] + gap + row[before:] if len(row) > before else row for row in view.grid))


def remove_columns(view: View, columns: Collection[int]) -> Book:
    kept = [column for column in range(view.width) if column not in columns]
    return with_rows(view, (trimmed_row([row[n] for n in kept if n < len(row)]) for row in view.grid))


def add_sheet(view: View) -> Book:
    """A sheet that has nothing yet gets its declared headers."""
    if view.headed:
        return view.book
    headers = {n: view.header(each.column, each.name) for n, each in view.offered.items() if not each.spread}
    return with_cells(view, {view.top: headers or {0: "Note"}})


def remove_sheet(view: View) -> Book:
    return replace(view.book, sheets={title: grid for title, grid in view.book.sheets.items() if title != view.title})
