"""The basis that a batch starts from: one that was kept, or else the slacks'. Compiled by Numba."""

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.lp.basis import Work, rest
from hydrodss.lp.compiling import compiled, each, inlined
from hydrodss.lp.dual import break_ties
from hydrodss.lp.factoring import Order, factor
from hydrodss.lp.pool import CutPool, add_row, remove_cuts
from hydrodss.lp.primal import price
from hydrodss.lp.structs import Struct


class Kept(Struct):
    """A `Basis`. The simplex starts from it, and writes its last one here."""

    is_given: bool
    sides: Ints
    norms: Floats
    cuts: Floats
    cut_count: int


@inlined
def is_free(w: Work, j: int) -> bool:
    return np.isinf(w.lower[j]) and np.isinf(w.upper[j])


@compiled
def hold(w: Work, cuts: CutPool, c: int) -> None:
    """The cut binds, unless it is already in."""
    for n in each(0, w.matrix.height - w.matrix.own_height):
        if cuts.held[n] == c:
            return
    slack = add_row(w, cuts, c)
    w.basic[slack], w.way[slack] = -1, -1.0


@compiled
def nearest_cut(cuts: CutPool, kept: Kept, n: int) -> int:
    apart = cuts.excess
    for c in each(0, cuts.count):
        apart[c] = 0.0
    for k in each(0, cuts.width):
        coefficient = kept.cuts[n * cuts.width + k]
        for c in range(cuts.count):
            apart[c] += abs(cuts.coefficients[k * cuts.count + c] - coefficient)
    nearest = 0
    for c in each(0, cuts.count):
        if apart[c] <= apart[nearest]:
            nearest = c
    return nearest


@compiled
def mark_kept(w: Work, cuts: CutPool, kept: Kept) -> None:
    for j in each(0, w.matrix.width + w.matrix.own_height):
        w.basic[j] = 0 if kept.sides[j] == 0 or is_free(w, j) else -1
        w.way[j], w.norms[j] = -kept.sides[j], kept.norms[j]
    for n in each(0, kept.cut_count):
        hold(w, cuts, nearest_cut(cuts, kept, n))


@compiled
def mark_cold(w: Work, cuts: CutPool) -> None:
    """Only the free variables join the basis, as all must. They may take any row that has a bound."""
    a = w.matrix
    for j in each(0, a.width + a.own_height):
        w.basic[j], w.way[j], w.norms[j] = 0 if is_free(w, j) else -1, 1.0, 1.0
    for k in each(0, cuts.width):  # each column has its latest cut, so that the LP is bounded from the first
        for c in range(cuts.count - 1, -1, -1):
            if cuts.coefficients[k * cuts.count + c] != 0:
                if a.ends[cuts.columns[k]] == a.starts[cuts.columns[k] + 1] - cuts.slots:
                    hold(w, cuts, c)
                break


@compiled
def start(w: Work, cuts: CutPool, order: Order, kept: Kept) -> bool:
    """False if no basis could be made. A kept one is used only once."""
    a = w.matrix
    remove_cuts(w, cuts)
    if kept.is_given:
        mark_kept(w, cuts, kept)
    else:
        mark_cold(w, cuts)
    kept.is_given = False
    for j in each(0, a.width + a.height):
        w.x[j] = w.reduced[j] = 0.0
    if not factor(w, order):
        return False
    price(w)
    for j in each(0, a.width + a.height):
        if w.basic[j] >= 0:
            w.way[j] = 0.0
        elif is_free(w, j):
            return False
        else:
            rest(w, j, w.reduced[j] > 0 if abs(w.reduced[j]) > 1e-9 else w.way[j] >= 0)
    break_ties(w)
    return True


@compiled
def keep(w: Work, cuts: CutPool, kept: Kept) -> int:
    """Returns the number of cuts that bind."""
    a, count = w.matrix, 0
    for j in each(0, a.width + a.own_height):
        kept.sides[j] = 0 if w.basic[j] >= 0 else 1 if w.way[j] < 0 else -1
        kept.norms[j] = w.norms[j] if w.basic[j] >= 0 else 1.0
    for n in each(0, a.height - a.own_height):
        if w.basic[a.width + a.own_height + n] < 0:
            for k in each(0, cuts.width):
                kept.cuts[count * cuts.width + k] = cuts.coefficients[k * cuts.count + cuts.held[n]]
            count += 1
    return count
