"""Labels, buttons and choices, made the same way everywhere."""

import html
from collections.abc import Callable, Mapping, Sequence

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMenu,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from hydrodss.gui.icons import icon
from hydrodss.gui.theme import GAP


def label(text: str = "", role: str = "", wrap: bool = True) -> QLabel:
    """Plain text, since it may hold the user's own. `role` is one of the theme's."""
    made = QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setWordWrap(wrap)
    made.setProperty("role", role)
    return made


def say(target: QLabel, text: str) -> None:
    """A label with nothing to say takes no room."""
    target.setText(text)
    target.setVisible(bool(text))


def tip(text: str) -> str:
    """A tooltip that wraps, and in which nothing is taken for markup."""
    return f"<p>{html.escape(text)}</p>"


def literal(text: str) -> str:
    """For a button or a menu, where & would mark a shortcut."""
    return text.replace("&", "&&")


def button(text: str, action: Callable[[], object], help: str, picture: str = "", primary: bool = False) -> QPushButton:
    made = QPushButton(text)
    made.setToolTip(tip(help))
    made.setProperty("picture", picture)
    set_primary(made, primary)
    made.clicked.connect(lambda: action())
    return made


def menu_button(text: str, help: str, entries: Mapping[str, Callable[[], object]]) -> QPushButton:
    made = QPushButton(text)
    made.setToolTip(tip(help))
    made.setMenu(menu := QMenu(made))
    for name, action in entries.items():
        menu.addAction(name).triggered.connect(lambda _=False, action=action: action())
    return made


def allow(target: QPushButton, possible: Mapping[str, object]) -> None:
    """Enable or disable those entries of a button's menu."""
    for action in target.menu().actions():
        action.setEnabled(bool(possible.get(action.text(), True)))


def set_primary(target: QPushButton, primary: bool) -> None:
    """The primary button is the blue one: the right next step."""
    role = "primary" if primary else "plain"
    if target.property("role") != role:
        target.setProperty("role", role)
        if picture := target.property("picture"):
            target.setIcon(icon(picture, "on_accent" if primary else ""))
        target.setStyleSheet("/**/" if primary else "")  # Qt reads a changed role only with a changed sheet


def choice(names: Sequence[str] = ()) -> QComboBox:
    """A drop-down list that a long name cannot widen."""
    made = QComboBox()
    made.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    made.setMinimumContentsLength(6)
    made.setMaxVisibleItems(20)
    made.addItems(list(names))
    return made


def offer(box: QComboBox, names: Sequence[str], default: int = 0) -> None:
    """Replace the choices without a signal, keeping the chosen one if it is still there."""
    if list(names) != [box.itemText(n) for n in range(box.count())]:
        chosen = box.currentText()
        with QSignalBlocker(box):
            box.clear()
            box.addItems(list(names))
            box.setCurrentIndex(names.index(chosen) if chosen in names else min(default, len(names) - 1))


def row(*parts: QWidget | QLayout | None, margin: int = 0, gap: int = GAP // 2) -> QBoxLayout:
    """None stands for space that stretches."""
    return _filled(QHBoxLayout(), parts, margin, gap)


def column(*parts: QWidget | QLayout | None, margin: int = 0, gap: int = GAP // 2) -> QBoxLayout:
    return _filled(QVBoxLayout(), parts, margin, gap)


def _filled(layout: QBoxLayout, parts: Sequence[QWidget | QLayout | None], margin: int, gap: int) -> QBoxLayout:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(gap)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)
    return layout
