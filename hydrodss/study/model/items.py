"""The things that rules and outages may name. Each part lists its own as it is read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hydrodss.cells.problems import fold
from hydrodss.cells.units import Quantity as Q
from hydrodss.study.model.series import Series


@dataclass(frozen=True)
class Gauge:
    """Something of an item that can be measured: the dispatch's name for it, and the range that it stays in."""

    variable: str
    quantity: Q
    most: float = np.inf
    least: float = 0.0


IN_STOCK = Gauge("stock", Q.STOCK)  # what an item's stock can make, when the step ends


@dataclass(frozen=True)
class Lift:
    """Water that an item can move between two plants for the sake of power, uphill too."""

    source: int
    target: int
    most: float


@dataclass(frozen=True, eq=False)
class Item:
    kind: str  # such as "plant" or "pump"
    name: str
    index: int  # among those of its kind
    gauges: Mapping[str, Gauge]  # by the word under Quantity
    rated_mw: float | None = None  # None if it cannot have an outage
    lift: Lift | None = None
    stock_unit: str = ""  # these two are those of the stock that `IN_STOCK` measures
    stock_mwh: float = 1.0


def named(items: Sequence[Item], name: str) -> list[Item]:
    return [item for item in items if fold(item.name) == fold(name)]


def highest(series: Series, column: int | slice = 0) -> float:
    """The largest figure that any row gives; infinite with none."""
    figures = [np.ravel(entry.typical_rates()[column]) for entry in series.entries]
    return float(np.nanmax(np.concatenate(figures), initial=0)) if figures else np.inf
