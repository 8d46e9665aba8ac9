"""The five pages from left to right, and beside them the topics of the chosen one."""

from PySide6.QtCore import QRect, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractButton, QFrame, QSizePolicy

from hydrodss.gui.icons import icon
from hydrodss.gui.pages import PAGE_OF, PAGES, Page, keys_of
from hydrodss.gui.theme import GAP, colours
from hydrodss.gui.widgets.basics import row, tip
from hydrodss.gui.widgets.flow import Flow
from hydrodss.gui.widgets.tabs import named_tab, offer_tabs

TONES = {"approved": "good", "inputs have errors": "error", "being made": "accent"}
TONES |= dict.fromkeys(("out of date", "not settled", "doubtful", "sent back"), "warning")
MARGIN, ICON = 8, 22
TEXT_LEFT = ICON + 2 * MARGIN


class PageButton(QAbstractButton):
    def __init__(self, page: Page) -> None:
        super().__init__()
        self.page, self.status = page, ""
        self.setText(page.name)
        self.setCheckable(True)
        self.setAutoExclusive(True)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setToolTip(tip(f"{page.question} ({keys_of(page.name)})"))
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)

    def set_status(self, status: str) -> None:
        self.status = status
        self.setAccessibleDescription(status)
        self.update()

    def _bold(self) -> QFont:
        font = self.font()
        font.setBold(True)
        return font

    def sizeHint(self) -> QSize:
        """The plan's has room for its longest status, so that the rail stands still."""
        name = QFontMetrics(self._bold()).horizontalAdvance(self.text())
        status = max(map(self.fontMetrics().horizontalAdvance, TONES)) if self.text() == "Plan" else 0
        return QSize(TEXT_LEFT + max(name, status) + 2 * MARGIN, 2 * self.fontMetrics().height() + 10)

    def paintEvent(self, event: QPaintEvent) -> None:
        c, line = colours(), self.fontMetrics().height()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            ground = c.chosen if self.isChecked() else c.window if self.underMouse() else c.base
            painter.setBrush(QColor(ground))
            painter.setPen(QColor(c.accent if self.hasFocus() else ground))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 5, 5)
            if self.isChecked():
                painter.fillRect(QRect(4, self.height() - 3, self.width() - 8, 3), QColor(c.accent))
            picture = icon(self.page.picture, "accent" if self.isChecked() else "quiet")
            picture.paint(painter, QRect(MARGIN, (self.height() - ICON) // 2, ICON, ICON))
            top = self.height() // 2 - (line if self.status else line // 2) - 1
            painter.setPen(QColor(getattr(c, TONES.get(self.status, "quiet"))))
            painter.drawText(QRect(TEXT_LEFT, top + line, self.width(), line), self.status)
            painter.setFont(self._bold())
            painter.setPen(QColor(c.text))
            painter.drawText(QRect(TEXT_LEFT, top, self.width(), line), self.text())


class Rail(QFrame):
    chosen = Signal(str)  # a page or a topic

    def __init__(self) -> None:
        super().__init__()
        self.pages, self.topics = {name: PageButton(page) for name, page in PAGES.items()}, Flow()
        for name, button in self.pages.items():
            button.clicked.connect(lambda _=False, name=name: self.chosen.emit(name))
        divider = QFrame()
        divider.setProperty("role", "divider")
        divider.setFixedWidth(1)
        layout = row(row(*self.pages.values(), gap=0), divider, self.topics, margin=3, gap=GAP)
        layout.setStretch(2, 1)
        self.setProperty("role", "card")
        self.setLayout(layout)

    def mark(self, topic: str) -> None:
        page = PAGE_OF[topic]
        self.pages[page.name].setChecked(True)
        offer_tabs(self.topics, list(page.topics) if len(page.topics) > 1 else [], "tab", self.chosen.emit)
        if self.topics.parts:
            named_tab(self.topics, topic).setChecked(True)
        for earlier, later in zip([self.pages["Setup"], *self.topics.parts], self.topics.parts, strict=False):
            self.setTabOrder(earlier, later)
