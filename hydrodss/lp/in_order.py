"""Of an LP's best solutions, the best by further objectives, each among those that the ones before it leave.

By complementary slackness, a solution is as good as the best if every variable and row that has a dual stays where it
is. So after each objective those are held, and the next moves only the rest.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import clarabel
import numpy as np
from scipy import sparse

from hydrodss.arrays import Flags, Floats, Ints
from hydrodss.lp.choosing import SolveOne
from hydrodss.lp.program import LinearProgram, SolveFailed

NO_DUAL = 1e-9  # these are on an LP whose numbers are near 1
DUST = 1e-7  # what an interior point leaves of a move that is none
ACCURACY = 1e-11
CUTS_AT_ONCE = 150


@dataclass(frozen=True, eq=False)
class Linear:
    cost: Floats


@dataclass(frozen=True, eq=False)
class Distances:
    """Σ up × max(d, 0) + down × max(−d, 0), where d = terms · x − base."""

    terms: sparse.csr_array
    base: Floats
    up: Floats
    down: Floats


@dataclass(frozen=True, eq=False)
class Squares:
    """Σ weight × (x[column] − base)², and any `cost` · x. It is strictly convex, so it settles those columns."""

    columns: Ints
    base: Floats
    weights: Floats
    cost: Floats | None = None


Objective = Linear | Distances | Squares


def best_in_order(
    lp: LinearProgram, primal: Floats, dual: Floats, objectives: Iterable[Objective], solve: SolveOne
) -> Floats:
    """The value of each variable, rows included. It starts from any solution, and the duals that are to hold that."""
    face = _Face(lp, primal[: lp.width], solve)
    face.hold(np.abs(dual) > NO_DUAL)
    whole = face.matrix
    for objective in objectives:
        face.minimise(objective)
    x = face.x[: lp.width]
    return np.concatenate([x, whole @ x])


class _Face:
    """A solution, and how far each variable may still move from it. No move at all is always allowed."""

    def __init__(self, lp: LinearProgram, x: Floats, solve: SolveOne) -> None:
        entries, _, lower, upper = lp.parts
        self.matrix = sparse.csr_array((entries, (lp.rows, lp.columns)), (lp.height, lp.width))
        self.matrix.eliminate_zeros()
        self.x = x.copy()
        now = np.concatenate([x, self.matrix @ x])
        self._room = np.array([np.minimum(lower - now, 0), np.maximum(upper - now, 0)])  # columns, then rows
        self._room[:, lower == upper] = 0
        self._solve = solve
        self._cuts = lp.cuts

    def hold(self, which: Flags | Ints) -> None:
        self._room[:, which] = 0

    def minimise(self, objective: Objective) -> None:
        if isinstance(objective, Linear):
            self._move(objective.cost)
        elif isinstance(objective, Distances):
            self._approach(objective)
        elif (free := self._is_free[objective.columns]).any():
            # The interior point is only near the face, so the simplex method goes there.
            columns = objective.columns[free]
            aim = self.x[columns] + self._least_squares(objective)[columns]
            terms = sparse.eye_array(len(self.x), format="csr")[columns]
            self._approach(Distances(terms, aim, np.ones(len(aim)), np.ones(len(aim))))
            self.hold(columns)

    @property
    def _is_free(self) -> Flags:
        return self._room[0] < self._room[1]

    def _loose_cuts(self, variables: Ints) -> Flags:
        """Which of those variables are cuts, and are not held."""
        return np.isin(variables, len(self.x) + self._cuts) & np.isinf(self._room[0, variables])

    def _free_part(self) -> tuple[sparse.csr_array, Ints]:
        """The matrix of the columns that can move and their rows, and which variables those are."""
        width = len(self.x)
        columns = np.flatnonzero(self._is_free[:width])
        part = self.matrix[:, columns]
        rows = np.flatnonzero(np.diff(part.indptr))
        return part[rows], np.concatenate([columns, width + rows])

    def _move(self, cost: Floats) -> None:
        part, variables = self._free_part()
        columns = variables[: part.shape[1]]
        cost = np.pad(cost, (0, len(self.x) - len(cost)))[columns]
        if not cost.any():
            return
        at = part.tocoo()
        lower, upper = self._room[:, variables]
        cuts = np.flatnonzero(self._loose_cuts(variables)) - len(columns)
        answers = self._solve(replace(LinearProgram.of(at.row, at.col, at.data, cost, lower, upper), cuts=cuts))
        moves = np.clip(answers.primal[0], lower, upper)
        self.x[columns] += moves[: len(columns)]
        self._room[:, variables] -= moves
        self.hold(variables[np.abs(answers.dual[0]) > NO_DUAL])

    def _approach(self, distances: Distances) -> None:
        """Each distance gets a row, terms − up + down = base, and those two columns."""
        width, own = len(self.x), distances.terms.shape[1]
        moving = np.flatnonzero(abs(distances.terms) @ self._is_free[:own])
        count = len(moving)
        if not count:
            return
        terms = distances.terms[moving]
        d = terms @ self.x[:own] - distances.base[moving]
        terms.resize(count, width)
        one = sparse.eye_array(count)
        self.matrix = sparse.block_array([[self.matrix, None, None], [terms, -one, one]], format="csr")
        added = np.maximum(np.concatenate([d, -d]), 0)
        self.x = np.concatenate([self.x, added])
        room = np.array([-added, np.full(2 * count, np.inf)])
        self._room = np.hstack([self._room[:, :width], room, self._room[:, width:], np.zeros((2, count))])
        self._move(np.concatenate([np.zeros(width), distances.up[moving], distances.down[moving]]))

    def _least_squares(self, squares: Squares) -> Floats:
        """Each column's move."""
        part, variables = self._free_part()
        columns = variables[: part.shape[1]]
        curvature, slope = np.zeros((2, len(self.x)))
        curvature[squares.columns] = 2 * squares.weights
        slope[squares.columns] = 2 * squares.weights * (self.x[squares.columns] - squares.base)
        if squares.cost is not None:
            slope[: len(squares.cost)] += squares.cost
        size = max(curvature[columns].max(), 1e-3 * np.abs(slope[columns]).max())
        lower, upper = self._room[:, variables]
        every = sparse.vstack([sparse.eye_array(len(columns)), part], format="csr")
        # Few of the many cuts bind, so it starts from the nearest, and takes in those that it breaks.
        cuts = np.flatnonzero(self._loose_cuts(variables))
        left_out = np.zeros(len(variables), bool)
        left_out[cuts[np.argsort(upper[cuts], kind="stable")[CUTS_AT_ONCE:]]] = True
        left_out[cuts[-1 - (every[cuts[::-1]] != 0).argmax(axis=0)] if len(cuts) else cuts] = False
        while True:
            own = np.flatnonzero(~left_out)
            found = _least(curvature[columns] / size, slope[columns] / size, every[own], lower[own], upper[own])
            excess = np.where(left_out, every @ found - upper, 0)
            worst = np.argsort(-excess, kind="stable")[:CUTS_AT_ONCE]
            if excess[worst[0]] <= NO_DUAL:
                break
            left_out[worst[excess[worst] > 0]] = False
        for exact in (0.0, lower[: len(columns)], upper[: len(columns)]):
            found = np.where(np.abs(found - exact) < DUST, exact, found)
        moves = np.zeros(len(self.x))
        moves[columns] = found
        return moves


def _least(curvature: Floats, slope: Floats, rows: sparse.csr_array, lower: Floats, upper: Floats) -> Floats:
    """The x that minimises Σ curvature × x² / 2 + slope · x, with rows · x within those bounds."""
    held = lower == upper
    below, above = ~held & np.isfinite(lower), ~held & np.isfinite(upper)
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = ACCURACY
    solution = clarabel.DefaultSolver(
        sparse.diags_array(curvature, format="csc"),
        slope,
        sparse.vstack([rows[held], -rows[below], rows[above]], format="csc"),
        np.concatenate([upper[held], -lower[below], upper[above]]),
        [clarabel.ZeroConeT(int(held.sum())), clarabel.NonnegativeConeT(int(below.sum() + above.sum()))],
        settings,
    ).solve()
    if solution.status not in (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved):
        raise SolveFailed(f"Clarabel reports '{solution.status}'")
    return np.array(solution.x)
