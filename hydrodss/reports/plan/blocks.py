"""A plan's dispatch, block by block."""

from dataclasses import replace
from datetime import date

import pandas as pd

from hydrodss.dispatch.catalogue import POWER_ACCOUNTS
from hydrodss.project.results import Plan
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
from hydrodss.reports.plan.periods import LINKS, link_names
from hydrodss.reports.plan.tables import RELEASED, columns_from, in_use, links_table, rows_of

TRADE, BALANCE = "Trade by block", "Power balance by block"


def _stations(plan: Plan) -> list[str]:
    return [plant.name for plant in plan.study.plants if plant.max_generation > 0]


def block_tables(plan: Plan, display: Display, end: date | None = None) -> list[Table]:
    plants, trade, balance, links = (rows_of(plan, name, end) for name in ("plant_blocks", "trade", "balance", "links"))
    step, block = ("Step", TEXT, "start"), (("Block", TEXT, "block"), ("Hours", HOURS, "hours"))
    has_station = plants["plant"].isin(_stations(plan))
    stations = columns_from(
        plants.assign(spill=plants["spill"].where(has_station), released=plants["spill"].mask(has_station)),
        step,
        ("Plant", TEXT, "plant"),
        *block,
        ("Turbine flow", FLOW, "turbine"),
        ("Spill", FLOW, "spill"),
        (RELEASED, FLOW, "released"),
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
        *((each.label, MW, f"{each.name}_mw") for each in POWER_ACCOUNTS if f"{each.name}_mw" in balance),
        ("Marginal cost", ENERGY_PRICE, "marginal_cost"),
    )
    others = columns_from(links, step, ("Kind", TEXT, "kind"), ("Name", TEXT, "name"), block[0])
    others += [
        ("Amount", MIXED, display.by_row(links["amount"], links["unit"])),
        ("Unit", TEXT, map(display.unit, links["unit"])),
    ]
    tables = [
        display.table("Stations by block", stations, [RELEASED], keys=3),
        display.table(TRADE, markets, keys=3, note="Sales are positive. Spot revenue is net of fees."),
        display.table(
            BALANCE,
            areas,
            ["Area", *(account.label for account in POWER_ACCOUNTS)],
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

    generation, turbine, spill = (
        across(plants, plants["plant"], name) for name in ("generation_mw", "turbine", "spill")
    )
    stations = _stations(plan)
    note = ", ".join(f"{block} {h:,.4g} h" for block, h in hours.items())
    tables = [
        display.grid("Generation", MW, "Plant", generation.loc[stations], note=f"{step.label}: {note}."),
        display.grid("Turbine flow", FLOW, "Plant", turbine.loc[stations]),
        display.grid("Spill", FLOW, "Plant", in_use(spill.loc[stations])),
        display.grid("Release with no station", FLOW, "Plant", spill.drop(stations)),
    ]
    for title, unit in LINKS:
        if len(rows := links[links["unit"] == unit]):
            tables.append(links_table(title, unit, "Part", across(rows, link_names(rows), "amount"), display))
    for table in block_tables(plan, display, step.end):
        if table.title in (TRADE, BALANCE):
            rows = [row[1:] for row in table.rows]
            tables.append(replace(table, fields=table.fields[1:], rows=rows, keys=table.keys - 1, unabridged=None))
    return [table for table in tables if table.rows]
