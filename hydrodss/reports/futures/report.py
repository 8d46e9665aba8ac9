"""A simulation as a report."""

import numpy as np
import pandas as pd

from hydrodss.operation.results import Simulation
from hydrodss.policy.policy import Training
from hydrodss.reports.assumptions import footer
from hydrodss.reports.display import COUNT, GWH, LEVEL, MIXED, MONEY, SHARE, STORAGE, TEXT, Display
from hydrodss.reports.model import Chart, Report, Section, Table, Trace
from hydrodss.reports.plan.charts import edges_of, height_of, range_traces

QUANTITIES = {
    "value": ("Value", MONEY),
    "cash": ("Cash", MONEY),
    "penalties": ("Penalties", MONEY),
    "end_value": ("End value", MONEY),
    "revenue": ("Net revenue, not discounted", MONEY),
    "generation_gwh": ("Hydro generation", GWH),
    "trade_gwh": ("Net sales", GWH),
    "unserved_gwh": ("Load not served", GWH),
    "end_storage": ("End storage", STORAGE),
    "end_level": ("End level", LEVEL),
}
SUMMARY = {"mean": "Expected", "p10": "P10", "p50": "P50", "p90": "P90"}


def futures_report(simulation: Simulation, training: Training | None, display: Display) -> Report:
    tables, paths = simulation.tables, simulation.tables["paths"]
    totals = tables["totals"].set_index("quantity").loc[[name for name in QUANTITIES if name in paths]].reset_index()
    by_path = [("Future", TEXT, paths["path"]), ("Probability", SHARE, paths["probability"])]
    by_path += [(*QUANTITIES[name], paths[name]) for name in QUANTITIES if name in paths]
    worth = (_worth(simulation, display),) if "worth" in tables else ()
    sections = (
        Section("Summary", (_summary("Over the horizon", totals, display), *worth, _chances(simulation, display))),
        Section("Levels", tuple(_level_charts(simulation, display))),
        Section("Energy and revenue", tuple(_system_charts(simulation, display))),
        Section("Ranges", (_summary("Ranges by step", tables["ranges"], display),), printed=False),
        Section("Each future", (display.table("Each future", by_path),), printed=False),
    )
    return Report(
        f"{simulation.study.settings.name}: futures",
        simulation.source + (f" · what if: {simulation.what_if}" if simulation.what_if else ""),
        tuple(section for section in sections if section.items),
        ("OUT OF DATE: the inputs or the water values have changed.",) * simulation.out_of_date,
        simulation.out_of_date,
        footer(simulation.study, training),
    )


def _summary(title: str, rows: pd.DataFrame, display: Display) -> Table:
    names, units = zip(*(QUANTITIES[name] for name in rows["quantity"]), strict=True)
    keys = [("Step", TEXT, rows["start"]), ("Plant", TEXT, rows["plant"])] if "start" in rows else []
    columns = [*keys, ("Figure", TEXT, names), ("Unit", TEXT, list(map(display.unit, units)))]
    columns += [(label, MIXED, display.by_row(rows[name], units)) for name, label in SUMMARY.items()]
    return display.table(
        title, columns, note="P10 is the figure that a tenth of futures fall below.", keys=len(keys) + 1
    )


def _worth(simulation: Simulation, display: Display) -> Table:
    rows = simulation.tables["worth"]
    columns = [
        ("Way of planning", TEXT, rows["strategy"]),
        ("Expected value", MONEY, rows["value"]),
        ("Against this policy", MONEY, rows["difference"]),
        ("95% confidence, either side", MONEY, rows["error"]),
        ("Futures", COUNT, rows["paths"]),
    ]
    note = (
        "On the same futures, with the same worth for the water left. Perfect foresight is tried on a sample of them."
    )
    return display.table("What the policy is worth", columns, note=note)


def _chances(simulation: Simulation, display: Display) -> Table:
    rows = (
        simulation.tables["chances"]
        .groupby(["event", "item"], as_index=False)
        .agg(first=("chance", "first"), worst=("chance", "max"), ever=("chance_by_then", "last"))
    )
    rows = rows[(rows["item"] == "") | (rows["ever"] > 0)]
    anywhere = rows["event"].map({"Spill": "Any storage reservoir"}).fillna("Anywhere")
    columns = [
        ("Event", TEXT, rows["event"]),
        ("Where", TEXT, rows["item"].where(rows["item"] != "", anywhere)),
        ("In the first step", SHARE, rows["first"]),
        ("In the likeliest step", SHARE, rows["worst"]),
        ("At some time", SHARE, rows["ever"]),
    ]
    return display.table("Chances", columns, keys=2)


def _level_charts(simulation: Simulation, display: Display) -> list[Chart]:
    study, charts = simulation.study, []
    for plant in (study.plants[p] for p in study.reservoirs):
        kind, name, unit = height_of(plant)
        start, low, high = (
            plant.levels.level(s) if plant.levels and kind == "level" else s
            for s in (plant.start_storage, plant.min_storage, plant.max_storage)
        )
        edges = edges_of(study)
        traces = range_traces(
            simulation.tables["ranges"], f"end_{kind}", plant.name, edges, float(display.convert(1, unit)), float(start)
        )
        traces += [
            Trace(label, [edges[0], edges[-1]], display.convert([bound] * 2, unit), "dashed", 6)
            for label, bound in (("Empty and full", low), ("", high))
        ]
        charts.append(Chart(f"{plant.name}: {name.lower()}", "Date", display.label(name, unit), tuple(traces)))
    return charts


def _system_charts(simulation: Simulation, display: Display) -> list[Chart]:
    ranges, chances, charts = simulation.tables["ranges"], simulation.tables["chances"], []
    x = [step.middle for step in simulation.study.steps]
    for quantity in ("generation_gwh", "trade_gwh", "revenue"):
        name, unit = QUANTITIES[quantity]
        scale, unit = (
            display.money_scale(ranges.loc[ranges["quantity"] == quantity, ["p10", "p90"]].to_numpy())
            if unit == MONEY
            else (1.0, unit)
        )
        charts.append(
            Chart(name, "Date", f"In each step [{unit}]", tuple(range_traces(ranges, quantity, "", x, 1 / scale)))
        )
    events = chances[chances["item"] == ""].groupby("event", sort=False)["chance"]
    traces = (
        Trace(event, edges_of(simulation.study), 100 * np.asarray(chance), "steps", n)
        for n, (event, chance) in enumerate(events)
    )
    return [
        *charts,
        Chart("Chances of spill, shortage and missed limits", "Date", "Chance in each step [%]", tuple(traces)),
    ]
