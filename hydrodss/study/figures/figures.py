"""One step's figures: everything that the dispatch needs and that is known in advance."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from hydrodss.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Figures:
    """Arrays run over plants, areas, markets, thermal plants, lines, waterways or soft limits; blocks come last."""

    days: float
    discount: float
    hours: Floats
    inflow: Floats  # expected
    evaporation: Floats  # m³/s for each km² of surface
    most_evaporation: Floats  # m³/s: more than can evaporate at any storage
    availability: Floats
    capacity: Floats  # MW, before availability and reserve
    guide: Floats  # NaN for a plant without one
    waterway_max: Floats
    equipment: Floats  # one machine's after another: see `Equipment.figures`
    stock_trade: Floats  # the most that can be bought or sold of each of the `traded_stocks`
    stock_price: Floats
    load: Floats
    other_supply: Floats
    available: Floats  # expected, of each of `Study.farms`
    thermal_min: Floats
    thermal_max: Floats
    thermal_cost: Floats
    line_max: Floats
    line_cost: Floats
    line_loss: Floats  # a share
    price: Floats
    import_limit: Floats
    export_limit: Floats
    forward_min: Floats
    forward_max: Floats
    contract_mw: Floats
    contract_revenue: Floats  # in an hour, before the spot price is paid on them
    limit: Floats  # infinite where it does not apply
    penalty: Floats
    limit_share: Floats  # of the step, for which a miss counts
    missing_water_price: float
    # Where a limit or an outage covers only a part of the step: the figures in which each piece differs from these.
    pieces: tuple[Mapping[str, Any], ...] = field(default=(), compare=False)
    paid_in: Ints | None = field(default=None, compare=False)  # of a piece: the one that pays for each limit's miss

    @cached_property
    def cut(self) -> list["Figures"]:
        """The pieces that are dispatched one after another. They share the step's inflows, loads and prices."""
        return [replace(self, pieces=(), **piece) for piece in self.pieces] or [self]

    @property
    def numbers(self) -> list[Floats]:
        """All that a dispatch can depend on."""
        parts = [self, *self.cut] if self.pieces else [self]
        return [np.asarray(getattr(part, each.name), float) for part in parts for each in fields(part) if each.compare]
