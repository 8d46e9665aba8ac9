"""A sheet's cells by header, so that the rows of two workbooks can be joined."""

from dataclasses import dataclass, field, replace

from hydrodss.cells.book import Book, Cell, SheetCells, cell_at, trimmed
from hydrodss.cells.declaration import Column, Kind, Sheet
from hydrodss.cells.headers import layout_of, split_unit
from hydrodss.cells.problems import Place, fold, refusal
from hydrodss.cells.reading import is_blank, shown
from hydrodss.cells.units import Unit, find_unit

Line = dict[str, "Typed"]  # a row's filled cells, by their folded headers


@dataclass(frozen=True)
class Typed:
    cell: Cell
    place: Place | None = None  # in the case's own workbook


@dataclass(frozen=True)
class Header:
    name: str
    unit: str = ""
    column: Column | None = None

    def __str__(self) -> str:
        return f"{self.name} [{self.unit}]" if self.unit else self.name


@dataclass(frozen=True)
class SheetTable:
    sheet: Sheet
    headers: dict[str, Header] = field(default_factory=dict)
    lines: list[Line] = field(default_factory=list)

    @classmethod
    def of(cls, sheet: Sheet, grid: SheetCells, title: str | None = None) -> "SheetTable":
        """With the sheet's `title`, each cell remembers where it stood."""
        layout = layout_of(sheet, grid, {})
        if layout is None:
            return cls(sheet)
        named = {fold(each.meaning.name if each.meaning else each.name): each for each in layout.headings if each.name}
        lines = [
            {
                key: Typed(cell, Place(title, row, heading.position, in_forecast=True) if title else None)
                for key, heading in named.items()
                if not is_blank(cell := cell_at(grid[row], heading.position))
            }
            for row in range(layout.first, layout.end)
        ]
        headers = {key: Header(each.name, each.unit, layout.column(each)) for key, each in named.items()}
        return cls(sheet, headers, [line for line in lines if line])

    def key(self, line: Line) -> tuple[str, ...]:
        """What the row is about. In the Study sheet, that is its setting."""
        if self.sheet.settings:
            return (fold(split_unit(cell_of(line, "Setting"))[0]),)
        return tuple(fold(shown(cell_of(line, name))) for name in self.sheet.key)

    def in_units_of(self, other: "SheetTable", currency: str) -> "SheetTable":
        """These rows under the headers of both tables."""
        factors = {
            key: _factor(self.sheet, header, other.headers[key], currency)
            for key, header in self.headers.items()
            if key in other.headers and any(key in line for line in self.lines)
        }
        lines = [{key: _scaled(typed, factors.get(key, 1.0)) for key, typed in line.items()} for line in self.lines]
        return SheetTable(self.sheet, other.headers | self.headers | other.headers, lines)

    def with_lines(self, lines: list[Line]) -> "SheetTable":
        return replace(self, lines=lines)

    def grid(self) -> SheetCells:
        rows = [[line[key].cell if key in line else None for key in self.headers] for line in self.lines]
        return trimmed([[str(header) for header in self.headers.values()], *rows])

    def origins(self, title: str) -> dict[Place, Place]:
        """For cells of `grid`, their places in the case's own workbook."""
        return {
            Place(title, 1 + row, column, in_forecast=True): place
            for row, line in enumerate(self.lines)
            for column, key in enumerate(self.headers)
            if key in line and (place := line[key].place)
        }


def only(book: Book, *kept: Sheet) -> Book:
    titles = {fold(sheet.name) for sheet in kept}
    return Book(book.name, {title: book.sheets[title] for title in book.sheets if fold(title) in titles})


def without(book: Book, *dropped: Sheet) -> Book:
    titles = {fold(sheet.name) for sheet in dropped}
    return replace(book, sheets={title: book.sheets[title] for title in book.sheets if fold(title) not in titles})


def cell_of(line: Line, header: str) -> Cell:
    return line[fold(header)].cell if fold(header) in line else None


def _scaled(typed: Typed, factor: float) -> Typed:
    return replace(typed, cell=typed.cell * factor) if isinstance(typed.cell, float) else typed


def _factor(sheet: Sheet, given: Header, wanted: Header, currency: str) -> float:
    column = given.column
    if fold(given.unit) == fold(wanted.unit) or column is None or column.kind is not Kind.NUMBER:
        return 1.0
    place = Place(sheet.name, in_forecast=True)
    if column.quantity:
        try:
            one, other = (find_unit(h.unit, column.quantity, currency) if h.unit else Unit() for h in (given, wanted))
        except ValueError as fault:
            raise refusal(place, str(fault)) from None
        if one.basis is other.basis:
            return one.factor / other.factor
    raise refusal(place, f"The forecast has '{wanted}' and the case has '{given}'. Use the forecast's header.")
