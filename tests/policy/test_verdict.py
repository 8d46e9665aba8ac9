"""The verdict against the record, and learning that must settle."""

import numpy as np
import pytest
from pytest import approx
from studies import PLANT_COLUMNS, lake, settings

import hydrodss


def serving(inflows, horizon, end_value="", **more):
    """A lake whose load takes 5 m³/s, with ever dearer plants behind it. The record ends at Start."""
    first = 2026 - len(inflows) // 12
    months = (f"\n{first + (9 + n) // 12}-{(9 + n) % 12 + 1:02}-01|{flow}" for n, flow in enumerate(inflows))
    return lake(
        Study=settings(horizon, **more),
        Plants=f"{PLANT_COLUMNS}\nLake|0|800|400|10|2|{end_value}",
        Inflows=None,
        Inflow_history="Date|Lake" + "".join(months),
        Load="All\n10",
        Thermal="Plant|Max|Cost\nA|1|20\nB|1|50\nC|2|150\nD|6|400",
        Markets=None,
        Prices=None,
    )


@pytest.mark.parametrize("droughts_last", [True, False])
def test_a_promise_that_the_record_belies_is_doubtful(droughts_last):
    """Half the months are dry. Told that months are independent, training cannot see dry spells of two years."""
    inflows = np.tile(np.repeat([1.0, 9.0], 24), 10)
    if not droughts_last:
        inflows = np.random.default_rng(1).permutation(inflows)
    training = hydrodss.train(serving(inflows, "24 months", 1000, Regime_count=1), method="sdp", workers=1).training
    assert training.converged and "record" in training.verdict
    assert training.sound != droughts_last


def test_rl_settles_where_outcomes_differ_widely():
    seasons = np.tile([4, 3, 2.4, 1.6, 1.6, 2.4, 6.4, 13, 11, 6.4, 4, 4], 10)
    project = serving(seasons * np.random.default_rng(1).lognormal(-0.18, 0.6, 120), "12 months", Regime_count=1)
    learned, exact = (hydrodss.train(project, method=method, grid=[41], workers=1).training for method in ("rl", "sdp"))
    assert learned.converged and learned.lp_solves < 3 * exact.lp_solves
    assert learned.value == approx(exact.value, rel=0.005)
