"""Branch and bound over an LP's `Choices`, depth first. Compiled by Numba.

A branch only moves bounds, so the dual simplex goes on from the basis that it has.
"""

import numpy as np

from hydrodss.arrays import Flags, Floats, Ints
from hydrodss.lp.basis import Work, follow_bound
from hydrodss.lp.compiling import compiled, each
from hydrodss.lp.program import IN_USE
from hydrodss.lp.structs import Struct


class Tree(Struct):
    """The choices, as `Choices` has them, and the branches that lead to the present LP."""

    count: int
    starts: Ints
    columns: Ints
    ranks: Ints
    from_upper: Flags
    depth: int
    choice: Ints  # [depth]: a branch bars the members of its choice that lie on its side of its rank
    rank: Ints
    side: Ints
    is_second: Flags
    bound: Floats  # the cost before the branch, which nothing under it can beat
    emptied: Ints  # [column]: how many branches hold it at its lower bound
    filled: Ints  # and at its upper one
    lower: Floats  # its own bounds, while any does
    upper: Floats

    @classmethod
    def of(cls, width: int) -> "Tree":
        deepest = 2 * width + 1  # each branch bars at least one more member
        by_depth = {name: np.zeros(deepest) for name in ("choice", "rank", "side", "is_second", "bound")}
        return cls(**by_depth, **{name: np.zeros(width) for name in ("emptied", "filled", "lower", "upper")})


@compiled
def find_branch(w: Work, tree: Tree, cost: float) -> bool:
    """On the first choice that x breaks, at the centre of what it uses. The side that it uses less is barred first."""
    for choice in each(0, tree.count):
        lowest, highest, total, moment = 1 << 30, -1, 0.0, 0.0
        for m in each(tree.starts[choice], tree.starts[choice + 1]):
            j = tree.columns[m]
            used = w.upper[j] - w.x[j] if tree.from_upper[m] else w.x[j] - w.lower[j]
            if used > IN_USE and not (tree.filled[j] if tree.from_upper[m] else tree.emptied[j]):
                lowest, highest = min(lowest, tree.ranks[m]), max(highest, tree.ranks[m])
                total += used
                moment += used * tree.ranks[m]
        if highest - lowest > 1:
            depth, rank = tree.depth, min(max(round(moment / total), lowest + 1), highest - 1)
            tree.choice[depth], tree.rank[depth], tree.bound[depth] = choice, rank, cost
            tree.side[depth], tree.is_second[depth] = 1 if moment / total <= rank else -1, False
            tree.depth += 1
            return True
    return False


@compiled
def bar(w: Work, tree: Tree, count: int) -> bool:
    """Take the deepest branch with a `count` of 1, or leave it with -1. Whether every variable still has room."""
    last, possible = tree.depth - 1, True
    for m in each(tree.starts[tree.choice[last]], tree.starts[tree.choice[last] + 1]):
        if tree.side[last] * (tree.ranks[m] - tree.rank[last]) > 0:
            j = tree.columns[m]
            if tree.emptied[j] + tree.filled[j] == 0:
                tree.lower[j], tree.upper[j] = w.lower[j], w.upper[j]
            (tree.filled if tree.from_upper[m] else tree.emptied)[j] += count
            w.upper[j] = tree.lower[j] if tree.emptied[j] else tree.upper[j]
            w.lower[j] = tree.upper[j] if tree.filled[j] else tree.lower[j]
            possible &= w.lower[j] <= w.upper[j]
            follow_bound(w, j)
    return possible


@compiled
def next_branch(w: Work, tree: Tree, to_beat: float) -> bool:
    """Back to the last branch whose other side may cost less than `to_beat`, and into that side. False if none may."""
    while tree.depth > 0:
        last = tree.depth - 1
        bar(w, tree, -1)
        if tree.is_second[last] or tree.bound[last] >= to_beat:
            tree.depth = last
            continue
        tree.is_second[last] = True
        tree.side[last] *= -1
        if bar(w, tree, 1):
            return True
    return False
