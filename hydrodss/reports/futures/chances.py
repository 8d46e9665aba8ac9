"""A simulation's chances. While all its futures are one path there are none: a thing happens or it does not."""

from datetime import date

import numpy as np
import pandas as pd

from hydrodss.project.results import Simulation
from hydrodss.reports.display import COUNT, SHARE, TEXT, Column, Display
from hydrodss.reports.model import Chart, Table, Trace
from hydrodss.reports.plan.periods import period_text
from hydrodss.reports.rounding import known_chance


def _parting(simulation: Simulation) -> date:
    """The day from which the futures differ."""
    steps = simulation.study.steps
    if len(simulation.values) == 1:
        return steps[-1].end
    return simulation.one_path_until or steps[0].start


def _names(rows: pd.DataFrame) -> list[Column]:
    anywhere = rows["event"].map({"Spill": "Any storage reservoir"}).fillna("Anywhere")
    return [("Event", TEXT, rows["event"]), ("Where", TEXT, rows["item"].where(rows["item"] != "", anywhere))]


def chance_tables(simulation: Simulation, display: Display) -> list[Table]:
    steps, parting, tables = simulation.study.steps, _parting(simulation), []
    if parting > steps[0].start:
        tables.append(_happenings(simulation, display, parting))
    if parting < steps[-1].end:
        tables.append(_chances(simulation, display, parting))
    return tables


def _happenings(simulation: Simulation, display: Display, until: date) -> Table:
    chances = simulation.tables["chances"]
    happened = chances[(chances["start"] < until) & (chances["chance"] > 0) & (chances["item"] != "")]
    anywhere = chances[(chances["start"] < until) & (chances["chance"] > 0) & ~chances["event"].isin(happened["event"])]
    rows = (
        pd.concat([happened, anywhere])
        .groupby(["event", "item"], as_index=False)
        .agg(first=("start", "first"), last=("start", "last"), steps=("start", "size"))
    )
    labels = {step.start: step.label for step in simulation.study.steps}
    columns = [
        *_names(rows),
        ("First in", TEXT, rows["first"].map(labels)),
        ("Last in", TEXT, rows["last"].map(labels)),
        ("Steps", COUNT, rows["steps"]),
    ]
    title = f"What happens, {period_text(simulation.study.steps[0].start, until)}"
    note = "This is one path, so it has no chances."
    return display.table(title, columns, note=note, empty="No spill, shortage or missed limit.", keys=2)


def _summed_up(chances: pd.DataFrame, since: date) -> pd.DataFrame:
    by_event = chances[chances["start"] >= since].groupby(["event", "item"])
    return by_event.agg(first=("chance", "first"), worst=("chance", "max"), ever=("chance_by_then", "last"))


def _chances(simulation: Simulation, display: Display, since: date) -> Table:
    steps, tables = simulation.study.steps, simulation.tables
    rows = _summed_up(tables["chances"], since)
    if "base_chances" in tables:
        rows = rows.join(_summed_up(tables["base_chances"], since).add_prefix("base_"), how="outer").fillna(0.0)
    rows = rows.reset_index()
    rows = rows[(rows["item"] == "") | (rows.filter(like="worst").max(axis=1) > 0)]
    if since == steps[0].start:
        title = "Chances"
        shown = {"first": "In the first step", "worst": "In the likeliest step", "ever": "At some time"}
    else:  # "at some time" would count what the one path did
        title = f"Chances, {period_text(since, steps[-1].end)}"
        shown = {"worst": "In the likeliest step"}
    columns, futures = _names(rows), len(simulation.values)

    def known(chances: pd.Series) -> list[float]:
        return [known_chance(each, futures) for each in chances]

    for name, label in shown.items():
        columns.append((label, SHARE, known(rows[name])))
        if name != "first" and f"base_{name}" in rows:
            columns.append((f"{label}, base case", SHARE, known(rows[f"base_{name}"])))
    return display.table(title, columns, keys=2, note=f"Rounded to what {futures:,} futures can tell.")


def chance_charts(simulation: Simulation) -> list[Chart]:
    chances, steps = simulation.tables["chances"], simulation.study.steps
    rows = chances[(chances["item"] == "") & (chances["start"] >= _parting(simulation))]
    if rows.empty:
        return []
    edges = [*rows["start"].unique(), steps[-1].end]
    traces = (
        Trace(event, edges, 100 * np.asarray(chance), "steps", n)
        for n, (event, chance) in enumerate(rows.groupby("event", sort=False)["chance"])
    )
    return [Chart("Chances of spill, shortage and missed limits", "Date", "Chance in each step [%]", tuple(traces))]
