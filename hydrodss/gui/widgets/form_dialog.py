"""A dialog of a few fields over its buttons."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget
from shiboken6 import isValid

from hydrodss.cells.problems import InputError
from hydrodss.gui.theme import GAP
from hydrodss.gui.widgets.basics import column, label, say

Button = QDialogButtonBox.StandardButton


class FormDialog(QDialog):
    """`ok` is the text of the button that accepts. With none, the dialog can only be closed."""

    waits = False  # for a check in the background, which closes it or leaves it open with what was typed

    def __init__(self, parent: QWidget, title: str, *parts: QWidget, ok: str = "") -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.buttons = QDialogButtonBox(Button.Ok | Button.Cancel if ok else Button.Close)
        if ok:
            self.buttons.button(Button.Ok).setText(ok)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.fault = label(role="notice")
        self.fault.hide()
        self.setLayout(column(*parts, self.fault, self.buttons, margin=GAP + 4, gap=GAP))
        self.finished.connect(self.deleteLater)

    def take(self) -> None:
        """Act on what is typed. If this raises InputError, the dialog stays open and says why."""

    def close_if_open(self) -> None:
        if isValid(self):
            self.done(QDialog.DialogCode.Accepted)

    def accept(self) -> None:
        try:
            self.take()
        except InputError as refused:
            say(self.fault, refused.problems[0].message)
        else:
            if not self.waits:
                super().accept()

    def allow(self, allowed: bool) -> None:
        self.buttons.button(Button.Ok).setEnabled(allowed)
