"""A schedule as tidy tables, in the program's units: cms-d, m³/s, MW, GWh and the study's currency."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats
from hydrodss.dispatch.result import Shadows
from hydrodss.operation.ledger import Ledger
from hydrodss.study.parts.limit_kinds import CEILING, FLOOR, GUIDE, MAX_STORAGE, MIN_STORAGE, Measure
from hydrodss.study.parts.plants import Plant, cascade_hk
from hydrodss.study.study import Study

Record = dict[str, Any]
MISSING_WATER = "Missing water"


def frame(records: Sequence[Record], *columns: str) -> pd.DataFrame:
    """`columns` give an empty table its headers."""
    return pd.DataFrame.from_records(records) if records else pd.DataFrame({name: [] for name in columns})


def schedule_tables(ledgers: Sequence[Ledger], shadows: Sequence[Shadows]) -> dict[str, pd.DataFrame]:
    """Every table has `start`, the first day of the step that a row is about."""
    makers = {
        "steps": (_step, ()),
        "plants": (_plants, ()),
        "plant_blocks": (_plant_blocks, ()),
        "balance": (_balance, ()),
        "trade": (
            _trade,
            ("market", "block", "hours", "price", "forward_mw", "spot_mw", "forward_revenue", "spot_revenue"),
        ),
        "links": (_links, ("kind", "name", "block", "hours", "amount", "unit")),
        "violations": (_violations, ("plant", "limit", "amount", "unit", "cost")),
        "binding": (_binding, ("item", "limit", "bound", "unit", "gain")),
    }
    return {
        name: frame(
            [
                {"start": each.step.start} | row
                for each, duals in zip(ledgers, shadows, strict=True)
                for row in make(each, duals)
            ],
            "start",
            *columns,
        )
        for name, (make, columns) in makers.items()
    }


def level_of(plant: Plant, storage: Any) -> Floats:
    return plant.levels.level(storage) if plant.levels else np.full(np.shape(storage), np.nan)


def energy_values(study: Study, storage: Floats, water: Floats) -> tuple[Floats, Floats]:
    """Per MWh, with plants on the last axis: the marginal value of energy and the release cost, or NaN."""
    own = np.stack([plant.curve.hk(storage[..., p]) for p, plant in enumerate(study.plants)], axis=-1)
    outlets = [plant.flows_to for plant in study.plants]
    below = water[..., [p or 0 for p in outlets]] * [p is not None for p in outlets]
    through = cascade_hk(study.plants, storage)
    return water / (24 * np.where(through > 0, through, np.nan)), (water - below) / (
        24 * np.where(own > 0, own, np.nan)
    )


def system_energy(ledger: Ledger) -> dict[str, Floats]:
    """GWh on each path. Load, pumping, line losses and sales count as positive, as supply does."""
    used = {"load": "load", "pumping": "pumping", "lines": "losses", "spot": "spot", "forward": "forward"}
    return {
        f"{used.get(name, name)}_gwh": (-1 if name in used else 1) * ledger.energy(power).sum(axis=0) / 1000 + 0.0
        for name, power in ledger.power.items()
    }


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
    study, d, f = ledger.study, ledger.dispatch, ledger.dispatch.figures
    energy_value, release_cost = energy_values(study, d.start[:, 0], shadows.water)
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
        flows = {name: volume[p, 0] / f.days + 0.0 for name, volume in ledger.water.items()}
        yield {
            "plant": plant.name,
            "reservoir": p in study.reservoirs,
            **flows | {name: 0.0 - flows[name] for name in ("turbine", "spill")},
            **{f"{name}_storage": float(storage) for name, storage in storages.items()},
            **{f"{name}_level": float(level_of(plant, storage)) for name, storage in storages.items()},
            "generation_gwh": generation[p],
            "availability": f.availability[p],
            "water_value": shadows.water[p],
            "energy_value": energy_value[p],
            "release_cost": release_cost[p],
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
    d, (spot, forward) = ledger.dispatch, ledger.trade_revenue
    for m, market in enumerate(ledger.study.power.markets):
        for b, block in _blocks(ledger):
            at = m, b, 0
            power = {"price": ledger.spot_price[at], "forward_mw": d.forward[at], "spot_mw": d.sold[at] - d.bought[at]}
            yield {"market": market.name} | block | power | {"forward_revenue": forward[at], "spot_revenue": spot[at]}


def _link_kinds(ledger: Ledger) -> list[tuple[str, list[str], Floats, str]]:
    study, d = ledger.study, ledger.dispatch
    return [
        ("Thermal", [unit.name for unit in study.power.thermals], d.thermal, "MW"),
        ("Line", [f"{line.source} to {line.target}" for line in study.power.lines], d.sent, "MW"),
        ("Waterway", [waterway.name for waterway in study.waterways], d.waterway, "m3/s"),
        ("Pump", [pump.name for pump in study.pumps], d.pumped, "m3/s"),
        (
            "Shortage",
            [f"{each.area or 'Load'}, {100 * each.share:g}% at {each.cost:g}" for each in study.power.tranches],
            d.shed,
            "MW",
        ),
    ]


def _links(ledger: Ledger, _: Shadows) -> Iterator[Record]:
    for kind, names, amounts, unit in _link_kinds(ledger):
        for n, name in enumerate(names):
            for b, block in _blocks(ledger):
                yield {"kind": kind, "name": name} | block | {"amount": amounts[n, b, 0], "unit": unit}


def _violations(ledger: Ledger, _: Shadows) -> Iterator[Record]:
    study, d, f = ledger.study, ledger.dispatch, ledger.dispatch.figures
    for n in np.flatnonzero(ledger.misses[:, 0]):
        limit, amount = study.soft_limits[n], ledger.misses[n, 0]
        unit = "MWh" if limit.kind.measure is Measure.GENERATION else "cms-d"
        yield {
            "plant": limit.owner_name,
            "limit": limit.kind.name,
            "amount": amount,
            "unit": unit,
            "cost": amount * f.penalty[n],
        }
    for p in np.flatnonzero(d.missing_water[:, 0] > 1e-9 * f.days * np.abs(d.inflow).max()):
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
    study, f = ledger.study, ledger.dispatch.figures
    found: list[tuple[str, str, float, str, float]] = []
    for n, limit in enumerate(study.soft_limits):
        measure = limit.kind.measure
        per_day = f.days if measure in (Measure.DRAWDOWN, Measure.RISE, Measure.RELEASE) else 1
        # A guide always binds, and its dual leaves out the refill in the next step. A floor of zero cannot be eased.
        if limit.kind is not GUIDE and (limit.side == CEILING or f.limit[n] != 0):
            found.append(
                (limit.owner_name, limit.kind.name, f.limit[n], measure.quantity.value, per_day * shadows.limits[n])
            )
    for p, plant in enumerate(study.plants):
        cap = min(f.capacity[p], float(plant.curve.at(ledger.dispatch.start[p, 0])[1].max()))
        found.append(
            (plant.name, "Capacity", cap * f.availability[p] / (1 + study.settings.reserve), "MW", shadows.capacity[p])
        )
        if plant.min_storage < plant.max_storage:
            found.append((plant.name, "Full", plant.max_storage, "cms-d", shadows.storage[p]))
            found.append((plant.name, "Empty", plant.min_storage, "cms-d", -shadows.storage[p]))
    for m, market in enumerate(study.power.markets):
        for name, bounds, sign in (("Export limit", f.export_limit[m], 1), ("Import limit", f.import_limit[m], -1)):
            gains = np.maximum(sign * shadows.ties[m], 0)
            found.append((market.name, name, bounds[gains.argmax()], "MW", gains.sum()))
    bounds = {
        "Line": (f.line_max, shadows.lines),
        "Waterway": (f.waterway_max, shadows.waterways),
        "Pump": ([p.max_flow for p in study.pumps], shadows.pumps),
    }
    for kind, names, _, unit in _link_kinds(ledger):
        if kind in bounds:
            found += [
                (name, f"{kind} capacity", most, unit, gain)
                for name, most, gain in zip(names, *bounds[kind], strict=True)
            ]
    for row in found:
        if row[4] > 1e-7 * study.imbalance_cost and np.isfinite(row[2]):
            yield dict(zip(("item", "limit", "bound", "unit", "gain"), row, strict=True))
