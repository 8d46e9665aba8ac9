"""Each plant's turbines and its spill."""

from collections.abc import Iterator

import numpy as np
import pyomo.core as pyo

from hydrodss.dispatch.given import Given, Model
from hydrodss.dispatch.measures import FLOW, POWER
from hydrodss.dispatch.moves import (
    Account,
    Balance,
    Binding,
    Duals,
    Money,
    Move,
    Option,
    Part,
    Power,
    Solution,
    Water,
)
from hydrodss.study.model.study import Study
from hydrodss.study.schema import terms as words
from hydrodss.study.schema.limit_kinds import Measure

UPSTREAM = Account(Balance.WATER, "upstream", "From above", order=20)
TURBINE = Account(Balance.WATER, "turbine", "Turbined", order=50, drawn=True)
SPILL = Account(Balance.WATER, "spill", "Spilled", order=60, drawn=True)
HYDRO = Account(Balance.POWER, "hydro", "Hydro", order=10)
SPILL_COST = Account(Balance.MONEY, "spill_cost", "Spill cost", order=50)


def define(m: Model, study: Study, given: Given) -> None:
    """turbine = Σ_j segment[j] and generation = Σ_j hk[j] × segment[j], with 0 ≤ segment[j] ≤ flow[j].

    The segments are those of a concave curve at the step's start storage, and end at the generation cap.
    """
    flow = given.start.segment_flow
    hk = given.start.segment_hk
    segments = [range(plant.curve.segment_count) for plant in study.plants]
    index = [(p, b, j) for p in m.plants for b in m.blocks for j in segments[p]]
    m.segment = pyo.Var(index, bounds=lambda _, p, b, j: (0, flow[p, j]), doc=FLOW)
    m.spill = pyo.Var(m.plants, m.blocks, bounds=(0, None), doc=FLOW)
    m.turbine = {(p, b): sum(m.segment[p, b, j] for j in segments[p]) for p, b in m.spill}
    m.generation = {(p, b): sum(hk[p, j] * m.segment[p, b, j] for j in segments[p]) for p, b in m.spill}
    # By the hour, a plant with units generates what they do: see `hourly/running.py`.
    m.of_units = pyo.Var([p for p in m.plants if study.in_order and study.plants[p].units], doc=POWER)
    for p in m.of_units:
        m.generation[p, 0] += m.of_units[p]
    m.most_turbine = [sum(flow[p, j] for j in segments[p]) for p in m.plants]
    # Water that idles through a poor segment is spill. Where spill matters, a segment is full before the next is used.
    for p, b, j in index:
        if j + 1 in segments[p] and spill_matters(study, p):
            later = (Option(m.segment[p, b, k], 2) for k in segments[p][j + 1 :])
            m.choices.append([Option(m.segment[p, b, j], 0, from_upper=True), *later])


def spill_matters(study: Study, p: int) -> bool:
    """Whether the plant's spill has a route, a cost or a limit of its own."""
    plant = study.plants[p]
    limited = any(limit.owner == p and limit.kind.measure is Measure.SPILL for limit in study.soft_limits)
    terms = (term for rule in study.rules for term in rule.terms if term.word in (words.SPILL, words.TURBINE_FLOW))
    ruled = any(term.item.index == p for term in terms)
    return limited or ruled or p in study.spillways or plant.spill_cost > 0 or plant.spills_to != plant.flows_to


def moves(study: Study, d: Solution, b: int) -> Iterator[Move]:
    for p, plant in enumerate(study.plants):
        yield Water(d.turbine[p, b], p, TURBINE, plant.flows_to, UPSTREAM, plant.travel_hours)
        yield Water(d.spill[p, b], p, SPILL, plant.spills_to, UPSTREAM, plant.travel_hours)
        if plant.max_generation > 0:
            yield Power(HYDRO, study.power.area_of(plant.area), d.generation[p, b])
        if plant.spill_cost:
            yield Money(SPILL_COST, -plant.spill_cost / 24 * d.spill[p, b])


def binding(study: Study, d: Solution, duals: Duals) -> Iterator[Binding]:
    """One more MW widens the last segment by 1 / its hk."""
    f = d.figures
    for p, plant in enumerate(study.plants):
        flow, hk = plant.curve.segments(d.start[p, 0], f.availability[p], f.capacity[p], study.settings.reserve)
        if flow.any():
            last = np.flatnonzero(flow)[-1]
            gain = np.maximum(duals["segment"][p, :, last], 0).sum() / hk[last]
            yield Binding(plant.name, "Capacity", float(flow @ hk), POWER, gain)


STATIONS = Part(define, (UPSTREAM, TURBINE, SPILL, HYDRO, SPILL_COST), moves, binding=binding, avoided={"spill": 1})
