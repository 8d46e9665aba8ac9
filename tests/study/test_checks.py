import pytest
from studies import PLANT_COLUMNS, lake, refused, settings

import hydrodss

TWO = f"{PLANT_COLUMNS}|Flows to\nLake|0|100|50|10|2|1000|Pond\nPond|0|10|5|10|1"


def test_every_problem_is_reported_at_once_with_its_cell():
    project = lake(
        Study=settings(Discount_rat=5),
        Plants=f"{PLANT_COLUMNS}|Flows to\nLake|0|100|500|ten|2|1000|Sea",
        Prices="When|Market|All\n|Spott|50",
        Limits="Plant|Limit|Value\nLake|Min outflw|3",
    )
    errors = refused(lambda: project.study)
    assert set(errors) == {"Study!A4", "Plants!D2", "Plants!E2", "Plants!H2", "Prices!B2", "Limits!B2"}
    assert "'Discount rate'" in errors["Study!A4"]
    assert "'Spot'" in errors["Prices!B2"]
    assert "'Min outflow'" in errors["Limits!B2"]


@pytest.mark.parametrize(
    ("sheets", "where", "words"),
    [
        ({"Inflows": "When|Lake\nOct|4\nOct|5"}, "Inflows!B3", "disagrees with Inflows!B2"),
        ({"Inflows": "When|Lake\nOct|4\nW40|5"}, "Inflows!B3", "disagrees"),
        (
            {"Study": settings("3 months"), "Inflows": "When|Lake\n2026-10-01|4\n2026-11-01|4"},
            "Inflows!B3",
            "2026-12-01",
        ),
        ({"Hours": "When|A|B\n|1|1", "Prices": "When|Market|A|B\n|Spot|50|"}, "Prices!D2", "Fill in"),
        ({"Plants": f"{TWO}|0|Lake"}, "Plants!H3", "Lake → Pond → Lake"),
        ({"Plants": TWO}, "Plants!G3", "all reservoirs or none"),
        ({"Study": settings(Imbalance_cost=40)}, "Study!B4", "below a price"),
        ({"Study": settings(Imbalance_cost=60), "Scenarios": "Scenario|Price factor\nA|1.5\nB|0.5"}, "Study!B4", "75"),
        ({"Markets": "Market\nSpot\nFar", "Prices": "Market|All\nSpot|50\nFar|60"}, "Markets!A3", "without limit"),
        ({"Statistics": "Variable|Mean|SD|Skewness|Kurtosis\nLake|4|1|1|1.5"}, "Statistics!E2", "under 2"),
        ({"Statistics": "Variable|Mean|SD\nLakke|4|1"}, "Statistics!A2", "'Lake'"),
        ({"Limits": "Plant|Limit|From|Value\nLake|Guide storage|Nov|50"}, "Limits!D2", "2026-10-01"),
        ({"Thermal": "Plant|Min|Max|Cost\nGas|9|5|10"}, "Thermal!B2", "above Max"),
        ({"Study": settings(Risk_weight=50)}, "Study!B4", "Risk tail"),
        ({"Inflows": "When|Lake [Mm3]\n|4"}, "Inflows!B2", "needs a period"),
        ({"Waterways": "Name|From|To|Max\nBack|Lake|Lake|5"}, "Waterways!C2", "loop"),
        ({"Markets": "Market|Area\nSpot|North", "Load": "Area|All\nNorht|5"}, "Load!A2", "'North'"),
        ({"forecast": {"Start": "Date|Plant|Storage\n2026-10-01|Lake|101"}}, "Start!C2", "outside"),
        ({"forecast": {"Start": "Date|Plant|Storage\n2026-10-01|Loch|10"}}, "Start!B2", "not a known plant"),
        ({"forecast": {"Inflows": "When|Loch\n|1"}}, "Inflows!B1", "Loch"),
        (
            {"Plants": f"{TWO}|0", "forecast": {"Start": "Date|Plant|Storage\n2026-10-01|Lake|10"}},
            "Start!B2",
            "Pond is missing",
        ),
    ],
)
def test_a_fault_is_located_and_explained(sheets, where, words):
    errors = {each.where: each.message for each in hydrodss.check(lake(**sheets)) if each.severity == "error"}
    assert words in errors[where]


@pytest.mark.parametrize(
    ("sheets", "where", "words"),
    [
        ({"Inflowz": "a"}, "Inflowz", "'Inflows'"),
        ({"Plants": f"{PLANT_COLUMNS}\nLake|0|100|50|10|2|0\nTarn|0|9|5|1|1|0"}, "Plants!A3", "No water reaches"),
        ({"Curves": "Plant|Flow|Generation\nLake|5|4\nLake|10|20"}, "Curves!C2", "not concave"),
        ({"Inflows": "When|Lake\n|4000"}, "Plants!A2", "units"),
        (
            {"Plants": f"{TWO}|0", "Pumps": "Name|From|To|Max flow|Power\nUp|Pond|Lake|5|1.5"},
            "Pumps!E2",
            "from nothing",
        ),
    ],
)
def test_a_doubt_is_a_warning(sheets, where, words):
    problems = hydrodss.check(lake(**sheets))
    assert {each.severity for each in problems} == {"warning"}
    assert any(each.where == where and words in each.message for each in problems)


def test_a_clean_study_has_no_problems():
    assert hydrodss.check(lake()) == []
