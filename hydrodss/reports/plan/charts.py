"""A plan's charts."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats
from hydrodss.dispatch.catalogue import POWER_ACCOUNTS
from hydrodss.planning.stored_energy import by_stored_energy, charted_reservoirs
from hydrodss.project.results import Plan
from hydrodss.reports.display import ENERGY_PRICE, FLOW, LEVEL, MW, STORAGE, Display
from hydrodss.reports.model import GREY, PALETTE, Chart, Trace
from hydrodss.study.model.plants import Plant
from hydrodss.study.model.study import Study

MOST_LINES = 4
LOAD = "load"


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


def moving_plants(plan: Plan) -> list[int]:
    """The storage reservoirs, from the one that holds most energy; then the guided plants whose storage moves."""
    study = plan.study
    guided = [
        p for p, plant in enumerate(study.plants) if p not in study.reservoirs and plant.min_storage < plant.max_storage
    ]
    return [*by_stored_energy(study), *(p for p in guided if not _stays_put(plan, study.plants[p]))]


def _level_traces(plan: Plan, plant: Plant, steps: int, display: Display) -> list[Trace]:
    """Over that many steps."""
    kind, _, unit = height_of(plant)
    edges, rows = edges_of(plan.study)[: steps + 1], plan.tables["plants"]
    rows = rows[rows["plant"] == plant.name][:steps]
    start, traces = rows[f"start_{kind}"].iloc[0], []
    if "ranges" in plan.tables:
        ranges = plan.tables["ranges"]
        scale = float(display.convert(1, unit))
        traces += range_traces(ranges[ranges["start"] < edges[-1]], f"end_{kind}", plant.name, edges, scale, start)
    for column, label, colour in (("lowest", "Limits", GREY), ("highest", "", GREY), ("guide", "Guide", 2)):
        bounds = display.convert(rows[f"{column}_{kind}"], unit)
        if np.isfinite(bounds).any():
            # Each holds at a step's end. The first limit is drawn back to the start, and a guide is not.
            first = np.nan if column == "guide" else bounds[0]
            traces.append(Trace(label, edges, np.append(first, bounds), "dashed", colour))
    return [*traces, Trace("Plan", edges, display.convert([start, *rows[f"end_{kind}"]], unit), "line", 3)]


def level_charts(plan: Plan, display: Display) -> list[Chart]:
    charts = []
    for plant in (plan.study.plants[p] for p in moving_plants(plan)):
        _, name, unit = height_of(plant)
        traces = tuple(_level_traces(plan, plant, len(plan.study.steps), display))
        charts.append(Chart(f"{plant.name}: {name.lower()} against limits", "Date", display.label(name, unit), traces))
    return charts


def small_level_chart(plan: Plan, p: int, steps: int, display: Display) -> Chart:
    plant = plan.study.plants[p]
    _, name, unit = height_of(plant)
    traces = tuple(each for each in _level_traces(plan, plant, steps, display) if each.name not in ("P50", "Guide"))
    return Chart(display.label(plant.name, unit), "Date", display.label(name, unit), traces, small=True)


def _mw_per_gwh(plan: Plan) -> Floats:
    """Charts show power, so that steps of different lengths compare."""
    return 1000 / 24 / plan.tables["steps"]["days"].to_numpy(float)


def balance_chart(plan: Plan) -> Chart:
    steps, edges, mw = plan.tables["steps"], edges_of(plan.study), _mw_per_gwh(plan)
    parts = {}
    for account in POWER_ACCOUNTS:
        column = f"{account.total or account.name}_gwh"
        if account.name != LOAD and column in steps:
            # What is drawn stands below the axis, so a sale is a negative purchase.
            label = account.total_label if account.total else account.label
            parts[label] = -steps[column] if account.drawn else steps[column]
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


def _charted(study: Study, figures: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """The columns of the reservoirs that charts show, and words for the title if some are left out."""
    names = [study.plants[p].name for p in charted_reservoirs(study)] or list(figures.sum().nlargest(MOST_LINES).index)
    return figures[names], f", for the {len(names)} largest reservoirs" if len(names) < len(study.reservoirs) else ""


def generation_chart(plan: Plan) -> Chart:
    generation, edges = by_plant(plan, "generation_gwh"), edges_of(plan.study)
    generation = generation.loc[:, generation.sum() > 0]
    largest = generation.sum().nlargest(len(PALETTE) - 1).index  # no more than the eye can tell apart
    shown, total = generation.loc[:, generation.columns.isin(largest)], generation.to_numpy().sum()
    parts = [(name, shown[name]) for name in shown]
    if len(parts) < generation.shape[1]:
        parts.append(("Other plants", generation.sum(axis=1) - shown.sum(axis=1)))
    traces = (
        Trace(f"{name} ({gwh.sum() / total:.0%})", edges, _mw_per_gwh(plan) * gwh.to_numpy(), "bars", n)
        for n, (name, gwh) in enumerate(parts)
    )
    return Chart("Each plant's share of generation", "Date", f"Mean generation [{MW}]", tuple(traces))


def release_chart(plan: Plan, display: Display) -> Chart:
    edges = edges_of(plan.study)
    release, which = _charted(plan.study, by_plant(plan, "turbine") + by_plant(plan, "spill"))
    traces = (Trace(name, edges, display.convert(release[name], FLOW), "steps", n) for n, name in enumerate(release))
    return Chart(f"Releases{which}", "Date", display.label("Release", FLOW), tuple(traces))


def value_chart(plan: Plan, display: Display) -> Chart:
    edges, trade = edges_of(plan.study), plan.tables["trade"]
    values, which = _charted(plan.study, by_plant(plan, "energy_value"))
    traces = [
        Trace(name, edges, values[name].to_numpy(), "steps", n)
        for n, name in enumerate(values)
        if values[name].notna().any()
    ]
    middles = [step.middle for step in plan.study.steps]
    for n, (market, rows) in enumerate(list(trade.groupby("market", sort=False))[:MOST_LINES]):
        price = (rows["price"] * rows["hours"]).groupby(rows["start"]).sum() / rows.groupby("start")["hours"].sum()
        traces.append(Trace(f"{market} price", middles, price.to_numpy(), "dashed", len(values.columns) + n))
    return Chart(
        f"Marginal values{' beside prices' if len(trade) else ''}{which}",
        "Date",
        display.label("Value of energy", ENERGY_PRICE),
        tuple(traces),
    )
