"""One LP, solved from the basis of the one before. Compiled by Numba.

The dual simplex first restores feasibility, bringing cuts in as they are violated. The primal simplex then works
with the true costs. Every answer is verified against the LP's own numbers.
"""

from hydrodss.lp.basis import FAILED, OPTIMAL, PIVOTED, VERIFIED, Work, absorb_residual
from hydrodss.lp.compiling import compiled, each, inlined
from hydrodss.lp.dual import break_ties, dual_step, steepest_infeasibility
from hydrodss.lp.factoring import Order, factor
from hydrodss.lp.matrix import measure_residual
from hydrodss.lp.pool import CutPool, bring_in_worst_cut, drop_loose_cuts
from hydrodss.lp.primal import most_gainful, price, primal_step

STALL = 64  # steps, after which ties are broken
FACTORING = 25  # the work of factoring, for each step of the inverse, in units of wear


@inlined
def is_worn(w: Work) -> bool:
    """Once its updates have cost as much as factoring does, a fresh inverse is cheaper."""
    return w.wear > FACTORING * (w.fresh_steps + 8)


@compiled
def verified(w: Work) -> bool:
    """Whether x meets every row and bound, and no reduced cost pulls it from where it is."""
    faults = 0
    for j in range(w.matrix.width + w.matrix.height):
        x, reduced = w.x[j], w.reduced[j]
        inside = (x >= w.lower[j] - VERIFIED) & (x <= w.upper[j] + VERIFIED)
        faults += ~inside | (~(reduced <= VERIFIED) & (x > w.lower[j])) | ((reduced < -VERIFIED) & (x < w.upper[j]))
    return faults == 0 and measure_residual(w.matrix, w.x, w.residual) <= VERIFIED


@compiled
def optimise(w: Work, cuts: CutPool, order: Order) -> int:
    a = w.matrix
    is_primal = cuts_hold = False
    for steps in each(1, 100 + 25 * a.height + 2 * a.width + 4 * cuts.count):
        if is_worn(w):
            drop_loose_cuts(w, cuts)
            if not factor(w, order):
                break
        if w.moved:
            absorb_residual(w)
        outcome = PIVOTED
        chosen = most_gainful(w) if is_primal else steepest_infeasibility(w)
        if chosen >= 0:
            if not is_primal and steps % STALL == 0:
                break_ties(w)
            outcome, cuts_hold = primal_step(w, chosen) if is_primal else dual_step(w, chosen), False
        elif is_primal:
            if w.priced and cuts_hold:
                return OPTIMAL if verified(w) else FAILED
            is_primal = False
        elif not bring_in_worst_cut(w, cuts):
            # A case that shares the last one's optimal basis needs neither a pivot nor pricing.
            if not w.priced:
                price(w)
            if not w.priced:
                break
            is_primal = cuts_hold = True
        if outcome != PIVOTED:
            return outcome
    return FAILED
