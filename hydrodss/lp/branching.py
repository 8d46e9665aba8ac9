"""Branch and bound over an LP's `Choices`, depth first. Compiled by Numba.

A branch only moves bounds, so the dual simplex goes on from the basis that it has.
"""

from typing import NamedTuple

from hydrodss.arrays import Flags, Floats, Ints
from hydrodss.lp.basis import Work, compiled, follow_bound
from hydrodss.lp.program import IN_USE

CHOICE, RANK, SIDE, TRIED = range(4)  # the columns of a branch


class Tree(NamedTuple):
    """The choices, as `Choices` has them, and the branches that lead to the present LP."""

    starts: Ints
    columns: Ints
    ranks: Ints
    from_upper: Flags
    branches: Ints  # [depth]: a branch bars the members of its choice that lie on SIDE of RANK
    bounds: Floats  # [depth]: the cost before the branch, which nothing under it can beat
    bars: Ints  # [variable, from_upper]: how many branches bar it
    own: Floats  # [variable, lower and upper]: its bounds while none does


@compiled
def in_use(w: Work, tree: Tree, m: int) -> float:
    j = tree.columns[m]
    return w.upper[j] - w.x[j] if tree.from_upper[m] else w.x[j] - w.lower[j]


@compiled
def find_branch(w: Work, tree: Tree, depth: int) -> bool:
    """On the first choice that x breaks, at the centre of what it uses. The side that it uses less is barred first."""
    for choice in range(len(tree.starts) - 1):
        lowest, highest, total, moment = 1 << 30, -1, 0.0, 0.0
        for m in range(tree.starts[choice], tree.starts[choice + 1]):
            used = in_use(w, tree, m)
            if used > IN_USE and not tree.bars[tree.columns[m], int(tree.from_upper[m])]:
                lowest, highest = min(lowest, tree.ranks[m]), max(highest, tree.ranks[m])
                total += used
                moment += used * tree.ranks[m]
        if highest - lowest > 1:
            rank = min(max(round(moment / total), lowest + 1), highest - 1)
            tree.branches[depth, CHOICE] = choice
            tree.branches[depth, RANK] = rank
            tree.branches[depth, SIDE] = 1 if moment / total <= rank else -1
            tree.branches[depth, TRIED] = 0
            return True
    return False


@compiled
def bar(w: Work, tree: Tree, depth: int, count: int) -> tuple[bool, bool]:
    """Take a branch with a `count` of 1, or leave it with -1.

    Returns whether the reduced costs still hold, and whether every variable still has room between its bounds.
    """
    choice, rank, side = tree.branches[depth, CHOICE], tree.branches[depth, RANK], tree.branches[depth, SIDE]
    same_costs = possible = True
    for m in range(tree.starts[choice], tree.starts[choice + 1]):
        if side * (tree.ranks[m] - rank) > 0:
            j = tree.columns[m]
            if tree.bars[j, 0] + tree.bars[j, 1] == 0:
                tree.own[j, 0], tree.own[j, 1] = w.lower[j], w.upper[j]
            tree.bars[j, int(tree.from_upper[m])] += count
            w.upper[j] = tree.own[j, 0 if tree.bars[j, 0] else 1]
            w.lower[j] = tree.own[j, 1 if tree.bars[j, 1] else 0]
            possible &= w.lower[j] <= w.upper[j]
            same_costs &= follow_bound(w, j)
    return same_costs, possible


@compiled
def next_branch(w: Work, tree: Tree, depth: int, to_beat: float) -> tuple[int, bool]:
    """Back to the last branch whose other side may cost less than `to_beat`, and into that side.

    Returns the new depth, which is 0 once the search is over, and whether the reduced costs still hold.
    """
    same_costs = True
    while depth > 0:
        last = depth - 1
        same_costs &= bar(w, tree, last, -1)[0]
        if tree.branches[last, TRIED] or tree.bounds[last] >= to_beat:
            depth = last
            continue
        tree.branches[last, TRIED] = 1
        tree.branches[last, SIDE] *= -1
        holds, possible = bar(w, tree, last, 1)
        same_costs &= holds
        if possible:
            break
    return depth, same_costs
