"""Branch and bound in the compiled simplex, and HiGHS's mixed-integer solver, against trying every choice."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from pytest import approx

from hydrodss.lp.choosing import solve_choosing
from hydrodss.lp.highs import solve_with_highs
from hydrodss.lp.kernel import try_kernel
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
