"""Fuel stores: what is delivered to each, and what its plants burn.

The variables are in MW of what the store's best plant would make of the fuel, so that any unit of it scales alike.
"""

from collections.abc import Iterator

import numpy as np
import pyomo.core as pyo

from hydrodss.dispatch.given import Given, Model
from hydrodss.dispatch.measures import POWER
from hydrodss.dispatch.moves import Account, Balance, Binding, Duals, Money, Move, Part, Solution, Stored
from hydrodss.study.model.study import Study
from hydrodss.study.parts.fuel_stores import DUE, DUE_COST, MOST_BOUGHT, PRICE
from hydrodss.study.parts.fuel_stores import FUEL_STORES as EQUIPMENT

CONTRACTED = Account(Balance.STOCK, "contracted", "Contracted", order=10)
BOUGHT = Account(Balance.STOCK, "bought", "Bought", order=20)
BURNT = Account(Balance.STOCK, "burnt", "Burnt", order=50, drawn=True)
LOST = Account(Balance.STOCK, "lost", "Lost", order=70, drawn=True)
FUEL_COST = Account(Balance.MONEY, "fuel_cost", "Fuel cost", order=35)


def define(m: Model, study: Study, given: Given) -> None:
    """0 ≤ bought ≤ the most on offer, and 0 ≤ lost ≤ what is contracted, so that a full store can always refuse it."""
    figures = EQUIPMENT.figures(study, given.figures)
    mw = [store.fuel.mwh / 24 for store in EQUIPMENT.machines(study)]  # for each unit a day
    stores = range(len(mw))
    m.fuel_bought = pyo.Var(stores, m.blocks, bounds=lambda _, n, b: (0, mw[n] * figures[n][MOST_BOUGHT]), doc=POWER)
    m.fuel_lost = pyo.Var(stores, m.blocks, bounds=lambda _, n, b: (0, mw[n] * figures[n][DUE]), doc=POWER)


def moves(study: Study, d: Solution, b: int) -> Iterator[Move]:
    stores = zip(EQUIPMENT.machines(study), EQUIPMENT.stocks(study), EQUIPMENT.figures(study, d.figures), strict=True)
    for n, (store, k, figures) in enumerate(stores):
        bought = d.fuel_bought[n, b] / store.fuel.mwh
        yield Stored(CONTRACTED, k, figures[DUE] / 24)
        yield Stored(BOUGHT, k, bought)
        yield Stored(LOST, k, -d.fuel_lost[n, b] / store.fuel.mwh)
        yield Money(FUEL_COST, -figures[DUE_COST] / 24 - figures[PRICE] * bought)
        for u, unit in enumerate(study.power.thermals):
            if unit.name in store.uses:
                yield Stored(BURNT, k, -store.uses[unit.name] * d.thermal[u, b])


def binding(study: Study, d: Solution, duals: Duals) -> Iterator[Binding]:
    for n, (store, figures) in enumerate(
        zip(EQUIPMENT.machines(study), EQUIPMENT.figures(study, d.figures), strict=True)
    ):
        if figures[MOST_BOUGHT] > 0:
            gain = np.maximum(duals["fuel_bought"][n], 0).sum() * store.fuel.mwh / 24
            yield Binding(store.name, "Most bought", figures[MOST_BOUGHT], f"{store.fuel.unit}/day", gain)


FUEL_STORES = Part(
    define,
    (CONTRACTED, BOUGHT, BURNT, LOST, FUEL_COST),
    moves,
    reported=("fuel_bought", "fuel_lost"),
    binding=binding,
    avoided={"fuel_bought": 0.1, "fuel_lost": 1},
)
