"""One step's LP, written once, in Pyomo. docs/model.md gives the same in words.

Every array in `Given` holds Pyomo parameters here, so one model serves all steps. A variable's `doc` is its
unit, by which it is scaled.
"""

from typing import Any

import pyomo.core as pyo

from hydrodss.dispatch.given import Given, Model
from hydrodss.dispatch.measures import FLOW, POWER, SHARE, VOLUME, exposure, limit_blocks, shortfall_of
from hydrodss.dispatch.parts.to_go import define_to_go
from hydrodss.study.study import Study


def build_step(study: Study, given: Given) -> Model:
    m = pyo.ConcreteModel()
    m.plants, m.blocks = range(len(study.plants)), range(len(study.blocks.names))
    m.areas, m.markets = range(len(study.power.areas)), range(len(study.power.markets))
    # Each part adds its terms to these, so that the balances need not know the parts.
    m.arriving = {(p, b): [] for p in m.plants for b in m.blocks}  # m³/s; negative when leaving
    m.supplied = {(a, b): [] for a in m.areas for b in m.blocks}  # MW; negative when consumed
    m.earned = []
    for define in (
        define_storage,
        define_stations,
        define_waterways,
        define_pumps,
        define_thermal,
        define_lines,
        define_trade,
        define_shortage,
        define_limits,
        define_water_balance,
        define_energy_balance,
        define_to_go,
    ):
        define(m, study, given)
    m.objective = pyo.Objective(expr=sum(m.earned) + m.to_go, sense=pyo.maximize)
    return m


def _route(m: Model, flow: Any, source: int, target: int | None, b: int) -> None:
    m.arriving[source, b].append(-flow)
    if target is not None:
        m.arriving[target, b].append(flow)


def define_storage(m: Model, study: Study, given: Given) -> None:
    """The start is a fixed variable, so that its reduced cost is the whole worth of one more cms-d."""
    plants, start, f = study.plants, given.start.storage, given.figures
    m.start = pyo.Var(m.plants, bounds=lambda _, p: (start[p], start[p]), doc=VOLUME)
    m.end = pyo.Var(m.plants, bounds=lambda _, p: (plants[p].min_storage, plants[p].max_storage), doc=VOLUME)
    m.missing_water = pyo.Var(m.plants, bounds=lambda _, p: (0, f.days * given.outcome.loss[p]), doc=VOLUME)
    m.earned += [-f.missing_water_price * m.missing_water[p] for p in m.plants]


def define_stations(m: Model, study: Study, given: Given) -> None:
    """Turbine flow fills the segments of a concave curve, which end at the generation cap."""
    flow, hk = given.start.segment_flow, given.start.segment_hk
    parts = [range(plant.curve.segment_count) for plant in study.plants]
    index = [(p, b, j) for p in m.plants for b in m.blocks for j in parts[p]]
    m.segment = pyo.Var(index, bounds=lambda _, p, b, j: (0, flow[p, j]), doc=FLOW)
    m.spill = pyo.Var(m.plants, m.blocks, bounds=(0, None), doc=FLOW)
    m.turbine = {(p, b): sum(m.segment[p, b, j] for j in parts[p]) for p, b in m.spill}
    m.generation = {(p, b): sum(hk[p, j] * m.segment[p, b, j] for j in parts[p]) for p, b in m.spill}
    for p, b in m.spill:
        plant = study.plants[p]
        _route(m, m.turbine[p, b], p, plant.flows_to, b)
        _route(m, m.spill[p, b], p, plant.spills_to, b)
        if plant.max_generation > 0:
            m.supplied[study.power.area_of(plant.area), b].append(m.generation[p, b])
        m.earned.append(-plant.spill_cost / 24 * given.figures.hours[b] * m.spill[p, b])


def define_waterways(m: Model, study: Study, given: Given) -> None:
    most = given.figures.waterway_max
    m.waterway = pyo.Var(range(len(study.waterways)), m.blocks, bounds=lambda _, w, b: (0, most[w]), doc=FLOW)
    for w, b in m.waterway:
        _route(m, m.waterway[w, b], study.waterways[w].source, study.waterways[w].target, b)


def define_pumps(m: Model, study: Study, given: Given) -> None:
    pumps = study.pumps
    m.pumped = pyo.Var(range(len(pumps)), m.blocks, bounds=lambda _, n, b: (0, pumps[n].max_flow), doc=FLOW)
    for n, b in m.pumped:
        _route(m, m.pumped[n, b], pumps[n].source, pumps[n].target, b)
        m.supplied[study.power.area_of(pumps[n].area), b].append(-pumps[n].power * m.pumped[n, b])


def define_thermal(m: Model, study: Study, given: Given) -> None:
    f, units = given.figures, study.power.thermals
    m.thermal = pyo.Var(
        range(len(units)), m.blocks, bounds=lambda _, n, b: (f.thermal_min[n], f.thermal_max[n]), doc=POWER
    )
    for n, b in m.thermal:
        m.supplied[study.power.area_of(units[n].area), b].append(m.thermal[n, b])
        m.earned.append(-f.hours[b] * f.thermal_cost[n] * m.thermal[n, b])


def define_lines(m: Model, study: Study, given: Given) -> None:
    f, lines = given.figures, study.power.lines
    m.sent = pyo.Var(range(len(lines)), m.blocks, bounds=lambda _, n, b: (0, f.line_max[n]), doc=POWER)
    for n, b in m.sent:
        m.supplied[study.power.area_of(lines[n].source), b].append(-m.sent[n, b])
        m.supplied[study.power.area_of(lines[n].target), b].append((1 - f.line_loss[n]) * m.sent[n, b])
        m.earned.append(-f.hours[b] * f.line_cost[n] * m.sent[n, b])


def define_trade(m: Model, study: Study, given: Given) -> None:
    """Forward trade is settled at the study's price with no fee; the ties bound it and spot trade together."""
    f = given.figures
    m.level = pyo.Var(bounds=(given.level.least, given.level.most), doc=SHARE)
    m.sold = pyo.Var(m.markets, m.blocks, bounds=(0, None), doc=POWER)
    m.bought = pyo.Var(m.markets, m.blocks, bounds=(0, None), doc=POWER)
    net = {}
    for k, b in m.sold:
        market, spot_price = study.power.markets[k], f.price[k, b] * given.outcome.price[b]
        forward = f.forward_min[k, b] + (f.forward_max[k, b] - f.forward_min[k, b]) * m.level
        net[k, b] = forward + m.sold[k, b] - m.bought[k, b]
        m.supplied[study.power.area_of(market.area), b].append(-net[k, b])
        spot = m.sold[k, b] * (spot_price - market.fee) - m.bought[k, b] * (spot_price + market.fee)
        m.earned.append(f.hours[b] * (forward * f.price[k, b] + spot))
    m.tie = pyo.Constraint(list(net), rule=lambda _, k, b: (-f.import_limit[k, b], net[k, b], f.export_limit[k, b]))


def define_shortage(m: Model, study: Study, given: Given) -> None:
    f, tranches = given.figures, study.power.tranches
    area = [study.power.area_of(tranche.area) for tranche in tranches]

    def size(_: Model, n: int, b: int) -> tuple[float, Any]:
        return 0, tranches[n].share * f.load[area[n], b] * given.outcome.load

    m.shed = pyo.Var(range(len(tranches)), m.blocks, bounds=size, doc=POWER)
    for n, b in m.shed:
        m.supplied[area[n], b].append(m.shed[n, b])
        m.earned.append(-f.hours[b] * tranches[n].cost * m.shed[n, b])


def define_limits(m: Model, study: Study, given: Given) -> None:
    """Limits are soft, so that a step always has a solution."""
    f, limits = given.figures, study.soft_limits
    index = [(n, b) for n, limit in enumerate(limits) for b in limit_blocks(study, limit)]
    m.miss = pyo.Var(index, bounds=(0, None), doc=FLOW)
    m.limit = pyo.Constraint(index, rule=lambda _, n, b: shortfall_of(m, limits[n], f.limit[n], f, b) <= m.miss[n, b])
    m.earned += [-f.penalty[n] * f.limit_share[n] * exposure(limits[n], f.hours[b]) * m.miss[n, b] for n, b in index]


def define_water_balance(m: Model, study: Study, given: Given) -> None:
    f = given.figures

    def balance(_: Model, p: int) -> Any:
        routed = sum(f.hours[b] / 24 * sum(m.arriving[p, b]) for b in m.blocks)
        return m.end[p] - m.start[p] - routed - m.missing_water[p] == f.days * given.outcome.inflow[p]

    m.water = pyo.Constraint(m.plants, rule=balance)


def define_energy_balance(m: Model, study: Study, given: Given) -> None:
    f = given.figures
    m.shortfall = pyo.Var(m.areas, m.blocks, bounds=(0, None), doc=POWER)
    m.surplus = pyo.Var(m.areas, m.blocks, bounds=(0, None), doc=POWER)

    def balance(_: Model, a: int, b: int) -> Any:
        supply = sum(m.supplied[a, b]) + m.shortfall[a, b] - m.surplus[a, b]
        return supply == f.load[a, b] * given.outcome.load - f.other_supply[a, b]

    m.energy = pyo.Constraint(m.areas, m.blocks, rule=balance)
    m.earned += [-study.imbalance_cost * f.hours[b] * (m.shortfall[a, b] + m.surplus[a, b]) for a, b in m.surplus]
