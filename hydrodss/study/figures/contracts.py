"""What the contracts come to in each step."""

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.study.model.series import Span
from hydrodss.study.model.study import Study


def contract_figures(study: Study, span: Span) -> dict[str, Floats]:
    """[step, market, block]: the MW that are sold, and what an hour of them brings before the step's price is paid.

    A contract for some days of a step pays the expected price of its own days, and so the difference counts here too.
    """
    markets, blocks = study.power.markets, study.blocks
    mw, revenue = np.zeros((2, len(span.steps), len(markets), len(blocks.names)))
    for k in {contract.market for contract in study.contracts}:
        own, prices = [contract for contract in study.contracts if contract.market == k], markets[k].price
        volumes = [span.daily(contract.volume) for contract in own]
        expected = np.nan_to_num(span.daily(prices))
        margin = sum(volume * (contract.price - expected) for contract, volume in zip(own, volumes, strict=True))
        mw[:, k] = blocks.means_like(prices, np.sum(volumes, axis=0), span)
        revenue[:, k] = blocks.means_like(prices, np.asarray(margin), span)
        revenue[:, k] += mw[:, k] * blocks.means_like(prices, expected, span)
    return {"contract_mw": mw, "contract_revenue": revenue}
