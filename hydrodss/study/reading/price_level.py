"""The price level: Price SD and Half-life in Markets or, where those are blank, from Price history."""

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.rows import Row
from hydrodss.study.model.price_level import PriceLevel, deviations, factors_of, half_life_of
from hydrodss.study.reading.history import record_of
from hydrodss.study.reading.reading import Reading
from hydrodss.study.schema.power import HALF_LIFE, PRICE_HISTORY, PRICE_SD

FEWEST_MONTHS = 36


def read_price_level(reading: Reading, markets: list[Row]) -> PriceLevel | None:
    rows = reading.rows(PRICE_HISTORY)
    record = record_of(rows, "market", reading)
    left = deviations(record)[1] if record else np.zeros((0, len(markets)))
    recorded = [m for m in range(len(markets)) if _is_enough(left[:, m], m, markets[m], rows, reading)]
    fitted = tuple(m for m in recorded if markets[m][PRICE_SD] is None)
    sigma = np.array([np.sqrt(np.log1p(((row[PRICE_SD] or 0) / 100) ** 2)) for row in markets])
    sigma[list(fitted)] = np.sqrt(np.nanmean(left[:, fitted] ** 2, axis=0)) if fitted else 0
    timed = [row for row in markets if row[HALF_LIFE] is not None]
    for row in [row for row in timed if row[HALF_LIFE] != timed[0][HALF_LIFE]]:
        message = f"This differs from {timed[0].place(HALF_LIFE)}. Markets move together, so give them one Half-life."
        reading.problems.error(row.place(HALF_LIFE), message)
    for row in [row for m, row in enumerate(markets) if row in timed and row[PRICE_SD] is None and m not in recorded]:
        reading.problems.error(row.place(HALF_LIFE), "A Half-life needs a Price SD. Give one, or a Price history.")
    if not sigma.any():
        return None
    if not timed and not recorded:
        message = "A Price SD needs a Half-life: the days in which half of a surprise fades. Give one, such as 120."
        reading.problems.error(markets[int(sigma.argmax())].place(PRICE_SD), message)
        return None
    factors = factors_of(left[:, recorded]) if recorded else np.ones((1, 0))
    shares = np.tile(np.eye(len(factors), 1), len(markets))
    shares[:, recorded] = factors
    return PriceLevel(timed[0][HALF_LIFE] if timed else half_life_of(left[:, recorded]), sigma * shares, record, fitted)


def _is_enough(left: Floats, market: int, typed: Row, rows: list[Row], reading: Reading) -> bool:
    """Whether a market's record can be fitted."""
    months = int((~np.isnan(left)).sum())
    given = [row for row in rows if ("market", market) in row.values]
    if given and months < FEWEST_MONTHS and typed[PRICE_SD] is None:
        reading.problems.error(
            given[0].place(("market", market)),
            f"This record has {months} whole months, and telling a price level from the seasons takes {FEWEST_MONTHS}. "
            "Add more, or give Price SD and Half-life in Markets.",
        )
    return months >= FEWEST_MONTHS and bool(np.nanmax(np.abs(left)) > 1e-9)
