"""A rule as the editor shows and builds it, from cells that may have faults."""

from collections.abc import Sequence
from typing import NamedTuple

from hydrodss.cells.book import Book, Cell
from hydrodss.cells.declaration import Sheet
from hydrodss.cells.editing import add_sheet, insert_rows, remove_rows, with_cells
from hydrodss.cells.problems import InputError, fold, refusal
from hydrodss.cells.rows import Row
from hydrodss.cells.units import UNITS, Basis, Quantity
from hydrodss.cells.when import ALWAYS
from hydrodss.study import sheets
from hydrodss.study.catalogue import EQUIPMENT
from hydrodss.study.editing.sheet_view import SheetView
from hydrodss.study.model.items import Item, named
from hydrodss.study.model.limits import KINDS_OF_TERM
from hydrodss.study.model.limits import sentence as sentence
from hydrodss.study.reading.blocks import read_blocks
from hydrodss.study.reading.plants import read_plants
from hydrodss.study.reading.power import read_power_system
from hydrodss.study.reading.reading import Reading
from hydrodss.study.reading.waterways import read_waterways
from hydrodss.study.schema.limits import EACH_BLOCK, RULE_TERMS, RULES
from hydrodss.study.schema.terms import CHARGING, GENERATION, STORED

TypedTerm = tuple[str, str, float]  # Item, Quantity, Factor


class TypedRule(NamedTuple):
    terms: list[TypedTerm]
    bound: str
    value: float
    unit: str
    holds: str
    penalty: float | None


def _reading(book: Book, forecast: Book | None = None) -> Reading:
    """With all that a rule may name."""
    reading = Reading(book, forecast, sheets.SHEETS)
    read_blocks(reading)
    read_plants(reading)
    read_waterways(reading)
    for each in EQUIPMENT:
        each.read(reading)
    read_power_system(reading)
    return reading


def _items(book: Book) -> list[Item]:
    try:
        return _reading(book).items
    except InputError:  # a sheet has so many faults that reading stopped
        return []


def rule_choices(book: Book) -> dict[str, tuple[str, ...]]:
    """Each item that a term may name, with its Quantities."""
    choices: dict[str, tuple[str, ...]] = {}
    for item in _items(book):
        choices[item.name] = tuple(dict.fromkeys([*choices.get(item.name, ()), *item.gauges]))
    return choices


def _quantities(terms: Sequence[TypedTerm], items: Sequence[Item]) -> list[Quantity]:
    found = set()
    for name, word, _ in terms:
        gauges = [item.gauges[word] for item in named(items, name) if word in item.gauges]
        usual = {GENERATION: Quantity.POWER, CHARGING: Quantity.POWER, STORED: Quantity.STORAGE}.get(
            word, Quantity.FLOW
        )
        found.add(gauges[0].quantity if gauges else usual)
    return [quantity for quantity in KINDS_OF_TERM if quantity in found]


def rule_units(terms: Sequence[TypedTerm], book: Book | None = None) -> list[str]:
    """Those that an undated Value may have. None if the terms are of unlike kinds, so that a Penalty is needed.

    Only with the book can a line's or a market's Flow be told from that of water.
    """
    items = _items(book) if book else []
    quantities = _quantities(terms, items)
    if len(quantities) != 1:
        return []
    own = [item.stock_unit for item in named(items, terms[0][0]) if item.stock_unit and len(terms) == 1]
    usual = [name for name, unit in UNITS[quantities[0]].items() if unit.basis is Basis.DIRECT]
    return list(dict.fromkeys([*(own if quantities[0] is Quantity.STOCK else ()), *usual]))


def _terms_of(name: str, rows: Sequence[Row]) -> list[TypedTerm]:
    return [(row["Item"], row["Quantity"], row["Factor"]) for row in rows if fold(row["Rule"]) == fold(name)]


def _unit(row: Row) -> str:
    return row["Unit"] or (row.sources["Value"].unit_text if "Value" in row.sources else "")


def rule_sentences(book: Book, forecast: Book | None = None) -> dict[str, str]:
    """By rule. Its rows follow one another, each with its period."""
    try:
        reading = _reading(book, forecast)
        all_terms = reading.rows(RULE_TERMS)
        rules = reading.groups(RULES)
    except InputError:
        return {}
    said: dict[str, list[str]] = {}
    for (name, bound), rows in rules.items():
        if terms := _terms_of(name, all_terms):
            quantities = _quantities(terms, reading.items)
            own_unit = quantities[0].value if len(quantities) == 1 else ""
            first, *others = rows
            whole = f"{sentence(terms, bound, first['Value'], _unit(first) or own_unit)}{_period(first)}"
            figures = [sentence([], bound, row["Value"], _unit(row) or own_unit) + _period(row) for row in others]
            mean = ", as a mean" if any(row["Holds"] != EACH_BLOCK for row in rows) else ""
            said.setdefault(name, []).append("; ".join([whole, *figures]) + mean)
    return {name: "; ".join(parts) for name, parts in said.items()}


def _period(row: Row) -> str:
    ends = [str(row[name]) for name in ("From", "To") if row[name] != ALWAYS]
    return f" ({' to '.join(ends)})" if ends else ""


def _own_row(name: str, rows: Sequence[Row]) -> Row | None:
    """The row that the dialog edits: the rule's first undated one, or else its first."""
    own = [row for row in rows if fold(row["Rule"]) == fold(name)]
    return min(own, key=lambda row: row["From"] != ALWAYS, default=None)


def rule_in(book: Book, name: str) -> TypedRule:
    reading = Reading(book, None, sheets.SHEETS)
    terms = _terms_of(name, reading.rows(RULE_TERMS))
    row = _own_row(name, reading.rows(RULES))
    if row is None:
        return TypedRule(terms, "Min", 0.0, "", EACH_BLOCK, None)
    return TypedRule(terms, row["Bound"], row["Value"], _unit(row), row["Holds"], row["Penalty"])


def with_rule(
    book: Book,
    name: str,
    terms: Sequence[TypedTerm],
    bound: str,
    value: float,
    holds: str = EACH_BLOCK,
    penalty: float | None = None,
    unit: str = "",
) -> Book:
    """The book with a new rule, or with new terms and figures for the row that `rule_in` gave."""
    row = _own_row(name, Reading(book, None, sheets.SHEETS).rows(RULES))
    cells: dict[str, Cell] = {"Rule": name, "Bound": bound, "Value": float(value), "Holds": holds}
    book = _with_row(book, RULES, cells | {"Penalty": penalty, "Unit": unit or None}, row.start.row if row else None)
    view = SheetView(book, RULE_TERMS.name)
    old = [n for n in range(view.first, view.next_row) if fold(str(view.value(n, "Rule") or "")) == fold(name)]
    if old:
        book = remove_rows(view, old)
    for item, quantity, factor in terms:
        book = _with_row(book, RULE_TERMS, {"Rule": name, "Item": item, "Quantity": quantity, "Factor": float(factor)})
    return book


def _with_row(book: Book, sheet: Sheet, cells: dict[str, Cell], row: int | None = None) -> Book:
    """Over that row, or in a new one. A column that the sheet lacks is added if it gets a figure."""
    view = SheetView(book, sheet.name)
    if view.sheet is None:
        raise refusal(
            view.title, f"This sheet is your own. Rename it, so that the program's {sheet.name} can be added."
        )
    view = SheetView(add_sheet(view), sheet.name)
    if row is None:
        row = view.next_row
        view = SheetView(insert_rows(view, row, 1), sheet.name)
    changes: dict[int, dict[int, Cell]] = {row: {}, view.top: {}}
    for name, cell in cells.items():
        column = view.position(name)
        if column is not None and (cell is not None or column in view.headed):
            changes[row][column] = cell
            if column not in view.headed:
                changes[view.top][column] = name
    return with_cells(view, changes)
