"""An hourly schedule as tidy tables. Every one has `start`, the beginning of the period that a row is about."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats
from hydrodss.audit.hourly import ON_THE_WAY, Books
from hydrodss.dispatch.catalogue import LINKS, POWER_ACCOUNTS
from hydrodss.dispatch.measures import FLOW, POWER, VOLUME
from hydrodss.dispatch.parts.stations import UPSTREAM
from hydrodss.dispatch.parts.waterways import DIVERTED
from hydrodss.planning.schedule_tables import MISSING_WATER, frame, level_of
from hydrodss.planning.stock_figures import STOCK_COLUMNS, stock_rows

NOTICED = 1e-6  # m³/s


def hourly_tables(books: Books) -> dict[str, pd.DataFrame]:
    periods = books.problem.periods
    shown = periods.timetable.shown
    names = np.array(books.problem.dispatcher.study.blocks.names)
    starts = [period.start for period in periods.timetable.periods[:shown]]
    by_period = {
        "start": starts,
        "hours": periods.timetable.hours[:shown],
        "block": np.where(periods.block_shares.max(axis=1) == 1, names[periods.block_shares.argmax(axis=1)], "")[
            :shown
        ],
        "cash": books.cash[:shown],
        "penalties": books.penalties[:shown],
        "start_costs": books.units.start_costs[:shown],
    }
    violations = sorted(_violations(books), key=lambda row: row[0])
    columns = "start", "plant", "limit", "size", "size_unit", "amount", "unit", "cost", "period"
    rows = [dict(zip(columns, (starts[t], *row, t), strict=True)) for t, *row in violations if t < shown]
    return {
        "periods": pd.DataFrame(by_period),
        "plants": _plants(books),
        "units": _units(books),
        "reserves": _reserves(books),
        "balance": _balance(books),
        "trade": _trade(books),
        "links": _links(books),
        "stocks": _stocks(books),
        "violations": frame(rows, *columns),
    }


def _tidy(books: Books, labels: dict[str, Sequence[str]], figures: dict[str, Floats]) -> pd.DataFrame:
    """A row for each period and item. `labels` run over the items, and `figures` are [period, item]."""
    timetable = books.problem.periods.timetable
    count = len(next(iter(labels.values())))
    starts = np.repeat([np.datetime64(period.start) for period in timetable.periods[: timetable.shown]], count)
    named = {name: list(each) * timetable.shown for name, each in labels.items()}
    flat = {name: each[: timetable.shown].ravel() + 0.0 for name, each in figures.items()}
    return pd.DataFrame({"start": starts} | named | flat)


def _plants(books: Books) -> pd.DataFrame:
    periods = books.problem.periods
    plants = periods.study.plants
    ledgers = books.ledgers[: len(periods.figures)]
    days = periods.timetable.hours[:, None] / 24
    arrived = np.array(
        [sum(each.water[name][:, 0] for name in (UPSTREAM.name, DIVERTED.name, ON_THE_WAY)) for each in ledgers]
    )
    end = books.by_period("end")
    figures = {
        "inflow": books.by_period("inflow"),
        "arrivals": arrived / days,
        "turbine": books.by_period("turbine"),
        "spill": books.by_period("spill"),
        "release": books.outflows,
        "generation_mw": books.by_period("generation"),
        "start_storage": books.by_period("start"),
        "end_storage": end,
        "end_level": np.column_stack([level_of(plant, end[:, p]) for p, plant in enumerate(plants)]),
        "water_value": books.by_period("water_value"),
    }
    return _tidy(books, {"plant": [plant.name for plant in plants]}, figures)


def _units(books: Books) -> pd.DataFrame:
    """A pump's unit generates less than nothing."""
    study, runs = books.problem.periods.study, books.units.runs
    if not runs:
        return frame([], "start", "plant", "unit", "running", "flow", "generation_mw", "head", "start_cost")
    owners = {unit.name: owner.name for owner in study.plants for unit in owner.units}
    owners |= {unit.name: owner.name for owner in study.machines for unit in owner.units}
    units = [(run, u, unit) for run in runs for u, unit in enumerate(run.house.units)]
    figures = {
        "running": [run.is_on[u] for run, u, _ in units],
        "flow": [run.flows[u] for run, u, _ in units],
        "generation_mw": [-run.mw[u] if unit.pumps else run.mw[u] for run, u, unit in units],
        "head": [run.station.head(u, run.flows) * (1 if unit.efficiency else np.nan) for run, u, unit in units],
        "start_cost": [run.starts[u] * unit.start_cost for run, u, unit in units],
    }
    labels: dict[str, Sequence[str]] = {"plant": list(owners.values()), "unit": list(owners)}
    return _tidy(books, labels, {name: np.array(each, float).T for name, each in figures.items()}).astype(
        {"running": bool}
    )


def _reserves(books: Books) -> pd.DataFrame:
    periods, held = books.problem.periods, books.units.reserves
    asked = periods.fleet.reserves
    figures = {
        "up_mw": held[..., 0],
        "down_mw": held[..., 1],
        "asked_up_mw": asked[..., 0],
        "asked_down_mw": asked[..., 1],
    }
    return _tidy(books, {"area": [area.name for area in periods.study.power.areas]}, figures)


def _balance(books: Books) -> pd.DataFrame:
    """The MW of an area's items add up to zero."""
    ledgers = books.ledgers[: len(books.outflows)]
    figures = {
        f"{account.name}_mw": np.array([ledger.power[account.name][:, 0, 0] for ledger in ledgers])
        for account in POWER_ACCOUNTS
    }
    areas = [area.name for area in books.problem.periods.study.power.areas]
    return _tidy(books, {"area": areas}, figures | {"marginal_cost": books.by_period("marginal_cost")})


def _trade(books: Books) -> pd.DataFrame:
    figures = {
        "price": np.array([ledger.spot_price[:, 0, 0] for ledger in books.ledgers]),
        "forward_mw": books.by_period("forward"),
        "spot_mw": books.by_period("sold") - books.by_period("bought"),
    }
    return _tidy(books, {"market": [market.name for market in books.problem.periods.study.power.markets]}, figures)


def _links(books: Books) -> pd.DataFrame:
    items = [(link, name) for link in LINKS for name in link.names(books.problem.periods.study)]
    labels = {
        "kind": [link.kind for link, _ in items],
        "name": [name for _, name in items],
        "unit": [link.unit for link, _ in items],
    }
    return _tidy(books, dict(labels), {"amount": np.hstack([books.by_period(link.variable) for link in LINKS])})


def _stocks(books: Books) -> pd.DataFrame:
    rows = [
        {"start": ledger.step.start} | row
        for ledger in books.ledgers[: books.problem.periods.timetable.shown]
        for row in stock_rows(ledger, ledger.dispatch.stock_value[:, 0])
    ]
    return frame(rows, "start", *STOCK_COLUMNS)


def _violations(books: Books) -> Iterator[tuple[Any, ...]]:
    """The period, who misses what, by how much, what that comes to, and its cost."""
    periods = books.problem.periods
    for t, limit, size, unit, amount, cost in (*books.own_misses(), *books.joint_misses):
        yield (
            t,
            limit.owner_name,
            limit.name,
            size,
            unit,
            amount,
            "MWh" if limit.kind.measure.of_energy else VOLUME,
            cost,
        )
    hours = periods.timetable.hours
    for t, a, way, mw, cost in books.units.lacks:
        name = periods.study.power.areas[a].name or "System"
        yield t, name, ("Reserve up", "Reserve down")[way], mw, POWER, mw * hours[t], "MWh", cost
    missing = books.by_period("missing_water")
    for t, p in np.argwhere(missing * 24 / hours[:, None] > NOTICED).tolist():
        amount = missing[t, p]
        cost = amount * periods.figures[t].missing_water_price
        yield t, periods.study.plants[p].name, MISSING_WATER, amount * 24 / hours[t], FLOW, amount, VOLUME, cost
