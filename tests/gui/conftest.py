import gc
import time
from functools import lru_cache

import pytest
from PySide6.QtCore import QCoreApplication, QEvent, Qt, QTimer
from PySide6.QtWidgets import QAbstractButton, QApplication, QDialog
from studies import PLANT_COLUMNS, lake, settings

import hydrodss
from hydrodss.gui import dialogs, jobs, session
from hydrodss.gui.pages import PAGE_OF
from hydrodss.gui.series_dialog import base, fields
from hydrodss.gui.series_dialog.base import ImportDialog
from hydrodss.gui.theme import apply_theme
from hydrodss.gui.widgets.page import Page
from hydrodss.gui.window import MainWindow
from hydrodss.reports.plan.report import plan_report
from hydrodss.series.remembered import Layouts

# Many tests open the same project, which never changes.
known_plan_report = lru_cache(maxsize=8)(plan_report)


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


@pytest.fixture(scope="session")
def planned():
    """Three months of one lake, whose water is worth 1,000 a cms-d and sells for 48 MWh at 50, 80 and then 40."""
    record = "\n".join(f"{year}-{month:02}-01|4" for year in (2001, 2002) for month in range(1, 13))
    study = lake(
        Study=settings("3 months"),
        Plants=f"{PLANT_COLUMNS}|Grid points\nLake|0|5000|3000|10|2|1000|6",
        Prices="When|Market|All\n|Spot|50\nNov|Spot|80\nDec|Spot|40",
        Inflow_history=f"Date|Lake\n{record}",
        Statistics="Variable|Mean|SD\nLake|4|0",
    )
    return hydrodss.plan(hydrodss.train(study))


class User:
    """Works the window by clicks and keys. File dialogs and questions take the next of `files` and `answers`."""

    def __init__(self, qtbot, monkeypatch, folder, paints):
        self.paints = paints
        self.qtbot, self.folder, self.windows = qtbot, folder, []
        self.files, self.answers, self.questions = [], [], []
        monkeypatch.setattr(dialogs, "ask_open", lambda *_: self.files.pop(0))
        monkeypatch.setattr(dialogs, "ask_save", lambda *_: self.files.pop(0))
        monkeypatch.setattr(dialogs, "choose", self._answer)
        monkeypatch.setattr(session, "CHECK_DELAY", 5)
        monkeypatch.setattr(base, "WAIT_MS", 1)
        monkeypatch.setattr(fields, "layouts", lambda: Layouts(folder / "layouts.json"))
        self.launch()

    def _answer(self, parent, title, question, answers):
        self.questions.append(question)
        assert self.answers[0] in (None, *answers)
        return self.answers.pop(0)

    def launch(self):
        self.window = MainWindow(self.folder)
        self.session = self.window.session
        self.windows.append(self.window)
        self.window.resize(1280, 720)
        self.window.setUpdatesEnabled(self.paints)
        self.window.show()
        self.activate()

    def activate(self):
        """Shortcuts follow the application's active window, which on Windows lags behind the window's own flag."""
        self.window.activateWindow()
        self.until(lambda: QApplication.activeWindow() is self.window)

    def until(self, condition):
        """Looks more often than qtbot does."""
        deadline = time.monotonic() + 120
        while QApplication.processEvents() or not condition():
            assert time.monotonic() < deadline
            time.sleep(0.004)

    def wait(self):
        self.until(lambda: not jobs.is_busy() and self.session.is_checked)

    def start(self, project, topic):
        self.session.start(project)
        panel = self.window.go(topic)
        self.wait()
        return panel

    def go(self, topic):
        self.click(self.window.rail.pages[PAGE_OF[topic].name], wait=False)
        if self.window.workspace.topic != topic:
            self.click(topic, wait=False)
        self.wait()
        return self.window.panels[topic]

    def pick(self, button, entry, wait=True):
        """From a button's menu, by the entry's first words."""
        (action,) = [each for each in button.menu().actions() if each.text().startswith(entry)]
        assert button.isVisible() and button.isEnabled() and action.isEnabled()
        action.trigger()
        if wait:
            self.wait()

    def import_through(self, press, path, meanwhile=lambda dialog: None):
        """Browse to the file in the dialog that `press` opens, and import it. Returns the preview's table."""
        previews = []

        def fill_in():
            dialog = QApplication.activeModalWidget()
            assert isinstance(dialog, ImportDialog)
            try:
                self.files = [path]
                self.click(dialog.file.browse)
                meanwhile(dialog)
                self.until(dialog.add.isEnabled)
                previews.append(dialog.table.item)
                self.click(dialog.add, wait=False)
            finally:
                if dialog.isVisible():
                    dialog.reject()

        QTimer.singleShot(0, fill_in)
        press()
        return previews[0]

    def dialog(self):
        (dialog,) = [each for each in self.window.findChildren(QDialog) if each.isVisible()]
        return dialog

    def accept(self):
        self.dialog().accept()
        self.wait()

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

    @property
    def status(self):
        return self.window.rail.pages["Plan"].status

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
def user(qtbot, monkeypatch, tmp_path, request):
    """Painting is slow, so it is left to the tests that look at pixels."""
    paints = "coloured" in request.fixturenames
    if not paints:
        monkeypatch.setattr(Page, "_draw_visible", lambda *_: None)
    monkeypatch.setattr("hydrodss.reports.plan.report.plan_report", known_plan_report)
    user = User(qtbot, monkeypatch, tmp_path / "settings", paints)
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
