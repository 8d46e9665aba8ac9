import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from studies import book, lake, settings

import hydrodss
from hydrodss.gui.panels.plan_dialogs import FixDialog
from hydrodss.gui.panels.signing_form import ApprovalDialog, CommentsDialog
from hydrodss.inputs.actuals import all_actuals
from hydrodss.progress import Monitor


@pytest.fixture(scope="module")
def planned():
    return hydrodss.plan(hydrodss.train(lake(Study=settings("3 days"))))


def is_blue(button):
    return button.property("role") == "primary"


def test_after_a_forecast_update_is_the_blue_button_and_a_plain_plan_trains_first(user, planned):
    panel = user.start(planned.changed(forecast=book(Prices="When|Market|All\n|Spot|70")), "Plan")
    assert is_blue(panel.update_button) and not is_blue(panel.plan_button)
    user.click(panel.plan_button)
    assert panel.session.project.policy_knows_forecast
    assert user.status("Plan") == "done" and is_blue(panel.signing.approve_button)


def test_a_stopped_update_keeps_its_water_values(user, planned, monkeypatch):
    advance = Monitor.advance

    def stop_at_planning(monitor, task, share):
        if task == "Planning":
            monitor.stop()
        advance(monitor, task, share)

    monkeypatch.setattr(Monitor, "advance", stop_at_planning)
    panel = user.start(planned.changed(forecast=book(Start="Date|Plant|Storage\n2026-10-02|Lake|20")), "Plan")
    user.click(panel.update_button)
    project = user.session.project
    assert project.plans == planned.plans and project.policy_knows_forecast and project.policy_status == "done"


@pytest.mark.parametrize("meanwhile", [None, book(Actuals="Date|To|Plant|Spill\n2026-09-30|2026-09-30|Lake|2")])
def test_update_gathers_the_forecasts_actuals_and_keeps_those_added_meanwhile(user, planned, meanwhile):
    actuals = "Date|To|Plant|Spill\n2026-10-01|2026-10-01|Lake|7"
    forecast = book(Start="Date|Plant|Storage\n2026-10-02|Lake|20", Actuals=actuals)
    panel = user.start(planned.changed(forecast=forecast), "Plan")
    user.click(panel.update_button, wait=False)
    if meanwhile:
        user.session.edit("Add actuals", actuals=meanwhile)
    user.wait()
    gathered, _ = all_actuals(user.session.project.changed(forecast=None))
    assert [each.figure for each in gathered] == ([2, 7] if meanwhile else [7])


def test_fix_starts_from_the_planned_figures(user, planned):
    panel = user.start(planned, "Plan")
    user.click(panel.fix_button)
    dialog = panel.findChild(FixDialog)
    assert dialog.figure.value() == pytest.approx(10)
    dialog.what.setCurrentText("End storage")
    dialog.step.setCurrentIndex(1)
    assert dialog.figure.value() == pytest.approx(50 - 2 * 6)
    dialog.reject()


def test_comments_and_a_logo_are_frozen_by_an_approval(user, planned, tmp_path):
    panel, picture = user.start(planned, "Plan"), QImage(2000, 500, QImage.Format.Format_RGB32)
    picture.fill(Qt.GlobalColor.blue)
    picture.save(str(tmp_path / "logo.jpg"))
    (tmp_path / "no.png").write_text("no picture")
    user.files = [tmp_path / "no.png", tmp_path / "logo.jpg"]
    user.click(panel.signing.logo_button)
    assert "cannot be read as a picture" in user.message()
    user.click(panel.signing.logo_button)
    user.click(panel.signing.comments_button)
    comments = panel.findChild(CommentsDialog)
    comments.comments.setPlainText("Hold <b>back</b>.")
    comments.accept()
    user.wait()
    user.click(panel.signing.approve_button)
    approval = panel.findChild(ApprovalDialog)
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
    assert panel.plans.currentText().endswith("approved") and not panel.remove_button.isEnabled()
