"""The column of settings and buttons beside a panel's results, and the fields that go in it."""

from datetime import date

from PySide6.QtCore import QDate, Qt
from PySide6.QtWidgets import (
    QAbstractSpinBox,
    QCalendarWidget,
    QDoubleSpinBox,
    QFormLayout,
    QLayout,
    QLineEdit,
    QSizePolicy,
    QSpinBox,
    QWidget,
)

from hydrodss.cells.problems import refusal
from hydrodss.cells.reading import as_date
from hydrodss.gui.icons import icon
from hydrodss.gui.theme import GAP
from hydrodss.gui.widgets.basics import label, tip

# A spin box drops a digit that would pass its limit, which turns 6800 into 680 unnoticed. So the limits
# here are far off, and a figure out of range is refused later, with the reason.
FAR = 999_999_999


class Form(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._rows = QFormLayout(self)
        self._rows.setContentsMargins(0, 0, 0, 0)
        self._rows.setVerticalSpacing(GAP // 2)
        self._rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)

    def heading(self, text: str) -> None:
        made = label(text, "heading")
        made.setContentsMargins(0, GAP * bool(self._rows.rowCount()), 0, 0)
        self._rows.addRow(made)

    def field(self, name: str, widget: QWidget, help: str) -> None:
        caption = label(name, wrap=False)
        widget.setAccessibleName(name)
        widget.setMinimumSize(110, self.fontMetrics().height() + 9)
        for each in (caption, widget):
            each.setToolTip(tip(help))
        self._rows.addRow(caption, widget)

    def add(self, *parts: QWidget | QLayout) -> None:
        for part in parts:
            self._rows.addRow(part)

    def show_row(self, widget: QWidget, shown: bool) -> None:
        self._rows.setRowVisible(widget, shown)


def count_box(value: int = 0, blank: str = "", suffix: str = "") -> QSpinBox:
    """`blank` is shown for 0."""
    box = QSpinBox(maximum=2**31 - 1, value=value, suffix=suffix)
    box.setSpecialValueText(blank)
    _prepare(box)
    return box


def figure_box(
    value: float = 0, decimals: int = 2, suffix: str = "", least: float = 0, step: float = 1
) -> QDoubleSpinBox:
    box = QDoubleSpinBox()
    box.setDecimals(decimals)
    box.setRange(least, FAR)
    box.setSingleStep(step)
    box.setSuffix(suffix)
    box.setValue(value)
    _prepare(box)
    return box


class DayBox(QLineEdit):
    """A date as text. Qt's own field drops a digit that passes through an impossible date, and so changes the year."""

    def __init__(self, day: date | None = None, blank: str = "") -> None:
        super().__init__(placeholderText=blank or "2026-10-01")
        self.set_day(day)
        self.addAction(icon("plan", "quiet"), QLineEdit.ActionPosition.TrailingPosition).triggered.connect(self._pick)

    def set_day(self, day: date | None) -> None:
        self.setText(str(day) if day else "")

    def day(self) -> date | None:
        """Raises InputError."""
        return self.needed_day() if self.text().strip() else None

    def needed_day(self) -> date:
        try:
            return as_date(self.text())
        except ValueError as fault:
            raise refusal(self.accessibleName(), str(fault)) from None

    def _pick(self) -> None:
        calendar = QCalendarWidget(self)
        calendar.setWindowFlags(Qt.WindowType.Popup)
        calendar.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        calendar.setSelectedDate(QDate.fromString(self.text(), Qt.DateFormat.ISODate))
        calendar.clicked.connect(lambda day: self.setText(day.toString(Qt.DateFormat.ISODate)))
        calendar.clicked.connect(calendar.close)
        calendar.move(self.mapToGlobal(self.rect().bottomLeft()))
        calendar.show()


def _prepare(box: QAbstractSpinBox) -> None:
    box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    box.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
