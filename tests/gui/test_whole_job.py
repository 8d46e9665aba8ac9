"""The window from end to end, as an engineer works it."""

import openpyxl
import pytest
from pypdf import PdfReader
from PySide6.QtCore import Qt
from PySide6.QtPrintSupport import QPrinter
from studies import book, write_xlsx

import hydrodss
from hydrodss.gui import printing
from hydrodss.gui.panels.plan_dialogs import FixDialog, StartLevelsDialog, TableDialog
from hydrodss.gui.preview import Preview


def text_of(path):
    return " ".join(word for page in PdfReader(path).pages for word in page.extract_text().split())


def test_from_a_workbook_to_a_printed_plan_and_back(user, tmp_path, monkeypatch, coloured):
    quarter = hydrodss.load(hydrodss.sample("one-reservoir")).with_settings({"Horizon": "3 months"})
    user.files = [write_xlsx(quarter.inputs, tmp_path / "lake.xlsx")]
    user.click("Open…")
    assert user.window.panels["Inputs"].isVisible()
    assert user.status == "not made"

    scenarios = user.go("Scenarios")
    assert coloured(scenarios.view.page.cards[0].view.plot) > 300

    training = user.go("Training")
    training.settings.advanced.click()
    user.type(training.settings.grid, "9")
    user.wait()
    assert "with 9 points" in training.estimate.text()
    user.click(training.train_button)
    assert user.session.project.policy.values.grid.shape == (9,)
    assert coloured(training.view.page.cards[1].view.plot) > 100

    plan = user.go("The plan")
    user.click(plan.make_button)
    made = user.session.project.last_plan()
    assert user.table(plan, "Year ahead", "Release")["Oct 2026"] == pytest.approx([made.tables["plants"]["release"][0]])

    user.files = [tmp_path / "plan.xlsx", tmp_path / "plan.pdf", tmp_path / "lake.hydrodss"]
    user.pick(plan.export_button, "To Excel")
    user.pick(plan.export_button, "As PDF")
    assert "Short-term desk" in openpyxl.load_workbook(tmp_path / "plan.xlsx").sheetnames
    printer = QPrinter()
    printer.setOutputFileName(str(tmp_path / "printed.pdf"))
    monkeypatch.setattr(printing, "has_printer", lambda: True)
    monkeypatch.setattr(printing, "ask_printer", lambda _: printer)
    user.press("Ctrl+P")
    for name in ("plan.pdf", "printed.pdf"):
        assert "Releases and generation" in text_of(tmp_path / name)
    user.pick(plan.export_button, "Preview")
    preview = plan.findChild(Preview)
    user.until(lambda: 0 in preview.sheets.images)
    assert preview.position.text() == f"Page 1 of {len(preview.pictures.pages)}" != "Page 1 of 1"
    preview.reject()

    assert user.window.isWindowModified()
    user.press("Ctrl+S")
    assert not user.window.isWindowModified()
    user.window.close()
    user.launch()
    user.click("lake.hydrodss")
    assert user.window.panels["The plan"].isVisible()
    assert user.session.project.last_plan().value == made.value
    assert user.status == "to be approved"


def test_a_month_later(user, planned, tmp_path):
    plan = user.start(planned, "The plan")
    study = planned.study
    next_month = study.steps[1].start
    user.pick(plan.forecast.more_button, "Type")
    dialog = plan.findChild(StartLevelsDialog)
    dialog.day.set_day(next_month)
    reading = round(dialog.boxes[0].value() - 1)
    user.type(dialog.boxes[0], "99999999")
    user.qtbot.keyClick(dialog, Qt.Key.Key_Return)
    user.wait()
    assert "Forecast, Start!" in user.message()
    assert dialog.isVisible() and user.session.project.forecast is None
    user.type(dialog.boxes[0], str(reading))
    user.qtbot.keyClick(dialog, Qt.Key.Key_Return)
    user.wait()
    assert user.status == "out of date"
    assert "OUT OF DATE" in plan.view.notices.text()
    user.pick(plan.forecast.more_button, "See what")
    changes = plan.findChild(TableDialog)
    assert "Start storage" in changes.view.item.rows[0][1]
    changes.reject()

    user.click(plan.make_button)
    first, second = user.session.project.plans
    assert second.study.steps[0].start == next_month and len(second.study.steps) == len(study.steps)
    started = second.tables["plants"].iloc[0]
    assert reading in (pytest.approx(started["start_level"]), pytest.approx(started["start_storage"]))
    assert user.status == "to be approved"

    user.qtbot.keyClick(plan.plans, Qt.Key.Key_Up)
    user.wait()
    assert user.table(plan, "Year ahead", "Release")["Oct 2026"] == pytest.approx(
        [first.tables["plants"]["release"][0]]
    )
    user.files = [tmp_path / "old.pdf"]
    user.pick(plan.export_button, "As PDF")
    assert "OUT OF DATE" in text_of(tmp_path / "old.pdf")

    compare = user.go("What changed")
    assert "Start storage" in user.table(compare, "Why it changed", "The change in value")["Cause"]
    values = user.go("Water values")
    assert any(trace.name.startswith("Plan of") for trace in values.view.page.items[1].traces)


def test_an_update_does_not_undo_an_edit_made_while_it_runs(user, planned):
    day, plant = planned.study.steps[1].start, planned.study.plants[0]
    forecast = book(Start=f"Date|Plant|Storage\n{day}|{plant.name}|{plant.start_storage}")
    plan = user.start(planned.changed(forecast=forecast), "The plan")
    user.click(plan.make_button, wait=False)
    user.session.edit("Edit", inputs=(edited := planned.with_settings({"Discount rate": 3}).inputs))
    user.wait()
    assert user.session.project.inputs is edited and len(user.session.project.plans) == 2
    assert user.status == "out of date"


def test_a_bad_forecast_is_refused_with_its_cell(user, planned, tmp_path):
    plan = user.start(planned, "The plan")
    day = planned.study.steps[0].start
    user.files = [write_xlsx(book(Start=f"Date|Plant|Storage\n{day}|<b>Nowhere|5"), tmp_path / "bad.xlsx")]
    user.click(plan.forecast.load_button)
    assert "Start!B2" in user.message()
    assert user.session.project is planned


def test_a_release_fixed_by_hand_in_the_users_units(user, planned):
    plan = user.start(planned.changed(units=("cfs",)), "The plan")
    wanted = round(0.8 * user.table(plan, "Coming month", "Releases")["Release [cfs]"][0])
    user.pick(plan.more_button, "Fix")
    dialog = plan.findChild(FixDialog)
    user.type(dialog.figure, str(wanted))
    user.qtbot.keyClick(dialog, Qt.Key.Key_Return)
    user.wait()
    assert user.table(plan, "Coming month", "Releases")["Release [cfs]"][0] == pytest.approx(wanted)
    assert user.table(plan, "Summary", "Fixed by hand")["Cost [$]"][0] > 0
    user.answers = ["Remove"]
    user.pick(plan.more_button, "Remove")
    assert user.session.project.plans == planned.plans


def test_futures_are_brought_up_to_date_when_the_plan_has_been(user, planned):
    futures = user.start(planned, "Futures")
    user.type(futures.count, "20")
    user.click(futures.run_button)
    assert "20 futures" in futures.view.subtitle.text()
    user.session.edit("Edit", inputs=planned.with_settings({"Discount rate": 3}).inputs)
    user.wait()
    assert futures.view.report.out_of_date
    user.click(futures.plan_button)
    assert not user.go("Futures").view.report.out_of_date
