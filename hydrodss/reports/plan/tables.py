"""A plan's tables, after its first page."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from hydrodss.operation.periods import months_of, plants_over, system_over
from hydrodss.operation.results import Plan
from hydrodss.reports.display import (
    COUNT,
    ENERGY_PRICE,
    FLOW,
    GWH,
    LEVEL,
    MIXED,
    MONEY,
    STORAGE,
    TEXT,
    WATER_PRICE,
    Column,
    Display,
)
from hydrodss.reports.model import Table
from hydrodss.reports.plan.charts import SUPPLY, USE
from hydrodss.reports.plan.periods import LINKS, days_text, links_over, month_labels

CASH = {
    "spot_revenue": "Spot",
    "forward_revenue": "Forward",
    "thermal_cost": "Thermal",
    "line_cost": "Lines",
    "spill_cost": "Spill",
    "shortage_cost": "Shortage",
    "imbalance_cost": "Imbalance",
}


def columns_from(rows: pd.DataFrame, *specs: tuple[str, str, str]) -> list[Column]:
    return [(title, unit, rows[name]) for title, unit, name in specs]


def rows_of(plan: Plan, table: str, end: date | None = None) -> pd.DataFrame:
    """Those of the steps that start before `end`."""
    rows = plan.tables[table]
    return rows if end is None else rows.loc[[day < end for day in rows["start"]]]


def imbalance_note(rows: pd.DataFrame) -> str:
    return "Imbalance is load not served, less surplus." * bool(rows["imbalance_gwh"].abs().max() > 1e-7)


def energy_table(title: str, key: Column, rows: pd.DataFrame, display: Display) -> Table:
    supply, use = (rows[[f"{name}_gwh" for name in names]].sum(axis=1) for names in (SUPPLY, USE))
    parts = [(label, GWH, rows[f"{name}_gwh"]) for name, label in (SUPPLY | USE).items()]
    columns = [key, *parts, ("Supply less use", GWH, (supply - use).round(6))]
    note = f"Sales are net of purchases. {imbalance_note(rows)}".strip()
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
    months = months_of(plan.study)
    labels, plants = month_labels(months), [plants_over(plan, *month) for month in months]

    def by_month(name: str) -> pd.DataFrame:
        return pd.concat([month[name] for month in plants], axis=1, keys=labels).dropna(how="all")

    spill, generation = by_month("spill"), by_month("generation_gwh")
    generation = (
        pd.concat([generation, generation.sum().to_frame("All plants").T]) if len(generation) > 1 else generation
    )
    split = any(step.start < start < step.end for step in plan.study.steps for start, _ in months)
    note = "Turbine flow and spill." + " A step that spans two months counts in each by its days." * split
    tables = [
        display.grid("Release", FLOW, "Plant", by_month("release"), note=note),
        display.grid("Spill", FLOW, "Plant", spill[spill.max(axis=1) > 1e-7]),
        display.grid("Generation", GWH, "Plant", generation, totals=int(len(generation) > 1)),
        display.grid("End level", LEVEL, "Plant", by_month("end_level")),
        display.grid("End storage", STORAGE, "Plant", by_month("end_storage")),
        display.grid(
            "Release cost",
            ENERGY_PRICE,
            "Plant",
            by_month("release_cost"),
            note="In the step that holds the month's first day." * split,
        ),
    ]
    for title, unit in LINKS:
        links = pd.concat([links_over(plan, *month, unit) for month in months], axis=1, keys=labels)
        tables.append(display.grid(title, unit, "Mean of", links))
    system = pd.DataFrame([system_over(plan, *month) for month in months])
    key, system = ("Month", TEXT, [*labels, "Total"]), pd.concat([system, system.sum().to_frame().T])
    return [
        *(table for table in tables if table.rows),
        replace(energy_table("Energy balance by month", key, system, display), totals=1),
        replace(money_table("Money by month", key, system, display), totals=1),
    ]


def schedule_table(plan: Plan, display: Display) -> Table:
    rows = plan.tables["plants"]
    columns = columns_from(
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
        *columns_from(
            rows,
            ("Plant", TEXT, "plant"),
            ("Start", STORAGE, "start_storage"),
            *((label, STORAGE, name) for name, label in flows.items()),
            ("End", STORAGE, "end_storage"),
        ),
        ("Gap", STORAGE, (rows["start_storage"] + gained - rows["end_storage"]).round(4)),
    ]
    title = f"Water balance, {days_text(plan, end)}" if end else "Water balance by step"
    note = "Waterways and pumps are what they bring, less what they take." * bool(rows["diverted"].any())
    optional = ["From above", "Waterways and pumps", "Missing water"]
    return display.table(title, columns, optional, keys=1 if end else 2, note=note)


def _gains(rows: pd.DataFrame, display: Display) -> list[float]:
    """Per unit in which each limit is shown."""
    return [gain / float(display.convert(1, unit)) for gain, unit in zip(rows["gain"], rows["unit"], strict=True)]


def binding_table(plan: Plan, display: Display, end: date | None = None) -> Table:
    rows = rows_of(plan, "binding", end)
    keys = [("Step", TEXT, "start")] * (end != plan.study.steps[0].end) + [
        ("Where", TEXT, "item"),
        ("Limit", TEXT, "limit"),
    ]
    columns = columns_from(rows, *keys)
    columns += [
        ("At", MIXED, display.by_row(rows["bound"], rows["unit"])),
        ("Unit", TEXT, map(display.unit, rows["unit"])),
        ("Cost per unit", MONEY, _gains(rows, display)),
    ]
    note = "What easing the limit by one unit, throughout the step, would earn."
    title = f"Binding limits, {days_text(plan, end)}" if end else "Binding limits"
    table = display.table(title, columns, note=note, empty="No limit binds.", keys=len(keys))
    return _costly(table, -1) if end else table


def _costly(table: Table, column: int) -> Table:
    """Without the limits that cost less than the last digit shown."""
    text = table.fields[column].text
    return replace(table, rows=[row for row in table.rows if text(row[column]) != text(0.0)])


def binding_summary(plan: Plan, display: Display, end: date) -> Table:
    rows = rows_of(plan, "binding", end)
    rows = rows.groupby(["item", "limit", "unit"], as_index=False, sort=False).agg(
        steps=("gain", "size"), first=("start", "first"), gain=("gain", "sum")
    )
    columns = columns_from(
        rows, ("Where", TEXT, "item"), ("Limit", TEXT, "limit"), ("Steps", COUNT, "steps"), ("First", TEXT, "first")
    )
    columns += [("Cost", MONEY, _gains(rows, display)), ("Per", TEXT, map(display.unit, rows["unit"]))]
    note = "What easing the limit by one unit, in every step where it binds, would earn."
    title = f"Binding limits, {days_text(plan, end)}"
    return _costly(display.table(title, columns, note=note, empty="No limit binds.", keys=2), -2)
