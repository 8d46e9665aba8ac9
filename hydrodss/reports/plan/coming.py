"""The coming month or week in full."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from hydrodss.planning.periods import rows_within, system_over, trade_over
from hydrodss.planning.river_order import river_order
from hydrodss.reports.display import (
    ENERGY_PRICE,
    FLOW,
    GWH,
    LEVEL,
    MIXED,
    MONEY,
    MW,
    STORAGE,
    TEXT,
    WATER_PRICE,
    Column,
    Display,
)
from hydrodss.reports.model import Section, Table
from hydrodss.reports.plan.beside import Month
from hydrodss.reports.plan.periods import day_text, last_day, links_over
from hydrodss.reports.plan.tables import energy_columns, imbalance_note

ONE_LANE = 8  # more stations than this stand in two lanes


def coming_section(month: Month, left_over: Sequence[Table]) -> Section:
    """`left_over` are the tables that page one has no room for."""
    flows = month.pair(lambda plan, start, end: links_over(plan, start, end, FLOW).to_frame("flow"))
    tables = (
        *left_over,
        _releases(month),
        _values(month),
        _system(month),
        month.table("Waterways and pumps", "Part", flows, flows.columns("Mean flow", FLOW, "flow")),
    )
    return Section(month.heading, tuple(table for table in tables if table.rows), tab=month.heading)


def stations_table(month: Month) -> Table:
    study = month.plan.study
    names = [study.plants[p].name for p in river_order(study) if study.plants[p].max_generation > 0]
    pair, steps = month.plants.only(names), study.steps
    start = np.array([month.instructions[name].start_above for name in names])
    flat_out = np.array([month.instructions[name].flat_out_above for name in names])
    many = len(names) > ONE_LANE
    if many:
        pair = replace(pair, was=None)
    columns = [*pair.columns("Release", FLOW, "release"), *pair.columns("Output", GWH, "generation_gwh")]
    if np.isfinite(start).any():
        columns.append(("Run above", ENERGY_PRICE, start))
    if (flat_out > start + 0.005).any():
        columns.append(("Flat out above", ENERGY_PRICE, flat_out))
    columns.append(("Held by", TEXT, [month.held_by(name) for name in names]))
    note = "Run a station when the price in its area is above its figure. What holds it comes first, at any price."
    if np.isnan(start).any():
        note += " With no figure, follow the plan's blocks."
    if steps[0].end < month.days[1]:
        note += f" Prices are for the first step, to {day_text(last_day(steps[0].end))}."
    table = month.table("Stations", "Station", pair, columns, ["Held by"], note=note, lanes=2 if many else 1)
    has_water = pair.now["release"].to_numpy() > 1e-7
    return table.only((has_water | np.isfinite(start) | [bool(month.limits_on(name)) for name in names]).tolist())


def _releases(month: Month) -> Table:
    pair = month.plants
    columns = [
        *pair.columns("Release", FLOW, "release"),
        *pair.columns("Of which spill", FLOW, "spilled"),
        *pair.columns("Generation", GWH, "generation_gwh"),
    ]
    has_levels = pair.now["end_level"].notna()
    stores = np.array([plant.min_storage < plant.max_storage for plant in month.plan.study.plants])
    if has_levels.any():
        columns += pair.columns("End level", LEVEL, "end_level")
    if (~has_levels & stores).any():
        storages = pair.columns("End storage", STORAGE, "end_storage")
        columns += [(title, unit, pd.Series(figures).where(stores)) for title, unit, figures in storages]
    note = f"Flows are means. {month.source}".strip()
    return month.table("Releases and generation", "Plant", pair, columns, note=note)


def _values(month: Month) -> Table:
    pair = month.plants
    columns = [
        *pair.columns("Marginal value", WATER_PRICE, "water_value"),
        *pair.columns("As energy", ENERGY_PRICE, "energy_value"),
        *pair.columns("Release cost", ENERGY_PRICE, "release_cost"),
    ]
    note = "The release cost is what a MWh takes from the worth of the water, at full flow."
    if month.plan.study.steps[0].end < month.days[1]:
        note += " Values are those of the first step."
    return month.table("Value of water", "Plant", pair, columns, note=note)


def _system(month: Month) -> Table:
    plans = {"This plan": month.plan} | ({"Previous": month.previous} if month.previous else {})
    rows = pd.DataFrame([system_over(plan, *month.days) for plan in plans.values()]).fillna(0)
    parts = energy_columns(rows)
    columns = [("Plan", TEXT, plans), *parts, ("Cash", MONEY, rows["cash"])]
    note = f"On the expected path. {imbalance_note(rows)}".strip()
    return month.display.table("Energy and cash", columns, [label for label, *_ in parts[1:]], note=note)


def trade_table(month: Month) -> Table:
    pair = month.pair(trade_over)
    columns = [
        *pair.columns("Forward", GWH, "forward_gwh"),
        *pair.columns("Spot", GWH, "spot_gwh"),
        *pair.columns("Mean net", MW, "mean_mw"),
        *pair.columns("Mean price", ENERGY_PRICE, "price"),
    ]
    table = month.table("Trade", "Market", pair, columns, ["Forward"], note="Sales are positive, purchases negative.")
    traded = pd.concat([pair.now, pair.was])[["forward_gwh", "spot_gwh"]].abs().max(axis=1).groupby(level=0).max()
    return table.only([traded[market] > 1e-6 for market in pair.now.index])


def missed_soon(month: Month) -> Table:
    """Those of the coming month, summed."""
    missed = rows_within(month.plan, "violations", *month.days)
    summed = missed.groupby(["plant", "limit", "unit"], as_index=False, sort=False)[["amount", "cost"]].sum()
    later = len(month.plan.tables["violations"]) - len(missed)
    table = missed_table(summed, month.display)
    return replace(table, note=f"Misses later in the plan: {later}.") if later else table


def missed_table(missed: pd.DataFrame, display: Display) -> Table:
    columns: list[Column] = [("Step", TEXT, missed["start"])] if "start" in missed else []
    columns += [
        ("Plant", TEXT, missed["plant"]),
        ("Limit", TEXT, missed["limit"]),
        ("Missed by", MIXED, display.by_row(missed["amount"], missed["unit"])),
        ("Unit", TEXT, map(display.unit, missed["unit"])),
        ("Penalty", MONEY, missed["cost"]),
    ]
    return display.table("Missed limits", columns, empty="No limit is missed on the expected path.")


def fixes_table(month: Month) -> Table:
    fixes = month.plan.tables.get("fixes", pd.DataFrame(columns=["start", "plant", "release", "end_storage", "cost"]))
    columns = [
        ("Step", TEXT, fixes["start"]),
        ("Plant", TEXT, fixes["plant"]),
        ("Release", FLOW, fixes["release"]),
        ("End storage", STORAGE, fixes["end_storage"]),
        ("Cost", MONEY, fixes["cost"]),
    ]
    note = "The cost is the revenue and water value given up in that step, by all of its fixes together."
    note += " The chances, the ranges and the expected money are without the fixes."
    return month.display.table("Fixed by hand", columns, note=note)
