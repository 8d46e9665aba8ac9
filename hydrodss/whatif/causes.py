"""The groups of inputs among which a change in value is split, and each group's figures."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.study.catalogue import EQUIPMENT
from hydrodss.study.figures.figures import Figures
from hydrodss.study.model.equipment import Machine
from hydrodss.study.model.limits import Limit
from hydrodss.study.model.study import Study
from hydrodss.study.parts.equipment import Equipment
from hydrodss.study.schema.limit_kinds import AVAILABILITY, THERMAL_MIN, WATERWAY_MIN

MM_PER_DAY = 86.4  # over one km², in each m³/s

Label = tuple[str, str, str]  # what an input is, whose it is, and its unit
Inputs = Iterator[tuple[Label, Floats | float]]  # its figure in each step, or in all


@dataclass(frozen=True)
class Cause:
    name: str
    swapped: Callable[[Study, Study], Study]  # the earlier study, with these inputs from the later
    inputs: Callable[[Study, Sequence[Figures]], Inputs]
    always: bool = False  # listed even if it changes nothing


def _by_step(figures: Sequence[Figures], field: str, items: Sequence[Any], label: str, unit: str) -> Inputs:
    """A field of `Figures` for each named item. One that runs over blocks is averaged over the hours."""
    for n, item in enumerate(items):
        means = []
        for step in figures:
            figure, occurs = getattr(step, field)[n], step.hours > 0
            means.append(np.average(figure[occurs], weights=step.hours[occurs]) if np.ndim(figure) else figure)
        yield (label, item.name, unit), np.array(means)


def _with_power(old: Study, **parts: Any) -> Study:
    return replace(old, power=replace(old.power, **parts))


def _taking(olds: Sequence[Any], news: Sequence[Any], *fields: str) -> tuple[Any, ...]:
    return tuple(
        replace(old, **{name: getattr(new, name) for name in fields}) for old, new in zip(olds, news, strict=True)
    )


def _with_limits(old: Study, new: Study, concerned: Callable[[Limit], bool]) -> Study:
    kept = [limit for limit in old.limits if not concerned(limit)]
    return replace(old, limits=(*kept, *filter(concerned, new.limits)))


def _prices(old: Study, new: Study) -> Study:
    return _with_power(old, markets=_taking(old.power.markets, new.power.markets, "price"))


def _outages(old: Study, new: Study) -> Study:
    others = new.other_outages if _same_parts(old, new) else old.other_outages
    available = _with_limits(old, new, lambda limit: limit.kind is AVAILABILITY)
    return replace(available, outages=new.outages, other_outages=others)


def _same_parts(old: Study, new: Study) -> bool:
    return [(item.kind, item.name) for item in old.items] == [(item.kind, item.name) for item in new.items]


def _is_rule(limit: Limit) -> bool:
    return bool(limit.terms)


def _rule_inputs(study: Study, figures: Sequence[Figures]) -> Inputs:
    yield from _soft_limits(study, figures, _is_rule)
    for rule in study.rules:
        for term in rule.terms:
            yield (f"Factor of {term.item.name} {term.word.lower()}", rule.owner_name, ""), term.factor


def _evaporation(old: Study, new: Study) -> Study:
    return replace(old, evaporation=new.evaporation, plants=_taking(old.plants, new.plants, "surface"))


def _evaporation_inputs(study: Study, figures: Sequence[Figures]) -> Inputs:
    for label, per_km2 in _by_step(figures, "evaporation", study.plants, "Evaporation", "mm/day"):
        yield label, per_km2 * MM_PER_DAY


def _is_plain_limit(limit: Limit) -> bool:
    return limit.kind not in (AVAILABILITY, WATERWAY_MIN, THERMAL_MIN) and not _is_rule(limit)


def _soft_limits(study: Study, figures: Sequence[Figures], concerned: Callable[[Limit], bool]) -> Inputs:
    for n, limit in enumerate(study.soft_limits):
        if concerned(limit):
            label = limit.name, limit.owner_name, limit.kind.measure.quantity.value
            yield label, np.array([step.limit[n] for step in figures])


def _limit_inputs(study: Study, figures: Sequence[Figures]) -> Inputs:
    yield from _by_step(figures, "capacity", study.plants, "Max generation", "MW")
    yield from _soft_limits(study, figures, _is_plain_limit)


def _thermal_inputs(study: Study, figures: Sequence[Figures]) -> Inputs:
    yield from _by_step(figures, "thermal_min", study.power.thermals, "Thermal min", "MW")
    yield from _by_step(figures, "thermal_max", study.power.thermals, "Thermal max", "MW")
    yield from _by_step(figures, "thermal_cost", study.power.thermals, "Thermal cost", "$/MWh")


def _line_inputs(study: Study, figures: Sequence[Figures]) -> Inputs:
    yield from _by_step(figures, "line_max", study.power.lines, "Line max", "MW")
    yield from _by_step(figures, "line_cost", study.power.lines, "Line cost", "$/MWh")
    yield from _by_step(figures, "line_loss", study.power.lines, "Line loss", "share")


def _trade_terms(old: Study, new: Study) -> Study:
    return _with_power(old, markets=_taking(new.power.markets, old.power.markets, "price"))


def _trade_inputs(study: Study, figures: Sequence[Figures]) -> Inputs:
    for field in ("import_limit", "export_limit", "forward_min", "forward_max"):
        yield from _by_step(figures, field, study.power.markets, field.replace("_", " ").capitalize(), "MW")
    for market in study.power.markets:
        yield ("Fee", market.name, "$/MWh"), market.fee


def _contract_inputs(study: Study, figures: Sequence[Figures]) -> Inputs:
    yield from _by_step(figures, "contract_mw", study.power.markets, "Contracts", "MW")
    for contract in study.contracts:
        yield ("Contract price", contract.name, "$/MWh"), contract.price


def _shortage_inputs(study: Study, _: Sequence[Figures]) -> Inputs:
    for n, tranche in enumerate(study.power.tranches, 1):
        name = f"{tranche.area or 'Load'}, tranche {n}"
        yield ("Shortage share", name, "share"), tranche.share
        yield ("Shortage cost", name, "$/MWh"), tranche.cost


def _waterways(old: Study, new: Study) -> Study:
    return replace(old, waterways=new.waterways, plants=_taking(old.plants, new.plants, "waterways_to"))


def _waterway_inputs(study: Study, figures: Sequence[Figures]) -> Inputs:
    yield from _by_step(figures, "waterway_max", study.waterways, "Waterway max", "m3/s")
    yield from _soft_limits(study, figures, lambda limit: limit.kind is WATERWAY_MIN)


def _available(study: Study, figures: Sequence[Figures], farm: Machine) -> Inputs:
    for label, mw in _by_step(figures, "available", study.farms, "Available", "MW"):
        if label[1] == farm.name:
            yield label, mw


def _cause_of(equipment: Equipment[Any]) -> Cause:
    kind = equipment.kind

    def swapped(old: Study, new: Study) -> Study:
        return replace(old, equipment={**old.equipment, kind: new.equipment[kind]})

    def inputs(study: Study, figures: Sequence[Figures]) -> Inputs:
        by_step = [equipment.figures(study, step) for step in figures]
        for n, machine in enumerate(equipment.machines(study)):
            for column, (what, unit) in enumerate(machine.figure_names):
                yield (f"{kind.capitalize()} {what}", machine.name, unit), np.array([own[n][column] for own in by_step])
            if machine.available:
                yield from _available(study, figures, machine)
            for what, unit, figure in equipment.ratings(machine):
                yield (f"{kind.capitalize()} {what}", machine.name, unit), figure

    return Cause(equipment.sheet.name, swapped, inputs)


def _plants(old: Study, new: Study) -> Study:
    return replace(old, plants=_taking(new.plants, old.plants, "surface", "waterways_to"))


def _plant_inputs(study: Study, _: Sequence[Figures]) -> Inputs:
    for plant in study.plants:
        yield ("Min storage, physical", plant.name, "cms-d"), plant.min_storage
        yield ("Max storage, physical", plant.name, "cms-d"), plant.max_storage
        yield ("Max turbine flow", plant.name, "m3/s"), float(plant.curve.flows.max())
        yield ("HK when full", plant.name, "MW/(m3/s)"), float(plant.curve.hk(plant.max_storage))
        yield ("Pond", plant.name, "cms-d"), plant.pond
        yield ("Spill cost", plant.name, "$/cms-d"), plant.spill_cost
        if plant.spillway:
            middle = np.array((plant.min_storage + plant.max_storage) / 2)
            yield ("Max spill when half full", plant.name, "m3/s"), float(plant.spillway.allows(middle, middle))
        end_value = float(plant.end_value.marginals.mean()) if plant.end_value else np.nan
        yield ("End value (the later one is used for both)", plant.name, "$/cms-d"), end_value


def _settings(old: Study, new: Study) -> Study:
    old = replace(old, settings=new.settings, blocks=new.blocks)
    return replace(old, imbalance_cost=new.imbalance_cost, kept_rates=new.rates)


def _setting_inputs(study: Study, figures: Sequence[Figures]) -> Inputs:
    yield ("Discount rate", "", "share"), study.settings.discount_rate
    yield ("Reserve", "", "share"), study.settings.reserve
    yield ("Imbalance cost", "", "$/MWh"), study.rates.imbalance_cost
    for b, block in enumerate(study.blocks.names):
        yield ("Share of the hours", block, "share"), np.array([step.hours[b] / (24 * step.days) for step in figures])


INFLOW = Cause(
    "Inflow",
    lambda old, new: replace(old, inflows=new.inflows),
    lambda study, figures: _by_step(figures, "inflow", study.plants, "Inflow", "m3/s"),
    always=True,
)
PRICE = Cause(
    "Price", _prices, lambda study, figures: _by_step(figures, "price", study.power.markets, "Price", "$/MWh"), True
)
LOAD = Cause(
    "Load",
    lambda old, new: _with_power(old, areas=_taking(old.power.areas, new.power.areas, "load")),
    lambda study, figures: _by_step(figures, "load", study.power.areas, "Load", "MW"),
    always=True,
)
OUTAGES = Cause(
    "Outages",
    _outages,
    lambda study, figures: _by_step(figures, "availability", study.plants, "Availability", "share"),
    always=True,
)
LIMITS = Cause("Limits", lambda old, new: _with_limits(old, new, _is_plain_limit), _limit_inputs)
# Rules and outages refer to these parts by their numbers.
NUMBERED = (
    Cause("Rules", lambda old, new: _with_limits(old, new, _is_rule), _rule_inputs),
    Cause("Thermal plants", lambda old, new: _with_power(old, thermals=new.power.thermals), _thermal_inputs),
    Cause("Lines", lambda old, new: _with_power(old, lines=new.power.lines), _line_inputs),
    Cause("Waterways", _waterways, _waterway_inputs),
    *map(_cause_of, EQUIPMENT),
)
OTHERS = (
    Cause(
        "Other supply",
        lambda old, new: _with_power(old, areas=_taking(old.power.areas, new.power.areas, "other_supply")),
        lambda study, figures: _by_step(figures, "other_supply", study.power.areas, "Other supply", "MW"),
    ),
    Cause("Trade limits and fees", _trade_terms, _trade_inputs),
    Cause("Contracts", lambda old, new: replace(old, contracts=new.contracts), _contract_inputs),
    Cause("Shortage costs", lambda old, new: _with_power(old, tranches=new.power.tranches), _shortage_inputs),
    Cause("Evaporation", _evaporation, _evaporation_inputs),
    Cause("Plants", _plants, _plant_inputs),
    Cause("Settings", _settings, _setting_inputs),
)


def _all_numbered(old: Study, new: Study) -> Study:
    for cause in NUMBERED:
        old = cause.swapped(old, new)
    return replace(old, items=new.items, other_outages=new.other_outages)


def _all_numbered_inputs(study: Study, figures: Sequence[Figures]) -> Inputs:
    for cause in NUMBERED:
        yield from cause.inputs(study, figures)


def causes_between(old: Study, new: Study) -> tuple[Cause, ...]:
    """Where parts were added or removed, whatever refers to them can only change together with them."""
    referred_to = old.rules or new.rules or old.other_outages or new.other_outages
    together = Cause("Thermal plants, lines, waterways, equipment and rules", _all_numbered, _all_numbered_inputs)
    numbered = (together,) if referred_to and not _same_parts(old, new) else NUMBERED
    return INFLOW, PRICE, LOAD, OUTAGES, LIMITS, *numbered, *OTHERS
