"""Solving the hourly schedule.

The first round gives every period the head of its step in the plan, so that hours of equal price are worth the same and
the evenest schedule can be chosen. Where head matters, later rounds give each period the head that the last round
left it, and move an outflow only for a clear gain, until the heads are the schedule's own.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.dispatch.additions import Additions
from hydrodss.dispatch.chain import Chain, chain_of
from hydrodss.dispatch.compiled import CompiledStep
from hydrodss.dispatch.conditions import Start, pick
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.dispatch.given import Given
from hydrodss.dispatch.hourly.evenness import SPILLING, evenest, tie_costs, with_changes
from hydrodss.dispatch.hourly.limits import add_held, add_joint_limits, add_kept, add_ramps, hold_sales, open_ponds
from hydrodss.dispatch.hourly.long_lp import LongSolver
from hydrodss.dispatch.hourly.problem import HourlyProblem, outflow
from hydrodss.dispatch.hourly.running import Running
from hydrodss.dispatch.hourly.travel import add_travel
from hydrodss.dispatch.objectives import Change
from hydrodss.dispatch.result import Dispatch
from hydrodss.dispatch.schedule import read_step
from hydrodss.dispatch.ties import TIE_BREAK
from hydrodss.dispatch.value_to_go import Nothing
from hydrodss.lp.choosing import Search
from hydrodss.lp.highs import heeding
from hydrodss.lp.program import SolveFailed
from hydrodss.progress import Monitor
from hydrodss.study.model.plants import Plant

MOST_ROUNDS = 8  # the last holds the storages where they are, so its heads are exact
CLEAR_GAIN = 2e-3  # of what the water earns at its station
STIFFENING = 4.0  # of that, from round to round
HELD_EVERY = 48  # periods
SETTLED = 1e-6  # of a station's flow and its generation
MANY_STORAGES = 12  # with more, the simplex method takes several times as long as the interior point method
TASK = "Scheduling the hours"


class FixesUnmet(Exception):
    """`gaps` says how far each fix is, at worst, from the nearest that can be done."""

    def __init__(self, gaps: list[float]) -> None:
        super().__init__()
        self.gaps = gaps


@dataclass(frozen=True, eq=False)
class Solved:
    dispatches: list[Dispatch]  # of the periods, and then of the rest
    credited: Floats  # by plant: the cms-d still on their way at the end that count toward its storage
    objective: float  # discounted to the first step's end, with all penalties
    at_planned_heads: float  # the first round's objective, which is an exact optimum and so fit to compare
    gap: float = 0.0  # the most by which a better one may exceed the objective
    worth: float = 0.0  # of the units' energy, which that is measured against
    runs: Sequence[Running] = ()
    lacking: Mapping[tuple[int, int, int], float] = field(default_factory=dict)  # MW, as in `Fleet.reserves`


@dataclass(frozen=True, eq=False)
class Built:
    chain: Chain
    credit_columns: dict[int, int]
    gap_columns: list[list[int]]
    miss_columns: list[int]
    lack_columns: Mapping[tuple[int, int, int], int] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Reopened:
    """A solved problem at its own heads, to be solved at other prices."""

    chain: Chain
    penalised: list[int]  # the added columns by which something is missed
    counts: Ints  # [band, period]: the columns of the units that run, or -1
    search: Search | None = None


class _Dispatchers(Dispatcher):
    """For the periods, and for the rest of the step by blocks."""

    def __init__(self, problem: HourlyProblem) -> None:
        super().__init__(problem.periods.study, problem.periods.figures)
        self._problem = problem

    def compiled(self, step: Given, given: Given) -> tuple[CompiledStep, Floats, float]:
        if step.figures is self._problem.periods.rest:
            return self._problem.dispatcher.compiled(step, given)
        return super().compiled(step, given)


class HourlySolver:
    """Solves one problem, with any fixes."""

    def __init__(self, problem: HourlyProblem, monitor: Monitor) -> None:
        self._dispatcher = _Dispatchers(problem)
        self._monitor = monitor
        self._gap = 0.0  # of the last search for the evenest
        self._study = problem.periods.study
        self._figures = [*problem.periods.figures, *filter(None, [problem.periods.rest])]
        self._count, self._committed = len(problem.periods.figures), problem.periods.fleet.plants
        storing = sum(plant.min_storage < plant.max_storage or plant.pond > 0 for plant in self._study.plants)
        self._solver = LongSolver(interior=storing > MANY_STORAGES)

    def solve(self, problem: HourlyProblem) -> Solved:
        """Raises FixesUnmet."""
        with self.heeding():
            return self._solve(problem)

    def heeding(self) -> AbstractContextManager[None]:
        return heeding(lambda: self._monitor.stopping)

    def reopened(self, problem: HourlyProblem, solved: Solved) -> Reopened:
        built = self._build(problem, self._starts(np.array([each.start_stocks[:, 0] for each in solved.dispatches])))
        built.chain.lp.parts[1][:] += TIE_BREAK / SPILLING * tie_costs(built.chain, problem)
        return Reopened(built.chain, built.miss_columns, np.zeros((0, self._count), np.int64))

    def _solve(self, problem: HourlyProblem) -> Solved:
        starts = self._starts(problem.planned_starts)
        self._monitor.advance(TASK, 0.1)
        self._solver.forget()
        built = self._build(problem, starts)
        primal, dual = self._evenest(problem, built)
        gap = self._gap
        first_objective = objective_of(built.chain, primal)
        for n in range(1, MOST_ROUNDS + 1):
            self._monitor.advance(TASK, 0.5 + n / MOST_ROUNDS / 2)
            own = self._starts(np.array([primal[step.positions["start"]] for step in built.chain.steps]))
            if all(map(same_heads, starts, own)):
                break
            starts = own
            built = self._build(problem, starts, held=n == MOST_ROUNDS)
            primal = self._nearby(problem, built, primal, CLEAR_GAIN * STIFFENING ** (n - 1))
        return replace(read_solved(built, primal, dual, first_objective), gap=gap)

    def _starts(self, storages: Floats) -> list[Start]:
        """Periods with the same units in service are worked out together."""
        alike = defaultdict(list)
        for t, f in enumerate(self._figures):
            alike[
                np.concatenate([[f.days, t < self._count], f.availability, f.capacity, f.evaporation]).tobytes()
            ].append(t)
        starts: dict[int, Start] = {}
        for periods in alike.values():
            batch = Start.at(self._study, self._figures[periods[0]], storages[periods])
            for p in self._committed if periods[0] < self._count else ():
                batch.segment_flow[:, p] = batch.segment_hk[:, p] = 0
                batch.segment_flow[:, p, 0], batch.segment_hk[:, p, 0] = _as_one_segment(self._study.plants[p])
            starts |= {t: pick(batch, n) for n, t in enumerate(periods)}
        return [starts[t] for t in range(len(starts))]

    def _build(self, problem: HourlyProblem, starts: list[Start], held: bool = False) -> Built:
        more, built = self._begun(problem, starts, held)
        return replace(built, chain=more.extended())

    def _begun(self, problem: HourlyProblem, starts: list[Start], held: bool = False) -> tuple[Additions, Built]:
        """All but the units. The chain is still without the additions."""
        givens = [
            Given(*parts, Nothing())
            for parts in zip(self._figures, starts, problem.outcomes, problem.levels, strict=True)
        ]
        givens[-1] = replace(givens[-1], to_go=problem.to_go)
        chain = chain_of(self._dispatcher, givens)
        open_ponds(chain, problem.periods)
        hold_sales(chain, problem.periods)
        _, _, lower, upper = chain.lp.parts
        if held:
            plants = [p for p, plant in enumerate(self._study.plants) if plant.depends_on_start and not plant.units]
            for step in chain.steps:
                at = step.positions["start"][plants]
                lower[at] = upper[at] = step.given.start.storage[plants]
        more = Additions(chain)
        credit_columns = add_travel(more, problem)
        add_ramps(more, problem)
        add_joint_limits(more, problem.periods)
        add_kept(more, problem)
        gap_columns = add_held(more, problem)
        misses = [chain.lp.width + n for n, cost in enumerate(more.costs) if cost > 0]
        return more, Built(chain, credit_columns, gap_columns, misses)

    def _evenest(self, problem: HourlyProblem, built: Built) -> tuple[Floats, Floats]:
        """The columns' values, and the duals at the built chain's positions."""
        exact, best, dual = self._best(built.chain, built)
        self._gap = exact.gap
        self._monitor.advance(TASK, 0.3)
        return evenest(exact, problem, best, dual, self._solver.solve)[: exact.lp.width], dual

    def _nearby(self, problem: HourlyProblem, built: Built, anchor: Floats, least_gain: float) -> Floats:
        """The best schedule, if each m³/s by which an outflow leaves the `anchor` costs that share of its worth."""
        chain = built.chain.copy()
        _, cost, _, _ = chain.lp.parts
        cost += TIE_BREAK / SPILLING * tie_costs(chain, problem)
        chain = with_changes(chain, self._moves(chain, anchor, least_gain))
        return self._best(chain, built)[1][: built.chain.lp.width]

    def _moves(self, chain: Chain, anchor: Floats, least_gain: float) -> Iterator[Change]:
        hks = chain.steps[0].given.start.segment_hk[:, 0]
        worths = least_gain * self._dispatcher.typical_price * np.where(hks > 0, hks, hks[hks > 0].min(initial=1))
        for piece in chain.pieces:
            for block, hours in enumerate(piece.given.figures.hours.tolist()):
                for p, worth in enumerate(worths.tolist()):
                    terms = outflow(piece, p, block=block)
                    yield Change(terms, sum(anchor[column] for column in terms), hours * worth, hours * worth)
        # Storages are held likewise now and then. That cuts the LP into short pieces, which makes each pivot cheap.
        for step in chain.steps[HELD_EVERY::HELD_EVERY]:
            for column, worth in zip(step.positions["start"].tolist(), worths.tolist(), strict=False):
                yield Change({column: 1}, anchor[column], 24 * worth, 24 * worth)

    def _best(self, chain: Chain, built: Built) -> tuple[Chain, Floats, Floats]:
        """The chain as it is held to its choices, with its solution and its duals."""
        try:
            return chain.chosen(partial(self._solver.solve, in_series=True))
        except SolveFailed:
            if not built.gap_columns:
                raise
            raise FixesUnmet(self._gaps(chain, built.gap_columns)) from None

    def _gaps(self, chain: Chain, gap_columns: list[list[int]]) -> list[float]:
        loose = chain.copy()
        _, cost, _, upper = loose.lp.parts
        every = np.concatenate(gap_columns)
        cost[:] = 0
        cost[every] = chain.scaling.money / chain.scaling.sizes[every]
        upper[every] = np.inf
        _, primal, _ = loose.chosen(self._solver.solve)
        return [float(primal[columns].max()) for columns in gap_columns]


def _as_one_segment(plant: Plant) -> tuple[float, float]:
    """The most flow and a typical HK. The plant's units make up the difference from that."""
    own = sum(unit.full_flow for unit in plant.units)
    typed = plant.curve.flows.max() if plant.curve_is_typed else plant.row["Max turbine flow"]
    return min(own, typed or own), float(plant.curve.hk(plant.max_storage))


def same_heads(used: Start, own: Start) -> bool:
    evaporated = (
        each.evaporation_intercept + each.evaporation_slope * own.storage[: len(own.segment_hk)] for each in (used, own)
    )
    pairs = [(used.segment_flow, own.segment_flow), (used.segment_hk, own.segment_hk), [x[:, None] for x in evaporated]]
    return all((np.abs(was - now) <= SETTLED * np.abs(now).sum(axis=1, keepdims=True)).all() for was, now in pairs)


def objective_of(chain: Chain, primal: Floats) -> float:
    return float(-chain.lp.parts[1] @ primal)


def read_solved(built: Built, primal: Floats, dual: Floats, first_objective: float) -> Solved:
    """The duals are the first round's, since the later ones' include the cost of moving."""
    lp = built.chain.lp
    _, cost, lower, upper = lp.parts
    primal = np.clip(primal, lower[: lp.width], upper[: lp.width]) + 0.0  # adding zero turns -0.0 into 0.0
    credited = np.zeros(len(built.chain.steps[0].positions["spill"]))
    for p, column in built.credit_columns.items():
        credited[p] = primal[column]
    dispatches = [read_step(step, primal, dual, -cost)[0] for step in built.chain.steps]
    return Solved(dispatches, credited, objective_of(built.chain, primal), first_objective)
