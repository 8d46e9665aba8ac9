"""Solving an hourly schedule that has units.

1. Any part of a unit may run. That is an LP, which gives the evenest schedule, its heads and its marginal values.
2. At those heads the mixed-integer solver chooses the units. Of near-equal choices it takes the nearest to the first.
3. With those units running, their loads are solved again at their own heads until those settle.

If the units cannot run at their own heads as they were chosen, they are chosen again with more to spare.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.dispatch.chain import Chain
from hydrodss.dispatch.hourly.commitment import Commitment
from hydrodss.dispatch.hourly.evenness import with_changes
from hydrodss.dispatch.hourly.loading import add_loading
from hydrodss.dispatch.hourly.problem import HourlyProblem
from hydrodss.dispatch.hourly.running import Running, add_houses
from hydrodss.dispatch.hourly.solve import (
    CLEAR_GAIN,
    SETTLED,
    STIFFENING,
    TASK,
    Built,
    FixesUnmet,
    Reopened,
    Solved,
    objective_of,
    read_solved,
    same_heads,
)
from hydrodss.dispatch.hourly.unit_models import Relaxed, UnitModels
from hydrodss.lp.choosing import FEW_NODES, Search
from hydrodss.lp.program import SolveFailed

MARGINS = (0.0, 0.0, 0.003, 0.015, 0.06)  # of each try at choosing the units
RELAXED_ROUNDS = 5
NEAR_ENOUGH = 0.01  # of a lake's range: by how much it may move from one of those to the last
LOADING_ROUNDS = 14
LEAST_GAIN = CLEAR_GAIN / 16  # for which a load moves at first
USABLE = 5e-5  # of a station's generation: loads that come no nearer to the truth are not taken
AS_CHOSEN = 3e-3  # of the units' energy: if their true loads lose more, they are chosen again
FAR_SHORT = 0.03  # likewise: if they lose that much, something is missed for want of a margin
NEARLY = 0.01  # of a fix: it may be missed by that while the heads settle
CLOSEST, CLOSE = 1e-5, 9e-4  # of the units' energy: where a small search ends, and a large one
LARGE = 600  # whole numbers
MOST_NODES = 5000
MOST_SECONDS, A_WEEK = 60.0, 168  # of one search, for that many periods


def _closeness(houses: Sequence[Commitment]) -> float:
    size = sum(len(house.counts) for house in houses)
    return float(np.clip(CLOSE * (size / LARGE) ** 1.5, CLOSEST, CLOSE))


class UnitSolver(UnitModels):
    def _solve(self, problem: HourlyProblem) -> Solved:
        self._monitor.advance(TASK, 0.1)
        relaxed, row_duals = self._relaxed(problem)
        anchor, worth = relaxed.anchor, self._worth(problem, relaxed)
        best: Solved | None = None
        failure: Exception = SolveFailed("The units cannot be run at their own heads as they were chosen")
        bound = least_gap = np.inf
        for n, margin in enumerate(MARGINS):
            self._monitor.advance(TASK, 0.4 + n / 10)
            try:
                primal, gap = self._chosen(problem, relaxed, worth, MOST_SECONDS / (4 if n else 1))
            except (SolveFailed, FixesUnmet):
                if best is None:
                    raise
                break
            chosen = objective_of(relaxed.built.chain, primal)
            if not margin:
                bound, least_gap = min(bound, chosen + gap), min(least_gap, gap)
            runs = [house.running(problem.periods, primal) for house in relaxed.houses]
            before = best.objective if best else -np.inf
            try:
                solved = self._loaded(problem, relaxed.built, primal, runs, row_duals)
                best = solved if solved.objective > before else best
            except (SolveFailed, FixesUnmet) as failed:
                failure = failed
            lost = chosen - best.objective if best else np.inf
            is_stuck = best and best.objective < before + AS_CHOSEN * worth and (margin or lost < FAR_SHORT * worth)
            if n + 1 == len(MARGINS) or lost < AS_CHOSEN * worth or is_stuck:
                break
            relaxed = self._commitment(problem, relaxed.built, primal, runs, MARGINS[n + 1], anchor)
        if best is None:
            raise failure
        gap = max(bound - best.objective, min(least_gap, CLOSE * worth))
        return replace(best, gap=gap, worth=worth, at_planned_heads=best.objective)

    def reopened(self, problem: HourlyProblem, solved: Solved) -> Reopened:
        starts = self._starts(np.array([each.start_stocks[:, 0] for each in solved.dispatches]))
        built, houses = self._with_commitment(problem, starts, solved.runs, 0.0)
        self._add_head_costs(problem, built.chain, starts, solved.runs)
        share = _closeness(houses)
        chain = self._steered(problem, Relaxed(built, houses, self._last), share / 4)
        counts = np.array([band.counts for house in houses for band in house.bands])
        search = Search(2 * share * solved.worth, FEW_NODES, MOST_SECONDS / 10)
        return Reopened(chain, [*built.miss_columns, *built.lack_columns.values()], counts, search)

    def _relaxed(self, problem: HourlyProblem) -> tuple[Relaxed, Floats]:
        """At its own heads; and the duals of the rows at the plan's."""
        periods = problem.periods
        storages = problem.planned_starts[: len(periods.figures), : len(self._study.plants)]
        runs = [Running.standing(house, periods, storages) for house in periods.fleet.houses]
        self._solver.forget()
        built, houses = self._with_commitment(problem, self._starts(problem.planned_starts), runs, 0.0)
        primal, dual = self._evenest(problem, built)
        row_duals = dual[built.chain.lp.width :]
        self._prices = -np.array([dual[step.positions["energy"][:, 0]] for step in built.chain.steps[: self._count]])
        moves = any(plant.depends_on_start or plant.tailwater for plant in self._study.plants)
        relaxed, lakes = Relaxed(built, houses, primal), self._study.reservoirs
        for n in range(RELAXED_ROUNDS if moves else 0):
            before = primal
            if n:
                primal = self._nearby(problem, relaxed.built, primal, CLEAR_GAIN)
            runs = [house.spread(primal) for house in relaxed.houses]
            relaxed = self._commitment(problem, relaxed.built, primal, runs, 0.0, primal)
            at = np.array([step.positions["start"] for step in built.chain.steps])
            if (
                n
                and (np.abs(primal[at] - before[at]) <= NEAR_ENOUGH * np.ptp(self._study.stock_ranges, axis=0))[
                    :, lakes
                ].all()
            ):
                break
        return relaxed, row_duals

    def _worth(self, problem: HourlyProblem, relaxed: Relaxed) -> float:
        """Of the units' energy, at a typical price. If they hardly run, that of a tenth of what they could give."""
        hours = problem.periods.timetable.hours
        runs = [house.run for house in relaxed.houses if not house.run.house.pumps]
        made = sum(float(self._generation(relaxed.built, relaxed.anchor, run) @ hours) for run in runs)
        least = 0.1 * hours.sum() * sum(unit.most for unit in self._study.units)
        return max(made, least) * self._dispatcher.typical_price

    def _chosen(self, problem: HourlyProblem, relaxed: Relaxed, worth: float, seconds: float) -> tuple[Floats, float]:
        """The solution, and the most by which another could be better. Raises FixesUnmet."""
        built = relaxed.built
        share = _closeness(relaxed.houses)
        search = Search(share * worth / 2, MOST_NODES, seconds * max(self._count / A_WEEK, 1))
        exact, primal = self._meeting_fixes(problem, built, self._steered(problem, relaxed, share / 4), search)
        primal = primal[: built.chain.lp.width]
        ideal = objective_of(built.chain, self._meeting_fixes(problem, built, built.chain, plain=True)[1])
        return primal, max(min(ideal - objective_of(built.chain, primal), exact.gap + share * worth / 2), 0.0)

    def _meeting_fixes(
        self, problem: HourlyProblem, built: Built, chain: Chain, search: Search | None = None, plain: bool = False
    ) -> tuple[Chain, Floats]:
        """The chain held to its choices, and its columns. A fix that is nearly met may be met at other heads."""
        solve = partial(self._solver.solve, in_series=not plain)
        try:
            exact, primal, _ = chain.chosen(solve, search)
        except SolveFailed:
            if not built.gap_columns:
                raise
            gaps = self._gaps(chain, built.gap_columns)
            if any(gap > NEARLY * held.figure for gap, held in zip(gaps, problem.held, strict=True)):
                raise FixesUnmet(gaps) from None
            chain = chain.copy()
            _, cost, _, upper = chain.lp.parts
            for gap, columns in zip(gaps, built.gap_columns, strict=True):
                upper[columns], cost[columns] = gap * (1 + 1e-6), 100 * self._study.imbalance_cost
            exact, primal, _ = chain.chosen(solve, search)
        return exact, primal[: chain.lp.width]

    def _loaded(
        self, problem: HourlyProblem, built: Built, primal: Floats, runs: list[Running], row_duals: Floats
    ) -> Solved:
        """Raises SolveFailed or FixesUnmet if those units cannot be run."""
        periods = problem.periods
        straight = np.zeros((len(runs), len(periods.figures)), bool)
        starts, runs = self._own(problem, built, primal, runs)
        for n in range(LOADING_ROUNDS):
            more, built = self._begun(problem, starts, held=n + 1 == LOADING_ROUNDS)
            loadings = [
                add_loading(more, run, periods.timetable.hours, own) for run, own in zip(runs, straight, strict=True)
            ]
            lacking = add_houses(more, periods, runs, [each.sums for each in loadings])
            built = replace(built, chain=more.extended(), lack_columns=lacking)
            gain = LEAST_GAIN * STIFFENING ** min(n, 9)
            chain = self._nudged(problem, built.chain, [each.nudges for each in loadings], gain)
            self._add_head_costs(problem, chain, starts, runs)
            chain = with_changes(chain, iter([*self._moves(chain, primal, gain), *self._swings(chain, LEAST_GAIN / 2)]))
            self._solver.forget()
            primal = self._meeting_fixes(problem, built, chain)[1][: built.chain.lp.width]
            straight |= [each.wasteful(primal, built.chain.lp.parts[3]) for each in loadings]
            used, (starts, runs) = (
                starts,
                self._own(problem, built, primal, [each.running(primal) for each in loadings]),
            )
            error = max(self._error(problem, built, primal, run) for run in runs)
            if error <= SETTLED and all(map(same_heads, used, starts)):
                break
        if error > USABLE:
            raise SolveFailed("The units' loads do not settle at their own heads")
        gaps = [float(primal[columns].max()) for columns in built.gap_columns]
        if any(gap > USABLE * held.figure + 1e-7 for gap, held in zip(gaps, problem.held, strict=True)):
            raise FixesUnmet(gaps)
        self._last = primal
        return self._read(built, primal, runs, row_duals)

    def _error(self, problem: HourlyProblem, built: Built, primal: Floats, run: Running) -> float:
        if run.house.pumps:
            return run.astray
        made, true = self._generation(built, primal, run), run.mw.sum(axis=0)
        out = np.maximum(np.abs(made - true), made - run.most_generation(problem.periods))
        return max(run.astray, float(out.max()) / sum(unit.most for unit in run.house.units))

    def _read(self, built: Built, primal: Floats, runs: list[Running], row_duals: Floats) -> Solved:
        lp = built.chain.lp
        solved = read_solved(built, primal, np.concatenate([np.zeros(lp.width), row_duals]), 0.0)
        for run in (run for run in runs if not run.house.pumps):
            for dispatch, mw in zip(solved.dispatches, self._generation(built, primal, run), strict=False):
                dispatch.generation[run.house.owner] = mw if abs(mw) > 1e-9 else 0.0
        weights = np.array([step.weight for step in built.chain.steps[: runs[0].flows.shape[1]]])
        starts = sum(float(weights @ run.start_costs) for run in runs)
        lacking = {key: float(primal[column]) for key, column in built.lack_columns.items()}
        return replace(solved, objective=solved.objective - starts, runs=runs, lacking=lacking)
