"""The less travelled ways through a month's work."""

from datetime import date, timedelta

import openpyxl
import pytest
from studies import PLANT_COLUMNS, book, lake, settings, write_xlsx

import hydrodss
from hydrodss.cells.problems import Place
from hydrodss.gui.widgets.report_view import ReportView
from hydrodss.reports.model import Report, Section, Table


@pytest.fixture(scope="module")
def planned():
    return hydrodss.plan(hydrodss.train(lake(Study=settings("3 months"), Inflows="When|Lake\n|0.5"), grid=[5]))


def see_every_tab(user, panel):
    assert panel.view.report, panel.view.advice.text()
    for section in panel.view.report.sections[1:]:
        user.click(panel.view.tab(section.title))
        assert panel.view.report, panel.view.advice.text()


def test_esp_traces_reach_the_plan_and_the_futures(user, planned, tmp_path):
    lines = []
    for year, flow in ((1990, 0.25), (1991, 1.25)):
        lines += ["$ A trace", "DATACARD      SQIN L3/T CMS  24   TEST", f"10  {year} 11   {year}  1   F9.2"]
        days = [date(year, 10, 1) + timedelta(n) for n in range(61)]
        lines += [f"{'TEST':12}{day:%m%y}{n:4}{flow:9}" for n, day in enumerate(days, 1)]
    (path := tmp_path / "esp.txt").write_text("\n".join(lines))
    plan = user.start(planned.changed(units=("cfs",)), "The plan")
    preview = user.import_through(lambda: user.pick(plan.forecast.more_button, "Import an"), path)
    assert preview.title == "Inflow [cfs]" and preview.rows[0][2] == pytest.approx(0.75 / 0.3048**3)
    assert len(user.session.study.listed.ensemble) == 2 and user.status == "out of date"
    user.click(plan.make_button)
    futures = user.go("Futures")
    assert futures.source.currentText() == "The forecast's ensemble"
    assert "ensemble" in futures.view.subtitle.text()


def test_a_series_is_added_to_the_inputs_as_they_are_when_its_dialog_closes(user, planned, tmp_path):
    (path := tmp_path / "gauge.csv").write_text("Month,Flow (m3/s)\n2024-02,0.5\n2024-03,0.6")
    inputs, moved = user.start(planned, "Inputs"), planned.with_settings({"Discount rate": 3}).inputs
    user.import_through(
        lambda: user.click(inputs.tools.series_button), path, lambda _: user.session.edit("Update", inputs=moved)
    )
    sheets = user.session.project.inputs.sheets
    assert sheets["Study"] == moved.sheets["Study"] and len(sheets["Inflow history"]) == 3
    assert inputs.table.view.title == "Inflow history" and user.session.undo_stack.undoText() == "Import a series"


def test_a_template_that_is_moved_to_mid_month(user, planned, tmp_path):
    plan = user.start(planned, "The plan")
    user.files = [path := tmp_path / "forecast.xlsx", path]
    user.pick(plan.forecast.more_button, "Save a template")
    workbook = openpyxl.load_workbook(path)
    workbook["Start"]["A2"], workbook["Start"]["C2"] = date(2026, 11, 12), 40
    workbook.save(path)
    user.click(plan.forecast.load_button)
    user.pick(plan.forecast.more_button, "Clear")
    assert user.status == "to be approved"
    user.press("Ctrl+Z")
    user.click(plan.make_button)
    study = user.session.project.last_plan().study
    assert (study.steps[0].start, study.steps[0].days, study.start_storage[0]) == (date(2026, 11, 12), 19, 40)
    assert user.status == "to be approved"


def test_what_the_policy_is_worth_on_a_workbook_of_paths(user, planned, tmp_path):
    rows = [f"{name}|2026-{month}-01|{flow}" for name, flow in (("Dry", 0.1), ("Wet", 2)) for month in (10, 11, 12)]
    user.files = [write_xlsx(book(Scenarios="\n".join(["Scenario|When|Lake", *rows])), tmp_path / "paths.xlsx")]
    futures = user.start(planned, "Futures")
    futures.source.setCurrentText("A workbook of paths")
    futures.worth.click()
    user.click(futures.run_button)
    assert user.table(futures, "Each future", "Each future")["Future"] == ["Dry", "Wet"]
    assert "Perfect foresight" in user.table(futures, "Summary", "What the policy")["Way of planning"]


def test_a_lone_plan_is_compared_with_another_projects(user, planned, tmp_path):
    wetter = hydrodss.plan(hydrodss.train(lake(Study=settings("3 months"), Inflows="When|Lake\n|1"), grid=[5]))
    hydrodss.save(wetter, path := tmp_path / "wetter.hydrodss")
    compare, user.files = user.start(planned, "What changed"), [path]
    user.qtbot.keyClicks(compare.earlier, "A")
    user.wait()
    causes = dict(zip(*user.table(compare, "Why it changed", "The change in value").values(), strict=True))
    assert causes["Inflow"] < 0
    user.start(planned, "What changed")
    assert compare.view.report is None  # nothing is left of the last project


def test_every_grid_point_of_a_single_reservoir_is_exported(user, planned, tmp_path):
    values, user.files = user.start(planned, "Water values"), [tmp_path / "grid.xlsx"]
    see_every_tab(user, values)
    user.click(values.grid_button)
    assert openpyxl.load_workbook(tmp_path / "grid.xlsx")["Grid"].max_row > 3 * planned.policy.values.grid.shape[0]


def test_a_study_with_no_storage_reservoir(user):
    river = lake(Study=settings("2 months"), Plants=f"{PLANT_COLUMNS}\nLake|0|0|0|10|2|")
    plan = user.start(river, "The plan")
    user.click(plan.make_button)
    see_every_tab(user, plan)
    see_every_tab(user, user.go("Training"))
    values = user.go("Water values")
    assert values.view.headline.text() == "Nothing to value" and not values.grid_button.isEnabled()
    see_every_tab(user, user.go("Futures"))


def test_planning_straight_after_typing_takes_in_the_cell(user, planned):
    panel = user.start(planned, "Inputs")
    panel.go_to(Place("Inflows", 1, 1))
    panel.table.edit(panel.table.currentIndex())
    user.qtbot.keyClicks(panel.table.indexWidget(panel.table.currentIndex()), "7")
    user.press("F5")
    assert user.session.project.last_plan().inputs != planned.inputs and user.status == "to be approved"


def test_notices_that_do_not_fit_can_still_be_read(qtbot):
    qtbot.addWidget(view := ReportView())
    view.show_report(Report("Plan", "", (Section("All", (Table("", (), ()),)),), tuple(f"Note {n}" for n in range(6))))
    assert "2 more" in view.notices.text() and "Note 5" in view.notices.toolTip()
