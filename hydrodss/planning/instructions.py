"""What to tell each station, in terms that agree with the plan's own dispatch.

A segment of a station's curve that gives h MW per m³/s is worth running when

    price > (water value here - water value below) / (24 h) = release cost × HK / h

A limit on storage is in the water value already. A limit that acts block by block is not, and so must be named.
"""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats
from hydrodss.planning.periods import rows_within
from hydrodss.project.results import Plan
from hydrodss.study.model.limits import Limit
from hydrodss.study.model.plants import Plant, cascade
from hydrodss.study.model.study import Study
from hydrodss.study.schema.limit_kinds import CEILING, FIXED_RELEASE, FLOOR, GUIDE, Measure

CAPACITY, POND = "Capacity", "Pond"  # as the table "binding" names them
NO_STORAGE, OUT_OF_SERVICE, GUIDED, THE_RIVER = "No storage", "Out of service", "Its guide", "The river below"
NEAR = 2e-3  # a price within this share of a threshold is at it
MEASURED = {Measure.OUTFLOW: ["turbine", "spill"], Measure.SPILL: ["spill"], Measure.GENERATION: ["generation_mw"]}
IDLE = 1e-5  # of Max generation


@dataclass(frozen=True)
class Hold:
    """Something that binds a plant, whatever the price."""

    what: str
    owner: str = ""  # blank if it is the plant's own
    bound: float = np.nan  # NaN if it has none, or changes within the period
    unit: str = ""
    sides: tuple[int, ...] = ()  # the ways in which it can keep a station from following the price
    when: str = ""  # blank if it binds throughout


@dataclass(frozen=True)
class Instruction:
    """Prices are those of the first step, and NaN where price is not what decides."""

    start_above: float
    flat_out_above: float
    holds: tuple[Hold, ...]


def instructions(plan: Plan, end: date) -> dict[str, Instruction]:
    """By plant, with what holds it in the steps that begin before `end`."""
    study, first = plan.study, plan.study.steps[0]
    binding = rows_within(plan, "binding", first.start, end)
    holds = _holds(plan, end, binding[binding["limit"] != CAPACITY])
    plants = rows_within(plan, "plants", first.start, first.end).set_index("plant")
    blocks = rows_within(plan, "plant_blocks", first.start, first.end)
    balance = rows_within(plan, "balance", first.start, first.end)
    prices = balance["marginal_cost"].to_numpy(float).reshape(len(study.power.areas), -1)
    guided = {limit.owner for limit in study.limits if limit.kind is GUIDE}
    found = {}
    for p, plant in enumerate(study.plants):
        own = [hold for hold in holds.get(plant.name, []) if hold.what != POND]
        if p in guided:
            own.append(Hold(GUIDED))
        if plant.max_generation == 0:
            found[plant.name] = Instruction(np.nan, np.nan, tuple(own))
        elif plants["availability"][plant.name] == 0:
            found[plant.name] = Instruction(np.nan, np.nan, (Hold(OUT_OF_SERVICE),))
        elif plant.min_storage == plant.max_storage and not plant.pond:
            found[plant.name] = Instruction(np.nan, np.nan, tuple(own) or (Hold(NO_STORAGE),))
        else:
            start, flat_out = _thresholds(plant, plants["release_cost"][plant.name])
            # The plan's blocks answer to its own outcome's water values, where a step has several.
            on_path = _thresholds(plant, plants.get("path_release_cost", plants["release_cost"])[plant.name])
            output = blocks.loc[blocks["plant"] == plant.name, "generation_mw"].to_numpy(float)
            price = prices[study.power.area_of(plant.area)]
            named = {side for hold in own for side in hold.sides}
            if _held_sides(output, price, *on_path, IDLE * plant.max_generation) <= named:
                found[plant.name] = Instruction(start, flat_out, tuple(own))
            else:
                found[plant.name] = Instruction(np.nan, np.nan, (*own, *_other_holds(plan, p, holds)))
    return found


def _holds(plan: Plan, end: date, binding: pd.DataFrame) -> dict[str, list[Hold]]:
    """By plant. A rule holds each plant that it names."""
    study = plan.study
    blocks = rows_within(plan, "plant_blocks", study.steps[0].start, end)
    limits = {(limit.owner_name, limit.name): limit for limit in study.soft_limits}
    holds: dict[str, list[Hold]] = {}
    for (item, name, unit), rows in binding.groupby(["item", "limit", "unit"], sort=False):
        bounds = rows["bound"]
        limit = limits.get((item, name))
        on_flows = limit is not None and (limit.kind.measure.by_block or limit.kind.measure.as_mean)
        if limit and limit.terms:
            for p in limit.plants:
                rule = Hold(f"Rule {item}", sides=(FLOOR, CEILING) if on_flows else ())
                holds.setdefault(study.plants[p].name, []).append(rule)
            continue
        sides: tuple[int, ...] = ()
        if name == FIXED_RELEASE.name:
            sides = FIXED_RELEASE.sides
        elif limit and on_flows:
            sides = (limit.side,)
        steady = bounds.max() - bounds.min() <= 1e-9 * bounds.abs().max()
        when = _when(study, limit, rows, blocks)
        holds.setdefault(item, []).append(Hold(name, "", bounds.iloc[0] if steady else np.nan, unit, sides, when))
    return holds


def _when(study: Study, limit: Limit | None, binding: pd.DataFrame, blocks: pd.DataFrame) -> str:
    """The blocks and the steps in which a limit binds, unless it does in all. The release beside it is a mean."""
    words = []
    measured = MEASURED.get(limit.kind.measure) if limit else None
    if limit and measured:
        own = blocks[blocks["plant"] == limit.owner_name].merge(binding[["start", "bound"]])
        at_bound = limit.side * (own[measured].sum(axis=1) - own["bound"]) <= NEAR * np.maximum(
            own["bound"].abs(), IDLE
        )
        if at_bound.any() and not at_bound.all():
            names = own.loc[at_bound, "block"].unique()
            words.append(f"in {' and '.join(names)}" if len(names) < own["block"].nunique() else "in some blocks")
    steps, binds = list(dict.fromkeys(blocks["start"])), sorted(set(binding["start"]))
    if len(binds) < len(steps):
        first = binds[0]
        words.append(
            f"from {first.day} {first:%b}"
            if binds == steps[-len(binds) :]
            else f"in {len(binds)} of {len(steps)} steps"
        )
    return " ".join(words)


def _thresholds(plant: Plant, release_cost: float) -> tuple[float, float]:
    """The prices at which its best segment, and its worst, are worth running."""
    flows, generations = (np.diff(corners) for corners in plant.curve.at(plant.start_storage))
    hk = generations[generations > 0] / flows[generations > 0]
    if not len(hk):
        return np.nan, np.nan
    prices = release_cost * float(plant.curve.hk(plant.start_storage)) / hk
    return float(prices.min()), float(prices.max())


def _held_sides(output: Floats, price: Floats, start: float, flat_out: float, idle: float) -> set[int]:
    """FLOOR if some block's output is more than those thresholds would give, and CEILING if some block's is less."""
    margin = NEAR * np.maximum(np.abs(price), 1)
    runs_at_a_loss = (output > idle) & (price < start - margin)
    stands_idle = (output <= idle) & (price > start + margin)
    holds_back = (output < output.max() - idle) & (price > flat_out + margin)
    found = {FLOOR: runs_at_a_loss, CEILING: stands_idle | holds_back}
    return {side for side, blocks in found.items() if blocks.any()}


def _other_holds(plan: Plan, p: int, holds: dict[str, list[Hold]]) -> list[Hold]:
    """Its own pond; else the first limit on flows down the river; else the first pond there."""
    plants = plan.study.plants
    if any(hold.what == POND for hold in holds.get(plants[p].name, [])):
        return [Hold(POND)]
    below = [(plants[n].name, hold) for n in list(cascade(plants, p))[1:] for hold in holds.get(plants[n].name, [])]
    found = [(name, hold) for name, hold in below if hold.sides] or [each for each in below if each[1].what == POND]
    return [Hold(hold.what, name, when=hold.when) for name, hold in found[:1]] or [Hold(THE_RIVER)]
