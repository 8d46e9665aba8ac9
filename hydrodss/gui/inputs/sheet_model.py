"""A sheet's cells for Qt's table, at their Excel addresses."""

from collections.abc import Collection, Iterable
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QLocale, QModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QFont

from hydrodss.cells.book import Book, Cell
from hydrodss.cells.problems import Problem, column_letters, fold
from hydrodss.cells.reading import is_blank, is_figure
from hydrodss.cells.typed_text import Region
from hydrodss.gui.theme import colours
from hydrodss.gui.widgets.basics import tip
from hydrodss.gui.widgets.table_view import LEFT, RIGHT, Index, Role
from hydrodss.study import sheets
from hydrodss.study.editing.sheet_view import SheetView

SPARE_ROWS, SPARE_COLUMNS = 60, 3
SHOWN_DIGITS = 8
MOST_UNWRAPPED, LONGEST_UNWRAPPED = 10, 8  # columns, and letters of a header
LONGEST_NAME = 16  # letters of a row's name, beside its number
FILTERED = " ▼"
_FLAGS = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsEditable


def users_region() -> Region:
    """The computer's regional settings, which Excel follows too. With none set, nothing is assumed."""
    locale = QLocale()
    if locale.language() == QLocale.Language.C:
        return Region()
    order = [letter for letter in locale.dateFormat(QLocale.FormatType.ShortFormat) if letter in "dMy"]
    first = "day" if order[:1] == ["d"] else "month" if order[:1] == ["M"] else ""
    return Region(locale.decimalPoint(), locale.groupSeparator(), first)  # type: ignore[arg-type]


class SheetModel(QAbstractTableModel):
    typed = Signal(int, int, str)  # row, column, text

    def __init__(self) -> None:
        super().__init__()
        self.view, self.region = SheetView(Book(), ""), users_region()
        self.headers_out_of_sight = self.names_out_of_sight = False
        self.filtered: Collection[int] = ()  # columns
        self._rows = self._columns = 0
        self._marks: dict[tuple[int, int], list[Problem]] = {}

    def show_view(self, view: SheetView) -> bool:
        """True if it is another sheet. An edit of the same one keeps the selection and the scrolling."""
        other = (view.title, view.in_forecast) != (self.view.title, self.view.in_forecast)
        rows = max([len(view.grid), *view.offered_settings]) + SPARE_ROWS
        columns = max([view.width, *(column + 1 for column in view.offered)]) + SPARE_COLUMNS
        if other:
            self.beginResetModel()
            self.view, self._rows, self._columns, self._marks = view, rows, columns, {}
            self.region = users_region()
            self.endResetModel()
            return True
        self.view, root = view, QModelIndex()
        if rows > self._rows:
            self.beginInsertRows(root, self._rows, rows - 1)
            self._rows = rows
            self.endInsertRows()
        elif rows < self._rows:
            self.beginRemoveRows(root, rows, self._rows - 1)
            self._rows = rows
            self.endRemoveRows()
        if columns > self._columns:
            self.beginInsertColumns(root, self._columns, columns - 1)
            self._columns = columns
            self.endInsertColumns()
        self.dataChanged.emit(self.index(0, 0), self.index(rows - 1, self._columns - 1))
        return False

    def mark(self, problems: Iterable[Problem]) -> None:
        self._marks, title = {}, fold(self.view.title)
        for problem in problems:
            place = problem.place
            if place.row is not None and place.in_forecast == self.view.in_forecast and fold(place.sheet) == title:
                self._marks.setdefault((place.row, place.column or 0), []).append(problem)

    def problems_at(self, index: Index) -> list[Problem]:
        return self._marks.get((index.row(), index.column()), [])

    def explanation(self, index: Index) -> str:
        """What is wrong with a cell, or else what it is for."""
        wrong = " ".join(problem.message for problem in self.problems_at(index))
        return wrong or self.view.help(index.row(), index.column())

    def rowCount(self, parent: Index | None = None) -> int:
        return self._rows

    def columnCount(self, parent: Index | None = None) -> int:
        return self._columns

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _FLAGS

    def content(self, row: int, column: int) -> tuple[Cell, bool]:
        """What to show, and whether it was typed."""
        cell = self.view.cell(row, column)
        return (self.view.placeholder(row, column), False) if is_blank(cell) else (cell, True)

    def text(self, row: int, column: int) -> str:
        cell = self.content(row, column)[0]
        if row == self.view.top and self.view.meaning(column) and isinstance(cell, str):
            return self._heading(cell)
        return self.region.text(cell, 15 if isinstance(cell, float) and abs(cell) >= 1e7 else SHOWN_DIGITS)

    def _heading(self, header: str) -> str:
        """The unit goes below the name to keep the column narrow. In a sheet of many columns the name wraps too."""
        name, bracket, unit = header.partition(" [")
        if self.view.sheet and len(self.view.sheet.columns) > MOST_UNWRAPPED:
            name = "\n".join(name.rsplit(" ", 1)) if len(name) > LONGEST_UNWRAPPED else name
        return f"{name}\n[{unit}" if bracket else name

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        row, column = index.row(), index.column()
        heading = self.view.top <= row < self.view.first and self.view.sheet is not None
        match role:
            case Role.DisplayRole:
                return self.text(row, column)
            case Role.EditRole:
                return self.region.text(self.view.cell(row, column))
            case Role.ToolTipRole:
                cell = self.view.cell(row, column)
                explained = heading or self.problems_at(index) or self.view.setting(row) or is_blank(cell)
                text = self.explanation(index) if explained else cell if isinstance(cell, str) else ""
                return tip(text) if text else None
            case Role.FontRole:
                font, typed = QFont(), not is_blank(self.view.cell(row, column))
                font.setBold(heading and typed)
                font.setItalic(not typed)
                return font
            case Role.ForegroundRole:
                return QColor(colours().quiet) if is_blank(self.view.cell(row, column)) else None
            case Role.BackgroundRole:
                return QColor(colours().chosen) if heading and not is_blank(self.view.cell(row, column)) else None
            case Role.TextAlignmentRole:
                figure = self.view.sheet is not sheets.STUDY and is_figure(self.content(row, column)[0])
                return RIGHT if figure else LEFT
        return None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        if value != self.data(index, Role.EditRole):
            self.typed.emit(index.row(), index.column(), value)
        return True

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            named = self.names_out_of_sight and self.view.first <= section
            name = self.text(section, min(self.view.headed, default=0))[:LONGEST_NAME] if named else ""
            return f"{section + 1} · {name}".removesuffix(" · ") if role == Role.DisplayRole else None
        if role == Role.DisplayRole:
            # As in Excel's tables, the headers move up beside the letters once they have scrolled away.
            name = self.text(self.view.top, section) if self.headers_out_of_sight else ""
            return f"{name}\n{column_letters(section)}{FILTERED if section in self.filtered else ''}".strip()
        text = self.view.help(self.view.top, section) if role == Role.ToolTipRole else ""
        return tip(text) if text else None
