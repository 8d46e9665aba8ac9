"""The equipment's stocks in a plan: each by step, with its value."""

from dataclasses import replace
from datetime import date

import numpy as np

from hydrodss.dispatch.catalogue import STOCK_ACCOUNTS
from hydrodss.project.results import Plan
from hydrodss.reports.display import ENERGY_PRICE, TEXT, Column, Display
from hydrodss.reports.model import GREY, Chart, Table, Trace
from hydrodss.reports.plan.charts import edges_of, range_traces
from hydrodss.reports.plan.tables import rows_of
from hydrodss.study.model.stocks import Stock

FEW_STEPS, NARROW = 20, 4  # more rows than that, in no more columns than this, stand in two lanes on paper


def stock_tables(plan: Plan, display: Display, end: date | None = None) -> list[Table]:
    """Of the steps that start before `end`."""
    return [_table(plan, stock, display, end) for stock in plan.study.other_stocks.values()]


def _table(plan: Plan, stock: Stock, display: Display, end: date | None) -> Table:
    rows = rows_of(plan, "stocks", end)
    rows = rows[rows["name"] == stock.name]
    columns: list[Column] = [
        ("Step", TEXT, [step.label for step in plan.study.steps[: len(rows)]]),
        ("Start", stock.unit, rows["start_stock"]),
        *((account.label, stock.unit, rows[account.name]) for account in STOCK_ACCOUNTS),
        ("End", stock.unit, rows["end_stock"]),
        ("Value", stock.price_unit, rows["value"]),
    ]
    if stock.mwh != 1:
        columns.append(("As energy", ENERGY_PRICE, rows["energy_value"]))
    note = "The value is that of one more unit in store."
    if not stock.carried and stock.most:
        note += " It cycles within each day, so a step leaves it as it was."
        columns = [column for column in columns if column[0] not in ("Start", "End")]
    title = f"{stock.name}: {stock.kind} by step"
    table = display.table(title, columns, optional=[account.label for account in STOCK_ACCOUNTS], note=note)
    return replace(table, lanes=2) if len(rows) > FEW_STEPS and len(table.fields) <= NARROW else table


def stock_charts(plan: Plan, display: Display) -> list[Chart]:
    charts, edges = [], edges_of(plan.study)
    for stock in [stock for stock in plan.study.other_stocks.values() if stock.carried]:
        rows = plan.tables["stocks"][plan.tables["stocks"]["name"] == stock.name]
        traces = []
        if "ranges" in plan.tables:
            traces = range_traces(plan.tables["ranges"], "end_stock", stock.name, edges, 1.0, stock.start)
        traces.append(Trace("Capacity", [edges[0], edges[-1]], np.full(2, stock.most), "dashed", GREY))
        traces.append(Trace("Plan", edges, np.append(stock.start, rows["end_stock"]), "line", 3))
        charts.append(Chart(f"{stock.name}: stock", "Date", display.label("Stock", stock.unit), tuple(traces)))
        value = Trace("", edges, rows["value"].to_numpy(float), "steps")
        charts.append(Chart(f"{stock.name}: value", "Date", display.label("Value", stock.price_unit), (value,)))
    return charts
