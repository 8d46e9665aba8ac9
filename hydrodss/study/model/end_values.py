"""What is left after the last step is worth this, where the study says so."""

from dataclasses import dataclass

import numpy as np

from hydrodss.arrays import Floats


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
