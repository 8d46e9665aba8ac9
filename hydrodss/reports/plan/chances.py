"""The chances of spill, shortage and missed limits, with the lakes and limits behind them."""

import numpy as np
import pandas as pd

from hydrodss.planning.periods import reported_periods
from hydrodss.planning.tally import ANYWHERE, MISSED, SHORTAGE, SPILL
from hydrodss.project.results import Plan
from hydrodss.reports.display import PERCENT, SHARE, TEXT, Column, Display
from hydrodss.reports.model import Table
from hydrodss.reports.plan.charts import moving_plants

EVENTS = {SPILL: "Spill at a storage reservoir", SHORTAGE: "Load not served", MISSED: "A limit missed"}
MOST_NAMED = 3


def chances_by_period(plan: Plan) -> pd.DataFrame:
    """By event and item: the chance of at least once in the coming month and in the year ahead. Likeliest first."""
    chances, periods = plan.tables["chances"], reported_periods(plan.study)
    columns = {}
    for period in ("coming", "year"):
        rows = chances[chances["start"] <= plan.study.steps[periods[period] - 1].start]
        columns[period] = rows.groupby(["event", "item"], sort=False)["chance_by_then"].last()
    return pd.DataFrame(columns).fillna(0).sort_values(["year", "coming"], ascending=False).reset_index()


def reach_of(plan: Plan) -> str:
    study = plan.study
    days = (study.steps[reported_periods(study)["year"] - 1].end - study.steps[0].start).days
    return "Within a year" if days > 330 else "Within the plan"


def _columns(plan: Plan, rows: pd.DataFrame) -> list[Column]:
    unit = chance_unit(pd.concat([rows["coming"], rows["year"]]))
    return [("In this period", unit, rows["coming"]), (reach_of(plan), unit, rows["year"])]


def chance_unit(chances: pd.Series) -> str:
    """Whole per cents, unless one would then read as no chance at all."""
    return SHARE if chances.between(1e-9, 0.0051).any() else PERCENT


def chances_table(plan: Plan, display: Display) -> Table:
    rows = chances_by_period(plan)
    anywhere = rows[rows["item"] == ANYWHERE].set_index("event").loc[list(EVENTS)]
    named = rows[(rows["item"] != ANYWHERE) & (rows["year"] > 0)]
    guided = [plan.study.plants[p].name for p in moving_plants(plan) if p not in plan.study.reservoirs]
    guided_spill = _behind(named[(named["event"] == SPILL) & named["item"].isin(guided)])
    named = named[(named["event"] != SPILL) | named["item"].isin(plan.study.reservoir_names)]
    where = [_behind(named[named["event"] == event]) for event in EVENTS]
    columns = [("Event", TEXT, EVENTS.values()), *_columns(plan, anywhere), ("Where", TEXT, where)]
    note = f"Of happening at least once, from {plan.futures}."
    if all_alike(plan):
        note = "The futures are all alike, so this is what happens on one path. Add scenarios for true chances."
    elif any(where):
        note += " Beside each name are its own two chances."
    if guided_spill:
        note += f" Spill at a plant that follows a guide is not counted: {guided_spill}."
    return display.table("Chances", columns, ["Where"], note=note).only((anywhere["year"] > 0).tolist())


def all_alike(plan: Plan) -> bool:
    ranges = plan.tables["ranges"]
    return all(np.allclose(ranges[name], ranges["mean"], rtol=1e-7, atol=1e-7) for name in ("p10", "p90"))


def _behind(rows: pd.DataFrame) -> str:
    """What is likeliest soon comes first."""
    rows = rows.sort_values(["coming", "year"], ascending=False)
    names = [f"{row.item} ({percent(row.coming)}, {percent(row.year)})" for row in rows[:MOST_NAMED].itertuples()]
    if len(rows) > MOST_NAMED:
        names.append(f"and {len(rows) - MOST_NAMED} more")
    return "; ".join(names)


def percent(chance: float) -> str:
    return f"{round(100 * chance, 0 if chance > 0.0051 else 1):g}%"


def all_chances_table(plan: Plan, display: Display) -> Table:
    rows = chances_by_period(plan)
    rows = rows[(rows["item"] != ANYWHERE) & (rows["year"] > 0)]
    rows = pd.concat([rows[rows["event"] == event] for event in EVENTS])
    columns = [("Event", TEXT, rows["event"]), ("Where", TEXT, rows["item"]), *_columns(plan, rows)]
    note = "Of happening at least once. Spill at a station with no storage is listed too."
    return display.table("Chances by plant and limit", columns, keys=2, note=note, empty="None in any future.")
