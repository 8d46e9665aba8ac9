"""A plan's tables, after its first page."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from hydrodss.dispatch.catalogue import MONEY_ACCOUNTS, POWER_ACCOUNTS, WATER_ACCOUNTS
from hydrodss.planning.instructions import POND
from hydrodss.planning.periods import months_of, plants_over, system_over
from hydrodss.project.results import Plan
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
from hydrodss.reports.plan.periods import LINKS, days_text, links_over, month_labels

RELEASED = "Released, no station"
NOTHING = 1e-7
FEW_LINKS = 12


def columns_from(rows: pd.DataFrame, *specs: tuple[str, str, str]) -> list[Column]:
    return [(title, unit, rows[name]) for title, unit, name in specs]


def rows_of(plan: Plan, table: str, end: date | None = None) -> pd.DataFrame:
    """Those of the steps that start before `end`."""
    rows = plan.tables[table]
    return rows if end is None else rows.loc[[day < end for day in rows["start"]]]


def imbalance_note(rows: pd.DataFrame) -> str:
    return "Imbalance is load not served, less surplus." if rows["imbalance_gwh"].abs().max() > NOTHING else ""


def energy_columns(rows: pd.DataFrame, drawn: bool | None = None) -> list[Column]:
    """Supply and then use, or one of the two."""
    return [
        (account.total_label or account.label, GWH, rows[column])
        for account in sorted(POWER_ACCOUNTS, key=lambda account: account.drawn)
        if (column := f"{account.total or account.name}_gwh") in rows and drawn in (None, account.drawn)
    ]


def energy_table(title: str, key: Column, rows: pd.DataFrame, display: Display) -> Table:
    supply, use = (np.sum([list(gwh) for *_, gwh in energy_columns(rows, drawn)], axis=0) for drawn in (False, True))
    parts = energy_columns(rows)
    columns = [key, *parts, ("Supply less use", GWH, (supply - use).round(6))]
    note = f"Sales are net of purchases. {imbalance_note(rows)}".strip()
    return display.table(title, columns, optional=[label for label, *_ in parts[1:]], note=note)


def cash_table(title: str, key: Column, rows: pd.DataFrame, display: Display, rounded: bool = False) -> Table:
    parts = [(account.label, MONEY, rows[account.name]) for account in MONEY_ACCOUNTS if account.name in rows]
    columns = [key, *parts, ("Cash", MONEY, rows["cash"]), ("Penalties", MONEY, rows["penalties"])]
    note = "On the expected path alone, and not discounted. Costs are negative."
    if rounded:
        columns = display.rounded_money(columns)
    return display.table(title, columns, optional=[label for label, *_ in parts], note=note)


def in_use(figures: pd.DataFrame) -> pd.DataFrame:
    """Without the rows that are zero throughout."""
    return figures[figures.abs().max(axis=1) > NOTHING]


def year_ahead(plan: Plan, display: Display) -> list[Table]:
    study, months = plan.study, months_of(plan.study)
    labels, plants = month_labels(months), [plants_over(plan, *month) for month in months]

    def by_month(name: str) -> pd.DataFrame:
        return pd.concat([month[name] for month in plants], axis=1, keys=labels).dropna(how="all")

    generation = by_month("generation_gwh").loc[[plant.name for plant in study.plants if plant.max_generation > 0]]
    summed = len(generation) > 1
    if summed:
        generation = pd.concat([generation, generation.sum().to_frame("All plants").T])
    stores = [plant.name for plant in study.plants if plant.min_storage < plant.max_storage]
    release_note, cost_note = "All that leaves by the river, spill included.", ""
    if any(step.start < start < step.end for step in study.steps for start, _ in months):
        release_note += " A step that spans two months counts in each by its days."
        cost_note = "In the step that holds the month's first day."
    tables = [
        display.grid("Release", FLOW, "Plant", by_month("release"), note=release_note),
        display.grid("Spill", FLOW, "Plant", in_use(by_month("spilled"))),
        display.grid("Generation", GWH, "Plant", generation, totals=int(summed)),
        display.grid("End level", LEVEL, "Plant", by_month("end_level").filter(stores, axis=0)),
        display.grid("End storage", STORAGE, "Plant", by_month("end_storage").filter(stores, axis=0)),
        display.grid(
            "Water value", ENERGY_PRICE, "Plant", by_month("energy_value").filter(stores, axis=0), note=cost_note
        ),
        display.grid(
            "Release cost", ENERGY_PRICE, "Plant", by_month("release_cost").filter(stores, axis=0), note=cost_note
        ),
    ]
    for title, unit in LINKS:
        links = pd.concat([links_over(plan, *month, unit) for month in months], axis=1, keys=labels)
        tables.append(links_table(title, unit, "Mean of", links, display))
    return [table for table in tables if table.rows]


def links_table(title: str, unit: str, key: str, links: pd.DataFrame, display: Display) -> Table:
    """A long list leaves out what is idle."""
    if len(links) <= FEW_LINKS:
        return display.grid(title, unit, key, links)
    used = in_use(links)
    note = f"{len(links) - len(used)} that are not used are left out." if len(used) < len(links) else ""
    return display.grid(title, unit, key, used, note=note)


def system_by_month(plan: Plan, display: Display, year_end: date) -> tuple[Table, Table]:
    """Energy, and money. They go on to the end of the year's last step, so that their totals are the year's."""
    months = [(start, min(end, year_end)) for start, end in months_of(plan.study, 14) if start < year_end]
    system = pd.DataFrame([system_over(plan, *month) for month in months])
    system = pd.concat([system, system.sum().to_frame().T])
    key = ("Month", TEXT, [*month_labels(months), "Total"])
    return (
        replace(energy_table("Energy balance by month", key, system, display), totals=1),
        replace(cash_table("Money by month", key, system, display, rounded=True), totals=1),
    )


def schedule_table(plan: Plan, display: Display) -> Table:
    rows = plan.tables["plants"]
    rows = rows.assign(released=rows["spill"] - rows["spilled"])
    columns = columns_from(
        rows,
        ("Step", TEXT, "start"),
        ("Plant", TEXT, "plant"),
        ("Local inflow", FLOW, "inflow"),
        ("Turbine flow", FLOW, "turbine"),
        (RELEASED, FLOW, "released"),
        ("Spill", FLOW, "spilled"),
        ("By waterway", FLOW, "waterways"),
        ("Generation", GWH, "generation_gwh"),
        ("End storage", STORAGE, "end_storage"),
        ("End level", LEVEL, "end_level"),
        ("Marginal value", WATER_PRICE, "water_value"),
        ("As energy", ENERGY_PRICE, "energy_value"),
        ("Release cost", ENERGY_PRICE, "release_cost"),
    )
    return display.table("Schedule", columns, optional=["End level", RELEASED, "By waterway"], keys=2)


def water_table(plan: Plan, display: Display, end: date | None = None) -> Table:
    """By step or, with `end`, summed over the steps that start before it."""
    rows = rows_of(plan, "plants", end)
    accounts = [account for account in WATER_ACCOUNTS if account.name in rows]
    flows = [*(account.name for account in accounts), "spilled"]
    days = rows["start"].map({step.start: step.days for step in plan.study.steps})
    rows = rows.assign(**{name: rows[name] * days for name in flows})
    if end:
        ends = {"start_storage": "first", "end_storage": "last"}
        rows = rows.groupby("plant", as_index=False, sort=False).agg(ends | dict.fromkeys(flows, "sum"))
    columns: list[Column] = [] if end else [("Step", TEXT, rows["start"])]
    columns += [("Plant", TEXT, rows["plant"]), ("Start", STORAGE, rows["start_storage"])]
    gap = rows["start_storage"] - rows["end_storage"]
    for account in accounts:
        gap += -rows[account.name] if account.drawn else rows[account.name]
        if account.name == "spill":
            columns += [(RELEASED, STORAGE, rows["spill"] - rows["spilled"]), (account.label, STORAGE, rows["spilled"])]
        else:
            columns.append((account.label, STORAGE, rows[account.name]))
    columns += [("End", STORAGE, rows["end_storage"]), ("Gap", STORAGE, gap.round(4))]
    title = f"Water balance, {days_text(plan, end)}" if end else "Water balance by step"
    note = "Waterways and pumps are what they bring, less what they take." if rows["diverted"].any() else ""
    optional = [RELEASED, *(each.label for each in accounts if each.name not in ("inflow", "turbine", "spill"))]
    return display.table(title, columns, optional, keys=1 if end else 2, note=note)


def _gains(rows: pd.DataFrame, display: Display) -> list[float]:
    """Per unit in which each limit is shown."""
    return [gain / float(display.convert(1, unit)) for gain, unit in zip(rows["gain"], rows["unit"], strict=True)]


def _worth_printing(plan: Plan, end: date) -> pd.DataFrame:
    """Having no pond binds nearly every such plant in every step, and is no limit that someone could ease."""
    rows = rows_of(plan, "binding", end)
    return rows[(rows["limit"] != POND) | (rows["bound"] > 0)]


def binding_table(plan: Plan, display: Display, end: date | None = None) -> Table:
    rows = _worth_printing(plan, end) if end else plan.tables["binding"]
    keys = [("Where", TEXT, "item"), ("Limit", TEXT, "limit")]
    if end != plan.study.steps[0].end:
        keys.insert(0, ("Step", TEXT, "start"))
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
    rows = _worth_printing(plan, end)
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
