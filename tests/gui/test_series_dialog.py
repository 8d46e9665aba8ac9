import threading
from datetime import date, timedelta

import pytest
from PySide6.QtCore import Qt
from pytest import approx
from studies import PLANT_COLUMNS, lake, settings

from hydrodss import Project
from hydrodss.gui import dialogs
from hydrodss.gui.jobs import is_busy
from hydrodss.gui.series_dialog import EnsembleDialog, RecordDialog, SeriesDialog, base, fields, kinds
from hydrodss.series.remembered import Layouts

DAYS = [date(2024, 2, 1) + timedelta(n) for n in range(40)]


@pytest.fixture
def opened(qtbot, tmp_path, monkeypatch):
    """A dialog in which the user has browsed to a file with these lines."""
    monkeypatch.setattr(base, "WAIT_MS", 1)
    monkeypatch.setattr(fields, "layouts", lambda: Layouts(tmp_path / "layouts.json"))

    def open_with(kind, project, lines):
        (path := tmp_path / "gauge.csv").write_text("\n".join(lines))
        monkeypatch.setattr(dialogs, "ask_open", lambda *_: path)
        dialog = kind(project, None)
        qtbot.addWidget(dialog)
        dialog.show()
        qtbot.mouseClick(dialog.file.browse, Qt.MouseButton.LeftButton)
        return dialog

    yield open_with
    qtbot.waitUntil(lambda: not is_busy())


def imported(qtbot, dialog):
    qtbot.waitUntil(dialog.add.isEnabled)
    qtbot.mouseClick(dialog.add, Qt.MouseButton.LeftButton)
    return dialog.result_book


def test_a_question_is_answered_and_the_local_inflow_imported(qtbot, opened, tmp_path):
    project = lake()
    dialog = opened(SeriesDialog, project, ["Date,<b>A</b> (m3/s),B (m3/s)", *(f"{day},{day.day},1" for day in DAYS)])
    qtbot.waitUntil(dialog.answers.isVisible)
    assert "Which column" in dialog.status.text()
    assert dialog.status.textFormat() == Qt.TextFormat.PlainText
    assert not dialog.add.isEnabled()

    dialog.answers.setCurrentIndex(0)
    qtbot.mouseClick(dialog.answer, Qt.MouseButton.LeftButton)
    qtbot.waitUntil(dialog.add.isEnabled)
    assert dialog.table.item.rows == [("2024-02", 15, "29 of 29"), ("2024-03", None, "11 of 31")]
    assert "2024-03 (11 of 31 days)" in dialog.report.toPlainText()
    assert "'<b>A</b> (m3/s)'" in dialog.report.toPlainText()

    (upstream := tmp_path / "upper.csv").write_text("\n".join(["Date,Flow (l/s)", *(f"{day},500" for day in DAYS)]))
    dialog.upstream.path.setText(str(upstream))
    dialog.file.scale.selectAll()
    qtbot.keyClicks(dialog.file.scale, "2")
    assert not dialog.add.isEnabled()  # the preview no longer shows what would be imported
    assert Project(imported(qtbot, dialog)).study.history.flows[:2, 0] == approx([1.5, 3.5])
    assert "Inflow history" not in project.inputs.sheets


def test_no_plant_is_chosen_for_the_user(qtbot, opened):
    project = lake(Plants=f"{PLANT_COLUMNS}\nLake|0|9|5|1|2|9\nPond|0|9|5|1|2|9")
    dialog = opened(SeriesDialog, project, ["Month,Flow (m3/s)", "2024-02,5", "2024-03,6"])
    qtbot.waitUntil(lambda: "For: Name the plant" in dialog.status.text())
    dialog.accept()
    assert dialog.result_book is None
    dialog.target.setCurrentText("Pond")
    assert imported(qtbot, dialog).sheets["Inflow history"][:2] == (("Date", "Pond [m3/s]"), (date(2024, 2, 1), 5))


def test_prices(qtbot, opened):
    dialog = opened(SeriesDialog, lake(), ["Month,Price ($/MWh)", "2025-10,70", "2025-11,80"])
    dialog.kind.setCurrentText("Prices")
    dialog.every_year.setChecked(True)
    assert imported(qtbot, dialog).sheets["Prices"][2:] == (("Oct", "Spot", 70), ("Nov", "Spot", 80))


def test_reading_is_off_the_interface_thread_and_can_be_left(qtbot, opened, monkeypatch):
    threads, release, read = [], threading.Event(), kinds.read_series

    def slow(*request):
        threads.append(threading.current_thread())
        release.wait(5)
        return read(*request)

    monkeypatch.setattr(kinds, "read_series", slow)
    dialog = opened(SeriesDialog, lake(), ["Month,Flow (m3/s)", "2024-02,5"])
    qtbot.waitUntil(lambda: bool(threads))
    dialog.reject()
    release.set()
    qtbot.waitUntil(lambda: not is_busy())
    assert threads[0] is not threading.main_thread()
    assert (dialog.result_book, dialog.table.item) == (None, None)


def test_ensemble(qtbot, opened):
    project = lake(Study=settings("2 months", "2027-02-01"))
    dialog = opened(EnsembleDialog, project, ["m3/s", "Date,1990,1991", *(f"{day},2,8" for day in DAYS)])
    forecast = imported(qtbot, dialog)
    assert forecast.sheets["Traces"][1:] == ((date(2027, 2, 1), "Lake", 2, 8),)
    assert "It is left out; see Least cover" in dialog.report.toPlainText()
    assert len(Project(project.inputs, forecast).study.listed.ensemble) == 2


def test_a_layout_is_pointed_out_once_and_known_next_month(qtbot, opened):
    def lines(month, name, days):
        return [f"Gauge 7, {name} 2024", "A;B (m3/s);C;D;E", *(f"{n};{month};7.5;2024;{month}" for n in range(1, days))]

    dialog = opened(SeriesDialog, lake(), lines(2, "February", 30))
    qtbot.waitUntil(lambda: "Point out the records" in dialog.status.text())
    qtbot.mouseClick(dialog.file.point, Qt.MouseButton.LeftButton)
    qtbot.waitUntil(lambda: dialog.file.pointing is not None)
    pointing = dialog.file.pointing
    pointing.table.selectRow(2)
    for box, role in zip(pointing.choices, ["Day", "The figure", "", "Year", "Month"], strict=True):
        box.setCurrentText(role)
    qtbot.mouseClick(pointing.ok, Qt.MouseButton.LeftButton)
    assert imported(qtbot, dialog).sheets["Inflow history"][1] == (date(2024, 2, 1), 2)
    qtbot.waitUntil(lambda: not is_busy())

    dialog = opened(SeriesDialog, lake(), lines(3, "March", 32))
    qtbot.waitUntil(lambda: "as you pointed out" in dialog.status.text())
    assert imported(qtbot, dialog).sheets["Inflow history"][-1] == (date(2024, 3, 31), 3)


def test_a_record_is_read_in_its_own_unit(qtbot, opened):
    dialog = opened(RecordDialog, lake(), ["Date,Stage (ft)", *(f"{day},10" for day in DAYS)])
    dialog.figure.setCurrentText("Level")
    imported(qtbot, dialog)
    assert (dialog.target.currentText(), dialog.preview.series.months()[0].mean) == ("Lake", approx(3.048))


def test_prices_are_imported_by_the_hour(qtbot, opened):
    lines = ["Hour beginning,Price ($/MWh)", *(f"2026-10-01 {hour:02}:00,{10 + hour}" for hour in range(24))]
    dialog = opened(SeriesDialog, lake(), lines)
    dialog.kind.setCurrentText("Prices")
    dialog.hourly.click()
    assert not dialog.every_year.isEnabled()
    imported(qtbot, dialog)
    assert dialog.chart.item.traces[0].y.tolist() == list(range(10, 34))
    read = dialog.intake()(project := lake())[0]
    assert read.inputs is project.inputs and list(map(str, read.sources)) == ["Hourly price, Spot"]
    assert [row[-1] for row in read.readings.sheets["Prices"][-24:]] == approx(list(range(10, 34)))


def answered(qtbot, dialog, index):
    qtbot.waitUntil(dialog.answers.isVisible)
    dialog.answers.setCurrentIndex(index)
    qtbot.mouseClick(dialog.answer, Qt.MouseButton.LeftButton)


def test_one_sites_traces_are_chosen(qtbot, opened):
    days = [date(2026, 10, 1) + timedelta(n) for n in range(3)]
    dialog = opened(EnsembleDialog, lake(), ["Unit: m3/s", "Date,AB,AB,XY,XY", *(f"{day},1,2,3,5" for day in days)])
    answered(qtbot, dialog, 1)
    assert imported(qtbot, dialog).sheets["Traces"][1][2:] == (3, 5)
    assert dialog.file.column.currentText() == "XY"


def test_the_latest_futures_are_chosen(qtbot, opened):
    quotes = [f"2026-09-0{n},{name},{40 + n}" for n in (2, 1) for name in ("Q4-26", "Q1-27")]
    dialog = opened(SeriesDialog, lake(), ["Trade date,Contract,Price ($/MWh)", *quotes])
    dialog.kind.setCurrentText("Prices")
    qtbot.waitUntil(lambda: "Trade date" in dialog.status.text())
    answered(qtbot, dialog, 0)
    qtbot.waitUntil(dialog.add.isEnabled)
    assert [row[1] for row in dialog.table.item.rows] == [42] * 6


def test_snow_in_shift_jis_goes_to_the_study_and_then_to_the_forecast(qtbot, opened, tmp_path):
    def read_into(project, latest):
        dialog = opened(SeriesDialog, project, [])
        (tmp_path / "gauge.csv").write_bytes("Year,1月,2月,3月\n2026,1,2,3".encode("shift_jis"))
        dialog.kind.setCurrentIndex(3)
        qtbot.waitUntil(lambda: "give Encoding" in dialog.status.text())
        dialog.file.encoding.setCurrentText("shift_jis")
        dialog.file.unit.setCurrentText("cm")
        dialog.target.setCurrentText("Snowpack")
        dialog.latest.setChecked(latest)
        return imported(qtbot, dialog)

    study = read_into(lake(), latest=False)
    forecast = read_into(Project(study), latest=True)
    assert list(forecast.sheets) == ["Indicators"]
    assert Project(study, forecast).study.indicators[0].readings.tolist() == [10, 20, 30]
