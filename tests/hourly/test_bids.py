"""Bids, against the water's cost by hand and against the schedule."""

import json
from datetime import date

import numpy as np
import openpyxl
import pytest
from pytest import approx
from studies import lake, refused, settings

import hydrodss
from hydrodss import BidRules
from hydrodss.cli.main import main
from hydrodss.project.hourly import Bids

PRICES = [22, 20, 18, 18, 21, 35, 55, 80, 74, 45, 38, 36, 39, 37, 38, 44, 62, 95, 88, 60, 43, 34, 28, 24]


def trained(storage=500, prices=PRICES, **sheets):
    """Water costs 48 for each m3/s and hour. The curve's pieces give 1.2 and 0.8 MW for it, so 40 and 60 a MWh."""
    own = {
        "Plants": f"Plant|Min storage|Max storage|Start storage|End value\nLake|0|1000|{storage}|1152",
        "Inflows": "When|Lake\n|0",
        "Curves": "Plant|Flow|Generation\nLake|50|60\nLake|100|100",
        "Prices": "\n".join(
            ["When|Market|All", *(f"2026-10-01 {n:02}:00|Spot|{price}" for n, price in enumerate(prices))]
        ),
    }
    return hydrodss.train(lake(**own | sheets), workers=1)


def curves(made):
    return [own[["price", "mw"]].to_numpy().tolist() for _, own in made.tables["points"].groupby(["market", "hour"])]


def cleared(made, prices):
    return [max(mw for at, mw in curve if at <= price) for curve, price in zip(curves(made), prices, strict=True)]


@pytest.fixture(scope="module")
def ample():
    return trained(Limits="Plant|Limit|Value\nLake|Min outflow|10")


def test_with_water_to_spare_each_step_is_at_the_waters_cost(ample):
    for curve in curves(hydrodss.bids(ample)):
        assert np.array(curve) == approx(np.array([[0, 12], [40, 60], [60, 100]]), abs=0.011)


def test_the_markets_rules_are_kept_and_so_is_the_forecasts_sale(ample):
    made = hydrodss.bids(ample, rules=BidRules(points=2, tick=7, floor=7, cap=700))
    assert all(len(curve) == 2 and curve[0][0] == 7 and curve[1][0] % 7 == 0 for curve in curves(made))
    assert cleared(made, PRICES) == made.tables["hours"]["mw"].tolist()


def test_short_water_goes_to_the_dearest_hours_and_is_never_oversold():
    """There are 300 m3/s for an hour: the best piece in five hours, and the other in one."""
    made = hydrodss.bids(trained(12.5))
    assert np.dot(cleared(made, PRICES), PRICES) == approx(60 * (95 + 88 + 80 + 74 + 62) + 40 * 95)
    assert sum(cleared(made, [900] * 24)) == approx(5 * 60 + 40)


def test_a_start_is_spread_over_the_hours_that_it_would_run():
    """The day's 24 hours at 60 MW must earn 1,440 more than their water: 1 a MWh."""
    units = "Plant|Unit|Min generation|Max generation|Start cost|Running\nLake|G|30|100|1440|No"
    for curve in curves(hydrodss.bids(trained(prices=[30] * 24, Units=units))):
        assert np.array(curve) == approx(np.array([[0, 0], [41, 60], [60, 100]]), abs=0.011)


def test_tomorrows_bids_buy_for_the_load_and_never_shed_it():
    sheets = {"Study": settings("3 days"), "Load": "When|All\n|80", "Prices": "When|Market|All\n|Spot|50"}
    project = trained(forecast={"Start": "Date|Plant|Storage\n2026-10-01 09:00|Lake|500"}, **sheets)
    made = hydrodss.bids(project, rules=BidRules(cap=9000))
    assert made.day == date(2026, 10, 2) and curves(made) == [[[0, -80], [40, -20], [60, 20]]] * 24


@pytest.mark.parametrize(
    ("asked", "where"),
    [
        ({"day": date(2026, 10, 2)}, "day"),
        ({"rules": BidRules(points=1)}, "points"),
        ({"rules": BidRules(tick=0)}, "tick"),
        ({"rules": BidRules(tick=5, floor=-2)}, "floor"),
        ({"rules": BidRules(cap=90)}, "cap"),
    ],
)
def test_what_cannot_be_bid_is_refused(ample, asked, where):
    assert list(refused(lambda: hydrodss.bids(ample, **asked))) == [where]


def test_the_command_keeps_them_and_the_workbook_has_the_matrix(ample, tmp_path, capsys):
    path = tmp_path / "lake.hydrodss"
    hydrodss.save(ample, path)
    assert main(["bids", str(path), "--day", "2026-10-01", "--tick", "1", "-o", str(path), "--json"]) == 0
    hour = json.loads(capsys.readouterr().out)["hours"][7]
    assert (hour["start"], hour["market"], hour["points"][1]) == ("2026-10-01T07:00", "Spot", {"price": 40, "mw": 60})
    kept = hydrodss.load(path)
    hydrodss.write_report(kept, tmp_path / "bids.xlsx", kept.result(Bids))
    rows = list(openpyxl.load_workbook(tmp_path / "bids.xlsx")["Spot matrix"].values)
    assert ("Hour from", "0", "40", "60") in [row[:4] for row in rows] and ("07:00", 12, 60, 100) in [
        row[:4] for row in rows
    ]
