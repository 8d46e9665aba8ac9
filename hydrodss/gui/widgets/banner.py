"""News of a file on disk, with the button that acts on it."""

from collections.abc import Callable

from PySide6.QtWidgets import QSizePolicy, QWidget

from hydrodss.gui.widgets.basics import button, label, row


class Banner(QWidget):
    def __init__(self, text: str, action: Callable[[], object], help: str) -> None:
        super().__init__()
        self.news, self.button = label(role="notice"), button(text, action, help)
        layout = row(self.news, self.button, button("Not now", self.hide, "Go on as you are."))
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self.hide()

    def announce(self, news: str) -> None:
        self.news.setText(news)
        self.setVisible(bool(news))
