"""Solving a batch with HiGHS, each case from the basis of the one before."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace

import highspy
import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.lp.program import Answers, Batch, LinearProgram, Rows, SolveFailed
from hydrodss.progress import Cancelled

TOLERANCE = 1e-9  # on an LP scaled so that its numbers are near 1
# Tried in turn, from cold, when a solve fails.
RETRIES: tuple[dict[str, str | float], ...] = (
    {"presolve": "on"},
    {"presolve": "on", "solver": "ipm"},
    {"presolve": "on", "primal_feasibility_tolerance": 1e-7, "dual_feasibility_tolerance": 1e-7},
)
CUTS_AT_ONCE = 8
NO_CUTS = Rows(np.zeros(0, np.int64), np.zeros((0, 0)), np.zeros(0))
LONG_ROWS = 1000  # a smaller LP ends too soon to be worth asking at each pivot
_must_stop: ContextVar[Callable[[], bool] | None] = ContextVar("must_stop", default=None)


@contextmanager
def heeding(must_stop: Callable[[], bool]) -> Iterator[None]:
    """Meanwhile this thread's solves raise Cancelled once it says so, even half-way through a long one."""
    before = _must_stop.set(must_stop)
    try:
        yield
    finally:
        _must_stop.reset(before)


def run(solver: highspy.Highs) -> None:
    must_stop = _must_stop.get()
    if must_stop is None:
        solver.run()
        return
    callbacks = [solver.cbMipInterrupt]
    if solver.getNumRow() > LONG_ROWS:
        callbacks += [solver.cbSimplexInterrupt, solver.cbIpmInterrupt]
    for callback in callbacks:
        callback.subscribe(lambda event: must_stop() and event.interrupt())
    solver.run()
    for callback in callbacks:
        callback.clear()
    if must_stop():
        raise Cancelled


@contextmanager
def own_scheduler() -> Iterator[None]:
    """HiGHS's own worker threads gain nothing on LPs this small, and can deadlock when their owner ends.

    Its scheduler belongs to the calling thread, where other code may have used it, and may again, with more threads.
    """
    highspy.Highs.resetGlobalScheduler(True)
    try:
        yield
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def solve_with_highs(batch: Batch) -> Answers:
    """As plain LPs. `solve_choosing` makes a batch's choices too."""
    with own_scheduler():
        return _solve_cases(batch)


def _solve_cases(batch: Batch) -> Answers:
    lp = batch.lp
    answers = Answers.blank(batch)
    data = lp.data.copy()
    solver = load(lp)
    pool = _Pool(batch.cuts or NO_CUTS, solver)
    updates = [_updater(solver, lp, variants.index) for variants in batch.variants]
    held = [-1] * len(updates)
    pivots = 0
    for n, case in enumerate(batch.cases.tolist()):
        for variants, update, now, before in zip(batch.variants, updates, case, held, strict=True):
            if now != before:
                data[variants.index] = variants.values[now]
                update(data)
        held = case
        pivots += pool.solve()
        solved, in_use = solver, pool.held
        if not _is_optimal(solver):
            solved, in_use = _from_cold(replace(lp, data=data), batch.cuts), np.arange(len(pool.cuts.upper))
        answers.objective[n] = solved.getObjectiveValue()
        if len(batch.watched):
            found = _solution(solved, lp, pool.cuts, in_use)
            if batch.unpriced is not None:
                found[1] -= _duals_for(batch.unpriced, solved, replace(lp, data=data), pool.cuts, in_use)
            answers.primal[n], answers.dual[n] = found[:, batch.watched]
    return replace(answers, pivots=pivots)


class _Pool:
    """Cuts, which HiGHS is given only as they are violated: each that it holds slows every pivot."""

    def __init__(self, cuts: Rows, solver: highspy.Highs) -> None:
        self.cuts = cuts
        self.held = np.zeros(0, np.int64)
        self._solver = solver
        if len(cuts.upper):  # each column has its latest cut, so that the LP is bounded from the first
            self._add(np.unique(len(cuts.upper) - 1 - (cuts.coefficients[::-1] != 0).argmax(axis=0)))

    def solve(self) -> int:
        """Returns the number of pivots."""
        cuts, solver, pivots = self.cuts, self._solver, 0
        while True:
            run(solver)
            pivots += solver.getInfoValue("simplex_iteration_count")[1]
            if len(self.held) == len(cuts.upper) or not _is_optimal(solver):
                return pivots
            excess = cuts.coefficients @ np.array(solver.getSolution().col_value)[cuts.columns] - cuts.upper
            excess[self.held] = 0
            worst = np.argsort(-excess)[:CUTS_AT_ONCE]
            if excess[worst[0]] <= TOLERANCE:
                return pivots
            self._add(worst[excess[worst] > TOLERANCE])

    def _add(self, which: Ints) -> None:
        rows, columns = np.nonzero(self.cuts.coefficients[which])
        starts = np.searchsorted(rows, np.arange(len(which)))
        entries = self.cuts.coefficients[which[rows], columns]
        lower, upper = np.full(len(which), -np.inf), self.cuts.upper[which]
        self._solver.addRows(len(which), lower, upper, len(entries), starts, self.cuts.columns[columns], entries)
        self.held = np.append(self.held, which)


def _solution(solver: highspy.Highs, lp: LinearProgram, cuts: Rows, held: Ints) -> Floats:
    """[value and dual, variable]. All the cuts follow the LP's own rows."""
    solution = solver.getSolution()
    found = np.array([solution.col_value + solution.row_value, solution.col_dual + solution.row_dual])
    own, of_held = np.hsplit(found, [lp.width + lp.height])
    of_cuts = np.array([cuts.coefficients @ own[0, cuts.columns], np.zeros(len(cuts.upper))])
    of_cuts[:, held] = of_held
    return np.hstack([own, of_cuts])


def _duals_for(cost: Floats, solver: highspy.Highs, lp: LinearProgram, cuts: Rows, held: Ints) -> Floats:
    """[variable]: the duals that the solver's basis would have with those costs of the columns."""
    from scipy import sparse
    from scipy.sparse.linalg import spsolve  # HiGHS's own solve with the basis can crash on a trivial LP

    whole = lp.with_rows(replace(cuts, coefficients=cuts.coefficients[held], upper=cuts.upper[held]))
    matrix = sparse.csc_array((whole.parts[0], (whole.rows, whole.columns)), (whole.height, whole.width))
    matrix = sparse.hstack([matrix, -sparse.eye_array(whole.height)], format="csc")
    basis, cost = solver.getBasis(), np.pad(cost, (0, whole.height))
    basic = np.flatnonzero([each == highspy.HighsBasisStatus.kBasic for each in basis.col_status + basis.row_status])
    own, of_held = np.split(cost - spsolve(matrix[:, basic].T, cost[basic]) @ matrix, [lp.width + lp.height])
    return np.concatenate([own, np.bincount(held, of_held, len(cuts.upper))])


def load(lp: LinearProgram) -> highspy.Highs:
    solver = highspy.Highs()
    for option, value in (
        ("output_flag", False),
        ("threads", 1),
        ("presolve", "off"),
        ("primal_feasibility_tolerance", TOLERANCE),
        ("dual_feasibility_tolerance", TOLERANCE),
        ("small_matrix_value", 1e-12),
    ):
        solver.setOptionValue(option, value)
    entries, cost, lower, upper = lp.parts
    model = highspy.HighsLp()
    model.num_col_ = lp.width
    model.num_row_ = lp.height
    model.col_cost_ = cost
    model.col_lower_, model.row_lower_ = np.split(lower, [lp.width])
    model.col_upper_, model.row_upper_ = np.split(upper, [lp.width])
    model.a_matrix_.start_ = lp.column_starts
    model.a_matrix_.index_ = lp.rows
    model.a_matrix_.value_ = entries
    if solver.passModel(model) == highspy.HighsStatus.kError:
        raise SolveFailed("HiGHS refused the LP's numbers")
    return solver


def _is_optimal(solver: highspy.Highs) -> bool:
    return bool(solver.getModelStatus() == highspy.HighsModelStatus.kOptimal)


def _from_cold(lp: LinearProgram, cuts: Rows | None) -> highspy.Highs:
    for options in RETRIES:
        solver = load(lp.with_rows(cuts) if cuts else lp)
        for option, value in options.items():
            solver.setOptionValue(option, value)
        run(solver)
        if _is_optimal(solver):
            return solver
    raise SolveFailed(f"HiGHS reports '{solver.modelStatusToString(solver.getModelStatus())}'")


def _updater(solver: highspy.Highs, lp: LinearProgram, index: Ints) -> Callable[[Floats], None]:
    """A function that hands HiGHS those numbers of the LP's data."""
    costs, lowers, uppers = lp.offsets
    entries = [(int(lp.rows[n]), int(lp.columns[n]), n) for n in index[index < costs]]
    priced = (index[(index >= costs) & (index < lowers)] - costs).astype(np.int32)
    bounded = np.unique((index[index >= lowers] - lowers) % (uppers - lowers)).astype(np.int32)
    columns = bounded[bounded < lp.width]
    rows = bounded[bounded >= lp.width]

    def update(data: Floats) -> None:
        for row, column, n in entries:
            solver.changeCoeff(row, column, data[n])
        if len(priced):
            solver.changeColsCost(len(priced), priced, data[costs + priced])
        if len(columns):
            solver.changeColsBounds(len(columns), columns, data[lowers + columns], data[uppers + columns])
        if len(rows):
            solver.changeRowsBounds(len(rows), rows - lp.width, data[lowers + rows], data[uppers + rows])

    return update
