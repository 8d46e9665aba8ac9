"""The manual, read from the package so that it needs no internet."""

import re
from importlib import resources
from itertools import product
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QDesktopServices,
    QImage,
    QKeySequence,
    QShortcut,
    QTextCursor,
    QTextDocument,
    QTextFrameFormat,
    QTextTable,
)
from PySide6.QtWidgets import QLineEdit, QTextBrowser, QWidget

from hydrodss.gui.theme import GAP, colours
from hydrodss.gui.widgets.basics import button, column, row

START_PAGE = "index.md"
WIDEST_PICTURE = 820


class _Pages(QTextBrowser):
    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.document().setDocumentMargin(2 * GAP)
        self.anchorClicked.connect(self.follow)
        self.sourceChanged.connect(self._dress)

    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return super().loadResource(kind, name)
        picture = QImage(self.source().resolved(QUrl(name)).toLocalFile())
        if picture.width() > WIDEST_PICTURE:
            ratio = self.devicePixelRatioF()
            picture = picture.scaledToWidth(round(WIDEST_PICTURE * ratio), Qt.TransformationMode.SmoothTransformation)
            picture.setDevicePixelRatio(ratio)
        return picture

    def follow(self, link: QUrl) -> None:
        target = self.source().resolved(link)
        if not target.isLocalFile():
            QDesktopServices.openUrl(target)
        elif (path := Path(target.toLocalFile())).suffix == ".md" and path.is_file():
            self.setSource(QUrl.fromLocalFile(path), QTextDocument.ResourceType.MarkdownResource)
            self._show_heading(target.fragment())

    def _show_heading(self, anchor: str) -> None:
        """Qt gives Markdown's headings no anchors."""
        block = self.document().begin()
        while anchor and block.isValid():
            if (
                block.blockFormat().headingLevel()
                and re.sub(r"[^\w -]", "", block.text().lower()).replace(" ", "-") == anchor
            ):
                top = self.document().documentLayout().blockBoundingRect(block).top()
                self.verticalScrollBar().setValue(int(top))
                return
            block = block.next()

    def _dress(self) -> None:
        """Qt sets Markdown's tables and headings too tightly to read."""
        edit = QTextCursor(self.document())
        edit.beginEditBlock()  # or the page is laid out again for every cell
        for frame in self.document().rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                _rule(frame)
        block = self.document().begin().next()
        while block.isValid():
            if (spacing := block.blockFormat()).headingLevel():
                spacing.setTopMargin(2 * GAP)
                spacing.setBottomMargin(GAP / 2)
                QTextCursor(block).setBlockFormat(spacing)
            block = block.next()
        edit.endEditBlock()


def _rule(table: QTextTable) -> None:
    """A line under each row."""
    style = table.format()
    style.setCellPadding(5)
    style.setBorder(0)
    style.setBorderCollapse(True)
    style.setTopMargin(GAP / 2)
    style.setBottomMargin(GAP)
    table.setFormat(style)
    for place in product(range(table.rows()), range(table.columns())):
        cell = table.cellAt(*place)
        ruled = cell.format().toTableCellFormat()
        ruled.setBottomBorder(1)
        ruled.setBottomBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
        ruled.setBottomBorderBrush(QColor(colours().line))
        cell.setFormat(ruled)


class Manual(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("hydrodss manual")
        self.pages, self.search = _Pages(), QLineEdit(placeholderText="Find on this page")
        back = button("Back", self.pages.backward, "The page before.", "back")
        back.setEnabled(False)
        self.pages.backwardAvailable.connect(back.setEnabled)
        self.search.returnPressed.connect(self._find)
        contents = button("Contents", self.show_page, "The first page.", "home")
        self.setLayout(column(row(back, contents, None, self.search), self.pages, margin=GAP))
        QShortcut(QKeySequence.StandardKey.Find, self).activated.connect(self.search.setFocus)
        QShortcut(QKeySequence.StandardKey.Cancel, self).activated.connect(self.close)
        self.resize(WIDEST_PICTURE + 10 * GAP, 660)

    def show_page(self, name: str = START_PAGE) -> None:
        self.pages.follow(QUrl.fromLocalFile(str(resources.files("hydrodss.docs").joinpath(name))))
        self.show()
        self.raise_()
        self.pages.setFocus()

    def _find(self) -> None:
        if not self.pages.find(self.search.text()):
            self.pages.moveCursor(QTextCursor.MoveOperation.Start)
            self.pages.find(self.search.text())
