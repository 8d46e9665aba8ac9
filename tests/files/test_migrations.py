"""Each earlier release's own files open whole. fixtures/make.py wrote those that have figures beside them."""

import json
import zipfile
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from stored_figures import figures_of
from studies import LAKE, book, refused, write_xlsx

import hydrodss
from hydrodss.cells.declaration import Column, Kind, Overlay, Sheet
from hydrodss.drawing.text import report_text
from hydrodss.files.migrations import FORMAT
from hydrodss.files.migrations.own_sheets import SHEETS_OF_FORMAT
from hydrodss.files.project_file import INDEX, open_project, save_project
from hydrodss.files.stored_names import RECORDS
from hydrodss.files.workbook import read_workbook
from hydrodss.reports.comparison.report import comparison_report
from hydrodss.reports.display import Display
from hydrodss.reports.futures.report import futures_report
from hydrodss.reports.plan.report import plan_report
from hydrodss.study import sheets

FIXTURES = Path(__file__).with_name("fixtures")
EVERY = sorted(path.stem for path in FIXTURES.glob("*.hydrodss"))
WITH_FIGURES = sorted(path.stem for path in FIXTURES.glob("*.json"))
NEW_SHEET = Sheet(
    "Sluices",
    "",
    (Column("Name", "", Kind.TEXT, required=True), Column("Width", "", required=True), Column("Depth", "")),
    key=("Name",),
    overlay=Overlay.CELLS,
)


@cache
def opened(name):
    return open_project(FIXTURES / f"{name}.hydrodss")


def test_every_earlier_format_has_fixtures_and_a_list_of_its_sheets():
    assert {int(name.split("-")[1]) for name in WITH_FIGURES} >= set(SHEETS_OF_FORMAT) == set(range(1, FORMAT))


@pytest.mark.parametrize("name", WITH_FIGURES)
def test_it_has_the_figures_and_the_status_that_its_release_gave_and_keeps_them(name, tmp_path):
    wanted = approx(json.loads((FIXTURES / f"{name}.json").read_text("utf-8")))
    assert figures_of(opened(name)) == wanted
    save_project(opened(name), tmp_path / "again.hydrodss")
    assert figures_of(open_project(tmp_path / "again.hydrodss")) == wanted


@pytest.mark.parametrize("name", EVERY)
def test_its_plans_print(name, qapp, tmp_path):
    project = opened(name)
    for plan in project.plans:
        text = report_text(plan_report(plan, project), "Summary")
        assert "OUT OF DATE" not in text and "Lake" in text
    hydrodss.write_plan(project, tmp_path / "plan.pdf")
    assert (tmp_path / "plan.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("name", EVERY)
def test_it_plans_as_it_did_and_its_training_goes_on(name):
    project = opened(name)
    last = project.last_plan()
    assert hydrodss.plan(project, fixes=last.fixes).last_plan().value == approx(last.value, rel=1e-6)
    resumed = hydrodss.train(project, resume=True, workers=1).training
    assert resumed.converged and resumed.iterations > project.training.iterations
    assert resumed.value == approx(
        project.training.value, rel=0.1 if "cuts-regimes" in name or "again" in name else 1e-3
    )


def test_every_kind_of_result_is_read_current_and_printed(tmp_path):
    project = opened("format-2-grid-regimes")
    results = {name: project.result(RECORDS[name]) for name in ("Backtest", "HourlySchedule", "OutageCosts", "Review")}
    for result in (*results.values(), None):
        hydrodss.write_report(project, tmp_path / "answer.xlsx", result)
    assert futures_report(project.result(RECORDS["Simulation"]), project.training, Display()).sections
    assert comparison_report(project.result(RECORDS["Comparison"]), Display()).sections
    assert [project.result_status(kept.kind, kept.name) for kept in project.results] == ["done"] * 8
    assert results["HourlySchedule"].fixes[0].release == 3
    assert results["HourlySchedule"].study.fingerprints == project.study.fingerprints
    assert results["Review"].tables["plants"]["actual_inflow"][0] == approx(7 - 70 / 31)
    assert project.result(RECORDS["Explanation"], "Lake").water_value > 0
    assert project.result(RECORDS["Verdict"]).lines[0].key == "value_error"


def test_a_plan_of_the_first_release_keeps_its_tables_and_gains_what_they_tell():
    plan = opened("format-1-grid-regimes").plans[0]
    with zipfile.ZipFile(FIXTURES / "format-1-grid-regimes.hydrodss") as archive:
        tables = json.loads(archive.read(json.loads(archive.read(INDEX))["plans"][0]["tables"]))
    assert list(plan.tables) == [*tables, "money"]
    weir = plan.tables["plants"].query("plant == 'Weir'")
    assert weir["release"].tolist() == approx(tables["plants"]["turbine"][::2]) and not weir["spilled"].any()
    horizon = plan.tables["money"].set_index("period").loc["horizon"]
    assert horizon["net"] + np.prod(tables["steps"]["discount"]) * 500 * 1900 == approx(plan.value)
    assert not plan.training.sound and "Train again" in plan.training.verdict


@pytest.mark.parametrize("name", ["format-1-cuts-regimes", "format-2-saved-again"])
def test_a_cut_of_the_first_release_is_placed_where_it_touches_the_surface(name):
    for cuts in (each for step in opened(name).policy.values.cuts for each in step):
        assert cuts.planes.own_heights(cuts.points) == approx(cuts.planes.least(cuts.points), abs=1e-6)


@pytest.mark.parametrize(
    ("name", "own"), [("format-1-grid-regimes", ["Rules", "Evaporation"]), ("format-2-grid-regimes", ["Rules"])]
)
def test_a_projects_own_sheets_are_renamed_with_a_notice(name, own):
    notices = [each.where for each in opened(name).study.warnings if "one of your own" in each.message]
    assert {f"{title} (own)" for title in [*own, "Spillways"]} <= {
        where.removeprefix("Forecast: ") for where in notices
    }
    assert not set(own) & set(opened(name).inputs.sheets)


@pytest.mark.parametrize("name", ["format-1-grid-regimes", "format-2-grid-regimes"])
def test_a_name_that_is_taken_later_needs_no_migration_of_its_own(name, monkeypatch):
    contracts = Sheet("Contracts", "", tuple(Column(header, "") for header in ("Buyer", "MW", "Ends")))
    monkeypatch.setattr(sheets, "SHEETS", (*sheets.SHEETS, contracts))
    project = open_project(FIXTURES / f"{name}.hydrodss")
    assert project.inputs.sheets["Contracts (own)"][1][0] == "Smelter"
    assert figures_of(project) == approx(figures_of(opened(name)))


@pytest.mark.parametrize(
    ("title", "cells", "advice"),
    [
        *((title, "Clause|Text\n4|Keep the ladder wet", "lacks") for title in ("Rules", "Evaporation", "Sluices")),
        ("Evaporation", "When|Pan reading|Observer\nOct|3|Day shift", "have: Pan reading; Observer."),
        ("Spillways", "Plant|Type|Max spill\nLake|Ogee|300", "lacks: Storage or Level."),
        ("Rules", "Rule|Bound|Source\nFish|Min|Licence", "lacks: Value."),
        ("Actuals", "Date|Generation\n2026-09-01|3", "lacks: Plant or Load or Price."),
        ("Sluices", "Name|Depth|Maker\nNorth|2|Local", "lacks: Width."),
        ("Sluices", "Name|Width|Maker|Built\nNorth|2|Local|1964", "have: Maker; Built."),
    ],
)
def test_a_workbooks_own_sheet_is_told_by_its_headers(title, cells, advice, tmp_path, monkeypatch):
    monkeypatch.setattr(sheets, "SHEETS", (*sheets.SHEETS, NEW_SHEET))
    source = book(**LAKE, **{title: cells})
    project = hydrodss.load(write_xlsx(source, tmp_path / "study.xlsx"))
    (warning,) = project.study.warnings
    assert warning.where == f"{title} (own)" and advice in warning.message
    assert project.inputs.sheets[warning.where] == source.sheets[title]


@pytest.mark.parametrize(
    "sheet",
    [
        {"Sluices": "Name|Widht\nNorth|2"},
        {"Sluices": "Name|Depth\nNorth|2"},
        {"Sluices": "Name|Width|Maker\nNorth|2|Local"},
        {"Evaporation": "When|Top\n|2", "Plants": "Plant|HK\nLow|1"},  # a forecast, which lists only some plants
    ],
)
def test_a_slip_or_a_forecasts_part_of_a_sheet_is_still_the_programs(sheet, tmp_path, monkeypatch):
    monkeypatch.setattr(sheets, "SHEETS", (*sheets.SHEETS, NEW_SHEET))
    assert list(read_workbook(write_xlsx(book(**sheet), tmp_path / "a.xlsx")).sheets) == list(sheet)


def test_a_misspelt_plant_is_refused_and_its_sheet_is_not_passed_over(tmp_path):
    path = write_xlsx(book(**LAKE, Evaporation="When|Lakke\n|2"), tmp_path / "study.xlsx")
    assert "Did you mean 'Lake'" in refused(lambda: hydrodss.load(path).study)["Evaporation!B1"]
