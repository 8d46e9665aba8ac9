"""Spot and forward trade."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.core as pyo

from hydrodss.dispatch.given import Given, Model
from hydrodss.dispatch.measures import POWER, SHARE
from hydrodss.dispatch.moves import (
    Account,
    Amount,
    Balance,
    Binding,
    Duals,
    Money,
    Move,
    Part,
    Power,
    Solution,
)
from hydrodss.study.model.study import Study

SPOT = Account(Balance.POWER, "spot", "Spot bought", order=90, drawn=True, total_label="Spot sales")
FORWARD = Account(Balance.POWER, "forward", "Forward bought", order=100, drawn=True, total_label="Forward sales")
SPOT_REVENUE = Account(Balance.MONEY, "spot_revenue", "Spot revenue", order=10)
FORWARD_REVENUE = Account(Balance.MONEY, "forward_revenue", "Forward revenue", order=20)


def define(m: Model, study: Study, given: Given) -> None:
    """−import limit ≤ forward + sold − bought ≤ export limit."""
    f = given.figures
    markets = range(len(study.power.markets))
    m.level = pyo.Var(bounds=(given.level.least, given.level.most), doc=SHARE)
    m.one = pyo.Var(bounds=(1, 1), doc=SHARE)  # keeps what follows the outcome out of the objective's constant
    m.sold = pyo.Var(markets, m.blocks, bounds=(0, None), doc=POWER)
    m.bought = pyo.Var(markets, m.blocks, bounds=(0, None), doc=POWER)

    def tie(_: Model, k: int, b: int) -> Any:
        return -f.import_limit[k, b], net_sale(m, k, b), f.export_limit[k, b]

    m.tie = pyo.Constraint(markets, m.blocks, rule=tie)


def forward_sale(d: Solution, k: int, b: int) -> Amount:
    f = d.figures
    return f.forward_min[k, b] * d.one + (f.forward_max[k, b] - f.forward_min[k, b]) * d.level


def net_sale(d: Solution, k: int, b: int) -> Amount:
    return forward_sale(d, k, b) + d.sold[k, b] - d.bought[k, b]


def spot_price(d: Solution, k: int, b: int) -> Amount:
    return d.figures.price[k, b] * d.price_level[k] * d.price_factor[b]


def spot_revenue(study: Study, d: Solution, k: int, b: int) -> Amount:
    """Per hour. The fee is paid on sales and purchases alike."""
    price, fee = spot_price(d, k, b), study.power.markets[k].fee
    return d.sold[k, b] * (price - fee) - d.bought[k, b] * (price + fee)


def forward_revenue(d: Solution, k: int, b: int) -> Amount:
    """Per hour, with no fee. Its price follows the level, or a dear market could be bought cheaply ahead."""
    return d.figures.price[k, b] * d.price_level[k] * forward_sale(d, k, b)


def moves(study: Study, d: Solution, b: int) -> Iterator[Move]:
    for k, market in enumerate(study.power.markets):
        area = study.power.area_of(market.area)
        yield Power(SPOT, area, d.bought[k, b] - d.sold[k, b])
        yield Power(FORWARD, area, -forward_sale(d, k, b))
        yield Money(SPOT_REVENUE, spot_revenue(study, d, k, b))
        yield Money(FORWARD_REVENUE, forward_revenue(d, k, b))


def binding(study: Study, d: Solution, duals: Duals) -> Iterator[Binding]:
    """A tie's dual is positive at the export limit and negative at the import limit."""
    f = d.figures
    for k, market in enumerate(study.power.markets):
        for name, bounds, sign in (("Export limit", f.export_limit[k], 1), ("Import limit", f.import_limit[k], -1)):
            gains = np.maximum(sign * duals["tie"][k], 0)
            yield Binding(market.name, name, bounds[gains.argmax()], POWER, gains.sum())


ACCOUNTS = SPOT, FORWARD, SPOT_REVENUE, FORWARD_REVENUE
MARKETS = Part(define, ACCOUNTS, moves, reported=("sold", "bought"), binding=binding)
