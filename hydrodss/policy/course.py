"""Water values as they steer a row of steps."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.dispatch.value_to_go import ValueToGo
from hydrodss.policy.policy import Policy
from hydrodss.policy.stepping import UNSEEN
from hydrodss.policy.values import WaterValues


@dataclass(frozen=True, eq=False)
class Course:
    """A policy over the steps of a study that may begin part-way through its horizon."""

    policy: Policy
    first: int
    regime: int  # before that step

    @cached_property
    def chances(self) -> Floats:
        """Along the expected outcome no regime is seen, so each step weighs the surfaces by their chances."""
        return self.policy.chances(self.first, self.regime)

    def belief(self, t: int, regime: int) -> Floats:
        return self.chances[t] if regime == UNSEEN else np.eye(len(self.policy.regimes))[regime]

    def level(self, t: int, chances: Floats, storages: Floats) -> Floats:
        return self.policy.values.level(self.first + t, chances, storages)

    def to_go(self, t: int, chances: Floats) -> ValueToGo:
        """At the end of step t."""
        return self.policy.to_go_after(self.first + t, chances)


@dataclass(frozen=True, eq=False)
class Learning:
    """Values that are still being trained. Their first step is the training's stage `first`."""

    values: WaterValues
    regime_count: int
    first: int = 0

    def belief(self, t: int, regime: int) -> Floats:
        return np.eye(self.regime_count)[regime]

    def level(self, t: int, chances: Floats, storages: Floats) -> Floats:
        return self.values.level(t - self.first, chances, storages)

    def to_go(self, t: int, chances: Floats) -> ValueToGo:
        return self.values.to_go(t - self.first + 1, chances)

    def following(self, t: int) -> list[ValueToGo]:
        """What stage t ends on, in each regime."""
        return [self.to_go(t, certain) for certain in np.eye(self.regime_count)]
