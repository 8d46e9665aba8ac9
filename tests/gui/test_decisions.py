from datetime import date

import pytest
from PySide6.QtCore import QDate, Qt, QTimer
from studies import PLANT_COLUMNS, book, lake, settings, write_xlsx

import hydrodss
from hydrodss.gui.panels.case_dialog import CaseDialog
from hydrodss.gui.series_dialog import RecordDialog, fields
from hydrodss.gui.widgets.form import set_day
from hydrodss.series.remembered import Layouts

OUT = "Plant|From|To|MW out\nLake|2026-11-01|2026-11-30|20"
NOVEMBER = 30 * 10 * (48 * 80 - 1000)


@pytest.fixture(scope="module")
def planned():
    record = "\n".join(f"{year}-{month:02}-01|4" for year in (2001, 2002) for month in range(1, 13))
    study = lake(
        Study=settings("3 months"),
        Plants=f"{PLANT_COLUMNS}|Grid points\nLake|0|5000|3000|10|2|1000|11",
        Prices="When|Market|All\n|Spot|50\nNov|Spot|80\nDec|Spot|40",
        Inflow_history=f"Date|Lake\n{record}",
        Statistics="Variable|Mean|SD\nLake|4|0",
    )
    return hydrodss.plan(hydrodss.train(study))


def test_cases_are_made_run_together_and_adopted(user, planned, tmp_path):
    panel = user.start(planned, "Cases")
    user.click(panel.new_button)
    dialog = panel.findChild(CaseDialog)
    dialog.add_row()
    dialog.rows[0].what.setCurrentText("Price")
    dialog.rows[0].factor.setValue(1.5)
    set_day(dialog.rows[0].first, date(2026, 12, 1))
    dialog.accept()
    assert "name" in dialog.fault.text()
    dialog.name.setText("Dear")
    dialog.accept()
    for name, sheet in (("Out", OUT), ("Broken", OUT.replace("Lake", "Lak"))):
        user.files.append(write_xlsx(book(Outages=sheet), tmp_path / f"{name}.xlsx"))
        user.click(panel.load_button, wait=name == "Broken")
    user.wait()
    gains = user.table(panel, "Side by side", "Gain over the base")
    assert gains["Gain [$]"] == [pytest.approx(31 * 10 * 48 * 20), pytest.approx(-NOVEMBER), None]
    assert "Did you mean 'Lake'" in panel.view.report.notices[0]
    assert user.session.project.forecast is None

    user.click(panel.remove_button)
    assert user.status("Cases") == "done"
    panel.list.item(0).setCheckState(Qt.CheckState.Unchecked)
    user.wait()
    assert user.table(panel, "Side by side", "Gain over the base")["Case"] == ["Out"]
    panel.list.setCurrentRow(1)
    user.answers.append("Adopt")
    user.click(panel.adopt_button)
    assert (len(user.session.study.outages), user.status("Cases")) == (1, "out of date")
    user.press("Ctrl+Z")
    assert (user.session.project.plans, user.status("Cases")) == (planned.plans, "done")


def test_a_click_on_the_calendar_makes_a_start_a_case(user, planned, qtbot):
    panel = user.start(planned, "Outages")
    panel.mw.setValue(20)
    panel.first.setDate(QDate(2026, 10, 26))
    panel.last.setDate(QDate(2026, 11, 2))
    user.click(panel.run_button)
    assert [bar.cheapest for bar in panel.calendar.bars] == [True, False, False]
    qtbot.mouseClick(panel.calendar, Qt.MouseButton.LeftButton, pos=panel.calendar.column_of(1).center().toPoint())
    user.wait()
    assert user.session.project.cases[0].result.gain.mean == pytest.approx(-NOVEMBER)


def test_actuals_and_the_backtest_are_shown(user, planned, tmp_path):
    panel = user.start(planned, "Actuals")
    sheet = "Date|Plant|End storage|Turbine flow|Spill\n2026-10-01|Lake|2907|8|1"
    user.files.append(write_xlsx(book(Actuals=sheet), tmp_path / "october.xlsx"))
    user.click(panel.load_button)
    assert user.table(panel, "Plan and outcome", "Mean flows")["Inflow, actual [m³/s]"] == [pytest.approx(6)]
    assert user.status("Actuals") == "done"
    backtest = user.go("Backtest")
    user.click(backtest.run_button)
    assert (user.status("Backtest"), backtest.view.report.subtitle[:7]) == ("done", "2 years")
    user.press("Ctrl+Z")
    assert user.status("Backtest") == "out of date"


def test_a_planned_outage_is_moved(user, planned, qtbot):
    """From November to December, when a day at full flow gains 10 x (48 x 40 - 1,000)."""
    outages = book(Outages="Plant|From|To|MW out|Reason\nLake|2026-11-01|2026-11-30|20|Overhaul")
    panel = user.start(hydrodss.plan(hydrodss.train(planned.changed(forecast=outages))), "Outages")
    qtbot.keyClick(panel.moves, Qt.Key.Key_Down)
    assert (panel.moves.currentText(), panel.mw.value(), panel.days.value()) == ("Overhaul, moved", 20, 30)
    panel.first.setDate(QDate(2026, 12, 1))
    user.click(panel.run_button)
    qtbot.mouseClick(panel.calendar, Qt.MouseButton.LeftButton, pos=panel.calendar.column_of(0).center().toPoint())
    user.wait()
    assert user.session.project.cases[0].result.gain.mean == pytest.approx(NOVEMBER - 30 * 10 * (48 * 40 - 1000))


def test_actuals_come_from_an_agencys_file(user, planned, tmp_path, monkeypatch):
    monkeypatch.setattr(fields, "layouts", lambda: Layouts(tmp_path / "layouts.json"))
    panel = user.start(planned, "Actuals")
    (path := tmp_path / "gauge.csv").write_text(
        "\n".join(["Date,Flow (m3/s)", *(f"2026-10-{day:02},{day}" for day in range(1, 32))])
    )
    user.files.append(path)

    def fill_in():
        dialog = panel.findChild(RecordDialog)
        try:
            dialog.figure.setCurrentText("Inflow")
            user.click(dialog.file.browse, wait=False)
            user.qtbot.waitUntil(dialog.add.isEnabled)
            user.click(dialog.add, wait=False)
        finally:
            dialog.close()

    QTimer.singleShot(0, fill_in)
    user.click(panel.record_button)
    assert user.table(panel, "Plan and outcome", "Mean flows")["Inflow, actual [m³/s]"] == [pytest.approx(16)]
