"""Contracts. They move no power: each brings its own price, and pays the spot price.

cash = Σ_b H[b] × Σ_k (revenue[k, b] − MW[k, b] × spot price[k, b])
"""

from collections.abc import Iterator

from hydrodss.dispatch.moves import Account, Balance, Money, Move, Part, Solution
from hydrodss.dispatch.parts.markets import spot_price
from hydrodss.study.model.study import Study

SETTLED = Account(Balance.MONEY, "contract_revenue", "Contracts", order=25)


def moves(study: Study, d: Solution, b: int) -> Iterator[Move]:
    f = d.figures
    for k in sorted({contract.market for contract in study.contracts}):
        yield Money(SETTLED, (f.contract_revenue[k, b] - f.contract_mw[k, b] * spot_price(d, k, b)) * d.one)


CONTRACTS = Part(lambda *_: None, (SETTLED,), moves)
