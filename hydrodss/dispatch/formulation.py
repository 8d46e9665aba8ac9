"""One step's LP, written once, in Pyomo: the parts' variables, and the balances of what they move.

docs/equations.md gives the whole of it. Every array in `Given` holds Pyomo parameters here, so one model serves all
steps. A variable's `doc` is its unit, by which it is scaled.
"""

from typing import Any, assert_never

import pyomo.core as pyo

from hydrodss.dispatch.catalogue import PARTS
from hydrodss.dispatch.given import Given, Model
from hydrodss.dispatch.moves import Money, Move, Power, Stored, Water
from hydrodss.dispatch.parts.to_go import define_to_go
from hydrodss.study.model.study import Study


def build_step(study: Study, given: Given) -> Model:
    m = _empty_model(study, given)
    for part in PARTS:
        part.define(m, study, given)
        for b in m.blocks:
            for move in part.moves(study, m, b):
                _enter(m, move, b)
        for volume in part.volumes(study, m):
            m.gained[volume.plant].append(volume.amount)
    define_stock_balance(m)
    define_energy_balance(m)
    define_to_go(m, study, given)
    m.objective = pyo.Objective(expr=sum(m.earned) + m.to_go, sense=pyo.maximize)
    return m


def _empty_model(study: Study, given: Given) -> Model:
    m = pyo.ConcreteModel()
    m.plants = range(len(study.plants))
    m.stocks = range(len(study.stocks))
    m.blocks = range(len(study.blocks.names))
    m.areas = range(len(study.power.areas))
    # What is given, under the names that a Dispatch has for it.
    m.figures = given.figures
    m.inflow = given.outcome.inflow
    m.load_factor = given.outcome.load
    m.price_factor = given.outcome.price
    m.price_level = given.outcome.price_level
    # The terms of the balances.
    m.arriving = {(p, b): [] for p in m.plants for b in m.blocks}  # m³/s; negative when leaving
    m.gained = {k: [] for k in m.stocks}  # over the step, in each one's unit
    m.supplied = {(a, b): [] for a in m.areas for b in m.blocks}  # MW; negative when consumed
    m.earned = []
    m.choices = []
    return m


def _enter(m: Model, move: Move, b: int) -> None:
    match move:
        case Water():
            m.arriving[move.source, b].append(-move.flow)
            if move.target is not None:
                m.arriving[move.target, b].append(move.flow)
        case Power():
            m.supplied[move.area, b].append(move.mw)
        case Money():
            m.earned.append(m.figures.hours[b] * move.per_hour)
        case Stored():
            m.gained[move.stock].append(m.figures.hours[b] * move.per_hour)
        case _:
            assert_never(move)


def define_stock_balance(m: Model) -> None:
    """end − start = Σ_b H[b]/24 × (arrivals − outflow)[b] + what is gained over the step, for each stock."""

    def balance(_: Model, p: int) -> Any:
        routed = sum(m.figures.hours[b] / 24 * sum(m.arriving[p, b]) for b in m.blocks if p in m.plants)
        return m.end[p] - m.start[p] - routed - sum(m.gained[p]) == 0

    m.balance = pyo.Constraint(m.stocks, rule=balance)


def define_energy_balance(m: Model) -> None:
    """Σ MW supplied − Σ MW drawn = 0, in each area and block."""
    m.energy = pyo.Constraint(m.areas, m.blocks, rule=lambda _, a, b: sum(m.supplied[a, b]) == 0)
