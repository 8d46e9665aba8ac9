"""A report's table on screen, and on the clipboard."""

import csv
import io
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QLocale, QModelIndex, QPersistentModelIndex, QSize, Qt
from PySide6.QtGui import QColor, QFont, QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QApplication, QHeaderView, QTableView

from hydrodss.gui.widgets.basics import label, tip
from hydrodss.reports.model import Field, Table, Value

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
LEFT, RIGHT = (
    side | Qt.AlignmentFlag.AlignVCenter for side in (Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight)
)
MEASURED_ROWS = 120
MOST_UNFROZEN = 12  # columns
MOST_SPARE = 90  # pixels in a column
NARROWEST_HEADING, WIDEST_HEADING = 8, 16  # characters
MOST_LOOSE = 7  # columns; with more, headings wrap tightly so that the table fits
BOLD_WIDTH = 1.15  # times that of plain type
WIDEST = 65  # characters; longer text wraps


def clipboard_text(rows: Iterable[Sequence[Value]]) -> str:
    """Figures in full and with the user's decimal sign, as Excel expects; text never as a formula."""
    point = QLocale.system().decimalPoint()

    def text(value: Value) -> str:
        if isinstance(value, float | int):
            return f"{value:.15g}".replace(".", point)
        return "" if value is None else "'" * str(value).startswith(("=", "+", "-", "@")) + str(value)

    buffer = io.StringIO()
    csv.writer(buffer, delimiter="\t", lineterminator="\n").writerows(map(text, row) for row in rows)
    return buffer.getvalue()


def copy_table(table: Table) -> None:
    QApplication.clipboard().setText(clipboard_text([[field.header for field in table.fields], *table.rows]))


def _heading(field: Field, tight: bool) -> str:
    """A `tight` one is as narrow as three lines allow. Its unit is never broken."""
    words = field.beside or field.header.replace(
        f"[{field.unit}]", f"[{field.unit}]".replace(" ", "\N{NO-BREAK SPACE}")
    )
    for letters in range(NARROWEST_HEADING if tight else WIDEST_HEADING, WIDEST_HEADING + 1):
        lines = textwrap.wrap(words, letters, break_long_words=False, break_on_hyphens=False)
        if len(lines) <= 3:
            break
    return "\n".join(lines)


class TableModel(QAbstractTableModel):
    def __init__(self, table: Table) -> None:
        super().__init__()
        self.table = table
        self.sample = table.rows[:: len(table.rows) // MEASURED_ROWS + 1]
        # The names of a wide table's rows go in the side header, which stays put when it scrolls.
        self.frozen = table.keys if len(table.fields) > MOST_UNFROZEN else 0
        self.headings = [_heading(field, len(table.fields) > MOST_LOOSE) for field in table.fields]
        self._figures = [replace(table, rows=self.sample).is_numeric(c) for c in range(len(table.fields))]

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.table.rows)

    def columnCount(self, parent: Index | None = None) -> int:
        return len(self.table.fields)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.DisplayRole:
            return self.table.fields[index.column()].text(self.table.rows[index.row()][index.column()])
        if role == Role.TextAlignmentRole:
            return RIGHT if self._figures[index.column()] else LEFT
        if role == Role.BackgroundRole and self.table.bars and self._figures[index.column()] and self.data(index):
            return QColor(86, 180, 233, 90)  # it shows through on light and dark alike
        if role == Role.FontRole:
            font = QFont()
            font.setBold(index.row() >= len(self.table.rows) - self.table.totals)
            font.setItalic(bool(self.table.fields[index.column()].beside))
            return font
        if role == Role.ToolTipRole and len(text := self.data(index)) > WIDEST:
            return tip(text)
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Horizontal and role == Role.DisplayRole:
            return self.headings[section]
        if orientation == Qt.Orientation.Horizontal and role == Role.TextAlignmentRole:
            return RIGHT if self._figures[section] else LEFT
        if orientation == Qt.Orientation.Horizontal and role == Role.ToolTipRole:
            return tip(self.table.fields[section].header)
        return self.name_of(self.table.rows[section]) if role == Role.DisplayRole else None

    def name_of(self, row: Sequence[Value]) -> str:
        return "  ".join(field.text(cell) for field, cell in zip(self.table.fields[: self.frozen], row, strict=False))


class TableView(QTableView):
    def __init__(self) -> None:
        super().__init__()
        self._model = TableModel(Table("", (), ()))
        self._widths: list[int] = []  # what each column needs
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setVerticalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.horizontalHeader().setHighlightSections(False)
        self._corner = label(role="quiet")
        self._corner.setParent(self)
        self._corner.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.verticalHeader().setHighlightSections(False)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)

    def show_table(self, table: Table) -> None:
        model, metrics = TableModel(table), self.fontMetrics()
        self.setModel(model)
        self._model = model
        self.setAccessibleName(table.title)
        self.verticalHeader().setDefaultSectionSize(metrics.height() + 7)
        widest = WIDEST * metrics.averageCharWidth()
        self._widths = []
        for c, field in enumerate(table.fields):
            # Qt's own measuring asks the model for every cell many times, which is slow for a wide table.
            texts = sorted((field.text(row[c]) for row in model.sample), key=len)[-4:]
            width = max(map(metrics.horizontalAdvance, [*texts, *model.headings[c].split("\n")]))
            for total in table.rows[len(table.rows) - table.totals :]:
                width = max(width, round(BOLD_WIDTH * metrics.horizontalAdvance(field.text(total[c]))))
            self._widths.append(min(width, widest) + 16)
            self.setColumnWidth(c, self._widths[c])
            self.setColumnHidden(c, c < model.frozen)
        side = sum(self._widths[: model.frozen])
        self.verticalHeader().setVisible(bool(side))
        self.verticalHeader().setFixedWidth(side)
        self._corner.setText(", ".join(field.header for field in table.fields[: model.frozen]))
        self._corner.setGeometry(6, 0, max(side - 6, 0), self.horizontalHeader().sizeHint().height())
        if len(table.rows) < MEASURED_ROWS:
            for r, cells in enumerate(table.rows):
                if any(isinstance(cell, str) and metrics.horizontalAdvance(cell) > widest for cell in cells):
                    self.setRowHeight(r, self.sizeHintForRow(r) + 6)
        self._spread()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._spread()

    def _spread(self) -> None:
        """Spare room is shared among the columns, but not so far that a row is hard to follow."""
        # Left to itself, Qt keeps two scroll bars that are each needed only because of the other.
        whole, policy = self.whole_size(), Qt.ScrollBarPolicy
        fits = whole.width() <= self.width() and whole.height() <= self.height()
        self.setHorizontalScrollBarPolicy(policy.ScrollBarAlwaysOff if fits else policy.ScrollBarAsNeeded)
        self.setVerticalScrollBarPolicy(policy.ScrollBarAlwaysOff if fits else policy.ScrollBarAsNeeded)
        spare = (self.viewport().width() - sum(self._widths[self._model.frozen :])) // max(len(self._widths), 1)
        for c, width in enumerate(self._widths):
            self.setColumnWidth(c, width + min(max(spare, 0), MOST_SPARE))

    def whole_size(self) -> QSize:
        """What it needs to show every cell."""
        across, frame = self.horizontalHeader(), 2 * self.frameWidth() + 2
        return QSize(sum(self._widths) + frame, across.sizeHint().height() + self.verticalHeader().length() + frame)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)

    def copy(self) -> None:
        """The selected cells or, with none or all selected, the whole table under its headers."""
        table, selection = self._model.table, self.selectionModel().selection()
        ranges = [selection.at(n) for n in range(selection.count())]
        rows = sorted({r for each in ranges for r in range(each.top(), each.bottom() + 1)})
        columns = sorted({c for each in ranges for c in range(each.left(), each.right() + 1)})
        if not ranges or (len(rows) == len(table.rows) and len(columns) >= len(table.fields) - self._model.frozen):
            copy_table(table)
        else:
            QApplication.clipboard().setText(clipboard_text([table.rows[r][c] for c in columns] for r in rows))
