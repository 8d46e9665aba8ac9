"""A plan's tables, after its first page."""

from collections.abc import Iterable
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from hydrodss.operation.periods import months_of, plants_over, system_over
from hydrodss.operation.results import Plan
from hydrodss.reports.display import (
    COUNT,
    ENERGY_PRICE,
    FLOW,
    GWH,
    HOURS,
    LEVEL,
    MIXED,
    MONEY,
    MW,
    SHARE,
    STORAGE,
    TEXT,
    WATER_PRICE,
    Display,
)
from hydrodss.reports.model import Table
from hydrodss.reports.plan_charts import SUPPLY, USE

Column = tuple[str, str, Iterable[Any]]
CASH = {
    "spot_revenue": "Spot",
    "forward_revenue": "Forward",
    "thermal_cost": "Thermal",
    "line_cost": "Lines",
    "spill_cost": "Spill",
    "shortage_cost": "Shortage",
    "imbalance_cost": "Imbalance",
}


def _columns(rows: pd.DataFrame, *specs: tuple[str, str, str]) -> list[Column]:
    return [(title, unit, rows[name]) for title, unit, name in specs]


def rows_of(plan: Plan, table: str, end: date | None = None) -> pd.DataFrame:
    """Those of the steps that start before `end`."""
    rows = plan.tables[table]
    return rows if end is None else rows.loc[[day < end for day in rows["start"]]]


def energy_table(title: str, key: Column, rows: pd.DataFrame, display: Display) -> Table:
    supply, use = (sum(rows[f"{name}_gwh"] for name in names) for names in (SUPPLY, USE))
    parts = [(label, GWH, rows[f"{name}_gwh"]) for name, label in (SUPPLY | USE).items()]
    columns = [key, *parts, ("Supply less use", GWH, (supply - use).round(6))]
    note = "Sales are net of purchases. Imbalance is load not served, less surplus."
    return display.table(title, columns, optional=[label for label, *_ in parts[1:]], note=note)


def money_table(title: str, key: Column, rows: pd.DataFrame, display: Display) -> Table:
    columns = [
        key,
        *((label, MONEY, rows[name]) for name, label in CASH.items()),
        ("Cash", MONEY, rows["cash"]),
        ("Penalties", MONEY, rows["penalties"]),
    ]
    return display.table(title, columns, optional=CASH.values(), note="Not discounted. Costs are negative.")


def year_ahead(plan: Plan, display: Display) -> list[Table]:
    months = months_of(plan)
    labels = [f"{start:%b %y}" for start, _ in months]
    plants, system = (
        [plants_over(plan, *month) for month in months],
        pd.DataFrame([system_over(plan, *month) for month in months]),
    )
    tables = []
    for title, unit, name in (
        ("Release", FLOW, "release"),
        ("Generation", GWH, "generation_gwh"),
        ("End level", LEVEL, "end_level"),
        ("End storage", STORAGE, "end_storage"),
        ("Release cost", ENERGY_PRICE, "release_cost"),
    ):
        figures = pd.concat([month[name] for month in plants], axis=1, keys=labels).dropna(how="all")
        if len(figures):
            tables.append(display.grid(title, unit, "Plant", figures))
    key = ("Month", TEXT, labels)
    return [
        *tables,
        energy_table("Energy balance by month", key, system, display),
        money_table("Money by month", key, system, display),
    ]


def schedule_table(plan: Plan, display: Display) -> Table:
    rows = plan.tables["plants"]
    columns = _columns(
        rows,
        ("Step", TEXT, "start"),
        ("Plant", TEXT, "plant"),
        ("Local inflow", FLOW, "inflow"),
        ("Turbine flow", FLOW, "turbine"),
        ("Spill", FLOW, "spill"),
        ("Generation", GWH, "generation_gwh"),
        ("End storage", STORAGE, "end_storage"),
        ("End level", LEVEL, "end_level"),
        ("Marginal value", WATER_PRICE, "water_value"),
        ("As energy", ENERGY_PRICE, "energy_value"),
        ("Release cost", ENERGY_PRICE, "release_cost"),
    )
    return display.table("Schedule", columns, optional=["End level"], keys=2)


def water_table(plan: Plan, display: Display, end: date | None = None) -> Table:
    """By step or, with `end`, summed over the steps that start before it."""
    rows = rows_of(plan, "plants", end)
    flows = {
        "inflow": "Local inflow",
        "upstream": "From above",
        "diverted": "Waterways and pumps",
        "missing_water": "Missing water",
        "turbine": "Turbined",
        "spill": "Spilled",
    }
    days = rows["start"].map({step.start: step.days for step in plan.study.steps})
    rows = rows.assign(**{name: rows[name] * days for name in flows})
    if end:
        rows = rows.groupby("plant", as_index=False, sort=False).agg(
            {"start_storage": "first", "end_storage": "last"} | dict.fromkeys(flows, "sum")
        )
    gained = rows[list(flows)] @ np.array([1, 1, 1, 1, -1, -1])
    columns = [
        *([] if end else [("Step", TEXT, rows["start"])]),
        *_columns(
            rows,
            ("Plant", TEXT, "plant"),
            ("Start", STORAGE, "start_storage"),
            *((label, STORAGE, name) for name, label in flows.items()),
            ("End", STORAGE, "end_storage"),
        ),
        ("Gap", STORAGE, (rows["start_storage"] + gained - rows["end_storage"]).round(4)),
    ]
    title = f"Water balance, up to {end}" if end else "Water balance by step"
    return display.table(
        title, columns, optional=["From above", "Waterways and pumps", "Missing water"], keys=1 if end else 2
    )


def block_tables(plan: Plan, display: Display, end: date | None = None) -> list[Table]:
    plants, trade, balance, links = (rows_of(plan, name, end) for name in ("plant_blocks", "trade", "balance", "links"))
    step, block = ("Step", TEXT, "start"), (("Block", TEXT, "block"), ("Hours", HOURS, "hours"))
    powers = SUPPLY | {
        "lines": "Lines in",
        "load": "Load",
        "pumping": "Pumping",
        "spot": "Spot bought",
        "forward": "Forward bought",
    }
    stations = _columns(
        plants,
        step,
        ("Plant", TEXT, "plant"),
        *block,
        ("Turbine flow", FLOW, "turbine"),
        ("Spill", FLOW, "spill"),
        ("Generation", MW, "generation_mw"),
    )
    markets = _columns(
        trade,
        step,
        ("Market", TEXT, "market"),
        *block,
        ("Price", ENERGY_PRICE, "price"),
        ("Forward", MW, "forward_mw"),
        ("Spot", MW, "spot_mw"),
        ("Forward revenue", MONEY, "forward_revenue"),
        ("Spot revenue", MONEY, "spot_revenue"),
    )
    areas = _columns(
        balance,
        step,
        ("Area", TEXT, "area"),
        block[0],
        *((label, MW, f"{name}_mw") for name, label in powers.items()),
        ("Marginal cost", ENERGY_PRICE, "marginal_cost"),
    )
    others = _columns(links, step, ("Kind", TEXT, "kind"), ("Name", TEXT, "name"), block[0])
    others += [
        ("Amount", MIXED, display.by_row(links["amount"], links["unit"])),
        ("Unit", TEXT, map(display.unit, links["unit"])),
    ]
    tables = [
        display.table("Stations by block", stations, keys=3),
        display.table("Trade by block", markets, keys=3, note="Sales are positive. Spot revenue is net of fees."),
        display.table(
            "Power balance by block", areas, ["Area", *powers.values()], keys=2, note="Each row's MW add up to zero."
        ),
        display.table("Thermal plants, lines, waterways, pumps and shortage", others, keys=3),
    ]
    return [table for table in tables if table.rows]


def binding_table(plan: Plan, display: Display, end: date | None = None) -> Table:
    rows = rows_of(plan, "binding", end)
    per_unit = [gain / float(display.convert(1, unit)) for gain, unit in zip(rows["gain"], rows["unit"], strict=True)]
    columns = _columns(rows, ("Step", TEXT, "start"), ("Where", TEXT, "item"), ("Limit", TEXT, "limit"))
    columns += [
        ("At", MIXED, display.by_row(rows["bound"], rows["unit"])),
        ("Unit", TEXT, map(display.unit, rows["unit"])),
        ("Cost per unit", MONEY, per_unit),
    ]
    note = "What easing the limit by one unit, throughout the step, would earn."
    return display.table("Binding limits", columns, note=note, empty="No limit binds.", keys=3)


def binding_summary(plan: Plan, display: Display, end: date) -> Table:
    rows = rows_of(plan, "binding", end)
    rows = rows.groupby(["item", "limit", "unit"], as_index=False, sort=False).agg(
        steps=("gain", "size"), first=("start", "first"), gain=("gain", "sum")
    )
    per_unit = [gain / float(display.convert(1, unit)) for gain, unit in zip(rows["gain"], rows["unit"], strict=True)]
    columns = _columns(
        rows, ("Where", TEXT, "item"), ("Limit", TEXT, "limit"), ("Steps", COUNT, "steps"), ("First", TEXT, "first")
    )
    columns += [("Cost", MONEY, per_unit), ("Per", TEXT, map(display.unit, rows["unit"]))]
    note = "What easing the limit by one unit, in every step where it binds, would earn."
    return display.table(f"Binding limits, up to {end}", columns, note=note, empty="No limit binds.", keys=2)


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

    targets = _columns(
        plants,
        ("Plant", TEXT, "plant"),
        ("Target storage", STORAGE, "end_storage"),
        ("Target level", LEVEL, "end_level"),
        *values,
        ("Availability", SHARE, "availability"),
    )
    moves = _columns(
        curves, ("Plant", TEXT, "plant"), ("Storage", STORAGE, "storage"), ("Level", LEVEL, "level"), *values
    )
    planes = [
        ("Intercept", MONEY, cuts["intercept"]),
        *((name.removeprefix("slope "), WATER_PRICE, cuts[name]) for name in cuts.columns[2:]),
    ]
    return [
        display.table("Targets and values at each step's end", [ending(plants), *targets], ["Target level"], keys=2),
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
