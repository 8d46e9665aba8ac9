"""A row of widgets that wraps."""

from collections.abc import Sequence

from PySide6.QtCore import QPoint, QRect, QSize
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget


class Flow(QWidget):
    def __init__(self, gap: int = 2) -> None:
        super().__init__()
        self.parts: list[QWidget] = []
        self._gap = gap
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def set_parts(self, parts: Sequence[QWidget]) -> None:
        for old in self.parts:
            old.hide()
            old.deleteLater()
        self.parts = list(parts)
        for part in parts:
            part.setParent(self)
            part.show()
        self._arrange()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def _arrange(self) -> None:
        x, y, height = 0, 0, max((part.sizeHint().height() for part in self.parts), default=0)
        for part in self.parts:
            width = min(part.sizeHint().width(), self.width())
            if x and x + width > self.width():
                x, y = 0, y + height
            part.setGeometry(QRect(QPoint(x, y), QSize(width, height)))
            x += width + self._gap
        self.setFixedHeight(y + height)
