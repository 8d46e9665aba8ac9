"""A step of a checklist: its mark, its name and a line on how it stands."""

from PySide6.QtWidgets import QLabel

from hydrodss.gui.icons import icon
from hydrodss.gui.theme import GAP
from hydrodss.gui.widgets.basics import label, row, say

MARK = 16  # pixels
MARKS = {
    "done": ("done", ""),
    "attention": ("warning", ""),
    "to do": ("to-do", "quiet"),
    "not needed": ("done", "quiet"),
}


class Step:
    """Its parts go straight into a form, which then finds the height of the wrapped line."""

    def __init__(self) -> None:
        self.state = ""
        self._mark, self.name, self.line = QLabel(), label(role="heading", wrap=False), label(role="quiet")
        self._mark.setFixedWidth(MARK)
        head = row(self._mark, self.name)
        head.setContentsMargins(0, GAP, 0, 0)
        self.parts = head, self.line

    def show_state(self, name: str, state: str, line: str) -> None:
        self.state = state
        self.name.setText(name)
        self._mark.setPixmap(icon(*MARKS[state]).pixmap(MARK, MARK))
        self._mark.setToolTip(state.capitalize())
        say(self.line, line)
