"""A price level that lasts: typed, or fitted to a Price history."""

import numpy as np
import pytest
from pytest import approx
from rivers import LASTING, drawn, monthly, river, wandering
from studies import PLANT_COLUMNS, book, lake, refused, settings

import hydrodss
from hydrodss.planning.trial import Futures, trial_of
from hydrodss.planning.update import update_project
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor

MARKETS = "Market|Price SD [%]|Half-life [days]\n"
SPOT = {"Markets": "Market\nSpot", "Prices": "Market|All\nSpot|50"}
SEASONS = np.tile(50 + 20 * np.cos(np.arange(12) / 2), 60)


def test_the_level_has_a_mean_of_one_and_the_typed_spread_and_memory():
    project = lake(Study=settings("24 months"), Markets=f"{MARKETS}Spot|40|90")
    level, days = drawn(project).price_level[..., 0], np.cumsum([step.days for step in project.study.steps])
    assert level.mean(axis=0) == approx(1, abs=0.02)
    assert np.log(level).var(axis=0) == approx(np.log(1.16) * (1 - 0.25 ** (days / 90)), rel=0.08)
    assert np.corrcoef(np.log(level[:, [20, 23]].T))[0, 1] == approx(0.5, abs=0.04)


@pytest.mark.parametrize("method", ["rl", "sdp", "sddp"])
def test_water_that_can_wait_is_an_option(method):
    """The day's inflow is sold if the price beats its End value, which is the expected price."""
    project = lake(Plants=f"{PLANT_COLUMNS}\nLake|0|100|0|10|2|2400", Markets=f"{MARKETS}Spot|50|1")
    ups, downs = np.meshgrid(range(4), range(4))  # of the three switches that are off, and the three that are on
    chance = np.array([27, 27, 9, 1]) / 64
    weight, factor = chance[ups] * chance[downs], np.exp(np.sqrt(np.log(1.25) / 6) * 2 * (ups - downs))
    factor /= (weight * factor).sum()
    assert hydrodss.train(project, method=method).training.value == approx(9600 * (weight * factor.clip(1)).sum())


def test_on_a_path_from_outside_the_level_is_read_from_the_prices_so_far():
    project = hydrodss.train(lake(Study=settings("2 days"), Markets=f"{MARKETS}Spot|50|30"), method="sdp", grid=[3])
    rows = [f"{k}|2026-10-0{t + 1}|{x}" for k, path in enumerate([(1.2, 2.5), (1.2, 0.4)]) for t, x in enumerate(path)]
    futures = Futures(paths=book(Scenarios="\n".join(["Scenario|When|Price factor", *(f"P{row}" for row in rows)])))
    shares = trial_of(project, futures, Monitor()).paths.shares
    assert (shares[0, 0] == shares[1, 0]).all()
    space = 2 * np.sqrt(np.log(1.25) / 6)
    assert shares @ np.arange(7) == approx(3 + np.log([[1.2, 2.5], [1.2, 0.4]]) / space, abs=0.11)


def test_a_history_gives_the_spread_the_half_life_and_the_link_to_wetness():
    wetness = np.log(np.divide(LASTING, 8)) / 0.4
    for link in (0, -0.8):
        prices = SEASONS * np.exp(0.3 * (link * wetness + np.sqrt(1 - link**2) * wandering(0.9, 720, seed=8)))
        project = river(LASTING, "2026-01-01", sheets=SPOT | {"Price_history": monthly("Date|Spot", prices)})
        level, paths = project.study.power.price_level, drawn(project)
        assert (level.sd[0], level.half_life) == (approx(0.307, rel=0.12), approx(200, rel=0.25))
        assert paths.price_level.mean() == approx(1, abs=0.01)
        assert np.log(paths.price_level[:, -1]).std() == approx(0.3, rel=0.12)
        assert np.corrcoef(paths.inflow[:, -1, 0], paths.price_level[:, -1, 0])[0, 1] == approx(0.8 * link, abs=0.12)


@pytest.mark.parametrize(("seed", "together"), [(3, 1), (4, 0)])
def test_markets_move_together_unless_the_history_says_otherwise(seed, together):
    north, south = (SEASONS * np.exp(0.3 * wandering(0.7, 720, each)) for each in (3, seed))
    ties = (f"{market}|{way}|5" for market in ("North", "South") for way in ("Import", "Export"))
    project = lake(
        Study=settings("6 months"),
        Markets="Market|Price SD\nNorth\nSouth|10\nFixed",
        Prices="Market|All\nNorth|50\nSouth|50\nFixed|50",
        Ties="\n".join(["Market|Direction|All", *ties]),
        Price_history=monthly("Date|North|South", [f"{a}|{b}" for a, b in zip(north, south, strict=True)]),
    )
    level = drawn(project).price_level[:, -1]
    assert level.std(axis=0) == approx([0.3, 0.1, 0], rel=0.12, abs=1e-9)
    assert np.corrcoef(level[:, :2].T)[0, 1] == approx(together, abs=0.15)


@pytest.mark.parametrize(
    ("sheets", "cell", "words"),
    [
        ({"Markets": f"{MARKETS}Spot|40"}, "Markets!B2", "needs a Half-life"),
        ({"Markets": f"{MARKETS}Spot||90"}, "Markets!C2", "needs a Price SD"),
        ({"Markets": f"{MARKETS}Spot|40|90\nOther|40|30"}, "Markets!C3", "one Half-life"),
        ({"Price_history": monthly("Date|Spot", SEASONS[:20])}, "Price history!B2", "20 whole months"),
    ],
)
def test_half_a_price_level_is_refused(sheets, cell, words):
    assert words in refused(lambda: lake(**sheets).study)[cell]


def test_a_blank_imbalance_cost_stays_above_the_highest_level():
    assert not hydrodss.check(lake(Study=settings("2 months"), Markets=f"{MARKETS}Spot|200|2"))


def test_it_goes_through_a_plan_and_an_update():
    sheets = SPOT | {"Markets": f"{MARKETS}Spot|40|90", "Plants": f"{PLANT_COLUMNS}\nLake|0|1500|800|15|2|2400"}
    project = hydrodss.train(river(LASTING[:240], sheets=sheets, horizon="3 months", Regime_count=2), grid=[4])
    assert len(project.policy.regimes) == 14 and project.policy.regimes[3] == "1, price 4"
    assert hydrodss.simulate(hydrodss.plan(project), count=400).value == approx(project.training.value, rel=0.03)
    moved = update_project(project, book(Start="Date|Plant|Storage\n2020-02-01|Lake|700"), Options(), Monitor())
    assert moved.policy.regimes == project.policy.regimes
