from datetime import date

import pytest
from studies import LAKE, book, grid

import hydrodss
from hydrodss.cells import editing
from hydrodss.cells.book import Book
from hydrodss.cells.editing import Block
from hydrodss.cells.typed_text import DateDoubt, Region, date_doubt, join_block, split_block
from hydrodss.study.assemble import read_study
from hydrodss.study.editing import plant_editing
from hydrodss.study.editing.sheet_view import SheetView

US, GERMAN, FRENCH = Region(".", ",", "month"), Region(",", ".", "day"), Region(",", "\u202f", "day")


def at(row, column, rows=1, columns=1):
    return Block(range(row, row + rows), range(column, column + columns))


def paste(source, title, row, column, text, region=US):
    return editing.enter(SheetView(source, title), split_block(text), at(row, column), region)


@pytest.mark.parametrize(
    ("region", "typed", "cell"),
    [
        (US, "1,234", 1234.0),
        (US, "1.234", 1.234),
        (US, "-1,234.5", -1234.5),
        (GERMAN, "1,234", 1.234),
        (GERMAN, "1.234", 1234.0),
        (GERMAN, "1.234,5", 1234.5),
        (GERMAN, "2.5", 2.5),
        (GERMAN, "8,5 %", "8.5%"),
        (FRENCH, "1\u202f234,5", 1234.5),
        (Region(), "1,234", "1,234"),
        (US, "03/04/2026", date(2026, 3, 4)),
        (GERMAN, "03.04.2026", date(2026, 4, 3)),
        (Region(), "03/04/2026", "03/04/2026"),
        (US, "25/04/2026", date(2026, 4, 25)),
        (US, "03/04/26", "03/04/26"),
        (US, "0/4/2026", "0/4/2026"),
        (US, "1e999", "1e999"),
        (US, "nan", "nan"),
        (US, "'12", "12"),
        (US, "  ", None),
        (US, "$1,078.00", 1078.0),
        (US, "$1,078", 1078.0),
        (US, "=1000+200", 1200.0),
        (US, "= -2^2 + (0.1+0.2) * 1,000 * 50%", 154.0),
        (GERMAN, "=1,5*1.000", 1500.0),
        (US, "=1/0", "=1/0"),
        (US, "=9^9^9^9", "=9^9^9^9"),
        (US, "=(1+2", "=(1+2"),
        (US, "=A1+1", "=A1+1"),
        (GERMAN, "03.04.2026 7:30", "2026-04-03 07:30:00"),
    ],
)
def test_typed_text_is_read_by_the_region_or_left_for_the_check(region, typed, cell):
    assert region.cell(typed, None) == cell


def test_a_reading_that_rests_on_the_region_is_told():
    entered = paste(book(**LAKE), "Inflows", 1, 0, "03.04.2026\t1.234\n", GERMAN)
    assert entered.book.sheets["Inflows"][1] == (date(2026, 4, 3), 1234.0)
    assert "03.04.2026 as 3 Apr 2026 and 1.234 as 1234" in entered.remark
    assert paste(book(**LAKE), "Inflows", 1, 0, "2026-04-03\t1,5\n", GERMAN).remark == ""


def test_dates_in_doubt_get_one_question_unless_one_of_them_settles_it():
    texts = ["01/01/2026", "01/02/2026", "5", "01/03/2026 07:00"]
    assert date_doubt(texts) == DateDoubt(2, "01/02/2026", date(2026, 2, 1), date(2026, 1, 2))
    assert date_doubt([*texts, "13/03/2026"]) is None


def test_a_block_from_another_region_is_not_read_by_the_users():
    rows = paste(book(**LAKE), "Inflows", 1, 0, "01/02/2026\t1,234\n13/02/2026\t2,5\n").book.sheets["Inflows"]
    assert rows[1:] == ((date(2026, 2, 1), "1,234"), (date(2026, 2, 13), 2.5))


@pytest.mark.parametrize("region", [US, GERMAN, FRENCH, Region()])
def test_what_is_copied_pastes_back_the_same(region):
    cells = [
        ["=1+1", 1.234, None, "a\tb"],
        ["'tis", -1234.0, date(2026, 3, 4), '"two"\nlines'],
        ["-8.5%", 1e-7, "@", "+"],
    ]
    text = join_block(cells, region)
    assert text.startswith("'=1+1\t")
    assert paste(Book(), "Notes", 0, 0, text, region).book.sheets["Notes"] == tuple(map(tuple, cells))


def test_names_keep_their_spelling_and_a_pasted_header_says_which_cells_are_names():
    pasted = paste(Book(), "Plants", 0, 0, "Max storage\tPlant\r\n007\t007\r\n")
    assert pasted.book.sheets["Plants"] == (("Max storage", "Plant"), (7.0, "007"))


def test_one_text_fills_the_selection():
    filled = editing.enter(SheetView(book(**LAKE), "Inflows"), [["3"]], at(1, 1, rows=3), US)
    assert [row[1] for row in filled.book.sheets["Inflows"]] == ["Lake", 3, 3, 3]
    assert str(filled.block) == "B2:B4"


def test_a_column_on_offer_gets_its_header_in_the_users_unit_and_stays_in_place():
    view = SheetView(book(**LAKE), "Plants", unit_of=lambda unit: unit.replace("cms-d", "Mm³"))
    column = view.position("Spill cost")
    assert (view.cell(0, column), view.placeholder(1, column)) == (None, 0)
    edited = editing.enter(view, [["5"]], at(1, column), US).book
    assert edited.sheets["Plants"][0][column] == "Spill cost [$/Mm3]"
    assert SheetView(edited, "Plants").position("Grid points") == view.position("Grid points")
    assert read_study(edited).plants[0].spill_cost == pytest.approx(5 * 0.0864)


def test_a_setting_on_offer_gets_its_name_and_is_read_as_its_own_kind():
    view = SheetView(book(**LAKE), "Study")
    rows = {setting.name: row for row, setting in view.offered_settings.items()}
    edited = editing.enter(view, [["4"]], at(rows["Reserve"], 1), US).book
    edited = paste(edited, "Study", rows["Name"], 1, "2026-10-01").book
    assert edited.sheets["Study"][rows["Name"]] == ("Name", "2026-10-01")
    assert read_study(edited).settings.reserve == 0.04


def test_a_table_under_a_title_is_found_and_a_forecast_shows_no_defaults():
    inputs = book(**LAKE | {"Markets": "Our markets\n|\n|Market|Fee\n|Spot"})
    view = SheetView(inputs, "markets")
    assert (view.title, view.top, view.position("Area"), view.placeholder(3, 2)) == ("Markets", 2, 3, 0)
    assert SheetView(inputs, "Markets", inputs).placeholder(3, 2) is None


def test_lists_offer_the_declared_choices_and_the_studys_names():
    inputs = book(**LAKE, Limits="Plant|Limit|Value|Unit\nLake|Min outflow|1", Load="Area|All\nNorth|1")
    limits, plants = SheetView(inputs, "Limits"), SheetView(inputs, "Plants")
    assert limits.choices(1, 0) == plants.choices(1, plants.position("Flows to")) == ["Lake"]
    assert "Guide storage" in limits.choices(1, 1)
    assert "cfs" in limits.choices(1, 3) and "MW" not in limits.choices(1, 3)
    assert plants.choices(1, plants.position("Area")) == ["North"]
    assert limits.choices(1, 2) == limits.choices(0, 0) == []


def test_rows_and_columns_are_inserted_removed_and_cleared():
    view = SheetView(book(Notes="a|b|c\nd|e\nf"), "Notes")
    assert editing.insert_rows(view, 1, 1).sheets["Notes"] == (("a", "b", "c"), (), ("d", "e"), ("f",))
    assert editing.remove_rows(view, {0, 2}).sheets["Notes"] == grid("d|e")
    assert editing.insert_columns(view, 1, 1).sheets["Notes"] == grid("a||b|c\nd||e\nf")
    assert editing.remove_columns(view, {0}).sheets["Notes"] == grid("b|c\ne")
    assert editing.clear(view, [at(0, 1, rows=9)]).sheets["Notes"] == grid("a||c\nd\nf")
    assert editing.clear(view, [at(7, 7)]) is editing.insert_rows(view, 9, 1) is view.book


def test_plants_are_added_under_free_names_to_a_book_with_nothing():
    first = plant_editing.add_plant(SheetView(Book(), "Plants")).book
    second = plant_editing.add_plant(SheetView(first.with_cell("Plants", 1, 0, "plant 2"), "Plants"))
    assert SheetView(second.book, "Plants").names("plant") == ["plant 2", "Plant 3"]
    assert str(second.block) == "A3"


@pytest.mark.parametrize("sample", ["peace-columbia", "nordic"])
def test_every_plant_can_be_renamed_and_the_study_stays_the_same(sample):
    project = hydrodss.load(hydrodss.sample(sample))
    inputs, names = project.inputs, [plant.name for plant in project.study.plants]
    for name in names:
        inputs = plant_editing.rename_plant(inputs, inputs, name, f"{name} (new)")
    study = read_study(inputs)
    assert [plant.name for plant in study.plants] == [f"{name} (new)" for name in names]
    assert [plant.flows_to for plant in study.plants] == [plant.flows_to for plant in project.study.plants]
    assert len(study.warnings) == len(project.study.warnings)


def test_a_rename_leaves_other_things_of_that_name_alone():
    plants = "Plant|Basin\nLake|Lake\nPond"
    inputs = book(Plants=plants, Thermal="Plant\nLake", Statistics="Variable\nLake\nPond")
    renamed = plant_editing.rename_plant(inputs, inputs, "Lake", "Sea")
    assert renamed.sheets == {**inputs.sheets, "Plants": grid("Plant|Basin\nSea|Lake\nPond")}
    assert plant_editing.rename_plant(inputs, inputs, "Pond", "Sea").sheets["Statistics"][2] == ("Sea",)
    view = SheetView(inputs, "Plants")
    assert plant_editing.renamed_plant(view, 1, 0, "Sea") == ("Lake", "Sea")
    assert plant_editing.renamed_plant(view, 1, 0, "pond") is None


def test_a_new_plant_goes_above_the_totals():
    added = plant_editing.add_plant(SheetView(book(Plants="Plant|Max storage\nLake|5\nTotal|5"), "Plants"))
    assert [row[0] for row in added.book.sheets["Plants"]] == ["Plant", "Lake", "Plant 2", "Total"]


def test_the_help_names_the_unit_that_a_header_leaves_out():
    view = SheetView(book(Plants="Plant|Min storage|Max storage [Mm3]"), "Plants")
    assert view.help(1, 1).endswith("In cms-d.") and "cms-d" not in view.help(1, 2)
