"""The pages of a report before they are printed. Each is drawn in the background when it comes into sight."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QRect, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QDialog, QScrollArea, QWidget

from hydrodss.drawing.paper import font_warnings
from hydrodss.drawing.paper.pictures import PagePictures
from hydrodss.gui import dialogs
from hydrodss.gui.jobs import Job
from hydrodss.gui.printing import Reporter
from hydrodss.gui.session import Session
from hydrodss.gui.theme import GAP, colours
from hydrodss.gui.widgets.basics import button, choice, column, label, row, say
from hydrodss.progress import Monitor

ZOOMS = ("Readable", "Whole page", "Page width")
READABLE_WIDTH = 900  # pixels
KEPT_PAGES = 4  # either side of the last one drawn


class _Sheets(QWidget):
    """The pages, one below another."""

    wanted = Signal(int)  # a page that has no picture of the right size

    def __init__(self) -> None:
        super().__init__()
        self.places: list[QRect] = []
        self.images: dict[int, QImage] = {}

    def pixels(self) -> int:
        return round(self.places[0].width() * self.devicePixelRatioF())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(event.rect(), QColor(colours().line))
            for number, place in enumerate(self.places):
                if place.intersects(event.rect()):
                    painter.fillRect(place, Qt.GlobalColor.white)
                    if number in self.images:
                        painter.drawImage(place, self.images[number])
                    if number not in self.images or self.images[number].width() != self.pixels():
                        self.wanted.emit(number)


class Preview(QDialog):
    def __init__(self, parent: QWidget, session: Session, reporter: Reporter, print_it: Callable[[], None]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Print preview")
        self._session = session
        self.pictures: PagePictures | None = None
        self.sheets, self.area = _Sheets(), QScrollArea()
        self.position, self.warning, self.zoom = label("Laying out the pages…"), label(role="notice"), choice(ZOOMS)
        self.zoom.setAccessibleName("Zoom")
        self.zoom.setMinimumContentsLength(10)
        self.warning.hide()
        self.area.setWidget(self.sheets)
        self.area.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.accepted.connect(lambda: QTimer.singleShot(0, parent, print_it))
        print_button = button("Print…", self.accept, "Choose a printer, and print.", "print", primary=True)
        tools = row(self.position, self.zoom, print_button, button("Close", self.reject, "Back to the report."))
        tools.setStretch(0, 1)
        self.setLayout(column(tools, self.warning, self.area, margin=GAP))
        self.resize(parent.window().size() * 0.9)
        self.area.setFocus()
        self.zoom.currentIndexChanged.connect(self._arrange)
        self.area.verticalScrollBar().valueChanged.connect(self._say_position)
        self.sheets.wanted.connect(self._draw)
        self.finished.connect(self._end)

        def lay_out(monitor: Monitor) -> tuple[PagePictures, list[str]]:
            report = reporter(monitor)
            return PagePictures(report), font_warnings(report)

        self._job: Job | None = session.quietly(lay_out, self._laid_out, self._failed)

    def _laid_out(self, found: tuple[PagePictures, list[str]]) -> None:
        self._job, self.pictures = None, found[0]
        say(self.warning, " ".join(found[1]))
        self._arrange()

    def _arrange(self) -> None:
        if self.pictures is None:
            return
        room, paper, bar = self.area.viewport().size(), self.pictures.paper, self.area.verticalScrollBar()
        widths = READABLE_WIDTH, (room.height() - 2 * GAP) * paper.width() / paper.height(), room.width()
        size = self.pictures.size_at(max(min(round(widths[self.zoom.currentIndex()]), room.width() - 2 * GAP), 1))
        left, pitch, count = (room.width() - size.width()) // 2, size.height() + GAP, len(self.pictures.pages)
        share = bar.value() / max(self.sheets.height(), 1)
        self.sheets.places = [QRect(left, GAP + n * pitch, size.width(), size.height()) for n in range(count)]
        self.sheets.resize(room.width(), GAP + count * pitch)
        bar.setValue(round(share * self.sheets.height()))
        self.sheets.update()
        self._say_position()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def _say_position(self) -> None:
        if places := self.sheets.places:
            middle = self.area.verticalScrollBar().value() + self.area.viewport().height() // 2
            self.position.setText(f"Page {max(sum(place.top() <= middle for place in places), 1)} of {len(places)}")

    def _draw(self, number: int) -> None:
        """One at a time, so that pages which are scrolled past are never drawn."""
        if self._job is None and (pictures := self.pictures):
            width = self.sheets.pixels()
            done = partial(self._drawn, number)
            self._job = self._session.quietly(lambda _: pictures.picture(number, width), done, self._failed)

    def _drawn(self, number: int, image: QImage) -> None:
        self._job = None
        near = {n: each for n, each in self.sheets.images.items() if abs(n - number) <= KEPT_PAGES}
        self.sheets.images = near | {number: image}
        self.sheets.update()

    def _failed(self, fault: Exception) -> None:
        dialogs.show_fault(self.parentWidget(), "Print preview", fault)
        self.reject()

    def _end(self) -> None:
        self._session.abandon(self._job)
        self.pictures = None
        self.deleteLater()
