"""Stored energy, in all and by area, with each area's marginal cost and chance of shortage."""

from datetime import date

import numpy as np
import pandas as pd

from hydrodss.dispatch.catalogue import POWER_ACCOUNTS
from hydrodss.planning.areas import energy_by_area, marginal_costs, stored_on, stored_ranges, stored_when_full
from hydrodss.planning.periods import months_of, reported_periods
from hydrodss.planning.tally import ANYWHERE, SHORTAGE
from hydrodss.project.results import Plan
from hydrodss.reports.display import ENERGY_PRICE, GWH, PERCENT, TEXT, Column, Display
from hydrodss.reports.model import GREY, Chart, Table, Trace
from hydrodss.reports.plan.beside import Month
from hydrodss.reports.plan.chances import chance_unit, chances_by_period, reach_of
from hydrodss.reports.plan.charts import edges_of
from hydrodss.reports.plan.periods import day_text, last_day, month_labels

ALL = "All"


def _labels(plan: Plan) -> list[str]:
    return [*(area.name or "Unnamed" for area in plan.study.power.areas), ALL]


def _shown(plan: Plan) -> list[int]:
    """Among the areas and their total. One that only joins lines has nothing to say."""
    areas, full = plan.study.power.areas, stored_when_full(plan)
    own = [a for a, area in enumerate(areas) if len(areas) > 1 and (full[a] > 0 or area.load.entries)]
    return [*own, len(areas)]


def stored_table(month: Month) -> Table:
    plan, (start, end) = month.plan, month.days
    names = [*(area.name for area in plan.study.power.areas), None]
    full = np.where(stored_when_full(plan) > 0, stored_when_full(plan), np.nan)
    now, planned = (stored_on(plan, day) * (full / full) for day in month.days)
    shown = _shown(plan)
    key = "Area" if len(shown) > 1 else "Reservoirs"
    step = reported_periods(plan.study)["coming"] - 1
    ranges = [stored_ranges(plan, name)[["p10", "p90"]].to_numpy(float) for name in names]
    low, high = np.array([each[step] if len(each) else (np.nan, np.nan) for each in ranges]).T * (full / full)
    columns: list[Column] = [(key, TEXT, _labels(plan)), ("Now", GWH, now), ("Planned", GWH, planned)]
    columns += [("P10", GWH, low), ("P90", GWH, high), ("Full now", PERCENT, now / full)]
    columns.append(("Full planned", PERCENT, planned / full))
    note = f"Planned is for the end of {day_text(last_day(end))}."
    if np.isfinite(low).any():
        note += " Eight futures in ten end between P10 and P90."
    if len(shown) > 1:
        columns += [("Marginal cost", ENERGY_PRICE, [*marginal_costs(plan, start, end), np.nan]), *_shortage(plan)]
        note += " Marginal cost is the mean over the period."
    columns = [(title, unit, np.array(list(figures), object)[shown]) for title, unit, figures in columns]
    return month.display.table("Stored energy", columns, ["P10", "P90"], note=note, totals=int(len(shown) > 1))


def _shortage(plan: Plan) -> list[Column]:
    if "chances" not in plan.tables:
        return []
    rows = chances_by_period(plan)
    own = rows[rows["event"] == SHORTAGE].set_index("item")["year"]
    chances = own.reindex([*(area.name for area in plan.study.power.areas), ANYWHERE])
    return [(f"Chance of shortage {reach_of(plan).lower()}", chance_unit(chances), chances)]


def stored_charts(plan: Plan) -> list[Chart]:
    """The year ahead: in all and then, where several have any, in each area."""
    areas, full = plan.study.power.areas, stored_when_full(plan)
    edges = edges_of(plan.study)[: reported_periods(plan.study)["year"] + 1]
    planned, charts = np.array([stored_on(plan, day) for day in edges]), []
    storing = [a for a in range(len(areas)) if full[a] > 0]
    for a in [len(areas), *(storing if len(storing) > 1 else [])] if storing else []:
        traces = []
        if len(rows := stored_ranges(plan, areas[a].name if a < len(areas) else None)[: len(edges) - 1]):
            low, high = (np.append(planned[0, a], rows[name]) for name in ("p10", "p90"))
            traces.append(Trace("P10 to P90", edges, low, "band", 4, high))
        for name, bound in (("Limits", full[a]), ("", 0.0)):
            traces.append(Trace(name, [edges[0], edges[-1]], np.full(2, bound), "dashed", GREY))
        traces.append(Trace("Plan", edges, planned[:, a], "line", 3))
        title = f"{_labels(plan)[a] if a < len(areas) else 'All stored energy'} [{GWH}]"
        charts.append(Chart(title, "Date", f"Stored energy [{GWH}]", tuple(traces), small=True))
    return charts


def area_tables(plan: Plan, end: date, display: Display) -> list[Table]:
    """Of a system of several areas."""
    *shown, total = _shown(plan)
    if not shown:
        return []
    labels, months, full = np.array(_labels(plan)), months_of(plan.study), stored_when_full(plan)
    storing = [a for a in (*shown, total) if full[a] > 0]
    shares = np.array([stored_on(plan, day)[storing] / full[storing] for _, day in months]).T
    costs = np.array([marginal_costs(plan, *month)[shown] for month in months]).T
    energy = energy_by_area(plan, plan.study.steps[0].start, end).iloc[shown]
    accounts = [(each.label, GWH, energy[each.name]) for each in POWER_ACCOUNTS if each.name in energy]
    tables = [
        display.table(
            "Energy by area",
            [("Area", TEXT, labels[shown]), *accounts],
            [label for label, *_ in accounts],
            note="In page one's period, on the expected path. What an area uses or sends away is negative.",
        ),
        display.grid(
            "Stored energy at each month's end",
            PERCENT,
            "Area",
            pd.DataFrame(shares, labels[storing], month_labels(months)),
            note="Of full, on the expected path.",
        ),
        display.grid("Marginal cost", ENERGY_PRICE, "Area", pd.DataFrame(costs, labels[shown], month_labels(months))),
    ]
    return [table for table in tables if table.rows]
