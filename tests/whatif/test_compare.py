"""Each cause of a change in value, by hand. The lake's water earns 2,400 per cms-d now, and 1,000 if it is kept."""

from datetime import date

import pytest
from pytest import approx
from studies import PLANT_COLUMNS, book, lake, settings

import hydrodss
from hydrodss.drawing.text import report_text
from hydrodss.reports.comparison.report import comparison_report
from hydrodss.reports.comparison.waterfall import waterfall_chart
from hydrodss.reports.display import Display

PARTS = {
    "Plants": f"{PLANT_COLUMNS}|Surface [km2]\nLake|0|100|50|10|2|1000|10",
    "Thermal": "Plant|Max|Cost\nGas|5|30",
    "Rules": "Rule|Bound|Value\nCap|Max|50",
    "Rule_terms": "Rule|Item|Quantity\nCap|Lake|Outflow",
}


def compared(forecast, earlier=None, **sheets):
    project = hydrodss.plan(hydrodss.train(lake(earlier, Study=settings("3 days", Imbalance_cost=500), **sheets)))
    return hydrodss.compare(hydrodss.plan(hydrodss.train(project.changed(forecast=book(**forecast)))))


@pytest.mark.parametrize(
    ("forecast", "cause", "change"),
    [
        ({"Limits": "Plant|Limit|Value\nLake|Max outflow|6"}, "Limits", -3 * 4 * 1400),
        ({"Thermal": "Plant|Max|Cost\nGas|5|40"}, "Thermal plants", -72 * 5 * 10),
        ({"Plants": "Plant|Max turbine flow\nLake|8"}, "Plants", -3 * 2 * 1400),
        ({"Outages": "Plant|From|To|MW out\nGas|2026-10-01|2026-10-01|5"}, "Outages", -24 * 5 * 20),
        ({"Rules": "Rule|Bound|Value\nCap|Max|7"}, "Rules", -3 * 3 * 1400),
        ({"Evaporation": "When|Lake\n|8.64"}, "Evaporation", -3 * 1000),
        ({"Other_supply": "When|All\n|1"}, "Other supply", 72 * 50),
    ],
)
def test_a_lone_change_is_explained_whole(forecast, cause, change):
    causes = compared(forecast, **PARTS).tables["causes"].set_index("cause")["change"]
    assert causes[causes.abs() > 1e-6].to_dict() == approx({cause: change})


def test_a_moved_outage_shows_as_moved():
    def out(day):
        return {"Outages": f"Plant|From|To|MW out\nLake|2026-10-0{day}|2026-10-0{day}|10"}

    comparison = compared(out(3), out(1), Prices="When|Market|All\n|Spot|50\n2026-10-03|Spot|80")
    assert comparison.tables["inputs"][["first", "earlier", "later"]].values.tolist() == [
        [date(2026, 10, 1), 0.5, 1],
        [date(2026, 10, 3), 1, 0.5],
    ]
    assert comparison.tables["outages"]["change"].tolist() == ["moved"]
    assert comparison.tables["gain"]["mean"][0] == approx(-240 * 30)
    assert "net result is 7,200 $ worse. The cause is outages (-7,200 $)." in " ".join(
        report_text(comparison_report(comparison, Display()), "Why it changed").split()
    )


def test_its_money_is_the_later_plans_and_differs_as_the_values_do():
    comparison = compared({"Start": "Date|Plant|Storage\n2026-10-01|Lake|45", "Inflows": "When|Lake\n|7"})
    money = comparison.tables["money"].set_index("side")
    own = comparison.later.tables["money"].set_index(["basis", "period"]).loc["expected path", "horizon"]
    assert money.loc["later"].tolist() == approx(own[money.columns].tolist())
    change = money["net"]["later"] - money["net"]["earlier"]
    assert change == approx(comparison.later_value - comparison.earlier_value) == 4000


def test_a_waterfalls_bars_follow_on():
    chart = waterfall_chart("", ["Inflow", "Load", "Price"], [30, 0, -50], Display())
    assert chart.table().rows == [("Inflow", 30, None, None), ("Price", None, -50, None), ("All", None, None, -20)]
    assert (chart.traces[1].y[1], chart.traces[1].top[1]) == (30, -20)


def test_a_new_thermal_plant_changes_together_with_the_rules_that_may_name_it():
    thermal = "Plant|Max|Cost\nCoal|2|20\nGas|5|30"
    first, second = (
        hydrodss.plan(hydrodss.train(lake(**PARTS | more, Outages="Plant|From|To|MW out\nGas|2026-10-01|2026-10-01|1")))
        for more in ({}, {"Thermal": thermal})
    )
    causes = hydrodss.compare(first, second).tables["causes"]
    assert causes[causes["change"].abs() > 1e-6].values.tolist() == [
        ["Thermal plants, lines, waterways, equipment and rules", approx(24 * 2 * 30)]
    ]
