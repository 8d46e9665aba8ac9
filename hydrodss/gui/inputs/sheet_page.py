"""A sheet on show: what it is for, its tools, its table, and the help of the current cell."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSizePolicy, QWidget

from hydrodss.cells.declaration import Overlay
from hydrodss.cells.editing import Entered
from hydrodss.cells.problems import Place, Problem
from hydrodss.gui.inputs.editor import Editor
from hydrodss.gui.inputs.rule_list import RuleList
from hydrodss.gui.inputs.sheet_table import SheetTable
from hydrodss.gui.inputs.table_bar import TableBar
from hydrodss.gui.session import Session
from hydrodss.gui.widgets.basics import column, label, say
from hydrodss.study.editing.sheet_view import SheetView

NOT_READ = "This sheet is your own. It is kept with the study, and not read."
SPARE_LINES = 9  # for the words and tools around the table, its tall header, and empty rows
OVERLAY = "A filled cell takes the place of the study's figure; a blank one leaves it."


class SheetPage(QWidget):
    def __init__(self, session: Session, editor: Editor) -> None:
        super().__init__()
        self.table = SheetTable(editor)
        self.bar = TableBar(self.table, editor)
        self.rules = RuleList(session, editor)
        self.about, self.remark, self.cell_help = label(role="quiet"), label(role="notice"), label(role="quiet")
        self.cell_help.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.cell_help.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 2)
        self.cell_help.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.remark.hide()
        self.setLayout(column(self.about, self.rules, self.bar, self.table, self.remark, self.cell_help, gap=3))
        self.table.moved.connect(self._explain_cell)
        editor.entered.connect(self._remark_on)
        editor.refused.connect(self._remark)

    def show_view(self, view: SheetView) -> None:
        self.table.show_view(view)
        self.rules.show_view(view)
        self.table.setAccessibleName(view.title)
        about = view.sheet.help if view.sheet else NOT_READ
        if view.in_forecast and view.sheet and view.sheet.overlay in (Overlay.PERIODS, Overlay.CELLS):
            about = f"{about} {OVERLAY}"
        self.about.setText(about)
        self.remark.hide()

    def mark(self, problems: Sequence[Problem]) -> None:
        self.table.cells.mark(problems)
        self.table.viewport().update()
        self._explain_cell()

    def height_for_rows(self) -> int:
        """What it needs to show every row, and a few to add."""
        rows = self.table.view.end + SPARE_LINES
        return rows * self.table.verticalHeader().defaultSectionSize()

    def _remark_on(self, entered: Entered) -> None:
        self._remark(entered.remark)

    def _remark(self, text: str) -> None:
        say(self.remark, text)

    def _explain_cell(self) -> None:
        index = self.table.currentIndex()
        if index.isValid():
            cell = Place(self.table.view.title, index.row(), index.column())
            self.cell_help.setText(f"{cell}    {self.table.cells.explanation(index)}")
