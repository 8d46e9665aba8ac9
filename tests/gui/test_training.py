"""A run that is stopped, paused, or overtaken by what the user does meanwhile."""

import threading

import pytest

import hydrodss
from hydrodss import progress
from hydrodss.files.recovery import abandoned
from hydrodss.gui import timing
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor, Sweep


@pytest.fixture(scope="module")
def a_quarter():
    return hydrodss.make_scenarios(
        hydrodss.load(hydrodss.sample("one-reservoir")).with_settings({"Horizon": "3 months"})
    )


@pytest.fixture
def held(user, a_quarter, monkeypatch):
    """The Training panel with its run waiting after the second iteration, and the event that lets it go on."""
    go_on, tell = threading.Event(), Monitor.tell

    def tell_and_wait(monitor, news):
        tell(monitor, news)
        if news.sweep and news.sweep.number == 2:
            go_on.wait(120)

    monkeypatch.setattr(Monitor, "tell", tell_and_wait)
    monkeypatch.setattr(progress, "CHECKPOINT_SECONDS", 0)
    panel = user.start(a_quarter, "Training")
    panel.settings.advanced.click()
    panel._ticks.setInterval(20)
    user.type(panel.settings.grid, "5")
    panel.settings.method.setCurrentIndex(1)
    panel.settings.iterations.setValue(3)
    user.click(panel.train_button, wait=False)
    user.until(lambda: "Iteration 2" in panel.view.subtitle.text())
    yield panel, go_on
    go_on.set()


def test_stop_keeps_what_was_learned_and_resume_goes_on(user, held, coloured):
    panel, go_on = held
    assert "so far" in panel.clock.text()
    assert coloured(panel.view.page.cards[0].view.plot) > 100
    user.click(panel.stop_button, wait=False)
    go_on.set()
    user.wait()
    assert user.session.project.training.stopped == "stopped on request"
    assert not user.session.project.training.converged
    before = user.session.project.training.sweeps
    user.click(panel.resume_button)
    training = user.session.project.training
    assert (training.iterations, training.converged, training.sweeps[:2]) == (3, True, before)


def test_a_paused_run_resumes_to_the_same_limit(user, held):
    panel, go_on = held
    user.click(panel.pause_button, wait=False)
    go_on.set()
    user.wait()
    assert panel.clock.text() == "Paused."
    user.click(panel.resume_button)
    assert user.session.project.training.iterations == 3


def test_an_edit_during_a_run_is_kept_and_puts_the_result_out_of_date(user, held):
    edited = user.session.project.with_settings({"Discount rate": 3}).inputs
    user.session.edit("Edit", inputs=edited)
    user.session.stop()
    held[1].set()
    user.wait()
    assert user.session.project.inputs is edited
    assert held[0].view.report.out_of_date
    user.press("Ctrl+Z")
    assert not held[0].view.report.out_of_date


def test_another_project_never_gets_the_result(user, held):
    user.answers = ["Abandon it"]
    user.window.menus.actions["One reservoir"].trigger()
    user.until(lambda: user.session.project.scenarios is None)
    held[1].set()
    user.wait()
    assert user.session.project.policy is None
    assert user.go("Training").train_button.isEnabled()


def test_closing_during_a_run_asks_first(user, held):
    user.answers = [None, "Abandon it"]
    user.window.close()
    assert user.window.isVisible() and user.session.running
    user.window.close()
    user.until(lambda: not user.window.isVisible())
    held[1].set()
    user.wait()
    assert abandoned(user.folder / "recovery") == []


def test_a_run_leaves_checkpoints(user, held):
    user.until(lambda: list((user.folder / "recovery").glob("*.hydrodss")))
    (copy,) = (user.folder / "recovery").glob("*.hydrodss")
    assert hydrodss.load(copy).training.iterations == 1


@pytest.mark.parametrize(("grid", "words"), [("fine", "whole number"), ("5 x 5", "each storage reservoir")])
def test_a_bad_grid_is_explained_before_and_after_the_click(user, planned, grid, words):
    panel = user.start(planned, "Training")
    panel.settings.advanced.click()
    user.type(panel.settings.grid, grid)
    user.wait()
    assert words in panel.estimate.text()
    user.click(panel.train_button)
    assert words in user.message() and user.session.project is planned


@pytest.mark.parametrize(
    ("options", "expected", "words"),
    [
        (Options(), 40, "10 s so far, roughly 30 s left."),
        (Options(time_limit=15), 40, "10 s so far, at most about 5 s left."),
        (Options(iterations=60), None, "10 s so far, at most about 10 min left."),
        (Options(), 5, "10 s so far: longer than estimated."),
    ],
)
def test_time_left(options, expected, words):
    assert timing.time_left(10, 0, [Sweep(1, 10, 0, None)], options, expected) == words


def test_the_verdict_comes_first_and_the_check_is_saved_with_the_project(user, planned, tmp_path):
    panel = user.start(planned, "Training")
    assert panel.view.page.items[0].paragraphs == (planned.training.verdict,)
    panel.check_button.setFocus()
    user.click(panel.check_button)
    assert panel.check_button.hasFocus()
    check = user.table(panel, "Training", "Check of the water values")
    user.files = [tmp_path / "checked.hydrodss"]
    user.press("Ctrl+S")
    user.start(hydrodss.load(tmp_path / "checked.hydrodss"), "Training")
    assert user.table(panel, "Training", "Check of the water values") == check
