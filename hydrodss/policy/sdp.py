"""Stochastic dynamic programming: the exact backward recursion on the grid, and the yardstick for the others."""

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.policy.policy import Policy
from hydrodss.policy.stopping import YEAR_SETTLED
from hydrodss.policy.sweeps import GridLearner


class Sdp(GridLearner):
    """An iteration is a sweep of the normal year until that has settled, and then the one sweep of the horizon."""

    steps_done = 0
    year_settled = False

    def backup(self, n: int, following: Floats | None) -> Floats:
        return self.exact_backup(n, following)

    def iterate(self) -> str | None:
        if len(self.normal) and not self.year_settled:
            self.slope_change = self.sweep_normal_year(self.backup, f"Year {self.years + 1}")
            self.year_settled = self.slope_change < YEAR_SETTLED
            return None
        while self.steps_done < self.steps:
            self.update(self.steps - 1 - self.steps_done, self.backup, "Exact recursion")
            self.steps_done += 1
        return "the exact recursion is complete"

    def resume(self, policy: Policy) -> None:
        super().resume(policy)
        self.steps_done, self.year_settled = int(policy.memory["steps_done"]), bool(policy.memory["year_settled"])

    def memory(self) -> dict[str, Floats]:
        progress = {"steps_done": self.steps_done, "year_settled": self.year_settled}
        return super().memory() | {name: np.array(float(figure)) for name, figure in progress.items()}
