"""Futures and scenarios as they are shown."""

import numpy as np
import pytest
from studies import PLANT_COLUMNS, lake, settings

import hydrodss
from hydrodss.planning.review import review_scenarios
from hydrodss.planning.simulate import WhatIf
from hydrodss.planning.trial import Futures
from hydrodss.progress import Monitor
from hydrodss.reports.display import Display
from hydrodss.reports.futures.report import futures_report
from hydrodss.reports.model import Table
from hydrodss.reports.scenarios.report import scenarios_report
from hydrodss.whatif.futures import simulate


def report(project, count, **what_if):
    return futures_report(simulate(project, Futures(count, what_if=WhatIf(**what_if)), Monitor()), None, Display())


def lines(report, section, title):
    chart = next(item for item in report.section(section).items if item.title.startswith(title))
    return {trace.name: trace.y.tolist() for trace in chart.traces}


@pytest.fixture(scope="module")
def islands():
    """The lake's 20 MW run flat out in the south, and half goes north, where gas meets the other 30 of 40."""
    project = lake(
        Study=settings("1 days, 1 weeks", Discount_rate=0),
        Plants=f"{PLANT_COLUMNS}|Area\nLake|0|200|150|10|2|480|South",
        Markets=None,
        Prices=None,
        Load="When|Area|All\n|South|10\n|North|40",
        Thermal="Plant|Area|Max|Cost\nGas|North|100|90",
        Lines="From|To|Max\nSouth|North|50",
    )
    return hydrodss.train(project, method="sdp", grid=[21])


def test_a_what_if_is_drawn_beside_the_base_case(islands):
    shown = report(islands, 1, load=1.5)
    assert shown.sections[0].title == "Levels"
    thermal, line = (lines(shown, "Prices and grid", title) for title in ("Thermal output", "Line South to North"))
    assert (thermal["P50"], thermal["Base case, P50"]) == (pytest.approx([55, 55]), pytest.approx([30, 30]))
    assert (line["P50"], line["Base case, P50"]) == (pytest.approx([5, 5]), pytest.approx([10, 10]))
    # 25 MW more for 192 hours at 90.
    assert shown.section("Summary").items[0].title == "432.0 thousand $ worse than the base case"


def test_prices_and_water_values_have_fans(islands):
    """Gas sets both areas' price, since the line has room. The turbines are full, so more water is only kept."""
    shown = report(islands, 1)
    assert lines(shown, "Prices and grid", "South: price")["P50"] == pytest.approx([90, 90], rel=1e-4)
    assert lines(shown, "Water values", "Lake")["P50"] == pytest.approx([10, 10], rel=1e-3)


def test_a_drought_has_no_chances_while_it_is_one_path(planned_sample):
    shown = report(planned_sample, 10, drought_years=1)
    titles = [item.title for item in shown.section("Summary").items if isinstance(item, Table)]
    assert titles[-2:] == ["What happens, 1 Oct 2026 to 30 Sep 2027", "Chances, 1 Oct 2027 to 30 Sep 2029"]
    assert str(shown.section("Summary").items[-1].traces[0].x[0]) == "2027-10-01"
    assert "% of the expected energy inflow" in shown.subtitle


def test_scenarios_of_price_are_drawn_as_prices():
    project = lake(
        Study=settings("2 months"),
        Prices="When|Market|All\n|Spot|50\nNov|Spot|80",
        Scenarios="Scenario|Lake|Price factor\nLow|4|0.5\nHigh|4|1.5",
    )
    shown = scenarios_report(review_scenarios(hydrodss.make_scenarios(project)), Display())
    price = lines(shown, "Fans", "Spot: price")
    assert np.array([price["Lowest to highest"], price["Expected"]])[:, :2].tolist() == [[25, 40], [50, 80]]
