"""An ensemble's spread and persistence in training, and what it leaves as it was."""

from datetime import date

import numpy as np
import pytest
from pytest import approx
from rivers import LASTING, drawn, river, wandering
from studies import PLANT_COLUMNS, lake, settings

import hydrodss
from hydrodss.planning.trial import Futures, trial_of
from hydrodss.progress import Monitor

TRACES = 8 * np.exp(0.4 * wandering(0.9, (40, 6)))


def traces(flows, year=2020, month=1, plant="Lake"):
    rows = (
        f"{date(year, month + t, 1)}|{plant}|" + "|".join(map(str, step)) for t, step in enumerate(np.transpose(flows))
    )
    return {"Traces": "\n".join(["When|Plant|" + "|".join(f"T{k}" for k in range(len(flows))), *rows])}


@pytest.mark.parametrize("method", ["rl", "sdp", "sddp"])
def test_the_value_is_the_mean_over_the_traces(method):
    """The load takes 155 cms-d. What is left is worth 1,000 each, and what lacks costs 48 x 400."""
    flows = np.array([2, 5, 8.0])
    project = lake(
        traces(flows[:, None], 2026, 10),
        Study=settings("1 months"),
        Plants=f"{PLANT_COLUMNS}\nLake|0|1000|30|10|2|1000",
        Load="All\n10",
        Thermal="Plant|Max|Cost\nOil|10|400",
        Markets=None,
        Prices=None,
    )
    left = 30 + 31 * flows - 155
    assert hydrodss.train(project, method=method).training.value == approx(
        np.mean(left * np.where(left < 0, 19200, 1000))
    )


@pytest.mark.parametrize("memory", [0.5, 0.9])
def test_training_has_the_traces_means_spread_and_persistence(memory):
    flows = 8 * np.exp(0.4 * wandering(memory, (40, 6)))
    inflow = drawn(river(LASTING, forecast=traces(flows))).inflow[:, :6, 0]
    assert inflow.mean(axis=0) == approx(flows.mean(axis=0), rel=0.02)
    assert inflow.std(axis=0) == approx(flows.std(axis=0), rel=0.05)
    assert inflow.sum(axis=1).std() == approx(flows.sum(axis=1).std(), rel=0.06)


def test_past_its_end_wet_follows_wet_and_then_fades():
    usual = np.reshape(LASTING, (-1, 12)).mean(axis=0)
    dry, wet = (drawn(river(LASTING, forecast=traces(share * TRACES))).inflow[..., 0] for share in (0.5, 1.5))
    assert dry[:, 6].mean() < 0.85 * usual[6] and wet[:, 6].mean() > 1.15 * usual[6]
    assert np.corrcoef(wet[:, 5], wet[:, 6])[0, 1] > 0.3
    assert 1 - dry[:, 23].mean() / usual[11] < (1 - dry[:, 6].mean() / usual[6]) / 2


def test_traces_that_have_been_alike_are_not_told_apart():
    flows = np.column_stack([np.full(12, 4.0), np.arange(12.0)])
    paths = drawn(lake(traces(flows, 2026, 10), Study=settings("2 months")))
    assert len(set(paths.regime[:, 0])) == 1 and set(paths.inflow[:, 1, 0]) == set(flows[:, 1])


def test_prices_loads_and_other_rivers_stay_as_uncertain_as_they_were():
    sheets = {
        "Study": settings("6 months", "2020-01-01"),
        "Plants": f"{PLANT_COLUMNS}\nLake|0|100|50|10|2|1000\nCreek|0|0|0|10|2|",
        "Inflows": "When|Lake|Creek\n|4|3",
        "Load": "All\n5",
        "Statistics": "Variable|Mean|SD\nLake|4|1\nCreek|3|0.8\nPrice|50|10\nLoad|5|0.5",
    }
    was, now = (drawn(lake(forecast, **sheets)) for forecast in (None, traces(TRACES[:7])))
    for part in (lambda p: p.price[:, 2, 0], lambda p: p.load[:, 2], lambda p: p.inflow[:, 2, 1]):
        assert (part(now).mean(), part(now).std()) == approx((part(was).mean(), part(was).std()), rel=0.04)


def test_listed_regimes_keep_their_chances():
    project = lake(
        traces([[1, 1], [2, 2], [8, 8], [9, 9]], 2026, 10),
        Study=settings("2 months", Start_regime="Dry"),
        Scenarios="Scenario|Regime|Lake|Price factor\nA|Dry|2|2\nB|Wet|6|0.5",
        Regimes="From|To|Probability\nDry|Dry|0.75\nDry|Wet|0.25\nWet|Wet|1",
    )
    paths = drawn(project)
    assert (paths.price[..., 0] == 2).mean(axis=0) == approx([0.75, 0.75**2], abs=0.01)
    assert paths.inflow[..., 0].mean(axis=0) == approx([5, 5], abs=0.1)


def test_the_usual_futures_follow_each_trace_equally_often_with_prices_drawn():
    project = lake(
        traces(TRACES[:5, :2], 2026, 10), Study=settings("3 months"), Scenarios="Scenario|Price factor\nA|0.5\nB|1.5"
    )
    paths = trial_of(hydrodss.train(project, method="sdp", grid=[3]), Futures(), Monitor()).paths
    assert paths.inflow[:, :2, 0] == approx(np.tile(TRACES[:5, :2], (40, 1)))
    assert set(paths.price[::5, 0, 0]) == {0.5, 1.5}


def test_a_trace_with_no_chance_counts_for_nothing():
    rows = "Scenario|Probability|When|Lake\nA|0.25|2026-10-01|1\nB|0.75|2026-10-01|5\nC|0|2026-10-01|9"
    project = hydrodss.train(lake({"Scenarios": rows}), method="sdp", grid=[3])
    assert hydrodss.simulate(project).value == approx(2400 * 10 + 1000 * (40 + 4))


def test_one_trace_narrows_nothing_and_two_are_warned_of():
    lone = drawn(river(LASTING, "2026-01-01", traces([[4, 4]], 2026))).inflow[:, 0, 0]
    assert lone.mean() == approx(4, rel=0.01) and lone.std() > 1
    (warning,) = hydrodss.check(river(LASTING, forecast=traces(TRACES[:2])))
    assert "Traces" in warning.where and "2 traces" in warning.message
