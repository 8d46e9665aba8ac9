"""What a forecast is said to have replaced."""

import pytest
from studies import lake

LEVELS = "Plant|Storage|Level\nLake|0|200\nLake|100|210"
BY_LEVEL = "Plant|Min storage|Max storage [m]|Start storage|Max turbine flow|HK|End value\nLake|0|210|50|10|2|1000"


def changes(forecast, **study):
    return [(each.was, each.now, each.unit) for each in lake(forecast, **study).study.changes if each.differs]


@pytest.mark.parametrize(
    ("study", "change"), [({"Plants": BY_LEVEL}, (210, 209, "m")), ({}, ("100", "209 m", ""))], ids=["level", "storage"]
)
def test_a_level_is_not_passed_off_as_a_storage(study, change):
    assert changes({"Plants": "Plant|Max storage [m]\nLake|209"}, Levels=LEVELS, **study) == [change]


def test_an_added_row_keeps_the_units_that_it_was_typed_in():
    found = changes({"Curves": "Plant|Flow [cfs]|Generation\nLake|350|20"})
    assert found == [(None, "Plant Lake, Flow 350 cfs, Generation 20", "")]


def test_a_waterways_minimum_has_its_unit():
    found = changes({"Waterways": "Name|Min\nCanal|2"}, Waterways="Name|From|Min|Max\nCanal|Lake|1|5")
    assert found == [(1, 2, "m3/s")]


def test_repeating_a_default_is_no_change():
    assert changes({"Plants": "Plant|Spill cost\nLake|0"}) == []


@pytest.mark.parametrize(("own", "new"), [("", "Home"), ("Home", "")])
def test_tranches_are_replaced_whether_or_not_the_only_area_is_named(own, new):
    forecast = {"Shortage": f"Area|Share|Cost\n{new}|5|300"}
    study = lake(forecast, Load="Area|All\nHome|10", Shortage=f"Area|Share|Cost\n{own}|10|900").study
    assert [tranche.cost for tranche in study.power.tranches] == [300]
