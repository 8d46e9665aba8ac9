"""What changed between two versions of a workbook, cell by cell."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from hydrodss.cells import reading
from hydrodss.cells.book import Book, Cell, SheetCells, cell_at
from hydrodss.cells.declaration import Column, Kind, Overlay, Sheet
from hydrodss.cells.headers import Heading, Layout, layouts_of, split_unit
from hydrodss.cells.problems import Place, fold
from hydrodss.cells.tidy import tidied


@dataclass(frozen=True)
class Difference:
    """`was` is None for what was added and `now` for what was removed, whose place is in the old workbook."""

    place: Place
    about: str
    was: Cell
    now: Cell


@dataclass(frozen=True)
class _Table:
    title: str
    grid: SheetCells
    layout: Layout
    columns: dict[tuple[str, int], Heading]  # by name, and by how many of that name came before

    @classmethod
    def of(cls, title: str, grid: SheetCells, layout: Layout) -> "_Table":
        columns: dict[tuple[str, int], Heading] = {}
        before: dict[str, int] = defaultdict(int)
        for heading in layout.headings:
            name = fold(heading.name)
            if name or any(not reading.is_blank(cell_at(row, heading.position)) for row in grid[layout.first :]):
                columns[name, before[name]] = heading
                before[name] += 1
        return cls(title, grid, layout, columns)

    def keys(self, number: int) -> list[tuple[Column, Cell]]:
        sheet = self.layout.sheet
        found = ((name, self.columns.get((fold(name), 0))) for name in _key_names(sheet))
        row = self.grid[number]
        return [(sheet.column(name), cell_at(row, heading.position) if heading else None) for name, heading in found]

    def rows(self) -> dict[tuple[str, ...], list[int]]:
        found = defaultdict(list)
        for number in range(self.layout.first, self.layout.end):
            if not all(map(reading.is_blank, self.grid[number])):
                found[tuple(_key_text(column, cell) for column, cell in self.keys(number))].append(number)
        return found

    def about(self, number: int) -> str:
        return ", ".join(reading.shown(cell).strip() for _, cell in self.keys(number) if not reading.is_blank(cell))

    def whole(self, number: int) -> tuple[Place, str, str]:
        """A row's place, what it is about, and its cells as one text."""
        filled = [(each, cell_at(self.grid[number], each.position)) for each in self.columns.values()]
        text = ", ".join(f"{each.name} {reading.shown(cell)}".strip() for each, cell in filled if cell is not None)
        return Place(self.title, number, filled[0][0].position), self.about(number) or "Row", text


def differences(old: Book, new: Book, declared: Sequence[Sheet]) -> list[Difference]:
    """In the new workbook's order. Rows are matched by what they are about, and columns by their names."""
    old, new = tidied(old, declared), tidied(new, declared)
    old_layouts, new_layouts = layouts_of(old, declared), layouts_of(new, declared)
    pairs: list[tuple[str, str]] = [(old.title_of(title) or "", title) for title in new.sheets]
    pairs += [(title, "") for title in old.sheets if not new.title_of(title)]
    found: list[Difference] = []
    for before, after in pairs:
        was, now = old.sheets.get(before, ()), new.sheets.get(after, ())
        if was == now:
            continue
        if before in old_layouts and after in new_layouts:
            tables = _Table.of(before, was, old_layouts[before]), _Table.of(after, now, new_layouts[after])
            changes = [*_header_differences(*tables), *_row_differences(*tables)]
            changes += _text_differences(after, _outside(was, tables[0].layout), _outside(now, tables[1].layout))
            found += sorted(changes, key=lambda each: (each.place.row or 0, each.place.column or 0))
        elif before in old_layouts or after in new_layouts:
            counts = _row_count(old_layouts.get(before)), _row_count(new_layouts.get(after))
            found += [Difference(Place(after or before), "Sheet", *counts)] if any(counts) else []
        else:
            found += _text_differences(after or before, _lines(was), _lines(now))
    return found


def _key_names(sheet: Sheet) -> tuple[str, ...]:
    dated = sheet.overlay is not Overlay.FORECAST_ONLY  # such a sheet's one date is a figure like the others
    periods = [column.name for column in sheet.columns if column.name in ("When", "Date") and dated]
    return tuple(dict.fromkeys([*sheet.key, *periods, *sheet.told_apart_by]))


def _key_text(column: Column, cell: Cell) -> str:
    if column.kind is Kind.WHEN and isinstance(cell, str):
        with suppress(ValueError):
            return fold(str(reading.as_when(cell, timed=True)))
    return fold(split_unit(cell)[0] if column.name == "Setting" else reading.shown(cell))


def _row_count(layout: Layout | None) -> str | None:
    count = layout.end - layout.first if layout else 0
    return f"{count:,} row{'s' * (count > 1)}" if count else None


def _header_differences(old: _Table, new: _Table) -> Iterator[Difference]:
    """A new unit changes every figure under it, and is told once."""
    for key, heading in new.columns.items():
        if key in old.columns and old.columns[key].unit != heading.unit:
            place = Place(new.title, new.layout.top, heading.position)
            yield Difference(place, f"{heading.name}, unit", old.columns[key].unit or None, heading.unit or None)


def _row_differences(old: _Table, new: _Table) -> Iterator[Difference]:
    old_rows, new_rows = old.rows(), new.rows()
    aligned = old.columns == new.columns
    kept: list[tuple[int, int]] = []
    for key in old_rows | new_rows:
        before, after = old_rows.get(key, []), new_rows.get(key, [])
        # Among rows about the same thing, those that are unchanged pair off first.
        unchanged: dict[tuple[Cell, ...], list[int]] = defaultdict(list)
        for number in reversed(before) if aligned else ():
            unchanged[old.grid[number]].append(number)
        same = {number: alike.pop() for number in after if (alike := unchanged.get(new.grid[number]))}
        taken = set(same.values())
        before, after = [n for n in before if n not in taken], [n for n in after if n not in same]
        kept += [*same.items(), *zip(after, before, strict=False)]
        for was, now in zip(before, after, strict=False):
            yield from _cell_differences(old, was, new, now)
        for place, about, text in map(old.whole, before[len(after) :]):
            yield Difference(place, about, text, None)
        for place, about, text in map(new.whole, after[len(before) :]):
            yield Difference(place, about, None, text)
    order = [was for _, was in sorted(kept)]
    if new.layout.sheet.ordered and order != sorted(order):
        orders = (
            ", ".join(table.about(n) for n in sorted(pair[side] for pair in kept))
            for side, table in ((1, old), (0, new))
        )
        yield Difference(Place(new.title), "Order of rows", *orders)


def _cell_differences(old: _Table, before: int, new: _Table, after: int) -> Iterator[Difference]:
    for key, heading in (old.columns | new.columns).items():
        was = cell_at(old.grid[before], old.columns[key].position) if key in old.columns else None
        now = cell_at(new.grid[after], heading.position) if key in new.columns else None
        was, now = (None if reading.is_blank(cell) else cell for cell in (was, now))
        if was != now and not _same(new.layout.column(heading), was, now):
            place = Place(new.title, after if key in new.columns else before, heading.position)
            label = "" if new.layout.sheet.settings and fold(heading.name) == "value" else heading.name
            yield Difference(place, ", ".join(filter(None, [new.about(after), label])) or "Cell", was, now)


def _same(column: Column | None, was: Cell, now: Cell) -> bool:
    """Spreadsheets keep 15 digits, and October is Oct."""
    if column and column.kind is Kind.WHEN:
        return _key_text(column, was) == _key_text(column, now)
    if isinstance(was, float) and isinstance(now, float):
        return abs(was - now) <= 1e-14 * abs(was)
    return reading.shown(was).split() == reading.shown(now).split()


def _lines(grid: SheetCells) -> dict[int, str]:
    lines = (" | ".join(reading.shown(cell) for cell in row if not reading.is_blank(cell)) for row in grid)
    return {number: line for number, line in enumerate(lines) if line}


def _outside(grid: SheetCells, layout: Layout) -> dict[int, str]:
    """Titles and footnotes."""
    return _lines(tuple(() if layout.top <= number < layout.end else row for number, row in enumerate(grid)))


def _text_differences(title: str, old: dict[int, str], new: dict[int, str]) -> list[Difference]:
    old_lines, new_lines = set(old.values()), set(new.values())
    gone = {number: line for number, line in old.items() if line not in new_lines}
    come = {number: line for number, line in new.items() if line not in old_lines}
    return [Difference(Place(title, n, 0), "Note", gone.get(n), come.get(n)) for n in sorted(gone | come)]
