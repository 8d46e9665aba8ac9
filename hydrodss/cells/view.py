"""What an edit needs to know of the sheet that it is made in."""

from collections.abc import Mapping
from typing import Protocol

from hydrodss.cells.book import Book, Cell, SheetCells
from hydrodss.cells.declaration import Column, Sheet
from hydrodss.cells.headers import Meaning


class View(Protocol):
    book: Book
    title: str
    grid: SheetCells
    sheet: Sheet | None  # None for a sheet of the user's own

    @property
    def width(self) -> int: ...

    @property
    def top(self) -> int:
        """The header row."""

    @property
    def first(self) -> int:
        """The first row below the headers."""

    @property
    def headed(self) -> Mapping[int, Meaning]:
        """The columns that have a known header."""

    @property
    def offered(self) -> Mapping[int, Meaning]:
        """Declared columns that the sheet lacks, each in an empty column."""

    @property
    def offered_settings(self) -> Mapping[int, Column]:
        """Declared settings that the sheet lacks, each in an empty row."""

    def cell(self, row: int, column: int) -> Cell: ...

    def column(self, row: int, column: int) -> Column | None:
        """The declaration of what the cell holds."""

    def position(self, name: str) -> int | None: ...

    def header(self, column: Column, name: str = "") -> str: ...

    def showing(self, book: Book) -> "View":
        """The same sheet of an edited book."""
