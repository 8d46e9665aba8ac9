"""The control room's tables: daily means and levels, each day by the hour, and the limits that are missed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats
from hydrodss.dispatch.catalogue import POWER_ACCOUNTS, STOCK_POWER
from hydrodss.reports.display import (
    COUNT,
    ENERGY_PRICE,
    FLOW,
    LEVEL,
    MIXED,
    MONEY,
    MW,
    PLAIN,
    STORAGE,
    TEXT,
    WATER_PRICE,
    Column,
)
from hydrodss.reports.hourly.figures import Shown, day_name
from hydrodss.reports.hourly.stocks import stock_columns
from hydrodss.reports.hourly.units import has_units, reserve_columns
from hydrodss.reports.model import Table

MOST_DAYS_ACROSS = 10
MOST_ABREAST = 6  # plants that fit one table of a day
NOTICED = 1e-6  # m³/s
AT_THE_END = "Levels and storages are at the period's end."
NOTES = {
    "Release": "A release includes any spill.",
    "Level": AT_THE_END,
    "Storage": AT_THE_END,
    "Pond": "A pond is counted from the plant's fixed level.",
}
GROUPS = {"Output": ("Output",), "Release": ("Release", "Spill"), "Lakes": ("Level", "Storage", "Pond")}


class PlantFigure(NamedTuple):
    plant: str
    kind: str
    unit: str
    by_period: Floats

    @property
    def heading(self) -> str:
        return f"{self.plant} {self.kind.lower()}"


def daily_tables(shown: Shown) -> list[Table]:
    everything = range(len(shown.plants))
    storages = shown.by_day("end_storage")
    heights = [shown.heights(p, storages[:, p]) for p in shown.storing]
    tables = [
        _by_day(shown, "Mean release", FLOW, {p: shown.by_day("release")[:, p] for p in everything}),
        _by_day(shown, "Mean generation", MW, {p: shown.by_day("generation_mw")[:, p] for p in shown.stations}),
    ]
    for wanted, unit in (("Level", LEVEL), ("Storage", STORAGE), ("Pond", STORAGE)):
        own = {p: figures for p, (kind, _, figures) in zip(shown.storing, heights, strict=True) if kind == wanted}
        tables.append(_by_day(shown, f"{wanted} at the day's end", unit, own))
    return [table for table in tables if table.rows and len(table.fields) > 1]


def _by_day(shown: Shown, title: str, unit: str, figures: dict[int, Floats]) -> Table:
    """Days run across, unless they are many."""
    frame = pd.DataFrame({shown.plants[p].name: each for p, each in figures.items()}, index=map(day_name, shown.days))
    if len(shown.days) <= MOST_DAYS_ACROSS and len(shown.plants) > MOST_ABREAST:
        return shown.display.grid(title, unit, "Plant", frame.T)
    return shown.display.grid(title, unit, "Day", frame)


def _periods_on(shown: Shown, day: date) -> tuple[list[int], Column]:
    """Their numbers, and a column that names them."""
    own = shown.periods_on(day)
    return own, ("Hours", TEXT, [shown.hours_text(t) for t in own])


def plant_tables(shown: Shown, day: date) -> list[Table]:
    """A few plants share one table. Many have one for what is even all day, and one for each kind."""
    own, hours = _periods_on(shown, day)
    release, spill, generation, storage = (
        shown.by_period("plants", name)[own] for name in ("release", "spill", "generation_mw", "end_storage")
    )
    figures = []
    for p, plant in enumerate(shown.plants):
        figures.append(PlantFigure(plant.name, "Release", FLOW, release[:, p]))
        if p in shown.stations:
            if spill[:, p].max() > NOTICED:
                figures.append(PlantFigure(plant.name, "Spill", FLOW, spill[:, p]))
            figures.append(PlantFigure(plant.name, "Output", MW, generation[:, p]))
        if p in shown.storing:
            figures.append(PlantFigure(plant.name, *shown.heights(p, storage[:, p])))
    if len(shown.plants) <= MOST_ABREAST:
        columns = [(each.heading, each.unit, each.by_period) for each in figures]
        return [shown.display.table("Plants", [hours, *columns], note=_notes(figures), whole=True)]
    tables = [_even_all_day(shown, [each for each in figures if np.ptp(each.by_period) <= NOTICED])]
    for title, kinds in GROUPS.items():
        chosen = [each for each in figures if each.kind in kinds and np.ptp(each.by_period) > NOTICED]
        if chosen:
            columns = [
                (each.plant if each.kind == title else each.heading, each.unit, each.by_period) for each in chosen
            ]
            tables.append(shown.display.table(title, [hours, *columns], note=_notes(chosen), whole=True))
    return [table for table in tables if table.rows]


def _notes(figures: Sequence[PlantFigure]) -> str:
    return " ".join(dict.fromkeys(NOTES[each.kind] for each in figures if each.kind in NOTES))


def _even_all_day(shown: Shown, figures: Sequence[PlantFigure]) -> Table:
    plants = list(dict.fromkeys(each.plant for each in figures))
    known = {(each.plant, each.kind): each.by_period[0] for each in figures}
    units = {each.kind: each.unit for each in figures}
    columns: list[Column] = [
        (kind, unit, [known.get((plant, kind), np.nan) for plant in plants]) for kind, unit in units.items()
    ]
    return shown.display.table("The same all day", [("Plant", TEXT, plants), *columns])


def system_table(shown: Shown, day: date) -> Table:
    """Prices, trade, and whatever else runs on that day."""
    own, hours = _periods_on(shown, day)
    columns: list[Column] = [(name, ENERGY_PRICE, price[own]) for name, price in shown.prices.items()]
    always = len(columns)
    balance = {name: shown.by_period("balance", f"{name}_mw")[own].sum(axis=1) for name in ("load", "hydro", "thermal")}
    columns += [("Load", MW, -balance["load"]), ("Hydro", MW, balance["hydro"]), ("Thermal", MW, balance["thermal"])]
    for account in STOCK_POWER if shown.schedule.study.other_stocks else ():
        columns.append((account.label, MW, np.abs(shown.by_period("balance", f"{account.name}_mw")[own].sum(axis=1))))
    for k, market in enumerate(shown.schedule.study.power.markets):
        for kind in ("spot", "forward"):
            columns.append((f"{market.name} {kind} sale", MW, shown.by_period("trade", f"{kind}_mw")[own, k]))
    columns += reserve_columns(shown, own)
    columns += [(name, FLOW, flows[own]) for name, flows in _diversions(shown)]
    columns += [
        (title, MW, shown.by_period("balance", f"{name}_mw")[own].sum(axis=1))
        for title, name in (("Shortage", "shortage"), ("Imbalance", "imbalance"))
    ]
    optional = [title for title, _, _ in columns[always:]]
    return shown.display.table("System", [hours, *columns], optional, whole=True)


def stocks_table(shown: Shown, day: date) -> Table:
    own, hours = _periods_on(shown, day)
    note = "As they enter or leave the store, so a round trip's loss is left out. Stocks are at the period's end."
    return shown.display.table("Stocks", [hours, *stock_columns(shown, own)], note=note, whole=True)


def _diversions(shown: Shown) -> Iterator[tuple[str, Floats]]:
    amounts = shown.by_period("links", "amount")
    for n, link in enumerate(shown.schedule.tables["links"].head(amounts.shape[1]).itertuples()):
        if link.unit == FLOW:
            yield link.name, amounts[:, n]


def missed_table(shown: Shown, rows: pd.DataFrame) -> Table:
    display = shown.display
    columns: list[Column] = [
        ("From", TEXT, [start.to_pydatetime() for start in rows["start"]]),
        ("Plant or rule", TEXT, rows["plant"]),
        ("Limit", TEXT, rows["limit"]),
        ("Missed by", MIXED, display.by_row(rows["size"], rows["size_unit"])),
        ("Unit", TEXT, [display.unit(unit) for unit in rows["size_unit"]]),
        ("Penalty", MONEY, rows["cost"]),
    ]
    return display.table("Limits missed", columns, empty="Every limit is kept in every period.")


def missed_summary(shown: Shown) -> Table:
    display = shown.display
    worst = shown.schedule.tables["violations"].groupby(["plant", "limit", "size_unit"], sort=False, as_index=False)
    rows = worst.agg(first=("start", "min"), periods=("size", "count"), most=("size", "max"))
    columns: list[Column] = [
        ("Plant or rule", TEXT, rows["plant"]),
        ("Limit", TEXT, rows["limit"]),
        ("First", TEXT, [start.to_pydatetime() for start in rows["first"]]),
        ("Periods", COUNT, rows["periods"]),
        ("By at most", MIXED, display.by_row(rows["most"], rows["size_unit"])),
        ("Unit", TEXT, [display.unit(unit) for unit in rows["size_unit"]]),
    ]
    return display.table("Limits missed", columns, note="Each day's page lists them by the hour.")


def all_figures(shown: Shown) -> list[Table]:
    """Every period's figures, as lists that can be filtered."""
    plants = (
        *(("Plant", TEXT, "plant"), ("Local inflow", FLOW, "inflow"), ("Arrivals", FLOW, "arrivals")),
        *(("Turbine", FLOW, "turbine"), ("Spill", FLOW, "spill"), ("Generation", MW, "generation_mw")),
        *(("End storage", STORAGE, "end_storage"), ("End level", LEVEL, "end_level")),
        ("Water value", WATER_PRICE, "water_value"),
    )
    balance = (
        ("Area", TEXT, "area"),
        *((account.label, MW, f"{account.name}_mw") for account in POWER_ACCOUNTS),
        ("Marginal cost", ENERGY_PRICE, "marginal_cost"),
    )
    links = ("Kind", TEXT, "kind"), ("Name", TEXT, "name"), ("Amount", PLAIN, "amount"), ("Unit", TEXT, "unit")
    units = (
        *(
            ("Unit", TEXT, "unit"),
            ("Plant", TEXT, "plant"),
            ("Flow", FLOW, "flow"),
            ("Generation", MW, "generation_mw"),
        ),
        *(("Head", LEVEL, "head"), ("Start cost", MONEY, "start_cost")),
    )
    tables = [
        _listing(shown, "Plants by period", "plants", plants),
        *([_listing(shown, "Units by period", "units", units)] if has_units(shown) else []),
        _listing(shown, "Balance by period", "balance", balance),
        _listing(shown, "Links by period", "links", links),
        replace(missed_table(shown, shown.schedule.tables["violations"]), title="Limits missed by period"),
    ]
    return [table for table in tables if table.rows]


def _listing(shown: Shown, title: str, name: str, columns: Sequence[tuple[str, str, str]]) -> Table:
    rows = shown.schedule.tables[name]
    starts: Column = ("From", TEXT, [start.to_pydatetime() for start in rows["start"]])
    figures = [(heading, unit, rows[column]) for heading, unit, column in columns if column in rows]
    return shown.display.table(title, [starts, *figures], optional=[heading for heading, _, _ in columns], keys=2)
