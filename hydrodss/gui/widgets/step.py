"""A step of a checklist: its mark, its name and a line on how it stands."""

from PySide6.QtWidgets import QLabel, QWidget

from hydrodss.gui.icons import icon
from hydrodss.gui.theme import GAP
from hydrodss.gui.widgets.basics import column, label, row, say

MARK = 16  # pixels
MARKS = {
    "done": ("done", ""),
    "attention": ("warning", ""),
    "to do": ("to-do", "quiet"),
    "not needed": ("done", "quiet"),
}


class Step(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.state = ""
        self._mark, self.name, self.line = QLabel(), label(role="heading"), label(role="quiet")
        self._mark.setFixedWidth(MARK)
        layout = column(row(self._mark, self.name), self.line, gap=1)
        layout.setContentsMargins(0, GAP // 2, 0, 0)
        self.setLayout(layout)

    def show_state(self, name: str, state: str, line: str) -> None:
        self.state = state
        self.name.setText(name)
        self._mark.setPixmap(icon(*MARKS[state]).pixmap(MARK, MARK))
        self.setToolTip(state.capitalize())
        say(self.line, line)
