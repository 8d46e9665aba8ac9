"""Stochastic dual dynamic programming: cuts along sampled trajectories, for systems too large for a grid.

The forward level is part of a cut's point, so it is continuous and is chosen before the outcome is known.
With End values blank, the normal year's cuts are made afresh in each yearly sweep, less the value at empty:
old cuts would hold the surface at a height that means nothing. The horizon is trained once they have settled.
"""

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.policy.cuts import CutSet, heights_at
from hydrodss.policy.grid import Grid
from hydrodss.policy.learner import Learner
from hydrodss.policy.passes import Following, Passes, Position
from hydrodss.policy.policy import Options, Policy
from hydrodss.policy.problem import TrainingProblem
from hydrodss.policy.stopping import slope_change
from hydrodss.policy.values import CutValues, best_of_cuts
from hydrodss.policy.workers import Workers

STALL_ITERATIONS, STALLED = 20, 1e-9
LONG_RUN = 1_000_000  # dispatches of a small LP, after which the gap may end training
LONG_STALLED, GAP_CLOSED = 1e-5, 0.01
CHECKED_PATHS = 32
ROAMING_YEARS, MOST_YEARS, YEAR_SETTLED = 4, 15, 0.005


class Sddp(Learner):
    def __init__(self, problem: TrainingProblem, grid: Grid, options: Options, workers: Workers) -> None:
        super().__init__(problem, grid, options, workers)
        self.passes, self.steps = Passes(self), len(problem.horizon)
        self.horizon: list[list[CutSet]] = []  # [step][previous regime]
        self.normal: list[list[Floats]] = []
        self.normal_points = np.zeros((0, 0, 0))  # [step, point, coordinate]
        self.years, self.year_settled = 0, not problem.normal_year
        self.history: list[float] = []  # the value after each iteration against the final end surface
        self.next_check = 0
        outcomes = max(len(stage.outcomes.regime) for stage in self.stages)
        self.trajectories = int(np.clip(600 // outcomes, 4, 16))
        self.year_points = int(
            np.clip(3e5 / (outcomes * max(len(problem.normal_year), 1) * len(self.study.plants)), 32, 128)
        )
        self.long_run = (
            LONG_RUN / max(1, len(self.study.plants) / 4) ** 1.5 / (self.trajectories * outcomes * self.steps)
        )

    def begin(self, earlier: Policy | None) -> None:
        old = earlier.values.cuts[len(earlier.steps) :] if earlier and isinstance(earlier.values, CutValues) else []
        same_day, count = self.normal_step_in(earlier, len(old)), len(self.problem.normal_year)
        if same_day is not None:
            self.normal = [old[(same_day + n * len(old) // count) % len(old)] for n in range(count)]
        elif count:
            guess = self.linear_guess()
            self.normal = [[np.array([[-guess @ self.grid.empty, *guess, 0.0]])] * self.regime_count] * count
            self._sweep_normal_year()
        self._restart_horizon([self._spread(3, self.random(0)).points] * self.steps)

    def resume(self, policy: Policy) -> None:
        assert isinstance(policy.values, CutValues)
        memory, cuts = policy.memory, policy.values.cuts
        points = np.split(memory["points"], np.cumsum(memory["point_counts"][:-1]).astype(np.int64))
        self.horizon = [[CutSet.of(each, at) for each in step] for step, at in zip(cuts, points, strict=False)]
        self.normal, self.normal_points, self.history = (
            cuts[self.steps :],
            memory["normal_points"],
            list(memory["history"]),
        )
        self.years, self.year_settled = int(memory["years"]), bool(memory["year_settled"])

    def memory(self) -> dict[str, Floats]:
        points = [step[0].points for step in self.horizon]
        kept = {
            name: np.array(getattr(self, name), float) for name in ("normal_points", "history", "years", "year_settled")
        }
        return kept | {"points": np.vstack(points), "point_counts": np.array([len(each) for each in points], float)}

    def values(self) -> CutValues:
        return CutValues(self.grid, [[each.cuts for each in step] for step in self.horizon] + self.normal, self.steps)

    @property
    def bound(self) -> float | None:
        exact = not self.normal and not any(self.study.plants[p].curve.depends_on_head for p in self.study.reservoirs)
        return self._value() if exact else None

    def iterate(self) -> str | None:
        self.simulated = None
        if not self.year_settled:
            self.slope_change = self._sweep_normal_year()
            self._restart_horizon(
                [position.points for position in self._forward(self.trajectories, self.random(1, self.years))]
            )
            self.year_settled = self.years >= MOST_YEARS or (
                self.years > ROAMING_YEARS and self.slope_change < YEAR_SETTLED
            )
            return None
        before = self._slopes(self.horizon[0][self.problem.regimes.start].cuts, self.problem.today[None])
        # One trajectory starts anywhere, so that the cuts also serve a plan from other levels.
        random = self.random(2, self.iterations)
        positions = self._forward(self.trajectories, random, roaming=1)
        for t in reversed(range(self.steps)):
            self.tell(f"Sweep {self.iterations + 1}", 1 - (t + 1) / self.steps)
            points = np.vstack([np.unique(positions[t].points, axis=0), self._scattered(random)])
            cuts = self.passes.backward(t, points, self._following(t, self.horizon))
            self.horizon[t] = [old.adding(new, points) for old, new in zip(self.horizon[t], cuts, strict=True)]
        after = self._slopes(self.horizon[0][self.problem.regimes.start].cuts, self.problem.today[None])
        self.slope_change = slope_change(before, after, self.linear_guess())
        self.history.append(self._value())
        return self._settled()

    def _settled(self) -> str | None:
        count, scale = len(self.history), self._scale()
        moved = np.ptp(self.history[-STALL_ITERATIONS - 1 :]) / scale if count > STALL_ITERATIONS else np.inf
        long, risky = count > self.long_run, bool(self.risk.weight)
        stalled = moved <= (LONG_STALLED * (100 if risky else 1) if long else STALLED)
        if not stalled and (risky or not long or count < max(self.next_check, STALL_ITERATIONS)):
            return None
        self.next_check = count + max(count // 6, 5)
        self.simulated = simulated, error = self.simulate()
        gap = self.history[-1] - simulated
        # A stall may only mean that the trajectories have missed a rare outcome, which the simulation would show.
        if stalled and (risky or gap - error <= (GAP_CLOSED if long else 1e-6) * scale):
            return "the value has stalled"
        # Marginal values settle later than the value, so the gap must be narrower while the run is still cheap.
        allowed = GAP_CLOSED * scale * (1 if count > 5 * self.long_run else 0.1)
        closed = long and gap - min(error, allowed) <= allowed
        return "the gap to the simulated value has closed" if closed else None

    def simulate(self, care: int = 1) -> tuple[float, float]:
        """The policy's expected value, and half its 95% confidence interval.

        Along each path, every step's cuts are compared with the mean over all its outcomes. Those shortfalls add
        up to the gap, without the luck of the path, so a few dozen paths do the work of thousands.
        """
        positions = self._forward(CHECKED_PATHS * care, self.random(3, self.iterations))
        values, discount = np.full(CHECKED_PATHS * care, self._value()), 1.0
        for t, position in enumerate(positions):
            self.tell("Simulating the policy", t / self.steps)
            promised = np.array([heights_at(each.cuts, position.points).min(axis=1) for each in self.horizon[t]])
            expected = self.passes.expected(t, position, self._following(t, self.horizon))
            values += discount * (expected - promised[position.regime, np.arange(len(values))])
            discount *= self.stages[t].figures.discount
        return float(values.mean()), float(2 * values.std(ddof=1) / np.sqrt(len(values)))

    def _value(self) -> float:
        return float(best_of_cuts(self.horizon[0][self.problem.regimes.start].cuts, self.problem.today[None])[1][0])

    def _scale(self) -> float:
        """The size of the value, unless that is near zero or is mostly the worth of the water at the end."""
        energy = sum(
            24 * s.figures.days * np.abs(s.figures.inflow) @ self.study.full_cascade_hk for s in self.problem.horizon
        )
        turnover = float(energy) * self.dispatcher.typical_price
        size = max(abs(self._value()), 0.02 * turnover)
        return (min(size, turnover) if self.normal else size) or 1.0

    def _following(self, t: int, horizon: list[list[CutSet]]) -> Following:
        if t + 1 < self.steps:
            return [each.cuts for each in horizon[t + 1]]
        return self.normal[0] if self.normal else None

    def _slopes(self, cuts: Floats, storages: Floats) -> list[Floats]:
        points = np.column_stack([storages, best_of_cuts(cuts, storages)[0]])
        return list(cuts[heights_at(cuts, points).argmin(axis=1), 1:-1].T)

    def _spread(self, count: int, random: np.random.Generator) -> Position:
        """From all empty to all full, the reservoirs roughly together."""
        fill = np.linspace(0, 1, count)[:, None] if count > 1 else random.random((1, 1))
        fill = fill + 2 * fill * (1 - fill) * random.uniform(-0.5, 0.5, (count, len(self.grid.shape)))
        level = random.random(count) if self.passes.chooses_level else np.full(count, 0.5)
        points = np.column_stack([self.grid.empty + fill * (self.grid.full - self.grid.empty), level])
        return Position(points, random.integers(self.regime_count, size=count))

    def _scattered(self, random: np.random.Generator) -> Floats:
        """More trial points, anywhere, where reservoirs are few enough for the whole surface to be looked at."""
        count = self.trajectories // 2 if len(self.grid.shape) <= 3 else 0
        fill = random.beta(0.6, 0.8, (count, len(self.grid.shape)))  # the surface bends most near its edges
        level = random.random(count) if self.passes.chooses_level else np.full(count, 0.5)
        return np.column_stack([self.grid.empty + fill * (self.grid.full - self.grid.empty), level])

    def _forward(self, count: int, random: np.random.Generator, roaming: int = 0) -> list[Position]:
        today, regime = self.problem.today, self.problem.regimes.start
        level = best_of_cuts(self.horizon[0][regime].cuts, today[None])[0]
        first = Position(np.tile(np.append(today, level), (count, 1)), np.full(count, regime))
        if roaming:
            anywhere = self._spread(roaming, random)
            first.points[:roaming], first.regime[:roaming] = anywhere.points, anywhere.regime
        positions = [first]
        for t in range(self.steps - 1):
            positions.append(self.passes.forward(t, positions[-1], self._following(t, self.horizon), random))
        return positions

    def _restart_horizon(self, points: list[Floats]) -> None:
        horizon: list[list[CutSet]] = [[] for _ in range(self.steps)]
        for t in reversed(range(self.steps)):
            self.tell("First estimate", 1 - (t + 1) / self.steps)
            horizon[t] = [
                CutSet.of(cuts, points[t]) for cuts in self.passes.backward(t, points[t], self._following(t, horizon))
            ]
        self.horizon = horizon

    def _sweep_normal_year(self) -> float:
        """Returns the share by which the end surface's slopes moved."""
        count, year = len(self.normal), list(self.normal)
        # The points follow the policy for a few years and then stay, so that the sweeps can settle.
        points = self._roam() if self.years < ROAMING_YEARS else self.normal_points
        for n in reversed(range(count)):
            self.tell(f"Year {self.years + 1}: the normal year", 1 - (n + 1) / count)
            year[n] = self.passes.backward(self.steps + n, points[n], year[(n + 1) % count])
        shift = np.eye(year[0][0].shape[1])[0] * best_of_cuts(year[0][0], self.grid.empty[None])[1][0]
        before, after = (
            self._slopes(cuts[0][self.problem.regimes.start], points[0][:, :-1]) for cuts in (self.normal, year)
        )
        self.normal = [[np.unique(cuts - shift, axis=0) for cuts in step] for step in year]
        self.normal_points, self.years = points, self.years + 1
        return slope_change(before, after, self.linear_guess())

    def _roam(self) -> Floats:
        """Trial points for each step: half along the policy's trajectories, half spread from empty to full."""
        random, count = self.random(4, self.years), len(self.normal)
        position, points = self._spread(self.year_points // 2, random), []
        for n in [*range(count)] * (2 if self.years else 1):  # the first year forgets where they began
            points.append(np.vstack([position.points, self._spread(self.year_points // 2, random).points]))
            position = self.passes.forward(self.steps + n, position, self.normal[(n + 1) % count], random)
        return np.array(points[-count:])
