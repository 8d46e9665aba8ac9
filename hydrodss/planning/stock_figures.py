"""What the tables say of the equipment's stocks, by step or by the hour."""

from collections.abc import Iterator
from typing import Any

from hydrodss.arrays import Floats
from hydrodss.audit.ledger import Ledger
from hydrodss.dispatch.catalogue import STOCK_ACCOUNTS

STOCK_COLUMNS = ("kind", "name", "unit", "start_stock", *(each.name for each in STOCK_ACCOUNTS), "end_stock")
STOCK_COLUMNS += ("value", "energy_value")


def stock_rows(ledger: Ledger, values: Floats) -> Iterator[dict[str, Any]]:
    """Of a ledger with one path. `values` are per unit of each stock. What is drawn counts as positive."""
    d = ledger.dispatch
    for k, stock in ledger.study.other_stocks.items():
        moved = [(-1 if each.drawn else 1) * ledger.stored[each.name][k, 0] + 0.0 for each in STOCK_ACCOUNTS]
        amounts = d.start_stocks[k, 0], *moved, d.end_stocks[k, 0]
        row = stock.kind, stock.name, stock.unit, *amounts, values[k], values[k] / stock.mwh
        yield dict(zip(STOCK_COLUMNS, row, strict=True))


def drawn(ledger: Ledger) -> Floats:
    """[stock, path]: all that the step takes from each."""
    return -sum(ledger.stored[each.name] for each in STOCK_ACCOUNTS if each.drawn) + 0.0 * ledger.dispatch.end_stocks
