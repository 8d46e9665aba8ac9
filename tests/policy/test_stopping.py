"""Each rule for stopping, and the estimate of the end surface's error, on figures made by hand."""

import numpy as np
import pytest
from pytest import approx

from hydrodss.policy.grid.sampling import STAND_INS, stand_ins
from hydrodss.policy.steady_state import SteadyState
from hydrodss.policy.stopping import CHEAP_WORK, GapClosed, Stalled, Standing, ValuesSettled


def standing(work=10.0, value=100.0, gap=0.0, error=0.0):
    return Standing(work * CHEAP_WORK / 5, value, 100.0, gap, error)


@pytest.mark.parametrize(
    ("now", "closed"),
    [
        (standing(gap=0.007, error=0.002), True),
        (standing(gap=0.009, error=0.003), False),  # sampling error counts against it
        (standing(gap=-0.07, error=0.002), False),  # so does earning more than was promised
        (standing(work=1, gap=0.007), False),  # a cheap run goes on
    ],
)
def test_the_gap_must_be_closed_by_a_standard_error(now, closed):
    assert bool(GapClosed(0.01).stop([now])) == closed


def test_a_stall_is_convergence_only_if_the_gap_is_narrow_or_cuts_cannot_close_it():
    narrow, wide = ([standing(work, gap=gap) for work in (1, 2, 4, 8)] for gap in (0.004, 0.03))
    assert Stalled(concave=True).stop(narrow).converged
    assert not Stalled(concave=True).stop(wide).converged
    assert Stalled(concave=False).stop(wide).converged


def test_a_falling_value_or_a_narrowing_gap_is_no_stall():
    assert not Stalled(concave=True).stop([standing(work, value=100 - work, gap=0.03) for work in (1, 2, 4, 8)])
    assert not Stalled(concave=True).stop([standing(work, gap=0.1 / work) for work in (1, 2, 4, 8)])
    assert not Stalled(concave=True).stop([standing(work, gap=0.03) for work in (4, 5, 6, 7)])


def test_the_next_check_comes_when_the_gap_may_have_closed():
    assert GapClosed(0.01).next_check(standing(work=20, gap=0.0135)) == approx(1.4 * 4 * CHEAP_WORK)
    assert GapClosed(0.01).next_check(standing(work=20, gap=0.5)) == approx(2 * 4 * CHEAP_WORK)


def test_values_settle_only_with_their_slopes():
    rule, before = ValuesSettled(0.01, 0.1, "settled"), np.array([100.0])
    assert rule.stop(before, before + 0.5, 0.05)
    assert not rule.stop(before, before + 0.5, 0.2)
    assert not rule.stop(before, before + 5, 0.05)


STEADY = SteadyState(least_rate=0.1, most_rate=0.995, typical=np.ones(1), weights=np.ones(1))


@pytest.mark.parametrize("rate", [0.3, 0.9, 0.98])
def test_the_error_left_is_the_sum_of_the_moves_to_come(rate):
    errors = 0.02 * rate ** np.arange(5)
    assert STEADY.error((1 + errors)[:, None, None]) == approx(errors[-1], rel=0.05)


def test_a_steady_drift_never_settles_and_jitter_does():
    assert STEADY.error((1 + 0.0005 * np.arange(20))[:, None, None]) > 0.05
    assert STEADY.error((1 + 0.0005 * (np.arange(20) % 2))[:, None, None]) < 0.001


def test_a_few_outcomes_stand_in_for_many_at_points_that_were_not_tried():
    random = np.random.default_rng(1)
    inflow, chance = random.lognormal(0, 0.5, 300), random.dirichlet(np.full(300, 5))

    def results(storages):
        return np.sqrt(np.minimum(storages[:, None] + inflow, 4))

    weights, others = stand_ins(results(np.linspace(0, 3, 30)), chance), results(random.uniform(0, 3, 50))
    assert (weights > 0).sum() <= STAND_INS and (weights >= 0).all()
    assert others @ weights == approx(others @ chance, rel=2e-4)
