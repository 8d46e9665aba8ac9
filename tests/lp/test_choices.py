"""Branch and bound in the compiled simplex, and HiGHS's mixed-integer solver, against trying every choice."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from pytest import approx

from hydrodss.lp.choosing import solve_choosing
from hydrodss.lp.highs import solve_with_highs
from hydrodss.lp.kernel import solve_with_kernel, try_kernel
from hydrodss.lp.program import Batch, Choices, LinearProgram, Member, SolveFailed

LINE = [Member(column, column, is_share=True) for column in range(5)]
EITHER = [Member(5, 0), Member(6, 2)]
IN_ORDER = [Member(7, 0, from_upper=True), Member(8, 2)]


def random_lp(seed):
    """Five shares add up to 1, and three more rows tie all the columns together. Zero but for one share meets them."""
    random = np.random.default_rng(seed)
    matrix = np.vstack([np.arange(9) < 5, random.normal(size=(3, 9))])
    rows, columns = np.nonzero(matrix)
    lower = np.concatenate([np.zeros(9), [1], matrix[1:, 2] - 0.3])
    upper = np.concatenate([np.full(5, np.inf), np.full(4, 2.0), [1], matrix[1:, 2] + 0.3])
    return LinearProgram.of(rows, columns, matrix[rows, columns], random.normal(size=9), lower, upper)


def by_trying_all(lp):
    costs = []
    for first, barred, is_full in product(range(4), (5, 6), (True, False)):
        held = replace(lp, data=lp.data.copy())
        _, _, lower, upper = held.parts
        upper[[*range(first), *range(first + 2, 5), barred]] = 0
        if is_full:
            lower[7] = upper[7]
        else:
            upper[8] = 0
        try:
            costs.append(solve_with_highs(Batch.single(held)).objective[0])
        except SolveFailed:
            costs.append(np.inf)
    return min(costs)


@pytest.mark.parametrize("seed", range(12))
def test_both_solvers_make_the_best_choices(seed):
    lp, choices = random_lp(seed), Choices.of([LINE, EITHER, IN_ORDER])
    best = by_trying_all(lp)
    for solve in (try_kernel, solve_choosing):
        answers = solve(replace(Batch.single(lp), choices=choices))
        assert answers.objective[0] == approx(best, abs=1e-7)
        assert not choices.broken(lp, answers.primal[0]).any()


@pytest.mark.parametrize(("count", "is_handed_over"), [(13, False), (19, True)])
def test_a_long_search_still_ends_at_the_best(count, is_handed_over):
    """A knapsack whose items are each wholly in or out, and worth their weight, so that no bound cuts the search.

    The weights are even and the room is odd, so it is never filled.
    """
    weights = 2.0 * np.random.default_rng(0).integers(100, 200, count)
    room = weights.sum() // 4 * 2 + 1
    matrix = np.vstack([np.tile(np.eye(count), 2), np.pad(weights, (0, count))])
    rows, columns = np.nonzero(matrix)
    lower, upper = np.r_[np.zeros(2 * count), np.ones(count), 0], np.r_[np.ones(3 * count), room]
    lp = LinearProgram.of(rows, columns, matrix[rows, columns], -matrix[-1], lower, upper)
    batch = replace(Batch.single(lp), choices=Choices.of([[Member(n, 0), Member(count + n, 2)] for n in range(count)]))
    loads = {0.0}
    for weight in weights:
        loads |= {load + weight for load in loads if load + weight <= room}
    assert np.isnan(try_kernel(batch).objective[0]) == is_handed_over
    assert -solve_with_kernel(batch).objective[0] == approx(max(loads), abs=1e-6)
