"""Markets, with their prices, ties and forward ranges."""

import numpy as np

from hydrodss.cells.declaration import Sheet
from hydrodss.cells.rows import Row
from hydrodss.cells.units import Quantity as Q
from hydrodss.study.model.items import Gauge, Item, highest
from hydrodss.study.model.power import Market
from hydrodss.study.model.series import Series
from hydrodss.study.reading.reading import Reading
from hydrodss.study.schema.power import FORWARD, PRICES, TIES
from hydrodss.study.schema.terms import FLOW
from hydrodss.study.schema.units import SOLD


def read_markets(reading: Reading, rows: list[Row]) -> tuple[Market, ...]:
    reading.reader.names["market"] = [row["Market"] for row in rows]
    groups = {sheet.name: reading.groups(sheet) for sheet in (PRICES, TIES, FORWARD, SOLD)}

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
        reading.items.append(Item("market", name, len(markets), {FLOW: net_sale}))
        sold = series(SOLD, name) if (name,) in groups[SOLD.name] else None
        markets.append(Market(name, row["Area"], row["Fee"], price, ties[0], ties[1], low, high, row.start, sold))
    return tuple(markets)
