"""A plan by area: stored energy, marginal cost and the chance of shortage."""

from datetime import date

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats
from hydrodss.planning.periods import rows_within, storage_on
from hydrodss.planning.stored_energy import stored_by_area
from hydrodss.planning.tally import AREA_PRICE, AREA_STORED, STORED
from hydrodss.project.results import Plan


def stored_on(plan: Plan, day: date) -> Floats:
    """GWh on the expected path, in each area and then in all."""
    return _with_total(stored_by_area(plan.study, storage_on(plan, day)))


def stored_when_full(plan: Plan) -> Floats:
    return _with_total(stored_by_area(plan.study, np.array([plant.max_storage for plant in plan.study.plants])))


def _with_total(by_area: Floats) -> Floats:
    return np.append(by_area, by_area.sum())


def stored_ranges(plan: Plan, area: str | None) -> pd.DataFrame:
    """By step, for an area or for all. Empty if the plan has no futures, or did not keep these."""
    ranges = plan.tables.get("ranges", pd.DataFrame(columns=["start", "quantity", "plant", "p10", "p50", "p90"]))
    quantity = STORED if area is None else AREA_STORED
    return ranges[(ranges["quantity"] == quantity) & (ranges["plant"] == (area or ""))]


def marginal_costs(plan: Plan, start: date, end: date) -> Floats:
    """By area, over those days' hours: the mean of the futures or, with none, the expected path's."""
    names = [area.name for area in plan.study.power.areas]
    if "ranges" in plan.tables:
        rows = rows_within(plan, "ranges", start, end)
        if len(rows := rows[rows["quantity"] == AREA_PRICE]):
            return _means(rows["mean"], rows["days_in"], rows["plant"], names)
    rows = rows_within(plan, "balance", start, end)
    return _means(rows["marginal_cost"].fillna(0), rows["hours"] * rows["share"], rows["area"].fillna(""), names)


def _means(figures: pd.Series, weights: pd.Series, areas: pd.Series, names: list[str]) -> Floats:
    return ((figures * weights).groupby(areas).sum() / weights.groupby(areas).sum()).reindex(names).to_numpy(float)


def energy_by_area(plan: Plan, start: date, end: date) -> pd.DataFrame:
    """GWh on the expected path: a row for each area, and a signed column for each account."""
    rows = rows_within(plan, "balance", start, end)
    power = rows[[name for name in rows if name.endswith("_mw")]]
    energy = power.mul(rows["hours"] * rows["share"] / 1000, axis=0).groupby(rows["area"].fillna(""), sort=False).sum()
    return energy.rename(columns=lambda name: name.removesuffix("_mw"))
