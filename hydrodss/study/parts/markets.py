"""Markets, with their prices, ties and forward ranges."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.declaration import Column, Kind, Overlay, Sheet
from hydrodss.cells.problems import Place
from hydrodss.cells.units import Quantity as Q
from hydrodss.study.parts import items
from hydrodss.study.parts.columns import AREA, MARKET, WHEN, WHEN_OR_HOUR, per_block
from hydrodss.study.parts.items import Gauge, Item, highest
from hydrodss.study.parts.step_means import ByBlock
from hydrodss.study.series import Series

if TYPE_CHECKING:
    from hydrodss.study.reading import Reading
    from hydrodss.study.study import Study

# fmt: off
MARKETS = Sheet("Markets", "Where energy is bought and sold.", (
    Column("Market", "The market's name.", Kind.TEXT, required=True),
    AREA,
    Column("Fee", "Charged on spot sales and purchases.", quantity=Q.ENERGY_PRICE, default=0, least=0),
), key=("Market",), overlay=Overlay.CELLS)

PRICES = Sheet("Prices", "Expected spot prices. Forward trade is settled at these.", (WHEN_OR_HOUR, MARKET), per_block("May be negative.", Q.ENERGY_PRICE), key=("Market",))

TIES = Sheet("Ties", "Limits on forward and spot trade together. A market with no rows has no limit.", (
    WHEN_OR_HOUR, MARKET,
    Column("Direction", "Import is buying; Export is selling.", Kind.TEXT, required=True, choices=("Import", "Export")),
), per_block("The most that can flow.", Q.POWER, least=0), key=("Market", "Direction"))

FORWARD = Sheet("Forward", "The range of the forward sale that is fixed before a step's outcome is known.", (
    WHEN, MARKET,
    Column("Bound", "Which end of the range.", Kind.TEXT, required=True, choices=("Min", "Max")),
), per_block("Positive is a sale, negative a purchase.", Q.POWER), key=("Market", "Bound"))
# fmt: on


@dataclass(frozen=True, eq=False)
class Market:
    name: str
    area: str | None
    fee: float
    price: Series
    import_limit: Series
    export_limit: Series
    forward_min: Series
    forward_max: Series
    place: Place


def read_markets(reading: Reading) -> tuple[Market, ...]:
    rows = reading.rows(MARKETS)
    reading.reader.names["market"] = [row["Market"] for row in rows]
    groups = {sheet.name: reading.groups(sheet) for sheet in (PRICES, TIES, FORWARD)}

    def series(sheet: Sheet, *key: str, absent: float = np.nan) -> Series:
        return reading.by_block(groups[sheet.name].get(key, []), sheet, ", ".join(key), absent)

    markets: list[Market] = []
    for row in rows:
        name = row["Market"]
        reading.uses_area(row, "Area", "market")
        ties = [series(TIES, name, direction, absent=np.inf) for direction in ("Import", "Export")]
        if bool(ties[0].entries) != bool(ties[1].entries):
            given, free = ties if ties[0].entries else ties[::-1]
            message = f"There is no row for {free.about}, so it has no limit. If none can flow, add a row with 0."
            reading.problems.warn(given.entries[0].place(0), message)
        # With one bound given, the other is a gap to report and not a zero.
        bounds = [groups["Forward"].get((name, bound), []) for bound in ("Min", "Max")]
        absent = np.nan if any(not row.start.in_forecast for rows in bounds for row in rows) else 0.0
        low, high = (series(FORWARD, name, bound, absent=absent) for bound in ("Min", "Max"))
        price = series(PRICES, name)
        net_sale = Gauge("net_sale", Q.POWER, highest(ties[1], slice(None)), -highest(ties[0], slice(None)))
        reading.items.append(Item("market", name, len(markets), {items.FLOW: net_sale}))
        markets.append(Market(name, row["Area"], row["Fee"], price, ties[0], ties[1], low, high, row.start))
    return tuple(markets)


def market_figures(study: Study, by_block: ByBlock) -> dict[str, Floats]:
    names = "price", "import_limit", "export_limit", "forward_min", "forward_max"
    return {name: by_block(getattr(market, name) for market in study.power.markets) for name in names}
