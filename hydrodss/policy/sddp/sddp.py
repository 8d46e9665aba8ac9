"""Stochastic dual dynamic programming: cuts along sampled trajectories, for systems too large for a grid.

It begins from rough cuts (`rough.py`). With End values blank, the first iterations settle the end surface
(`normal_year.py`). Each later one follows the policy along many trajectories, picks the points furthest from earlier
ones, and adds cuts there from the last step back; with many reservoirs, around them too (`sharing.py`). Now and then
it simulates the policy, and asks the rules of `stopping.py`. Iterations grow with the work done (`effort.py`), so a
large study needs only a few dozen.
"""

from dataclasses import astuple, replace

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.dispatch.state import State, guided_plants
from hydrodss.dispatch.value_to_go import ValueToGo
from hydrodss.policy import rollout
from hydrodss.policy.cuts import CutSet
from hydrodss.policy.learner import Learner
from hydrodss.policy.passes import Following, Passes
from hydrodss.policy.policy import ACCURACIES, Options, Policy
from hydrodss.policy.problem import TrainingProblem
from hydrodss.policy.sddp import head_start
from hydrodss.policy.sddp.effort import Effort, SweepSize
from hydrodss.policy.sddp.normal_year import NormalYear
from hydrodss.policy.sddp.rough import RoughCuts
from hydrodss.policy.sddp.sharing import Sharing, serves
from hydrodss.policy.sddp.shown import shown_points, shown_stocks
from hydrodss.policy.sddp.trials import Trials
from hydrodss.policy.stepping import Position
from hydrodss.policy.stopping import CHEAP_WORK, SOUND_GAP, GapClosed, Stalled, Standing, Stop, slope_change
from hydrodss.policy.storage_grid import Grid
from hydrodss.policy.values import CutValues
from hydrodss.policy.workers import Workers

CHECK_DISPATCHES, CHECK_SHARE = 5000, 0.04  # a simulation's: at the least, and as a share of all before it
HIGHER = 0.8  # of the last aim, after the verdict's own sample has not borne a stop out
CLOSE = 5  # times the gap that is aimed for
EARLIER_SHARE = 0.3  # of the dispatches behind a head start, that count toward an iteration's size
AGAIN = 8, 80  # trial points for a step and regime, to make its borrowed cuts afresh from shared dispatches
AGAIN_UNSHARED = 200
# Of the normal year's trial points, added each time. Pooled cuts have already done the first part's work.
YEAR_SHARES, POOLED_YEAR_SHARES = (0.3, 0.2, 0.5), (0.5, 0.5)
NEARLY_SETTLED = 3  # times the error that is allowed
FEWEST_PATHS = 32  # of a simulation
ROOM = 350  # cuts for a step and regime
SHOWN_SWEEPS, SHOWN_STRIDE = 2, 2
DEAR_SHARE = 0.25  # of the work on the horizon
YEAR_ERROR, WIDE_YEAR_ERROR = 0.003, 0.03  # with few reservoirs, and with many
WIDEST_YEAR_ERROR = 0.25  # however far away the end is
SLACK = 0.1  # of a step's share of the gap


class Sddp(Learner):
    def __init__(self, problem: TrainingProblem, grid: Grid, options: Options, workers: Workers) -> None:
        super().__init__(problem, grid, options, workers)
        self.guided = tuple(self.study.plants[p].name for p in guided_plants(self.study))
        self.state = State.of(self.study, self.guided)
        self.passes = Passes(self, self.state)
        self.trials = Trials(self.passes)
        self.steps = len(problem.horizon)
        self.sharing = Sharing(self.trials) if serves(self.trials) else None
        self.passes.branches = not self.trials.covers_surface
        self.rough = RoughCuts(self.trials, self.sharing)
        self.effort = Effort(self.passes, self.sharing)
        self._guides = np.array([stage.guided[guided_plants(self.study)] for stage in self.stages])
        guess = [self.trials.linear_guess()] * self.regime_count
        self.horizon = [guess] * self.steps  # [step][previous regime]
        self.normal = NormalYear(self.trials, [guess] * len(problem.normal_year), [])
        self.borrowed = self.steps  # so many first steps have cuts that only steer, and are to be made afresh
        self.work = 0.0  # on the horizon
        self.dispatches = 0.0
        self.earlier_work = self.earlier_dispatches = 0.0  # on the policy that this one started from
        self.closed = GapClosed(ACCURACIES[options.accuracy])
        self.history: list[Standing] = []
        self._note_gap()
        self.shown = np.zeros((0, self.state.carried))  # the stocks that reports show, once those are covered

    def begin(self, earlier: Policy | None) -> None:
        if self.is_like(earlier) and isinstance(earlier.values, CutValues) and earlier.values.guided == self.guided:
            start = head_start.of(self, earlier, earlier.values)
            self.horizon = start.horizon
            self.borrowed = start.borrowed
            self.earlier_work, self.earlier_dispatches = start.work, start.dispatches
            if start.normal:
                self.normal = self.normal.taking(start.normal)
                return
        if self.problem.normal_year and not self.trials.covers_surface:
            self.normal = self.rough.normal_year(self.normal)
        if not self.earlier_work:
            self._estimate_horizon()

    def resume(self, policy: Policy) -> None:
        assert isinstance(policy.values, CutValues)
        cuts = policy.values.cuts
        memory = policy.memory
        self.horizon, self.normal = cuts[: self.steps], self.normal.resumed(cuts[self.steps :], memory["year_points"])
        self.year.resume(memory)
        borrowed, self.work, self.earlier_work = memory["progress"].tolist()
        self.dispatches, self.earlier_dispatches = memory["dispatches"].tolist()
        self.borrowed = int(borrowed)
        self.history = [Standing(*row) for row in memory["standings"].tolist()]
        self._note_gap()

    def memory(self) -> dict[str, Floats]:
        return self.year.memory() | {
            "digests": self.digests,
            "today": self.problem.today,
            "year_points": self.normal.listed_points(),
            "progress": np.array([self.borrowed, self.work, self.earlier_work]),
            "dispatches": np.array([self.dispatches, self.earlier_dispatches]),
            "shown": self.shown,
            "standings": np.array([astuple(each) for each in self.history]),
        }

    def values(self) -> CutValues:
        energy = self.trials.energy[: len(self.study.carried)]
        return CutValues(self.grid, self.horizon + self.normal.cuts, self.steps, self.guided, self._guides, energy)

    def any_to_go(self) -> ValueToGo:
        return self.values().to_go(0, np.eye(self.regime_count)[0])

    def aim_higher(self) -> bool:
        self.closed = GapClosed(HIGHER * min(self.closed.aim, abs(self.history[-1].gap) + self.history[-1].error))
        return True

    @property
    def bound(self) -> float | None:
        proven = not (self.problem.normal_year or self.passes.bent or self.borrowed)
        return self.value() if proven else None

    def iterate(self) -> Stop | None:
        self.workers.bases.clear()  # as a resumed run has none
        if self.problem.normal_year and not self.year.settled:
            self._sweep_normal_year()
            return None
        before = self._todays_slopes()
        work, solved = self.workers.work, self.workers.solved
        self._sweep_horizon()
        self.work += self.workers.work - work
        self.dispatches += self.workers.solved - solved
        self.slope_change = slope_change(before, self._todays_slopes(), self.linear_guess())
        if self.history and self.work < self.closed.next_check(self.history[-1]):
            return None
        self.history.append(self._check())
        self._note_gap()
        return self.closed.stop(self.history) or Stalled(self.is_concave).stop(self.history)

    def _note_gap(self) -> None:
        """With few reservoirs the cuts can come out exact, and are followed as they are."""
        if not self.trials.covers_surface:
            self.passes.gap = self.history[-1].doubt if self.history else np.inf

    def cover_shown(self) -> None:
        """One sweep is enough after a head start. So is a dear one, where pooled cuts already cover the range."""
        began, stride = self.workers.work, max(SHOWN_STRIDE, self.effort.sweep(self.dispatches, is_close=True).stride)
        for sweep in range(1 if self.earlier_work else SHOWN_SWEEPS):
            if self.rough.pooling and self.workers.work - began > DEAR_SHARE * max(self.work, CHEAP_WORK):
                break
            random = self.random(7, self.iterations, sweep)
            points = shown_points(self.passes, self.steering(), random)
            for t, (shown, led_to) in reversed(list(enumerate(points))):
                self.tell("Training over what is shown", 1 - (t + 1) / self.steps)
                following, trial = self.steering().following(t), shown.joined(led_to).distinct()[0]
                if self.sharing:
                    around = self.trials.around(trial, len(trial), random)
                    cuts = self.sharing.backward(t, trial, around, stride, following, 0.0, random)
                else:
                    cuts = self.passes.backward(t, trial, following)
                self._add(t, cuts)
        self.shown = shown_stocks(self.passes)

    def _add(self, t: int, cuts: list[CutSet]) -> None:
        pairs = list(zip(self.horizon[t], cuts, strict=True))
        self.horizon[t] = self.workers.run_all(lambda old, new: self._tidied(old.joined(new), new), pairs)

    def _sweep_normal_year(self) -> None:
        """Points are added in the first sweeps, and once more when the surface has nearly settled."""
        year = self.year
        normal = self.normal
        if not year.slopes:
            year.slopes = [normal.slopes()]
        nearly = max(NEARLY_SETTLED * min(self._year_error(), WIDE_YEAR_ERROR), self._year_error())
        shares = POOLED_YEAR_SHARES if self.rough.pooling else YEAR_SHARES
        is_early = year.sweeps < len(shares) - 1
        refining = np.isnan(year.blur) and not is_early and year.error < nearly
        if refining or not normal.points or (np.isnan(year.blur) and is_early):
            so_far = shares[: 1 + year.sweeps]
            if self.trials.reservoirs <= 1:  # evenly spaced afresh
                share = sum(so_far)
                normal = replace(normal, points=[])
            else:
                share = so_far[-1]
            normal = normal.with_points(self.effort.year_counts(share), self.random(5, year.sweeps))
        self.normal = normal.swept(f"Year {year.sweeps + 1}: the normal year", self._year_cuts)
        fading = None
        if not self.trials.covers_surface:
            fading = year.rate if year.sweeps and np.isfinite(year.rate) else self.normal.fading(self.random(8))
        self.slope_change = year.record(self.normal.slopes(), refining, fading)
        year.settled = not np.isnan(year.blur) and year.error < self._year_error()
        self.borrowed = self.steps
        # So that a stop leaves the horizon in step with the end surface. Ever less often, if the years are many.
        is_due = year.sweeps in (8, 64) or (year.sweeps == 1 and self.trials.covers_surface)
        if is_due and not self.earlier_work and not year.settled:
            self._estimate_horizon()

    def _year_error(self) -> float:
        """That the end surface may keep. With many reservoirs it is settled only as far as the coming year feels it."""
        if self.trials.covers_surface:
            return YEAR_ERROR
        years = sum(stage.figures.days for stage in self.problem.horizon) / 365
        felt = np.nan_to_num(self.year.rate, nan=1.0) ** max(years - 1, 0)
        return min(WIDE_YEAR_ERROR / max(felt, 1e-9), WIDEST_YEAR_ERROR)

    def _year_cuts(self, n: int, points: Position, following: Following) -> list[CutSet]:
        if not self.sharing:
            return self.passes.backward(n, points, following)
        # A season has the same draws in every sweep, so that the sweeps can settle.
        random = self.random(6, self.stages[n].step.start.timetuple().tm_yday)
        around = self.trials.around(points, self.effort.around * len(points), random)
        cuts = self.sharing.backward(n, points, around, self.effort.year_stride, following, 0.0, random)
        return self.rough.with_pooled(n, cuts, following)

    def _estimate_horizon(self) -> None:
        """Pooled cuts, or else others from the mean outcomes: over the range, then along trajectories as well."""
        random = self.random(0, self.year.sweeps)
        if self.rough.pooling or not self.year.sweeps:
            self.horizon = self.rough.horizon(self.values(), [], random)
        if not self.rough.pooling:
            self.horizon = self.rough.horizon(self.values(), self.rough.paths(random), random)

    def _sweep_horizon(self) -> None:
        random = self.random(2, self.iterations)
        is_close = bool(self.history) and self.history[-1].gap < CLOSE * self.closed.aim
        earlier = EARLIER_SHARE * self.earlier_dispatches if self.sharing else 0
        size = self.effort.sweep(self.dispatches + earlier, is_close)
        paths = self.trials.trajectories(size.from_today, size.roaming, random)
        # Steps whose cuts were taken over unchanged need none until the simulation says so.
        for t in reversed(range(self.borrowed or self.steps)):
            self.tell(f"Sweep {self.iterations + 1}", 1 - (t + 1) / self.steps)
            cuts = self._new_cuts(t, paths[t], size, random)
            if t < self.borrowed:
                self.horizon[t] = self.workers.run_all(self._tidied, [(new, new) for new in cuts])
                self.borrowed = t
            else:
                self._add(t, cuts)

    def _new_cuts(self, t: int, paths: Position, size: SweepSize, random: np.random.Generator) -> list[CutSet]:
        """Borrowed cuts are all made again."""
        old = self.horizon[t]
        following = self.steering().following(t)
        slack = self._slack()
        points = self.trials.chosen(t, paths, size.from_today, old, size.counts[t], random)
        if not self.sharing:
            if t < self.borrowed:
                points = points.joined(self.trials.again(t, old, AGAIN_UNSHARED, random)).distinct()[0]
            return self.passes.backward(t, points, following, slack=slack)
        around = self.trials.around(points, self.effort.around * size.counts[t] if t else 0, random)
        if t < self.borrowed:
            again = int(np.clip(size.counts[t] // self.regime_count, *AGAIN))  # as many as the new ones
            points = points.joined(self.trials.unlike(t, old, again))
            points = points.joined(self.trials.spread(t, 2, random)).distinct()[0]
            around = around.joined(self.trials.served(t, old, ROOM, random))
        stride = size.stride_at(t, len(points), len(paths[np.arange(size.from_today)].distinct()[0]))
        cuts = self.sharing.backward(t, points, around, stride, following, slack, random)
        return self.rough.with_pooled(t, cuts, following) if t < self.borrowed else cuts

    def _slack(self) -> float:
        """Money by which a dispatch may overrate the next step's cuts. A wide gap may be one that closes at once."""
        if not self.history:
            return 0.0
        last = self.history[-1]
        return SLACK * min(max(last.gap, 0), 2 * SOUND_GAP) * last.scale / self.steps

    def _tidied(self, cuts: CutSet, new: CutSet) -> CutSet:
        if self.passes.bent:
            cuts = cuts.lifted_over(new)
        return cuts.pruned(ROOM) if len(cuts) > 1.25 * ROOM else cuts

    def _check(self) -> Standing:
        random = self.random(3, len(self.history))
        dispatches = max(CHECK_SHARE * max(self.dispatches, self.earlier_dispatches), CHECK_DISPATCHES)
        count = rollout.path_count(dispatches, self.steps, FEWEST_PATHS)
        check = rollout.simulate(self.passes, self.steering(), count, dispatches, random)
        scale = self.scale(check.promised)
        return Standing(self.work, check.promised, scale, check.gap / scale, check.gap_error / scale, self.earlier_work)

    def _todays_slopes(self) -> list[Floats]:
        planes = self.horizon[0][self.problem.regimes.start].planes
        point = rollout.from_today(self.passes, self.steering(), 1).points
        return list(planes.storage_slopes[planes.lowest(point), : len(self.study.carried)].T)
