"""Several plans on one table or chart. They are read from their tables alone, which spares reading their studies."""

from collections.abc import Mapping
from datetime import date, timedelta

import numpy as np
import pandas as pd

from hydrodss.planning.money import FUTURES
from hydrodss.planning.stored_energy import charted_reservoirs
from hydrodss.planning.tally import ANYWHERE, MISSED, SHORTAGE, SPILL
from hydrodss.project.results import Plan
from hydrodss.reports.display import FLOW, MONEY, SHARE, TEXT, Column, Display
from hydrodss.reports.errors import as_known, without_padding
from hydrodss.reports.model import GREY, PALETTE, Chart, Item, Table, Trace
from hydrodss.reports.plan.charts import edges_of, height_of
from hydrodss.reports.plan.money import STORED_CHANGE
from hydrodss.reports.plan.periods import period_text
from hydrodss.reports.rounding import FEWEST, known_chance
from hydrodss.study.model.study import Study

# Of a normal spread: the 95% error of one draw as a share of P10 to P90, and a P10's error over the mean's.
ERROR_OF_SPREAD, TAIL = 0.765, 1.7

Plans = Mapping[str, Plan]  # the base's first
COLOURS = [n for n in range(len(PALETTE)) if n != GREY]


def _year_ahead(plans: Plans) -> pd.DataFrame:
    rows = pd.concat(plan.tables["money"] for plan in plans.values())
    return rows[(rows["basis"] == FUTURES) & (rows["period"] == "year")].reset_index(drop=True)


def money_table(plans: Plans, display: Display) -> Table:
    rows = _year_ahead(plans)
    against_base = (rows["cash"] - rows["cash"][0]).where(rows.index > 0)
    futures = np.array([len(plan.tables["ends"]) for plan in plans.values()])
    error = ERROR_OF_SPREAD * (rows["cash_p90"] - rows["cash_p10"]) / np.sqrt(futures) * (futures >= FEWEST)
    columns: list[Column] = [
        ("Case", TEXT, list(plans)),
        ("Expected cash", MONEY, as_known(rows["cash"], error)),
        ("Less the base's", MONEY, against_base),
        ("Cash, P10", MONEY, as_known(rows["cash_p10"], TAIL * error)),
        ("Cash, P90", MONEY, as_known(rows["cash_p90"], TAIL * error)),
        ("Penalties", MONEY, rows["penalties"]),
        (STORED_CHANGE, MONEY, rows["stored_change"]),
    ]
    title = f"Money, {period_text(rows['start'][0], rows['end'][0])}"
    note = "Not discounted. Each case values its stored water by its own water values."
    if error.any():
        note += f" These are from {futures[0]:,} futures, so only their differences are close. The budget has more."
    table = display.table(title, display.rounded_money(columns), ["Penalties"], note=note)
    return without_padding(table, "Expected cash", "Cash, P") if error.any() else table


def chances_table(plans: Plans, display: Display) -> Table:
    end: date = _year_ahead(plans)["end"][0]

    def chance(plan: Plan, event: str) -> float:
        rows = plan.tables["chances"]
        rows = rows[(rows["event"] == event) & (rows["item"] == ANYWHERE) & (rows["start"] < end)]
        return known_chance(float(rows["chance_by_then"].max()), len(plan.tables["ends"]))

    columns: list[Column] = [("Case", TEXT, list(plans))]
    columns += [(event, SHARE, [chance(plan, event) for plan in plans.values()]) for event in (SPILL, SHORTAGE, MISSED)]
    for name in dict.fromkeys(alert.name for plan in plans.values() for alert in plan.study.alerts):
        columns.append((name, SHARE, [_alert_chance(plan, name) for plan in plans.values()]))
    last, note = end - timedelta(1), "An alert's is for its own coming days." if len(columns) > 4 else ""
    return without_padding(display.table(f"Chance of at least one, by {last.day} {last:%b %Y}", columns, note=note), "")


def _alert_chance(plan: Plan, name: str) -> float:
    chances = plan.tables["alerts"].set_index("name")["coming_chance"] if "alerts" in plan.tables else {}
    return known_chance(chances.get(name, np.nan), len(plan.tables["ends"]))


def reservoir_items(plans: Plans, study: Study, display: Display) -> list[Item]:
    """Along the expected path, for the reservoirs that hold most energy."""
    edges, charts = edges_of(study), []
    first_step: list[Column] = [("Case", TEXT, list(plans))]
    for plant in (study.plants[p] for p in charted_reservoirs(study)):
        kind, name, unit = height_of(plant)
        levels, releases, firsts = [], [], []
        for n, (case, plan) in enumerate(plans.items()):
            rows = plan.tables["plants"][plan.tables["plants"]["plant"] == plant.name]
            colour = COLOURS[(n - 1) % len(COLOURS)] if n else GREY
            height = np.array([rows[f"start_{kind}"].iloc[0], *rows[f"end_{kind}"]])
            release = rows["release"].to_numpy(float)
            levels.append(Trace(case, edges, display.convert(height, unit), "line", colour))
            releases.append(Trace(case, edges, display.convert(release, FLOW), "steps", colour))
            firsts.append((release[0], height[1]))
        first_step.append((f"{plant.name} release", FLOW, [release for release, _ in firsts]))
        first_step.append((f"{plant.name} end {name.lower()}", unit, [height for _, height in firsts]))
        charts.append(Chart(f"{plant.name}: {name.lower()}", "Date", display.label(name, unit), tuple(levels)))
        charts.append(Chart(f"{plant.name}: release", "Date", display.label("Release", FLOW), tuple(releases)))
    if not charts:
        return []
    note = "These and the charts follow the expected inflows, loads and prices."
    return [display.table(f"What to do from {period_text(edges[0], edges[1])}", first_step, note=note), *charts]
