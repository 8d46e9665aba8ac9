"""Risk aversion: a blend of the mean and the mean of the worst outcomes."""

from dataclasses import dataclass

import numpy as np

from hydrodss.arrays import Floats


@dataclass(frozen=True)
class Risk:
    weight: float
    tail: float

    def weights(self, chances: Floats, values: Floats) -> Floats:
        """The weights to put on values [..., outcome] in place of their chances.

        They give (1 - weight) x the mean + weight x the mean of the worst `tail` share. The outcome that straddles
        the tail's edge counts for its part within it.
        """
        chances = np.broadcast_to(chances, values.shape)
        if not self.weight:
            return chances
        order = np.argsort(values, axis=-1, kind="stable")
        reached = np.cumsum(np.take_along_axis(chances, order, axis=-1), axis=-1)
        within = np.diff(np.minimum(reached, self.tail), axis=-1, prepend=0)
        worst = np.empty(values.shape)
        np.put_along_axis(worst, order, within / self.tail, axis=-1)
        return (1 - self.weight) * chances + self.weight * worst

    def adjusted(self, chances: Floats, values: Floats) -> Floats:
        return (self.weights(chances, values) * values).sum(axis=-1) if self.weight else values @ chances
