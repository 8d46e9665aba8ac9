"""A plan's charts."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats
from hydrodss.operation.results import Plan
from hydrodss.reports.display import ENERGY_PRICE, FLOW, LEVEL, MW, STORAGE, Display
from hydrodss.reports.model import GREY, PALETTE, Chart, Trace
from hydrodss.study.parts.plants import Plant
from hydrodss.study.study import Study

SUPPLY = {
    "hydro": "Hydro",
    "other": "Other supply",
    "thermal": "Thermal",
    "shortage": "Shortage",
    "imbalance": "Imbalance",
}
USE = {"load": "Load", "pumping": "Pumping", "losses": "Line losses", "spot": "Spot sales", "forward": "Forward sales"}
MOST_LINES = 4


def edges_of(study: Study) -> list[date]:
    return [study.steps[0].start, *(step.end for step in study.steps)]


def height_of(plant: Plant) -> tuple[str, str, str]:
    """How to show a plant's storage: the columns' ending, its name and its unit."""
    covered = (
        plant.levels is not None and not np.isnan(plant.levels.level([plant.min_storage, plant.max_storage])).any()
    )
    return ("level", "Level", LEVEL) if covered else ("storage", "Storage", STORAGE)


def range_traces(
    ranges: pd.DataFrame, quantity: str, plant: str, x: Sequence[date], scale: float, first: float | None = None
) -> list[Trace]:
    """P10 to P90 and the median, after a first point that all futures share."""
    rows = ranges[(ranges["quantity"] == quantity) & (ranges["plant"] == plant)]
    low, middle, high = (
        scale * np.array([*([] if first is None else [first]), *rows[name]]) for name in ("p10", "p50", "p90")
    )
    return [Trace("P10 to P90", x, low, "band", 4, high), Trace("P50", x, middle, "thin", 0)]


def _stays_put(plan: Plan, plant: Plant) -> bool:
    """In the plan and in all its futures, so that a chart would say nothing."""
    storages = plan.tables["plants"].query("plant == @plant.name")[["start_storage", "end_storage"]].to_numpy(float)
    if "ranges" in plan.tables:
        ranges = plan.tables["ranges"].query("plant == @plant.name and quantity == 'end_storage'")
        storages = np.append(storages, ranges[["p10", "p90"]].to_numpy(float))
    return bool(np.ptp(storages) <= 1e-6 * (plant.max_storage - plant.min_storage))


def level_charts(plan: Plan, display: Display) -> list[Chart]:
    study, edges, charts = plan.study, edges_of(plan.study), []
    moving = [p for p, plant in enumerate(study.plants) if plant.min_storage < plant.max_storage]
    for p in sorted(moving, key=lambda p: p not in study.reservoirs):
        plant = study.plants[p]
        rows, (kind, name, unit) = plan.tables["plants"].query("plant == @plant.name"), height_of(plant)
        start, traces = rows[f"start_{kind}"].iloc[0], []
        if p not in study.reservoirs and _stays_put(plan, plant):
            continue
        if "ranges" in plan.tables:
            traces += range_traces(
                plan.tables["ranges"], f"end_{kind}", plant.name, edges, float(display.convert(1, unit)), start
            )
        for column, label, colour in (("lowest", "Limits", GREY), ("highest", "", GREY), ("guide", "Guide", 2)):
            if rows[f"{column}_{kind}"].notna().any():
                traces.append(
                    Trace(label, edges[1:], display.convert(rows[f"{column}_{kind}"], unit), "dashed", colour)
                )
        traces.append(Trace("Plan", edges, display.convert([start, *rows[f"end_{kind}"]], unit), "line", 3))
        charts.append(
            Chart(f"{plant.name}: {name.lower()} against limits", "Date", display.label(name, unit), tuple(traces))
        )
    return charts


def _mw_per_gwh(plan: Plan) -> Floats:
    """Charts show power, so that steps of different lengths compare."""
    return 1000 / 24 / plan.tables["steps"]["days"].to_numpy(float)


def balance_chart(plan: Plan) -> Chart:
    steps, edges, mw = plan.tables["steps"], edges_of(plan.study), _mw_per_gwh(plan)
    parts = {SUPPLY[name]: steps[f"{name}_gwh"] for name in ("hydro", "other", "thermal")} | {
        "Spot, bought less sold": -steps["spot_gwh"],
        "Forward, bought less sold": -steps["forward_gwh"],
        "Pumping and line losses": -steps["pumping_gwh"] - steps["losses_gwh"],
        "Shortage and imbalance": steps["shortage_gwh"] + steps["imbalance_gwh"],
    }
    shown = {label: gwh for label, gwh in parts.items() if gwh.abs().max() > 1e-9}
    colours = [n for n in range(len(PALETTE)) if n != 3]
    traces = [
        Trace(label, edges, mw * gwh.to_numpy(), "bars", colours[n % len(colours)])
        for n, (label, gwh) in enumerate(shown.items())
    ]
    load = [Trace("Load", edges, mw * steps["load_gwh"].to_numpy(), "steps", 3)] if steps["load_gwh"].any() else []
    return Chart("Load and resources", "Date", f"Mean power [{MW}]", (*traces, *load))


def by_plant(plan: Plan, column: str) -> pd.DataFrame:
    """[step, plant]"""
    rows = plan.tables["plants"]
    return pd.DataFrame(rows[column].to_numpy(float).reshape(len(plan.study.steps), -1), columns=rows["plant"].unique())


def _largest(figures: pd.DataFrame, sizes: pd.Series, most: int = len(PALETTE) - 1) -> pd.DataFrame:
    """No more plants than the eye can tell apart."""
    return figures[[name for name in figures if name in set(sizes[figures.columns].nlargest(most).index)]]


def _cut_to(shown: pd.DataFrame, count: int) -> str:
    return f", for the {shown.shape[1]} largest reservoirs" * (shown.shape[1] < count)


def generation_chart(plan: Plan) -> Chart:
    generation, edges = by_plant(plan, "generation_gwh"), edges_of(plan.study)
    generation = generation.loc[:, generation.sum() > 0]
    shown, total = _largest(generation, generation.sum()), generation.to_numpy().sum()
    parts = [(name, shown[name]) for name in shown]
    if len(parts) < generation.shape[1]:
        parts.append(("Other plants", generation.sum(axis=1) - shown.sum(axis=1)))
    traces = (
        Trace(f"{name} ({gwh.sum() / total:.0%})", edges, _mw_per_gwh(plan) * gwh.to_numpy(), "bars", n)
        for n, (name, gwh) in enumerate(parts)
    )
    return Chart("Each plant's share of generation", "Date", f"Mean generation [{MW}]", tuple(traces))


def release_chart(plan: Plan, display: Display) -> Chart:
    release, edges = by_plant(plan, "turbine") + by_plant(plan, "spill"), edges_of(plan.study)
    release = release[list(plan.study.reservoir_names) or release.columns]
    release = release.loc[:, release.sum() > 0]
    count, release = release.shape[1], _largest(release, release.sum(), MOST_LINES)
    traces = (Trace(name, edges, display.convert(release[name], FLOW), "steps", n) for n, name in enumerate(release))
    return Chart(
        "Releases" + _cut_to(release, count), "Date", display.label("Turbine flow and spill", FLOW), tuple(traces)
    )


def value_chart(plan: Plan, display: Display) -> Chart:
    edges, trade = edges_of(plan.study), plan.tables["trade"]
    values = by_plant(plan, "energy_value")[list(plan.study.reservoir_names)].dropna(axis=1, how="all")
    count, values = values.shape[1], _largest(values, by_plant(plan, "generation_gwh").sum(), MOST_LINES)
    traces = [Trace(name, edges, values[name].to_numpy(), "steps", n) for n, name in enumerate(values)]
    middles = [step.middle for step in plan.study.steps]
    for n, (market, rows) in enumerate(list(trade.groupby("market", sort=False))[:MOST_LINES]):
        price = (rows["price"] * rows["hours"]).groupby(rows["start"]).sum() / rows.groupby("start")["hours"].sum()
        traces.append(Trace(f"{market} price", middles, price.to_numpy(), "dashed", len(values.columns) + n))
    return Chart(
        "Marginal values beside prices" + _cut_to(values, count),
        "Date",
        display.label("Value of energy", ENERGY_PRICE),
        tuple(traces),
    )
