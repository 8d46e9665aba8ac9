"""Pointing at a file's first record, and saying what each column holds."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QTableWidget, QTableWidgetItem, QWidget

from hydrodss.gui.theme import GAP
from hydrodss.gui.widgets.basics import choice, column, label
from hydrodss.series.layout.text import Row

MOST_COLUMNS = 60
# By the reader's name for each.
ROLE_NAMES = {
    "": "",
    "figure": "The figure",
    "date": "Date",
    "time": "Time of day",
    "year": "Year",
    "month": "Month",
    "day": "Day",
    "hour": "Hour",
    "minute": "Minute",
    "week": "Week",
    "day-of-year": "Day of the year",
    "month-year": "Month and year: 1126",
    "year-month": "Year and month: 202611",
    "months": "January, then each month",
    "days": "Day 1, then each day",
    "hours": "00:00, then each hour",
    "station": "Station",
    "member": "Ensemble member",
    "skip": "Not read",
}


class PointingDialog(QDialog):
    def __init__(self, rows: list[Row], first_line: int, roles: str, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Point out the records")
        self._lines = [row.line for row in rows]
        width = min(max(len(row.cells) for row in rows), MOST_COLUMNS)
        self.table, self.heads = QTableWidget(len(rows), width), QTableWidget(1, width)
        self.table.setAccessibleName("The file's first lines")
        self.table.setVerticalHeaderLabels(list(map(str, self._lines)))
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.table.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        self.table.setTabKeyNavigation(False)
        self.table.setWordWrap(False)
        for number, row in enumerate(rows):
            for position, cell in enumerate(row.cells[:width]):
                self.table.setItem(number, position, QTableWidgetItem(cell))
        given = roles.split(",") + [""] * width
        self.choices = [self._role_choice(position, given[position]) for position in range(width)]
        self._line_up()
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.ok = buttons.button(QDialogButtonBox.StandardButton.Ok)
        self.ok.setEnabled(False)
        self.table.itemSelectionChanged.connect(lambda: self.ok.setEnabled(bool(self.table.selectedIndexes())))
        if first_line in self._lines:
            self.table.selectRow(self._lines.index(first_line))
        advice = label(
            "Click the line of the first record. Above the columns, say which hold the time and which the figure. "
            "Once you import, files of the same form are read this way too."
        )
        self.setLayout(column(advice, column(self.heads, self.table, gap=0), buttons, margin=GAP, gap=GAP))
        self.resize(1000, 560)

    def _role_choice(self, position: int, role: str) -> QComboBox:
        box = choice(list(ROLE_NAMES.values()))
        box.setCurrentText(ROLE_NAMES[role])
        box.setAccessibleName(f"Column {position + 1} holds")
        box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 2 * GAP)
        self.heads.setCellWidget(0, position, box)
        return box

    def _line_up(self) -> None:
        """The choices stay above their columns while the lines scroll."""
        line = self.fontMetrics().height()
        for table in (self.heads, self.table):
            table.verticalHeader().setFixedWidth(3 * line)
            table.horizontalHeader().setDefaultSectionSize(10 * line)
            table.horizontalHeader().hide()
            table.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.heads.setVerticalHeaderLabels([""])
        self.heads.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.heads.setRowHeight(0, self.choices[0].sizeHint().height())
        self.heads.setFixedHeight(self.heads.rowHeight(0) + 2 * self.heads.frameWidth())
        self.table.horizontalScrollBar().valueChanged.connect(self.heads.horizontalScrollBar().setValue)
        self.heads.horizontalScrollBar().valueChanged.connect(self.table.horizontalScrollBar().setValue)

    @property
    def first_line(self) -> int:
        return self._lines[self.table.selectedIndexes()[0].row()]

    @property
    def roles(self) -> str:
        return ",".join(list(ROLE_NAMES)[box.currentIndex()] for box in self.choices).rstrip(",")
