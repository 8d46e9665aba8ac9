"""The stages of the work from left to right, in groups, each with how it stands."""

from itertools import groupby

from PySide6.QtCore import QRect, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QFont, QFontMetrics, QIcon, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractButton, QFrame, QSizePolicy

from hydrodss.gui.icons import icon
from hydrodss.gui.stages import STAGES, Stage, keys_of
from hydrodss.gui.theme import colours
from hydrodss.gui.widgets.basics import column, label, row, tip

TONES = {"done": "good", "approved": "good", "has errors": "error", "running": "accent", "paused": "accent"}
TONES |= dict.fromkeys(("out of date", "not settled", "doubtful", "needs Update"), "warning")
MARGIN, ICON = 7, 22
ICON_ROOM = ICON + MARGIN


class StageButton(QAbstractButton):
    def __init__(self, stage: Stage) -> None:
        super().__init__()
        self.stage, self.status, self.shows_icon = stage, "", True
        self.setText(stage.name)
        self.setCheckable(True)
        self.setAutoExclusive(True)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        keys = keys_of(stage.name)
        self.setToolTip(tip(f"{stage.purpose} ({keys})" if keys else stage.purpose))
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)

    def set_status(self, status: str) -> None:
        self.status = status
        self.setAccessibleDescription(status)
        self.update()

    def _bold(self) -> QFont:
        font = self.font()
        font.setBold(True)
        return font

    def sizeHint(self) -> QSize:
        """Room for its name or a long status, so that the rail stands still as statuses change."""
        name = QFontMetrics(self._bold()).horizontalAdvance(self.text())
        status = self.fontMetrics().horizontalAdvance("needs Update") if self.stage.panel else 0
        return QSize(max(name, status) + 2 * MARGIN, 2 * self.fontMetrics().height() + 12)

    def minimumSizeHint(self) -> QSize:
        return QSize(6 * MARGIN, self.sizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        c, line = colours(), self.fontMetrics().height()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            ground = c.chosen if self.isChecked() else c.window if self.underMouse() and self.isEnabled() else c.base
            painter.setBrush(QColor(ground))
            painter.setPen(QColor(c.accent if self.hasFocus() else ground))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 5, 5)
            if self.isChecked():
                painter.fillRect(QRect(4, self.height() - 3, self.width() - 8, 3), QColor(c.accent))
            left = MARGIN
            if self.shows_icon:
                mode = QIcon.Mode.Normal if self.isEnabled() else QIcon.Mode.Disabled
                picture = icon(self.stage.picture, "accent" if self.isChecked() else "quiet")
                picture.paint(painter, QRect(MARGIN, (self.height() - ICON) // 2, ICON, ICON), mode=mode)
                left += ICON_ROOM

            def write(text: str, top: int, colour: str) -> None:
                painter.setPen(QColor(colour))
                text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, self.width() - left)
                painter.drawText(QRect(left, top, self.width(), line), Qt.AlignmentFlag.AlignLeft, text)

            painter.setOpacity(1 if self.isEnabled() else 0.4)
            top = self.height() // 2 - (line if self.status else line // 2) - 1
            write(self.status, top + line, getattr(c, TONES.get(self.status, "quiet")))
            painter.setFont(self._bold())
            write(self.text(), top, c.text)


class Rail(QFrame):
    chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.stages = {name: StageButton(stage) for name, stage in STAGES.items()}
        for name, button in self.stages.items():
            button.clicked.connect(lambda _=False, name=name: self.chosen.emit(name))
        self._groups = row(margin=3, gap=3)
        for group, members in groupby(self.stages.values(), lambda button: button.stage.group):
            caption = label(group.upper(), "caption", wrap=False)
            caption.setIndent(MARGIN)
            if self._groups.count():
                divider = QFrame()
                divider.setProperty("role", "divider")
                divider.setFixedWidth(1)
                self._groups.addWidget(divider)
            self._groups.addLayout(column(caption, row(*members, gap=0), gap=1))
        self.setProperty("role", "card")
        self.setLayout(self._groups)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Spare width is shared evenly, and holds the icons if there is enough of it."""
        spare = max(self.width() - self.sizeHint().width(), 0) // len(self.stages)
        for button in self.stages.values():
            button.shows_icon = spare >= ICON_ROOM - MARGIN
            button.setMaximumWidth(button.sizeHint().width() + spare)
