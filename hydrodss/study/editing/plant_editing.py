"""Edits that concern a plant as a whole: adding one, and renaming it wherever it is named."""

from itertools import count

from hydrodss.cells.book import Book, Cell
from hydrodss.cells.editing import Block, Entered, add_sheet, enter, insert_rows, with_cells
from hydrodss.cells.headers import split_unit
from hydrodss.cells.problems import fold
from hydrodss.cells.reading import is_blank, shown
from hydrodss.cells.typed_text import Region
from hydrodss.study import sheets
from hydrodss.study.editing.sheet_view import SheetView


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
    kinds = ["plant", "stock", "unit", "item"]
    if fold(old) not in basins:
        kinds.append("variable")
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
