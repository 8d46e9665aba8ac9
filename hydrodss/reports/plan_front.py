"""Page one of the plan: the coming month, beside the previous plan's figures for the same days."""

from datetime import date, timedelta

import numpy as np
import pandas as pd

from hydrodss.operation.periods import plants_over, trade_over
from hydrodss.operation.results import Plan
from hydrodss.reports.display import (
    COUNT,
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
    Display,
)
from hydrodss.reports.model import Section, Table
from hydrodss.study.calendar import Period

PREVIOUS = "previous"


def coming_period(plan: Plan) -> tuple[date, date]:
    """The first step if it is a month; otherwise the steps that begin within four weeks."""
    steps = plan.study.steps
    near = [step for step in steps if step.period is not Period.MONTH and (step.start - steps[0].start).days < 28]
    return steps[0].start, (near if steps[0].period is not Period.MONTH else steps[:1])[-1].end


def period_text(start: date, end: date) -> str:
    last = end - timedelta(1)
    return f"{start.day} {start:%b %Y} to {last.day} {last:%b %Y}"


def front_section(plan: Plan, previous: Plan | None, display: Display) -> Section:
    start, end = coming_period(plan)
    if previous and not previous.study.steps[0].start <= start < end <= previous.study.steps[-1].end:
        previous = None
    plants, trade = plants_over(plan, start, end), trade_over(plan, start, end)
    old_plants = plants_over(previous, start, end).reindex(plants.index) if previous else None
    old_trade = trade_over(previous, start, end).reindex(trade.index) if previous else None
    has_levels = plants["end_level"].notna()
    tables = [
        _beside(
            display,
            "Releases and generation",
            "Plant",
            plants,
            old_plants,
            ("Release", FLOW, "release"),
            ("of which spill", FLOW, "spill"),
            ("Generation", GWH, "generation_gwh"),
            *[("End level", LEVEL, "end_level")] * bool(has_levels.any()),
            *[("End storage", STORAGE, "end_storage")] * (not has_levels.all()),
        ),
        _beside(
            display,
            "Value of water",
            "Plant",
            plants,
            old_plants,
            ("Marginal value", WATER_PRICE, "water_value"),
            ("As energy", ENERGY_PRICE, "energy_value"),
            ("Release cost", ENERGY_PRICE, "release_cost"),
            note="Run a station when the price is above its release cost.",
        ),
    ]
    if len(trade):
        tables.append(
            _beside(
                display,
                "Trade",
                "Market",
                trade,
                old_trade,
                ("Forward", GWH, "forward_gwh"),
                ("Spot", GWH, "spot_gwh"),
                ("Mean net", MW, "mean_mw"),
                ("Mean price", ENERGY_PRICE, "price"),
                note="Sales are positive, purchases negative.",
            )
        )
    tables += [
        _missed(plan, end, display),
        *_chances(plan, end, display),
        *_fixes(plan, display),
        _value(plan, display),
    ]
    return Section("Coming month", tuple(tables))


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
    return display.table(title, columns, note=note)


def _missed(plan: Plan, end: date, display: Display) -> Table:
    missed = plan.tables["violations"]
    now = missed.loc[[day < end for day in missed["start"]]]
    summed = now.groupby(["plant", "limit", "unit"], as_index=False, sort=False)[["amount", "cost"]].sum()
    later = len(missed) - len(now)
    return missed_table(summed, display, note=f"Later in the plan, limits are missed {later} times." if later else "")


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
    return [display.table("Fixed by hand", columns, note=note)]


def _value(plan: Plan, display: Display) -> Table:
    parts = {"Cash": plan.cash, "Penalties": plan.penalties, "End value": plan.end_value, "Value": plan.value}
    columns = [
        ("Steps", COUNT, [len(plan.study.steps)]),
        *((name, MONEY, np.array([figure])) for name, figure in parts.items()),
    ]
    learned = plan.training is not None and not plan.study.has_end_values
    note = "Discounted to the first day." + " End value is counted from empty reservoirs." * learned
    return display.table("Value of the whole plan", columns, note=note)
