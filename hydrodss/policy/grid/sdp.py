"""Stochastic dynamic programming: the exact backward recursion on the grid, and the yardstick for the others."""

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.policy.grid.sweeps import GridLearner
from hydrodss.policy.policy import Policy
from hydrodss.policy.stopping import Stop


class Sdp(GridLearner):
    """An iteration is a sweep of the normal year until that has settled, and then the one sweep of the horizon."""

    steps_done = 0

    def backup(self, n: int, following: Floats | None) -> Floats:
        return self.exact_backup(n, following)

    def iterate(self) -> Stop | None:
        if self.needs_year:
            self.sweep_normal_year(f"Year {self.year.sweeps + 1}")
            return None
        while self.steps_done < self.steps:
            self.update(self.steps - 1 - self.steps_done, self.backup, "Exact recursion")
            self.steps_done += 1
        if self.finds_bend():
            self.steps_done = 0
            return None
        return Stop("the exact recursion is complete")

    def resume(self, policy: Policy) -> None:
        super().resume(policy)
        self.steps_done = int(policy.memory["steps_done"])

    def memory(self) -> dict[str, Floats]:
        return super().memory() | {"steps_done": np.array(float(self.steps_done))}
