"""The morning: readings in, the schedule out, and the plan left as it was."""

from dataclasses import replace
from datetime import date, datetime

import pytest
from pypdf import PdfReader
from PySide6.QtPrintSupport import QPrinter
from studies import book, lake, settings, write_xlsx

import hydrodss
from hydrodss.cells.typed_text import Region
from hydrodss.gui import printing
from hydrodss.gui.panels.bids import Bidding
from hydrodss.gui.typed_figures import gauges, prices_book, start_book
from hydrodss.inputs.readings import as_of_today, with_readings
from hydrodss.project.hourly import Bids
from hydrodss.reports.display import Display


def test_a_schedule_is_made_fixed_and_cleared(user):
    panel = user.start(hydrodss.train(lake(Study=settings("2 days")), workers=1), "Today")
    user.type(panel.days, "1")
    user.wait()
    assert panel.answer.days == 1
    for section in panel.view.report.sections:
        panel.view.show_section(section.title)
    user.click(panel.fix_button)
    dialog = user.dialog()
    assert dialog.figure.value() == 10
    dialog.first.setCurrentIndex(3)
    dialog.last.setCurrentIndex(4)
    dialog.figure.setValue(4)
    user.accept()
    assert [row[1] for row in panel.view.report.section("Thu 1 Oct").items[1].rows[2:6]] == [10, 4, 4, 10]
    (said,) = next(item for item in panel.view.report.sections[0].items if item.title == "Fixed by hand").paragraphs
    assert "costs 700 $" in said  # 12 m3/s-hours, each earning 100 in place of 1000 / 24
    user.click(panel.clear_button)
    assert panel.fixes == () and not panel.clear_button.isEnabled()


def test_readings_put_nothing_out_of_date_until_a_lake_leaves_its_range(user, planned, tmp_path, monkeypatch):
    monkeypatch.setattr(Bidding, "follow", lambda *_: None)  # the next test bids
    user.start(planned, "Inputs")
    user.window.workspace.panel("Today").days.setValue(1)
    panel = user.go("Today")
    user.click(panel.readings.type_button)
    dialog = user.dialog()
    user.type(dialog.day, "2026-10-11")
    dialog.hour.setCurrentText("06:00")
    dialog.accept()
    assert dialog.isVisible() and "Not changed since 2026-10-01: Lake" in dialog.fault.text()
    user.type(dialog.boxes[0], "2935")
    user.accept()
    assert panel.answer.start == datetime(2026, 10, 11, 6) and not panel.view.report.out_of_date
    assert user.table(panel, "Lakes", "Lakes against")["Off plan [cms-d]"] == [pytest.approx(2935 - (3000 - 6 * 10.25))]
    assert user.status == "to be approved" and not panel.readings.replan_button.isVisible()

    user.pick(panel.readings.more_button, "A forced")
    user.type(user.dialog().mw, "15")
    user.accept()
    assert panel.answer.tables["plants"]["turbine"].iloc[0] == pytest.approx((20 - 15) / 2)

    user.files = [write_xlsx(book(Start="Date|Plant|Storage\n2026-10-12|Lake|2000"), tmp_path / "low.xlsx")]
    user.pick(panel.readings.more_button, "Load")
    assert "more than its flows explain" in user.message()
    assert "A new plan is due" in panel.view.notices.text()
    user.click(panel.readings.replan_button)
    study = user.session.project.last_plan().study
    assert (study.steps[0].start.day, study.start_storage[0], user.status) == (12, 2000, "to be approved")


def test_tomorrows_files_are_printed_in_three_clicks(user, planned, tmp_path, monkeypatch):
    def gauge(day, storage):
        (path := tmp_path / f"lake_2026-10-{day}.csv").write_text(
            f"Time,Storage (cms-d)\n2026-10-{day} 06:00,{storage}"
        )
        return path

    sources = user.start(planned, "Sources")
    user.import_through(
        lambda: user.pick(sources.add_button, "A lake's"),
        gauge(11, 2940),
        lambda dialog: dialog.figure.setCurrentText("Storage"),
    )
    gauge(12, 2930)
    user.window.workspace.panel("Today").days.setValue(1)
    today = user.go("Today")
    printer = QPrinter()
    printer.setOutputFileName(str(tmp_path / "morning.pdf"))
    monkeypatch.setattr(printing, "has_printer", lambda: True)
    monkeypatch.setattr(printing, "ask_printer", lambda _: printer)  # the third click
    user.click(today.readings.refresh_button)
    user.click(today.print_button)
    text = " ".join(page.extract_text() for page in PdfReader(tmp_path / "morning.pdf").pages).split()
    assert (
        "2026-10-12" in text
        and "2,930" in text
        and "Bids for Tue 13 Oct" in " ".join(text)
        and user.status == "to be approved"
    )

    user.click(today.bids_button)
    user.type(user.dialog().cap, "500")
    user.accept()
    assert user.session.project.result(Bids).rules.cap == 500

    gauge(13, 900)
    user.click(today.readings.refresh_button)
    assert "wildly off" in today.view.notices.text() and today.answer.start.day == 12
    user.click(today.readings.accept_button)
    assert today.answer.start.day == 13 and not today.readings.accept_button.isVisible()


def test_pasted_prices_steer_the_bids_and_so_does_a_fix(user):
    today = user.start(hydrodss.train(lake(Study=settings("2 days")), workers=1), "Today")
    user.click(today.readings.prices_button)
    (box,) = user.dialog().boxes.values()
    box.setPlainText("5\n" * 12 + "90\n" * 11)
    user.dialog().accept()
    assert "has 23 prices" in user.dialog().fault.text()
    box.setPlainText("5\n" * 12 + "90\n" * 12)
    user.accept()
    assert user.session.project.result(Bids).tables["hours"]["mw"].tolist() == [0] * 12 + [20] * 12
    user.click(today.fix_button)
    user.dialog().figure.setValue(4)
    user.accept()
    points = user.session.project.result(Bids).tables["points"]
    assert points[points["hour"] == 1]["mw"].tolist() == [8] and points[points["hour"] == 2]["mw"].tolist() == [0, 20]
    assert "Fixed by hand, at every price" in [item.title for item in today.view.report.sections[2].items]


def test_pasted_prices_follow_the_clocks_and_the_decimal_comma():
    study = lake(Study=settings("2 days", Time_zone="Europe/Oslo")).study
    typed = {"Spot": "\t".join(f"{n},5" for n in range(25))}
    rows = prices_book(date(2026, 10, 25), typed, study, Region(",", ".")).sheets["Prices"]
    assert [(when[-5:], price) for when, _, price in rows[3:6]] == [("02:00", 2.5), ("02:00", 3.5), ("03:00", 4.5)]


def test_a_guided_lakes_level_is_asked_for_and_taken():
    project = hydrodss.load(hydrodss.sample("peace-columbia"))
    display = Display.of(project.study)
    *reservoirs, guided = gauges(project.study, display)
    assert [each.plant for each in (*reservoirs, guided)] == ["GMS", "MCA", "KNA"]
    typed = start_book("2026-10-02", [*reservoirs, replace(guided, figure=437.5)], display)
    today = as_of_today(with_readings(project, typed)[0]).study
    assert gauges(today, display)[-1].figure == pytest.approx(437.5)


def test_a_study_with_no_calendar_still_shows_its_lakes(user):
    blocks = lake(Study=settings("3 days"), Hours="When|Peak [h]|Off [h]\n|16|8")
    today = user.start(hydrodss.train(blocks), "Today")
    assert "Calendar" in today.view.notices.text() and user.table(today, "Today", "Water values")["Reservoir"] == [
        "Lake"
    ]
