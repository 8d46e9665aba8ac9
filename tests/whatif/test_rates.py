"""Both sides of a comparison pay the same for what they miss.

An empty lake passes its 4 m3/s, and misses a Min outflow of 5 whatever is done. Its blank Imbalance cost is 500, and
so its blank penalty 2 x 24 x 500 x 2.
"""

import pytest
from studies import PLANT_COLUMNS, book, lake, settings

import hydrodss
from hydrodss.planning.simulate import WhatIf
from hydrodss.planning.update import update_project
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor
from hydrodss.whatif.cases import new_case, with_case_run
from hydrodss.whatif.futures import Futures, simulate

SALES = 31 * 4 * 48 * 50
PENALTY = 48_000  # for each cms-d


def short(**changes):
    sheets = {
        "Study": settings("1 months"),
        "Plants": f"{PLANT_COLUMNS}|Grid points\nLake|0|1000|0|10|2|0|3",
        "Limits": "Plant|Limit|Value\nLake|Min outflow|5",
    }
    return hydrodss.plan(hydrodss.train(lake(**sheets | changes), method="sdp"))


def with_case(project, quick=(), **sheets):
    return with_case_run(project, new_case(project, "A", book(**sheets), quick), Options(), Monitor())


def prices(factor):
    return f"When|Market|All\n|Spot|{50 * factor}"


@pytest.fixture(scope="module")
def base():
    return short()


@pytest.mark.parametrize("factor", [0.5, 1.1, 30])
def test_other_prices_change_only_the_sales(base, factor):
    gain = (factor - 1) * SALES
    result = with_case(base, Prices=prices(factor)).cases[0].result
    assert (result.gain.mean, result.plan.penalties) == pytest.approx((gain, -31 * PENALTY))
    assert result.yearly_gain.mean == pytest.approx(gain * 365.25 / 31)
    what_if = simulate(base, Futures(what_if=WhatIf(price=factor)), Monitor())
    assert what_if.tables["gain"]["mean"][0] == pytest.approx(gain)
    later = update_project(base, book(Prices=prices(factor)), Options(), Monitor())
    compared = hydrodss.compare(later)
    causes = dict(compared.tables["causes"].to_numpy())
    assert (causes.pop("Price"), compared.tables["gain"]["mean"][0]) == pytest.approx((gain, gain))
    assert list(causes.values()) == pytest.approx([0] * len(causes), abs=1e-3)


def test_more_is_missed_at_the_bases_rate_though_prices_pass_it(base):
    result = with_case(base, ["inflow x 0.75", "price x 30"]).cases[0].result
    assert result.gain.mean == pytest.approx((0.75 * 30 - 1) * SALES - 31 * PENALTY)


def test_load_is_not_shed_to_sell_and_a_shortage_costs_what_it_did():
    base = short(Load="All\n10", Ties="Market|Direction|All\nSpot|Import|0\nSpot|Export|100", Limits=None)
    result = with_case(base, ["inflow x 0.75", "price x 30"]).cases[0].result
    assert result.gain.mean == pytest.approx(-31 * 48 * 500)


def test_a_better_runner_leaves_the_penalty_as_it_is(base):
    result = with_case(base, Plants="Plant|HK\nLake|2.2").cases[0].result
    assert (result.gain.mean, result.yearly_gain.mean) == pytest.approx((0.1 * SALES, 0.1 * SALES * 365.25 / 31))


def test_a_price_factor_may_pass_the_bases_imbalance_cost():
    base = short(Scenarios="Scenario|Probability|Price factor\nLow|0.9|0.5\nHigh|0.1|5.5")
    gain = with_case(base, ["price x 2"]).cases[0].result.gain
    assert gain.mean == pytest.approx(SALES, abs=gain.error + 1)


def test_an_adopted_case_has_the_rates_of_its_own_forecast(base):
    adopted = hydrodss.adopt_case(with_case(base, Prices=prices(2)), "A")
    assert adopted.study.settings.imbalance_cost is None and adopted.plan_status(adopted.last_plan()) == "done"
    assert (adopted.last_plan().value, adopted.training.value) == pytest.approx([2 * (SALES - 31 * PENALTY)] * 2)
