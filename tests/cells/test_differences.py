import pytest
from studies import book

from hydrodss.cells.differences import differences
from hydrodss.study.sheets import SHEETS

PRICES = "When|Market|All [$/MWh]\nOct|US|50\nNov|US|60\nOct|AB|40"


def changes(old, new, sheet="Prices"):
    found = differences(book(**{sheet: old}), book(**{sheet: new}), SHEETS)
    return [(str(each.place), each.about, each.was, each.now) for each in found]


def test_a_changed_cell():
    assert changes(PRICES, PRICES.replace("60", "65")) == [("Prices!C3", "US, Nov, All", 60, 65)]


def test_an_inserted_or_a_removed_row_is_one_change():
    longer, row = PRICES.replace("Oct|US", "Sep|US|45\nOct|US"), "When Sep, Market US, All 45"
    assert changes(PRICES, longer) == [("Prices!A2", "US, Sep", None, row)]
    assert changes(longer, PRICES) == [("Prices!A2", "US, Sep", row, None)]


def test_order_position_and_spelling_are_no_change():
    assert changes(PRICES, "|\n|market|WHEN|All ($/MWh)\n|AB|October|40,0\n|US|Nov|60\n|US|Oct|50") == []


def test_a_new_unit_is_a_change():
    assert changes(PRICES, PRICES.replace("MWh", "kWh")) == [("Prices!C1", "All, unit", "$/MWh", "$/kWh")]


def test_columns_and_sheets_that_come_and_go():
    assert changes("When|A\nOct|1", "When|B\nOct|1", "Inflows") == [
        ("Inflows!B2", "Oct, A", 1, None),
        ("Inflows!B2", "Oct, B", None, 1),
    ]
    assert changes(None, PRICES) == [("Prices", "Sheet", None, "3 rows")]
    assert changes(None, "When|Market|All") == []


def test_rows_about_the_same_thing_pair_off_by_their_cells():
    old = "Share|Cost\n5|100\n10|200"
    assert changes(old, "Share|Cost\n2|50\n5|100\n10|200", "Shortage") == [
        ("Shortage!A2", "Row", None, "Share 2, Cost 50")
    ]


def test_settings_and_notes():
    assert changes("Setting|Value\nSeed|1", "Setting|Value\nSeed|2", "Study") == [("Study!B2", "Seed", 1, 2)]
    assert changes("One\nTwo", "Zero\nOne\nTwo", "Notes") == [("Notes!A1", "Note", None, "Zero")]


def test_the_order_of_calendar_rows_matters():
    found = changes("Block|Days\nPeak|Mon\nRest|", "Block|Days\nRest|\nPeak|Mon", "Calendar")
    assert found == [("Calendar", "Order of rows", "Peak, Rest", "Rest, Peak")]


@pytest.mark.parametrize("title", ["Prices", "Notes"])
def test_a_workbook_does_not_differ_from_itself(title):
    assert changes(PRICES, PRICES, title) == []
