"""Releases, levels, generation against price, and trade, by the hour."""

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.dispatch.catalogue import POWER_ACCOUNTS
from hydrodss.dispatch.parts.areas import LOAD
from hydrodss.dispatch.parts.stations import HYDRO
from hydrodss.planning.stored_energy import by_stored_energy
from hydrodss.reports.display import ENERGY_PRICE, FLOW, MW
from hydrodss.reports.hourly.figures import Shown
from hydrodss.reports.model import GREY, Chart, Trace

MOST_CHARTS = 8
MOST_STATIONS = 5
NOTICED = 1e-6


def _largest(figures: Floats, among: list[int], most: int) -> list[int]:
    """In the study's order."""
    return sorted(sorted(among, key=lambda p: -figures[p])[:most])


def release_charts(shown: Shown) -> list[Chart]:
    """Of the plants that generate most, and of any whose release is fixed."""
    display = shown.display
    study = shown.schedule.study
    release, spill = (display.convert(shown.by_period("plants", name), FLOW) for name in ("release", "spill"))
    rank = shown.by_period("plants", "generation_mw").sum(axis=0)
    rank[[study.plant_named(fix.plant, "") for fix in shown.schedule.fixes]] = np.inf
    charts = []
    for p in _largest(rank, list(range(len(rank))), MOST_CHARTS):
        traces = [Trace("Release", shown.edges, release[:, p], "steps")]
        if p in shown.stations and spill[:, p].max() > NOTICED:
            traces.append(Trace("Of which spill", shown.edges, spill[:, p], "steps", 3))
        charts.append(Chart(f"{shown.plants[p].name}: release", "", display.label("Release", FLOW), tuple(traces)))
    return charts


def level_charts(shown: Shown) -> list[Chart]:
    storages = np.vstack([shown.by_period("plants", "start_storage")[0], shown.by_period("plants", "end_storage")])
    in_order = dict.fromkeys([*by_stored_energy(shown.schedule.study), *shown.storing])
    charts = []
    for p in list(in_order)[:MOST_CHARTS]:
        name, unit, heights = shown.heights(p, storages[:, p])
        trace = Trace("", shown.edges, shown.display.convert(heights, unit))
        charts.append(Chart(f"{shown.plants[p].name}: {name.lower()}", "", shown.display.label(name, unit), (trace,)))
    return charts


def generation_charts(shown: Shown) -> list[Chart]:
    """Two charts over the same hours."""
    generation = shown.by_period("plants", "generation_mw")
    named = _largest(generation.sum(axis=0), shown.stations, MOST_STATIONS)
    by_station = [Trace(shown.plants[p].name, shown.edges, generation[:, p], "steps", n) for n, p in enumerate(named)]
    if len(shown.stations) > 1:
        by_station.append(Trace("All hydro", shown.edges, generation.sum(axis=1), "steps", GREY))
    prices = [Trace(name, shown.edges, price, "steps", n) for n, (name, price) in enumerate(shown.prices.items())]
    charts = (
        Chart("Generation", "", f"Generation [{MW}]", tuple(by_station)),
        Chart("Price", "", shown.display.label("Price", ENERGY_PRICE), tuple(prices)),
    )
    return [chart for chart in charts if chart.traces]


def trade_charts(shown: Shown) -> list[Chart]:
    """Each market's sales, and all else that meets the load."""
    sales: list[Trace] = []
    for k, market in enumerate(shown.schedule.study.power.markets):
        for kind in ("spot", "forward"):
            sold = shown.by_period("trade", f"{kind}_mw")[:, k]
            if kind == "spot" or sold.any():
                sales.append(Trace(f"{market.name}, {kind}", shown.edges, sold, "steps", len(sales)))
    balance: list[Trace] = []
    for account in [each for each in POWER_ACCOUNTS if f"{each.name}_mw" in shown.schedule.tables["balance"]]:
        total = shown.by_period("balance", f"{account.name}_mw").sum(axis=1)
        if account is HYDRO or np.abs(total).max() > NOTICED:
            figures = -total if account.drawn else total
            colour = GREY if account is LOAD else len(balance)
            balance.append(Trace(account.total_label or account.label, shown.edges, figures, "steps", colour))
    charts = (
        Chart("Trade", "", f"Sold, less bought [{MW}]", tuple(sales)),
        Chart("Supply and load", "", f"Power [{MW}]", tuple(balance)),
    )
    return [chart for chart in charts if chart.traces]
