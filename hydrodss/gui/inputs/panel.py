"""The Inputs panel: the schematic, every sheet beside its plot, and the problems."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QMenu, QPushButton, QSizePolicy, QSplitter, QToolButton, QWidget

from hydrodss.cells.book import NOTES, Book
from hydrodss.cells.declaration import Overlay
from hydrodss.cells.editing import Entered
from hydrodss.cells.problems import Place
from hydrodss.gui.icons import icon
from hydrodss.gui.inputs.editor import Editor
from hydrodss.gui.inputs.lists import SCHEMATIC, ProblemList, SheetList
from hydrodss.gui.inputs.pictures import Pictures
from hydrodss.gui.inputs.sheet_table import SheetTable
from hydrodss.gui.inputs.workbooks import Workbooks
from hydrodss.gui.session import Session
from hydrodss.gui.theme import GAP
from hydrodss.gui.widgets.basics import button, column, label, row, say, tip
from hydrodss.gui.widgets.next_step import NextStepButton
from hydrodss.study import sheets
from hydrodss.study.sheet_view import declared, sheets_for

NO_PROJECT = "No study is open. Press Import to read a workbook, or go to Start for a new study or a sample."
NOT_READ = "This sheet is your own. It is kept with the study, and not read."
OVERLAY = "A filled cell takes the place of the study's figure; a blank one leaves it."


class InputsPanel(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.place = session, SCHEMATIC
        self.editor, self.workbooks = Editor(session, self), Workbooks(session, self)
        self.sheet_list, self.table = SheetList(), SheetTable(self.editor)
        self.pictures, self.problems = Pictures(session), ProblemList()
        self._shown: tuple[object, ...] = ()
        self._nothing = label(NO_PROJECT, "quiet")
        self._nothing.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._body = self._make_body()
        layout = column(self._make_tools(), self._make_banner(), self._nothing, self._body, self.problems)
        layout.setStretch(2, 1)
        layout.setStretch(3, 1)
        self.setLayout(layout)
        self.setFocusProxy(self.sheet_list)
        for signal in (self.problems.chosen, self.pictures.schematic.canvas.chosen):
            signal.connect(self.go_to)
        self.sheet_list.chosen.connect(self._open)
        self.sheet_list.opened.connect(self._focus_sheet)
        self.table.left.connect(self.sheet_list.setFocus)
        self.table.moved.connect(self._explain_cell)
        self.editor.entered.connect(self._remark_on)
        self.editor.revisited.connect(self._reveal)
        self.workbooks.news.connect(self._announce)
        session.started.connect(self._restart)
        session.changed.connect(self._refresh)
        session.checked.connect(self._refresh)
        session.tasks_changed.connect(self._refresh)
        next_part = QShortcut(QKeySequence("F6"), self, context=Qt.ShortcutContext.WidgetWithChildrenShortcut)
        next_part.activated.connect(self._focus_next_part)
        self._refresh()

    def _make_tools(self) -> QWidget:
        self.import_button = button(
            "Import…", self.import_workbook, "Read the inputs from an Excel workbook.", "import"
        )
        self.reload_button = button("Reload", self.workbooks.reload, "", "reload")
        self.export_button = button("Export…", self.export_workbook, "Write the inputs as an Excel workbook.", "export")
        help = "Read an agency's record of flows, load or prices into a sheet."
        self.series_button = button("Import series…", self.import_series, help, "series")
        self.plant_button = button("Add plant", self.add_plant, "Add a row to Plants.", "add")
        self.sheet_button, self.forecast_button = QPushButton("Sheets"), QPushButton("Forecast")
        for each, fill, help in (
            (self.sheet_button, self._fill_sheet_menu, "Add a sheet to the study, or remove this one."),
            (self.forecast_button, self._fill_forecast_menu, "A forecast lies over the study, cell by cell."),
        ):
            each.setMenu(QMenu(each))
            each.menu().aboutToShow.connect(fill)
            each.setToolTip(tip(help))
        stack = self.session.undo_stack
        self.undo_button, self.redo_button = QToolButton(autoRaise=True), QToolButton(autoRaise=True)
        for tool, name, act in ((self.undo_button, "undo", stack.undo), (self.redo_button, "redo", stack.redo)):
            tool.setIcon(icon(name))
            tool.setAccessibleName(name.title())
            tool.clicked.connect(act)
        stack.undoTextChanged.connect(self._offer_undo)
        stack.redoTextChanged.connect(self._offer_redo)
        self._offer_undo(stack.undoText())
        self._offer_redo(stack.redoText())
        self.next_button = NextStepButton(self.session, "Inputs")
        tools = QWidget()
        edits = (self.plant_button, self.sheet_button, self.forecast_button, self.undo_button, self.redo_button)
        tools.setLayout(
            row(
                *edits,
                None,
                self.import_button,
                self.reload_button,
                self.export_button,
                self.series_button,
                self.next_button,
            )
        )
        return tools

    def _make_banner(self) -> QWidget:
        self.banner, self._news = QWidget(), label(role="notice")
        self.review_button = button("See the changes…", self.workbooks.reload, "Nothing is replaced until you agree.")
        layout = row(self._news, self.review_button, button("Not now", self.banner.hide, "Reload is there for later."))
        layout.setStretch(0, 1)
        self.banner.setLayout(layout)
        self.banner.hide()
        return self.banner

    def _make_body(self) -> QSplitter:
        self._sheet, self.about, self.remark = QWidget(), label(role="quiet"), label(role="notice")
        self.cell_help = label(role="quiet")
        self.cell_help.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.cell_help.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 2)
        self.cell_help.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.remark.hide()
        self._sheet.setLayout(column(self.about, self.table, self.remark, self.cell_help))
        body = QSplitter(childrenCollapsible=False, handleWidth=GAP)
        body.setObjectName("parts")  # under which the window remembers its sizes
        for part, stretch in ((self.sheet_list, 0), (self._sheet, 3), (self.pictures, 2)):
            body.addWidget(part)
            body.setStretchFactor(body.count() - 1, stretch)
        body.setSizes([self.fontMetrics().horizontalAdvance("Inflow history") + 56, 620, 450])
        return body

    def go_to(self, place: Place) -> None:
        """Show a cell or a sheet, and put the cursor there. A place that names a file shows the schematic."""
        self._reveal(place)
        self._focus_sheet()

    def import_workbook(self, path: Path | None = None) -> None:
        self.workbooks.bring_in(Path(path) if path else None)

    def export_workbook(self) -> None:
        self.workbooks.export()

    def import_series(self) -> None:
        from hydrodss.gui.series_dialog import SeriesDialog

        session = self.session
        if session.project and (book := SeriesDialog(session.project, self).ask(session)):
            before = session.project.inputs.sheets
            session.edit("Import a series", inputs=book)
            self.go_to(Place(next((title for title, grid in book.sheets.items() if grid != before.get(title)), "")))

    def add_plant(self) -> None:
        self.go_to(self.editor.add_plant())
        self.table.edit(self.table.currentIndex())

    def _add_sheet(self, name: str, in_forecast: bool) -> None:
        self.editor.add_sheet(self.editor.view(name, in_forecast))
        self.go_to(Place(name, in_forecast=in_forecast))

    def _remove_sheet(self) -> None:
        self.editor.remove_sheet(self.table.view)
        self._open(SCHEMATIC)

    def _remove_forecast(self) -> None:
        self.session.edit("Remove the forecast", forecast=None)
        self._open(SCHEMATIC if self.place.in_forecast else self.place)

    def _offer_sheets(self, menu: QMenu, in_forecast: bool) -> None:
        book = self.editor.view("", in_forecast).book
        lacking = {sheet.name: sheet.help for sheet in sheets_for(in_forecast)} | {NOTES: NOT_READ}
        menu.setToolTipsVisible(True)
        for name in [name for name in lacking if not book.title_of(name)]:
            menu.addAction(f"Add {name}", partial(self._add_sheet, name, in_forecast)).setToolTip(tip(lacking[name]))

    def _fill_sheet_menu(self) -> None:
        menu = self.sheet_button.menu()
        menu.clear()
        self._offer_sheets(menu, False)
        menu.addSeparator()
        menu.addAction(icon("remove"), "&Remove this sheet", self._remove_sheet).setEnabled(self.place != SCHEMATIC)

    def _fill_forecast_menu(self) -> None:
        menu, present = self.forecast_button.menu(), bool(self.session.project and self.session.project.forecast)
        menu.clear()
        menu.addAction(icon("import"), "&Import a forecast…", partial(self.workbooks.bring_in, None, True))
        menu.addAction(icon("export"), "&Export the forecast…", partial(self.workbooks.export, True)).setEnabled(
            present
        )
        menu.addAction(icon("remove"), "&Remove the forecast", self._remove_forecast).setEnabled(present)
        self._offer_sheets(menu.addMenu(icon("add"), "&Sheets"), True)

    def _offer_undo(self, step: str) -> None:
        _offer_step(self.undo_button, step)

    def _offer_redo(self, step: str) -> None:
        _offer_step(self.redo_button, step)

    def _announce(self, news: str) -> None:
        self._news.setText(news)
        self.banner.setVisible(bool(news))

    def _remark_on(self, entered: Entered) -> None:
        say(self.remark, entered.remark)

    def _restart(self) -> None:
        self.table.show_view(self.editor.view(""))  # drops a cell that was being typed in the last project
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
        if place != self.place:
            self.table.finish_typing()
            self.place = place
            self.pictures.show_for(place)
        self._refresh()

    def _refresh(self) -> None:
        session, project = self.session, self.session.project
        self._nothing.setVisible(project is None)
        for part in (self._body, self.problems):
            part.setVisible(project is not None)
        for each in (
            self.export_button,
            self.series_button,
            self.plant_button,
            self.sheet_button,
            self.forecast_button,
        ):
            each.setEnabled(project is not None)
        self.next_button.follow(project is not None)
        source = project.workbook if project else ""
        self.reload_button.setEnabled(bool(source))
        self.reload_button.setToolTip(tip(f"Read {source or 'the workbook'} again, and see what has changed."))
        inputs, forecast = (project.inputs, project.forecast) if project else (Book(), None)
        self._sheet.setVisible(self.place != SCHEMATIC)
        self.sheet_list.show_sheets(inputs, forecast, session.problems, self.place)
        self.problems.show_problems(session.problems, session.standing.project is not None)
        shown = (self.place, inputs, forecast, session.display)
        if self.place != SCHEMATIC and shown != self._shown:
            self._shown, view = shown, self.editor.view(self.place.sheet, self.place.in_forecast)
            self.table.show_view(view)
            self.table.setAccessibleName(view.title)
            overlaid = view.in_forecast and view.sheet and view.sheet.overlay in (Overlay.PERIODS, Overlay.CELLS)
            self.about.setText(f"{view.sheet.help} {OVERLAY * bool(overlaid)}" if view.sheet else NOT_READ)
            self.remark.hide()
        self.table.cells.mark(session.problems)
        self.table.viewport().update()
        self._explain_cell(follow=False)

    def _explain_cell(self, follow: bool = True) -> None:
        index, view = self.table.currentIndex(), self.table.view
        if index.isValid():
            cell = Place(view.title, index.row(), index.column())
            self.cell_help.setText(f"{cell}    {self.table.cells.explanation(index)}")
            if follow:
                self.pictures.follow(view.subjects(index.row(), index.column()))

    def _focus_sheet(self) -> None:
        (self.pictures.schematic.canvas if self.place == SCHEMATIC else self.table).setFocus()

    def _focus_next_part(self) -> None:
        """Tab moves among the table's cells, so F6 moves among the panel's parts."""
        pictures = (self.pictures.schematic.canvas, self.pictures.choice)
        parts = [self.sheet_list, self.table, *pictures, self.problems.list, self.plant_button]
        parts = [part for part in parts if part.isVisible() and part.isEnabled()]
        now = next((n for n, part in enumerate(parts) if part.hasFocus()), -1)
        if parts:
            parts[(now + 1) % len(parts)].setFocus()


def _offer_step(tool: QToolButton, step: str) -> None:
    tool.setEnabled(bool(step))
    tool.setToolTip(tip(f"{tool.accessibleName()}: {step.replace('&&', '&') or 'nothing'}"))
