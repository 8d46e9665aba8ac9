"""What is left after the last step is worth this, where the study says so."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.study.model.stocks import Stock


@dataclass(frozen=True, eq=False)
class EndValue:
    """What storage is worth after the last step: each marginal value holds from its storage up to the next."""

    storages: Floats
    marginals: Floats

    @property
    def intercepts(self) -> Floats:
        """The worth is the least of the lines `intercept + marginal * storage`; the first passes through zero."""
        return np.concatenate([[0.0], np.cumsum(-np.diff(self.marginals) * self.storages[1:])])

    def worth(self, storage: Floats) -> Floats:
        return np.min(self.intercepts + self.marginals * np.asarray(storage)[..., None], axis=-1)


@dataclass(frozen=True, eq=False)
class EndWorth:
    """A concave function of the stocks: the least of the planes `intercept + slopes · stocks`."""

    intercepts: Floats  # [plane]
    slopes: Floats  # [plane, stock]


def water_worths(
    own: Sequence[EndValue | None], energy: EndValue | None, stocks: Sequence[Stock]
) -> Iterator[EndWorth]:
    """One for each lake that has its `own`, or one of the energy that all hold above their Min storage."""
    reservoirs = [p for p in range(len(own)) if stocks[p].carried]
    if energy:
        slopes = np.outer(energy.marginals, [stock.mwh * (k in reservoirs) for k, stock in enumerate(stocks)])
        yield EndWorth(energy.intercepts - slopes @ [stock.least for stock in stocks], slopes)
        return
    for p in reservoirs:
        if value := own[p]:
            yield EndWorth(value.intercepts, np.outer(value.marginals, np.eye(len(stocks))[p]))


def stock_worths(stocks: Sequence[Stock], values: Mapping[int, float]) -> Iterator[EndWorth]:
    """Of the equipment's stocks that have those values per unit."""
    return (EndWorth(np.zeros(1), value * np.eye(len(stocks))[[k]]) for k, value in values.items())
