"""A report's pages as pictures, for the preview. Lay out and draw on one thread, since Qt's fonts belong to it."""

from PySide6.QtCore import QSize
from PySide6.QtGui import QColor, QImage, QPageSize, QPainter

from hydrodss.drawing.paper.devices import MARGIN, local_paper
from hydrodss.drawing.paper.flow import Page
from hydrodss.drawing.paper.pages import lay_out
from hydrodss.drawing.paper.pen import WHITE, Fonts, Pen
from hydrodss.reports.model import Report


class PagePictures:
    """On the paper of a PDF."""

    def __init__(self, report: Report) -> None:
        self.paper = local_paper().size(QPageSize.Unit.Point)
        self._fonts = Fonts()
        width, height = self.paper.width() - 2 * MARGIN, self.paper.height() - 2 * MARGIN
        self.pages: list[Page] = lay_out(report, self._fonts, width, height)

    def size_at(self, width: int) -> QSize:
        return QSize(width, round(width * self.paper.height() / self.paper.width()))

    def picture(self, number: int, width: int) -> QImage:
        image = QImage(self.size_at(width), QImage.Format.Format_RGB32)
        image.fill(QColor(WHITE))
        with QPainter(image) as painter:
            painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
            painter.scale(width / self.paper.width(), width / self.paper.width())
            painter.translate(MARGIN, MARGIN)
            self.pages[number].draw(Pen(painter, self._fonts))
        return image
