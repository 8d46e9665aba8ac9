import pytest
from invented import many_reservoirs
from PySide6.QtWidgets import QApplication
from studies import lake

import hydrodss
from hydrodss.cells.book import Book
from hydrodss.cells.problems import Place
from hydrodss.reports.inputs.plots import has_charts
from hydrodss.study.template import blank_book


def errors(user):
    return [problem.where for problem in user.session.problems if problem.severity == "error"]


@pytest.mark.parametrize("start", [blank_book(), Book()], ids=["template", "no sheets"])
def test_a_study_is_built_from_nothing(user, start):
    assert not user.panel.plant_button.isEnabled()
    user.open(hydrodss.Project(start))
    assert "Add plant" in user.panel.pictures.message.text()
    user.click(user.panel.plant_button)
    user.type("Upper\n")
    user.wait()
    assert user.drawn() == ["Upper"] and "Plants!F2" in errors(user)
    user.cell(1, "Flows to")
    user.paste("Lower\t\t0\t100\t50\t10\t2")
    user.cell(2, "Plant")
    user.paste("Lower\t\t\t\t\t5\t5\t\t10\t1")
    user.panel.go_to(Place("Study"))
    user.type("2026-10-01\n2 months\n")
    for title, column, text in (("Inflows", "Upper", "4\n"), ("Load", "All", "12\n")):
        user.panel.go_to(Place(title))
        user.cell(1, column)
        user.type(text)
    user.sheet("Schematic")
    user.wait()
    assert errors(user) == []
    assert user.drawn() == ["Upper", "Lower", "Power system"]
    while user.panel.undo_button.isEnabled():
        user.click(user.panel.undo_button)
    user.wait()
    assert user.session.project.inputs is start
    assert user.drawn() == [] and "Plants" in errors(user)


def test_a_click_on_a_problem_goes_to_its_marked_cell(user):
    user.open(lake({"Prices": "When|Market|All\n2026-10-01|Spot|<b>"}))
    problems = user.panel.problems.list
    user.click_item(problems, problems.item(0))
    assert user.position() == ("Prices", 1, 2) and user.table.view.in_forecast and user.table.hasFocus()
    assert "'<b>' is not a number" in user.panel.cell_help.text()
    assert "errors" in user.panel.pictures.message.text()
    user.press("Up", "Left")
    marked = user.coloured_pixels(user.table)
    user.press("Down", "Right")
    user.type("60\n")
    user.press("Ctrl+Up", "Left")
    user.wait()
    assert user.session.project.forecast.sheets["Prices"][1][2] == 60
    assert not problems.isVisible() and user.coloured_pixels(user.table) < marked


def test_the_schematic_draws_and_a_click_goes_to_the_plants_row(user):
    user.open(hydrodss.Project(many_reservoirs(scenarios=2)))
    canvas = user.panel.pictures.schematic.canvas
    assert user.coloured_pixels(canvas) > 3000
    user.click(canvas, canvas.centre_of(next(box for box in canvas.drawing.boxes if box.part.name == "Cerro 11")))
    assert user.position() == ("Plants", 11, 0)


def test_each_kind_of_picture_has_pixels(user):
    project = hydrodss.load(hydrodss.sample(), hydrodss.sample("peace-columbia-forecast"))
    user.open(project)
    pictures = user.panel.pictures
    for which, titles in ((0, ("Plants", "Hours", "Curves", "Statistics")), (-1, ("Prices",))):
        for title in titles:
            user.sheet(title, which)
            user.wait()
            assert pictures.plot.isVisible() == has_charts(title) != pictures.schematic.isVisible()
            assert user.coloured_pixels(pictures) > 500, title


def test_the_plot_follows_the_cursor_the_edits_and_the_units(user):
    user.open(lake(Markets="Market|Fee\nSpot|9\nFar|9", Prices="Market|All\nSpot|50\nFar|40"))
    user.sheet("Prices")
    user.wait()
    user.cell(2, 1)
    user.type("45\t")
    user.wait()
    plot = user.panel.pictures.plot
    assert (plot.item.title, list(plot.item.traces[0].y)) == ("Far: price", [45])
    user.sheet("Inflows")
    user.session.attach(units=("cfs",))
    user.wait()
    assert plot.item.y_label == "Local inflow [cfs]"


def test_the_keyboard_alone_reaches_every_part(user):
    user.open(lake(Inflows="When|Lake\n|wet"))
    user.panel.setFocus()
    user.press("Return", "Right", "Right", "Return")
    assert user.position() == ("Markets", 1, 0)
    user.press("Escape", "Down", "Return")
    assert user.position()[0] == "Prices" and user.table.hasFocus()
    user.wait()
    user.press("F6")
    assert QApplication.focusWidget() is user.panel.problems.list
    user.press("Home", "Return")
    assert user.position() == ("Inflows", 1, 1)


def test_sheets_are_added_to_the_study_and_to_a_new_forecast_and_removed(user):
    user.open(lake())
    user.choose(user.panel.sheet_button, "Add Thermal")
    assert user.rows("Thermal")[0][:2] == ("When", "Plant") and user.position() == ("Thermal", 1, 0)
    user.choose(user.panel.forecast_button, "Sheets", "Add Inflows")
    user.type("2026-10-01\t9\n")
    user.wait()
    assert [change.now for change in user.session.study.changes] == [9]
    user.choose(user.panel.sheet_button, "Remove this sheet")
    assert user.session.project.forecast is None


def test_what_is_being_typed_does_not_reach_the_next_project(user):
    user.open(lake())
    user.sheet("Plants")
    user.cell(1, "HK")
    user.type("99")
    other = lake()
    user.open(other)
    assert user.session.project.inputs is other.inputs
