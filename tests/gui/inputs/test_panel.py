import pytest
from invented import many_reservoirs
from PySide6.QtWidgets import QApplication
from studies import lake

import hydrodss
from hydrodss.cells.book import Book
from hydrodss.cells.problems import Place
from hydrodss.gui.new_study import new_study
from hydrodss.reports.inputs.plots import has_charts
from hydrodss.study.editing.template import blank_book


def errors(user):
    return [problem.where for problem in user.session.problems if problem.severity == "error"]


@pytest.mark.parametrize("start", [new_study(), Book()], ids=["new", "no sheets"])
def test_a_study_is_built_from_nothing(user, start):
    assert not user.panel.tools.plant_button.isEnabled()
    user.open(hydrodss.Project(start))
    assert "Add plant" in user.panel.pictures.message.text()
    user.click(user.panel.tools.plant_button)
    user.dialog()
    user.type("Lower\t")
    user.press("Down")
    user.type("\t\t10\t100\n")
    user.activate()
    user.click(user.panel.tools.plant_button)
    dialog = user.dialog()
    user.type("lower")
    assert "already" in dialog.fault.text()
    user.press("Ctrl+A")
    user.type("Upper\t\t")
    user.press("Down")
    user.type("\t0\t100\t150\t10\t200\n")
    assert dialog.isVisible() and "between empty and full" in dialog.fault.text()
    dialog.start.setValue(50)
    assert "17.7 MW" in dialog.outcome.text()
    user.type("\n")
    user.activate()
    user.panel.go_to(Place("Study"))
    user.type("2026-10-01\n2 months\n")
    for title, column, text in (("Inflows", "Upper", "4\n"), ("Load", "All", "12\n")):
        user.panel.go_to(Place(title))
        user.cell(1, column)
        user.type(text)
    user.sheet("Schematic")
    user.wait()
    assert errors(user) == []
    assert user.drawn() == ["Lower", "Upper", "Power system"]
    lower, upper = user.session.study.plants
    # 1000 kg/m³ × 9.81 m/s² × 10 m³/s × 200 m × 0.9
    assert (upper.max_generation, upper.flows_to, upper.start_storage) == (pytest.approx(17.658), 0, 50)
    assert (lower.max_generation, lower.max_storage) == (pytest.approx(8.829), 0)
    while user.panel.tools.undo_button.isEnabled():
        user.click(user.panel.tools.undo_button)
    user.wait()
    assert user.session.project.inputs is start
    assert user.drawn() == [] and "Plants" in errors(user)


def test_a_click_on_a_problem_goes_to_its_marked_cell(user):
    user.open(lake({"Prices": "When|Market|All\n2026-10-01|Spot|<b>"}))
    problems = user.panel.problems.list
    user.click_item(problems, problems.item(0))
    assert user.position() == ("Prices", 1, 2) and user.table.view.in_forecast and user.table.hasFocus()
    assert "'<b>' is not a number" in user.panel.page.cell_help.text()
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
    user.choose(user.panel.tools.sheet_button, "Power", "Add Thermal")
    assert user.rows("Thermal")[0][:2] == ("When", "Plant") and user.position() == ("Thermal", 1, 0)
    user.choose(user.panel.tools.forecast_button, "Sheets", "Water", "Add Inflows")
    user.type("2026-10-01\t9\n")
    user.wait()
    assert [change.now for change in user.session.study.changes] == [9]
    user.choose(user.panel.tools.sheet_button, "Remove this sheet")
    assert user.session.project.forecast is None


def test_what_is_being_typed_does_not_reach_the_next_project(user):
    user.open(lake())
    user.sheet("Plants")
    user.cell(1, "HK")
    user.type("99")
    other = lake()
    user.open(other)
    assert user.session.project.inputs is other.inputs


def test_a_plant_is_asked_for_in_the_units_of_its_columns(user):
    plants = "Plant|Min storage [Mm3]|Max storage [Mm3]|Start storage [Mm3]|Max turbine flow [cfs]|HK [MW/(cfs)]"
    user.open(lake(Plants=f"{plants}\nLake|0|100|50|10|1").changed(units=("ft",)))
    user.click(user.panel.tools.plant_button)
    user.dialog()
    user.type("Dam\t\t\t0\t8.64\t4.32\t1000\t100\n")
    user.wait()
    dam = user.session.study.plants[1]
    # The rule of thumb of those units: kW = cfs × ft × efficiency / 11.81
    assert (dam.max_storage, dam.max_generation) == pytest.approx((100, 1000 * 100 * 0.9 / 11.81 / 1000), rel=1e-3)


def test_a_new_study_lists_only_the_sheets_that_it_needs(user):
    user.open(hydrodss.Project(blank_book()))
    listing = user.panel.sheet_list

    def listed():
        return [listing.item(n).text() for n in range(listing.count())]

    needed = ["TIME", "Study", "RIVER", "Plants", "WATER", "Inflows", "POWER", "Load", "TRADE", "Markets", "Prices"]
    assert listed() == ["Schematic", *needed, "YOUR OWN", "Notes"]
    user.choose(user.panel.tools.sheet_button, "River", "Add Levels")
    user.sheet("Study")
    assert listed()[4:6] == ["Plants", "Levels"]


def test_a_warnings_advice_is_taken_in_one_click(user):
    user.open(hydrodss.load(hydrodss.sample()).with_settings({"Regime count": 1}))
    assert user.panel.remedy_button.text() == "Set Regime count to Auto"
    user.click(user.panel.remedy_button)
    assert user.session.project.study.settings.regimes_auto
    user.session.start(None)


@pytest.mark.parametrize("sample", ["", "peace-columbia", "nordic"])
def test_plants_fits_a_small_screen(user, sample):
    user.panel.resize(1260, 600)  # in a window of 1280 × 720
    user.session.start(hydrodss.load(hydrodss.sample(sample)) if sample else hydrodss.Project(new_study()))
    user.sheet("Plants")
    last = max(user.table.view.headed)
    assert user.table.columnViewportPosition(last) + user.table.columnWidth(last) <= user.table.viewport().width()
