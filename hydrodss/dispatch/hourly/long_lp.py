"""Solving long LPs with HiGHS. Unlike a step's, they gain from presolve."""

from typing import Any

import highspy
import numpy as np

from hydrodss.lp.choosing import solve_one
from hydrodss.lp.highs import load, own_scheduler, run
from hydrodss.lp.program import Answers, LinearProgram, SolveFailed

Status = highspy.HighsModelStatus
DEVEX = 1  # exact edge weights would cost more to set up than a warm start takes


class LongSolver:
    def __init__(self, interior: bool) -> None:
        """With `interior`, an LP that has no basis to start from is solved by the interior point method."""
        self._interior = interior
        self._basis: Any = None

    def forget(self) -> None:
        self._basis = None

    def solve(self, lp: LinearProgram, in_series: bool = False) -> Answers:
        """An LP `in_series` starts from the last such, whose columns and rows must be its first."""
        with own_scheduler():
            solver = load(lp)
            if in_series and self._basis:
                solver.setOptionValue("simplex_dual_edge_weight_strategy", DEVEX)
                solver.setBasis(_extended(self._basis, lp))
            else:
                solver.setOptionValue("presolve", "on")
                solver.setOptionValue("solver", "ipm" if self._interior else "simplex")
            run(solver)
        status = solver.getModelStatus()
        if status == Status.kInfeasible:
            raise SolveFailed("HiGHS finds no schedule that is possible")
        if status != Status.kOptimal:
            return solve_one(lp)
        if in_series:
            self._basis = solver.getBasis()
        solution = solver.getSolution()
        primal = np.concatenate([solution.col_value, solution.row_value])
        dual = np.concatenate([solution.col_dual, solution.row_dual])
        return Answers(np.array([solver.getObjectiveValue()]), primal[None], dual[None])


def _extended(basis: Any, lp: LinearProgram) -> Any:
    """New columns stand at zero, and new rows are basic."""
    columns = basis.col_status
    rows = basis.row_status
    basis.col_status = columns + [highspy.HighsBasisStatus.kLower] * (lp.width - len(columns))
    basis.row_status = rows + [highspy.HighsBasisStatus.kBasic] * (lp.height - len(rows))
    return basis
