"""The list of sheets and the list of problems."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QColor, QIcon, QKeyEvent, QPixmap
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from hydrodss.cells.book import Book
from hydrodss.cells.problems import Place, Problem, fold
from hydrodss.gui.dialogs import problem_line
from hydrodss.gui.icons import icon
from hydrodss.gui.inputs.bulk_edits import counted
from hydrodss.gui.inputs.sheet_groups import FIRST_NEEDED, grouped
from hydrodss.gui.theme import colours
from hydrodss.gui.widgets.basics import column, label, row, tip
from hydrodss.study.editing.sheet_view import declared

SCHEMATIC = Place("")
MOST_LISTED = 300
ICON_SIZE = QSize(14, 14)
_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)

Entry = tuple[Place | str, str]  # a sheet and its state, or a heading


def _mark(state: str) -> QIcon:
    """Of an error or a warning, in a colour that shows on a selected row too. Any other state has an empty one."""
    mark = QIcon()
    for mode, tone in ((QIcon.Mode.Normal, ""), (QIcon.Mode.Selected, "on_accent")):
        blank = QPixmap(ICON_SIZE * 2)
        blank.fill(Qt.GlobalColor.transparent)
        mark.addPixmap(icon(state, tone).pixmap(blank.size()) if state in ("error", "warning") else blank, mode)
    return mark


class SheetList(QListWidget):
    chosen = Signal(object)  # a Place
    opened = Signal()  # by Enter

    def __init__(self) -> None:
        super().__init__()
        self._entries: list[Entry] = []
        self.visited: set[Place] = set()  # an empty sheet stays listed once it has been opened
        self.setAccessibleName("Sheets")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setIconSize(ICON_SIZE)
        self.currentRowChanged.connect(self._moved)

    def lists(self, title: str, in_forecast: bool) -> bool:
        places = (place for place, _ in self._entries if isinstance(place, Place))
        return any(fold(place.sheet) == fold(title) and place.in_forecast == in_forecast for place in places)

    def show_sheets(self, inputs: Book, over: Book, heading: str, problems: Sequence[Problem], current: Place) -> None:
        """`over` is the forecast or a case, listed under `heading`. Empty sheets that no study needs are left out."""
        self.visited.add(current)
        states = {(fold(p.place.sheet), p.place.in_forecast): p.severity for p in reversed(problems)}

        def entries_of(book: Book, in_forecast: bool) -> dict[str, list[Entry]]:
            titles = [*book.sheets]
            if current != SCHEMATIC and current.in_forecast == in_forecast and current.sheet not in titles:
                titles.append(current.sheet)
            found: dict[str, list[Entry]] = {}
            for group, members in grouped(titles).items():
                for title in members:
                    place, is_empty = Place(title, in_forecast=in_forecast), len(book.sheets.get(title, ())) < 2
                    state = states.get((fold(title), in_forecast), "empty" if is_empty else "")
                    if (
                        state != "empty"
                        or in_forecast
                        or place in self.visited
                        or declared(title) in (None, *FIRST_NEEDED)
                    ):
                        found.setdefault(heading if in_forecast else group, []).append((place, state))
            return found

        entries: list[Entry] = [(SCHEMATIC, "")]
        for group, members in (*entries_of(inputs, False).items(), *entries_of(over, True).items()):
            entries += [(group.upper(), ""), *members]
        with QSignalBlocker(self):
            if entries != self._entries:
                self._entries = entries
                self._fill()
            self.setCurrentRow([place for place, _ in entries].index(current))

    def _fill(self) -> None:
        while self.count() > len(self._entries):
            self.takeItem(self.count() - 1)
        self.addItems([""] * (len(self._entries) - self.count()))
        for n, (place, state) in enumerate(self._entries):
            item, font, is_sheet = self.item(n), self.font(), isinstance(place, Place)
            item.setText(place if isinstance(place, str) else place.sheet or "Schematic")
            sheet = declared(item.text()) if is_sheet else None
            item.setToolTip(tip(sheet.help) if sheet else "")
            item.setFlags(
                Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable if is_sheet else Qt.ItemFlag.NoItemFlags
            )
            item.setIcon(_mark(state) if is_sheet else QIcon())
            item.setForeground(QColor(colours().quiet if state == "empty" or not is_sheet else colours().text))
            font.setBold(not is_sheet)
            font.setPointSizeF(font.pointSizeF() * (1 if is_sheet else 0.85))
            font.setItalic(state == "empty")
            item.setFont(font)
            item.setSizeHint(QSize(0, self.fontMetrics().height() + (4 if is_sheet else 8)))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and self.count():
            self._fill()
        super().changeEvent(event)

    def _moved(self, row: int) -> None:
        if row >= 0 and isinstance(place := self._entries[row][0], Place):
            self.chosen.emit(place)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (*_ENTER, Qt.Key.Key_Right):
            self.opened.emit()
        else:
            super().keyPressEvent(event)


class ProblemList(QWidget):
    """One line high while there are none."""

    chosen = Signal(object)  # a Place

    def __init__(self, *tools: QWidget) -> None:
        super().__init__()
        self._problems: Sequence[Problem] = ()
        self.summary, self.list = label(role="quiet", wrap=False), QListWidget()
        self.list.setAccessibleName("Problems")
        self.list.setWordWrap(True)
        self.list.setIconSize(ICON_SIZE)
        self.list.setSpacing(1)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.list.itemClicked.connect(self._choose)
        self.list.itemActivated.connect(self._choose)
        self.list.hide()
        self.setLayout(column(row(self.summary, None, *tools), self.list, gap=2))

    def show_problems(self, problems: Sequence[Problem], checked: bool, case: str = "") -> None:
        errors = sum(problem.severity == "error" for problem in problems)
        counts = [counted(n, kind) for n, kind in ((errors, "error"), (len(problems) - errors, "warning")) if n]
        advice = "Errors must be mended before training or planning." if errors else "Warnings do not stop the work."
        listed = f" The first {MOST_LISTED} are listed." if len(problems) > MOST_LISTED else ""
        found = f"{' and '.join(counts)}. {advice} Choose one to go to its cell.{listed}"
        self.summary.setText(found if problems else "No problems found." if checked else "Checking…")
        if problems[:MOST_LISTED] != self._problems:
            self._problems = problems[:MOST_LISTED]
            self.list.clear()
            marks = {severity: _mark(severity) for severity in ("error", "warning")}
            for problem in self._problems:
                self.list.addItem(QListWidgetItem(marks[problem.severity], problem_line(problem, case)))
            self.list.setFixedHeight(min(len(problems) + 1, 4) * (self.fontMetrics().height() + 4) + 4)
            self.list.setVisible(bool(problems))

    def _choose(self, item: QListWidgetItem) -> None:
        self.chosen.emit(self._problems[self.list.row(item)].place)
