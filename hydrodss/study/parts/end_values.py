"""What water is worth after the last step, where the study says so."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.declaration import Column, Overlay, Sheet
from hydrodss.cells.problems import Problems
from hydrodss.cells.rows import Row
from hydrodss.cells.units import Quantity as Q
from hydrodss.study.curves import Levels
from hydrodss.study.parts.columns import PLANT, STORAGE
from hydrodss.study.parts.plant_tables import storage_in

if TYPE_CHECKING:
    from hydrodss.study.reading import Reading
    from hydrodss.study.study import Study

# fmt: off
END_VALUES = Sheet("End values", "Marginal End values that fall with storage, in place of one End value in Plants.", (
    PLANT,
    replace(STORAGE, help="Value holds from here up to the next Storage."),
    Column("Value", "What one more unit of water is worth.", quantity=Q.WATER_PRICE, required=True),
), key=("Plant",), overlay=Overlay.GROUPS, told_apart_by=("Storage",))

END_ENERGY = Sheet("End energy", "End values for the energy stored in all storage reservoirs together, in place of each lake's. It is counted above Min storage, at the cascade HK when full.", (
    Column("Stored", "Value holds from here up to the next Stored.", quantity=Q.ENERGY, required=True, least=0),
    Column("Value", "What one more MWh in store is worth.", quantity=Q.ENERGY_PRICE, required=True),
), overlay=Overlay.GROUPS, told_apart_by=("Stored",))
# fmt: on


@dataclass(frozen=True, eq=False)
class EndValue:
    """What storage is worth after the last step: each marginal value holds from its storage up to the next."""

    storages: Floats
    marginals: Floats

    @property
    def intercepts(self) -> Floats:
        """The worth is the least of the lines `intercept + marginal * storage`; the first passes through zero."""
        return np.concatenate([[0.0], np.cumsum(-np.diff(self.marginals) * self.storages[1:])])

    def worth(self, storage: Floats) -> Floats:
        return np.min(self.intercepts + self.marginals * np.asarray(storage)[..., None], axis=-1)


@dataclass(frozen=True, eq=False)
class EndWorth:
    """A concave function of the stocks: the least of the planes `intercept + slopes · stocks`."""

    intercepts: Floats  # [plane]
    slopes: Floats  # [plane, stock]


def read_end_values(reading: Reading, levels: dict[str, Levels]) -> dict[str, EndValue]:
    found = {}
    for (plant,), rows in reading.groups(END_VALUES).items():
        storages = [storage_in(row, "Storage", levels.get(plant), reading.problems) for row in rows]
        advice = f"{plant}'s End values must fall as storage rises, one value per storage. Correct this row."
        found[plant] = _falling(np.array(storages, float), rows, advice, reading.problems)
    return found


def read_end_energy(reading: Reading) -> EndValue | None:
    """Its storages are MWh."""
    rows = reading.rows(END_ENERGY)
    if not rows:
        return None
    advice = "Values must fall as the stored energy rises, one value for each. Correct this row."
    return _falling(np.array([1000 * row["Stored"] for row in rows]), rows, advice, reading.problems)


def _falling(storages: Floats, rows: Sequence[Row], advice: str, problems: Problems) -> EndValue:
    order = np.argsort(storages)
    marginals = np.array([rows[n]["Value"] for n in order])
    faults = np.flatnonzero((np.diff(marginals) > 0) | (np.diff(storages[order]) == 0))
    if len(faults):
        problems.error(rows[order[faults[0] + 1]].place("Value"), advice)
    return EndValue(storages[order], marginals)


def end_worths(study: Study) -> tuple[EndWorth, ...]:
    """The functions that add up to the end value: one for each lake, or one of the stored energy.

    That is Σ (storage − Min storage) × 24 × cascade HK, in MWh.
    """
    if study.end_energy:
        mwh = np.zeros(len(study.stocks))
        mwh[study.reservoirs] = 24 * study.full_cascade_hk[study.reservoirs]
        slopes = np.outer(study.end_energy.marginals, mwh)
        empty = study.stock_ranges[0]
        return (EndWorth(study.end_energy.intercepts - slopes @ empty, slopes),)
    worths = []
    for p in study.reservoirs:
        if value := study.plants[p].end_value:
            slopes = np.zeros((len(value.marginals), len(study.stocks)))
            slopes[:, p] = value.marginals
            worths.append(EndWorth(value.intercepts, slopes))
    return tuple(worths)


def check_end_values(study: Study, problems: Problems) -> None:
    reservoirs = [study.plants[p] for p in study.reservoirs]
    given = [plant.name for plant in reservoirs if plant.end_value]
    for plant in reservoirs:
        if study.end_energy:
            if plant.end_value:
                message = f"End energy values the water that is left, so {plant.name}'s own End value is not used."
                problems.warn(plant.row.place("End value"), message)
        elif given and not plant.end_value:
            message = f"{given[0]} has an End value but {plant.name} has none. Give one for all reservoirs or none."
            problems.error(plant.row.place("End value"), message)
