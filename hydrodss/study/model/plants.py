"""Reservoirs, their stations, and how they drain into one another."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.rows import Row
from hydrodss.study.model.curves import Curve, Levels, Spillway, Surface
from hydrodss.study.model.end_values import EndValue
from hydrodss.study.model.stocks import Stock
from hydrodss.study.model.units import Tailwater, Unit

PLANT_KIND = "plant"


@dataclass(frozen=True, eq=False)
class Plant:
    name: str
    area: str | None
    basin: str | None
    flows_to: int | None
    spills_to: int | None
    min_storage: float
    max_storage: float
    start_storage: float
    curve: Curve
    max_generation: float
    spill_cost: float
    end_value: EndValue | None
    grid_points: int | None
    levels: Levels | None
    row: Row
    pond: float  # cms-d that it can hold back in a day
    travel_hours: float
    start_outflow: float | None
    waterways_to: tuple[int, ...] = ()  # the plants that its waterways feed
    surface: Surface | None = None  # of a plant that has Evaporation
    spillway: Spillway | None = None
    units: tuple[Unit, ...] = ()
    tailwater: Tailwater | None = None
    curve_is_typed: bool = True  # False if it is an HK, or follows from the units
    start_is_assumed: bool = False  # a forecast's Start has no reading of it

    @property
    def depends_on_start(self) -> bool:
        """Whether numbers of a step's LP move with its start storage: its head, or its surface."""
        return self.curve.depends_on_head or bool(self.surface and self.surface.varies)

    @property
    def outlets(self) -> set[int]:
        """The plants that its water runs to."""
        return {to for to in (self.flows_to, self.spills_to, *self.waterways_to) if to is not None}

    def as_stock(self, mwh: float, carried: bool) -> Stock:
        storages = self.min_storage, self.max_storage, self.start_storage
        return Stock(PLANT_KIND, self.name, "cms-d", *storages, mwh, carried, self.row, "Start storage")

    def holds(self, storage: float) -> bool:
        """Allows for the rounding of a converted unit. True of NaN, which has been reported already."""
        slack = 1e-9 * max(abs(self.min_storage), abs(self.max_storage))
        return not (storage < self.min_storage - slack or storage > self.max_storage + slack)

    @property
    def range_text(self) -> str:
        return f"{self.name}'s Min and Max storage, {self.min_storage:,.8g} to {self.max_storage:,.8g} cms-d"


def cascade(plants: Sequence[Plant], first: int) -> Iterator[int]:
    """A plant and those below it, along Flows to."""
    below: int | None = first
    for _ in plants:  # a loop of flows is refused, but must not hang the check that finds it
        if below is None:
            return
        yield below
        below = plants[below].flows_to


def downstream(plants: Sequence[Plant], first: int) -> set[int]:
    """A plant and all that its water can run to, by any route."""
    reached = {first}
    waiting = [first]
    while waiting:
        found = plants[waiting.pop()].outlets - reached
        reached |= found
        waiting += found
    return reached


def cascade_hk(plants: Sequence[Plant], storage: Floats) -> Floats:
    """MW per m³/s released from each plant, by the route that generates most. Plants are on the last axis."""
    own = np.stack([plant.curve.hk(storage[..., p]) for p, plant in enumerate(plants)], axis=-1)
    through = own.copy()
    for p in from_the_sea(plants):
        plant = plants[p]
        outlet = plant.flows_to if plant.curve.flows.any() else plant.spills_to
        if outlet is not None:
            through[..., p] += through[..., outlet]
        for target in plant.waterways_to:
            through[..., p] = np.maximum(through[..., p], through[..., target])
    return through


def from_the_sea(plants: Sequence[Plant]) -> list[int]:
    """Each plant after all that its water runs to. Those in or above a loop, which is refused, are left out."""
    outlets = [plant.outlets for plant in plants]
    ordered: dict[int, None] = {}
    while ready := [p for p, below in enumerate(outlets) if p not in ordered and below <= ordered.keys()]:
        ordered |= dict.fromkeys(ready)
    return list(ordered)
