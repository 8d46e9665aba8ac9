"""The icons of resources/, drawn in the theme's colours."""

from functools import cache
from importlib import resources

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QIcon, QIconEngine, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

from hydrodss.gui.theme import colours


@cache
def icon(name: str, tone: str = "") -> QIcon:
    """`tone` names one of the theme's colours. The icon follows a change of theme by itself."""
    tone = tone or {"error": "error", "warning": "warning", "done": "good"}.get(name, "text")
    return QIcon(_Drawing(_source(f"icons/{name}.svg"), tone))


@cache
def program_icon() -> QIcon:
    return QIcon(_Drawing(_source("hydrodss.svg"), "text"))


def _source(name: str) -> str:
    return resources.files("hydrodss.resources").joinpath(name).read_text("utf-8")


class _Drawing(QIconEngine):
    def __init__(self, source: str, tone: str) -> None:
        super().__init__()
        self._source, self._tone = source, tone

    def clone(self) -> QIconEngine:
        return _Drawing(self._source, self._tone)

    def availableSizes(self, mode: QIcon.Mode = QIcon.Mode.Normal, state: QIcon.State = QIcon.State.Off) -> list[QSize]:
        return [QSize(side, side) for side in (16, 32, 64, 128)]

    def paint(self, painter: QPainter, rect: QRect, mode: QIcon.Mode, state: QIcon.State) -> None:
        disabled, side = mode == QIcon.Mode.Disabled, min(rect.width(), rect.height())
        square = QRect(0, 0, side, side)
        square.moveCenter(rect.center())
        colour = getattr(colours(), "text" if disabled else self._tone)
        painter.save()
        painter.setOpacity(0.35 if disabled else 1)
        QSvgRenderer(self._source.replace("currentColor", colour).encode()).render(painter, square)
        painter.restore()

    def pixmap(self, size: QSize, mode: QIcon.Mode, state: QIcon.State) -> QPixmap:
        pixmap = QPixmap(size)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            self.paint(painter, pixmap.rect(), mode, state)
        return pixmap
