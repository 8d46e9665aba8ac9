"""A report's sentences on screen."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from hydrodss.reports.model import Text

HEADLINE_SIZE = 1.2  # times the usual type


class TextView(QLabel):
    def __init__(self) -> None:
        super().__init__(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)

    def show_text(self, text: Text) -> None:
        size = self.window().font().pointSizeF() * HEADLINE_SIZE
        self.setStyleSheet(f"font-size: {size:.1f}pt" if text.tone == "headline" else "")
        self.ensurePolished()
        self.setText("\n".join(text.paragraphs))
