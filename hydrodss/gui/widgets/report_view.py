"""A report on screen: its notices, a tab for each section and, when there is no report, what to do next."""

from collections.abc import Callable

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QLabel, QPushButton, QStackedLayout, QWidget

from hydrodss.gui.theme import GAP
from hydrodss.gui.widgets.basics import button, column, label, row, say, tip
from hydrodss.gui.widgets.page import Page
from hydrodss.gui.widgets.tabs import Tabs
from hydrodss.reports.model import Report

Remedy = tuple[str, Callable[[], object]]  # a button's text and what it does
MOST_NOTICES = 4
LOGO_SIZE = QSize(140, 40)


class ReportView(QWidget):
    section_changed = Signal()

    def __init__(self, *tools: QWidget) -> None:
        super().__init__()
        self.report: Report | None = None
        self.section = ""
        self.title, self.subtitle, self.notices = label(role="title"), label(role="quiet"), label(role="notice")
        self.tabs, self.page = Tabs(), Page()
        self.tabs.chosen.connect(self.show_section)
        self.logo = QLabel()
        heading = self._heading = row(self.logo, column(self.title, self.subtitle, gap=0), *tools)
        heading.setStretch(1, 1)
        self._shown = QWidget()
        self._shown.setLayout(column(heading, self.notices, self.tabs, self.page, gap=GAP - 3))

        self.headline, self.advice = label(role="title"), label(role="quiet")
        self.remedy = button("", lambda: self._remedy(), "The next thing to do.", primary=True)
        self._remedy: Callable[[], object] = self.setFocus
        for text in (self.headline, self.advice):
            text.setAlignment(Qt.AlignmentFlag.AlignCenter)
        empty, words = QWidget(), column(None, self.headline, self.advice, row(None, self.remedy, None), None, gap=GAP)
        middle = row(None, words, None)
        middle.setStretch(1, 3)
        empty.setLayout(middle)
        self._stack = QStackedLayout(self)
        self._stack.addWidget(empty)
        self._stack.addWidget(self._shown)

    def add_tool(self, tool: QWidget) -> None:
        self._heading.insertWidget(2, tool)

    def show_advice(self, headline: str, advice: str = "", remedy: Remedy | None = None) -> None:
        self.report = None
        self.page.show_items(())
        self.headline.setText(headline)
        self.advice.setText(advice)
        self.remedy.setVisible(remedy is not None)
        if remedy:
            self.remedy.setText(remedy[0])
            self._remedy = remedy[1]
        self._stack.setCurrentIndex(0)

    def show_waiting(self) -> None:
        """What is on screen may no longer be what the settings beside it say."""
        if self.report:
            self.subtitle.setText("Updating…")
            self.page.setEnabled(False)
        else:
            self.show_advice("Working…")

    def show_report(self, report: Report) -> None:
        self.report, titles = report, [section.title for section in report.sections]
        self.title.setText(report.title)
        self.subtitle.setText(report.subtitle)
        hidden = len(report.notices) - MOST_NOTICES
        more = [f"… and {hidden} more: point here to read them."] if hidden > 0 else []
        self.notices.setToolTip("".join(map(tip, report.notices[MOST_NOTICES:])))
        say(self.notices, "\n".join([*report.notices[:MOST_NOTICES], *more]))
        self._show_logo(report.logo)
        self.tabs.show_sections(report.sections)
        self.page.setEnabled(True)
        self._stack.setCurrentIndex(1)
        self.show_section(self.section if self.section in titles else titles[0])

    def tab(self, title: str) -> QPushButton:
        return self.tabs.button(title)

    def show_section(self, title: str) -> None:
        assert self.report
        moved, self.section = title != self.section, title
        self.tabs.mark(title)
        self.setTabOrder(self.tabs.buttons[-1], self.page)
        self.page.show_items(self.report.section(title).items, self.report)
        if moved:
            self.page.verticalScrollBar().setValue(0)
            self.section_changed.emit()

    def _show_logo(self, content: bytes) -> None:
        picture, ratio = QPixmap(), self.devicePixelRatioF()
        self.logo.setVisible(picture.loadFromData(content))
        if not picture.isNull():
            fit, smooth = Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
            picture = picture.scaled(LOGO_SIZE * ratio, fit, smooth)
            picture.setDevicePixelRatio(ratio)
            self.logo.setPixmap(picture)
