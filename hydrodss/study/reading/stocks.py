"""The stocks that equipment holds: their units, and today's amounts on a forecast's Start sheet."""

import math
from collections.abc import Sequence
from dataclasses import replace

from hydrodss.cells.problems import Place, fold, suggestion
from hydrodss.cells.rows import Percentage, Row
from hydrodss.cells.units import ENERGIES
from hydrodss.cells.units import Quantity as Q
from hydrodss.study.model.changes import Change
from hydrodss.study.model.stocks import Stock
from hydrodss.study.model.study import Study
from hydrodss.study.reading.reading import Reading

MWH = Q.STOCK.value
# Each unit that a stock may be counted in, with those that convert to it.
STOCK_UNITS = {
    MWH: ENERGIES | {"TWh": 1e6},
    "GJ": {"GJ": 1.0, "TJ": 1e3, "PJ": 1e6},
    "MMBtu": {"MMBtu": 1.0, "Dth": 1.0},
    "t": {"t": 1.0, "tonne": 1.0, "tonnes": 1.0, "kg": 1e-3, "kt": 1e3, "Mt": 1e6},
    "m3": {"m3": 1.0, "Sm3": 1.0, "L": 1e-3, "Mm3": 1e6, "MSm3": 1e6},
    "bbl": {"bbl": 1.0},
}
_KNOWN = {name: (unit, factor) for unit, factors in STOCK_UNITS.items() for name, factor in factors.items()}


def stock_unit(text: str, place: Place, reading: Reading) -> tuple[str, float]:
    """The unit that a stock typed in `text` is counted in, and the factor to that."""
    for name, found in _KNOWN.items():
        if fold(name) == fold(text.replace("³", "3")):
            return found
    reading.problems.error(place, f"'{text}' is not a known unit here. {suggestion(text, _KNOWN)}")
    return "", math.nan


def factor_of(row: Row, column: str, text: str, unit: str, reading: Reading) -> float:
    """To a stock's `unit`, from the one that the column's header names in `text`. With none, it is that unit."""
    if not text or not unit:
        return 1.0
    typed, factor = stock_unit(text, row.sources[column].place, reading)
    if typed not in ("", unit):
        message = f"This is in {text} by its header, but the stock is counted in {unit}."
        reading.problems.error(
            row.place(column), f"{message} Give it in {unit}; a header with no unit serves all stocks."
        )
    return factor


def header_unit(row: Row, column: str) -> str:
    return row.sources[column].unit_text if column in row.sources else ""


def _figure(row: Row, column: str, reading: Reading) -> float:
    if isinstance(row[column], Percentage):
        reading.problems.error(row.place(column), f"{column} is not a percentage. Give the figure itself.")
    return float(row[column])


def amount_in(row: Row, column: str, unit: str, reading: Reading) -> float:
    return _figure(row, column, reading) * factor_of(row, column, header_unit(row, column), unit, reading)


def price_in(row: Row, column: str, unit: str, reading: Reading) -> float:
    """Per unit of the stock."""
    money, _, per = (part.strip() for part in header_unit(row, column).partition("/"))
    if money and not per:
        reading.problems.error(row.sources[column].place, f"This is a price. Give its unit like [{money}/{unit}].")
    elif money:
        reading.reader.unit(f"{money}/{MWH}", row.sheet.column(column), row.sources[column].place, Q.ENERGY_PRICE)
    return _figure(row, column, reading) / factor_of(row, column, per, unit, reading)


def starting_at(stock: Stock, amount: float, place: Place, reading: Reading) -> Stock:
    if not stock.holds(amount):
        reading.problems.error(place, f"{amount:,.8g} lies outside {stock.range_text}. Correct it, or check its unit.")
    return replace(stock, start=min(max(amount, stock.least), stock.most))


def with_start_stocks(study: Study, rows: Sequence[Row], last: Row, is_later: bool, reading: Reading) -> Study:
    """`rows` are those of Start that name no plant. On a later day, the sheets' own starts no longer hold."""
    stocks = {fold(stock.name): stock for stock in study.other_stocks.values()}
    started = []
    for row in rows:
        if stock := stocks.pop(fold(row["Plant"]), None):
            started.append(_started(stock, row, str(study.steps[0].start), reading))
        elif not reading.problems.sheets_in_error() - {fold(row.sheet.name)}:
            advice = suggestion(row["Plant"], [each.name for each in study.stocks])
            reading.problems.error(row.place("Plant"), f"'{row['Plant']}' is not a known plant or stock. {advice}")
    for stock in stocks.values():
        if stock.carried and is_later and not stock.row.place(stock.start_column).in_forecast:
            message = f"{stock.name} is missing. Start must list every {stock.kind}: add a row with its Stock."
            reading.problems.error(last.place("Plant"), message)
    return study.with_stocks(started)


def _started(stock: Stock, row: Row, day: str, reading: Reading) -> Stock:
    """Storage will do for Stock, unless its header says that it is water."""
    given = [name for name in ("Stock", "Storage", "Level", "Outflow") if row[name] is not None]
    if given != ["Stock"] and (given != ["Storage"] or header_unit(row, "Storage")):
        message = f"{stock.name} is a {stock.kind}. Give what it holds under Stock alone, in {stock.unit}."
        reading.problems.error(row.place(given[-1] if given else "Stock"), message)
        return stock
    amount, place = amount_in(row, given[0], stock.unit, reading), row.place(given[0])
    reading.changes.append(Change(place, f"{stock.name}, {stock.start_column}", day, stock.start, amount, stock.unit))
    return starting_at(stock, amount, place, reading)


def check_stock_names(study: Study, reading: Reading) -> None:
    """Start, the tables and the water values tell stocks apart by name alone."""
    first: dict[str, Stock] = {}
    for stock in study.stocks:
        other = first.setdefault(fold(stock.name), stock)
        if other.kind != stock.kind:
            message = f"'{stock.name}' is also the name of a {other.kind}. Rename one of the two."
            reading.problems.error(stock.row.place(stock.row.sheet.key[0]), message)
