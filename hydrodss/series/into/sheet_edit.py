"""Writing figures into one sheet of a book, leaving its titles, notes and other cells as they are."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from hydrodss.cells.book import Book, Cell
from hydrodss.cells.declaration import Sheet
from hydrodss.cells.headers import layout_of
from hydrodss.cells.problems import fold
from hydrodss.cells.units import Quantity, Unit, find_unit


class SheetEdit:
    """Rows keep their numbers in the book until `book` puts them in order."""

    def __init__(self, book: Book, sheet: Sheet, names: Mapping[str, Sequence[str]], currency: str) -> None:
        self._book, self._currency = book, currency
        self.title = book.title_of(sheet.name) or sheet.name
        grid = book.sheets.get(self.title, ())
        layout = layout_of(sheet, grid, names)
        self._rows: list[list[Cell]] = [list(row) for row in grid] if layout else [[]]
        self._top, self._first, self._end = (layout.top, layout.first, layout.end) if layout else (0, 1, 1)
        self._width = max(map(len, self._rows))
        headings = [heading for heading in layout.headings if heading.name] if layout else []
        self._columns = {fold(each.meaning.name if each.meaning else each.name): each for each in headings}
        self._positions = {name: heading.position for name, heading in self._columns.items()}
        self._units = {name: heading.unit for name, heading in self._columns.items()}
        self._body = dict.fromkeys(range(self._first, self._end))

    def has(self, name: str) -> bool:
        return fold(name) in self._positions

    def unit_text(self, name: str) -> str:
        return self._units.get(fold(name), "")

    def add_column(self, name: str, unit: str = "") -> None:
        """Unless the sheet has it."""
        if not self.has(name):
            self._positions[fold(name)], self._units[fold(name)] = self._width, unit
            self._width += 1
            self.put(self._top, name, f"{name} [{unit}]" if unit else name)

    def unit(self, name: str, quantity: Quantity) -> Unit:
        text = self.unit_text(name)
        return find_unit(text, quantity, self._currency) if text else Unit()

    def add_row(self, cells: Mapping[str, Cell]) -> int:
        self._rows.append([])
        self._body[len(self._rows) - 1] = None
        for name, cell in cells.items():
            self.put(len(self._rows) - 1, name, cell)
        return len(self._rows) - 1

    def remove_row(self, row: int) -> None:
        del self._body[row]

    def put(self, row: int, name: str, cell: Cell) -> None:
        cells, position = self._rows[row], self._positions[fold(name)]
        cells += [None] * (position + 1 - len(cells))
        cells[position] = cell

    def book(self, order: Callable[[int], float] = float) -> Book:
        below = self._rows[self._end : len(self._book.sheets.get(self.title, ()))]
        rows = [*self._rows[: self._first], *(self._rows[n] for n in sorted(self._body, key=order)), *below]
        return replace(self._book, sheets={**self._book.sheets, self.title: tuple(map(tuple, rows))})


def rounded(figure: float) -> float:
    """Enough digits for any gauge, without the noise of a unit's factor."""
    return float(f"{figure:.10g}")
