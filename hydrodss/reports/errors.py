"""Sums of money from a sample of futures, with no more digits than are known."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.reports.display import Display
from hydrodss.reports.model import Table

SHOWS = 0.002  # of the figure: a smaller error would not show in it


def _step(error: float) -> float:
    """The place of an error's first digit, or of its second if the first is a 1."""
    return 10.0 ** math.floor(math.log10(error / 2)) if 2 <= error < math.inf else 0.0


def as_known(figures: Any, errors: Any) -> Floats:
    """Each to the place of its error."""
    steps = np.array([_step(error) for error in errors])
    return np.where(steps > 0, np.round(np.asarray(figures, float) / np.maximum(steps, 1)) * steps + 0.0, figures)


def without_padding(table: Table, *titles: str) -> Table:
    """Rounded figures get no zeros after the point, in the columns whose titles begin so."""
    return replace(
        table, fields=tuple(replace(f, digits=None) if f.title.startswith(titles) else f for f in table.fields)
    )


def known_money(figure: float, error: float, display: Display) -> str:
    (figure,), step = as_known([figure], [error]), _step(error)
    if abs(figure) < 1e6 or step < 1e5:
        return display.money(figure)
    return f"{figure / 1e6:,.{int(step < 1e6 and abs(figure) < 1e8)}f} million {display.currency}"


def with_error(figure: float, error: float, display: Display) -> str:
    """The size of a sum of money, such as 1.25 million $ (± 30,000 $)."""
    if error < max(SHOWS * abs(figure), 0.5):
        return display.money(abs(figure))
    return f"{known_money(abs(figure), error, display)} (± {known_money(error, error, display)})"
