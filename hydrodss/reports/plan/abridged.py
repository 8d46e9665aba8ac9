"""What paper shows of a large system's plan. The window and the workbook have all of it."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from hydrodss.planning.river_order import river_order
from hydrodss.planning.tally import SPILL
from hydrodss.reports.display import ENERGY_PRICE, FLOW, GWH, PERCENT, TEXT, Column
from hydrodss.reports.model import Item, Section, Table, Value
from hydrodss.reports.plan.beside import Month
from hydrodss.study.model.study import Study

MOST_PLANTS = 40  # for which paper has a row in every table
MOST_ROWS, MOST_CHARTS = 12, 6


def is_large(study: Study) -> bool:
    return len(study.plants) > MOST_PLANTS


def abridged(section: Section, month: Month) -> Section:
    """Tables by plant give way to one, and other long lists to their weightiest rows."""
    items: list[Item] = [_plants_table(month)] if section.title == month.heading else []
    for item in section.items:
        if not isinstance(item, Table):
            items += [item] * (len(items) < MOST_CHARTS)
        elif item.fields[0].title not in ("Plant", "Station", "Reservoir") or item.title.startswith(("Outage", "Miss")):
            items += _shortened(item)
    return replace(section, on_paper=tuple(items))


def _shortened(table: Table) -> list[Table]:
    if len(table.rows) <= MOST_ROWS + 3:
        return [table]
    if table.title == "Operating limits":
        return []
    weight = _weight(table)
    if weight is None:
        return [table]
    kept = set(sorted(range(len(table.rows)), key=lambda n: -weight(table.rows[n]))[:MOST_ROWS])
    note = f"These are the {MOST_ROWS} that matter most, of {len(table.rows):,}; the workbook has all. {table.note}"
    return [replace(table, rows=[row for n, row in enumerate(table.rows) if n in kept], note=note.strip())]


def _weight(table: Table) -> Callable[[Sequence[Value]], float] | None:
    """By what its rows are ranked. None for a table that must stay whole."""
    titles = [field.title for field in table.fields]
    ranked = [n for n, title in enumerate(titles) if title.startswith(("Cost", "Penalty", "Within", "In this"))]
    if titles[0] in ("Mean of", "Part"):
        ranked = list(range(1, len(titles)))
    if not ranked:
        return None
    # Spill is commonplace where many plants have no storage.
    return lambda row: sum(abs(x) for n in ranked if isinstance(x := row[n], float)) * (row[0] != SPILL)


def _plants_table(month: Month) -> Table:
    study = month.plan.study
    plants = [study.plants[p] for p in river_order(study)]
    rows = month.plants.only([plant.name for plant in plants]).now
    empty, full = np.array([[plant.min_storage, plant.max_storage] for plant in plants]).T
    room = np.where(full > empty, full - empty, np.nan)
    columns: list[Column] = [
        ("Plant", TEXT, rows.index),
        ("Area", TEXT, [plant.area for plant in plants]),
        ("Full now", PERCENT, (rows["start_storage"] - empty) / room),
        ("Full planned", PERCENT, (rows["end_storage"] - empty) / room),
        ("Release", FLOW, rows["release"]),
        ("Of which spill", FLOW, rows["spilled"].where(rows["spilled"] > 1e-6)),
        ("Output", GWH, rows["generation_gwh"]),
        ("Water value", ENERGY_PRICE, rows["energy_value"].where(np.isfinite(room))),
        ("Held by", TEXT, [month.limits_on(plant.name) for plant in plants]),
    ]
    note = "In the river's order. The workbook has each plant's blocks, prices to run at, year and water balance."
    return month.display.rough.table("Plants", columns, ["Area", "Of which spill", "Held by"], note=note)
