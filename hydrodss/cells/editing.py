"""Edits of a workbook's cells. Each returns a new Book, which shares the rows that it left alone."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, count

from hydrodss.cells.book import Book, Cell, trimmed_row
from hydrodss.cells.headers import split_unit
from hydrodss.cells.problems import column_letters, fold
from hydrodss.cells.reading import is_blank, shown
from hydrodss.cells.typed_text import Region, reading_of
from hydrodss.study import sheets
from hydrodss.study.sheet_view import SheetView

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


def with_rows(view: SheetView, rows: Iterable[tuple[Cell, ...]]) -> Book:
    kept = list(rows)
    while kept and not kept[-1]:
        kept.pop()
    grid = tuple(kept)
    return view.book if grid == view.grid else replace(view.book, sheets={**view.book.sheets, view.title: grid})


def with_cells(view: SheetView, changes: Changes) -> Book:
    rows = [*view.grid, *[()] * (max(changes, default=0) + 1 - len(view.grid))]
    for row, changed in changes.items():
        cells = [*rows[row], *[None] * (max(changed, default=0) + 1 - len(rows[row]))]
        for column, cell in changed.items():
            cells[column] = cell
        rows[row] = trimmed_row(cells)
    return with_rows(view, rows)


def _taking_offers(view: SheetView, changes: Changes) -> Book:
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


def enter(view: SheetView, texts: Sequence[Sequence[str]], at: Block, region: Region) -> Entered:
    """Typed or pasted text, from the block's first cell on. The sheet grows to take it; one text fills the block."""
    if len(texts) == 1 and len(texts[0]) == 1:
        texts = [[texts[0][0]] * len(at.columns)] * len(at.rows)
    top, left = at.rows[0], at.columns[0]
    region = region.unless_contradicted(chain.from_iterable(texts))
    # Headers and settings' names in the block itself say what its other cells hold.
    guide = view
    if top <= view.top or view.sheet is sheets.STUDY:
        head = {top + r: dict(enumerate(row, left)) for r, row in enumerate(texts[:100])}
        guide = SheetView(view.inputs, view.title, with_cells(view, head))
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


def cells_of(view: SheetView, blocks: Sequence[Block]) -> list[list[Cell]]:
    """Blocks that lie apart close up, as they do in Excel."""
    rows = sorted({row for block in blocks for row in block.rows})
    columns = sorted({column for block in blocks for column in block.columns})
    return [[view.cell(row, column) for column in columns] for row in rows]


def clear(view: SheetView, blocks: Iterable[Block]) -> Book:
    rows = list(view.grid)
    for block in blocks:
        left, right = block.columns.start, block.columns.stop
        for n in range(block.rows.start, min(block.rows.stop, len(rows))):
            row = rows[n]
            rows[n] = (
                row[:left] + (None,) * (right - left) + row[right:] if len(row) > right else trimmed_row(row[:left])
            )
    return with_rows(view, rows)


def insert_rows(view: SheetView, before: int, number: int) -> Book:
    return with_rows(view, (*view.grid[:before], *[()] * number, *view.grid[before:]))


def remove_rows(view: SheetView, rows: Collection[int]) -> Book:
    return with_rows(view, (cells for row, cells in enumerate(view.grid) if row not in rows))


def insert_columns(view: SheetView, before: int, number: int) -> Book:
    gap = (None,) * number
    return with_rows(view, (row[:before] + gap + row[before:] if len(row) > before else row for row in view.grid))


def remove_columns(view: SheetView, columns: Collection[int]) -> Book:
    kept = [column for column in range(view.width) if column not in columns]
    return with_rows(view, (trimmed_row([row[n] for n in kept if n < len(row)]) for row in view.grid))


def add_sheet(view: SheetView) -> Book:
    """A sheet that has nothing yet gets its declared headers."""
    if view.headed:
        return view.book
    headers = {n: view.header(each.column, each.name) for n, each in view.offered.items() if not each.spread}
    return with_cells(view, {view.top: headers or {0: "Note"}})


def remove_sheet(view: SheetView) -> Book:
    return replace(view.book, sheets={title: grid for title, grid in view.book.sheets.items() if title != view.title})


def add_plant(view: SheetView) -> Entered:
    """A new row of Plants, under a name that is free."""
    taken = {fold(name) for name in view.names("plant")}
    name = next(name for n in count(len(taken) + 1) if fold(name := f"Plant {n}") not in taken)
    view = SheetView(add_sheet(view), view.title)
    row, column = view.next_row, view.position("Plant") or 0
    view = SheetView(insert_rows(view, row, 1), view.title)
    return enter(view, [[name]], Block(range(row, row + 1), range(column, column + 1)), Region())


def renamed_plant(view: SheetView, row: int, column: int, typed: str) -> tuple[str, str] | None:
    """The old and the new name, if typing this in this cell renames a plant and mixes it with no other."""
    if view.sheet is not sheets.PLANTS or view.in_forecast or row < view.first or column != view.position("Plant"):
        return None
    old, new = shown(view.cell(row, column)), shown(Region().cell(typed, view.column(row, column)))
    others = {fold(shown(view.cell(n, column))) for n in range(view.first, view.end) if n != row}
    return None if is_blank(old) or is_blank(new) or others & {fold(old), fold(new)} else (old, new)


def rename_plant(book: Book, inputs: Book, old: str, new: str) -> Book:
    """`book` is the study's `inputs` or its forecast. Every cell and header that names the plant follows."""
    # A variable that bears a basin's name means the basin.
    basins = map(fold, SheetView(inputs, sheets.PLANTS.name).texts("Basin"))
    kinds = ("plant",) if fold(old) in basins else ("plant", "variable")
    for title in book.sheets:
        view, changes = SheetView(inputs, title, book), dict[int, dict[int, Cell]]()
        for column, meaning in view.headed.items():
            if meaning.spread and meaning.spread.over == "plant" and fold(meaning.name) == fold(old):
                for row in range(max(view.top - 1, 0), view.first):  # a header may take two rows
                    name, unit = split_unit(view.cell(row, column), {fold(old): old})
                    if fold(name) == fold(old):
                        changes.setdefault(row, {})[column] = f"{new} [{unit}]" if unit else new
            elif meaning.column.refers in kinds or meaning.column is sheets.PLANTS.column("Plant"):
                for row in range(view.first, view.end):
                    if fold(shown(view.cell(row, column))) == fold(old):
                        changes.setdefault(row, {})[column] = new
        book = with_cells(view, changes) if changes else book
    return book
