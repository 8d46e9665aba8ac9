"""Solving long LPs with HiGHS. Unlike a step's, they gain from presolve."""

from typing import Any

import highspy
import numpy as np

from hydrodss.arrays import Floats
from hydrodss.dispatch.chain import Chain
from hydrodss.dispatch.solvers.highs import load, run
from hydrodss.dispatch.solvers.lp import LinearProgram, SolveFailed

Status = highspy.HighsModelStatus
DEVEX = 1  # exact edge weights would cost more to set up than a warm start takes


class LongSolver:
    def __init__(self, interior: bool) -> None:
        """With `interior`, an LP that has no basis to start from is solved by the interior point method."""
        self._interior = interior
        self._basis: Any = None

    def forget(self) -> None:
        self._basis = None

    def solve(self, chain: Chain, in_series: bool = False) -> tuple[Floats, Floats]:
        """As `Chain.solve`. An LP `in_series` starts from the last such, whose columns and rows must be its first."""
        scaling = chain.scaling
        highspy.Highs.resetGlobalScheduler(True)
        try:
            solver = load(scaling.apply(chain.lp))
            if in_series and self._basis:
                solver.setOptionValue("simplex_dual_edge_weight_strategy", DEVEX)
                solver.setBasis(_extended(self._basis, chain.lp))
            else:
                solver.setOptionValue("presolve", "on")
                solver.setOptionValue("solver", "ipm" if self._interior else "simplex")
            run(solver)
        finally:
            highspy.Highs.resetGlobalScheduler(True)
        status = solver.getModelStatus()
        if status == Status.kInfeasible:
            raise SolveFailed("HiGHS finds no schedule that is possible")
        if status != Status.kOptimal:
            return chain.solve()
        if in_series:
            self._basis = solver.getBasis()
        solution = solver.getSolution()
        primal = np.concatenate([solution.col_value, solution.row_value])
        dual = np.concatenate([solution.col_dual, solution.row_dual])
        return primal * scaling.sizes, -dual * scaling.money / scaling.sizes


def _extended(basis: Any, lp: LinearProgram) -> Any:
    """New columns stand at zero, and new rows are basic."""
    columns = basis.col_status
    rows = basis.row_status
    basis.col_status = columns + [highspy.HighsBasisStatus.kLower] * (lp.width - len(columns))
    basis.row_status = rows + [highspy.HighsBasisStatus.kBasic] * (lp.height - len(rows))
    return basis
