"""A simulation as a report: its fans first, and then its money and chances."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from hydrodss.policy.policy import Training
from hydrodss.project.results import Plan, Simulation
from hydrodss.reports.assumptions import footer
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
    Display,
)
from hydrodss.reports.futures.chances import chance_charts, chance_tables
from hydrodss.reports.futures.fans import Fans
from hydrodss.reports.model import Item, Report, Section, Table, Text
from hydrodss.reports.plan.money import NET_RESULT, STORED_CHANGE, money_table
from hydrodss.reports.plan.periods import period_text
from hydrodss.reports.risk.river import RiverViews
from hydrodss.study.model.stocks import Stock

OWN = "{}"  # stands for a stock's own unit
# In the order that they are listed. A total that counts stored water from empty is not among them.
QUANTITIES = {
    "net": (NET_RESULT, MONEY),
    "revenue": ("Cash", MONEY),
    "stored_change": (f"{STORED_CHANGE}, discounted", MONEY),
    "penalties": ("Penalties, discounted", MONEY),
    "generation_gwh": ("Hydro generation", GWH),
    "thermal_gwh": ("Thermal generation", GWH),
    "trade_gwh": ("Net sales", GWH),
    "unserved_gwh": ("Load not served", GWH),
    "inflow_gwh": ("Energy in the inflow", GWH),
    "stored_gwh": ("Stored energy", GWH),
    "end_storage": ("End storage", STORAGE),
    "end_level": ("End level", LEVEL),
    "outflow": ("Outflow", FLOW),
    "peak_outflow": ("Highest day's outflow", FLOW),
    "energy_value": ("Water value", ENERGY_PRICE),
    "end_stock": ("End stock", OWN),
    "stock_drawn": ("Drawn from stock", OWN),
    "stock_value": ("Value of stock", f"$/{OWN}"),
    "area_price": ("Price", ENERGY_PRICE),
    "line_mw": ("Mean power sent", MW),
}
OVER_THE_HORIZON = ("net", "generation_gwh", "trade_gwh", "unserved_gwh")
SUMMARY = {"mean": "Expected", "p10": "P10", "p50": "P50", "p90": "P90"}
OUT_OF_DATE = "OUT OF DATE: the inputs or the water values have changed."


def futures_report(
    simulation: Simulation, training: Training | None, display: Display, plan: Plan | None = None
) -> Report:
    """`plan`, if it is for the same inputs, is drawn among the levels."""
    fans, paths = Fans(simulation, display, plan), simulation.tables["paths"]
    river = RiverViews(simulation.study, simulation.tables, len(paths), display)
    by_path = [("Future", TEXT, paths["path"]), ("Probability", SHARE, paths["probability"])]
    by_path += [(*QUANTITIES[name], paths[name]) for name in QUANTITIES if name in paths]
    sections = (
        Section("Levels", tuple(fans.levels())),
        Section("Water values", tuple(fans.water_values())),
        Section("Stocks", tuple(fans.stocks())),
        Section("Prices and grid", (*fans.prices(), *fans.thermal(), *fans.lines())),
        Section("Energy and revenue", (*fans.energy(), fans.cash())),
        *(river.sections() if "peaks" in simulation.tables else ()),
        Section("Summary", tuple(_summary(simulation, display))),
        Section(
            "Ranges",
            (_ranges("Ranges by step", simulation.tables["ranges"], display, simulation.study.stocks),),
            printed=False,
        ),
        Section("Each future", (display.table("Each future", by_path),), printed=False),
    )
    return Report(
        f"{simulation.study.settings.name}: futures",
        simulation.source + (f" · what if: {simulation.what_if}" if simulation.what_if else ""),
        tuple(section for section in sections if section.items),
        (OUT_OF_DATE,) if simulation.out_of_date else (),
        simulation.out_of_date,
        footer(simulation.study, training),
    )


def _summary(simulation: Simulation, display: Display) -> list[Item]:
    tables = simulation.tables
    items: list[Item] = [money_table(tables["money"], display)]
    if "gain" in tables:
        base = money_table(tables["base_money"], display)
        items = [_gain(simulation, display), *items, replace(base, title=f"{base.title} in the base case", note="")]
    totals = tables["totals"].set_index("quantity")
    totals = totals.loc[[name for name in OVER_THE_HORIZON if name in totals.index]].reset_index()
    items.append(_ranges("Over the horizon", totals, display))
    if "worth" in tables:
        items.append(_worth(tables["worth"], display))
    return [*items, *chance_tables(simulation, display), *chance_charts(simulation)]


def _gain(simulation: Simulation, display: Display) -> Text:
    gain, steps = simulation.tables["gain"].iloc[0], simulation.study.steps
    scale, unit = display.money_scale(gain[["mean", "error"]].to_numpy(float))
    amount, error = (f"{abs(gain[name]) / scale:,.1f}" for name in ("mean", "error"))
    words = (
        f"That is the net result for {period_text(steps[0].start, steps[-1].end)}, on the same futures, and is good "
        f"to {error} {unit} either way. The water values were not trained for the change."
    )
    if simulation.one_path_until:
        drought = period_text(steps[0].start, simulation.one_path_until)
        words += f" The drought, {drought}, is one path: its figures have no range and no chances."
    return Text(f"{amount} {unit} {'better' if gain['mean'] > 0 else 'worse'} than the base case", (words,))


def _ranges(title: str, rows: pd.DataFrame, display: Display, stocks: Sequence[Stock] = ()) -> Table:
    rows = rows[rows["quantity"].isin(QUANTITIES)]
    names, units = zip(*(QUANTITIES[name] for name in rows["quantity"]), strict=True)
    if own := {stock.name: stock.unit for stock in stocks}:
        units = tuple(unit.format(own.get(item)) for unit, item in zip(units, rows["plant"], strict=True))
    keys = [("Step", TEXT, rows["start"]), ("Plant", TEXT, rows["plant"])] if "start" in rows else []
    is_money = np.array(units) == MONEY
    scale, money = display.money_scale(rows.loc[is_money, list(SUMMARY)].to_numpy(float))
    unit_names = [money if unit == MONEY else display.unit(unit) for unit in units]
    columns = [*keys, ("Figure", TEXT, names), ("Unit", TEXT, unit_names)]
    for name, label in SUMMARY.items():
        columns.append((label, MIXED, display.by_row(rows[name] / np.where(is_money, scale, 1), units)))
    note = "P10 is the figure that a tenth of futures fall below."
    return display.table(title, columns, note=note, keys=len(keys) + 1)


def _worth(rows: pd.DataFrame, display: Display) -> Table:
    columns = [
        ("Way of planning", TEXT, rows["strategy"]),
        (f"Expected {NET_RESULT.lower()}", MONEY, rows["net"]),
        ("Against this policy", MONEY, rows["difference"]),
        ("95% confidence, either side", MONEY, rows["error"]),
        ("Futures", COUNT, rows["paths"]),
    ]
    note = (
        "On the same futures, with the same worth for the water left. Perfect foresight is tried on a sample of them."
    )
    return display.table("What the policy is worth", columns, note=note)
