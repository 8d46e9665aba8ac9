"""The morning: readings in, the schedule out, and the plan left as it was."""

from datetime import datetime

import pytest
from studies import book, lake, settings, write_xlsx

import hydrodss


def test_a_schedule_is_made_fixed_and_cleared(user):
    panel = user.start(hydrodss.train(lake(Study=settings("3 days")), workers=1), "Today")
    user.type(panel.days, "2")
    user.wait()
    assert panel.answer.days == 2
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


def test_readings_put_nothing_out_of_date_until_a_lake_leaves_its_range(user, planned, tmp_path):
    panel = user.start(planned, "Today")
    user.click(panel.type_button)
    dialog = user.dialog()
    user.type(dialog.day, "2026-10-11")
    dialog.hour.setCurrentText("06:00")
    user.type(dialog.boxes[0], "2935")
    user.accept()
    assert panel.answer.start == datetime(2026, 10, 11, 6) and not panel.view.report.out_of_date
    assert user.table(panel, "Lakes", "Lakes against")["Off plan [cms-d]"] == [pytest.approx(2935 - (3000 - 6 * 10.25))]
    assert user.status == "to be approved" and not panel.replan_button.isVisible()

    user.files = [write_xlsx(book(Start="Date|Plant|Storage\n2026-10-12|Lake|2000"), tmp_path / "low.xlsx")]
    user.pick(panel.more_button, "Load")
    assert "more than its flows explain" in user.message()
    assert "A new plan is due" in panel.view.notices.text()
    user.click(panel.replan_button)
    study = user.session.project.last_plan().study
    assert (study.steps[0].start.day, study.start_storage[0], user.status) == (12, 2000, "to be approved")
