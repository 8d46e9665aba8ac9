"""Finding a sheet's table among its titles and footnotes, and what each header stands for."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from hydrodss.cells.book import Book, Cell, SheetCells, cell_at
from hydrodss.cells.declaration import Column, Kind, Sheet, Spread
from hydrodss.cells.problems import fold, visible
from hydrodss.cells.reading import is_blank, is_figure, shown
from hydrodss.cells.units import is_unit

USERS_COLUMNS = {"note", "notes", "comment", "comments", "remark", "remarks"}
SEARCHED_ROWS = 50

_NO_UNIT = {"-", "–", "—", "unit", "units", "unit:", "units:", "name", "text", "date", "month", "yyyy-mm-dd"}
_FOOTNOTE = re.compile(r"(notes?|sources?|comments?|remarks?|n\.?b\.?) ?:|[*†] ?\S|# ", re.IGNORECASE)
_STARRED_NAME = re.compile(r"[*†]\w\S*( \S+){0,2}(?<!\.)")
_SUMS, _MEANS = {"total", "totals", "sum", "grand total"}, {"mean", "average"}


@dataclass(frozen=True)
class Meaning:
    """A declared column, or the part of a spread that one header fills."""

    name: str
    column: Column
    spread: Spread | None = None
    positions: tuple[int, ...] = ()  # the plants or blocks that it fills


@dataclass(frozen=True)
class Heading:
    """What stands over one column, in one row or two."""

    position: int
    name: str
    unit: str
    meaning: Meaning | None

    @property
    def is_users(self) -> bool:
        return self.meaning is None and fold(self.name) in USERS_COLUMNS


@dataclass(frozen=True)
class Layout:
    """Where a sheet's table lies. Rows count from 0."""

    sheet: Sheet
    top: int  # the header row
    first: int  # the row below the header and its units
    end: int  # the row after the last of the table; footnotes and totals follow
    headings: tuple[Heading, ...]  # one for every column of the sheet

    def position(self, name: str) -> int | None:
        return next((each.position for each in self.headings if each.meaning and each.meaning.name == name), None)

    def column(self, heading: Heading) -> Column | None:
        """The declaration of a column, taking a header that is not known for a plant's, a block's or a trace's."""
        if heading.meaning:
            return heading.meaning.column
        return self.sheet.spreads[0].column if self.sheet.spreads and heading.name and not heading.is_users else None


def meanings(sheet: Sheet, names: Mapping[str, Sequence[str]]) -> dict[str, Meaning]:
    """Every header that the sheet may have, by its folded name."""
    known = []
    for spread in sheet.spreads:
        members = names.get(spread.over, ())
        known += [Meaning(spread.prefix + name, spread.column, spread, (n,)) for n, name in enumerate(members)]
        if spread.whole:
            known.append(Meaning(spread.whole, spread.column, spread, tuple(range(len(members)))))
    known += [Meaning(column.name, column) for column in sheet.columns]
    return {fold(meaning.name): meaning for meaning in known}


def split_unit(cell: Cell, known: Mapping[str, object] | None = None) -> tuple[str, str]:
    """A header's name and the unit in its brackets. A known name keeps brackets of its own."""
    text = " ".join(visible(shown(cell)).split())
    if (known and fold(text) in known) or not text.endswith(("]", ")")) or len(text) > 300:
        return text, ""
    match = re.fullmatch(r"(.*?) ?\[([^\[\]]*)\]", text) or re.fullmatch(r"(.*?) ?\(((?:[^()]|\([^()]*\))*)\)", text)
    return (match[1], match[2].strip()) if match else (text, "")


def setting_named(cell: Cell, settings: Sequence[Column]) -> Column | None:
    """The setting that a cell names, with or without a unit."""
    name = fold(split_unit(cell)[0])
    return next((setting for setting in settings if fold(setting.name) == name), None)


def header_row(grid: SheetCells, known: Mapping[str, Meaning]) -> int | None:
    """The row with the most known headers; rows above it are titles. None for an empty sheet."""
    filled = islice((number for number, row in enumerate(grid) if not all(map(is_blank, row))), SEARCHED_ROWS)

    def merit(number: int) -> tuple[int, int]:
        names = {fold(split_unit(cell, known)[0]) for cell in grid[number] if isinstance(cell, str)} - {""}
        matches = len(names & known.keys())
        has_figures = any(map(is_figure, grid[number]))
        return matches, sum(not is_unit(name) for name in names) if not has_figures else 0

    return max(filled, key=merit, default=None)


def _unit_in(cell: Cell) -> str | None:
    """The unit in a cell that holds nothing else; empty for a mark that there is none."""
    name, unit = split_unit(cell)
    text = " ".join(shown(cell).split())
    if not name and not is_figure(unit):
        return "" if fold(unit) in _NO_UNIT else unit
    return "" if fold(text) in _NO_UNIT else text if is_unit(text) else None


def layout_of(sheet: Sheet, grid: SheetCells, names: Mapping[str, Sequence[str]]) -> Layout | None:
    """None for an empty sheet. `names` are the plants and blocks that may head its columns."""
    known = meanings(sheet, names)
    top = header_row(grid, known)
    if top is None:
        return None
    above = grid[top - 1] if top else ()
    second = next((n for n in range(top + 1, min(top + 3, len(grid))) if not all(map(is_blank, grid[n]))), None)
    below = grid[second] if second and _continues_header(grid[top], grid[second], known) else ()
    headings = tuple(
        _heading(n, cell_at(above, n), cell_at(grid[top], n), cell_at(below, n), known)
        for n in range(max(map(len, grid)))
    )
    first, end = (second if second and below else top) + 1, len(grid)
    while end > first and _is_under_table(sheet, grid, end - 1, headings):
        end -= 1
    return Layout(sheet, top, first, end, headings)


def _joined(upper: Cell, lower: Cell, known: Mapping[str, Meaning]) -> Meaning | None:
    """The column that two cells name together, such as Storage over Min."""
    one, other = split_unit(upper, known)[0], split_unit(lower, known)[0]
    return (known.get(fold(f"{one} {other}")) or known.get(fold(f"{other} {one}"))) if one and other else None


def _continues_header(header: Sequence[Cell], row: Sequence[Cell], known: Mapping[str, Meaning]) -> bool:
    """Whether the row holds units, or the rest of the headers. A lone name such as (North) is data."""
    telling = False
    for n, cell in enumerate(row):
        upper = cell_at(header, n)
        if is_blank(cell):
            continue
        meaning = known.get(fold(split_unit(upper, known)[0]))
        if is_figure(cell):
            return False
        if _joined(upper, cell, known) or (meaning is None and fold(split_unit(cell, known)[0]) in known):
            telling = True
        elif _unit_in(cell) is not None:
            number = meaning is None or meaning.column.kind in (Kind.NUMBER, Kind.COUNT)
            telling |= number and not is_blank(upper)
        elif cell != upper and not is_blank(upper) and fold(shown(upper)) not in USERS_COLUMNS:
            return False
    # A header merged over two rows appears in both.
    repeated = len(row) > 1 and all(is_blank(cell) or cell == cell_at(header, n) for n, cell in enumerate(row))
    return telling or repeated


def _heading(position: int, above: Cell, cell: Cell, below: Cell, known: Mapping[str, Meaning]) -> Heading:
    name, unit = split_unit(cell, known)
    stem, _, last = name.rpartition(" ")
    if not unit and fold(name) not in known and fold(stem.rstrip(",")) in known and is_unit(last):
        name, unit = stem.rstrip(","), last
    meaning = known.get(fold(name))
    lower, lower_unit = split_unit(below, known)
    upper, upper_unit = split_unit(above, known)
    if joined := _joined(cell, below, known) or (None if meaning else known.get(fold(lower))):
        return Heading(position, joined.name, lower_unit or unit or _unit_in(cell) or "", joined)
    own_row = _unit_in(below) if not is_blank(below) else ""
    if unit and own_row and fold(unit) != fold(own_row):
        unit = f"{unit} and {own_row}"  # refused as a unit, since one of the two is wrong
    unit = unit or own_row or ""
    if joined := _joined(above, cell, known) if meaning is None else None:
        return Heading(position, joined.name, unit or upper_unit, joined)
    if not name and (fold(upper) in known or fold(upper) in USERS_COLUMNS):
        return Heading(position, upper, unit or upper_unit, known.get(fold(upper)))
    group_unit = upper_unit if is_unit(upper_unit) else shown(above).strip() if is_unit(shown(above)) else ""
    return Heading(position, name, unit or (group_unit if name else ""), meaning)


def is_footnote(cell: Cell) -> bool:
    """Text that says of itself that it is a note."""
    return isinstance(cell, str) and bool(_FOOTNOTE.match(cell.strip()))


def _is_under_table(sheet: Sheet, grid: SheetCells, number: int, headings: Sequence[Heading]) -> bool:
    """Whether a last row is empty, a footnote or a row of totals."""
    filled = [(headings[n], cell) for n, cell in enumerate(grid[number]) if not is_blank(cell)]
    if not filled:
        return True
    heading, cell = filled[0]
    if not isinstance(cell, str) or heading.meaning is None:
        return len(filled) == 1 and not heading.name and is_footnote(cell)
    label = fold(cell).rstrip(":")
    if len(filled) > 1 and heading.meaning.name != "Area" and cell != cell_at(grid[number - 1], heading.position):
        return label in _SUMS or (label in _MEANS and heading.meaning.name in ("When", "Date"))
    if len(filled) > 1:
        return False
    if sheet.name_makes_a_row and not all(map(is_blank, grid[number - 1])):
        return is_footnote(cell) and not _STARRED_NAME.fullmatch(cell.strip())
    return is_footnote(cell) or (len(cell.split()) > 3 and heading.meaning.column.kind is not Kind.NUMBER)


def names_given(book: Book, sheet: Sheet) -> list[str]:
    grid = book.sheets.get(book.title_of(sheet.name) or "", ())
    layout = layout_of(sheet, grid, {})
    position = layout.position(sheet.key[0]) if layout else None
    if layout is None or position is None:
        return []
    cells = (cell_at(row, position) for row in grid[layout.first : layout.end])
    return [" ".join(shown(cell).split()) for cell in cells if not is_blank(cell)]


def layouts_of(book: Book, declared: Sequence[Sheet]) -> dict[str, Layout]:
    """The table of each declared sheet, by its title in the book, without reading its rows."""
    by_name = {fold(sheet.name): sheet for sheet in declared}
    names = {sheet.defines: names_given(book, sheet) for sheet in declared if sheet.defines}
    found = {
        title: layout_of(by_name[fold(title)], grid, names)
        for title, grid in book.sheets.items()
        if fold(title) in by_name
    }
    return {title: layout for title, layout in found.items() if layout}
