"""A plan's figures over any run of days. A step that lies partly inside counts by its days."""

from datetime import date
from itertools import pairwise, takewhile

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats
from hydrodss.cells.when import Period
from hydrodss.planning.schedule_tables import level_of
from hydrodss.project.results import Plan
from hydrodss.project.terms import WEEK
from hydrodss.study.model.calendar import Days, next_month
from hydrodss.study.model.plants import cascade
from hydrodss.study.model.series import View
from hydrodss.study.model.study import Study


def months_of(study: Study, most: int = 12) -> list[tuple[date, date]]:
    edges, last = [study.steps[0].start], study.steps[-1].end
    while edges[-1] < last and len(edges) <= most:
        edges.append(min(next_month(edges[-1]), last))
    return list(pairwise(edges))


def reported_periods(study: Study) -> dict[str, int]:
    """How many steps make up the coming month or week, the year ahead and the horizon."""
    steps, year_end = study.steps, months_of(study)[-1][1]
    days = sum(1 for _ in takewhile(lambda step: step.period is Period.DAY, steps[:WEEK]))
    return {
        "coming": days or 1,
        "year": sum(step.start < year_end for step in steps),
        "horizon": len(steps),
    }


def rows_within(plan: Plan, table: str, start: date, end: date) -> pd.DataFrame:
    """The rows of the steps concerned, with the `days_in` and the `share` of each that lie inside."""
    steps = [step for step in plan.study.steps if step.start < end and start < step.end]
    days = {step.start: (min(step.end, end) - max(step.start, start)).days for step in steps}
    rows = plan.tables[table]
    rows = rows[rows["start"].isin(days)]
    share = {step.start: days[step.start] / step.days for step in steps}
    return rows.assign(days_in=rows["start"].map(days), share=rows["start"].map(share))


def storage_on(plan: Plan, day: date) -> Floats:
    """Each plant's, at the start of that day. It runs straight within a step."""
    rows, steps = plan.tables["plants"], plan.study.steps
    starts, ends = (rows[name].to_numpy(float).reshape(len(steps), -1) for name in ("start_storage", "end_storage"))
    days = [steps[0].start.toordinal(), *(step.end.toordinal() for step in steps)]
    return np.array([np.interp(day.toordinal(), days, storages) for storages in np.vstack([starts[:1], ends]).T])


def stocks_on(plan: Plan, day: date) -> Floats:
    """Likewise, with the equipment's stocks after the plants'."""
    study = plan.study
    days = [study.steps[0].start.toordinal(), *(step.end.toordinal() for step in study.steps)]
    others = []
    for stock in study.other_stocks.values():
        rows = plan.tables["stocks"]
        others.append(np.interp(day.toordinal(), days, [stock.start, *rows["end_stock"][rows["name"] == stock.name]]))
    return np.append(storage_on(plan, day), others)


def plants_over(plan: Plan, start: date, end: date) -> pd.DataFrame:
    """By plant: mean flows, total generation, storages and levels at both ends, and the first step's values."""
    rows, plants = rows_within(plan, "plants", start, end), plan.study.plants
    volumes = rows[["inflow", "turbine", "spill", "release", "spilled", "waterways"]].mul(rows["days_in"], axis=0)
    figures = volumes.groupby(rows["plant"], sort=False).sum() / (end - start).days
    figures["generation_gwh"] = (rows["generation_gwh"] * rows["share"]).groupby(rows["plant"]).sum()
    for edge, day in (("start", start), ("end", end)):
        storages = storage_on(plan, day)
        figures[f"{edge}_storage"] = storages
        figures[f"{edge}_level"] = [float(level_of(*each)) for each in zip(plants, storages, strict=True)]
    first = rows[rows["start"] == rows["start"].min()].set_index("plant")
    return figures.join(first[["water_value", "energy_value", "release_cost"]])


def inflows_against_normal(plan: Plan, start: date, end: date) -> tuple[Floats, Floats]:
    """By plant: the mean natural inflow, its own and all from above, and that as a share of the normal year's."""
    study = plan.study
    above = np.zeros((len(study.plants), len(study.plants)))
    for p in range(len(study.plants)):
        above[list(cascade(study.plants, p)), p] = 1
    inflow = above @ plants_over(plan, start, end)["inflow"].to_numpy()
    normal = above @ study.inflows.daily(Days(start, end), View.NORMAL).mean(axis=0)
    return inflow, inflow / np.where(normal > 0, normal, np.nan)


def trade_over(plan: Plan, start: date, end: date) -> pd.DataFrame:
    """By market: net sales, and the price averaged over the hours."""
    rows = rows_within(plan, "trade", start, end)
    weighted = rows[["forward_mw", "spot_mw", "price"]].mul(rows["hours"] * rows["share"], axis=0).astype(float)
    sums, hours = weighted.groupby(rows["market"], sort=False).sum(), 24 * (end - start).days
    net = sums["forward_mw"] + sums["spot_mw"]
    return pd.DataFrame(
        {
            "forward_gwh": sums["forward_mw"] / 1000,
            "spot_gwh": sums["spot_mw"] / 1000,
            "mean_mw": net / hours,
            "price": sums["price"] / hours,
        }
    )


def system_over(plan: Plan, start: date, end: date) -> pd.Series:
    """The system's energy and money, undiscounted."""
    rows = rows_within(plan, "steps", start, end)
    totals = [name for name in rows if name.endswith(("_gwh", "_revenue", "_cost")) or name in ("cash", "penalties")]
    return pd.Series(np.asarray(rows["share"]) @ rows[totals].to_numpy(float), totals)
