"""One blue button leads on, from whichever panel is on show. Jobs beside the stages hold nothing up."""

import threading
import time

from PySide6.QtWidgets import QPushButton
from studies import book, lake

from hydrodss.progress import Cancelled


def blue(user):
    buttons = user.window.findChildren(QPushButton)
    return [each for each in buttons if each.isVisible() and each.property("role") == "primary"]


def test_the_blue_button_leads_from_the_inputs_to_a_plan(user):
    user.start(lake(), "Inputs")
    for text in ("Next: train", "Next: make the plan"):
        (button,) = blue(user)
        assert button.text() == text
        user.click(button)
    assert user.status("Plan") == "done" and user.window.panels["Plan"].isVisible()


def test_after_a_forecast_every_panel_leads_to_update(user, planned_lake):
    forecast = book(Inflows="When|Lake\n2026-10-01|1")
    user.start(planned_lake.changed(forecast=forecast), "Inputs")
    for stage in ("Inputs", "Training", "Water values", "Plan", "Futures", "Compare"):
        user.go(stage)
        assert ["Update" in each.text() for each in blue(user)] == [True], stage


def test_jobs_beside_the_stages_run_together_and_stop_together(user, planned_lake):
    user.start(planned_lake, "Plan")
    both, ended = threading.Barrier(3), []

    def work(monitor):
        both.wait(60)
        while True:
            monitor.advance("Working", 0.5)
            time.sleep(0.01)

    for name in ("Wet", "Dry"):
        user.session.run(name, work, ended.append, stage="Compare", beside=True, failed=ended.append)
    both.wait(60)
    assert user.status("Compare") == "running" and user.window.menus.actions["Train"].isEnabled()
    user.click(user.window.activity.stop)
    assert [type(each) for each in ended] == [Cancelled, Cancelled]
