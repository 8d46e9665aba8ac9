from studies import lake, settings

import hydrodss
from hydrodss.gui.panels.hourly_fix import HourlyFixDialog


def test_a_schedule_is_made_fixed_and_cleared(user):
    panel = user.start(hydrodss.train(lake(Study=settings("3 days")), workers=1), "Hourly")
    panel.days.setValue(2)
    user.click(panel.make_button)
    assert user.status("Hourly") == "done"
    for section in panel.view.report.sections:
        panel.view.show_section(section.title)
    user.click(panel.fix_button)
    dialog = panel.findChild(HourlyFixDialog)
    assert dialog.figure.value() == 10
    dialog.first.setCurrentIndex(3)
    dialog.last.setCurrentIndex(4)
    dialog.figure.setValue(4)
    dialog.accept()
    user.wait()
    assert [row[1] for row in panel.view.report.section("Thu 1 Oct").items[1].rows[2:6]] == [10, 4, 4, 10]
    (said,) = next(item for item in panel.view.report.sections[0].items if item.title == "Fixed by hand").paragraphs
    assert "costs 700 $" in said  # 12 m3/s-hours, each earning 100 in place of 1000 / 24
    user.click(panel.clear_button)
    assert panel.fixes == () and not panel.clear_button.isEnabled()
