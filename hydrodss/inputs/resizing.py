"""A quick change that gives an asset another capacity, or takes it away. It edits the study and its forecast."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from hydrodss.cells.book import Book, Cell
from hydrodss.cells.declaration import Sheet
from hydrodss.cells.problems import fold, refusal, suggestion
from hydrodss.cells.reading import shown
from hydrodss.cells.tidy import tidied
from hydrodss.inputs.assets import LISTED_IN, name_in, table_in, with_lines
from hydrodss.inputs.overlay.table import Line, SheetTable, cell_of
from hydrodss.project.case import WITHOUT, QuickChange
from hydrodss.study import sheets
from hydrodss.study.catalogue import EQUIPMENT
from hydrodss.study.model.items import Item, highest, named
from hydrodss.study.model.study import Study
from hydrodss.study.schema.limit_kinds import GUIDE, MAX_GENERATION

PLACE, TIE = "Quick change", "market"
# The columns that are in proportion to an asset's size, and those that need only stay within it.
SIZES = {"plant": ("Max turbine flow", "Max generation"), "thermal plant": ("Max",), "line": ("Max",)}
SIZES |= {"waterway": ("Max",)} | {each.kind: each.sizes for each in EQUIPMENT}
WITHIN = {"thermal plant": ("Min",), "waterway": ("Min",)} | {each.kind: each.within_size for each in EQUIPMENT}


def ties_of(study: Study) -> list[Item]:
    """Each market that has limits, rated at the highest of them."""
    ties = []
    for k, market in enumerate(study.power.markets):
        limits = [highest(each, slice(None)) for each in (market.import_limit, market.export_limit) if each.entries]
        if limits:
            ties.append(Item(TIE, market.name, k, {}, max(limits)))
    return ties


def asset_named(study: Study, name: str) -> Item:
    """A plant's name means the plant, and a market's its tie."""
    assets = [item for item in study.items if item.kind in LISTED_IN]
    found = named(assets, name) or named(ties_of(study), name)
    if not found:
        raise refusal(PLACE, f"The study has no asset '{name}'. {suggestion(name, [each.name for each in assets])}")
    if found[0].kind not in ("plant", found[-1].kind):
        raise refusal(PLACE, f"'{name}' is both a {found[0].kind} and a {found[-1].kind}. Rename one of them.")
    return found[0]


@dataclass
class _Editing:
    """One workbook's rows about one asset."""

    book: Book
    name: str

    def lines(self, sheet: Sheet, column: str = "") -> Iterator[Line]:
        for line in table_in(self.book, sheet).lines:
            if fold(shown(cell_of(line, column)) if column else name_in(sheet, line)) == fold(self.name):
                yield line

    def put(self, line: Line, key: str, cell: Cell) -> None:
        place = line[key].place
        assert place and place.row is not None and place.column is not None
        self.book = self.book.with_cell(place.sheet, place.row, place.column, cell)

    def scale(self, line: Line, columns: list[str] | tuple[str, ...], factor: float) -> None:
        for key in line.keys() & set(map(fold, columns)):
            if isinstance(cell := line[key].cell, float):
                self.put(line, key, cell * factor)

    def clear(self, line: Line) -> None:
        for key in line:
            self.put(line, key, None)


def resized(study: Study, change: QuickChange) -> tuple[Book, Book | None]:
    """The study's cells and the forecast's. Raises InputError."""
    item = asset_named(study, change.where)
    if item.kind == TIE and change.factor == 0:
        raise refusal(PLACE, f"To close {item.name}, give the case rows of 0 in Ties, for Import and for Export.")
    inputs, forecast = (book and _edited(study, book, item, change) for book in (study.book, study.forecast))
    assert inputs
    if item.kind == "plant" and change.factor == 0:
        inputs = with_lines(inputs, _shut(study, item, change), study.settings.currency)[0]
    return inputs, forecast


def _edited(study: Study, book: Book, item: Item, change: QuickChange) -> Book:
    editing, factor = _Editing(tidied(book, sheets.SHEETS), item.name), change.factor
    if item.kind == TIE:
        return _with_tie(editing, study, factor)
    sheet = LISTED_IN[item.kind]
    if item.kind == "plant" and factor == 0:
        return _without_limits(editing, change)
    _scale_units(editing, study, factor)
    by_block = ["All", *study.blocks.names] if sheet.spreads else []
    for line in list(editing.lines(sheet)):
        editing.scale(line, [*SIZES[item.kind], *by_block], factor)
        editing.scale(line, WITHIN.get(item.kind, ()), min(factor, 1))
    for other, column in ((sheets.OUTAGES, "MW out"), (sheets.START, "Stock")):
        for line in list(editing.lines(other, "Plant")):
            editing.scale(line, [column], min(factor, 1))
    for line in list(editing.lines(sheets.CURVES)) if item.kind == "plant" else ():
        editing.scale(line, ["Flow", "Generation"], factor)
    for line in list(editing.lines(sheets.LIMITS)) if item.kind == "plant" else ():
        if fold(shown(cell_of(line, "Limit"))) == fold(MAX_GENERATION.name):
            editing.scale(line, ["Value"], factor)
    for record in (each for kind in EQUIPMENT if kind.kind == item.kind for each in kind.more_sheets if each.spreads):
        for line in table_in(editing.book, record).lines:
            editing.scale(line, [item.name], factor)
    return editing.book


def _with_tie(editing: _Editing, study: Study, factor: float) -> Book:
    """Forward trade shrinks with a tie, since it must fit in it."""
    for sheet, by in ((sheets.TIES, factor), (sheets.FORWARD, min(factor, 1))):
        for line in list(editing.lines(sheet, "Market")):
            editing.scale(line, ["All", *study.blocks.names], by)
    return editing.book


def _scale_units(editing: _Editing, study: Study, factor: float) -> None:
    """Each unit of a plant or a pump grows with it, and loses the same head at its own full flow."""
    own = [unit for unit in study.units if fold(unit.row["Plant"]) == fold(editing.name) and factor]
    typed = {unit.row["Unit"] for unit in own}
    for sheet, names, columns, power in (
        (sheets.UNITS, typed, ["Min generation", "Max generation", "Rough from", "Rough to"], 1),
        (sheets.EFFICIENCY, typed, ["Flow"], 1),
        (sheets.OUTAGES, {unit.name for unit in own}, ["MW out"], 1),
        (sheets.PENSTOCKS, {fold(unit.row["Penstock"]) for unit in own if unit.row["Penstock"]}, ["Loss factor"], -2),
    ):
        for line in [line for name in names for line in replace(editing, name=name).lines(sheet)]:
            editing.scale(line, columns, factor**power)


def _without_limits(editing: _Editing, change: QuickChange) -> Book:
    """A station that is shut owes no generation. A plant that is gone has no limits, and its spill costs nothing."""
    is_gone = change.what == WITHOUT
    for line in list(editing.lines(sheets.LIMITS)):
        if is_gone or "generation" in fold(shown(cell_of(line, "Limit"))):
            editing.clear(line)
    for line in list(editing.lines(sheets.SPILLWAYS)) if is_gone else ():
        editing.clear(line)
    for line in list(editing.lines(sheets.PLANTS)) if is_gone else ():
        editing.scale(line, ["Spill cost", "Pond"], 0)
    return editing.book


def _shut(study: Study, item: Item, change: QuickChange) -> SheetTable:
    """The limits by which a plant generates nothing and, if it is gone, passes on all that reaches it."""
    plant = study.plants[item.index]
    rows: list[tuple[Cell, ...]] = [(plant.name, MAX_GENERATION.name, 0.0, "MW")]
    if change.what == WITHOUT and plant.min_storage < plant.max_storage:
        rows.append((plant.name, GUIDE.name, plant.start_storage, "cms-d"))
    table = SheetTable.of(sheets.LIMITS, (("Plant", "Limit", "Value", "Unit"), *rows))
    own = table_in(study.book, sheets.LIMITS).headers  # the rows have a Unit, which wins over that of any header
    return replace(table, headers=table.headers | {key: own[key] for key in table.headers.keys() & own.keys()})
