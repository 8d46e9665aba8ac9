"""Cuts, which stay outside the LP until one is violated. Compiled by Numba."""

from hydrodss.arrays import Floats, Ints
from hydrodss.lp.basis import STALE, Work, suspect
from hydrodss.lp.compiling import compiled, each
from hydrodss.lp.inverse import add_place, add_to_new_row, has_room
from hydrodss.lp.structs import Struct


class CutPool(Struct):
    width: int
    count: int
    columns: Ints
    coefficients: Floats  # [column, cut]
    upper: Floats
    slack: float  # by which a cut may stay violated
    slots: int  # the most that the LP has room for
    held: Ints  # those that are in it, as its last rows
    excess: Floats  # scratch


@compiled
def worst_cut(w: Work, cuts: CutPool) -> int:
    """The one that x violates most, or -1."""
    count, excess = cuts.count, cuts.excess
    for c in range(count):
        excess[c] = -cuts.upper[c]
    for k in each(0, cuts.width):
        x = w.x[cuts.columns[k]]
        if x != 0:
            for c in range(count):
                excess[c] += x * cuts.coefficients[k * count + c]
    worst, most, violated = -1, cuts.slack, 0
    for c in range(count):  # a count vectorises, and often there is none
        violated += excess[c] > most
    if violated:
        for c in range(count):
            if excess[c] > most:
                worst, most = c, excess[c]
    return worst


@compiled
def remove_cuts(w: Work, cuts: CutPool) -> None:
    a = w.matrix
    for k in each(a.row_starts[a.own_height], a.row_starts[a.height]):
        a.ends[a.row_columns[k]] -= 1
    for i in each(a.own_height, a.height):
        w.residual[i] = 0.0
    a.height = a.own_height


@compiled
def add_row(w: Work, cuts: CutPool, c: int) -> int:
    """Cut c becomes the matrix's last row. Returns its slack."""
    a = w.matrix
    i, end = a.height, a.row_starts[a.height]
    for k in each(0, cuts.width):
        j, entry = cuts.columns[k], cuts.coefficients[k * cuts.count + c]
        if entry != 0:
            a.rows[a.ends[j]], a.entries[a.ends[j]] = i, entry
            a.ends[j] += 1
            a.row_columns[end], a.row_entries[end] = j, entry
            end += 1
    a.runs[i], a.row_starts[i + 1], a.height = end, end, i + 1
    cuts.held[i - a.own_height] = c
    w.upper[a.width + i] = cuts.upper[c]
    return a.width + i


@compiled
def bring_in_worst_cut(w: Work, cuts: CutPool) -> bool:
    """False if none is violated. Its slack is basic, so the duals stay as they are, and the inverse gains a row."""
    c = worst_cut(w, cuts)
    if c < 0:
        return False
    a, at = w.matrix, w.matrix.height
    slack = add_row(w, cuts, c)
    add_place(w.inverse, at)
    activity = 0.0
    for k in each(a.row_starts[at], a.row_starts[at + 1]):
        j = a.row_columns[k]
        activity += a.row_entries[k] * w.x[j]
        if w.basic[j] >= 0:
            add_to_new_row(w.inverse, at, w.basic[j], a.row_entries[k])
    w.x[slack], w.norms[slack], w.basic[slack], w.basis[at] = activity, 1.0, at, slack
    w.reduced[slack] = w.way[slack] = w.residual[at] = 0.0
    w.is_suspect[at] = False
    suspect(w, at)
    if a.height == a.own_height + cuts.slots or not has_room(w.inverse):
        w.wear = STALE
    return True


@compiled
def drop_loose_cuts(w: Work, cuts: CutPool) -> None:
    """Those whose slacks are basic. The basis must then be factored."""
    a = w.matrix
    held = a.height - a.own_height
    remove_cuts(w, cuts)
    for n in each(0, held):
        old = a.width + a.own_height + n
        if w.basic[old] < 0:
            new = add_row(w, cuts, cuts.held[n])
            w.x[new], w.reduced[new], w.way[new], w.basic[new] = w.x[old], w.reduced[old], w.way[old], -1
