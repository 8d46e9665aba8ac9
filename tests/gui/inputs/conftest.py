import numpy as np
import pytest
from PySide6.QtCore import QLocale, Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QDialog, QMenu

from hydrodss.gui import dialogs, jobs
from hydrodss.gui.inputs.panel import InputsPanel
from hydrodss.gui.session import Session


class User:
    """Works the panel by mouse and keyboard."""

    def __init__(self, qtbot):
        self.qtbot, self.session = qtbot, Session()
        self.panel = InputsPanel(self.session)
        self.table = self.panel.table
        qtbot.addWidget(self.panel)
        self.panel.resize(1200, 640)
        self.panel.show()
        self.activate()

    def open(self, project):
        self.session.start(project)
        self.wait()

    def wait(self):
        self.qtbot.waitUntil(lambda: self.session.is_checked and not jobs.is_busy(), timeout=60_000)

    def rows(self, title):
        return self.session.project.inputs.sheets[title]

    def click(self, widget, at=None):
        self.qtbot.mouseClick(widget, Qt.MouseButton.LeftButton, pos=at or widget.rect().center())
        QApplication.processEvents()

    def click_item(self, listing, item):
        listing.scrollToItem(item)
        self.click(listing.viewport(), listing.visualItemRect(item).center())

    def sheet(self, title, which=0):
        listing = self.panel.sheet_list
        self.click_item(listing, listing.findItems(title, Qt.MatchFlag.MatchCaseSensitive)[which])

    def cell(self, row, column):
        """`column` is a number or a declared name."""
        index = self.table.cells.index(row, self.table.view.position(column) if isinstance(column, str) else column)
        self.table.scrollTo(index)
        rect = self.table.visualRect(index)
        self.click(self.table.viewport(), rect.adjusted(0, 0, -rect.width() // 2, 0).center())
        return index

    def _focus(self):
        popup = self._popup = QApplication.activePopupWidget()  # held, or older PySide6 drops its children too
        widget = (popup and popup.focusWidget()) or QApplication.focusWidget()
        assert widget, "Nothing has the focus."  # Qt would abort the whole run
        return widget

    def press(self, *keys):
        for key in keys:
            self.qtbot.keySequence(self._focus(), key)
            QApplication.processEvents()

    def type(self, text):
        for letter in text:
            self.qtbot.keyClick(self._focus(), {"\t": Qt.Key.Key_Tab, "\n": Qt.Key.Key_Return}.get(letter, letter))

    def paste(self, text):
        QApplication.clipboard().setText(text)
        self.press("Ctrl+V")

    def choose(self, button, *texts):
        menu = button.menu()
        menu.aboutToShow.emit()
        self.pick(menu, *texts)

    @staticmethod
    def pick(menu, *texts):
        for title in texts[:-1]:  # older PySide6 loses a submenu that is reached through its action
            menu = [each for each in menu.findChildren(QMenu) if each.title().replace("&", "") == title][-1]
        next(each for each in menu.actions() if each.text().replace("&", "").partition("\t")[0] == texts[-1]).trigger()

    def dialog(self):
        """The one on show, ready for the keyboard."""
        (dialog,) = [each for each in self.panel.findChildren(QDialog) if each.isVisible()]
        self.activate(dialog)
        return dialog

    def activate(self, window=None):
        window = window or self.panel
        window.activateWindow()
        self.qtbot.waitUntil(lambda: QApplication.activeWindow() is window)

    def position(self):
        return self.table.view.title, self.table.currentIndex().row(), self.table.currentIndex().column()

    def drawn(self):
        return [box.part.name for box in self.panel.pictures.schematic.canvas.drawing.boxes]

    @staticmethod
    def coloured_pixels(widget):
        image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGBA8888)
        pixels = np.frombuffer(image.constBits(), np.uint8).reshape(-1, 4)[:, :3]
        return int((np.ptp(pixels, axis=1) > 80).sum())


@pytest.fixture
def user(qtbot, qtlog):
    before = QLocale()
    QLocale.setDefault(QLocale("en_US"))
    made = User(qtbot)
    yield made
    QLocale.setDefault(before)
    assert [box.text() for box in dialogs.open_messages()] == []
    made.session.start(None)
    assert [each.message for each in qtlog.records if "does not belong" in each.message] == []
