"""Figures such as -999, which agencies write where they have no record. Such a cell is read as a blank.

A local inflow may truly be negative, and a large river may truly bring 999. So a figure that looks like a code is
taken for one only where it stands apart from the others in its column.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.problems import Problems
from hydrodss.cells.rows import Row

_NINES = [float("9" * whole + tail) for whole in range(3, 8) for tail in ("", ".9", ".99", ".999")]
CODES = (*_NINES, *(-each for each in _NINES), -99, -99.9, -99.99, -998, -9998, -9990, -8888, -7777, -32768)
# Elsewhere, as in Ties, 9999 is how people say that there is no limit.
_OF_WATER = ("Inflows", "Inflow history", "Indicators", "Scenarios", "Traces", "Evaporation")
MEASURED = (*_OF_WATER, "Load", "Other supply", "Actuals")
PRICES = "Prices"
OWNERS = ("Plant", "Area", "Market")  # whose figures may share a column
LONG_RECORD = 60  # distinct figures


def clear_codes(rows: Sequence[Row], problems: Problems) -> None:
    """`rows` are one sheet's. Prices are only queried, since markets do clear at such figures."""
    if not rows or rows[0].sheet.name not in (*MEASURED, PRICES):
        return
    suspects = {code * source.unit.factor for source in rows[0].sources.values() for code in CODES}
    if all(suspects.isdisjoint(row.values.values()) for row in rows):
        return
    by_owner = defaultdict(list)
    for row in rows:
        by_owner[tuple(map(row.values.get, OWNERS))].append(row)
    for group in by_owner.values():
        for key in dict.fromkeys(key for row in group for key, value in row.values.items() if value in suspects):
            _clear_column([row for row in group if isinstance(row.values.get(key), float)], key, problems)


def _clear_column(rows: list[Row], key: Any, problems: Problems) -> None:
    typed = np.array([row.values[key] / row.sources[key].unit.factor for row in rows]).round(6)
    looks_like = np.isin(typed, CODES)
    others = typed[~looks_like & np.isfinite(typed)]
    for code in np.unique(typed[looks_like]):
        coded = [row for row, figure in zip(rows, typed, strict=True) if figure == code]
        if not _stands_apart(code, len(coded), others):
            continue
        place = coded[0].place(key)
        if coded[0].sheet.name == PRICES or key == "Price":
            if code < -900:
                problems.warn(place, f"{code:.10g} is read as a price. If it stands for no record, clear the cell.")
            continue
        where = f"{len(coded):,} cells of this column are" if len(coded) > 1 else "the cell is"
        problems.warn(place, f"{code:.10g} is a code for no record, so {where} read as blank.")
        for row in coded:
            del row.values[key]


def _stands_apart(code: float, count: int, others: Floats) -> bool:
    """Far beyond the other figures or, in a long record, far more frequent than any that is near it."""
    margin = 3 if -900 < code < 9000 else 1.2  # a real figure hits a short code more easily
    if code < margin * others.min(initial=0) or (len(others) and code > margin * others.max(initial=0)):
        return True
    figures, counts = np.unique(others, return_counts=True)
    near = np.abs(figures - code) < 0.1 * abs(code)
    return len(figures) >= LONG_RECORD and bool(count > 2 * counts[near].max(initial=1))
