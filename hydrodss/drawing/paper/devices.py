"""Putting laid-out pages on a PDF or a printer."""

import sys
import threading
from collections.abc import Iterator, Sequence
from functools import cache

from PySide6.QtCore import QBuffer, QIODevice, QLocale, QMarginsF
from PySide6.QtGui import QFontDatabase, QPagedPaintDevice, QPageLayout, QPageSize, QPainter, QPdfWriter
from PySide6.QtPrintSupport import QPrinter
from PySide6.QtWidgets import QApplication

from hydrodss.drawing.paper.flow import Page
from hydrodss.drawing.paper.pages import lay_out
from hydrodss.drawing.paper.pen import Fonts, Pen
from hydrodss.progress import Failure
from hydrodss.reports.model import Report, Table
from hydrodss.version import VERSION

MARGIN = 40.0  # points; more if the printer cannot reach so far
MOST_LETTERS = 12
LETTER_LANDS = {"US", "CA", "MX", "CL", "CO", "CR", "DO", "GT", "NI", "PA", "PH", "PR", "SV", "VE"}


def local_paper() -> QPageSize:
    letter = QLocale().name().partition("_")[2] in LETTER_LANDS
    return QPageSize(QPageSize.PageSizeId.Letter if letter else QPageSize.PageSizeId.A4)


def may_draw_here() -> bool:
    return QApplication.instance() is not None or threading.current_thread() is threading.main_thread()


def pdf_and_warnings(report: Report) -> tuple[bytes, list[str]]:
    _prepare_qt()
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(report.title)
    writer.setCreator(f"hydrodss {VERSION}")
    writer.setResolution(720)
    writer.setPageLayout(QPageLayout(local_paper(), QPageLayout.Orientation.Portrait, QMarginsF()))
    _paint(_pages(report, writer), writer)
    return bytes(buffer.data().data()), font_warnings(report)


def print_report(report: Report, printer: QPrinter) -> None:
    _prepare_qt()
    printer.setDocName(report.title)
    pages, wanted = _pages(report, printer), printer.pageRanges()
    if not wanted.isEmpty():
        pages = [page for number, page in enumerate(pages, 1) if wanted.contains(number)]
    if not pages:
        raise Failure("The report has no such pages. Choose others, or all of them.")
    _paint(pages[::-1] if printer.pageOrder() == QPrinter.PageOrder.LastPageFirst else pages, printer)


def font_warnings(report: Report) -> list[str]:
    _prepare_qt()
    lacking = Fonts().lacking("".join(_printed_texts(report)))
    if not lacking:
        return []
    return [
        f"No font on this computer has the letters {' '.join(lacking[:MOST_LETTERS])}, so they print as boxes. "
        "Install a font that has them, such as Noto Sans, or use other letters."
    ]


def _printed_texts(report: Report) -> Iterator[str]:
    names = (text for _, signed in report.signatures for text in signed or ())
    yield from (report.title, report.subtitle, report.footer, *report.notices, *names)
    for item in (item for section in report.sections if section.printed for item in section.items):
        table = item if isinstance(item, Table) else item.table()
        yield from (table.title, table.note, *(field.header for field in table.fields))
        yield from (cell for row in table.rows for cell in row if isinstance(cell, str))


@cache
def _own_application() -> QApplication:
    """Windows keeps its native platform, as the offscreen one has no fonts there. Elsewhere a display may be dead."""
    return QApplication(["hydrodss", "-platform", "offscreen"] if sys.platform == "linux" else ["hydrodss"])


def _prepare_qt() -> None:
    if QApplication.instance() is None:
        _own_application()
    if not QFontDatabase.families():
        raise Failure("There are no fonts to print with. On Debian or Ubuntu: sudo apt-get install fonts-liberation")


def _margin(device: QPagedPaintDevice) -> float:
    least = device.pageLayout().marginsPoints()
    return max(MARGIN, least.left(), least.right(), least.top(), least.bottom())


def _pages(report: Report, device: QPagedPaintDevice) -> list[Page]:
    paper, margins = device.pageLayout().fullRectPoints(), 2 * _margin(device)
    width, height = paper.width() - margins, paper.height() - margins
    if min(width, height) < 300:
        raise Failure("The paper is too small for this report. Choose A4 or Letter.")
    return lay_out(report, Fonts(), width, height)


def _paint(pages: Sequence[Page], device: QPagedPaintDevice) -> None:
    painter, layout, fonts = QPainter(), device.pageLayout(), Fonts()
    if not painter.begin(device):
        raise Failure("Printing could not start. Check the printer, or that the file may be written.")
    try:
        origin = layout.paintRectPoints().topLeft()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.scale(device.logicalDpiX() / 72, device.logicalDpiY() / 72)
        painter.translate(_margin(device) - origin.x(), _margin(device) - origin.y())
        for number, page in enumerate(pages):
            if number and not device.newPage():
                raise Failure("The printer stopped before the last page.")
            page.draw(Pen(painter, fonts))
    finally:
        painter.end()
