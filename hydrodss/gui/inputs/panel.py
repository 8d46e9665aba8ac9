"""The Inputs panel: the schematic, every sheet beside its plot, and the problems."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QKeySequence, QResizeEvent, QShortcut
from PySide6.QtWidgets import QSplitter, QWidget

from hydrodss.cells.book import Book
from hydrodss.cells.problems import Place
from hydrodss.gui.inputs.editor import Editor
from hydrodss.gui.inputs.lists import SCHEMATIC, ProblemList, SheetList
from hydrodss.gui.inputs.pictures import Pictures
from hydrodss.gui.inputs.sheet_page import SheetPage
from hydrodss.gui.inputs.toolbar import Toolbar
from hydrodss.gui.inputs.workbooks import Workbooks
from hydrodss.gui.session import Session
from hydrodss.gui.theme import GAP
from hydrodss.gui.widgets.banner import Banner
from hydrodss.gui.widgets.basics import button, column, label, row
from hydrodss.gui.widgets.remedy import RemedyButton
from hydrodss.study import sheets
from hydrodss.study.editing.sheet_view import declared

NO_PROJECT = "No study is open. Press Import to read a workbook, or begin a new study from the File menu."
IN_CASE = (
    "You are editing the case “{}”. The study and its forecast stay as they are. "
    "Add a sheet with Sheets, or right-click rows of the study to copy them to the case."
)
LEAST_PICTURE_WIDTH, LEAST_PICTURE_HEIGHT = 340, 180


class InputsPanel(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.place = session, SCHEMATIC
        self.editor, self.workbooks = Editor(session, self), Workbooks(session, self)
        self.sheet_list, self.page = SheetList(), SheetPage(session, self.editor)
        self.table, self.remedy_button = self.page.table, RemedyButton(session)
        self.pictures, self.problems = Pictures(session, self.editor.layer), ProblemList(self.remedy_button)
        self.tools = Toolbar(session, self.editor, self.workbooks, self.sheet_list)
        self._shown: tuple[object, ...] = ()
        self._nothing = label(NO_PROJECT, "quiet")
        self._nothing.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._body = self._make_body()
        self.banner = Banner("See the changes…", self.workbooks.reload, "Nothing is replaced until you agree.")
        layout = column(self.tools, self.banner, self._make_case_banner(), self._nothing, self._body, self.problems)
        layout.setStretchFactor(self._nothing, 1)
        layout.setStretchFactor(self._body, 1)
        self.setLayout(layout)
        self.setFocusProxy(self.sheet_list)
        for signal in (self.problems.chosen, self.pictures.schematic.canvas.chosen, self.tools.wanted):
            signal.connect(self.go_to)
        self.sheet_list.chosen.connect(self._open)
        self.sheet_list.opened.connect(self._focus_sheet)
        self.table.left.connect(self.sheet_list.setFocus)
        self.table.moved.connect(self._follow_cell)
        self.editor.revisited.connect(self._revisit)
        self.table.menu.addSeparator()
        self.table.offer("Copy these rows to the forecast or the open case", self._copy_to_layer)
        self.workbooks.news.connect(self.banner.announce)
        session.started.connect(self._restart)
        for signal in (session.changed, self.editor.layer.checked, session.tasks_changed):
            signal.connect(self._refresh)
        next_part = QShortcut(QKeySequence("F6"), self, context=Qt.ShortcutContext.WidgetWithChildrenShortcut)
        next_part.activated.connect(self._focus_next_part)
        self._refresh()

    def _make_case_banner(self) -> QWidget:
        self.case_banner, self._case_note = QWidget(), label(role="notice")
        self.done_button = button("Done: back to Cases", self._close_case, "The case is then to be run.", "done", True)
        layout = row(self._case_note, self.done_button)
        layout.setStretch(0, 1)
        self.case_banner.setLayout(layout)
        return self.case_banner

    def _make_body(self) -> QSplitter:
        self._beside = QSplitter(childrenCollapsible=False, handleWidth=GAP)
        self._beside.addWidget(self.page)
        self._beside.addWidget(self.pictures)
        body = QSplitter(childrenCollapsible=False, handleWidth=GAP)
        body.setObjectName("list")  # under which the window remembers its sizes
        body.addWidget(self.sheet_list)
        body.addWidget(self._beside)
        body.setStretchFactor(1, 1)
        body.setSizes([self.fontMetrics().horizontalAdvance("Inflow history") + 50, 1100])
        return body

    def _arrange(self) -> None:
        """The table gets the width that it needs. Its picture goes beside it or else below it, if there is room."""
        width, height = self._beside.width() - GAP, self._beside.height() - GAP  # less the splitter's handle
        wide = max(self.table.used_width(), width // 2)
        # A sheet of series is read best from its plot, however many columns it has.
        is_series = self.table.view.sheet is None or bool(self.table.view.sheet.spreads)
        if is_series:
            wide = min(wide, width * 3 // 5)
        beside = self.place == SCHEMATIC or is_series or wide + LEAST_PICTURE_WIDTH <= width
        self._beside.setOrientation(Qt.Orientation.Horizontal if beside else Qt.Orientation.Vertical)
        tall = self.page.height_for_rows()
        self.pictures.setVisible(beside or tall + LEAST_PICTURE_HEIGHT <= height)
        self._beside.setSizes([wide, width - wide] if beside else [tall, max(height - tall, 0)])

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def go_to(self, place: Place) -> None:
        """Show a cell or a sheet, and put the cursor there. A place that names a file shows the schematic."""
        self._reveal(place)
        self._focus_sheet()

    def open_case(self, name: str) -> None:
        """Show a case's changes in the forecast's place. With no name, show the forecast again."""
        self._open(SCHEMATIC)
        self.editor.layer.open(name)
        first = next(iter(self.editor.layer.book.sheets), None)
        self.go_to(Place(first, in_forecast=True) if name and first else SCHEMATIC)

    def _close_case(self) -> None:
        self.open_case("")
        self.session.wanted.emit("Cases", "setFocus")

    def hideEvent(self, event: QHideEvent) -> None:
        """Coming back later, nobody must take a case for the study."""
        if self.editor.case and not event.spontaneous():
            self.open_case("")

    def _revisit(self, place: Place, case: str) -> None:
        if self.isVisible() or not case:
            self.editor.layer.open(case)
            self._reveal(place)

    def _copy_to_layer(self) -> None:
        if not self.place.in_forecast and (
            place := self.editor.copy_to_layer(self.table.view, self.table.used_blocks())
        ):
            self.go_to(place)

    def import_workbook(self, path: Path | None = None) -> None:
        self.workbooks.bring_in(Path(path) if path else None)

    def export_workbook(self) -> None:
        self.workbooks.export()

    def _restart(self) -> None:
        self.table.show_view(self.editor.view(""))  # drops a cell that was being typed in the last project
        self.sheet_list.visited.clear()
        self._shown = ()
        self._open(SCHEMATIC)

    def _reveal(self, place: Place) -> None:
        view = self.editor.view(place.sheet, place.in_forecast)
        if not (declared(place.sheet) or view.title in view.book.sheets):
            self._open(SCHEMATIC)
            return
        self._open(Place(view.title, in_forecast=place.in_forecast))
        if place.row is not None:
            self.table.go_to(place.row, place.column or 0)
        elif view.sheet is sheets.STUDY:
            self.table.go_to(*view.first_needed())

    def _open(self, place: Place) -> None:
        moved = place != self.place
        if moved:
            self.table.finish_typing()
            self.place = place
            self.pictures.show_for(place)
        self._refresh()
        if moved:
            self._arrange()

    def _refresh(self) -> None:
        session, project = self.session, self.session.project
        self._nothing.setVisible(project is None)
        for part in (self._body, self.problems):
            part.setVisible(project is not None)
        self.tools.follow(self.place)
        case, problems = self.editor.case, self.editor.layer.problems
        self.case_banner.setVisible(bool(case))
        self.remedy_button.setEnabled(not case)
        self._case_note.setText(IN_CASE.format(case))
        inputs, over = project.inputs if project else Book(), self.editor.view("", True).book
        self.page.setVisible(self.place != SCHEMATIC)
        self.sheet_list.show_sheets(inputs, over, f"Case: {case}" if case else "Forecast", problems, self.place)
        self.problems.show_problems(problems, session.standing.project is not None, case)
        shown = (self.place, inputs, over, session.display)
        if self.place != SCHEMATIC and shown != self._shown:
            self._shown = shown
            self.page.show_view(self.editor.view(self.place.sheet, self.place.in_forecast))
        self.page.mark(problems)

    def _follow_cell(self) -> None:
        if (index := self.table.currentIndex()).isValid():
            self.pictures.follow(self.table.view.subjects(index.row(), index.column()))

    def _focus_sheet(self) -> None:
        (self.pictures.schematic.canvas if self.place == SCHEMATIC else self.table).setFocus()

    def _focus_next_part(self) -> None:
        """Tab moves among the table's cells, so F6 moves among the panel's parts."""
        pictures = (self.pictures.schematic.canvas, self.pictures.choice)
        parts = [self.sheet_list, self.table, *pictures, self.problems.list, self.tools.plant_button]
        parts = [part for part in parts if part.isVisible() and part.isEnabled()]
        now = next((n for n, part in enumerate(parts) if part.hasFocus()), -1)
        if parts:
            parts[(now + 1) % len(parts)].setFocus()
