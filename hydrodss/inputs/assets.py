"""A case's new assets. They are there to stay, so their rows join the study's own, and hold in the normal year too."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches

from hydrodss.cells.book import Book
from hydrodss.cells.declaration import Overlay, Sheet
from hydrodss.cells.headers import layout_of
from hydrodss.cells.problems import Place, Problem, fold
from hydrodss.cells.reading import as_when, shown
from hydrodss.cells.tidy import tidied
from hydrodss.inputs.overlay.table import Line, SheetTable, cell_of
from hydrodss.study import sheets
from hydrodss.study.catalogue import EQUIPMENT
from hydrodss.study.model.study import Study

# The sheet that lists each kind of item.
LISTED_IN = {
    "plant": sheets.PLANTS,
    "thermal plant": sheets.THERMAL,
    "line": sheets.LINES,
    "waterway": sheets.WATERWAYS,
}
LISTED_IN |= {each.kind: each.sheet for each in EQUIPMENT}
# Sheets whose rows describe the asset that their first key names, and those that have a column for each.
DESCRIBING = (sheets.CURVES, sheets.LEVELS, sheets.SPILLWAYS, sheets.LIMITS, sheets.END_VALUES, sheets.TAILWATER)
DESCRIBING_TOO = tuple(sheet for each in EQUIPMENT for sheet in each.more_sheets if sheet.key)
BY_PLANT = (sheets.INFLOWS, sheets.EVAPORATION)
SLIP = 0.8  # how like another a name is, if it may be a slip for that


@dataclass
class Added:
    inputs: Book
    changes: Book  # what is left of them; its cells keep their places
    names: list[str] = field(default_factory=list)
    doubts: list[Problem] = field(default_factory=list)
    origins: dict[Place, Place] = field(default_factory=dict)

    def traced(self, problem: Problem) -> Problem:
        """At its cell in the case's changes, or else at its row there."""
        row = replace(problem.place, column=None)
        return replace(problem, place=self.origins.get(problem.place, self.origins.get(row, problem.place)))

    def move(self, table: SheetTable, lines: Sequence[Line], currency: str, staying: str = "") -> None:
        """`staying` is a column that the changes keep too."""
        if not lines:
            return
        self.inputs, origins = with_lines(self.inputs, table.with_lines(list(lines)), currency)
        self.origins |= origins
        for place in (typed.place for line in lines for key, typed in line.items() if key != staying):
            assert place and place.row is not None and place.column is not None
            self.changes = self.changes.with_cell(place.sheet, place.row, place.column, None)
        if not any(line.keys() - {staying} for line in table_in(self.changes, table.sheet).lines):
            title = self.changes.title_of(table.sheet.name)
            self.changes = replace(
                self.changes, sheets={t: grid for t, grid in self.changes.sheets.items() if t != title}
            )


def table_in(book: Book, sheet: Sheet) -> SheetTable:
    title = book.title_of(sheet.name) or ""
    return SheetTable.of(sheet, book.sheets.get(title, ()), title)


def with_lines(book: Book, new: SheetTable, currency: str) -> tuple[Book, dict[Place, Place]]:
    """The book with more rows in a sheet, in that sheet's units; and where their cells, and the rows, came from."""
    sheet, title = new.sheet, book.title_of(new.sheet.name) or new.sheet.name
    grid, used = book.sheets.get(title, ()), {key for line in new.lines for key in line}
    new = SheetTable(sheet, {key: header for key, header in new.headers.items() if key in used}, new.lines)
    layout = layout_of(sheet, grid, {})
    top, end = (layout.top, layout.end) if layout else (len(grid), len(grid) + 1)
    columns = {fold(h.meaning.name if h.meaning else h.name): h.position for h in (layout.headings if layout else ())}
    lines = new.in_units_of(SheetTable.of(sheet, grid), currency).lines
    book = replace(book, sheets={**book.sheets, title: (*grid[:end], *[()] * len(lines), *grid[end:])})
    origins = {}
    for column, key in enumerate([key for key in new.headers if key not in columns], max(map(len, grid), default=0)):
        columns[key], book = column, book.with_cell(title, top, column, str(new.headers[key]))
    for row, line in enumerate(lines, end):
        for key, typed in line.items():
            book = book.with_cell(title, row, columns[key], typed.cell)
            if typed.place:
                origins[Place(title, row, columns[key])] = typed.place
                origins.setdefault(Place(title, row), typed.place)
    return book, origins


def with_new_assets(study: Study, changes: Book) -> Added:
    """A new name with too little beside it stays in the changes, where it is refused as a slip."""
    added, currency = Added(study.book, tidied(changes, sheets.SHEETS)), study.settings.currency
    for kind, sheet in LISTED_IN.items():
        table = table_in(added.changes, sheet)
        whole = {
            table.key(line) for line in table.lines if _is_new(study, kind, table, line) and _is_whole(sheet, line)
        }
        lines = [line for line in table.lines if table.key(line) in whole]
        added.names += dict.fromkeys(name_in(sheet, line) for line in lines)
        added.doubts += _near_names(study, kind, sheet, lines)
        added.move(table, lines, currency)
    new = set(map(fold, added.names))
    for sheet in (*DESCRIBING, *DESCRIBING_TOO):
        table = table_in(added.changes, sheet)
        added.move(table, [line for line in table.lines if table.key(line)[0] in new], currency)
    for sheet in BY_PLANT:
        table = table_in(added.changes, sheet)
        undated = [line for line in table.lines if new & line.keys() and not _is_dated(line)]
        added.move(
            table, [{key: line[key] for key in line if key in {*new, "when"}} for line in undated], currency, "when"
        )
    return added if added.names else Added(study.book, changes)


def name_in(sheet: Sheet, line: Line) -> str:
    """Of the item that a row lists."""
    if sheet is sheets.LINES:
        return shown(cell_of(line, "Name")) or f"{shown(cell_of(line, 'From'))} to {shown(cell_of(line, 'To'))}"
    return shown(cell_of(line, sheet.key[0]))


def _near_names(study: Study, kind: str, sheet: Sheet, lines: Sequence[Line]) -> Iterator[Problem]:
    """A whole row under a misspelt name would add a twin, where a change was meant."""
    known = {fold(item.name): item.name for item in study.items if item.kind == kind and sheet is not sheets.LINES}
    for name, line in {name_in(sheet, line): line for line in reversed(lines)}.items():
        near, place = get_close_matches(fold(name), known, 1, SLIP), line[fold(sheet.key[0])].place
        if near and place and not fold(name).startswith(near[0]):
            yield Problem("warning", place, f"This adds {name}. To change {known[near[0]]} instead, spell it so.")


def _is_new(study: Study, kind: str, table: SheetTable, line: Line) -> bool:
    key = table.key(line)
    if table.sheet is sheets.LINES:  # a row with no Name means the line that is there
        beside = [each for each in study.power.lines if (fold(each.source), fold(each.target)) == key[:2]]
        return not any(key[2] in ("", fold(each.name)) for each in beside)
    return bool(key[0]) and key[0] not in {fold(item.name) for item in study.items if item.kind == kind}


def _is_whole(sheet: Sheet, line: Line) -> bool:
    needed = [column.name for column in sheet.columns if column.required or column.name == "Max"]
    return all(fold(name) in line for name in needed) and (sheet.overlay is Overlay.CELLS or not _is_dated(line))


def _is_dated(line: Line) -> bool:
    try:
        return "when" in line and as_when(line["when"].cell, timed=True).dated
    except ValueError:
        return True  # reading it will name the cell
