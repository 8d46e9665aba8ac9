"""Q-learning on a table of dispatches that were solved beforehand: the plain rule, for teaching and comparison."""

import numpy as np
from numba import njit
from numba.extending import register_jitable

from hydrodss.arrays import Floats, Ints
from hydrodss.policy.grid.sdp import Sdp
from hydrodss.policy.learner import solving
from hydrodss.policy.policy import Policy
from hydrodss.policy.stopping import Stop, ValuesSettled
from hydrodss.progress import Cancelled

PSI, ZETA = 0.7, 0.5
VISITS = 100  # to each entry of the table, on average, in an iteration
UPDATES_AT_ONCE = 1_000_000
SETTLED = ValuesSettled(values=0.001, slopes=0.05, reason="the table's values have settled")


@register_jitable
def learned(q: float, target: float, rate: float) -> float:
    return q + rate * (target - q)


@njit(cache=True, nogil=True)
def play(
    q: Floats,
    visits: Floats,
    rewards: Floats,
    ends: Floats,
    shape: Ints,
    reached: Floats,
    regimes: Ints,
    discounts: Floats,
    updates: int,
    psi: float,
    epsilon: float,
    seed: Ints,
) -> None:
    """Episodes that start anywhere. `ends` are in grid spacings; `reached` are cumulative chances of the outcomes."""
    steps, regime_count, points, levels = q.shape
    while updates > 0:
        first = int(steps * _draw(seed))
        previous = int(regime_count * _draw(seed))
        point = int(points * _draw(seed))
        for t in range(first, steps):
            explores = t == first or _draw(seed) < epsilon
            level = int(levels * _draw(seed)) if explores else _best(q[t, previous, point])
            k = np.searchsorted(reached[t, previous], _draw(seed) * reached[t, previous, -1], side="right")
            # The next state is one of the grid points around the end storage, the nearer the likelier.
            following = 0
            for r in range(len(shape)):
                following = following * shape[r] + min(int(ends[t, point, level, k, r] + _draw(seed)), shape[r] - 1)
            ahead = _between(q[t + 1, regimes[t, k]], ends[t, point, level, k], shape) if t + 1 < steps else 0.0
            at = t, previous, point, level
            visits[at] += 1
            q[at] = learned(q[at], discounts[t] * (rewards[t, point, level, k] + ahead), visits[at] ** -psi)
            previous = regimes[t, k]
            point = int(np.int64(following))
            updates = updates - 1
            if t - first >= 3:
                break  # or the points that the policy passes through would take nearly all the visits


@register_jitable
def _draw(seed: Ints) -> float:
    """Uniform below 1, by SplitMix64: NumPy's generators are out of this code's reach. It moves the seed on."""
    bits = np.uint64(seed[0]) + np.uint64(0x9E3779B97F4A7C15)
    seed[0] = bits
    bits = (bits ^ bits >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return float((bits ^ bits >> np.uint64(31)) >> np.uint64(11)) / 2.0**53


@register_jitable
def _best(q: Floats) -> int:
    best = 0
    for level in range(len(q)):
        if q[level] > q[best]:
            best = level
    return best


@register_jitable
def _between(q: Floats, position: Floats, shape: Ints) -> float:
    """The best Q, linear between grid points."""
    total = 0.0
    for corner in range(1 << len(shape)):
        point, weight = 0, 1.0
        for r in range(len(shape)):
            below = min(int(position[r]), shape[r] - 2)
            up = corner >> r & 1
            point = point * shape[r] + below + up
            weight = weight * (position[r] - below if up else 1 + below - position[r])
        total += weight * q[point, _best(q[point])]
    return total


class Qtable(Sdp):
    """The end surface, where there is one, is found as `sdp` finds it."""

    visits = np.zeros(0)
    table: tuple[Floats, Floats, Ints, Floats, Ints, Floats] | None = None

    def resume(self, policy: Policy) -> None:
        super().resume(policy)
        self.visits = policy.memory["visits"].copy()

    def memory(self) -> dict[str, Floats]:
        return super().memory() | {"visits": self.visits.copy()}

    def iterate(self) -> Stop | None:
        if self.needs_year:
            return super().iterate()
        self.table = self.table or self._solve_table()
        before = self.q.max(axis=3)
        seed = self.random(self.iterations).integers(2**63, size=1)
        total = max(VISITS * self.q.size, UPDATES_AT_ONCE // 2)
        epsilon = (self.visits.sum() / total + 1) ** -(self.options.zeta or ZETA)
        for done in range(0, total, UPDATES_AT_ONCE):
            if self.workers.must_stop():
                raise Cancelled
            self.tell(f"Sweep {self.iterations + 1}", done / total)
            updates = min(UPDATES_AT_ONCE, total - done)
            play(self.q, self.visits, *self.table, updates, float(self.options.psi or PSI), float(epsilon), seed)
        self.slope_change = self.slopes_moved(before, self.q.max(axis=3))
        return SETTLED.stop(before, self.q.max(axis=3), self.slope_change)

    def _solve_table(self) -> tuple[Floats, Floats, Ints, Floats, Ints, Floats]:
        """Every dispatch once, against the surface of the mean outcome."""
        grid = self.grid
        horizon = self.problem.horizon
        most = max(len(stage.outcomes.regime) for stage in horizon)
        rewards = np.zeros((self.steps, len(grid), len(self.levels), most))
        ends = np.zeros((*rewards.shape, len(grid.shape)))
        chances = np.zeros((self.steps, self.regime_count, most))
        regimes = np.zeros((self.steps, most), np.int64)
        rough = np.empty_like(self.q)
        following = self.following(self.steps - 1)
        for t, stage in reversed(list(enumerate(horizon))):
            self.tell("Solving the table", 1 - (t + 1) / self.steps)
            count = len(stage.outcomes.regime)
            chances[t, :, :count] = stage.outcomes.weights
            regimes[t, :count] = stage.outcomes.regime
            with solving(stage):
                for regime in self.regimes_in(t):
                    family = self.regime_family(t, following, regime)
                    cases = self.every_case(t, regime, grid.tour)
                    watched = family.variables("end")[self.study.carried]
                    answers = self.workers.solve(family.batch(cases, watched))
                    end = family.read(answers, watched)
                    at = (t, cases[:, 0], cases[:, 2], cases[:, 1])
                    # The last step's reward keeps the worth of the water left, since no Q follows it.
                    ahead = (
                        grid.interpolate(following[regime], end) if following is not None and t + 1 < self.steps else 0
                    )
                    rewards[at] = family.values(answers) - ahead
                    ends[at] = ((end - grid.empty) / (grid.full - grid.empty)).clip(0, 1) * (np.array(grid.shape) - 1)
                rough[t] = self.rough_backup(t, following)
            following = rough[t].max(axis=2)
        if not self.visits.size:
            self.q, self.visits = rough, np.zeros(self.q.shape)
        discounts = np.array([stage.figures.discount for stage in horizon])
        return rewards, ends, np.array(grid.shape, np.int64), chances.cumsum(axis=2), regimes, discounts
