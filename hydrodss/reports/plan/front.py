"""Page one of the plan: the coming month, beside the previous plan's figures for the same days."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta

import pandas as pd

from hydrodss.operation.periods import plants_over, system_over, trade_over
from hydrodss.operation.results import Plan
from hydrodss.reports.display import (
    ENERGY_PRICE,
    FLOW,
    GWH,
    LEVEL,
    MIXED,
    MONEY,
    MW,
    SHARE,
    STORAGE,
    TEXT,
    WATER_PRICE,
    Column,
    Display,
)
from hydrodss.reports.model import Section, Table
from hydrodss.reports.plan.charts import SUPPLY, USE
from hydrodss.reports.plan.periods import coming_period, days_text, links_over
from hydrodss.reports.plan.tables import imbalance_note

PREVIOUS = "previous"


def front_section(plan: Plan, previous: Plan | None, display: Display) -> Section:
    start, end = coming_period(plan)
    source = ""
    if previous and previous.study.steps[0].start <= start < end <= previous.study.steps[-1].end:
        source = f" Previous: what the plan made {previous.made:%Y-%m-%d %H:%M} had for the same days."
    elif previous:
        previous, source = None, " The previous plan does not cover these days."

    def both(over: Callable[[Plan, date, date], pd.DataFrame]) -> tuple[pd.DataFrame, pd.DataFrame | None]:
        now = over(plan, start, end)
        return now, over(previous, start, end).reindex(now.index) if previous else None

    plants, steps = both(plants_over), sum(step.start < end for step in plan.study.steps)
    has_levels = plants[0]["end_level"].notna()
    tables = [
        _beside(
            display,
            "Releases and generation",
            "Plant",
            *plants,
            ("Release", FLOW, "release"),
            ("Of which spill", FLOW, "spill"),
            ("Generation", GWH, "generation_gwh"),
            *[("End level", LEVEL, "end_level")] * bool(has_levels.any()),
            *[("End storage", STORAGE, "end_storage")] * (not has_levels.all()),
            note=f"Flows are means.{source}",
        ),
        _beside(
            display,
            "Value of water",
            "Plant",
            *plants,
            ("Marginal value", WATER_PRICE, "water_value"),
            ("As energy", ENERGY_PRICE, "energy_value"),
            ("Release cost", ENERGY_PRICE, "release_cost"),
            note="Values are those of the first step. " * (steps > 1)
            + "Run a station when the price is above its release cost.",
        ),
        _beside(
            display,
            "Trade",
            "Market",
            *both(trade_over),
            ("Forward", GWH, "forward_gwh"),
            ("Spot", GWH, "spot_gwh"),
            ("Mean net", MW, "mean_mw"),
            ("Mean price", ENERGY_PRICE, "price"),
            note="Sales are positive, purchases negative.",
        ),
        _beside(
            display,
            "Waterways and pumps",
            "Part",
            *both(lambda each, first, last: links_over(each, first, last, FLOW).to_frame("flow")),
            ("Mean flow", FLOW, "flow"),
        ),
    ]
    return Section(
        "Coming month",
        (
            *(table for table in tables[:3] if table.rows),
            _system([each for each in (plan, previous) if each], start, end, display),
            *(table for table in tables[3:] if table.rows),
            _missed(plan, end, display),
            *_chances(plan, end, display),
            *_fixes(plan, display),
            _value(plan, display),
        ),
    )


def _system(plans: list[Plan], start: date, end: date, display: Display) -> Table:
    rows = pd.DataFrame([system_over(plan, start, end) for plan in plans])
    parts = [(label, GWH, rows[f"{name}_gwh"]) for name, label in (SUPPLY | USE).items()]
    columns = [("Plan", TEXT, ["This plan", "Previous"][: len(plans)]), *parts, ("Cash", MONEY, rows["cash"])]
    optional = [label for label, *_ in parts[1:]]
    return display.table("Energy and cash", columns, optional, note=imbalance_note(rows))


def _beside(
    display: Display,
    title: str,
    key: str,
    now: pd.DataFrame,
    old: pd.DataFrame | None,
    *figures: tuple[str, str, str],
    note: str = "",
) -> Table:
    columns = [(key, TEXT, now.index)]
    for heading, unit, name in figures:
        columns += [
            (heading, unit, now[name]),
            *([(f"{heading}, {PREVIOUS}", unit, old[name])] if old is not None else []),
        ]
    table = display.table(title, columns, note=note)
    if old is None:
        return table
    marked = (replace(field, beside=PREVIOUS) if n and n % 2 == 0 else field for n, field in enumerate(table.fields))
    return replace(table, fields=tuple(marked))


def _missed(plan: Plan, end: date, display: Display) -> Table:
    missed = plan.tables["violations"]
    now = missed.loc[[day < end for day in missed["start"]]]
    summed = now.groupby(["plant", "limit", "unit"], as_index=False, sort=False)[["amount", "cost"]].sum()
    later = len(missed) - len(now)
    table = missed_table(summed, display, note=f"Misses later in the plan: {later}." if later else "")
    return replace(table, empty="No limit is missed in this period.")


def missed_table(missed: pd.DataFrame, display: Display, note: str = "") -> Table:
    return display.table(
        "Missed limits",
        [
            *([("Step", TEXT, missed["start"])] if "start" in missed else []),
            ("Plant", TEXT, missed["plant"]),
            ("Limit", TEXT, missed["limit"]),
            ("Missed by", MIXED, display.by_row(missed["amount"], missed["unit"])),
            ("Unit", TEXT, map(display.unit, missed["unit"])),
            ("Penalty", MONEY, missed["cost"]),
        ],
        note=note,
        empty="No limit is missed.",
    )


def _chances(plan: Plan, end: date, display: Display) -> list[Table]:
    if "chances" not in plan.tables:
        return []
    chances = plan.tables["chances"]
    chances = chances[chances["item"] == ""]
    year_end = plan.study.steps[0].start + timedelta(365)
    soon, year = (
        chances[chances["start"] < day].groupby("event", sort=False)["chance_by_then"].last() for day in (end, year_end)
    )
    names = {"Spill": "Spill at a storage reservoir", "Shortage": "Load not served", "Missed limit": "A limit missed"}
    reach = "Within a year" if plan.study.steps[-1].end >= year_end else "Within the horizon"
    columns = [("Event", TEXT, soon.index.map(names)), ("In this period", SHARE, soon), (reach, SHARE, year)]
    return [display.table("Chances", columns, note=f"From {plan.futures}.")]


def _fixes(plan: Plan, display: Display) -> list[Table]:
    fixes = plan.tables.get("fixes")
    if fixes is None or fixes.empty:
        return []
    columns = [
        ("Step", TEXT, fixes["start"]),
        ("Plant", TEXT, fixes["plant"]),
        ("Release", FLOW, fixes["release"]),
        ("End storage", STORAGE, fixes["end_storage"]),
        ("Cost", MONEY, fixes["cost"]),
    ]
    note = "The cost is the revenue and water value given up in that step, by all of its fixes together."
    note += " The chances and the level ranges are without the fixes."
    return [display.table("Fixed by hand", columns, note=note)]


def _value(plan: Plan, display: Display) -> Table:
    parts = {"Cash": plan.cash, "Penalties": plan.penalties, "End value": plan.end_value, "Value": plan.value}
    columns: list[Column] = [(name, MONEY, [figure]) for name, figure in parts.items()]
    learned = plan.training is not None and not plan.study.has_end_values
    note = (
        f"{days_text(plan, plan.study.steps[-1].end)}, discounted to the first day."
        + " End value is counted from empty reservoirs." * learned
    )
    return display.table("Value of the whole plan", columns, note=note)
