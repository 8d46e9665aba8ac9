"""The End values and End energy sheets."""

from collections.abc import Sequence

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.problems import Problems
from hydrodss.cells.rows import Row
from hydrodss.study.model.curves import Levels
from hydrodss.study.model.end_values import EndValue
from hydrodss.study.model.study import Study
from hydrodss.study.reading.plant_tables import storage_in
from hydrodss.study.reading.reading import Reading
from hydrodss.study.schema.river import END_ENERGY, END_VALUES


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
    for k, value in study.stock_end_values.items():
        if (stock := study.stocks[k]).end_value is None:
            worth = f"its last price, {value:,.6g} per {stock.unit}" if value else "nothing"
            message = f"The water has End values but {stock.name} has none, so what is left of it is worth {worth}."
            problems.warn(stock.row.place("End value"), f"{message} If that is not so, give its End value.")
