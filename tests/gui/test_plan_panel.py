import openpyxl
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication
from studies import book, lake, settings, write_xlsx

import hydrodss
from hydrodss.cells.book import Book
from hydrodss.gui.panels.plan_dialogs import FixDialog
from hydrodss.gui.panels.signing_form import CommentsDialog, NameDialog
from hydrodss.inputs.actuals import all_actuals
from hydrodss.progress import Monitor


@pytest.fixture(scope="module")
def planned():
    return hydrodss.plan(hydrodss.train(lake(Study=settings("3 days"))))


def is_blue(button):
    return button.property("role") == "primary"


def test_a_second_person_sends_a_plan_back_and_then_checks_it(user, planned):
    panel = user.start(planned, "The plan")
    panel.reporter = lambda: None  # page one is not drawn again for each name

    def sign(step, by, comment=""):
        user.pick(panel.signing.check_button, step)
        user.type(user.dialog().by, by)
        user.dialog().comments.setPlainText(comment)
        user.accept()

    sign("Hand it over", "Ann")
    assert user.status == "to be checked" and is_blue(panel.signing.check_button)
    sign("Mark it checked", "Ann")
    assert "Someone else" in user.dialog().fault.text()
    user.dialog().reject()
    sign("Send it back", "Bo", "Too low.")
    assert user.status == "sent back" and "Too low." in panel.steps["checked"].line.text()
    sign("Mark it checked", "Bo")
    assert panel.steps["checked"].state == "done" and is_blue(panel.signing.approve_button)


def test_a_stopped_update_keeps_its_water_values(user, planned, monkeypatch):
    advance = Monitor.advance

    def stop_at_planning(monitor, task, share):
        if task == "Planning":
            monitor.stop()
        advance(monitor, task, share)

    monkeypatch.setattr(Monitor, "advance", stop_at_planning)
    panel = user.start(planned.changed(forecast=book(Start="Date|Plant|Storage\n2026-10-02|Lake|20")), "The plan")
    user.click(panel.make_button)
    project = user.session.project
    assert project.plans == planned.plans and project.policy_knows_forecast and project.policy_status == "done"


def test_update_gathers_the_forecasts_actuals_and_keeps_those_added_meanwhile(user, planned):
    actuals = "Date|To|Plant|Spill\n2026-10-01|2026-10-01|Lake|7"
    forecast = book(Start="Date|Plant|Storage\n2026-10-02|Lake|20", Actuals=actuals)
    panel = user.start(planned.changed(forecast=forecast), "The plan")
    user.click(panel.make_button, wait=False)
    user.session.edit("Add actuals", actuals=book(Actuals="Date|To|Plant|Spill\n2026-09-30|2026-09-30|Lake|2"))
    user.wait()
    gathered, _ = all_actuals(user.session.project.changed(forecast=None))
    assert [each.figure for each in gathered] == [2, 7]


def test_fix_starts_from_the_planned_figures(user, planned):
    panel = user.start(planned, "The plan")
    user.pick(panel.more_button, "Fix")
    dialog = panel.findChild(FixDialog)
    assert dialog.figure.value() == pytest.approx(10)
    dialog.what.setCurrentText("End storage")
    dialog.step.setCurrentIndex(1)
    assert dialog.figure.value() == pytest.approx(50 - 2 * 6)
    dialog.reject()


def test_comments_and_a_logo_are_frozen_by_an_approval(user, planned, tmp_path):
    panel, picture = user.start(planned, "The plan"), QImage(2000, 500, QImage.Format.Format_RGB32)
    picture.fill(Qt.GlobalColor.blue)
    picture.save(str(tmp_path / "logo.jpg"))
    (tmp_path / "no.png").write_text("no picture")
    user.files = [tmp_path / "no.png", tmp_path / "logo.jpg"]
    user.pick(panel.signing.more_button, "Logo")
    assert "cannot be read as a picture" in user.message()
    user.pick(panel.signing.more_button, "Logo")
    user.pick(panel.signing.more_button, "Comments")
    comments = panel.findChild(CommentsDialog)
    comments.comments.setPlainText("Hold <b>back</b>.")
    comments.accept()
    user.wait()
    user.click(panel.signing.approve_button)
    approval = panel.findChild(NameDialog)
    user.type(approval.by, "The engineer")
    approval.accept()
    user.session.edit("Edit", inputs=planned.with_settings({"Discount rate": 3}).inputs, logo=None)
    user.wait()
    report = panel.view.report
    assert report.approved[0] == "The engineer" and not report.out_of_date
    assert QImage.fromData(report.logo).width() == 700
    assert [item.paragraphs for item in report.sections[0].items if item.title == "Comments"] == [
        ("Hold <b>back</b>.",)
    ]
    assert panel.plans.currentText().endswith("approved") and not panel.more_button.menu().actions()[-1].isEnabled()


def test_a_figures_name_is_copied_into_the_users_own_workbook(user, planned, tmp_path):
    panel = user.start(planned, "The plan")
    card = next(card for card in panel.view.page.cards if card.title.text() == "Stations")
    card.view.setCurrentIndex(card.view.model().index(0, [field.title for field in card.item.fields].index("Release")))
    card.copy_name()
    user.files = [
        write_xlsx(Book("", {"Board": ((QApplication.clipboard().text(),),)}), tmp_path / "own.xlsx"),
        tmp_path / "out.xlsx",
    ]
    user.pick(panel.export_button, "Into your own")
    assert openpyxl.load_workbook(tmp_path / "out.xlsx")["Board"]["A1"].value == pytest.approx(10)
