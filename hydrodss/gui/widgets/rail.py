"""The stages of the work from left to right, each with how it stands."""

from PySide6.QtCore import QRect, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QIcon, QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractButton, QFrame, QSizePolicy

from hydrodss.gui.icons import icon
from hydrodss.gui.theme import colours
from hydrodss.gui.widgets.basics import row, tip

# Each stage's name, its icon and what it is for.
STAGES = {
    "Start": ("home", "Begin a study, or open a project or a sample."),
    "Inputs": ("inputs", "The rivers, plants, loads and prices of the study."),
    "Scenarios": ("scenarios", "The wet and dry years that training learns from."),
    "Training": ("training", "Learn what stored water is worth."),
    "Water values": ("values", "What water is worth, by storage and by month."),
    "Plan": ("plan", "Releases, generation and trade for this forecast."),
    "Futures": ("futures", "The ranges that the policy leads to, and what-ifs."),
    "Compare": ("compare", "Why the plan changed."),
}
TONES = {"done": "good", "has errors": "error", "running": "accent", "paused": "accent"}
TONES |= dict.fromkeys(("out of date", "not settled", "needs Update"), "warning")


class Stage(QAbstractButton):
    def __init__(self, name: str, number: int) -> None:
        super().__init__()
        self.status = ""
        self.setText(name)
        self.setCheckable(True)
        self.setAutoExclusive(True)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setToolTip(tip(f"{STAGES[name][1]} (Ctrl+{number})"))
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)

    def set_status(self, status: str) -> None:
        self.status = status
        self.setAccessibleDescription(status)
        self.update()

    def minimumSizeHint(self) -> QSize:
        return QSize(self.fontMetrics().horizontalAdvance("Water values") + 30, 2 * self.fontMetrics().height() + 18)

    def sizeHint(self) -> QSize:
        return self.minimumSizeHint()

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
            left = 42 if self.width() > self.minimumSizeHint().width() + 26 else 8
            if left > 8:
                mode = QIcon.Mode.Normal if self.isEnabled() else QIcon.Mode.Disabled
                picture = icon(STAGES[self.text()][0], "accent" if self.isChecked() else "quiet")
                picture.paint(painter, QRect(10, self.height() // 2 - 12, 24, 24), mode=mode)
            painter.setOpacity(1 if self.isEnabled() else 0.4)
            top = self.height() // 2 - (line if self.status else line // 2)
            painter.setPen(QColor(getattr(c, TONES.get(self.status, "quiet"))))
            painter.drawText(QRect(left, top + line, self.width(), line), Qt.AlignmentFlag.AlignLeft, self.status)
            font = self.font()
            font.setBold(True)
            painter.setFont(font)
            painter.setPen(QColor(c.text))
            painter.drawText(QRect(left, top, self.width(), line), Qt.AlignmentFlag.AlignLeft, self.text())


class Rail(QFrame):
    chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.stages = {name: Stage(name, n) for n, name in enumerate(STAGES, 1)}
        for name, stage in self.stages.items():
            stage.clicked.connect(lambda _=False, name=name: self.chosen.emit(name))
        self.setProperty("role", "card")
        self.setLayout(row(*self.stages.values(), margin=3, gap=2))
