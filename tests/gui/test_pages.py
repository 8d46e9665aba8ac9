"""The five pages: one button makes the plan, only Plan has a status, and the others look after themselves."""

import threading
import time

import pytest
from PySide6.QtWidgets import QAbstractButton, QAbstractSpinBox, QComboBox, QLineEdit, QPushButton, QWidget
from studies import book, lake

from hydrodss import progress
from hydrodss.gui.pages import PAGE_OF
from hydrodss.progress import Cancelled


def blue(user):
    buttons = user.window.findChildren(QPushButton)
    return [each for each in buttons if each.isVisible() and each.property("role") == "primary"]


def controls(user):
    kinds = QAbstractButton, QComboBox, QAbstractSpinBox, QLineEdit
    found = [each for each in user.window.findChildren(QWidget) if isinstance(each, kinds)]
    return [each for each in found if not each.visibleRegion().isEmpty() and not isinstance(each.parent(), kinds)]


def test_one_button_leads_from_the_inputs_to_a_plan_at_the_chosen_accuracy(user):
    user.start(lake(), "Inputs")
    (button,) = blue(user)
    assert (button.text(), user.status) == ("Make the plan", "not made")
    user.click(button)
    plan = user.window.panels["The plan"]
    assert plan.isVisible() and plan.view.report.signed and user.status == "to be approved"
    assert [step.state for step in plan.steps.values()] == ["not needed", "not needed", "done", "to do", "to do"]
    user.qtbot.keyClicks(plan.accuracy, "T")
    user.press("F5")
    assert user.session.project.training.accuracy == "thorough"


def test_after_a_forecast_what_rests_on_the_water_values_leads_to_the_plan(user, planned):
    user.start(planned.changed(forecast=book(Inflows="When|Lake\n2026-10-01|1")), "Inputs")
    for topic in ("Inputs", "The plan", "What changed", "Water values", "Futures", "Budget", "Cases", "Hedge"):
        user.go(topic)
        assert [each.text() for each in blue(user)] == ["Make the plan"], topic


def test_every_topic_answers_by_itself_and_leaves_nothing_to_save(user, planned, monkeypatch, coloured):
    monkeypatch.setattr("hydrodss.portfolio.sample.enough_futures", lambda *_: 20)
    user.start(planned, "The plan")
    answered = [
        topic
        for topic in PAGE_OF
        if getattr(user.go(topic), "view", None) and user.window.workspace.report_panel() and len(controls(user)) < 37
    ]
    asking = {"What changed", "Review", "Cases", "Outages", "Hedge", "Drawdown", "Inputs", "Sources", "Backtest"}
    assert answered == [topic for topic in PAGE_OF if topic not in asking]
    assert coloured(user.go("Budget").view.page) > 100
    assert not user.session.modified and user.status == "to be approved"


def test_a_blank_study_says_everywhere_what_to_do(user):
    user.press("Ctrl+N")
    assert user.status == "inputs have errors"
    for _ in list(PAGE_OF)[1:]:
        user.window.menus.actions["Next topic"].trigger()
        view = user.window.panels[user.window.workspace.topic].view
        assert view.isVisible() and view.remedy.text() == "Go to Inputs"
    user.click(view.remedy)
    assert user.window.panels["Inputs"].isVisible()
    user.press("Ctrl+W")
    assert user.window.panels["Start"].isVisible()


@pytest.mark.parametrize("topic", ["The plan", "Training"])
def test_the_progress_plot_moves_before_there_is_a_value(user, planned, topic):
    panel, go_on = user.start(planned, topic), threading.Event()
    panel._ticks.setInterval(10)

    def work(monitor):
        monitor.tell(progress.Progress("First estimate", 0.5))
        go_on.wait(60)

    user.session.run("Making the plan", work, lambda _: None, topic="The plan", trains=True)
    user.until(lambda: "First estimate" in panel.view.subtitle.text())
    first = panel.view.page.items[0].traces[0]
    user.until(lambda: panel.view.page.items[0].traces[0].x[-1] > first.x[-1])
    assert first.y[-1] == 0.5 and user.status == "being made"
    go_on.set()


def test_jobs_beside_the_plan_run_together_and_stop_together(user, planned):
    user.start(planned, "The plan")
    both, ended = threading.Barrier(3), []

    def work(monitor):
        both.wait(60)
        while True:
            monitor.advance("Working", 0.5)
            time.sleep(0.01)

    for name in ("Wet", "Dry"):
        user.session.run(name, work, ended.append, topic="Cases", beside=True, failed=ended.append)
    both.wait(60)
    assert user.window.menus.actions["Make the plan"].isEnabled()
    user.click(user.window.activity.stop)
    assert [type(each) for each in ended] == [Cancelled, Cancelled]
