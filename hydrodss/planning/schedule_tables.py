"""A schedule as tidy tables, in the program's units: cms-d, m³/s, MW, GWh and the study's currency."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats
from hydrodss.audit.ledger import Ledger
from hydrodss.dispatch.catalogue import LINKS, POWER_ACCOUNTS, WATER_ACCOUNTS, all_bindings
from hydrodss.dispatch.moves import Account, Binding
from hydrodss.dispatch.parts.markets import forward_sale
from hydrodss.dispatch.result import Shadows
from hydrodss.planning.stock_figures import STOCK_COLUMNS, stock_rows
from hydrodss.study.model.plants import Plant, cascade_hk
from hydrodss.study.model.study import Study
from hydrodss.study.schema.limit_kinds import CEILING, FLOOR, MAX_STORAGE, MIN_STORAGE

Record = dict[str, Any]
MISSING_WATER = "Missing water"
LEAST_GAIN = 1e-7  # of the Imbalance cost: a smaller dual is rounding


def frame(records: Sequence[Record], *columns: str) -> pd.DataFrame:
    """`columns` give an empty table its headers."""
    return pd.DataFrame.from_records(records) if records else pd.DataFrame({name: [] for name in columns})


def schedule_tables(ledgers: Sequence[Ledger], shadows: Sequence[Shadows]) -> dict[str, pd.DataFrame]:
    """Every table has `start`, the first day of the step that a row is about."""
    makers: dict[str, tuple[Callable[[Ledger, Shadows], Iterator[Record]], tuple[str, ...]]] = {
        "steps": (_step, ()),
        "plants": (_plants, ()),
        "plant_blocks": (_plant_blocks, ()),
        "balance": (_balance, ()),
        "trade": (
            _trade,
            ("market", "block", "hours", "price", "forward_mw", "spot_mw", "forward_revenue", "spot_revenue"),
        ),
        "links": (_links, ("kind", "name", "block", "hours", "amount", "unit")),
        "stocks": (lambda ledger, shadows: stock_rows(ledger, shadows.stocks), STOCK_COLUMNS),
        "violations": (_violations, ("plant", "limit", "amount", "unit", "cost")),
        "binding": (_binding, ("item", "limit", "bound", "unit", "gain")),
    }
    tables = {}
    for name, (make, columns) in makers.items():
        rows: list[Record] = []
        for ledger, duals in zip(ledgers, shadows, strict=True):
            rows += [{"start": ledger.step.start} | row for row in make(ledger, duals)]
        tables[name] = frame(rows, "start", *columns)
    return tables


def level_of(plant: Plant, storage: Any) -> Floats:
    return plant.levels.level(storage) if plant.levels else np.full(np.shape(storage), np.nan)


def energy_values(study: Study, storage: Floats, water: Floats) -> tuple[Floats, Floats]:
    """Per MWh, with plants on the last axis, and NaN where nothing generates.

    The marginal value of energy is water / (24 × cascade HK). The release cost is (water − that below) / (24 × HK).
    """
    own_hk = np.stack([plant.curve.hk(storage[..., p]) for p, plant in enumerate(study.plants)], axis=-1)
    below = np.zeros(water.shape)
    for p, plant in enumerate(study.plants):
        if plant.flows_to is not None:
            below[..., p] = water[..., plant.flows_to]
    return _per_mwh(water, cascade_hk(study.plants, storage)), _per_mwh(water - below, own_hk)


def release_costs(ledger: Ledger, shadows: Shadows) -> Floats:
    start = ledger.dispatch.start[:, 0]
    return energy_values(ledger.study, start, shadows.stocks[: len(start)])[1]


def _per_mwh(per_volume: Floats, hk: Floats) -> Floats:
    return per_volume / (24 * np.where(hk > 0, hk, np.nan))


def _as_shown(account: Account, amount: Any) -> Any:
    """Adding zero turns -0.0 into 0.0."""
    return (-amount if account.drawn else amount) + 0.0


def system_energy(ledger: Ledger) -> dict[str, Floats]:
    """GWh on each path. What is drawn, such as load and sales, counts as positive, as supply does."""
    energy = {}
    for account in POWER_ACCOUNTS:
        gwh = ledger.energy(ledger.power[account.name]).sum(axis=0) / 1000
        energy[f"{account.total or account.name}_gwh"] = _as_shown(account, gwh)
    return energy


def _step(ledger: Ledger, _: Shadows) -> Iterator[Record]:
    d = ledger.dispatch
    figures = system_energy(ledger) | ledger.money | {"cash": ledger.cash, "penalties": ledger.penalties}
    level = d.level[0] if ledger.study.power.trades_forward else np.nan
    head = {
        "label": ledger.step.label,
        "days": ledger.step.days,
        "discount": d.figures.discount,
        "forward_level": level,
    }
    yield head | {name: figure[0] + 0.0 for name, figure in figures.items()}


def _plants(ledger: Ledger, shadows: Shadows) -> Iterator[Record]:
    study = ledger.study
    d = ledger.dispatch
    f = d.figures
    energy_value, release_cost = energy_values(study, d.start[:, 0], shadows.stocks[: len(study.plants)])
    generation = ledger.energy(d.generation)[:, 0] / 1000
    for p, plant in enumerate(study.plants):
        limits = [
            (limit.side, f.limit[n])
            for n, limit in enumerate(study.soft_limits)
            if limit.owner == p and limit.kind in (MIN_STORAGE, MAX_STORAGE)
        ]
        storages = {
            "start": d.start[p, 0],
            "end": d.end[p, 0],
            "lowest": max([plant.min_storage, *(value for side, value in limits if side == FLOOR)]),
            "highest": min([plant.max_storage, *(value for side, value in limits if side == CEILING)]),
            "guide": f.guide[p],
        }
        flows = {each.name: _as_shown(each, ledger.water[each.name][p, 0] / f.days) for each in WATER_ACCOUNTS}
        leaving = [w for w, waterway in enumerate(study.waterways) if waterway.source == p]
        yield {
            "plant": plant.name,
            "reservoir": p in study.reservoirs,
            **flows,
            **{f"{name}_storage": float(storage) for name, storage in storages.items()},
            **{f"{name}_level": float(level_of(plant, storage)) for name, storage in storages.items()},
            "generation_gwh": generation[p],
            "availability": f.availability[p],
            "water_value": shadows.stocks[p],
            "energy_value": energy_value[p],
            "release_cost": release_cost[p],
            "release": flows["turbine"] + flows["spill"],
            "spilled": ledger.spilled[p, 0],
            "waterways": ledger.volume(d.waterway[leaving]).sum() / f.days,
        }


def _blocks(ledger: Ledger) -> Iterator[tuple[int, Record]]:
    for b, hours in enumerate(ledger.dispatch.figures.hours):
        if hours > 0:
            yield b, {"block": ledger.study.blocks.names[b], "hours": hours}


def _plant_blocks(ledger: Ledger, _: Shadows) -> Iterator[Record]:
    d = ledger.dispatch
    for p, plant in enumerate(ledger.study.plants):
        for b, block in _blocks(ledger):
            flows = {"turbine": d.turbine[p, b, 0], "spill": d.spill[p, b, 0], "generation_mw": d.generation[p, b, 0]}
            yield {"plant": plant.name} | block | flows


def _balance(ledger: Ledger, shadows: Shadows) -> Iterator[Record]:
    """Signed, so that each row's MW add up to zero."""
    for a, area in enumerate(ledger.study.power.areas):
        for b, block in _blocks(ledger):
            items = {f"{name}_mw": power[a, b, 0] + 0.0 for name, power in ledger.power.items()}
            yield {"area": area.name} | block | items | {"marginal_cost": shadows.energy[a, b]}


def _trade(ledger: Ledger, _: Shadows) -> Iterator[Record]:
    study = ledger.study
    d = ledger.dispatch
    spot, forward = ledger.trade_revenue
    for k, market in enumerate(study.power.markets):
        for b, block in _blocks(ledger):
            yield {
                "market": market.name,
                **block,
                "price": ledger.spot_price[k, b, 0],
                "forward_mw": forward_sale(d, k, b)[0],
                "spot_mw": d.sold[k, b, 0] - d.bought[k, b, 0],
                "forward_revenue": forward[k, b, 0],
                "spot_revenue": spot[k, b, 0],
            }


def _links(ledger: Ledger, _: Shadows) -> Iterator[Record]:
    for link in LINKS:
        amounts = ledger.dispatch.reported[link.variable]
        for n, name in enumerate(link.names(ledger.study)):
            for b, block in _blocks(ledger):
                yield {"kind": link.kind, "name": name} | block | {"amount": amounts[n, b, 0], "unit": link.unit}


def _violations(ledger: Ledger, _: Shadows) -> Iterator[Record]:
    study = ledger.study
    d = ledger.dispatch
    f = d.figures
    for n in np.flatnonzero(ledger.misses[:, 0]):
        limit = study.soft_limits[n]
        yield {
            "plant": limit.owner_name,
            "limit": limit.name,
            "amount": ledger.misses[n, 0],
            "unit": "MWh" if limit.kind.measure.of_energy else "cms-d",
            "cost": ledger.miss_costs[n, 0],
        }
    for p in np.flatnonzero(
        d.missing_water[:, 0] > 1e-9 * (f.days * np.abs(d.inflow).max() + np.abs(d.evaporated).max())
    ):
        amount = d.missing_water[p, 0]
        yield {
            "plant": study.plants[p].name,
            "limit": MISSING_WATER,
            "amount": amount,
            "unit": "cms-d",
            "cost": amount * f.missing_water_price,
        }


def _binding(ledger: Ledger, shadows: Shadows) -> Iterator[Record]:
    """`gain` is what easing the bound by one of its unit, throughout the step, would earn."""
    found: dict[tuple[str, str], list[Binding]] = defaultdict(list)
    for piece, duals in zip(ledger.dispatch.cut, shadows.duals, strict=True):
        for bound in all_bindings(ledger.study, piece, duals):
            if bound.gain > LEAST_GAIN * ledger.study.imbalance_cost and np.isfinite(bound.bound):
                found[bound.item, bound.limit].append(bound)
    for bounds in found.values():
        yield max(bounds, key=lambda each: each.gain)._asdict() | {"gain": sum(each.gain for each in bounds)}
