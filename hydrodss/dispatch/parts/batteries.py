"""Batteries. The charge is counted as what can be delivered, so the round trip's loss is paid on charging."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.core as pyo

from hydrodss.dispatch.given import Given, Model
from hydrodss.dispatch.measures import POWER
from hydrodss.dispatch.moves import Account, Balance, Binding, Duals, Link, Move, Option, Part, Power, Solution, Stored
from hydrodss.study.model.study import Study
from hydrodss.study.parts.batteries import BATTERIES as EQUIPMENT

DELIVERING = Account(Balance.POWER, "batteries", "Batteries", order=25)
CHARGING = Account(Balance.POWER, "charging", "Charging", order=85, drawn=True)
CHARGED = Account(Balance.STOCK, "charged", "Charged", order=30)
DISCHARGED = Account(Balance.STOCK, "discharged", "Delivered", order=60, drawn=True)


def define(m: Model, study: Study, given: Given) -> None:
    """0 ≤ charged, discharged ≤ the Power that is in service.

    In an hourly schedule's period it does only one of the two. Within a block it may take turns, so that
    charged + discharged ≤ Power, and it cycles up to once a day: Σ_b H[b] × discharged[b] ≤ days × Energy.
    """
    f, batteries = given.figures, EQUIPMENT.machines(study)
    most, every = EQUIPMENT.in_service(study, f), range(len(batteries))
    m.charged = pyo.Var(every, m.blocks, bounds=lambda _, n, b: (0, most[n]), doc=POWER)
    m.discharged = pyo.Var(every, m.blocks, bounds=lambda _, n, b: (0, most[n]), doc=POWER)
    m.battery_turns = pyo.Constraint(
        every, m.blocks, rule=lambda _, n, b: m.charged[n, b] + m.discharged[n, b] <= most[n]
    )

    def daily_cycle(_: Model, n: int) -> Any:
        return sum(f.hours[b] * m.discharged[n, b] for b in m.blocks) <= f.days * batteries[n].energy

    m.daily_cycle = pyo.Constraint(range(0) if study.in_order else every, rule=daily_cycle)
    for n in every if study.in_order else ():
        m.choices.append([Option(m.discharged[n, 0], 0), Option(m.charged[n, 0], 2)])


def moves(study: Study, d: Solution, b: int) -> Iterator[Move]:
    for n, (battery, k) in enumerate(zip(EQUIPMENT.machines(study), EQUIPMENT.stocks(study), strict=True)):
        area = study.power.area_of(battery.area)
        yield Power(DELIVERING, area, d.discharged[n, b])
        yield Power(CHARGING, area, -d.charged[n, b])
        yield Stored(CHARGED, k, battery.efficiency * d.charged[n, b])
        yield Stored(DISCHARGED, k, -d.discharged[n, b])


def binding(study: Study, d: Solution, duals: Duals) -> Iterator[Binding]:
    for n, (battery, most) in enumerate(
        zip(EQUIPMENT.machines(study), EQUIPMENT.in_service(study, d.figures), strict=True)
    ):
        gain = sum(np.maximum(duals[name][n], 0).sum() for name in ("charged", "discharged", "battery_turns"))
        yield Binding(battery.name, "Power", most, POWER, gain)
        yield Binding(battery.name, "Energy", battery.energy, "MWh", d.figures.days * duals["daily_cycle"][n])


BATTERIES = Part(
    define,
    (DELIVERING, CHARGING, CHARGED, DISCHARGED),
    moves,
    reported=("charged", "discharged"),
    links=(Link("Battery", "discharged", POWER, EQUIPMENT.names), Link("Charging", "charged", POWER, EQUIPMENT.names)),
    binding=binding,
    avoided={"charged": 0.1},
)
