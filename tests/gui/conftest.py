import gc

import pytest
from PySide6.QtCore import QCoreApplication, QEvent, Qt
from PySide6.QtWidgets import QAbstractButton, QApplication

from hydrodss.gui import dialogs, jobs
from hydrodss.gui.theme import apply_theme
from hydrodss.gui.window import MainWindow


@pytest.fixture(autouse=True)
def own_style(qapp):
    """A panel on its own looks as it does in the window. Under Wine, the native style's lists take the focus away."""
    apply_theme("System")


@pytest.fixture(autouse=True)
def quiet_threads(qtbot):
    """As in the program, garbage is collected on the interface thread only. No job outlives its test."""
    gc.disable()
    yield
    qtbot.waitUntil(lambda: not jobs.is_busy(), timeout=120_000)
    for box in dialogs.open_messages():
        box.close()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect(1)
    gc.enable()


class User:
    """Works the window by clicks and keys. File dialogs and questions take the next of `files` and `answers`."""

    def __init__(self, qtbot, monkeypatch, folder):
        self.qtbot, self.folder, self.windows = qtbot, folder, []
        self.files, self.answers, self.questions = [], [], []
        monkeypatch.setattr(dialogs, "ask_open", lambda *_: self.files.pop(0))
        monkeypatch.setattr(dialogs, "ask_save", lambda *_: self.files.pop(0))
        monkeypatch.setattr(dialogs, "choose", self._answer)
        self.launch()

    def _answer(self, parent, title, question, answers):
        self.questions.append(question)
        assert self.answers[0] in (None, *answers)
        return self.answers.pop(0)

    def launch(self):
        self.window = MainWindow(self.folder)
        self.session = self.window.session
        self.windows.append(self.window)
        self.window.resize(1366, 728)
        self.window.show()
        self.activate()

    def activate(self):
        """Shortcuts follow the application's active window, which on Windows lags behind the window's own flag."""
        self.window.activateWindow()
        self.until(lambda: QApplication.activeWindow() is self.window)

    def until(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=120_000)

    def wait(self):
        self.until(lambda: not jobs.is_busy() and self.session.is_checked)

    def start(self, project, stage):
        self.session.start(project)
        return self.go(stage)

    def go(self, stage):
        self.click(self.window.rail.stages[stage])
        return self.window.panels[stage]

    def click(self, button, wait=True):
        if isinstance(button, str):
            named = [each for each in self.window.findChildren(QAbstractButton) if each.accessibleName() == button]
            button = next(each for each in named if each.isVisible())
        assert button.isVisible() and button.isEnabled()
        self.qtbot.mouseClick(button, Qt.MouseButton.LeftButton)
        if wait:
            self.wait()

    def press(self, keys):
        self.activate()
        self.qtbot.keySequence(self.window, keys)
        self.wait()

    def type(self, field, text):
        field.setFocus()
        field.selectAll()
        self.qtbot.keyClicks(field, text)
        self.qtbot.keyClick(field, Qt.Key.Key_Tab)

    def status(self, stage):
        return self.window.rail.stages[stage].status

    def message(self):
        """The text of the one message on screen, which is then closed."""
        (box,) = dialogs.open_messages()
        text = box.text()
        box.close()
        return text

    @staticmethod
    def table(panel, section, title):
        """A table on show, as {header: figures}."""
        table = next(item for item in panel.view.report.section(section).items if item.title.startswith(title))
        return {field.header: [row[c] for row in table.rows] for c, field in enumerate(table.fields)}


@pytest.fixture
def user(qtbot, monkeypatch, tmp_path):
    user = User(qtbot, monkeypatch, tmp_path / "settings")
    yield user
    unread = [box.text() + box.detailedText() for box in dialogs.open_messages()]
    for window in user.windows:
        window.session.start(None)
        window.close()
    qtbot.waitUntil(lambda: not jobs.is_busy(), timeout=120_000)
    for window in user.windows:
        window.deleteLater()
    assert not unread


@pytest.fixture
def coloured():
    """How many of a widget's pixels are in colour, as data is and axes, text and grounds are not."""

    def count(widget):
        import numpy as np

        image = widget.grab().toImage()
        pixels = np.frombuffer(image.constBits(), np.uint8).reshape(-1, 4)[:, :3]
        return int((np.ptp(pixels, axis=1) > 45).sum())

    return count
