"""The tables that a plan hands to the short-term desk."""

import pandas as pd

from hydrodss.project.results import Plan
from hydrodss.reports.display import (
    ENERGY_PRICE,
    LEVEL,
    MONEY,
    SHARE,
    STORAGE,
    TEXT,
    WATER_PRICE,
    Column,
    Display,
)
from hydrodss.reports.model import Table
from hydrodss.reports.plan.tables import columns_from


def desk_tables(plan: Plan, display: Display) -> list[Table]:
    ends = {step.start: step.end for step in plan.study.steps}
    plants, curves, cuts = (plan.tables[name] for name in ("plants", "value_curves", "cuts"))
    values = (
        ("Marginal value", WATER_PRICE, "water_value"),
        ("As energy", ENERGY_PRICE, "energy_value"),
        ("Release cost", ENERGY_PRICE, "release_cost"),
    )

    def ending(rows: pd.DataFrame) -> Column:
        return "At the start of", TEXT, rows["start"].map(ends)

    targets = columns_from(
        plants,
        ("Plant", TEXT, "plant"),
        ("Target storage", STORAGE, "end_storage"),
        ("Target level", LEVEL, "end_level"),
        *values,
        ("Availability", SHARE, "availability"),
    )
    moves = columns_from(
        curves, ("Plant", TEXT, "plant"), ("Storage", STORAGE, "storage"), ("Level", LEVEL, "level"), *values
    )
    planes = [
        ("Intercept", MONEY, cuts["intercept"]),
        *((stock.name, stock.price_unit, cuts[f"slope {stock.name}"]) for stock in plan.study.stocks if stock.carried),
    ]
    return [
        display.table(
            "Targets and values at each step's end",
            [ending(plants), *targets],
            ["Target level"],
            keys=2,
            note="Values are the step's own, as the mean over all that it may bring.",
        ),
        display.table(
            "How values move with the level",
            [ending(curves), *moves],
            ["Level"],
            keys=2,
            note="The other reservoirs are at their targets.",
        ),
        display.table(
            "The surface as cuts",
            [ending(cuts), *planes],
            note="Water is worth the least, over a date's rows, of intercept + the sum of slope × storage. "
            "The cuts nearest the target come first.",
        ),
    ]
