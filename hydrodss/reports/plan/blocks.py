"""A plan's dispatch, block by block."""

from dataclasses import replace
from datetime import date

import pandas as pd

from hydrodss.operation.results import Plan
from hydrodss.reports.display import (
    ENERGY_PRICE,
    FLOW,
    HOURS,
    MIXED,
    MONEY,
    MW,
    TEXT,
    Display,
)
from hydrodss.reports.model import Table
from hydrodss.reports.plan.charts import SUPPLY
from hydrodss.reports.plan.periods import LINKS, link_names
from hydrodss.reports.plan.tables import columns_from, rows_of

TRADE, BALANCE = "Trade by block", "Power balance by block"
POWERS = SUPPLY | {
    "lines": "Lines in",
    "load": "Load",
    "pumping": "Pumping",
    "spot": "Spot bought",
    "forward": "Forward bought",
}


def block_tables(plan: Plan, display: Display, end: date | None = None) -> list[Table]:
    plants, trade, balance, links = (rows_of(plan, name, end) for name in ("plant_blocks", "trade", "balance", "links"))
    step, block = ("Step", TEXT, "start"), (("Block", TEXT, "block"), ("Hours", HOURS, "hours"))
    stations = columns_from(
        plants,
        step,
        ("Plant", TEXT, "plant"),
        *block,
        ("Turbine flow", FLOW, "turbine"),
        ("Spill", FLOW, "spill"),
        ("Generation", MW, "generation_mw"),
    )
    markets = columns_from(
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
    areas = columns_from(
        balance,
        step,
        ("Area", TEXT, "area"),
        block[0],
        *((label, MW, f"{name}_mw") for name, label in POWERS.items()),
        ("Marginal cost", ENERGY_PRICE, "marginal_cost"),
    )
    others = columns_from(links, step, ("Kind", TEXT, "kind"), ("Name", TEXT, "name"), block[0])
    others += [
        ("Amount", MIXED, display.by_row(links["amount"], links["unit"])),
        ("Unit", TEXT, map(display.unit, links["unit"])),
    ]
    tables = [
        display.table("Stations by block", stations, keys=3),
        display.table(TRADE, markets, keys=3, note="Sales are positive. Spot revenue is net of fees."),
        display.table(
            BALANCE,
            areas,
            ["Area", *POWERS.values()],
            keys=2 + bool(any(balance["area"])),
            note="Each row's MW add up to zero.",
        ),
        display.table("Other parts by block", others, keys=3),
    ]
    return [table for table in tables if table.rows]


def first_step_tables(plan: Plan, display: Display) -> list[Table]:
    """For paper: stations and other parts down the side, and blocks across."""
    step = plan.study.steps[0]
    plants, links = (rows_of(plan, name, step.end) for name in ("plant_blocks", "links"))
    hours = plants.groupby("block", sort=False)["hours"].first()

    def across(rows: pd.DataFrame, names: pd.Series, figure: str) -> pd.DataFrame:
        figures = rows[figure].to_numpy(float).reshape(-1, len(hours))
        return pd.DataFrame(figures, names.iloc[:: len(hours)], hours.index)

    spill, note = (
        across(plants, plants["plant"], "spill"),
        ", ".join(f"{block} {h:,.4g} h" for block, h in hours.items()),
    )
    tables = [
        display.grid(
            "Generation", MW, "Plant", across(plants, plants["plant"], "generation_mw"), note=f"{step.label}: {note}."
        ),
        display.grid("Turbine flow", FLOW, "Plant", across(plants, plants["plant"], "turbine")),
        display.grid("Spill", FLOW, "Plant", spill[spill.max(axis=1) > 1e-7]),
    ]
    for title, unit in LINKS:
        if len(rows := links[links["unit"] == unit]):
            tables.append(display.grid(title, unit, "Part", across(rows, link_names(rows), "amount")))
    for table in block_tables(plan, display, step.end):
        if table.title in (TRADE, BALANCE):
            rows = [row[1:] for row in table.rows]
            tables.append(replace(table, fields=table.fields[1:], rows=rows, keys=table.keys - 1))
    return [table for table in tables if table.rows]
